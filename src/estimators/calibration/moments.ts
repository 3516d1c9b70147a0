// The scores whose mean is zero at the true coefficients, as columns.
import { product, type Rows } from '../../numeric/linear-algebra';
import { scoresOf, type Equation } from '../regression/equation';
import type { View } from '../regression/problem';

/** There may be more scores than coefficients. */
export interface Moments {
  scores(theta: Float64Array): Rows;
  /** For each score, the weighted sum of its derivatives in the coefficients. */
  slopes(theta: Float64Array, weights: Float64Array): Rows;
  /** Coefficients that set the weighted sum of as many scores to zero. Throws `Unfit`. */
  fit(weights: Float64Array): Float64Array;
}

/** Each of `unrelated` adds a score: that column times the intercept's score, which is the row's residual. */
export function momentsOf(equation: Equation, view: View, unrelated: Rows = []): Moments {
  const { width } = equation;
  return {
    scores(theta) {
      const columns = scoresOf(equation, view, theta);
      return [...columns, ...unrelated.map((column) => product(column, columns[0]))];
    },
    slopes(theta, weights) {
      const curvature = equation.curvature(view, weights, theta);
      return [
        ...Array.from({ length: width }, (_, j) => curvature.subarray(j * width, (j + 1) * width)),
        ...unrelated.map((column) => equation.curvature(view, product(column, weights), theta).subarray(0, width)),
      ];
    },
    fit: (weights) => equation.fit(view, weights),
  };
}
