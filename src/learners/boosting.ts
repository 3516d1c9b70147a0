import { distinctSorted, firstWhere, positionsWhere } from '../numeric/arrays';
import type { Task } from './family';
import type { Feature } from './splines';

const MOST_BINS = 32;
const DEPTH = 3;
const LEARNING_RATE = 0.1;
const MOST_TREES = 300;
/** Trees to try past the best one before giving up. */
const PATIENCE = 15;
const FEWEST_LEAF_ROWS = 20;
const LEAF_PENALTY = 1;

/** A feature as small whole numbers. Levels are split off one at a time, and numbers at a threshold. */
export interface Binned {
  bins: Uint8Array;
  count: number;
  unordered: boolean;
}

/** Whole trees, in the order of a heap. A node whose feature is -1 is a leaf. */
export interface Tree {
  features: Int32Array;
  cuts: Int32Array;
  values: Float64Array;
}

export function binFeature({ values, levels }: Feature): Binned {
  if (levels !== undefined)
    return {
      bins: Uint8Array.from(values, (code) => Math.min(code, 255)),
      count: Math.min(levels, 256),
      unordered: true,
    };
  const sorted = values.toSorted();
  const edges = distinctSorted(
    Float64Array.from({ length: MOST_BINS - 1 }, (_, k) => sorted[Math.floor(((k + 1) * sorted.length) / MOST_BINS)]),
  );
  const bins = Uint8Array.from(values, (value) => firstWhere(edges.length, (k) => value <= edges[k]));
  return { bins, count: edges.length + 1, unordered: false };
}

function goesLeft(bin: number, cut: number, unordered: boolean): boolean {
  return unordered ? bin === cut : bin <= cut;
}

function leafValue({ features, cuts, values }: Tree, kinds: Binned[], binOf: (feature: number) => number): number {
  let node = 0;
  while (features[node] >= 0)
    node = 2 * node + (goesLeft(binOf(features[node]), cuts[node], kinds[features[node]].unordered) ? 1 : 2);
  return values[node];
}

/** What the trees add to the linear predictor, for a row with the given bin of each feature. */
export function predictTrees(trees: Tree[], kinds: Binned[], binOf: (feature: number) => number): number {
  let total = 0;
  for (const tree of trees) total += leafValue(tree, kinds, binOf);
  return total;
}

/** Adds to each of some rows' predictors what a tree says of it. */
export function addTree({ features, cuts, values }: Tree, kinds: Binned[], rows: Int32Array, to: Float64Array): void {
  for (let k = 0; k < rows.length; k++) {
    const row = rows[k];
    let node = 0;
    while (features[node] >= 0) {
      const { bins, unordered } = kinds[features[node]];
      node = 2 * node + 2 - Number(goesLeft(bins[row], cuts[node], unordered));
    }
    to[row] += values[node];
  }
}

function worth(slope: number, curvature: number): number {
  return (slope * slope) / (curvature + LEAF_PENALTY);
}

/** Grows trees on the same rows, each from the slopes and curvatures that they have at the time. */
class Grower {
  /** For each node and feature, each bin's slope, curvature and count. */
  private readonly histograms: Float64Array[];
  private readonly starts = [0];
  private readonly order: Int32Array;

  constructor(
    private readonly features: Binned[],
    private readonly rows: Int32Array,
    private readonly slopes: Float64Array,
    private readonly curvatures: Float64Array,
    private readonly rate: number,
  ) {
    for (const { count } of features) this.starts.push(this.starts[this.starts.length - 1] + 3 * count);
    this.histograms = Array.from({ length: 2 ** DEPTH - 1 }, () => new Float64Array(this.starts[features.length]));
    this.order = rows.slice();
  }

  /** Also adds the tree to the rows' `predictors`. */
  grow(predictors: Float64Array): Tree {
    const nodes = 2 ** (DEPTH + 1) - 1;
    const tree = {
      features: new Int32Array(nodes).fill(-1),
      cuts: new Int32Array(nodes),
      values: new Float64Array(nodes),
    };
    this.order.set(this.rows);
    this.count(0, 0, this.order.length);
    this.branch(tree, 0, 0, this.order.length, predictors);
    return tree;
  }

  private count(node: number, from: number, to: number): void {
    const { order, slopes, curvatures } = this;
    const histogram = this.histograms[node].fill(0);
    for (let feature = 0; feature < this.features.length; feature++) {
      const { bins } = this.features[feature];
      const start = this.starts[feature];
      for (let k = from; k < to; k++) {
        const row = order[k];
        const at = start + 3 * bins[row];
        histogram[at] += slopes[row];
        histogram[at + 1] += curvatures[row];
        histogram[at + 2]++;
      }
    }
  }

  private chooseCut(tree: Tree, node: number, slope: number, curvature: number, size: number): void {
    const histogram = this.histograms[node];
    let best = worth(slope, curvature) + 1e-9;
    for (let feature = 0; feature < this.features.length; feature++) {
      const { count, unordered } = this.features[feature];
      for (let cut = 0, leftSlope = 0, leftCurvature = 0, left = 0; cut < count; cut++) {
        const at = this.starts[feature] + 3 * cut;
        if (histogram[at + 2] === 0) continue;
        if (unordered) leftSlope = leftCurvature = left = 0;
        leftSlope += histogram[at];
        leftCurvature += histogram[at + 1];
        left += histogram[at + 2];
        if (left < FEWEST_LEAF_ROWS || size - left < FEWEST_LEAF_ROWS) continue;
        const gain = worth(leftSlope, leftCurvature) + worth(slope - leftSlope, curvature - leftCurvature);
        // Splits that part the same rows differ only by rounding, which must not choose among them.
        if (!(gain > best * (1 + 1e-10))) continue;
        best = gain;
        tree.features[node] = feature;
        tree.cuts[node] = cut;
      }
    }
  }

  private branch(tree: Tree, node: number, from: number, to: number, predictors: Float64Array): void {
    const { order, slopes, curvatures, histograms } = this;
    let slope = 0;
    let curvature = 0;
    for (let k = from; k < to; k++) {
      slope += slopes[order[k]];
      curvature += curvatures[order[k]];
    }
    const value = (tree.values[node] = (this.rate * slope) / (curvature + LEAF_PENALTY));
    if (node < histograms.length) this.chooseCut(tree, node, slope, curvature, to - from);
    if (tree.features[node] < 0) {
      for (let k = from; k < to; k++) predictors[order[k]] += value;
      return;
    }
    const { bins, unordered } = this.features[tree.features[node]];
    const cut = tree.cuts[node];
    let split = from;
    for (let k = from; k < to; k++) {
      const row = order[k];
      order[k] = order[split];
      order[split] = row;
      split += Number(goesLeft(bins[row], cut, unordered));
    }
    const left = 2 * node + 1;
    if (left < histograms.length) {
      // Only the smaller side is counted. The other is what that leaves.
      const isLeft = split - from < to - split;
      const [small, large] = isLeft ? [left, left + 1] : [left + 1, left];
      this.count(small, isLeft ? from : split, isLeft ? split : to);
      const [whole, part, rest] = [histograms[node], histograms[small], histograms[large]];
      for (let at = 0; at < whole.length; at++) rest[at] = whole[at] - part[at];
    }
    this.branch(tree, left, from, split, predictors);
    this.branch(tree, left + 1, split, to, predictors);
  }
}

/** How fast to go, and when to give up on more trees. */
interface Schedule {
  /** Trees to try before any has helped. */
  firstTries: number;
  /** The fall in the check rows' loss that counts as help. */
  leastGain: number;
  /** Each tree goes this many times as far as usual, and as many times fewer are allowed. */
  stride: number;
}

/**
 * Gradient-boosted trees on top of the task's offsets. The rows that `isCheck` picks only decide when to stop, so
 * there are no trees at all if they would not help.
 */
export function fitTrees(
  features: Binned[],
  task: Task,
  isCheck: (row: number) => boolean,
  { firstTries, leastGain, stride }: Schedule = { firstTries: PATIENCE, leastGain: 0, stride: 1 },
): Tree[] {
  const { family, response, weights } = task;
  const predictors = task.offsets?.slice() ?? new Float64Array(response.length);
  const learning = positionsWhere(response.length, (row) => weights[row] > 0 && !isCheck(row));
  const checking = positionsWhere(response.length, (row) => weights[row] > 0 && isCheck(row));
  const [slopes, curvatures] = [new Float64Array(response.length), new Float64Array(response.length)];
  const checkLoss = () => {
    let total = 0;
    for (let k = 0; k < checking.length; k++) {
      const row = checking[k];
      total += weights[row] * family.loss(predictors[row], response[row]);
    }
    return total;
  };
  const grower = new Grower(features, learning, slopes, curvatures, stride * LEARNING_RATE);
  const trees: Tree[] = [];
  let best = { size: 0, loss: checkLoss() };
  while (trees.length < Math.min(MOST_TREES / stride, best.size > 0 ? best.size + PATIENCE : firstTries)) {
    for (let k = 0; k < learning.length; k++) {
      const row = learning[k];
      const fitted = family.mean(predictors[row]);
      slopes[row] = weights[row] * (response[row] - fitted);
      curvatures[row] = weights[row] * family.variance(fitted);
    }
    const tree = grower.grow(predictors);
    trees.push(tree);
    addTree(tree, features, checking, predictors);
    const loss = checkLoss();
    if (loss < best.loss - leastGain) best = { size: trees.length, loss };
  }
  return trees.slice(0, best.size);
}
