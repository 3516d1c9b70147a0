// The dose, the mediator and the outcome, less what the covariates account for.
import { addScaled, product } from '../../../numeric/linear-algebra';
import { mean } from '../../../numeric/moments';
import { wholeSample } from '../fold-by-fold';
import { crossFit, isFlag, LEARNERS, type Feature, type Fitting } from '../nuisance';

export interface Mediated {
  dose: Float64Array;
  mediator: Float64Array;
  outcome: Float64Array;
  covariates: Feature[];
  weights: Float64Array;
  clusters: Int32Array;
}

export interface View {
  dose: Float64Array;
  mediator: Float64Array;
  outcome: Float64Array;
  /** Of the centred dose times the centred mediator. Learnt when asked for. */
  interaction(): Float64Array;
}

export interface Residuals {
  data: Mediated;
  /** The dose less its expectation, X - h(Z). */
  surprise: Float64Array;
  /** For the two moments that the surprise multiplies. */
  tilted: View;
  /** For the moment of the mediator's and the outcome's errors. */
  plain: View;
  /** Coefficients fitted to these same rows, which make the residuals too small. */
  spent: number;
}

/** Dose to mediator, mediator to outcome, and dose straight to outcome: β₁, β₂ and β₃. */
export type Paths = number[];

export function centred(values: Float64Array, weights: Float64Array): Float64Array {
  const centre = mean(values, weights);
  return values.map((value) => value - centre);
}

export function interactionOf({ dose, mediator, weights }: Mediated): Float64Array {
  return product(centred(dose, weights), centred(mediator, weights));
}

/** `values` less each of the columns times its coefficient. */
export function less(values: Float64Array, columns: Float64Array[], coefficients: ArrayLike<number>): Float64Array {
  const rest = values.slice();
  columns.forEach((column, j) => addScaled(rest, column, -coefficients[j]));
  return rest;
}

function residualiser(fitting: Fitting, features: Feature[], weights: Float64Array) {
  return (response: Float64Array, link: 'linear' | 'logistic' = 'linear') =>
    less(response, [crossFit(fitting, { features, response, weights, link }).predict()], [1]);
}

/**
 * Main-effect models with the bias-reduced fits of (3.14) to (3.16), which need no iteration. A linear model of the
 * dose makes the G-estimate that of least squares.
 */
export function linearResiduals(data: Mediated, link: 'linear' | 'logistic' = linkOf(data)): Residuals {
  const { dose, mediator, outcome, covariates, weights, clusters } = data;
  const fitting = { learner: LEARNERS.glm, folds: wholeSample(dose.length), clusters };
  const viewBy = (own: Float64Array): View => {
    const residual = residualiser(fitting, covariates, own);
    const interaction = () => residual(interactionOf(data));
    return { dose: residual(dose), mediator: residual(mediator), outcome: residual(outcome), interaction };
  };
  const plain = viewBy(weights);
  const spent = covariates.reduce((total, { levels = 2 }) => total + levels - 1, 3);
  if (link === 'linear') return { data, surprise: plain.dose, tilted: plain, plain, spent };
  const surprise = residualiser(fitting, covariates, weights)(dose, link);
  const curvatures = surprise.map((gap, row) => weights[row] * Math.abs(gap) * (1 - Math.abs(gap)));
  return { data, surprise, tilted: viewBy(curvatures), plain, spent };
}

function linkOf({ dose }: Mediated) {
  return isFlag(dose) ? 'logistic' : 'linear';
}

/**
 * Out-of-fold residuals. The `rough` paths are taken out before learning and put back after, so that each model has
 * only its own part to find, and the error of one is harmless while the other two are right.
 */
export function learntResiduals(
  fitting: Fitting,
  data: Mediated,
  supplied: Partial<Record<'dose' | 'mediator' | 'outcome', Float64Array>> = {},
): (rough: Paths) => Residuals {
  const residual = residualiser(fitting, data.covariates, data.weights);
  const gapOf = (role: keyof typeof supplied, learn: () => Float64Array) =>
    supplied[role] ? less(data[role], [supplied[role]], [1]) : learn();
  const around = (response: Float64Array, causes: Float64Array[], gaps: Float64Array[], paths: number[]) =>
    less(
      residual(less(response, causes, paths)),
      gaps,
      paths.map((path) => -path),
    );
  const dose = gapOf('dose', () => residual(data.dose, linkOf(data)));
  let interaction: Float64Array | undefined;
  return (rough) => {
    const mediator = gapOf('mediator', () => around(data.mediator, [data.dose], [dose], rough.slice(0, 1)));
    const outcome = gapOf('outcome', () =>
      around(data.outcome, [data.mediator, data.dose], [mediator, dose], rough.slice(1)),
    );
    const view = { dose, mediator, outcome, interaction: () => (interaction ??= residual(interactionOf(data))) };
    return { data, surprise: dose, tilted: view, plain: view, spent: 0 };
  };
}
