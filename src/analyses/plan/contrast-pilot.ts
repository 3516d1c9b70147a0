// A plan for a regression's slope, by formula alone.
import { contrastMoments, type ContrastFamily } from '../../estimators/planning/contrast';
import { readCovariate } from '../../input/covariates';
import type { Dataset } from '../../input/dataset';
import { gather, positionsWhere } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { UNITLESS } from '../../report/numbers';
import type { PlanSettings } from './options';
import { FEWEST_PILOT_LABELS } from './pilot';
import { givenPool, type Outlook } from './scenario';

/** The numbers of a column that has no role, row by row. */
export function numbersIn(dataset: Dataset, name: string): (row: number) => number {
  const { values, levels } = readCovariate(dataset, name, []);
  if (levels) throw new InputError(`"${name}" holds names, and numbers are needed here. Give each name a 0/1 column.`);
  return (row) => values[row];
}

export function outlookForContrast(dataset: Dataset, settings: PlanSettings): Outlook {
  const { covariates: names = [], family = 'linear' } = settings;
  const contrast = settings.contrast ?? names.map((_, j) => Number(j === 0));
  if (names.length === 0 || contrast.length !== names.length || contrast.every((weight) => weight === 0))
    throw new InputError('The design contrast needs --covariates, and any --contrast must give a weight for each.');
  const [{ name, labels: all = new Float64Array(0), judges }] = dataset.measures;
  const [scores, columns] = [judges.at(0)?.scores ?? all, names.map((column) => numbersIn(dataset, column))];
  const whole = positionsWhere(all.length, (row) =>
    [scores[row], ...columns.map((at) => at(row))].every(Number.isFinite),
  );
  const rows = whole.filter((row) => !Number.isNaN(all[row]));
  const labels = gather(all, rows);
  if (family !== 'linear' && labels.some((label) => label < 0 || (family === 'logistic' && label > 1)))
    throw new InputError(`The labels in "${name}" are outside what the family ${family} allows. Use --family linear.`);
  const pilot = { labels, judge: gather(scores, rows), covariates: columns.map((at) => Float64Array.from(rows, at)) };
  const moments =
    rows.length >= FEWEST_PILOT_LABELS + names.length && contrastMoments(pilot, family as ContrastFamily, contrast);
  if (!moments) {
    throw new InputError(
      `${rows.length} labelled rows do not pin down a regression on ${names.join(', ')}. Label more, or drop a covariate that repeats another or decides the label.`,
    );
  }
  const pool = givenPool(settings) ?? (rows.length < whole.length ? { rows: whole.length } : { unlabelled: Infinity });
  return {
    design: 'contrast',
    scenarios: [{ name: '', labelled: rows.length, arms: [{ moments, pool, ratio: 1 }] }],
    methods: judges.length > 0 ? ['ppi++', 'ppi', 'classical'] : ['classical'],
    unit: 'label',
    metric: { name, scale: UNITLESS },
    assumptions: [`The slopes are those of a ${family} regression on ${names.join(', ')}, with all rows independent.`],
  };
}
