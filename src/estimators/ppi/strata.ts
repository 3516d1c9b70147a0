import { distinctSorted, firstWhere, groupByCode } from '../../numeric/arrays';
import { chiSquareTail } from '../../numeric/distributions';

/** A stratum needs this many labels before its variance can be estimated. */
export const FEWEST_STRATUM_LABELS = 3;
/** The number of bins that StratPPI uses. */
export const MOST_BINS = 10;

function labelCounts(groups: Int32Array[], labels: Float64Array): number[] {
  return groups.map((group) => group.reduce((count, i) => (Number.isNaN(labels[i]) ? count : count + 1), 0));
}

/**
 * Joins each stratum that has too few labels to the next one (the last to the one before).
 * `merged` counts the strata that were too small.
 */
export function mergeSmallStrata(codes: Int32Array, labels: Float64Array, fewest: number) {
  const groups = groupByCode(codes);
  const counts = labelCounts(groups, labels);
  const strata = new Int32Array(codes.length);
  let remaining = counts.reduce((total, count) => total + count, 0);
  let [code, held] = [0, 0];
  groups.forEach((group, g) => {
    for (const position of group) strata[position] = code;
    held += counts[g];
    remaining -= counts[g];
    if (held >= fewest && remaining >= fewest) [code, held] = [code + 1, 0];
  });
  return { strata, merged: groups.length > 1 ? counts.filter((count) => count < fewest).length : 0 };
}

/** One bin for each value if there are few values, and otherwise bins of equal mass. Ties stay together. */
export function binScores(scores: Float64Array, binCount: number): Int32Array {
  const distinct = distinctSorted(scores);
  const sorted = scores.slice().sort();
  const edges =
    distinct.length <= MOST_BINS
      ? distinct.subarray(1)
      : Float64Array.from({ length: binCount - 1 }, (_, k) => sorted[Math.floor(((k + 1) * sorted.length) / binCount)]);
  return Int32Array.from(scores, (score) => firstWhere(edges.length, (k) => edges[k] > score));
}

/** The chance that labels drawn at random would spread over the groups this unevenly (Pearson's test). */
export function evenLabellingChance(codes: Int32Array, labels: Float64Array): number {
  const groups = groupByCode(codes);
  const counts = labelCounts(groups, labels);
  const rate = counts.reduce((total, count) => total + count, 0) / labels.length;
  if (groups.length < 2 || rate === 0 || rate === 1) return 1;
  const statistic = groups.reduce(
    (total, { length }, g) => total + (counts[g] - rate * length) ** 2 / (length * rate * (1 - rate)),
    0,
  );
  return chiSquareTail(statistic, groups.length - 1);
}
