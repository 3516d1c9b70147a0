// A generalised linear model's passes over a dense design. Each loop is a function of its own, to be compiled early.
import type { Family } from '../../learners/family';
import type { DenseDesign } from './dense';

/** Kept from pass to pass, since the score and the curvature are mostly wanted at the same coefficients. */
interface Fitted {
  theta?: Float64Array;
  means: Float64Array;
  /** One array takes every result, or a large table's garbage would outgrow the table. */
  room: Float64Array;
}

function toMeans(predictors: Float64Array, family: Family): void {
  for (let row = 0; row < predictors.length; row++) predictors[row] = family.mean(predictors[row]);
}

// A row that does not count may have an infinite mean, so its weight of 0 is not multiplied.

function residualsOf({ means, room }: Fitted, weights: Float64Array, response: Float64Array): Float64Array {
  for (let row = 0; row < room.length; row++)
    room[row] = weights[row] === 0 ? 0 : weights[row] * (means[row] - response[row]);
  return room;
}

function informationOf({ means, room }: Fitted, weights: Float64Array, family: Family): Float64Array {
  for (let row = 0; row < room.length; row++)
    room[row] = weights[row] === 0 ? 0 : weights[row] * family.variance(means[row]);
  return room;
}

/** Each row's residual and information, times its weight. The next call for that design writes over them. */
export function denseGlm(family: Family) {
  const known = new WeakMap<DenseDesign, Fitted>();
  const fitted = (design: DenseDesign, theta: Float64Array) => {
    const { rowCount } = design;
    const own = known.get(design) ?? {
      theta: undefined,
      means: new Float64Array(rowCount),
      room: new Float64Array(rowCount),
    };
    known.set(design, own);
    if (own.theta?.every((value, j) => value === theta[j])) return own;
    own.theta = theta.slice();
    toMeans(design.times(theta, own.means), family);
    return own;
  };
  return {
    residuals: (design: DenseDesign, response: Float64Array, weights: Float64Array, theta: Float64Array) =>
      residualsOf(fitted(design, theta), weights, response),
    information: (design: DenseDesign, weights: Float64Array, theta: Float64Array) =>
      informationOf(fitted(design, theta), weights, family),
  };
}
