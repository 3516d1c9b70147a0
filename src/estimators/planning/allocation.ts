// How StratPPI (Fisch and others) spreads a budget of labels over strata.
import { gather } from '../../numeric/arrays';
import { covariance, dot, mean, sum, variance } from '../../numeric/moments';
import { shareOut, wholeCounts } from './sampling';

/** Every stratum gets this many labels, so that its spread can show. */
export const FEWEST_DRAWN = 2;
/** A judge can be sure and wrong. No stratum is drawn from at less than this part of the even rate. */
export const LEAST_RATE = 1 / 3;
/** A stratum's pilot is pulled towards the others' as if by this many labels. */
const BORROWED_LABELS = 4;

/** Labels in proportion to each stratum's size times its spread (equation 19), above a floor. */
export function allocate(sizes: number[], spreads: number[], budget: number, leastRate: number): number[] {
  const even = budget / sum(sizes);
  const floors = (rate: number) => sizes.map((size) => Math.min(size, Math.max(FEWEST_DRAWN, rate * even * size)));
  const least = sum(floors(leastRate)) <= budget ? floors(leastRate) : floors(0);
  const wishes = sizes.map((size, k) => size * (spreads.some((spread) => spread > 0) ? spreads[k] : 1));
  return wholeCounts(
    shareOut(
      wishes,
      budget,
      (k) => least[k],
      (k) => sizes[k],
    ),
  );
}

/** One model's items in one stratum. Labels are NaN where there is none. */
export interface Patch {
  labels: Float64Array;
  judge: Float64Array;
}

/** Each stratum's spread of labels around the best line on the judge, over all its models (equation 20). */
export function pilotSpreads(strata: Patch[][], cautious: boolean): number[] {
  const fits = strata.map((patches) => {
    const parts = patches.flatMap(({ labels, judge }) => {
      const known = Int32Array.from(labels.keys()).filter((i) => !Number.isNaN(labels[i]));
      const [y, f] = [gather(labels, known), gather(judge, known)];
      return known.length > 1 ? [[variance(y), variance(f), covariance(y, f), 1].map((v) => v * known.length)] : [];
    });
    const [yy, ff, yf, count] = [0, 1, 2, 3].map((k) => sum(parts.map((part) => part[k])));
    const freedom = count - parts.length;
    return ff > 0 && freedom > 1 ? { squares: yy - yf ** 2 / ff, freedom: freedom - 1 } : { squares: yy, freedom };
  });
  const overall = sum(fits.map(({ squares }) => squares)) / sum(fits.map(({ freedom }) => freedom)) || 0;
  return fits.map(({ squares, freedom }) => {
    const borrowed = cautious || freedom === 0 ? BORROWED_LABELS : 0;
    return Math.sqrt(Math.max(0, squares + borrowed * overall) / (freedom + borrowed));
  });
}

/** The variance that a judge expects of pass/fail labels, if its scores are chances of a pass (equation 64). */
export function passVariance(chances: Float64Array): number {
  return mean(chances) * (1 - mean(chances));
}

/** The variance that a judge expects of label less score, given its confidence in each level (equations 21 and 22). */
export function confidenceVariance(scores: Float64Array, confidences: number[][], levels: number[]): number {
  const moment = (power: number) =>
    mean(
      confidences.map(
        (own, i) =>
          dot(
            own,
            levels.map((level) => (level - scores[i]) ** power),
          ) / sum(own),
      ),
    );
  return Math.max(0, moment(2) - moment(1) ** 2);
}
