import { Matrix, pseudoInverse } from 'ml-matrix';

/**
 * The pseudo-inverse of a covariance-like matrix, so constant or duplicated columns get no weight instead of an error.
 * It works on the correlation scale, which keeps the rank cut-off independent of each column's units.
 */
export function invertCovariance(covariance: number[][]): number[][] {
  const scales = covariance.map((row, i) => (row[i] > 0 ? 1 / Math.sqrt(row[i]) : 0));
  const rescale = (matrix: number[][]) => matrix.map((row, i) => row.map((cell, j) => cell * scales[i] * scales[j]));
  return rescale(pseudoInverse(new Matrix(rescale(covariance)), 1e-12).to2DArray());
}
