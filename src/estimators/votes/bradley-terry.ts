import { crossProducts, forEachEntry, quadraticForm, rowTimes, type Design } from '../../learners/design';
import { BINOMIAL } from '../../learners/family';
import { fitGlm, linearPredictors } from '../../learners/glm';
import { cholesky, invertFactored } from '../../numeric/cholesky';
import { logit, sigmoid } from '../../numeric/distributions';
import { addScaled, multiply, type Rows } from '../../numeric/linear-algebra';
import { Sandwich, type Joint } from '../inference/joint';
import { impliedBy, type Score } from './scores';
import { contestDesign, isLabelled, rowMasses, type Votes } from './votes';

/** Imaginary votes a model that count towards the variance, so that a few votes that all agree do not look certain. */
const DOUBTING_VOTES = 2;
const MOST_LEVERAGE = 0.75;

/** What the judges add: each row's predicted credit for the first seat, and its chance of a human vote. */
export interface JudgeHelp {
  predictions: Float64Array;
  chances: Float64Array;
}

export interface StrengthOptions {
  score: Score;
  /** Whether to allow for small samples. Without it this is the plain maximum-likelihood fit and its sandwich. */
  careful: boolean;
  /** Columns besides the models', such as the seat and the answers' lengths. */
  others: Float64Array[];
  help?: JudgeHelp;
}

interface Regression {
  coefficients: Float64Array;
  fitted: Float64Array;
  /** Of the information matrix. */
  inverse: Rows;
  /** The rows' weights, and the inverse of the design's cross-products under them, which the leverages come from. */
  weights: Float64Array;
  spread: Rows;
  leverages: Float64Array;
}

/**
 * A logistic regression. With `steady`, one imaginary tie for each parameter is spread over the rows by their leverage,
 * much as Firth's correction does. That keeps an unbeaten model finite.
 */
function regress(
  design: Design,
  response: Float64Array,
  weights: Float64Array,
  steady: boolean,
  offsets?: Float64Array,
): Regression {
  const spread = invertFactored(cholesky(crossProducts(design, weights), design.width), design.width);
  const leverages = weights.map((weight, row) => (weight > 0 ? weight * quadraticForm(design, row, spread) : 0));
  const extra = (row: number) => (steady ? leverages[row] : 0);
  const task = {
    family: BINOMIAL,
    offsets,
    response: response.map((credit, row) => (credit + extra(row) / 2) / (1 + extra(row))),
    weights: weights.map((weight, row) => weight * (1 + extra(row))),
  };
  const { coefficients, factor } = fitGlm(design, task);
  const fitted = linearPredictors(design, coefficients, offsets).map(sigmoid);
  return { coefficients, fitted, weights, spread, leverages, inverse: invertFactored(factor, design.width) };
}

/**
 * The share of a cluster's own error that it hides, by pulling the fit towards itself: its leverage in the direction
 * of that error. For a single row this is the row's leverage.
 */
function hiddenShare(design: Design, fit: Regression, [from, to]: number[], errorOf: (row: number) => number): number {
  if (to - from === 1) return fit.leverages[from];
  const pull = new Map<number, number>();
  for (let row = from; row < to; row++) {
    const error = fit.weights[row] * errorOf(row);
    if (error !== 0)
      forEachEntry(design, row, (column, value) => pull.set(column, (pull.get(column) ?? 0) + value * error));
  }
  const moved = new Float64Array(design.width);
  pull.forEach((error, column) => addScaled(moved, fit.spread[column], error));
  let [own, whole] = [0, 0];
  for (let row = from; row < to; row++) own += fit.weights[row] * rowTimes(design, row, moved) ** 2;
  pull.forEach((error, column) => (whole += error * moved[column]));
  return whole > 0 ? own / whole : 0;
}

/**
 * Bradley-Terry strengths, with each pair weighted by how often it was played: DMLRank's restricted estimator for votes
 * with no context. The values are the score's, and then the other columns' coefficients.
 *
 * With a judge's help it solves the equations of the pseudo-votes m + (labelled / p)(y - m). Those can lie outside 0 to
 * 1, where there may be no solution. So m is first tilted until the human votes' residuals vanish, and then used as is.
 */
export function fitStrengths(votes: Votes, { score, careful, others, help }: StrengthOptions): Joint {
  const { modelCount, clusters, credits } = votes;
  const design = contestDesign(votes, others);
  const { width, rowCount } = design;
  const stakes = credits[0].map((credit, row) => (isLabelled(votes, row) ? credit + credits[1][row] : Number(!!help)));
  const shares = credits[0].map((credit, row) => credit / stakes[row] || 0);
  const weights = rowMasses(votes, help?.chances).map((mass, row) => mass * stakes[row]);
  const reach = stakes.map((_, row) => (isLabelled(votes, row) ? 1 / (help?.chances[row] ?? 1) : 0));
  const standIns = weights.map((weight, row) => weight * Math.max(0, reach[row] - 1));
  // After several rounds a vote can stand for less than its own row, and the prediction then makes up the rest.
  const guessed = reach.map((rows) => Math.max(0, 1 - rows));
  const tilt = help && regress(design, shares, standIns, true, help.predictions.map(logit));
  const response = tilt ? shares.map((share, row) => share + guessed[row] * (tilt.fitted[row] - share)) : shares;
  const main = regress(design, response, weights, careful);

  const implied = impliedBy(score, main.coefficients.subarray(0, modelCount));
  const report = (coefficients: Float64Array, scores: Float64Array) =>
    Float64Array.of(...scores, ...coefficients.subarray(modelCount));
  const effects: Rows = main.inverse.map((row) => report(row, implied.shift(row.subarray(0, modelCount))));
  if (tilt) {
    const flat = crossProducts(
      design,
      tilt.fitted.map((chance, row) => weights[row] * guessed[row] * chance * (1 - chance)),
    );
    const unlabelled = main.inverse.map((_, i) => flat.subarray(i * width, (i + 1) * width));
    effects.push(...multiply(multiply(tilt.inverse, unlabelled), effects));
  }

  const sandwich = new Sandwich(effects);
  const parts = [{ fit: main, offset: 0 }, ...(tilt ? [{ fit: tilt, offset: width }] : [])];
  const addError = ({ fit, offset }: (typeof parts)[number], row: number, error: number) => {
    const scaled = fit.weights[row] * error;
    if (scaled !== 0) forEachEntry(design, row, (column, value) => sandwich.add(offset + column, value * scaled));
  };
  for (let from = 0, to = 1; from < rowCount; from = to++) {
    while (clusters[to] === clusters[from]) to++;
    for (const part of parts) {
      const errorOf = (row: number) => response[row] - part.fit.fitted[row];
      const hidden = careful ? Math.min(MOST_LEVERAGE, hiddenShare(design, part.fit, [from, to], errorOf)) : 0;
      for (let row = from; row < to; row++) addError(part, row, errorOf(row) / Math.sqrt(1 - hidden));
    }
    sandwich.close();
  }
  for (let row = 0; careful && row < rowCount; row++) {
    if (!isLabelled(votes, row)) continue;
    for (const part of parts) {
      const { fitted, leverages } = part.fit;
      addError(part, row, Math.sqrt(DOUBTING_VOTES * leverages[row] * (0.25 + (fitted[row] - 0.5) ** 2)));
    }
    sandwich.close(true);
  }
  return sandwich.finish(report(main.coefficients, implied.values), careful);
}
