// Targeted maximum likelihood: nudge the fits until the influence values average to nothing.
import { buildDesign } from '../../learners/design';
import { BINOMIAL, GAUSSIAN } from '../../learners/family';
import { fitGlm } from '../../learners/glm';
import { logit, sigmoid } from '../../numeric/distributions';
import { clamp, mean, variance } from '../../numeric/moments';
import type { Caution } from '../regression/problem';

const MOST_ROUNDS = 500;
const NEAREST_END = 1e-9;

export type Link = 'linear' | 'logistic';

const logOdds = (share: number) => logit(clamp(share, NEAREST_END, 1 - NEAREST_END));

/** Fitted values moved by `step` along `direction`: on the log-odds for a logistic link. */
export function nudged(fitted: Float64Array, direction: Float64Array, step: number, link: Link): Float64Array {
  return fitted.map((value, row) =>
    link === 'linear' ? value + step * direction[row] : sigmoid(logOdds(value) + step * direction[row]),
  );
}

/** The step for `nudged` that fits the response best: one coefficient with an offset, by Newton's method with halving. */
export function bestStep(fit: {
  response: Float64Array;
  fitted: Float64Array;
  direction: Float64Array;
  weights?: Float64Array;
  link: Link;
}): number {
  const { response, fitted, direction, weights = response.map(() => 1), link } = fit;
  const design = buildDesign(response.length, 1, (row, put) => put(0, direction[row]));
  const model =
    link === 'linear' ? { family: GAUSSIAN, offsets: fitted } : { family: BINOMIAL, offsets: fitted.map(logOdds) };
  return fitGlm(design, { ...model, response, weights }, { tolerance: 1e-14 }).coefficients[0];
}

function isSolved(influence: Float64Array): boolean {
  const size = influence.length;
  return Math.abs(mean(influence)) <= Math.sqrt(variance(influence) / size) / Math.log(size);
}

export interface Targeted<State> {
  state: State;
  rounds: number;
  /** Holds a warning if it did not converge. */
  cautions: Caution[];
}

/** Updates at least once, and until every uncentred influence has a mean that is small beside its standard error. */
export function target<State>(
  start: State,
  update: (state: State) => State,
  influences: (state: State) => Float64Array[],
): Targeted<State> {
  let state = start;
  for (let rounds = 1; rounds <= MOST_ROUNDS; rounds++) {
    state = update(state);
    if (influences(state).every(isSolved)) return { state, rounds, cautions: [] };
  }
  const message = `The targeted fit did not settle in ${MOST_ROUNDS} rounds, so its estimate may be biased. Compare it with another --method.`;
  return { state, rounds: MOST_ROUNDS, cautions: [{ level: 'warning', code: 'not-converged', message }] };
}

/** Maps an outcome's observed range to 0 to 1, where a logistic nudge keeps it. Fitted values stay a little inside. */
export function unitScale(outcome: Float64Array) {
  const low = outcome.reduce((a, b) => Math.min(a, b));
  const span = outcome.reduce((a, b) => Math.max(a, b)) - low || 1;
  return {
    low,
    span,
    response: outcome.map((value) => (value - low) / span),
    fitted: (values: Float64Array) => values.map((value) => clamp((value - low) / span, 1e-4, 1 - 1e-4)),
  };
}

/** The same for either link. Only a logistic one needs the fitted values to stay inside. */
export function scaleFor(outcome: Float64Array, link: Link): ReturnType<typeof unitScale> {
  const scale = unitScale(outcome);
  const { low, span } = scale;
  return link === 'logistic' ? scale : { ...scale, fitted: (values) => values.map((value) => (value - low) / span) };
}
