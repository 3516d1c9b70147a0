// Estimates that go by the order of the responses.
import { rowTimes } from '../../learners/design';
import { range } from '../../numeric/arrays';
import { sum } from '../../numeric/moments';
import type { Estimator } from './equation';
import { Unfit, type View } from './problem';

/** Keeps a share that equals the level from falling short of it by rounding. */
const ROUNDING = 1e-9;

/** Resamples change only the weights, so each response is sorted once. */
const orders = new WeakMap<Float64Array, Int32Array>();

function orderOf(response: Float64Array): Int32Array {
  const order = orders.get(response) ?? range(response.length).sort((a, b) => response[a] - response[b]);
  orders.set(response, order);
  return order;
}

/** The least response with at least `level` of the weight at or below it. */
export function weightedQuantile(response: Float64Array, weights: Float64Array, level: number): number {
  const order = orderOf(response);
  let [rest, k] = [level * sum(weights) * (1 - ROUNDING), 0];
  while (k < order.length - 1 && (rest -= weights[order[k]]) > 0) k++;
  return response[order[k]];
}

/** The rows in the order of their responses, with each one's group and whether it is the last of its tie. */
function rank({ design, response }: View) {
  const order = orderOf(response);
  return {
    order,
    groups: Uint8Array.from(order, (row) => rowTimes(design, row, [0, 1])),
    lasts: Uint8Array.from(order, (row, k) => Number(response[order[k + 1]] !== response[row])),
  };
}

const rankings = new WeakMap<View, ReturnType<typeof rank>>();

/** The chance that a row of group 1 scores above one of group 0, with half for a tie. The group is the second column. */
export const WILCOXON: Estimator = {
  width: 1,
  fit(view, weights) {
    const ranking = rankings.get(view) ?? rank(view);
    rankings.set(view, ranking);
    const { order, groups, lasts } = ranking;
    let wins = 0;
    let ones = 0;
    let zeros = 0;
    for (let k = 0, tiedOnes = 0, tiedZeros = 0; k < order.length; k++) {
      const weight = weights[order[k]];
      tiedOnes += weight * groups[k];
      tiedZeros += weight * (1 - groups[k]);
      if (lasts[k] === 0) continue;
      wins += tiedOnes * (zeros + tiedZeros / 2);
      ones += tiedOnes;
      zeros += tiedZeros;
      tiedOnes = tiedZeros = 0;
    }
    if (!(ones > 0 && zeros > 0))
      throw new Unfit('one-group', 'One of the two groups has no label. Label rows of both.');
    return Float64Array.of(wins / (ones * zeros));
  },
};
