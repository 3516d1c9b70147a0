import { buildDesign, forEachEntry, type Design } from '../../learners/design';
import { gather } from '../../numeric/arrays';
import { cholesky, solveFactored } from '../../numeric/cholesky';
import { addScaled, combineRows, product, type Rows } from '../../numeric/linear-algebra';
import { clamp } from '../../numeric/moments';
import { denseDesign, designAt } from './columns';
import { DenseDesign, productsOfRows, timesRows, totalOfRows } from './dense';
import { labelledRows, type Problem, type View } from './problem';
import { labelShares } from './shares';

function widened(design: Design, more: Rows): Design {
  if (design instanceof DenseDesign) return denseDesign([...design.byColumn, ...more]);
  return buildDesign(design.rowCount, design.width + more.length, (row, put) => {
    forEachEntry(design, row, put);
    more.forEach((column, j) => put(design.width + j, column[row]));
  });
}

/** A column that repeats others gets 0. The second round fits what rounding left of the first. */
function leastSquares(design: Design, response: Float64Array, weights: Float64Array): Float64Array {
  const factor = cholesky(productsOfRows(design, weights), design.width);
  const coefficients = new Float64Array(design.width);
  for (let round = 0; round < 2; round++) {
    const residuals = combineRows([1, -1], [response, timesRows(design, coefficients)]);
    addScaled(coefficients, solveFactored(factor, totalOfRows(design, product(residuals, weights))), 1);
  }
  return coefficients;
}

function keepWithin(values: Float64Array, low: number, high: number): void {
  for (let row = 0; row < values.length; row++) values[row] = clamp(values[row], low, high);
}

/**
 * The judges' scores as a guess at the label: its least-squares line on them and on the covariates. A raw score that is
 * biased, or on another scale, adds noise to the gradient, and then earns hardly any weight.
 */
export function calibrated(problem: Problem, proxy: View, [low, high]: [number, number]): View {
  const [{ design }, { judges, gold }, rows] = [proxy, problem, labelledRows(problem)];
  const wide = widened(
    designAt(design, rows),
    judges.map((scores) => gather(scores, rows)),
  );
  const coefficients = leastSquares(wide, gather(gold.response, rows), gather(labelShares(problem), rows));
  const guesses = timesRows(design, coefficients);
  judges.forEach((scores, j) => addScaled(guesses, scores, coefficients[design.width + j]));
  keepWithin(guesses, low, high);
  return { ...proxy, response: guesses };
}
