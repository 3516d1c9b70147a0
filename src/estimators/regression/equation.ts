// Estimating equations: what is estimated, apart from how labels and judges are combined.
import { cholesky, invertFactored, solveFactored } from '../../numeric/cholesky';
import { addScaled, product, zeros, type Rows } from '../../numeric/linear-algebra';
import { dot } from '../../numeric/moments';
import { DenseDesign } from './dense';
import { Unfit, type View } from './problem';

/** Anything that turns weighted rows into numbers. Rows of weight 0 do not count. Throws `Unfit`. */
export interface Estimator {
  width: number;
  fit(view: View, weights: Float64Array, start?: Float64Array): Float64Array;
  /**
   * How much each row tells of its linear predictor, where that differs by row: a sure pass tells little. `block` numbers
   * the predictors, where there is one for each class.
   */
  information?(view: View, theta: Float64Array, block: number): Float64Array;
}

/** An estimator that sets a weighted sum of each row's score, the gradient of its loss, to zero. */
export interface Equation extends Estimator {
  /** Adds `factor` times one row's score to `target`. */
  addScore(view: View, row: number, theta: Float64Array, factor: number, target: Float64Array): void;
  /**
   * A short cut for a dense design, where each row's score is a multiple of that row: the multiples, times the weights.
   * The equation's next call writes over them.
   */
  residuals?(design: DenseDesign, response: Float64Array, weights: Float64Array, theta: Float64Array): Float64Array;
  /** The weighted sum of the scores' derivatives, flat and symmetric. Weights may be negative. */
  curvature(view: View, weights: Float64Array, theta: Float64Array): Float64Array;
  /** Where to begin, if not at zero. */
  start?(view: View, weights: Float64Array): Float64Array;
  /** The largest linear predictor, for models that run off to infinity when a covariate decides the label. */
  extreme?(view: View, weights: Float64Array, theta: Float64Array): number;
}

/** Rows of one view that enter an equation, some perhaps with negative weights. */
export interface Part {
  view: View;
  weights: Float64Array;
}

const MOST_STEPS = 100;
export const LARGE_TABLE = 20_000;
/** Past these log-odds or this log-rate, a fit that is still moving is running off to infinity. */
const RUNAWAY = 18;

export function isEquation(estimator: Estimator): estimator is Equation {
  return 'addScore' in estimator;
}

/** The weighted scores as multiples of a dense design's rows, where they are that. */
export function denseScores(equation: Equation, { view: { design, response }, weights }: Part, theta: Float64Array) {
  if (!(design instanceof DenseDesign && equation.residuals)) return undefined;
  return { design, residuals: equation.residuals(design, response, weights, theta) };
}

export function totalScore(equation: Equation, parts: Part[], theta: Float64Array): Float64Array {
  const total = new Float64Array(equation.width);
  for (const part of parts) {
    const { view, weights } = part;
    const dense = denseScores(equation, part, theta);
    if (dense) addScaled(total, dense.design.total(dense.residuals), 1);
    else
      for (let row = 0; row < weights.length; row++)
        if (weights[row] !== 0) equation.addScore(view, row, theta, weights[row], total);
  }
  return total;
}

export function totalCurvature(equation: Equation, parts: Part[], theta: Float64Array): Float64Array {
  const total = new Float64Array(equation.width ** 2);
  for (const { view, weights } of parts) addScaled(total, equation.curvature(view, weights, theta), 1);
  return total;
}

function isFull(factor: Float64Array, width: number): boolean {
  for (let j = 0; j < width; j++) if (!(factor[j * (width + 1)] > 0)) return false;
  return true;
}

export const collinear = () =>
  new Unfit(
    'collinear',
    'The labelled rows cannot tell the covariates apart: they are collinear there. Drop one, or label more rows.',
  );

const separation = () =>
  new Unfit(
    'separation',
    'The covariates decide the label without exception (separation), so the fit runs off to infinity. Label more rows, drop or merge that covariate, or use --family linear.',
  );

/** Newton's method, with steps halved until the score shrinks. That needs no loss, so any gradient will do. */
export function solve(
  equation: Equation,
  parts: Part[],
  start: Float64Array = new Float64Array(equation.width),
): Float64Array {
  const { width } = equation;
  const ranAway = (theta: Float64Array) =>
    parts.some(({ view, weights }) => (equation.extreme?.(view, weights, theta) ?? 0) > RUNAWAY);
  let [theta, score] = [start, totalScore(equation, parts, start)];
  let kept: Float64Array | undefined;
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const factor = kept ?? cholesky(totalCurvature(equation, parts, theta), width);
    if (!isFull(factor, width)) {
      if (steps === 0) throw collinear();
      break;
    }
    const step = solveFactored(factor, score);
    const moved = (size: number, from = theta) => from.map((value, j) => value - size * step[j]);
    // Under separation the score fades while the steps stay long, so the steps decide.
    if (step.every((size, j) => Math.abs(size) <= 1e-7 * (Math.abs(theta[j]) + 1e-3 / factor[j * (width + 1)]))) {
      if (dot(step, score) === 0 && ranAway(theta)) break;
      return moved(1);
    }
    const distance = (other: Float64Array) => dot(other, solveFactored(factor, other));
    const before = distance(score);
    let size = 1;
    while (size > 1e-8 && !(distance((score = totalScore(equation, parts, moved(size)))) < before)) size /= 2;
    if (size <= 1e-8) {
      if (before < 1e-20 && !ranAway(theta)) return theta;
      break;
    }
    theta = moved(size);
    // On a large table the curvature is the dear part, so it is kept while it still shrinks the score fivefold.
    kept = parts[0].weights.length > LARGE_TABLE && distance(score) < before / 25 ? factor : undefined;
    if (steps > RUNAWAY && before < 1e-10 && ranAway(theta)) break;
  }
  if (ranAway(theta)) throw separation();
  throw new Unfit(
    'no-convergence',
    'The fit did not converge. Label more rows, use fewer covariates, or use --family linear.',
  );
}

/** An equation whose `fit` is `solve`. */
export function equationOf(definition: Omit<Equation, 'fit'>): Equation {
  const equation: Equation = {
    ...definition,
    fit: (view, weights, start) => solve(equation, [{ view, weights }], start ?? definition.start?.(view, weights)),
  };
  return equation;
}

export function inverseOf(curvature: Float64Array, width: number): Rows {
  const factor = cholesky(curvature, width);
  if (!isFull(factor, width)) throw collinear();
  return invertFactored(factor, width);
}

/** `sign` on the rows that count, and otherwise 0. */
function marked(view: View, sign: number, counts?: ArrayLike<number>): Part {
  const weights = new Float64Array(view.response.length).fill(sign);
  if (counts) for (let row = 0; row < weights.length; row++) if (counts[row] === 0) weights[row] = 0;
  return { view, weights };
}

/** Each row's score, as columns. Rows that do not `count` get 0. */
export function scoresOf(equation: Equation, view: View, theta: Float64Array, counts?: ArrayLike<number>): Rows {
  const { width } = equation;
  const dense = denseScores(equation, marked(view, 1, counts), theta);
  if (dense) return dense.design.byColumn.map((column) => product(column, dense.residuals));
  const [scores, score] = [zeros(width, view.response.length), new Float64Array(width)];
  for (let row = 0; row < view.response.length; row++) {
    if (counts && counts[row] === 0) continue;
    equation.addScore(view, row, theta, 1, score);
    for (let j = 0; j < width; j++) {
      scores[j][row] = score[j];
      score[j] = 0;
    }
  }
  return scores;
}

/**
 * For each coefficient, how far each row's score alone would move it: minus `bread` times the score. Rows that do not
 * `count` get 0.
 */
export function pulls(
  equation: Equation,
  view: View,
  theta: Float64Array,
  bread: Rows,
  counts?: ArrayLike<number>,
): Rows {
  const { width } = equation;
  const dense = denseScores(equation, marked(view, -1, counts), theta);
  if (dense) return bread.map((line) => product(dense.design.times(line), dense.residuals));
  const [result, score] = [zeros(width, view.response.length), new Float64Array(width)];
  for (let row = 0; row < view.response.length; row++) {
    if (counts && counts[row] === 0) continue;
    for (let j = 0; j < width; j++) score[j] = 0;
    equation.addScore(view, row, theta, -1, score);
    for (let j = 0; j < width; j++) {
      const line = bread[j];
      let total = 0;
      for (let k = 0; k < width; k++) total += line[k] * score[k];
      result[j][row] = total;
    }
  }
  return result;
}
