// Where the trapdoor is held, and what is known or learnt about the rows there.
import { isDiscrete, learnLaw, locationScale, type DensityShape } from '../../../estimators/causal/conditional-law';
import { learnAtLevel, learnAtNodes, type Held, type NapkinRows } from '../../../estimators/causal/napkin/learn';
import type { Fitting } from '../../../estimators/causal/nuisance';
import { levelPivot, rangePivot, sharedRange, type Pivot } from '../../../estimators/causal/pivots';
import { placeOf } from '../../../input/table';
import { distinctSorted } from '../../../numeric/arrays';
import { mean } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { counted, listNames, quotedNames } from '../../../report/numbers';
import { flagOf } from '../../options';
import { unitsWhere } from '../checks';
import type { Study } from '../study';
import { rounded } from '../tables';

export interface Hold {
  label: string;
  pivot: Pivot;
  held: Held[];
}

const FEWEST_IN_CELL = 5;
/** A thinner cell understates its own variance, and would get too much weight in the blend. */
const ENOUGH_IN_CELL = 15;
/** The mean pull is about the share of rows that could have had the value held. */
const LEAST_MEAN_PULL = 0.6;
const BY_LEVEL = ['propensityByLevel', 'mu0ByLevel', 'mu1ByLevel'];

function knownDensity({ frame }: Study, most: number): Float64Array | undefined {
  const densities = frame.optional('trapdoorDensity');
  const wrong = densities?.findIndex((density) => density <= 0 || density >= most) ?? -1;
  if (wrong >= 0)
    throw new InputError(
      `${placeOf(frame, wrong)}: "${frame.named.trapdoorDensity[0]}" must be above 0${most === 1 ? ' and below 1' : ''}. Correct it, or leave out --trapdoor-density.`,
    );
  return densities;
}

function knownFits({ frame }: Study, count: number): Held[] | undefined {
  const given = BY_LEVEL.map(frame.columns);
  if (given.every(({ length }) => length === 0)) return undefined;
  if (given.some(({ length }) => length !== count))
    throw new InputError(
      `Your own fits are needed at all ${count} levels of the trapdoor. Give ${count} columns to each of ${listNames(BY_LEVEL.map(flagOf))}.`,
    );
  const [chances, ...means] = given;
  return chances.map(({ values }, k) => ({ chances: values, means: means.map((own) => own[k].values) }));
}

function cellSizes(study: Study, isInside: (value: number) => boolean) {
  const [trapdoor, treated] = ['trapdoor', 'treatment'].map(study.frame.values);
  const sizes = [0, 1].map((arm) => unitsWhere(study, (row) => isInside(trapdoor[row]) && treated[row] === arm));
  const thinnest = Math.min(...sizes);
  return { thinnest, total: sizes[0] + sizes[1], arm: sizes.indexOf(thinnest) };
}

function thinCell({ frame }: Study, label: string, { thinnest, arm }: ReturnType<typeof cellSizes>, remedy: string) {
  return new InputError(
    `Where "${frame.named.trapdoor[0]}" is ${label}, ${thinnest === 0 ? 'no row has' : `only ${counted(thinnest, 'independent row has', 'independent rows have')}`} "${frame.named.treatment[0]}" = ${frame.arms?.[arm]}. Log at least ${FEWEST_IN_CELL} of each arm there, or ${remedy}.`,
  );
}

function chooseLevels(study: Study, codes: number[]) {
  const [{ name, levels }] = study.frame.columns('trapdoor');
  const all = codes.map((code) => ({
    code,
    label: levels?.[code] ?? String(code),
    ...cellSizes(study, (own) => own === code),
  }));
  const asked = study.settings.trapdoorLevels?.map((text) => {
    const found = all.find(({ code, label }) => (levels ? label === text.normalize() : code === Number(text)));
    if (!found)
      throw new InputError(
        `No row has "${text}" in "${name}". Give --trapdoor-levels some of ${quotedNames(all.map(({ label }) => label))}.`,
      );
    return found;
  });
  const enough = [ENOUGH_IN_CELL, FEWEST_IN_CELL].map((size) => all.filter(({ thinnest }) => thinnest >= size));
  const chosen = asked ?? enough.find(({ length }) => length > 0) ?? all;
  // A common level with an empty arm is refused, where a rare one is only passed over.
  const lacking =
    chosen.find(({ thinnest }) => thinnest < FEWEST_IN_CELL) ??
    (asked ? undefined : all.find(({ thinnest, total }) => thinnest === 0 && total >= 2 * ENOUGH_IN_CELL));
  if (lacking)
    throw thinCell(
      study,
      lacking.label,
      lacking,
      enough[1].length > 0
        ? `use --trapdoor-levels ${enough[1].map(({ label }) => label).join()}`
        : 'merge some levels',
    );
  const passed = all.filter((level) => !asked && !chosen.includes(level)).map(({ label }) => label);
  if (passed.length > 0)
    study.frame.notices.add(
      'warning',
      'thin-levels',
      `"${name}" was not held at ${quotedNames(passed)}, where one arm has too few rows. Log more there, or merge some levels.`,
    );
  return chosen;
}

function atLevels(study: Study, fitting: Fitting, rows: NapkinRows, least: number): Hold[] {
  const { trapdoor, upstream, confounders } = rows;
  if (study.settings.trapdoorRange)
    throw new InputError('This trapdoor has levels, not a range. Use --trapdoor-levels.');
  const codes = [...distinctSorted(trapdoor.values)];
  const chosen = chooseLevels(study, codes);
  const [known, fits] = [knownDensity(study, 1), knownFits(study, codes.length)];
  const points = known ? [] : learnLaw(fitting, trapdoor, [...upstream, ...confounders], 'normal').points();
  return chosen.map(({ code, label }) => ({
    label,
    pivot: levelPivot(trapdoor.values, code, known ?? points[codes.indexOf(code)].masses, least),
    held: [fits?.[codes.indexOf(code)] ?? learnAtLevel(fitting, rows, code)],
  }));
}

function overRange(study: Study, fitting: Fitting, rows: NapkinRows, least: number): Hold {
  const { frame, settings } = study;
  const { trapdoor, upstream, confounders } = rows;
  const name = `"${frame.named.trapdoor[0]}"`;
  const forLevels = ['trapdoorLevels', ...BY_LEVEL].find((option) => option in settings);
  if (forLevels)
    throw new InputError(
      `${name} is continuous, so ${flagOf(forLevels)} does not apply. Leave it out, or name the column in --categorical.`,
    );
  const law = locationScale(
    fitting,
    trapdoor,
    [...upstream, ...confounders],
    (settings.density ?? 'kernel') as DensityShape,
  );
  const { range, isShared } = settings.trapdoorRange
    ? { range: settings.trapdoorRange, isShared: true }
    : sharedRange(trapdoor.values, law.quantiles);
  const sorted = trapdoor.values.toSorted();
  const seen = [sorted[0], sorted[sorted.length - 1]];
  // A sample stops a little short of its true ends.
  const slack = (10 * (seen[1] - seen[0])) / sorted.length;
  if (range[0] < seen[0] - slack || range[1] > seen[1] + slack)
    throw new InputError(
      `--trapdoor-range reaches past the values of ${name}, which run from ${seen.map(rounded).join(' to ')}. Give a range within those.`,
    );
  const label = range.map(rounded).join(' to ');
  const sizes = cellSizes(study, (value) => value >= range[0] && value <= range[1]);
  if (sizes.thinnest < FEWEST_IN_CELL) throw thinCell(study, label, sizes, 'give another --trapdoor-range');
  if (!isShared)
    frame.notices.add(
      'warning',
      'no-shared-range',
      `No value of ${name} is open to nearly every row, so the result leans on predictions far from the data, and its interval may be too narrow. Log rows in which it varies more freely.`,
    );
  if (settings.learner !== 'glm')
    frame.notices.add(
      'warning',
      'continuous-trapdoor',
      `With a continuous trapdoor, the chance of the change must be learnt well, and learners with trees can give too narrow an interval. Compare with --learner glm, or log ${name} as a few levels.`,
    );
  const pivot = rangePivot(trapdoor.values, range, knownDensity(study, Infinity) ?? law.density(), least);
  return { label, pivot, held: learnAtNodes(fitting, rows, pivot.nodes) };
}

export function holdTrapdoor(study: Study, fitting: Fitting, rows: NapkinRows, least: number): Hold[] {
  if (new Set(rows.trapdoor.values).size < 2)
    throw new InputError(
      `Every usable row has the same "${study.frame.named.trapdoor[0]}". Name a column that varies with --trapdoor.`,
    );
  const holds = isDiscrete(rows.trapdoor)
    ? atLevels(study, fitting, rows, least)
    : [overRange(study, fitting, rows, least)];
  const open = holds.filter(({ pivot }) => mean(pivot.pulls) >= LEAST_MEAN_PULL);
  const { named, notices } = study.frame;
  const closed = quotedNames(holds.filter((hold) => !open.includes(hold)).map(({ label }) => label));
  const fault = `Many kinds of row never have ${quotedNames(named.trapdoor)} at ${closed} (no overlap), so it cannot be held there. Log rows in which it varies under the same ${quotedNames(named.upstream)}.`;
  if (open.length === 0) throw new InputError(fault);
  if (closed) notices.add('warning', 'closed-levels', fault);
  return open;
}
