import type { Estimate, Moments, Uncertain } from './estimate';
import { InfluenceSum, momentsOfGap } from './influence-sums';

export interface Term {
  estimate: Estimate;
  coefficient: number;
}

function withMoments(terms: Term[], moments: Moments): Uncertain {
  const total = (part: (term: Term) => number) => terms.reduce((sum, term) => sum + part(term), 0);
  const allowance = total(({ estimate, coefficient }) => coefficient ** 2 * estimate.allowance);
  const known = terms.every(({ estimate }) => Number.isFinite(estimate.variance));
  const combined: Uncertain = {
    value: total(({ estimate, coefficient }) => coefficient * estimate.value),
    variance: known ? moments.secondMoment + allowance : NaN,
    degreesOfFreedom: Math.min(...terms.map(({ estimate }) => estimate.degreesOfFreedom)),
  };
  const parts = terms.flatMap(({ estimate, coefficient }) =>
    estimate.smallSample ? [{ ...estimate.smallSample, coefficient }] : [],
  );
  if (parts.length < terms.length) return combined;
  const ends = parts.map(({ low, high, coefficient }) => [coefficient * low, coefficient * high]);
  return {
    ...combined,
    smallSample: {
      ...moments,
      low: ends.reduce((sum, pair) => sum + Math.min(...pair), 0),
      high: ends.reduce((sum, pair) => sum + Math.max(...pair), 0),
      labels: Math.min(...parts.map(({ labels }) => labels)),
      leap: Math.max(...parts.map(({ leap = 0, coefficient }) => leap * Math.abs(coefficient))),
      step: Math.max(...parts.map(({ step, coefficient }) => step * Math.abs(coefficient))),
    },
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
