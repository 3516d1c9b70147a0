// The evenest weights under which some columns average zero, by Newton's method on the dual problem.
import { solveFactored } from '../../numeric/cholesky';
import { applyRows, combineRows, product, type Rows } from '../../numeric/linear-algebra';
import { dot } from '../../numeric/moments';
import type { Entropy } from './entropies';
import { factorOf, withOnes } from './projection';

export interface Calibration {
  /** Each row's mass times its weight. They sum to 1. */
  shares: Float64Array;
  /** How fast each share grows with its row's tilt. */
  slopes: Float64Array;
  /** One for the sum of the shares, then one for each column. */
  multipliers: Float64Array;
  /** The Cholesky factor of the dual's Hessian. */
  factor: Float64Array;
  /** The dual's least value. For empirical likelihood it is the mean log weight. */
  objective: number;
}

const MOST_STEPS = 100;
const SETTLED = 1e-18;
/** A step that promises less than this is taken untested, as rounding would hide the gain. */
const NEARLY_SETTLED = 1e-10;
const BALANCED = 1e-7;

/**
 * Minimises the sum of each row's mass times the entropy of its weight. `masses` sum to 1. Undefined when no weights
 * meet the constraints. Steps are halved to stay where the conjugate is finite, so no weight is ever made up.
 */
export function calibrate(
  entropy: Entropy,
  columns: Rows,
  masses: Float64Array,
  start?: Float64Array,
): Calibration | undefined {
  const size = masses.length;
  const all = withOnes(columns, size);
  const evaluate = (multipliers: Float64Array) => {
    const tilts = combineRows(multipliers, all);
    let objective = -multipliers[0];
    for (let i = 0; i < size; i++) objective += masses[i] * entropy.conjugate(tilts[i]);
    return { multipliers, tilts, objective };
  };
  const even = evaluate(Float64Array.from(all, (_, k) => (k === 0 ? entropy.tilt(1) : 0)));
  const given = start && evaluate(start);
  let point = given && given.objective < even.objective ? given : even;
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const { multipliers, tilts, objective } = point;
    // Every row lies on one side of a plane through zero, so no positive weights can balance them.
    if (entropy.positive && tilts.every((tilt) => tilt < multipliers[0] - BALANCED)) return undefined;
    const [shares, slopes] = [new Float64Array(size), new Float64Array(size)];
    for (let i = 0; i < size; i++) {
      const weight = entropy.weight(tilts[i]);
      shares[i] = masses[i] * weight;
      slopes[i] = masses[i] * entropy.slope(weight);
    }
    const gradient = applyRows(all, shares);
    gradient[0] -= 1;
    const factor = factorOf(all, slopes);
    const step = solveFactored(factor, gradient);
    const promise = dot(step, gradient);
    if (promise < SETTLED) {
      // A column that repeats others on these rows took no part in the steps, and may still be out of balance.
      const isMet = (column: Float64Array, k: number) =>
        gradient[k] ** 2 <= BALANCED ** 2 * dot(product(column, masses), column);
      return all.every(isMet) ? { shares, slopes, multipliers, factor, objective } : undefined;
    }
    for (let length = 1; ; length /= 2) {
      if (length < 1e-12) return undefined;
      point = evaluate(multipliers.map((value, k) => value - length * step[k]));
      if (point.objective < (promise < NEARLY_SETTLED ? Infinity : objective - (length * promise) / 10)) break;
    }
  }
  return undefined;
}
