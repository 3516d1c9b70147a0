import { sumRuns } from '../../numeric/arrays';
import { applyRows, combineRows, gram, identity, transpose, zeros, type Rows } from '../../numeric/linear-algebra';
import { inverseOf, LARGE_TABLE, totalScore, type Equation } from './equation';
import { attempt, Unfit, type Solution, type View } from './problem';

/** A large table's fit starts from the fit to about this many of its rows. */
const PILOT_ROWS = 4000;

/** The covariance that goes with rows' influences, summed by cluster. It has no small-sample factor. */
export function covarianceOf(influence: Rows, clusters: Int32Array): Rows {
  return gram(influence.map((values) => sumRuns(clusters, values).values));
}

/**
 * The sum of the outer products of each cluster's total, which no row's part is kept for. `addPart` adds a row's part
 * to its cluster's total, or returns false if it has none. Multiples of the `constants`, such as a mean to take off, go
 * in `amounts`, so that the totals stay as sparse as the rows.
 */
export function clusterProducts(
  clusters: Int32Array,
  width: number,
  constants: Rows,
  addPart: (row: number, total: Float64Array, amounts: Float64Array) => boolean,
): Rows {
  const size = width + constants.length;
  const [products, both] = [zeros(size, size), new Float64Array(size)];
  const [total, amounts] = [both.subarray(0, width), both.subarray(width)];
  for (let row = 0, counts = false; row < clusters.length; row++) {
    if (addPart(row, total, amounts)) counts = true;
    if (!counts || (row + 1 < clusters.length && clusters[row + 1] === clusters[row])) continue;
    for (let i = size - 1; i >= 0; i--) {
      const own = both[i];
      if (own === 0) continue;
      const line = products[i];
      for (let j = 0; j <= i; j++) line[j] += own * both[j];
      both[i] = 0;
    }
    counts = false;
  }
  return sandwich(transpose([...identity(width), ...constants]), mirrored(products));
}

function mirrored(lower: Rows): Rows {
  lower.forEach((line, i) => line.subarray(0, i).forEach((cell, j) => (lower[j][i] = cell)));
  return lower;
}

/** The covariance of `bread` times a vector whose own covariance is `meat`. */
export function sandwich(bread: Rows, meat: Rows): Rows {
  const covariance = bread.map((line) => applyRows(bread, combineRows(line, meat)));
  covariance.forEach((line, j) => (line[j] = Math.max(0, line[j])));
  return mirrored(covariance);
}

/** The coefficients' covariance from one view alone. They may have been found in another way. `shares` sum to 1. */
function covarianceAt(
  equation: Equation,
  view: View,
  shares: Float64Array,
  clusters: Int32Array,
  theta: Float64Array,
  centre?: Float64Array,
): Rows {
  const meat = clusterProducts(clusters, equation.width, centre ? [centre] : [], (row, total, amounts) => {
    if (shares[row] === 0) return false;
    equation.addScore(view, row, theta, shares[row], total);
    if (centre) amounts[0] -= shares[row];
    return true;
  });
  return sandwich(inverseOf(equation.curvature(view, shares, theta), equation.width), meat);
}

function pilotFit(equation: Equation, view: View, shares: Float64Array): Float64Array | undefined {
  let count = 0;
  for (let row = 0; row < shares.length; row++) if (shares[row] !== 0) count++;
  if (count <= LARGE_TABLE) return undefined;
  const thinned = new Float64Array(shares.length);
  for (let row = 0; row < shares.length; row += Math.floor(count / PILOT_ROWS)) thinned[row] = shares[row];
  const pilot = attempt(() => equation.fit(view, thinned));
  return pilot instanceof Unfit ? undefined : pilot;
}

/** The plain weighted fit to one view, with its sandwich covariance. `shares` sum to 1. */
export function weightedFit(equation: Equation, view: View, shares: Float64Array, clusters: Int32Array): Solution {
  const values = equation.fit(view, shares, pilotFit(equation, view, shares));
  return { values, covariance: covarianceAt(equation, view, shares, clusters, values), tuned: 0 };
}

/** Each coefficient's variance from one view alone, taken at coefficients that were found in another way. */
export function variancesAt(
  equation: Equation,
  view: View,
  shares: Float64Array,
  clusters: Int32Array,
  theta: Float64Array,
): number[] {
  const centre = totalScore(equation, [{ view, weights: shares }], theta);
  return covarianceAt(equation, view, shares, clusters, theta, centre).map((line, j) => line[j]);
}
