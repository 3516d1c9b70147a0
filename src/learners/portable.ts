// Learners whose models can be read at any values of the features, which "what if" questions need.
import { distinctSorted, range, sumRuns } from '../numeric/arrays';
import { clamp, mean, variance } from '../numeric/moments';
import { quantilesOf } from './atoms';
import { addTree, fitTrees, type Binned } from './boosting';
import { GAUSSIAN, type Task } from './family';
import type { Feature } from './splines';
import { fitMainEffects, fitStepwise, type LinearFit } from './stepwise';

/** The mean response of each of some rows. */
export type Model = (features: Feature[], rowCount: number) => Float64Array;

/**
 * Every row has a positive weight. `clusters` keeps related rows together in any check that the learner makes.
 * `isFitted` says that the response is another model's prediction.
 */
export type Learner = (features: Feature[], task: Task & { isFitted?: boolean }, clusters: Int32Array) => Model;

/** A prediction has next to no noise, so every ripple in it would earn a term. This share of its variance stands in. */
const FITTED_NOISE = 0.05;
const BINS = 64;
const FEWEST_TREE_UNITS = 200;
/** One cluster in this many decides when boosting stops. */
const CHECK_PARTS = 4;
/** Trees must raise the check rows' log-likelihood by more than this, or luck alone would keep them growing. */
const STOPPING = { firstTries: 5, leastGain: 0.5 };
/** Small steps guard against noise, of which a tree of many rows has little. Past this many, steps grow with the rows. */
const STRIDE = { rows: 10_000, longest: 3 };

function binner({ values, levels }: Feature): (given: Float64Array) => Binned {
  if (levels !== undefined)
    return (given) => ({
      bins: new Uint8Array(new Uint8ClampedArray(given).buffer),
      count: Math.min(levels, 256),
      unordered: true,
    });
  const sorted = quantilesOf(values);
  const edges = distinctSorted(
    new Float64Array(BINS - 1).map((_, k) => sorted[Math.floor(((k + 1) * sorted.length) / BINS)]),
  );
  const padded = new Float64Array(BINS).fill(Infinity);
  padded.set(edges);
  return (given) => {
    const bins = new Uint8Array(given.length);
    for (let i = 0; i < given.length; i++) {
      let bin = 0;
      for (let step = BINS >> 1; step > 0; step >>= 1) bin += step * Number(given[i] > padded[bin + step - 1]);
      bins[i] = bin;
    }
    return { bins, count: edges.length + 1, unordered: false };
  };
}

function withTrees(...[features, task, clusters]: Parameters<Learner>): LinearFit['at'] {
  const { predictors, at, noise } = fitStepwise(features, task, clusters, task.isFitted ? FITTED_NOISE : undefined);
  if (sumRuns(clusters, predictors).ids.length < FEWEST_TREE_UNITS) return at;
  const binners = features.map(binner);
  const binned = (own: Feature[]) => own.map(({ values }, j) => binners[j](values));
  const isCheck = (row: number) => (Math.imul(clusters[row] + 1, 0x9e3779b9) >>> 0) / 2 ** 32 < 1 / CHECK_PARTS;
  const trees = fitTrees(binned(features), { ...task, offsets: predictors }, isCheck, {
    ...STOPPING,
    leastGain: STOPPING.leastGain * noise,
    stride: clamp(clusters.length / STRIDE.rows, 1, STRIDE.longest),
  });
  if (trees.length === 0) return at;
  return (given, rowCount) => {
    const [kinds, rows, values] = [binned(given), range(rowCount), at(given, rowCount)];
    for (const tree of trees) addTree(tree, kinds, rows, values);
    return values;
  };
}

/** Puts the response and the weights in standard units. Predictions stay within `reach` ranges of the responses seen. */
function learnerFrom(fit: (...given: Parameters<Learner>) => LinearFit['at'], reach: number): Learner {
  return (features, { family, response, weights, isFitted }, clusters) => {
    const [centre, spread, weight] = [mean(response, weights), Math.sqrt(variance(response, weights)), mean(weights)];
    if (!(spread > 0) || features.length === 0) return (_, rowCount) => new Float64Array(rowCount).fill(centre);
    const [origin, unit] = family === GAUSSIAN ? [centre, spread] : [0, 1];
    const task = { family, isFitted, response: response.slice(), weights: weights.slice() };
    let low = Infinity;
    let high = -Infinity;
    for (let i = 0; i < response.length; i++) {
      task.response[i] = (response[i] - origin) / unit;
      task.weights[i] /= weight;
      low = Math.min(low, response[i]);
      high = Math.max(high, response[i]);
    }
    const at = fit(features, task, clusters);
    const room = reach * (high - low);
    return (given, rowCount) => {
      const values = at(given, rowCount);
      for (let i = 0; i < rowCount; i++)
        values[i] = clamp(origin + unit * family.mean(values[i]), low - room, high + room);
      return values;
    };
  };
}

export const LEARNERS = {
  /** Main effects, the curves and interactions that pass a test, and boosted trees for what those leave. */
  flexible: learnerFrom(withTrees, 1),
  /** Main effects by maximum likelihood. */
  glm: learnerFrom((features, task) => fitMainEffects(features, task).at, Infinity),
} satisfies Record<string, Learner>;
