// From files to what a scorer learns from: the usable rows, with their labels, judge and features.
import { namedColumn, withoutNone } from '../../input/columns';
import { byContent, restricted, spareColumns, type Covariate } from '../../input/covariates';
import type { Dataset } from '../../input/dataset';
import { gather, positionsWhere } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Columns } from '../../report/report';
import type { Inputs } from '../datasets';
import type { Notices } from '../notices';
import { recode } from '../regress/classes';
import { noteGaps, openDataset } from '../regress/frame';
import { checkScale } from '../scores/usable-rows';
import type { TrainSettings } from './options';
import { readableText } from './scorer';
import { methodsAsked } from './tuning';

/** Arrays have an entry for each of `rows`. */
export interface Lesson {
  dataset: Dataset;
  notices: Notices;
  columns: Columns;
  /** The dataset's usable rows, in an order that does not depend on the file's. */
  rows: Int32Array;
  /** NaN where there is no label. Words are numbered, and are its `levels`. */
  gold: Covariate;
  judges: Covariate[];
  covariates: Covariate[];
  text?: { name: string; texts: string[] };
  /** Ascending ids of the independent units. */
  units: Int32Array;
  /** How much each row counts. Positive. */
  weights?: Float64Array;
}

const FEWEST_LABELS = 5;

/** The cells of a column that need not have a role. */
export function cellsOf({ origin }: Dataset, name: string, rows: Int32Array): string[] {
  return Array.from(rows, (whole) => {
    const { stretch, row } = origin(whole);
    return namedColumn(stretch.table, name)[0].text(row);
  });
}

function readDataset(inputs: Inputs, settings: TrainSettings) {
  const { gold, judge, map } = settings;
  const words = inputs.labels ? undefined : recode(inputs.tables, { gold, judge, map });
  const recoded = words?.classes && words;
  const tables = recoded?.tables ?? inputs.tables;
  const { dataset, notices, read } = openDataset({ ...inputs, tables }, { ...settings, ...recoded?.settings });
  const [{ name, labels, judges: scored }] = dataset.measures;
  const judges = [
    ...scored.map((own) => ({ name: own.name, values: own.scores })),
    ...(recoded?.wordJudges ?? []).map(read),
  ];
  if (!labels)
    throw new InputError(
      'There are no human labels to learn from. Name their column with --gold, or draw rows to label with plan --budget 100.',
    );
  if (settings.scale) checkScale(dataset, name, labels, settings.scale);
  return { dataset, notices, read, judges, gold: { name, values: labels, levels: recoded?.classes } };
}

function inOrder(dataset: Dataset, rows: Int32Array, columns: Covariate[], texts: Map<number, string>) {
  const compare = byContent(dataset, columns);
  return rows.sort((a, b) => {
    const [first = '', second = ''] = [texts.get(a), texts.get(b)];
    return compare(a, b) || (first < second ? -1 : Number(first > second));
  });
}

/** With no feature named, those columns that have no other role. Without any, ppi-svrg estimates a mean. */
function guessFeatures(dataset: Dataset, settings: TrainSettings): string[] {
  if ((settings.covariates ?? settings.text) !== undefined || methodsAsked(settings)[0] === 'ppi-svrg') return [];
  const named = Object.values(settings).flat();
  return spareColumns(dataset).filter((name) => !named.includes(name));
}

export function readLesson(inputs: Inputs, settings: TrainSettings): Lesson {
  const { dataset, notices, read, gold, judges } = readDataset(inputs, settings);
  const { rowCount, measures, errored, origin, locate } = dataset;
  const guessed = guessFeatures(dataset, settings).filter((name) => !read(name).values.some(Number.isNaN));
  const covariates = [
    ...new Map([...withoutNone(settings.covariates), ...guessed].map((name) => [read(name).name, read(name)])).values(),
  ];
  const [textName] = namedColumn(origin(0).stretch.table, settings.text ?? 'none').map(({ name }) => name);
  const twice = [...covariates.map(({ name }) => name), textName].find((name, k, names) =>
    [gold.name, ...judges.map((judge) => judge.name), ...names.slice(0, k)].includes(name),
  );
  if (twice !== undefined)
    throw new InputError(
      `The column "${twice}" has two roles. A scorer must do without the labels and the judge, so give each feature once, and neither of those.`,
    );

  const lacks = (columns: Covariate[], row: number) => columns.some(({ values }) => Number.isNaN(values[row]));
  // A feature may be called "weight" too.
  const isFeature = covariates.some(({ name }) => name === dataset.columns.weight);
  const weights = isFeature && settings.weight === undefined ? undefined : dataset.weights;
  // Errored rows with no score have been reported already.
  const applying = positionsWhere(
    rowCount,
    (row) => !measures[0].absent?.[row] && weights?.[row] !== 0 && !(errored?.[row] && lacks(judges, row)),
  );
  const unjudged = applying.filter((row) => lacks(judges, row));
  if (unjudged.length > 0) {
    const { path, line } = locate(unjudged[0]);
    throw new InputError(
      `${path}, line ${line}: there is no judge score (${counted(unjudged.length, 'row')} in all). Training needs one on every row, since a judge seldom fails at random. Fill them in, or remove those rows.`,
    );
  }
  const gaps = applying.filter((row) => lacks(covariates, row));
  const lacking = noteGaps(gaps, covariates, notices);
  const whole = applying.filter((row) => !lacks(covariates, row));
  const labels = whole.filter((row) => !lacks([gold], row)).length;
  if (labels < FEWEST_LABELS)
    throw new InputError(
      `"${gold.name}" has ${counted(labels, 'label')}${gaps.length > 0 ? ` on rows that have ${lacking}` : ''}, and training needs at least ${FEWEST_LABELS}. Label more rows.`,
    );

  const texts = new Map(
    textName === undefined ? [] : cellsOf(dataset, textName, whole).map((cell, k) => [whole[k], readableText(cell)]),
  );
  const rows = inOrder(dataset, whole, [gold, ...judges, ...covariates], texts);
  const codes = (dataset.cluster ?? dataset.item)?.codes;
  const { weight, ...columns } = dataset.columns;
  return {
    dataset,
    notices,
    columns: {
      ...columns,
      ...(weights && { weight }),
      ...(judges.length > 0 && { judge: judges.map(({ name }) => name) }),
      covariates: covariates.map(({ name }) => name),
      guessed: [
        ...columns.guessed.filter((role) => weights || role !== 'weight'),
        ...(guessed.length > 0 ? ['covariates'] : []),
      ],
    },
    rows,
    gold: restricted(gold, rows),
    judges: judges.map((judge) => restricted(judge, rows)),
    covariates: covariates.map((covariate) => restricted(covariate, rows)),
    ...(textName !== undefined && { text: { name: textName, texts: Array.from(rows, (row) => texts.get(row) ?? '') } }),
    units: codes ? gather(codes, rows) : rows.map((_, k) => k),
    weights: weights && gather(weights, rows),
  };
}
