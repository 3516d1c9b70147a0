import type { Estimate, Moments, SmallSample, Uncertain } from './estimate';
import { InfluenceSum, momentsOfGap } from './influence-sums';

export interface Term {
  estimate: Estimate;
  coefficient: number;
}

function smallSampleOf(terms: Term[], { secondMoment, thirdMoment }: Moments): SmallSample | undefined {
  const joined = { secondMoment, thirdMoment, low: 0, high: 0, labels: Infinity, leap: 0, step: 0 };
  for (const { estimate, coefficient } of terms) {
    if (!estimate.smallSample) return undefined;
    const { low, high, labels, leap = 0, step } = estimate.smallSample;
    joined.low += Math.min(coefficient * low, coefficient * high);
    joined.high += Math.max(coefficient * low, coefficient * high);
    joined.labels = Math.min(joined.labels, labels);
    joined.leap = Math.max(joined.leap, leap * Math.abs(coefficient));
    joined.step = Math.max(joined.step, step * Math.abs(coefficient));
  }
  return joined;
}

function withMoments(terms: Term[], moments: Moments): Uncertain {
  const total = (part: (term: Term) => number) => terms.reduce((sum, term) => sum + part(term), 0);
  const allowance = total(({ estimate, coefficient }) => coefficient ** 2 * estimate.allowance);
  const known = terms.every(({ estimate }) => Number.isFinite(estimate.variance));
  return {
    value: total(({ estimate, coefficient }) => coefficient * estimate.value),
    variance: known ? moments.secondMoment + allowance : NaN,
    degreesOfFreedom: Math.min(...terms.map(({ estimate }) => estimate.degreesOfFreedom)),
    smallSample: smallSampleOf(terms, moments),
  };
}

/**
 * A weighted sum of estimates, paired wherever they share units. Its skew is taken from the labelled units: the others
 * add next to nothing, and a database could give their part only by joining every three models.
 */
export function combine(terms: Term[], labelledUnits: Int32Array[]): Uncertain {
  const sum = new InfluenceSum(terms.map(({ estimate }) => estimate.influence));
  for (const { estimate, coefficient } of terms) sum.add(estimate.influence, coefficient);
  return withMoments(terms, { secondMoment: sum.secondMoment(), thirdMoment: sum.thirdMoment(labelledUnits) });
}

/** One estimate less another, paired wherever they share units. */
export function difference(estimate: Estimate, baseline: Estimate): Uncertain {
  const terms = [
    { estimate, coefficient: 1 },
    { estimate: baseline, coefficient: -1 },
  ];
  return withMoments(terms, momentsOfGap(estimate.influence, baseline.influence));
}

/** A difference the other way round. */
export function negated({ value, smallSample: small, ...rest }: Uncertain): Uncertain {
  const smallSample = small && { ...small, low: -small.high, high: -small.low, thirdMoment: -small.thirdMoment };
  return { ...rest, value: -value, smallSample };
}
