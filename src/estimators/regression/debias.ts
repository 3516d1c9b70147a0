// Three estimates and their covariance, made into one. Predict-Then-Debias and PSPS share this step.
import { cholesky, solveFactored } from '../../numeric/cholesky';
import { upperTail } from '../../numeric/distributions';
import { applyRows, combineRows, flatten, identity, type Rows } from '../../numeric/linear-algebra';

/** End to end: the labels' fit, the judge's fit to the same rows, and the judge's fit to the other rows. */
interface ThreeEstimates {
  values: Float64Array;
  covariance: Rows;
}

export type Tuning = 'none' | 'diagonal' | 'full';

interface Debiased {
  values: Float64Array;
  covariance: Rows;
  /** For each coefficient, its weights on the differences between the judge's two fits. */
  weights: Rows;
  /** For each coefficient, its weights on all of the three estimates. */
  mixture: Rows;
}

/** A spread this far below the estimate's own size is rounding, as when the judge is constant. */
const ROUNDING = 1e-9;

/** The judge's labelled fit less its other one, which estimates zero: its variance, and its covariance with the labels' fit. */
function gapOf({ values, covariance }: ThreeEstimates) {
  const width = values.length / 3;
  const gap = (own: Float64Array) => own.slice(width, 2 * width).map((value, j) => value - own[2 * width + j]);
  const halves = covariance.map(gap);
  const variance = halves
    .slice(width, 2 * width)
    .map((row, i) => row.map((cell, j) => cell - halves[2 * width + i][j]));
  const varies = variance.map(
    (row, j) => Math.sqrt(row[j]) > ROUNDING * (Math.abs(values[width + j]) + Math.sqrt(covariance[j][j])),
  );
  return {
    values: gap(values),
    variance: variance.map((row, i) => row.map((cell, j) => (varies[i] && varies[j] ? cell : 0))),
    shared: halves.slice(0, width),
  };
}

function tune(estimates: ThreeEstimates, tuning: Tuning): Rows {
  const { variance, shared } = gapOf(estimates);
  if (tuning === 'none') return identity(shared.length);
  if (tuning === 'diagonal')
    return shared.map((row, i) => row.map((cell, j) => (i === j && variance[j][j] > 0 ? cell / variance[j][j] : 0)));
  const factor = cholesky(flatten(variance), shared.length);
  return shared.map((row) => solveFactored(factor, row));
}

/** The whole covariance is carried through, so the samples may be dependent, and no variance is a bare difference. */
export function debias(estimates: ThreeEstimates, tuning: Tuning): Debiased {
  const weights = tune(estimates, tuning);
  const mixture = identity(weights.length).map((own, j) =>
    Float64Array.of(...own, ...weights[j].map((weight) => -weight), ...weights[j]),
  );
  const covariance = mixture.map((row) => applyRows(mixture, combineRows(row, estimates.covariance)));
  covariance.forEach((row, i) => {
    row[i] = Math.max(0, row[i]);
    for (let j = 0; j < i; j++) row[j] = covariance[j][i];
  });
  return { values: applyRows(mixture, estimates.values), covariance, weights, mixture };
}

/** For each coefficient, the chance of so wide a gap between the judge's two fits if the labelled rows are a random sample. */
export function shiftChances(estimates: ThreeEstimates, degreesOfFreedom = Infinity): number[] {
  const { values, variance } = gapOf(estimates);
  return variance.map((row, j) =>
    row[j] > 0 ? 2 * upperTail(Math.abs(values[j]) / Math.sqrt(row[j]), degreesOfFreedom) : 1,
  );
}
