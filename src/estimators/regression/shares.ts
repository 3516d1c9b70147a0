import { sum } from '../../numeric/moments';
import { strataOf } from '../ppi/sample';
import type { Problem } from './problem';

/** Each row's part of the whole table. Sums to 1. */
export function rowShares({ weights, labelled }: Problem): Float64Array {
  const whole = weights ? sum(weights) : labelled.length;
  return weights ? weights.map((weight) => weight / whole) : new Float64Array(labelled.length).fill(1 / whole);
}

function divideBySum(values: Float64Array): Float64Array {
  const whole = sum(values) || 1;
  for (let row = 0; row < values.length; row++) values[row] /= whole;
  return values;
}

/** The part of the whole table that each labelled row stands for, by its weight, chance and stratum. Sums to 1. */
export function labelShares(problem: Problem, propensities = problem.propensities): Float64Array {
  const { labelled, clusters, weights, strata } = problem;
  const shares = new Float64Array(labelled);
  if (!weights && !propensities && !strata) return divideBySum(shares);
  const labels = shares.map((flag) => (flag ? 0 : NaN));
  for (const stratum of strataOf({ items: clusters, clusters, labels, judges: [], weights, propensities, strata }))
    stratum.labelled.forEach((row, k) => (shares[row] = stratum.share * stratum.labelShares[k]));
  return shares;
}

/** Whether the propensities are the chances themselves, on every row, and not just in proportion to them. */
export function areChances({ propensities, labelled }: Problem): boolean {
  if (!propensities?.every((chance) => chance > 0 && chance < 1)) return false;
  const spread = Math.sqrt(sum(propensities.map((chance) => chance * (1 - chance))));
  return Math.abs(sum(propensities) - sum(labelled)) < 3 * spread;
}
