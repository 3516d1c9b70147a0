import { dealFolds, fitEachFold } from '../../learners/cross-fit';
import { BINOMIAL, GAUSSIAN } from '../../learners/family';
import { kernelRidge } from '../../learners/kernel-ridge';
import { fitNetwork } from '../../learners/network';
import { firstWhere, gather, groupByCode, presentPositions } from '../../numeric/arrays';
import type { Rows } from '../../numeric/linear-algebra';
import { clamp, dot, mean, present, variance } from '../../numeric/moments';
import { Random } from '../../numeric/random';
import { helpersOf, itemMeans, itemProfiles, type Benchmark } from './benchmark';
import { completeByItemResponse } from './item-response';
import { LowRankCompleter } from './low-rank';

const FOLDS = 10;
/** Kernel ridge costs the cube of this. Scored items past it still count in full, as held-out ones. */
const MOST_TRAINING_ITEMS = 600;

/** A guess at every score of each target. Where there is a score, the guess was made without it. */
export type Completer = (benchmark: Benchmark, targets: number[], seed: number) => Rows;

/** Algorithm 2: a scored item takes the guess of the fold that hid it, and any other item the folds' mean. */
function heldOutOrMean(scores: Float64Array, foldOf: Int32Array, guesses: ((item: number) => number)[]): Float64Array {
  return scores.map((score, i) =>
    Number.isNaN(score) ? mean(guesses.map((guess) => guess(i))) : guesses[foldOf[i]](i),
  );
}

function acrossFolds(makeCompleter: () => (scores: Rows) => Rows): Completer {
  return ({ scores, clusters }, targets, seed) => {
    const isActive = (i: number) => targets.some((target) => !Number.isNaN(scores[target][i]));
    const folds = dealFolds(clusters, FOLDS, new Random(seed), isActive);
    const complete = makeCompleter();
    const completions = fitEachFold(folds, new Float64Array(clusters.length).fill(1), (shown) => {
      const hide = (row: Float64Array) => row.map((score, i) => (shown[i] ? score : NaN));
      const completed = complete(scores.map((row, model) => (targets.includes(model) ? hide(row) : row)));
      return targets.map((target) => completed[target]);
    });
    return targets.map((target, t) =>
      heldOutOrMean(
        scores[target],
        folds.of,
        completions.map((rows) => (i) => rows[t][i]),
      ),
    );
  };
}

/** Predicts each target apart from its helpers. With none, the guess is a constant, which changes nothing. */
function fromHelpers(
  predict: (own: Float64Array, helpers: Rows, clusters: Int32Array, random: Random) => Float64Array,
): Completer {
  return (benchmark, targets, seed) =>
    targets.map((target) => {
      const [own, helpers] = [benchmark.scores[target], helpersOf(benchmark, target)];
      if (helpers.length === 0) return new Float64Array(own.length).fill(mean(present(own)));
      return predict(own, helpers, benchmark.clusters, new Random(seed));
    });
}

function trainingItems(own: Float64Array, clusters: Int32Array, random: Random): Int32Array {
  const scored = presentPositions(own);
  if (scored.length <= MOST_TRAINING_ITEMS) return scored;
  let room = MOST_TRAINING_ITEMS;
  const groups = random.shuffled(groupByCode(gather(clusters, scored)));
  const whole = groups.filter(({ length }) => length <= room && (room -= length) >= 0);
  return Int32Array.from(whole.flatMap((group) => [...gather(scored, group)])).sort();
}

/** Scores that crowd at one end differ in ways that only their ranks show. Pass/fail scores have nothing to add. */
function withRanks(helpers: Rows): Rows {
  const ranked = helpers.flatMap((row) => {
    const sorted = present(row).toSorted();
    if (sorted.every((score) => score === sorted[0] || score === sorted.at(-1))) return [];
    const ranks = row.map((score) =>
      Number.isNaN(score)
        ? NaN
        : firstWhere(sorted.length, (k) => sorted[k] >= score) + firstWhere(sorted.length, (k) => sorted[k] > score),
    );
    const unit = Math.sqrt(variance(sorted) / variance(present(ranks)));
    return [ranks.map((rank) => unit * rank)];
  });
  return [...helpers, ...ranked];
}

function extent(rows: Rows): [number, number] {
  const ends = rows.map(present);
  const end = (pick: (a: number, b: number) => number) =>
    ends.map((row) => row.reduce((a, b) => pick(a, b))).reduce((a, b) => pick(a, b));
  return [end(Math.min), end(Math.max)];
}

export const COMPLETERS = {
  kernel: fromHelpers((own, helpers, clusters, random) => {
    const training = trainingItems(own, clusters, random);
    if (training.length < 2) return new Float64Array(own.length);
    const [low, high] = extent([own, ...helpers]);
    const data = {
      points: itemProfiles(withRanks(helpers)),
      trend: itemMeans(helpers),
      response: own,
      training,
      clusters,
    };
    return kernelRidge(data).map((guess) => clamp(guess, low, high));
  }),
  mean: fromHelpers((_, helpers) => itemMeans(helpers)),
  network: fromHelpers((own, helpers, clusters, random) => {
    const profiles = itemProfiles(helpers);
    const unit = Math.sqrt(mean(profiles.map((profile) => dot(profile, profile) / profile.length))) || 1;
    const inputs = profiles.map((profile) => profile.map((value) => value / unit));
    const known = present(own);
    const binary = known.every((score) => score === 0 || score === 1);
    const [centre, spread] = binary ? [0, 1] : [mean(known), Math.sqrt(variance(known)) || 1];
    const task = { family: binary ? BINOMIAL : GAUSSIAN, response: own.map((score) => (score - centre) / spread) };
    const folds = dealFolds(clusters, FOLDS, random, (i) => !Number.isNaN(own[i]));
    const scored = own.map((score) => Number(!Number.isNaN(score)));
    const networks = fitEachFold(folds, scored, (weights) => fitNetwork(inputs, { ...task, weights }, random));
    return heldOutOrMean(own, folds.of, networks).map((guess) => centre + spread * guess);
  }),
  svd: acrossFolds(() => LowRankCompleter.prototype.iterativeSvd.bind(new LowRankCompleter())),
  nuclear: acrossFolds(() => LowRankCompleter.prototype.nuclearNorm.bind(new LowRankCompleter())),
  irt: acrossFolds(() => completeByItemResponse),
} satisfies Record<string, Completer>;
