// The mean outcome had the mediators followed one arm, over all rows (ψ) or over the other arm's (β).
import { clamp, dot, mean, sum } from '../../../numeric/moments';
import type { Estimate } from '../../inference/estimate';
import type { Caution } from '../../regression/problem';
import { estimateFrom, ratioOf } from '../influence';
import { blend } from '../pooling';
import { bestStep, nudged, scaleFor, target, type Link } from '../targeting';
import { averagesOver, chanceOf, type Imposed } from './learn';

export type FrontDoorEstimand = 'ate' | 'att' | 'atc';
export type FrontDoorMethod = 'tmle' | 'tmle-shortcut' | 'one-step';

export interface Observed {
  treated: Float64Array;
  outcome: Float64Array;
  clusters: Int32Array;
  link: Link;
}

/** `arms` are those whose rows are averaged over. */
type Setting = Observed & { arms: number[] };

/** The arms that each estimand has to impose. */
export const IMPOSED: Record<FrontDoorEstimand, number[]> = { ate: [0, 1], att: [0], atc: [1] };

const MOST_HALVINGS = 30;
/** Keeps targeting from undoing the clipping altogether. */
const NEAREST_END = 1e-4;

const membersOf = ({ treated, arms }: Setting) => treated.map((own) => Number(arms.includes(own)));

/** How many rows of arm `own` one row of the imposed arm stands for. */
const standsFor = ({ arm, chances }: Imposed, own: number, row: number) =>
  chanceOf(own, chances[row]) / chanceOf(arm, chances[row]);

function outcomeWeights({ arm, ratios }: Imposed, { treated, arms }: Setting): Float64Array {
  return treated.map((own, row) => (!arms.includes(own) ? 0 : own === arm ? 1 : ratios[row]));
}

/** The paper's (ξ − θ)/π: how far these means lie above their averages. */
function surprises(fit: Imposed, { arms }: Setting, means: Float64Array[]): Float64Array {
  const total = new Float64Array(fit.chances.length);
  for (const own of arms)
    for (let row = 0; row < total.length; row++)
      total[row] += standsFor(fit, own, row) * (means[own][row] - fit.averages[own][row]);
  return total;
}

/** The outcome's and the mediators' terms of the influence function (17 and 20). */
function corrections(fit: Imposed, setting: Setting): Float64Array {
  const { treated, outcome } = setting;
  const mediated = surprises(fit, setting, fit.means);
  return outcomeWeights(fit, setting).map(
    (weight, row) =>
      weight * (outcome[row] - fit.means[treated[row]][row]) + (treated[row] === fit.arm ? mediated[row] : 0),
  );
}

const ownAverages = ({ averages }: Imposed, { treated }: Setting) => treated.map((own, row) => averages[own][row]);

function oneStep(fit: Imposed, setting: Setting): Estimate {
  const [members, averages] = [membersOf(setting), ownAverages(fit, setting)];
  const scores = corrections(fit, setting).map((own, row) => own + members[row] * averages[row]);
  return ratioOf(scores, members, setting.clusters);
}

function updateMeans(fit: Imposed, setting: Setting): Imposed {
  const { treated, outcome, link } = setting;
  const direction = outcome.map(() => 1);
  const fitted = treated.map((own, row) => fit.means[own][row]);
  const step = bestStep({ response: outcome, fitted, direction, weights: outcomeWeights(fit, setting), link });
  const moved = (columns: Float64Array[]) => columns.map((column) => nudged(column, direction, step, link));
  const grid = fit.grid?.map(({ masses, means }) => ({ masses, means: moved(means) }));
  return { ...fit, means: moved(fit.means), grid, averages: grid ? averagesOver(grid) : moved(fit.averages) };
}

/** Without a density, the averages are moved directly (23). */
function updateAverages(fit: Imposed, { treated, arms, link }: Setting): Imposed {
  const direction = treated.map(() => 1);
  const averages = fit.averages.map((fitted, own) => {
    if (!arms.includes(own)) return fitted;
    const weights = treated.map((arm, row) => (arm === fit.arm ? standsFor(fit, own, row) : 0));
    return nudged(fitted, direction, bestStep({ response: fit.means[own], fitted, direction, weights, link }), link);
  });
  return { ...fit, averages };
}

/** One Newton step, with halving, along the exponential tilt (45). For two levels that is the logistic model (7). */
function updateDensity(fit: Imposed, setting: Setting): Imposed {
  const { grid } = fit;
  if (!grid) return updateAverages(fit, setting);
  const isArm = setting.treated.map((own) => Number(own === fit.arm));
  const seen = surprises(fit, setting, fit.means);
  const directions = grid.map(({ means }) => surprises(fit, setting, means));
  const expected = (term: (direction: number) => number) =>
    seen.map((_, row) => grid.reduce((total, { masses }, k) => total + masses[row] * term(directions[k][row]), 0));
  const information = dot(
    isArm,
    expected((direction) => direction ** 2),
  );
  if (!(information > 1e-18 * seen.length)) return fit;
  for (let step = dot(isArm, seen) / information, halvings = 0; halvings < MOST_HALVINGS; step /= 2, halvings++) {
    const totals = expected((direction) => Math.exp(step * direction));
    if (!(sum(totals.map((total, row) => isArm[row] * (step * seen[row] - Math.log(total)))) >= 0)) continue;
    const tilted = (values: Float64Array, direction: Float64Array) =>
      values.map((value, row) => (value * Math.exp(step * direction[row])) / totals[row]);
    const moved = grid.map(({ masses, means }, k) => ({ means, masses: tilted(masses, directions[k]) }));
    return { ...fit, grid: moved, averages: averagesOver(moved), ratios: tilted(fit.ratios, seen) };
  }
  return fit;
}

function updateChances(fit: Imposed, { treated }: Setting): Imposed {
  const direction = fit.averages[1].map((own, row) => own - fit.averages[0][row]);
  if (dot(direction, direction) < 1e-18 * direction.length) return fit;
  const step = bestStep({ response: treated, fitted: fit.chances, direction, link: 'logistic' });
  const chances = nudged(fit.chances, direction, step, 'logistic');
  return { ...fit, chances: chances.map((chance) => clamp(chance, NEAREST_END, 1 - NEAREST_END)) };
}

/** Algorithms 1 to 6. With `byChances` the arms are mixed by their chances (12 and 18), and otherwise as logged (13 and 24). */
function targeted(fit: Imposed, given: Setting, byChances: boolean) {
  const { low, span, response, fitted } = scaleFor(given.outcome, given.link);
  const setting = { ...given, outcome: response };
  const members = membersOf(setting);
  const plugIn = (own: Imposed) =>
    byChances
      ? own.chances.map((chance, row) => chance * own.averages[1][row] + (1 - chance) * own.averages[0][row])
      : ownAverages(own, setting);
  const influenceOf = (own: Imposed) => {
    const [value, averages] = [mean(plugIn(own), members), ownAverages(own, setting)];
    return corrections(own, setting).map((term, row) => term + members[row] * (averages[row] - value));
  };
  const grid = fit.grid?.map(({ masses, means }) => ({ masses, means: means.map(fitted) }));
  const { state, cautions } = target<Imposed>(
    { ...fit, grid, means: fit.means.map(fitted), averages: grid ? averagesOver(grid) : fit.averages.map(fitted) },
    (own) => updateDensity(updateMeans(byChances ? updateChances(own, setting) : own, setting), setting),
    (own) => [influenceOf(own)],
  );
  const unit = span / mean(members);
  const influence = influenceOf(state).map((own) => own * unit);
  return { estimate: estimateFrom(low + span * mean(plugIn(state), members), influence, given.clusters), cautions };
}

/** Gives the effect, and the two means whose difference it is. */
export function frontDoorEffect(
  under: (arm: number) => Imposed,
  observed: Observed,
  estimand: FrontDoorEstimand,
  method: FrontDoorMethod,
): { effect: Estimate; means: Estimate[]; cautions: Caution[] } {
  const setting = { ...observed, arms: IMPOSED[estimand].map((arm) => 1 - arm) };
  const members = membersOf(setting);
  const parts = [0, 1].map((arm) => {
    if (!IMPOSED[estimand].includes(arm)) {
      const logged = members.map((member, row) => member * observed.outcome[row]);
      return { estimate: ratioOf(logged, members, observed.clusters), cautions: [] };
    }
    return method === 'one-step'
      ? { estimate: oneStep(under(arm), setting), cautions: [] }
      : targeted(under(arm), setting, estimand === 'ate' && method === 'tmle');
  });
  const means = parts.map(({ estimate }) => estimate);
  return { effect: blend(means, [-1, 1]), means, cautions: parts.flatMap(({ cautions }) => cautions) };
}
