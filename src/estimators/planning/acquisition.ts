// The A- and D-optimal acquisition of DMLRank, by Frauen, Deviyani, van der Schaar and Feuerriegel.
import type { Design } from '../../learners/design';
import { concatenate } from '../../numeric/arrays';
import { cholesky, invertFactored } from '../../numeric/cholesky';
import { addScaled, flatten, multiply, transpose, zeros, type Rows } from '../../numeric/linear-algebra';
import { dot, mean } from '../../numeric/moments';
import { shareOut } from './sampling';

/** The least sum of the scores' variances, or the least volume of their confidence ellipsoid. */
export type Criterion = 'a-optimal' | 'd-optimal';

/** No row's chance is under this share of an even draw's, so no design has much over twice that draw's variance. */
const FLOOR = 0.5;
const MOST_STEPS = 30;
/** The fixed point is reached when a step moves less than this share of the total. */
const SETTLED = 0.002;

/** An error of 1 on a row moves the scores by that row of `design`, times `effects`. */
export interface Influence {
  design: Design;
  effects: Rows;
}

/**
 * Scores that are estimated together. A row's error has the variance `fixed`, and each of the `open` rows has its
 * `reducible` variance on top, divided by the amount that it is given.
 */
export interface Block extends Influence {
  fixed: Float64Array;
  open: Int32Array;
  reducible: Float64Array;
}

function forEachProduct(design: Design, row: number, visit: (j: number, k: number, product: number) => void): void {
  const { starts, columns, values } = design;
  for (let j = starts[row]; j < starts[row + 1]; j++)
    for (let k = starts[row]; k < starts[row + 1]; k++) visit(columns[j], columns[k], values[j] * values[k]);
}

/** The scores' covariance. Rows share few products of columns, so those are totalled first. */
function covarianceOf({ design, effects, fixed, open, reducible }: Block, amounts: Float64Array): Rows {
  const variances = fixed.slice();
  open.forEach((row, k) => (variances[row] += reducible[k] / amounts[k]));
  const totals = effects.map(() => new Map<number, number>());
  variances.forEach((variance, row) =>
    forEachProduct(design, row, (j, k, product) => totals[j].set(k, (totals[j].get(k) ?? 0) + variance * product)),
  );
  const pulled = zeros(effects.length, effects[0].length);
  totals.forEach((own, j) => own.forEach((total, k) => addScaled(pulled[j], effects[k], total)));
  return multiply(transpose(effects), pulled);
}

/** The square roots in equations 17, 51 and 56: each open row's noise, times how far it moves the scores. */
function wishesOf({ design, effects, open, reducible }: Block, metric?: Rows): Float64Array {
  const measured = metric ? multiply(effects, metric) : effects;
  const known = effects.map((): number[] => []);
  return reducible.map((variance, place) => {
    let reach = 0;
    forEachProduct(design, open[place], (j, k, product) => {
      reach += product * (known[j][k] ??= dot(effects[j], measured[k]));
    });
    return Math.sqrt(Math.max(0, variance * reach));
  });
}

/**
 * The best amounts for the blocks' open rows, end to end. They sum to `total`, and each lies between its bounds.
 *
 * Most scores have a fixed sum, so their covariance has no inverse, and the determinant in appendix G is zero whatever
 * the design. A generalised inverse gives the least volume within the directions in which the scores can move.
 */
export function optimalAmounts(
  blocks: Block[],
  criterion: Criterion,
  total: number,
  least: (k: number) => number,
  most: (k: number) => number,
): Float64Array {
  const share = (wishes: Float64Array[]) => shareOut(concatenate(wishes), total, least, most);
  let amounts = share(blocks.map((block) => wishesOf(block)));
  for (let step = 0; criterion === 'd-optimal' && step < MOST_STEPS; step++) {
    const before = amounts;
    let next = 0;
    amounts = share(
      blocks.map((block) => {
        const covariance = covarianceOf(block, before.subarray(next, (next += block.open.length)));
        const size = covariance.length;
        return wishesOf(block, invertFactored(cholesky(flatten(covariance), size), size));
      }),
    );
    if (amounts.reduce((moved, amount, k) => moved + Math.abs(amount - before[k]), 0) < SETTLED * total) break;
  }
  return amounts;
}

/**
 * Each open row's chance of being drawn, for a budget that is above zero and under their number. With `costs`, one for
 * each open row end to end, the draw is expected to cost what that many rows drawn evenly would.
 */
export function optimalChances(
  blocks: Block[],
  criterion: Criterion,
  budget: number,
  costs?: Float64Array,
): Float64Array {
  const count = blocks.reduce((total, { open }) => total + open.length, 0);
  const usual = costs ? mean(costs) : 1;
  const price = (k: number) => (costs ? costs[k] / usual : 1);
  // What is shared out is the expected spending on each row, which buys less of a dearer one.
  let next = 0;
  const priced = blocks.map((block) => ({ ...block, reducible: block.reducible.map((own) => own * price(next++)) }));
  const spending = optimalAmounts(priced, criterion, budget, (k) => (price(k) * FLOOR * budget) / count, price);
  return spending.map((amount, k) => amount / price(k));
}
