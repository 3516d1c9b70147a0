// G-estimation of the paths from a dose to an outcome. Hines, sections 3.3 and 3.8.
import { cholesky } from '../../../numeric/cholesky';
import { applyRows, combineRows, invert, multiply, product, type Rows } from '../../../numeric/linear-algebra';
import { covariance, dot, mean, variance } from '../../../numeric/moments';
import type { Estimate } from '../../inference/estimate';
import { Unfit } from '../../regression/problem';
import { estimateFrom } from '../influence';
import { centred, interactionOf, less, type Paths, type Residuals, type View } from './residuals';

export interface PathFit {
  residuals: Residuals;
  /** With an interaction it comes fourth, and the second is the mediator's slope at the mean dose. */
  paths: Paths;
  /** Each path's influence values, (3.11). */
  influences: Rows;
}

/** A function of the paths, and its gradient. */
export interface PathEffect {
  at(paths: Paths): number;
  gradient(paths: Paths): number[];
}

export const EFFECTS = {
  indirect: { at: ([a, b]) => a * b, gradient: ([a, b]) => [b, a, 0] },
  direct: { at: (paths) => paths[2], gradient: () => [0, 0, 1] },
  total: { at: ([a, b, c]) => a * b + c, gradient: ([a, b]) => [b, a, 1] },
} satisfies Record<string, PathEffect>;

/** Zero when `share` of the total effect is indirect: the hypothesis H_α. */
export function shareContrast(share: number): PathEffect {
  return {
    at: ([a, b, c]) => (share - 1) * a * b + share * c,
    gradient: ([a, b]) => [(share - 1) * b, (share - 1) * a, share],
  };
}

export function onePath(place: number): PathEffect {
  return { at: (paths) => paths[place], gradient: (paths) => paths.map((_, j) => Number(j === place)) };
}

/** The shares of a variance that must be left unexplained. */
const LEAST_LEFT = { dose: 0.01, mediator: 0.001, outcome: 1e-12 };
const TOO_LITTLE_LEFT = {
  dose: 'The covariates all but decide the treatment (no overlap), so its effect cannot be told from theirs. Take any column that only restates the treatment out of --covariates.',
  mediator:
    'The treatment and the covariates all but decide the mediator, so its effect cannot be told from theirs. Name a --mediator that also varies by itself, or take its copies out of --covariates.',
  outcome:
    'The result is an exact function of the other columns, so there is no error to measure. Take any column that only restates the result out of --mediator and --covariates.',
};

function checkLeft({ data }: Residuals, role: keyof typeof LEAST_LEFT, errors: Float64Array): void {
  const whole = variance(data[role], data.weights);
  if (!(whole > 0 && variance(errors, data.weights) > LEAST_LEFT[role] * whole))
    throw new Unfit('collinear', TOO_LITTLE_LEFT[role]);
}

/** Inverts on a scale where the diagonal is 1, since the columns' units may differ by any factor. */
function inverted(matrix: Rows): Rows {
  const scaled = invert(matrix.map((row, i) => row.map((cell) => cell / row[i])));
  return scaled.map((row) => row.map((cell, j) => cell / matrix[j][j]));
}

function solve(residuals: Residuals, hasInteraction: boolean): PathFit {
  const { data, surprise, tilted, plain } = residuals;
  const { weights } = data;
  const average = (first: Float64Array, second: Float64Array) => dot(first, second) / first.length;
  checkLeft(residuals, 'dose', surprise);
  const pull = product(weights, surprise);
  const leverage = average(pull, tilted.dose);
  const first = average(pull, tilted.mediator) / leverage;
  const mediatorErrors = less(plain.mediator, [plain.dose], [first]);
  checkLeft(residuals, 'mediator', mediatorErrors);
  const firstInfluence = product(pull, less(tilted.mediator, [tilted.dose], [first])).map((own) => own / leverage);

  // Given the first path the other moments are linear. `factor` multiplies the mediator's error, where that is used.
  const byError = (factor: Float64Array) => ({ view: plain, factor, instrument: product(factor, mediatorErrors) });
  const moments: { view: View; instrument: Float64Array; factor?: Float64Array }[] = [
    byError(weights),
    { view: tilted, instrument: pull },
    ...(hasInteraction ? [byError(product(weights, centred(data.dose, weights)))] : []),
  ];
  const terms = moments.map(({ view }) => [view.mediator, view.dose, ...(hasInteraction ? [view.interaction()] : [])]);
  const inverse = inverted(
    moments.map(({ instrument }, k) => Float64Array.from(terms[k], (term) => average(instrument, term))),
  );
  const rest = applyRows(
    inverse,
    moments.map(({ instrument, view }) => average(instrument, view.outcome)),
  );
  const values = moments.map(({ view, instrument, factor }, k) => {
    const errors = less(view.outcome, terms[k], rest);
    checkLeft(residuals, 'outcome', errors);
    const carried = factor ? average(product(factor, plain.dose), errors) : 0;
    return less(product(instrument, errors), [firstInfluence], [carried]);
  });
  return { residuals, paths: [first, ...rest], influences: [firstInfluence, ...multiply(inverse, values)] };
}

export function gEstimate(residuals: Residuals): PathFit {
  return solve(residuals, false);
}

/** How much larger the variance is than the residuals show. */
export function inflationOf({ data, spent }: Residuals): number {
  const rows = data.weights.reduce((count, weight) => count + Number(weight > 0), 0);
  return rows / Math.max(1, rows - spent);
}

/** With the sandwich error, by the delta method: (3.12) for the indirect effect. */
export function effectOf({ residuals, paths, influences }: PathFit, effect: PathEffect): Estimate {
  const scale = Math.sqrt(inflationOf(residuals));
  const influence = combineRows(effect.gradient(paths), influences).map((own) => scale * own);
  return estimateFrom(effect.at(paths), influence, residuals.data.clusters);
}

/**
 * Lets the mediator's slope depend on the dose, by the fourth moment of section 3.8. Gives nothing when the data
 * cannot show that, as when the mediator is constant in one arm.
 */
export function withInteraction(residuals: Residuals) {
  const { dose, mediator, weights } = residuals.data;
  const columns = [dose, mediator, interactionOf(residuals.data)];
  const products = Float64Array.from(columns.flatMap((a) => columns.map((b) => covariance(a, b, weights))));
  if (cholesky(products, columns.length).at(-1) === 0) return undefined;
  const fit = solve(residuals, true);
  return {
    interaction: effectOf(fit, onePath(3)),
    /** The indirect effect while the dose's own path is held at `level`. */
    indirectAt(level: number): Estimate {
      const offset = level - mean(dose, weights);
      return effectOf(fit, {
        at: ([a, b, , d]) => a * (b + d * offset),
        gradient: ([a, b, , d]) => [b + d * offset, a, 0, a * offset],
      });
    },
  };
}
