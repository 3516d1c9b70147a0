import { gather, positionsWhere } from '../../numeric/arrays';
import { invertCovariance } from '../../numeric/linear-algebra';
import { covariance, dot, mean, present } from '../../numeric/moments';
import type { Uncertain } from '../inference/estimate';

/** One model's scores, NaN where it has none, and the completer's guesses for all the items. */
export interface Completed {
  scores: Float64Array;
  guesses: Float64Array;
}

/** The covariance over the items where both have a value. */
function sharedCovariance(first: Float64Array, second: Float64Array): number {
  const both = positionsWhere(first.length, (i) => !Number.isNaN(first[i] + second[i]));
  return both.length > 1 ? covariance(gather(first, both), gather(second, both)) : 0;
}

/** n_ij / (n_i n_j) of Algorithm 4. */
function overlap(first: Completed, second: Completed): number {
  const shared = present(first.scores.map((score, i) => score + second.scores[i])).length;
  return shared / (present(first.scores).length * present(second.scores).length);
}

/** The weights on the guesses that minimise the variance of one mean, or of the first less the second. */
export function tuneWeights(sides: Completed[]): { weights: number[]; saving: number } {
  const scaled = (i: number, j: number, first: Float64Array, second: Float64Array) =>
    (i === j ? 1 : -1) * (overlap(sides[i], sides[j]) - 1 / first.length) * sharedCovariance(first, second);
  const spread = sides.map((one, i) => sides.map((other, j) => scaled(i, j, one.guesses, other.guesses)));
  const pull = sides.map((one, i) =>
    sides.reduce((total, other, j) => total + scaled(i, j, one.guesses, other.scores), 0),
  );
  const weights = invertCovariance(spread).map((row) => dot(row, pull));
  return { weights, saving: dot(weights, pull) };
}

/** Algorithm 3 for one model, and Algorithm 4 for the first less the second, as published. */
export function publishedEstimate(sides: Completed[]): Uncertain {
  const { weights, saving } = tuneWeights(sides);
  let [value, variance] = [0, -saving];
  sides.forEach((one, i) => {
    const residuals = present(one.scores.map((score, item) => score - weights[i] * one.guesses[item]));
    value += (i === 0 ? 1 : -1) * (mean(residuals) + weights[i] * mean(one.guesses));
    sides.forEach((other, j) => {
      variance += (i === j ? 1 : -1) * overlap(one, other) * sharedCovariance(one.scores, other.scores);
    });
  });
  return { value, variance: Math.max(0, variance), degreesOfFreedom: Infinity };
}
