import type { Folds } from '../../learners/cross-fit';
import { POISSON } from '../../learners/family';
import { clamp } from '../../numeric/moments';
import type { Random } from '../../numeric/random';
import { crossFitPairs, foldsOfRows, type Contexts } from './pair-model';
import { pairOf, pairTotals, type Votes } from './votes';

/** Pairs drawn in each context to stand for all that could have been played there. */
const DRAWN_PAIRS = 3;
/** How far a context may raise or lower a pair's rate of play. The inverse of that rate weights a vote. */
const MOST_TILT = Math.log(5);

/** For one context: how many votes each ordered pair can expect there, over how many it gets on average. */
export type Selection = (context: number) => (first: number, second: number) => number;

/**
 * Learns which pairs are played in which contexts, as a Poisson process. Its likelihood needs the rate summed over all
 * pairs in each context, which a few pairs drawn by their overall rates estimate.
 */
export function learnSelection(votes: Votes, contexts: Contexts, folds: Folds, random: Random): Selection {
  if (contexts.basis.width === 0) return () => () => 1;
  const played = votes.first.length;
  const size = played + DRAWN_PAIRS * contexts.count;
  const sources = new Int32Array(size).map((_, row) => (row < played ? row : random.below(played)));
  const rows = {
    modelCount: votes.modelCount,
    contexts: sources.map((source, row) => (row < played ? votes.contexts[source] : (row - played) % contexts.count)),
    first: sources.map((source) => votes.first[source]),
    second: sources.map((source) => votes.second[source]),
  };
  // A played row has next to no exposure and one event, and a drawn row has the exposure and no event.
  const [slight, exposure] = [1e-6, played / (size - played)];
  const task = {
    family: POISSON,
    response: new Float64Array(size).fill(1 / slight, 0, played),
    weights: new Float64Array(size).fill(exposure).fill(slight, 0, played),
  };
  const form = { sign: 1, pairEffects: false, seat: true } as const;
  const models = crossFitPairs(rows, contexts, task, foldsOfRows(folds, rows.contexts), form);
  return (context) => {
    const { predictor } = models[folds.of[context]](context);
    return (first, second) => Math.exp(clamp(predictor(first, second), -MOST_TILT, MOST_TILT));
  };
}

/** Scales the rows' weights so that each ordered pair's sum to its entry in `totals`. */
export function normaliseByPair(votes: Votes, weights: Float64Array, totals: (pair: number) => number): Float64Array {
  const sums = pairTotals(votes, (row) => weights[row]);
  return weights.map((weight, row) =>
    weight > 0 ? (weight * totals(pairOf(votes, row))) / sums[pairOf(votes, row)] : 0,
  );
}
