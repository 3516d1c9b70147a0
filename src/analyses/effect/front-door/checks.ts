// Whether the data allow the front door at all, and by which route.
import { isDiscrete } from '../../../estimators/causal/conditional-law';
import {
  chanceOf,
  type FrontDoorRows,
  type Imposed,
  type Learning,
  type Route,
} from '../../../estimators/causal/front-door/learn';
import { gather, positionsWhere } from '../../../numeric/arrays';
import { effectiveSize, mean } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { counted, percent, quotedNames } from '../../../report/numbers';
import { bothArms, requireArms } from '../checks';
import type { Study } from '../study';

/** Mediators this much likelier in a row's own arm have hardly any match in the other. */
const EXTREME_RATIO = 20;
/** Shares of an arm's rows. */
const UNMATCHED = { warn: 0.1, refuse: 0.9, neverSeen: 0.05 };
const FEWEST_EFFECTIVE_ROWS = 30;
/** A chance of an arm under this share of its rate is slight, and this share of the rows may have one. */
const SLIGHT = { chance: 0.25, rows: 0.05 };

export function checkColumns(study: Study): void {
  const { frame } = study;
  requireArms(study);
  for (const role of ['mediator', 'anchor'])
    for (const { name, values } of frame.columns(role))
      if (values.every((value) => value === values[0]))
        throw new InputError(`Every usable row has the same "${name}". Name a column that varies with --${role}.`);
}

export function learningOf({ frame, settings }: Study, { mediators }: FrontDoorRows): Learning {
  const [chances, mediated, mu0, mu1] = ['propensity', 'mediatedPropensity', 'mu0', 'mu1'].map(frame.optional);
  const hasDensity = mediators.length === 1 && !mu0 && !mediated;
  const usual = hasDensity && new Set(mediators[0].values).size === 2 ? 'density' : 'bayes';
  const route = (!settings.route || settings.route === 'auto' ? usual : settings.route) as Route;
  if (route === 'density' && !hasDensity)
    throw new InputError('--route density takes one mediator, and learns its own predictions. Use --route bayes.');
  if (route === 'ratio' && mediated)
    throw new InputError('--route ratio has no use for --mediated-propensity. Use --route bayes.');
  const shape = settings.density === 'normal' ? 'normal' : 'kernel';
  return { route, shape, limit: settings.clip, known: { chances, mediated, means: bothArms([mu0, mu1]) } };
}

/** The share of an arm's rows whose value of some mediator the other arm never has. */
function neverSeen({ treated, mediators }: FrontDoorRows, arm: number): number {
  const [own, other] = [arm, 1 - arm].map((side) => positionsWhere(treated.length, (row) => treated[row] === side));
  return Math.max(
    ...mediators.map((mediator) => {
      const [mine, theirs] = [own, other].map((rows) => gather(mediator.values, rows));
      const seen = new Set(theirs);
      if (isDiscrete(mediator)) return mine.filter((value) => !seen.has(value)).length / own.length;
      const [low, high] = [Math.min, Math.max].map((pick) => theirs.reduce((a, b) => pick(a, b)));
      return Number(mine.every((value) => value < low || value > high));
    }),
  );
}

/** The imposed arm's few rows stand for many of the other's where its chance is slight, long before any is clipped. */
export function warnOfWeakOverlap({ frame }: Study, treated: Float64Array, imposed: Imposed[]): void {
  const rate = mean(treated);
  const count = imposed[0].chances.filter((chance) =>
    imposed.some(({ arm }) => chanceOf(arm, chance) < SLIGHT.chance * chanceOf(arm, rate)),
  ).length;
  if (count > SLIGHT.rows * treated.length)
    frame.notices.add(
      'warning',
      'weak-overlap',
      `Weak overlap. For ${count} of ${treated.length} rows, the covariates nearly decide "${frame.named.treatment[0]}", so the interval may be a little too narrow. Log rows of both arms where one is rare.`,
    );
}

/** An arm can be imposed only if its mediators also occur in the other. */
export function checkOverlap({ frame }: Study, rows: FrontDoorRows, { arm, ratios }: Imposed): void {
  const [own, other] = [arm, 1 - arm].map((side) => ratios.filter((_, row) => rows.treated[row] === side));
  const unmatched = own.filter((ratio) => ratio >= EXTREME_RATIO).length / own.length;
  const [mediators, mine, theirs] = [
    quotedNames(frame.named.mediator),
    ...[arm, 1 - arm].map((side) => (side ? 'treated' : 'untreated')),
  ];
  const narrower = neverSeen(rows, 1 - arm) > UNMATCHED.neverSeen ? '' : `, or use --estimand ${arm ? 'att' : 'atc'}`;
  if (neverSeen(rows, arm) > UNMATCHED.neverSeen || unmatched > UNMATCHED.refuse)
    throw new InputError(
      `"${frame.named.treatment[0]}" all but decides ${mediators}: the ${mine} rows have values that the ${theirs} ones lack, so what those values do cannot be told from what the hidden causes do. Log rows in which they vary within each arm${narrower}.`,
    );
  if (unmatched > UNMATCHED.warn || effectiveSize(other) < FEWEST_EFFECTIVE_ROWS)
    frame.notices.add(
      'warning',
      'extreme-ratios',
      `Few ${theirs} rows are like the ${mine} ones in ${mediators}: ${percent(Number(unmatched.toFixed(2)))} have hardly any match, and the matches count as ${counted(Math.floor(effectiveSize(other) || 0), 'row')}. The interval may be too narrow. Log more rows.`,
    );
}
