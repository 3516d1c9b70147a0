import { cholesky, logDeterminant, solveFactored } from '../numeric/cholesky';
import { dot } from '../numeric/moments';
import { addRow, crossProducts, rowTimes, type Design } from './design';
import type { Task } from './family';

export interface GlmFit {
  coefficients: Float64Array;
  /** The Cholesky factor of the penalised information matrix. */
  factor: Float64Array;
  /** The penalised loss. */
  loss: number;
}

interface GlmOptions {
  /** Each coefficient's ridge penalty: the precision of a normal prior around zero. */
  penalties?: Float64Array;
  start?: Float64Array;
  /** Stop when a step would lower the loss by less than this. */
  tolerance?: number;
}

const MOST_STEPS = 60;

function penalisedLoss(design: Design, task: Task, penalties: Float64Array, coefficients: Float64Array): number {
  const { family, response, weights, offsets } = task;
  let loss = penalties.reduce((total, penalty, j) => total + (penalty * coefficients[j] ** 2) / 2, 0);
  for (let row = 0; row < design.rowCount; row++) {
    if (weights[row] === 0) continue;
    loss += weights[row] * family.loss(rowTimes(design, row, coefficients) + (offsets?.[row] ?? 0), response[row]);
  }
  return loss;
}

/** A ridge-penalised generalised linear model, by Newton's method. A column that repeats others keeps its start. */
export function fitGlm(design: Design, task: Task, options: GlmOptions = {}): GlmFit {
  const { rowCount, width } = design;
  const { family, response, weights, offsets } = task;
  const { penalties = new Float64Array(width), start = new Float64Array(width), tolerance = 1e-16 } = options;
  const curvatures = new Float64Array(rowCount);
  let [coefficients, loss] = [start, penalisedLoss(design, task, penalties, start)];
  for (let steps = 0; ; steps++) {
    const slope = coefficients.map((value, j) => -penalties[j] * value);
    for (let row = 0; row < rowCount; row++) {
      if (weights[row] === 0) continue;
      const fitted = family.mean(rowTimes(design, row, coefficients) + (offsets?.[row] ?? 0));
      curvatures[row] = weights[row] * family.variance(fitted);
      addRow(design, row, weights[row] * (response[row] - fitted), slope);
    }
    const information = crossProducts(design, curvatures);
    penalties.forEach((penalty, j) => (information[j * width + j] += penalty));
    const factor = cholesky(information, width);
    const step = solveFactored(factor, slope);
    if (!(dot(step, slope) / 2 > tolerance) || steps === MOST_STEPS) return { coefficients, factor, loss };
    const [from, ceiling] = [coefficients, loss + 1e-12 * Math.abs(loss)];
    for (let size = 1; size > 1e-9; size /= 2) {
      coefficients = from.map((value, j) => value + size * step[j]);
      loss = penalisedLoss(design, task, penalties, coefficients);
      if (loss <= ceiling) break;
    }
  }
}

/** Good enough for a prediction. */
export const ROUGH = 1e-3;

/**
 * Tries each set of penalties, strongest first, and keeps the one with the best marginal likelihood (by Laplace's
 * approximation). That needs no refitting on folds. It stops as soon as weaker penalties do worse.
 */
export function fitTunedGlm(design: Design, task: Task, candidates: Float64Array[]) {
  let best: (GlmFit & { penalties: Float64Array; cost: number }) | undefined;
  for (const penalties of candidates) {
    const fit = fitGlm(design, task, { penalties, start: best?.coefficients, tolerance: ROUGH });
    const priorSize = penalties.reduce((total, penalty) => total + Math.log(penalty), 0);
    const cost = fit.loss + (logDeterminant(fit.factor, design.width) - priorSize) / 2;
    if (best && !(cost < best.cost)) break;
    best = { ...fit, penalties, cost };
  }
  if (!best) throw new RangeError('There must be a set of penalties to try.');
  return best;
}

/** The linear predictor of every row. */
export function linearPredictors(design: Design, coefficients: Float64Array, offsets?: Float64Array): Float64Array {
  const predictors = new Float64Array(design.rowCount);
  for (let row = 0; row < design.rowCount; row++)
    predictors[row] = rowTimes(design, row, coefficients) + (offsets?.[row] ?? 0);
  return predictors;
}
