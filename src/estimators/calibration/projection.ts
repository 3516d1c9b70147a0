// Least squares on dense columns, each of which has an entry for every row in hand.
import { cholesky, solveFactored } from '../../numeric/cholesky';
import { applyRows, combineRows, product, type Rows } from '../../numeric/linear-algebra';
import { dot, mean } from '../../numeric/moments';

export function shifted(values: Float64Array, by: number): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = 0; i < result.length; i++) result[i] = values[i] + by;
  return result;
}

export function withOnes(columns: Rows, rowCount: number): Rows {
  return [new Float64Array(rowCount).fill(1), ...columns];
}

/** The Cholesky factor of the columns' weighted inner products. */
export function factorOf(columns: Rows, weights: Float64Array): Float64Array {
  const size = columns.length;
  const products = new Float64Array(size * size);
  columns.forEach((column, i) => {
    const weighted = product(column, weights);
    for (let j = 0; j <= i; j++) products[i * size + j] = dot(weighted, columns[j]);
  });
  return cholesky(products, size);
}

/** The column less its weighted mean. What is constant but for rounding becomes zero, lest the rounding be balanced. */
export function centred(column: Float64Array, shares: Float64Array): Float64Array {
  const centre = mean(column, shares);
  const result = shifted(column, -centre);
  return result.some((value) => Math.abs(value) > 1e-10 * Math.abs(centre)) ? result : result.fill(0);
}

/** The positions of the centred columns that those before them do not account for. */
export function independent(columns: Rows, shares: Float64Array): number[] {
  const factor = factorOf(columns, shares);
  return [...columns.keys()].filter((k) => factor[k * (columns.length + 1)] > 0);
}

export interface Projection {
  /** The intercept, then one for each column. */
  coefficients: Float64Array;
  residuals: Float64Array;
}

export function projector(columns: Rows, weights: Float64Array): (values: Float64Array) => Projection {
  const all = withOnes(columns, weights.length);
  const factor = factorOf(all, weights);
  return (values) => {
    const coefficients = solveFactored(factor, applyRows(all, product(values, weights)));
    return { coefficients, residuals: combineRows(coefficients, all).map((fitted, i) => values[i] - fitted) };
  };
}
