import { momentsOf, type Estimate, type Influence } from './estimate';

export interface Term {
  estimate: Estimate;
  coefficient: number;
}

/** `first + coefficient × second`, unit by unit. Errors that two estimates share on a unit cancel here. */
function addInfluence(first: Influence, firstCoefficient: number, second: Influence, coefficient: number): Influence {
  const ids = new Int32Array(first.ids.length + second.ids.length);
  const values = new Float64Array(ids.length);
  let count = 0;
  for (let i = 0, j = 0; i < first.ids.length || j < second.ids.length; count++) {
    const id = Math.min(
      i < first.ids.length ? first.ids[i] : Infinity,
      j < second.ids.length ? second.ids[j] : Infinity,
    );
    ids[count] = id;
    if (first.ids[i] === id) values[count] += firstCoefficient * first.values[i++];
    if (second.ids[j] === id) values[count] += coefficient * second.values[j++];
  }
  return { ids: ids.subarray(0, count), values: values.subarray(0, count) };
}

function combineInfluence(terms: Term[]): { influence: Influence; coefficient: number } {
  if (terms.length === 1) return { influence: terms[0].estimate.influence, coefficient: terms[0].coefficient };
  const left = combineInfluence(terms.slice(0, terms.length >> 1));
  const right = combineInfluence(terms.slice(terms.length >> 1));
  return {
    influence: addInfluence(left.influence, left.coefficient, right.influence, right.coefficient),
    coefficient: 1,
  };
}

/** A weighted sum of two or more estimates, paired wherever they share units. */
export function combine(terms: Term[]): Estimate {
  const total = (part: (term: Term) => number) => terms.reduce((sum, term) => sum + part(term), 0);
  const { influence } = combineInfluence(terms);
  const moments = momentsOf(influence.values);
  const allowance = total(({ estimate, coefficient }) => coefficient ** 2 * estimate.allowance);
  const known = terms.every(({ estimate }) => Number.isFinite(estimate.variance));
  const combined: Estimate = {
    value: total(({ estimate, coefficient }) => coefficient * estimate.value),
    variance: known ? moments.secondMoment + allowance : NaN,
    degreesOfFreedom: Math.min(...terms.map(({ estimate }) => estimate.degreesOfFreedom)),
    influence,
    allowance,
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
      step: Math.max(...parts.map(({ step, coefficient }) => step * Math.abs(coefficient))),
    },
  };
}

export function difference(estimate: Estimate, baseline: Estimate): Estimate {
  return combine([
    { estimate, coefficient: 1 },
    { estimate: baseline, coefficient: -1 },
  ]);
}
