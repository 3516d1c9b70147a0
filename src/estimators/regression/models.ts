// The regressions that have a smooth loss.
import { addRow, crossProducts, forEachEntry, rowTimes } from '../../learners/design';
import { BINOMIAL, GAUSSIAN, POISSON, type Family } from '../../learners/family';
import { addScaled } from '../../numeric/linear-algebra';
import { mean } from '../../numeric/moments';
import { columnsOf } from './columns';
import { DenseDesign, productsOfRows, timesRows } from './dense';
import { denseGlm } from './dense-glm';
import { equationOf, type Equation } from './equation';
import type { View } from './problem';

export const GLM_FAMILIES = { linear: GAUSSIAN, logistic: BINOMIAL, poisson: POISSON };

function largest(weights: Float64Array, size: (row: number) => number): number {
  let most = 0;
  for (let row = 0; row < weights.length; row++) if (weights[row] !== 0) most = Math.max(most, size(row));
  return most;
}

/** The response may lie outside the family's range, as a corrected label can. */
export function glm(family: Family, width: number): Equation {
  const dense = denseGlm(family);
  return equationOf({
    width,
    residuals: dense.residuals,
    addScore: ({ design, response }, row, theta, factor, target) =>
      addRow(design, row, factor * (family.mean(rowTimes(design, row, theta)) - response[row]), target),
    curvature({ design }, weights, theta) {
      if (family === GAUSSIAN) return productsOfRows(design, weights);
      if (design instanceof DenseDesign) return design.crossProducts(dense.information(design, weights, theta));
      const scaled = new Float64Array(weights.length);
      for (let row = 0; row < weights.length; row++)
        if (weights[row] !== 0) scaled[row] = weights[row] * family.variance(family.mean(rowTimes(design, row, theta)));
      return crossProducts(design, scaled);
    },
    information: ({ design }, theta) => timesRows(design, theta).map((own) => family.variance(family.mean(own))),
    extreme: ({ design }, weights, theta) =>
      family === GAUSSIAN
        ? 0
        : largest(
            weights,
            (row) => (family === POISSON ? -1 : Math.sign(rowTimes(design, row, theta))) * rowTimes(design, row, theta),
          ),
    start({ response, design }, weights) {
      const start = new Float64Array(width);
      // From zero, Newton's first step on large counts overflows.
      if (family === POISSON && columnsOf(design, Int32Array.of(0))[0][0] === 1)
        start[0] = Math.log(Math.max(1e-3, mean(response, weights)));
      return start;
    },
  });
}

/**
 * A choice among `options`, whose response is the chosen one's number. `slotOf` gives the coefficient that one of the
 * design's `columns` has in an option's utility, or -1. A view may hold each option's share in `shares`, as a corrected
 * label needs.
 */
function softmaxModel(
  { width, columns, options }: { width: number; columns: number; options: number },
  slotOf: (column: number, option: number) => number,
): Equation & { chancesOf(view: View, row: number, theta: Float64Array): Float64Array } {
  const table = Int32Array.from({ length: options * columns }, (_, at) =>
    slotOf(at % columns, Math.floor(at / columns)),
  );
  // The row in hand, written over by the next: the terms of its utilities, with each option's ending at `ends`.
  const [slots, terms, ends] = [new Int32Array(table.length), new Float64Array(table.length), new Int32Array(options)];
  const [utilities, chances] = [new Float64Array(options), new Float64Array(options)];
  const chancesOf = ({ design }: View, row: number, theta: Float64Array) => {
    let most = -Infinity;
    for (let option = 0, count = 0; option < options; option++) {
      let utility = 0;
      for (let k = design.starts[row]; k < design.starts[row + 1]; k++) {
        const slot = table[option * columns + design.columns[k]];
        if (slot < 0) continue;
        slots[count] = slot;
        utility += theta[slot] * (terms[count++] = design.values[k]);
      }
      ends[option] = count;
      most = Math.max(most, (utilities[option] = utility));
    }
    let whole = 0;
    for (let option = 0; option < options; option++) whole += chances[option] = Math.exp(utilities[option] - most);
    for (let option = 0; option < options; option++) chances[option] /= whole;
    return chances;
  };
  const equation = equationOf({
    width,
    addScore(view, row, theta, factor, target) {
      chancesOf(view, row, theta);
      for (let option = 0, k = 0; option < options; option++) {
        const miss = chances[option] - (view.shares?.[option][row] ?? Number(view.response[row] === option));
        for (; k < ends[option]; k++) target[slots[k]] += factor * miss * terms[k];
      }
    },
    curvature(view, weights, theta) {
      const total = new Float64Array(width * width);
      for (let row = 0; row < weights.length; row++) {
        if (weights[row] === 0) continue;
        chancesOf(view, row, theta);
        for (let option = 0, k = 0; option < options; option++)
          for (; k < ends[option]; k++)
            for (let other = 0, j = 0; other < options; other++) {
              const factor = weights[row] * terms[k] * chances[option] * (Number(other === option) - chances[other]);
              for (; j < ends[other]; j++) total[slots[k] * width + slots[j]] += factor * terms[j];
            }
      }
      return total;
    },
    extreme: (view, weights, theta) =>
      largest(weights, (row) => {
        chancesOf(view, row, theta);
        return Math.max(...utilities) - Math.min(...utilities);
      }),
  });
  return { ...equation, chancesOf };
}

/** Class 0 is the reference. The coefficients are those of class 1, then of class 2, and so on. */
export function multinomial(columns: number, classes: number): Equation {
  const { chancesOf, ...equation } = softmaxModel(
    { width: columns * (classes - 1), columns, options: classes },
    (column, option) => (option === 0 ? -1 : (option - 1) * columns + column),
  );
  return {
    ...equation,
    information: (view, theta, block) =>
      view.response.map((_, row) => {
        const chances = chancesOf(view, row, theta);
        return (chances[0] * chances[block + 1]) / (chances[0] + chances[block + 1]) || 0;
      }),
  };
}

/** Conditional logit. The design holds the first option's `width` attributes, then the second's, and so on. */
export function choiceModel(width: number, options: number): Equation {
  return softmaxModel({ width, columns: width * options, options }, (column, option) =>
    Math.floor(column / width) === option ? column % width : -1,
  );
}

/** A convex loss of one row, by its derivatives in the coefficients. `x` starts with the intercept's 1. */
export interface Loss {
  gradient(theta: Float64Array, x: Float64Array, y: number): ArrayLike<number>;
  hessian(theta: Float64Array, x: Float64Array, y: number): ArrayLike<ArrayLike<number>>;
}

export function lossModel(loss: Loss, width: number): Equation {
  const rowOf = ({ design }: View, row: number) => {
    const x = new Float64Array(design.width);
    forEachEntry(design, row, (column, value) => (x[column] = value));
    return x;
  };
  return equationOf({
    width,
    addScore: (view, row, theta, factor, target) =>
      addScaled(target, loss.gradient(theta, rowOf(view, row), view.response[row]), factor),
    curvature(view, weights, theta) {
      const total = new Float64Array(width * width);
      weights.forEach((weight, row) => {
        const own = weight === 0 ? [] : loss.hessian(theta, rowOf(view, row), view.response[row]);
        for (let j = 0; j < own.length; j++) addScaled(total.subarray(j * width, (j + 1) * width), own[j], weight);
      });
      return total;
    },
    // A robust loss is flat far from its minimum, so the search starts from least squares.
    start: (view, weights) => glm(GAUSSIAN, width).fit(view, weights),
  });
}
