// From each row's influence value to what the inference layer takes.
import { sumRuns } from '../../numeric/arrays';
import { dot, mean, median } from '../../numeric/moments';
import type { Estimate, Uncertain } from '../inference/estimate';

/** `influence` is on the scale where the error is its mean. It is centred here. `clusters` ascend. */
export function estimateFrom(value: number, influence: Float64Array, clusters: Int32Array): Estimate {
  const centre = mean(influence);
  const { ids, values: sums } = sumRuns(
    clusters,
    influence.map((own) => (own - centre) / influence.length),
  );
  const values = sums.map((own) => own * Math.sqrt(ids.length / (ids.length - 1)));
  const variance = dot(values, values);
  // With no variation at all, the data cannot say how large the error is.
  return {
    value,
    variance: variance > 0 ? variance : NaN,
    degreesOfFreedom: ids.length - 1,
    influence: { ids, values },
    allowance: 0,
  };
}

/** The mean of per-row scores, such as a one-step estimator's. */
export function meanOf(scores: Float64Array, clusters: Int32Array): Estimate {
  return estimateFrom(mean(scores), scores, clusters);
}

export function ratioOf(numerators: Float64Array, denominators: Float64Array, clusters: Int32Array): Estimate {
  const scale = mean(denominators);
  const value = mean(numerators) / scale;
  return estimateFrom(
    value,
    numerators.map((own, row) => (own - value * denominators[row]) / scale),
    clusters,
  );
}

/** The least-squares slope of the outcome on the treatment alone. For two arms, the difference of their means. */
export function naiveEffect(
  outcome: Float64Array,
  treatment: Float64Array,
  clusters: Int32Array,
  weights?: Float64Array,
): Estimate {
  const [level, dose] = [mean(outcome, weights), mean(treatment, weights)];
  const gaps = treatment.map((own, row) => (weights?.[row] ?? 1) * (own - dose));
  return ratioOf(
    gaps.map((gap, row) => gap * (outcome[row] - level)),
    gaps.map((gap, row) => gap * (treatment[row] - dose)),
    clusters,
  );
}

/** Joins the estimates of repeated splits. Their disagreement counts as error. */
export function acrossSplits(estimates: Uncertain[], by: 'median' | 'mean' = 'median'): Uncertain {
  const middle = by === 'median' ? median : mean;
  const value = middle(estimates.map((own) => own.value));
  return {
    value,
    variance: middle(estimates.map((own) => own.variance + (own.value - value) ** 2)),
    degreesOfFreedom: median(estimates.map((own) => own.degreesOfFreedom)),
  };
}

/** When a few units carry most of the variance, it is itself uncertain. These are Satterthwaite's degrees of freedom. */
export function withHeavyTails(estimate: Estimate): Estimate {
  const { values } = estimate.influence;
  const total = dot(values, values);
  const excess = values.reduce((own, value) => own + ((value * value) / total) ** 2, 0) - 1 / values.length;
  return excess > 0 ? { ...estimate, degreesOfFreedom: Math.min(estimate.degreesOfFreedom, 2 / excess) } : estimate;
}
