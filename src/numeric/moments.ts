import { countPresent, gather, presentPositions } from './arrays';

export type Numbers = ArrayLike<number>;

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

export function sum(values: Numbers): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/**
 * The weighted mean. It sums offsets from the first value, so that constant input returns that constant exactly
 * and its variance is zero rather than rounding noise.
 */
export function mean(values: Numbers, weights?: Numbers): number {
  const origin = values[0];
  let total = 0;
  let mass = 0;
  for (let i = 0; i < values.length; i++) {
    const weight = weights ? weights[i] : 1;
    total += weight * (values[i] - origin);
    mass += weight;
  }
  return origin + total / mass;
}

/** The weighted covariance, divided by the total weight (the count, not the count less one). */
export function covariance(first: Numbers, second: Numbers, weights?: Numbers): number {
  const firstMean = mean(first, weights);
  const secondMean = first === second ? firstMean : mean(second, weights);
  let total = 0;
  let mass = 0;
  for (let i = 0; i < first.length; i++) {
    const weight = weights ? weights[i] : 1;
    total += weight * (first[i] - firstMean) * (second[i] - secondMean);
    mass += weight;
  }
  return total / mass;
}

export function variance(values: Numbers, weights?: Numbers): number {
  return covariance(values, values, weights);
}

export function dot(first: Numbers, second: Numbers): number {
  let total = 0;
  for (let i = 0; i < first.length; i++) total += first[i] * second[i];
  return total;
}

/** Kish's effective size: the number of equally weighted values that would carry the same information. */
export function effectiveSize(weights: Numbers): number {
  return sum(weights) ** 2 / dot(weights, weights);
}

export function median(values: Numbers): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The values that are not NaN. The same array if all are. */
export function present(values: Float64Array): Float64Array {
  return countPresent(values) < values.length ? gather(values, presentPositions(values)) : values;
}
