// One classifier's predictions, arranged once so that a metric takes one pass over any labels.
import { firstWhere, gather, groupByCode, positionsWhere, range } from '../../numeric/arrays';
import { mean } from '../../numeric/moments';
import type { Chances } from './predictions';

/** The rows from the likeliest to be of one class to the least. Rows that tie form a block. */
export interface Ranking {
  positive: number;
  order: Int32Array;
  /** Where each block stops, in `order`. */
  ends: Int32Array;
  /** The weight of each row in `order`, and of all the rows up to the end of each block. */
  weights: Float64Array;
  reached: Float64Array;
}

export interface View {
  /** How much each row counts. They average 1. */
  weights: Float64Array;
  predicted: Int32Array;
  /** Of the positive class where there are two, and otherwise of each class against the rest. */
  rankings: Ranking[];
  /** The class whose chance is checked for calibration: the positive of two, or else the predicted one. */
  claimed: Int32Array;
  confidence: Float64Array;
  /** The rows in each bin of calibration. */
  bins: Int32Array[];
}

export const BINS = 10;

function runningTotals(values: Float64Array): Float64Array {
  let total = 0;
  return values.map((value) => (total += value));
}

function rank(scores: Float64Array, positive: number, byRow: Float64Array): Ranking {
  const order = range(scores.length).sort((a, b) => scores[b] - scores[a] || a - b);
  const lasts = positionsWhere(
    order.length,
    (k) => k === order.length - 1 || scores[order[k]] !== scores[order[k + 1]],
  );
  const weights = gather(byRow, order);
  return {
    positive,
    order,
    weights,
    ends: lasts.map((last) => last + 1),
    reached: gather(runningTotals(weights), lasts),
  };
}

/** Cuts rows into bins of equal weight, the least confident first. Rows that tie stay together. */
function binsOf(rows: Int32Array, confidence: Float64Array, weights: Float64Array): Int32Array[] {
  const sorted = rows.slice().sort((a, b) => confidence[a] - confidence[b] || a - b);
  const reached = runningTotals(gather(weights, sorted));
  const bins: Int32Array[] = [];
  for (let bin = 1, from = 0; bin <= BINS; bin++) {
    const edge = (bin * reached[sorted.length - 1]) / BINS;
    let to = firstWhere(sorted.length, (k) => reached[k] - weights[sorted[k]] / 2 > edge);
    if (to <= from) continue;
    while (to < sorted.length && confidence[sorted[to]] === confidence[sorted[to - 1]]) to++;
    bins.push(sorted.subarray(from, to));
    from = to;
  }
  return bins;
}

/** With several classes the bins are within each predicted class: Gupta and Ramdas's top-label calibration. */
export function viewOf(chances: Chances, given?: Float64Array): View {
  const typical = given ? mean(given) : 1;
  const weights = chances[0].map((_, i) => (given ? given[i] / typical : 1));
  const isBinary = chances.length === 2;
  const predicted = range(chances[0].length).map((i) =>
    chances.reduce((best, own, k) => (own[i] > chances[best][i] ? k : best), 0),
  );
  const claimed = isBinary ? predicted.map(() => 1) : predicted;
  const confidence = chances[0].map((_, i) => chances[claimed[i]][i]);
  return {
    weights,
    predicted,
    rankings: isBinary ? [rank(chances[1], 1, weights)] : chances.map((own, k) => rank(own, k, weights)),
    claimed,
    confidence,
    bins: groupByCode(claimed).flatMap((rows) => binsOf(rows, confidence, weights)),
  };
}
