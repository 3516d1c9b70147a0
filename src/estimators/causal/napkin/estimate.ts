// One arm's mean outcome under the napkin graph, as a ratio of two adjusted means.
import { combineRows } from '../../../numeric/linear-algebra';
import { clamp, dot, mean } from '../../../numeric/moments';
import type { Estimate } from '../../inference/estimate';
import { Unfit, type Caution } from '../../regression/problem';
import { estimateFrom, ratioOf } from '../influence';
import type { Pivot } from '../pivots';
import { bestStep, nudged, scaleFor, target, type Link } from '../targeting';
import type { ArmFit } from './learn';

export interface Setting {
  outcome: Float64Array;
  clusters: Int32Array;
  pivot: Pivot;
  /** The least that a fitted denominator may be. */
  least: number;
  link: Link;
}

export type NapkinEstimator = (fit: ArmFit, setting: Setting) => { estimate: Estimate; cautions?: Caution[] };

const filled = (like: Float64Array, value: number) => new Float64Array(like.length).fill(value);

/** κ₂ at each node: the arm's share of rows, had the trapdoor been held there. At a level it is doubly robust. */
export function armShares({ isArm, chances }: ArmFit, { nodes, pulls }: Pivot): number[] {
  const shares = chances.map((own) =>
    mean(nodes.length > 1 ? own : own.map((chance, row) => chance + pulls[row] * (isArm[row] - chance))),
  );
  if (shares.every((share) => share > 0)) return shares;
  throw new Unfit(
    'no-denominator',
    'With the trapdoor held fixed, one arm is estimated to get no rows, so its mean cannot be found. Hold it elsewhere with --trapdoor-levels or --trapdoor-range, or log more rows of that arm.',
  );
}

/** The fits at every node, and at each row's own value of the trapdoor. */
function spread(fit: ArmFit, { pivot, least }: Setting) {
  const { isArm, chances, means, conditional } = fit;
  const floored = (column: Float64Array) => column.map((share) => Math.max(share, least));
  const shares = conditional?.shares.map(floored) ?? armShares(fit, pivot).map((share) => filled(isArm, share));
  const ratios = conditional?.ratios ?? means.map((own, k) => filled(isArm, mean(own, chances[k])));
  const own = {
    chances: pivot.own(chances).map((chance) => clamp(chance, 0, 1)),
    means: pivot.own(means),
    shares: pivot.nodes.length > 1 ? floored(pivot.own(shares)) : shares[0],
    ratios: pivot.own(ratios),
  };
  const integral = (term: (k: number, row: number) => number) =>
    combineRows(
      pivot.masses,
      shares.map((column, k) => column.map((_, row) => term(k, row))),
    );
  return { shares, ratios, own, integral };
}

/** The influence function (5 and 59) as `residuals - shift × slopes`, were every ratio moved by `shift`. */
function equation(fit: ArmFit, setting: Setting) {
  const { isArm, chances, means } = fit;
  const { shares, ratios, own, integral } = spread(fit, setting);
  const pulls = setting.pivot.pulls.map((pull, row) => pull / own.shares[row]);
  const upstream = integral((k, row) => (chances[k][row] * (means[k][row] - ratios[k][row])) / shares[k][row]);
  const mass = integral((k, row) => chances[k][row] / shares[k][row]);
  const errorOf = (row: number) =>
    isArm[row] * (setting.outcome[row] - own.ratios[row]) - own.chances[row] * (own.means[row] - own.ratios[row]);
  return {
    plugIn: integral((k, row) => ratios[k][row]),
    residuals: pulls.map((pull, row) => pull * errorOf(row) + upstream[row]),
    slopes: pulls.map((pull, row) => pull * (isArm[row] - own.chances[row]) + mass[row]),
    upstreamShift: mean(upstream) / mean(mass),
  };
}

/** Equations 3 and 4. */
export function plugInMean(fit: ArmFit, setting: Setting): number {
  return mean(equation(fit, setting).plugIn);
}

/** Equations 8 and 9. The influence values are read at the corrected estimate, since the plug-in may be biased. */
export const oneStepMean: NapkinEstimator = (fit, setting) => {
  const { plugIn, residuals, slopes } = equation(fit, setting);
  const shift = mean(residuals);
  const influence = residuals.map((own, row) => own + plugIn[row] - (fit.conditional ? 0 : shift * slopes[row]));
  return { estimate: estimateFrom(mean(plugIn) + shift, influence, setting.clusters) };
};

/** Equations 6 and 7. With confounders it is the one-step estimator. */
export const equationMean: NapkinEstimator = (fit, setting) => {
  if (fit.conditional) return oneStepMean(fit, setting);
  const { isArm, chances, means } = fit;
  const { shares, own, integral } = spread(fit, setting);
  const totals = integral((k, row) => (chances[k][row] * means[k][row]) / shares[k][row]);
  const numerators = setting.pivot.pulls.map(
    (pull, row) =>
      (pull * (isArm[row] * setting.outcome[row] - own.chances[row] * own.means[row])) / own.shares[row] + totals[row],
  );
  return { estimate: ratioOf(numerators, equation(fit, setting).slopes, setting.clusters) };
};

function updateMeans(fit: ArmFit, setting: Setting): ArmFit {
  const { outcome, pivot, link } = setting;
  const { own } = spread(fit, setting);
  const direction = filled(outcome, 1);
  const weights = pivot.pulls.map((pull, row) => (pull * fit.isArm[row]) / own.shares[row]);
  const step = bestStep({ response: outcome, fitted: own.means, direction, weights, link });
  return { ...fit, means: fit.means.map((column) => nudged(column, direction, step, link)) };
}

function updateChances(fit: ArmFit, setting: Setting): ArmFit {
  const { pivot } = setting;
  const { shares, ratios, own } = spread(fit, setting);
  const directions = fit.means.map((column, k) =>
    column.map((value, row) => (value - ratios[k][row]) / shares[k][row]),
  );
  const direction = pivot.own(directions);
  // Where the means do not vary, rounding error is all that is left to fit.
  if (dot(direction, direction) < 1e-18 * direction.length) return fit;
  const step = bestStep({
    response: fit.isArm,
    fitted: own.chances,
    direction,
    weights: pivot.pulls,
    link: 'logistic',
  });
  return { ...fit, chances: fit.chances.map((column, k) => nudged(column, directions[k], step, 'logistic')) };
}

function updateRatios(fit: ArmFit, setting: Setting): ArmFit {
  if (!fit.conditional) return fit;
  const { upstreamShift } = equation(fit, setting);
  const ratios = fit.conditional.ratios.map((column) => column.map((own) => own + upstreamShift));
  return { ...fit, conditional: { ...fit.conditional, ratios } };
}

/** Algorithms 1 and 2, with Appendix C's step for confounders and D.2's for bounded outcomes. */
export const targetedMean: NapkinEstimator = (fit, given) => {
  const { low, span, response, fitted } = scaleFor(given.outcome, given.link);
  const setting = { ...given, outcome: response };
  const conditional = fit.conditional && { ...fit.conditional, ratios: fit.conditional.ratios.map(fitted) };
  const { state, cautions } = target<ArmFit>(
    { ...fit, means: fit.means.map(fitted), conditional },
    (own) => updateRatios(updateChances(updateMeans(own, setting), setting), setting),
    (own) => [equation(own, setting).residuals],
  );
  const { plugIn, residuals } = equation(state, setting);
  const influence = residuals.map((own, row) => span * (own + plugIn[row]));
  return { estimate: estimateFrom(low + span * mean(plugIn), influence, given.clusters), cautions };
};
