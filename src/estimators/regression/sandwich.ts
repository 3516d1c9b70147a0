import { gather, range, sumRuns } from '../../numeric/arrays';
import { isRising } from '../../numeric/id-sets';
import { applyRows, combineRows, gram, identity, transpose, zeros, type Rows } from '../../numeric/linear-algebra';
import { denseScores, inverseOf, LARGE_TABLE, totalScore, type Equation } from './equation';
import { attempt, Unfit, type Solution, type View } from './problem';
import { rowsOf, subsetOf } from './subset';

/** A large table's fit starts from the fit to this many of its rows. */
const PILOT_ROWS = 4000;

/** The covariance that goes with rows' influences, summed by cluster. It has no small-sample factor. */
export function covarianceOf(influence: Rows, clusters: Int32Array): Rows {
  return gram(influence.map((values) => sumRuns(clusters, values).values));
}

/**
 * The sum of the outer products of each cluster's total, which no row's part is kept for. `addPart` adds a row's part
 * to its cluster's total. Multiples of the `constants`, such as a mean to take off, go
 * in `amounts`, so that the totals stay as sparse as the rows.
 */
export function clusterProducts(
  clusters: Int32Array,
  width: number,
  constants: Rows,
  addPart: (row: number, total: Float64Array, amounts: Float64Array) => void,
): Rows {
  const size = width + constants.length;
  const [products, both] = [zeros(size, size), new Float64Array(size)];
  const [total, amounts] = [both.subarray(0, width), both.subarray(width)];
  for (let row = 0; row < clusters.length; row++) {
    addPart(row, total, amounts);
    if (row + 1 === clusters.length || clusters[row + 1] !== clusters[row]) moveOuterProduct(both, products);
  }
  return sandwich(transpose([...identity(width), ...constants]), mirrored(products));
}

/** Adds the lower half of the outer product of `vector` to `products`, and clears the vector. */
function moveOuterProduct(vector: Float64Array, products: Rows): void {
  for (let i = vector.length - 1; i >= 0; i--) {
    const own = vector[i];
    if (own === 0) continue;
    const line = products[i];
    for (let j = 0; j <= i; j++) line[j] += own * vector[j];
    vector[i] = 0;
  }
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
  const dense = isRising(clusters) && denseScores(equation, { view, weights: shares }, theta);
  const meat = dense
    ? dense.design.shiftedProducts(
        dense.residuals,
        shares,
        centre?.map((part) => -part) ?? new Float64Array(theta.length),
      )
    : clusterProducts(clusters, equation.width, centre ? [centre] : [], (row, total, amounts) => {
        equation.addScore(view, row, theta, shares[row], total);
        if (centre) amounts[0] -= shares[row];
      });
  return sandwich(inverseOf(equation.curvature(view, shares, theta), equation.width), meat);
}

function pilotFit(equation: Equation, view: View, shares: Float64Array): Float64Array | undefined {
  if (shares.length <= LARGE_TABLE) return undefined;
  const rows = range(PILOT_ROWS).map((k) => Math.floor((k * shares.length) / PILOT_ROWS));
  const pilot = attempt(() => equation.fit(rowsOf(view, rows), gather(shares, rows)));
  return pilot instanceof Unfit ? undefined : pilot;
}

/** The plain weighted fit to one view, with its sandwich covariance. `shares` sum to 1. */
export function weightedFit(equation: Equation, whole: View, shares: Float64Array, clusters: Int32Array): Solution {
  const { rows, view, weights } = subsetOf(whole, shares);
  const values = equation.fit(view, weights, pilotFit(equation, view, weights));
  return { values, covariance: covarianceAt(equation, view, weights, gather(clusters, rows), values), tuned: 0 };
}

/** Each coefficient's variance from one view alone, taken at coefficients that were found in another way. */
export function variancesAt(
  equation: Equation,
  whole: View,
  shares: Float64Array,
  clusters: Int32Array,
  theta: Float64Array,
): number[] {
  const { rows, view, weights } = subsetOf(whole, shares);
  const centre = totalScore(equation, [{ view, weights }], theta);
  return covarianceAt(equation, view, weights, gather(clusters, rows), theta, centre).map((line, j) => line[j]);
}
