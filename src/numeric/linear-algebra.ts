import { EigenvalueDecomposition, inverse, Matrix, pseudoInverse } from 'ml-matrix';
import { dot } from './moments';

/**
 * The pseudo-inverse of a covariance-like matrix, so constant or duplicated columns get no weight instead of an error.
 * It works on the correlation scale, which keeps the rank cut-off independent of each column's units.
 */
export function invertCovariance(covariance: number[][]): number[][] {
  const scales = covariance.map((row, i) => (row[i] > 0 ? 1 / Math.sqrt(row[i]) : 0));
  const rescale = (matrix: number[][]) => matrix.map((row, i) => row.map((cell, j) => cell * scales[i] * scales[j]));
  // One judge is the usual case, and needs no decomposition.
  if (covariance.length === 1 && covariance[0][0] > 0) return rescale([[1 / rescale(covariance)[0][0]]]);
  return rescale(pseudoInverse(new Matrix(rescale(covariance)), 1e-12).to2DArray());
}

/** A matrix as its rows. */
export type Rows = Float64Array[];

export function zeros(rows: number, columns: number): Rows {
  return Array.from({ length: rows }, () => new Float64Array(columns));
}

export function identity(size: number): Rows {
  const matrix = zeros(size, size);
  matrix.forEach((row, i) => (row[i] = 1));
  return matrix;
}

export function transpose(matrix: Rows): Rows {
  const turned = zeros(matrix[0].length, matrix.length);
  matrix.forEach((row, i) => row.forEach((value, j) => (turned[j][i] = value)));
  return turned;
}

export function addScaled(target: Float64Array, source: ArrayLike<number>, factor: number): void {
  if (factor !== 0) for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

/** Entry by entry. */
export function product(
  first: Float64Array,
  second: Float64Array,
  into: Float64Array = new Float64Array(first.length),
) {
  for (let i = 0; i < into.length; i++) into[i] = first[i] * second[i];
  return into;
}

/** The sum of the rows, each times its coefficient. */
export function combineRows(coefficients: ArrayLike<number>, rows: Rows): Float64Array {
  const total = new Float64Array(rows[0].length);
  for (let i = 0; i < rows.length; i++) addScaled(total, rows[i], coefficients[i]);
  return total;
}

export function multiply(left: Rows, right: Rows): Rows {
  return left.map((row) => combineRows(row, right));
}

export function applyRows(matrix: Rows, vector: ArrayLike<number>): Float64Array {
  const result = new Float64Array(matrix.length);
  for (let i = 0; i < matrix.length; i++) result[i] = dot(matrix[i], vector);
  return result;
}

/** The inner products of the rows with one another. */
export function gram(rows: Rows): Rows {
  const products = zeros(rows.length, rows.length);
  for (let i = 0; i < rows.length; i++)
    for (let j = 0; j <= i; j++) products[i][j] = products[j][i] = dot(rows[i], rows[j]);
  return products;
}

export function flatten(matrix: Rows): Float64Array {
  const flat = new Float64Array(matrix.length * matrix[0].length);
  matrix.forEach((row, i) => flat.set(row, i * row.length));
  return flat;
}

export function invert(matrix: Rows): Rows {
  return inverse(new Matrix(matrix))
    .to2DArray()
    .map((row) => Float64Array.from(row));
}

export interface Eigen {
  /** Largest first. */
  values: number[];
  vectors: Rows;
}

export function symmetricEigen(matrix: Rows): Eigen {
  const found = new EigenvalueDecomposition(new Matrix(matrix), { assumeSymmetric: true });
  const vectors = found.realEigenvalues.map((_, k) => Float64Array.from(found.eigenvectorMatrix.getColumn(k)));
  return { values: found.realEigenvalues.toReversed(), vectors: vectors.reverse() };
}

/** Gram-Schmidt, in place. A row that adds no direction becomes zero. */
function orthonormalise(rows: Rows): Rows {
  rows.forEach((row, i) => {
    const before = Math.sqrt(dot(row, row));
    for (let j = 0; j < i; j++) addScaled(row, rows[j], -dot(row, rows[j]));
    const length = Math.sqrt(dot(row, row));
    const factor = length > 1e-9 * before ? 1 / length : 0;
    for (let k = 0; k < row.length; k++) row[k] *= factor;
  });
  return rows;
}

/** The leading eigenvectors of a positive semi-definite operator, by subspace iteration from `start`. */
export function leadingEigen(operator: (vector: Float64Array) => Float64Array, start: Rows, steps: number): Eigen {
  let basis = start;
  for (let step = 0; step < steps; step++) basis = orthonormalise(basis.map(operator));
  const images = basis.map(operator);
  const small = symmetricEigen(basis.map((row) => applyRows(images, row)));
  return { values: small.values, vectors: multiply(small.vectors, basis) };
}
