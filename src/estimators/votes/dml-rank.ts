// DMLRank, by Frauen, Deviyani, van der Schaar and Feuerriegel: a score averaged over contexts, plus a one-step
// correction that removes the first-order error of the learnt preferences.
import { positionsWhere } from '../../numeric/arrays';
import { sigmoid } from '../../numeric/distributions';
import { addScaled, zeros } from '../../numeric/linear-algebra';
import {
  average,
  fillIn,
  IMAGINARY_ERROR,
  learnPreferences,
  prepare,
  type DmlFit,
  type DmlOptions,
  type LocalScore,
} from './one-step';
import type { Linearised, Preferences } from './scores';
import { learnSelection, normaliseByPair } from './selection';
import { independentTotals, isLabelled, pairOf, pairTotals, pickVotes, type Credits, type Votes } from './votes';

/** Every row twice, the second time with the seats swapped. That pools the two orders of each pair. */
function mirrored(votes: Votes): Votes {
  const twice = pickVotes(
    votes,
    Int32Array.from({ length: 2 * votes.first.length }, (_, row) => row >> 1),
  );
  const swap = <T extends Int32Array | Float64Array>(own: T, other: (row: number) => number) =>
    own.map((value, row) => (row % 2 ? other(row) : value)) as T;
  return {
    ...twice,
    first: swap(twice.first, (row) => twice.second[row]),
    second: swap(twice.second, (row) => twice.first[row]),
    credits: [0, 1].map((seat) => swap(twice.credits[seat], (row) => twice.credits[1 - seat][row])) as Credits,
    judges: twice.judges.map((verdicts) => swap(verdicts, (row) => 1 - verdicts[row])),
    style: twice.style.map((gaps) => swap(gaps, (row) => -gaps[row])),
  };
}

/** Equation 11, which assumes nothing of the preferences. Every ordered pair needs human votes, unless `poolSeats`. */
export function debiasedScores(given: Votes, options: DmlOptions, poolSeats: boolean): DmlFit {
  const { score, random, distort = (predictor) => predictor } = options;
  const chances = poolSeats
    ? Float64Array.from({ length: 2 * given.first.length }, (_, row) => options.chances[row >> 1])
    : options.chances;
  const prepared = prepare(poolSeats ? mirrored(given) : given, chances, options);
  const { votes, contexts, folds, rowsOf, masses } = prepared;
  const size = votes.modelCount;
  const played = pairTotals(votes, () => 1);
  const inverseChances = chances.map((chance, row) => Number(isLabelled(votes, row)) / chance);
  const standsFor = normaliseByPair(votes, inverseChances, (pair) => played[pair]);
  const complementary = votes.credits[0].every((credit, row) => !(Math.abs(credit + votes.credits[1][row] - 1) > 1e-9));
  const form = { sign: -1, pairEffects: true, seat: true } as const;
  const seats = votes.credits.slice(0, complementary ? 1 : 2).map((credits) => {
    const { filled, pseudo } = fillIn(votes, credits, standsFor, random);
    return { pseudo, fitAt: learnPreferences(prepared, filled, form) };
  });
  const selection = learnSelection(votes, contexts, folds, random);
  const rarities = new Float64Array(votes.first.length);
  rowsOf.forEach((rows, context) => {
    const tilt = selection(context);
    for (const row of rows) rarities[row] = masses[row] / tilt(votes.first[row], votes.second[row]);
  });
  const weights = normaliseByPair(votes, rarities, () => contexts.count);

  const bothSeats = ([first, second]: Float64Array[]): Preferences => [
    first,
    second ?? first.map((credit) => 1 - credit),
  ];
  const typical = zeros(seats.length, size * size);
  const change = zeros(2, size * size) as Preferences;
  /** How far the score moves when each seat's credit on one ordered pair does, the second's by default against it. */
  const nudged = ({ shift }: Linearised, pair: number, [gained, lost = -gained]: number[]) => {
    [change[0][pair], change[1][pair]] = [gained, lost];
    return shift(change, [pair]);
  };
  const scoreAt = (alike: Int32Array): LocalScore => {
    const tables = seats.map(({ fitAt }, seat) => {
      const { predictor } = fitAt(alike[0]);
      const table = played.map((count, pair) =>
        count > 0 ? sigmoid(distort(predictor(Math.floor(pair / size), pair % size))) : 0.5,
      );
      addScaled(typical[seat], table, alike.length / contexts.count);
      return table;
    });
    const local = score(bothSeats(tables), size);
    const pullOf = (row: number) => {
      const pair = pairOf(votes, row);
      return nudged(
        local,
        pair,
        seats.map(({ pseudo }, seat) => weights[row] * (pseudo[row] - tables[seat][pair])),
      );
    };
    return {
      values: local.values,
      correction(context) {
        const rows = rowsOf[context];
        const total = pullOf(rows[0]);
        for (let k = 1; k < rows.length; k++) addScaled(total, pullOf(rows[k]), 1);
        return total;
      },
    };
  };
  const imaginary = () => {
    const overall = score(bothSeats(typical), size);
    const labelled = independentTotals(votes);
    return [...positionsWhere(labelled.length, (pair) => labelled[pair] > 0)].map((pair) =>
      nudged(overall, pair, [Math.sqrt(IMAGINARY_ERROR * (poolSeats ? 2 : 1)) / labelled[pair]]),
    );
  };
  return average(prepared, scoreAt, imaginary, options.careful);
}
