import { bestMix } from '../../estimators/planning/cost';
import { excessAt, halfWidthAt } from '../../estimators/planning/forecast';
import { allowedVariance, type Goal } from '../../estimators/planning/power';
import { InputError } from '../../report/input-error';
import type { PlanDetails } from '../../report/report';
import { withPool, type Planner } from './needs';
import type { PlanSettings } from './options';

/** The cost plan of ppi_py, with the labels' part of the variance raised to what real intervals show. */
export function cheapestMix(planner: Planner, settings: PlanSettings, goal: Goal | undefined): PlanDetails['cost'] {
  const { judgeCost, labelCost = 1, money, worth, rows: mostRows = Infinity, textbook } = settings;
  if (judgeCost === undefined) return undefined;
  const { total } = planner.parts();
  const correlation = Math.min(Math.sqrt(planner.rSquared()), planner.outlook.mostCorrelation ?? 1 - 1e-6);
  const perRow = total * correlation ** 2;
  const design = planner.design(planner.outlook.methods[0]);
  const variance = worth ? total / worth : goal && allowedVariance(goal, design.alpha);
  const aim = money ? { money } : variance && { variance };
  if (!aim) throw new InputError('A cost plan needs a sum to split with --money, or a target such as --half-width.');
  const solve = (excess: number) =>
    bestMix({ perLabel: Math.max(1e-9 * total, total - perRow + excess), perRow, labelCost, judgeCost, mostRows }, aim);
  const designOf = (rows: number) =>
    rows > 0 ? withPool(design, { rows }) : { ...withPool(design, { unlabelled: 0 }), lean: 0 as const };
  let mix = solve(0);
  for (let pass = 0; mix && !worth && pass < 2; pass++)
    mix = solve(
      excessAt(designOf(mix.rows), (!money && goal) || { halfWidth: 1 }, Math.max(2, mix.labels), pass === 0),
    );
  if (!mix) throw new InputError(`No mix of at most ${mostRows} rows reaches this target. Allow more with --rows.`);
  // The published plan rounds to the nearest, which can overspend.
  const round = textbook || worth ? Math.round : money ? Math.floor : Math.ceil;
  const labels = round(mix.labels);
  if (labels < 2) throw new InputError('That sum buys fewer than two labels. Check --money and --label-cost.');
  const unlabelled = mix.rows > 0 ? round(Math.min(mix.rows - mix.labels, mostRows - labels)) : 0;
  const judged = unlabelled > 0 ? labels + unlabelled : 0;
  return {
    labels,
    unlabelled,
    cost: labels * labelCost + judged * judgeCost,
    worth: Math.round((labels * (labels + unlabelled)) / (labels + (1 - correlation ** 2) * unlabelled)),
    correlation,
    halfWidth: halfWidthAt(designOf(judged), labels),
  };
}
