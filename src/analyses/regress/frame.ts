// From files to the columns of a regression, with the rows that can be used.
import { withoutNone } from '../../input/columns';
import { byContent, covariateReader, spareColumns, standInFor, type Covariate } from '../../input/covariates';
import type { Dataset } from '../../input/dataset';
import { countPresent, positionsWhere } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { counted, quotedNames } from '../../report/numbers';
import type { Columns } from '../../report/report';
import { joinedDataset, type Inputs } from '../datasets';
import { Notices } from '../notices';
import type { Settings } from '../scores/options';
import { applyErrorRule } from '../scores/outcomes';
import { usableRows } from '../scores/usable-rows';
import { recode } from './classes';
import type { RegressSettings } from './options';

/** Guessed covariates stop at one coefficient for this many labels. */
const LABELS_PER_TERM = 10;
/** A covariate that this share of the rows lack is one that people gave for a sample, not one with a few gaps. */
const MOSTLY_MISSING = 0.2;

export interface Driver extends Covariate {
  /** Set when only some rows have it. */
  partial?: boolean;
  standIn?: Covariate;
}

/** Arrays have an entry for each of the dataset's rows. */
export interface Frame {
  dataset: Dataset;
  notices: Notices;
  columns: Columns;
  /** The usable rows, in an order that does not depend on the file's. */
  rows: Int32Array;
  /** NaN where there is no label. */
  response: Covariate;
  classes?: string[];
  /** Further columns of labels. */
  responses: Covariate[];
  judges: Covariate[];
  drivers: Driver[];
  instruments: Covariate[];
  auxiliary: Covariate[];
  /** The ids of the independent units, if some rows share one. */
  units?: Int32Array;
}

const termsOf = ({ levels }: Covariate) => (levels ? levels.length - 1 : 1);

function guessDrivers(
  dataset: Dataset,
  read: (name: string) => Covariate,
  taken: string[],
  labels: number,
  notices: Notices,
): string[] {
  const names = [
    ...(dataset.model.count > 1 ? [dataset.columns.model ?? 'model'] : []),
    ...spareColumns(dataset),
  ].filter((name) => !taken.includes(name));
  let room = Math.max(1, labels / LABELS_PER_TERM);
  const kept = names.filter((name) => termsOf(read(name)) <= room && (room -= termsOf(read(name))) >= 0);
  const left = names.filter((name) => !kept.includes(name));
  if (kept.length === 0) {
    throw new InputError(
      left.length > 0
        ? `${counted(labels, 'label')} are too few to say what drives the score. Label more, or name what to try with --covariates.`
        : 'No column describes the rows, so there is nothing for the score to depend on. Add one, such as a topic or a length, or name it with --covariates.',
    );
  }
  if (left.length > 0)
    notices.add('info', 'unused-columns', `There are too few labels to also try ${quotedNames(left)}.`);
  return kept;
}

/** Says that rows were left out for want of some of these columns, and returns which, in quotes. */
export function noteGaps(gaps: Int32Array, columns: Covariate[], notices: Notices): string {
  const lacking = columns.filter(({ values }) => gaps.some((row) => Number.isNaN(values[row])));
  const names = quotedNames(lacking.map(({ name }) => name));
  notices.aboutRows('missing-covariate', `${counted(gaps.length, 'row')} with no ${names} got left out.`, gaps);
  return names;
}

function ordered(dataset: Dataset, rows: Int32Array, columns: Covariate[]): Int32Array {
  return (dataset.item ?? dataset.cluster) ? rows.sort(byContent(dataset, columns)) : rows;
}

/** The joined rows, and a reader of their covariates. Columns with no role may be those, so they get no notice. */
export function openDataset(inputs: Inputs, settings: Omit<Settings, 'method'> & { categorical?: string[] }) {
  const roles = { ...settings, method: undefined, quantile: undefined };
  const joined = joinedDataset(inputs, roles).data;
  const found = joined.notices.filter(({ code }) => code !== 'unused-columns');
  const notices = new Notices({ notices: found, locate: joined.locate });
  const dataset = applyErrorRule(joined, roles, notices);
  const read = covariateReader(dataset, found, settings.categorical);
  // A misspelt name would leave its column to be taken as numbers.
  withoutNone(settings.categorical).forEach(read);
  return { dataset, notices, read };
}

export function readFrame(inputs: Inputs, given: RegressSettings): Frame {
  const { tables, settings, classes, wordJudges } = recode(inputs.tables, given);
  const { dataset, notices, read } = openDataset({ ...inputs, tables }, settings);
  const [measure] = dataset.measures;
  const response = { name: measure.name, values: measure.labels ?? new Float64Array(dataset.rowCount).fill(NaN) };
  const judges = measure.judges.map(({ name, scores }) => ({ name, values: scores }));
  const others = [
    ...withoutNone(settings.auxiliary),
    ...withoutNone(settings.instruments),
    ...wordJudges,
    settings.by ?? '',
  ];
  const labels = measure.labels ? countPresent(response.values) : dataset.rowCount;
  const isMean = settings.family === 'mean' || settings.responses !== undefined;
  const names =
    settings.covariates || isMean
      ? withoutNone(settings.covariates)
      : guessDrivers(dataset, read, others, labels, notices);
  const twice = names.find((name) =>
    [dataset.columns.gold ?? measure.name, ...judges.map((judge) => judge.name), ...others].includes(name),
  );
  if (twice !== undefined)
    throw new InputError(
      `The column "${twice}" has two roles. Take it out of --covariates, or name the other columns with --gold and --judge.`,
    );

  const columnsOf = (name: string) =>
    settings.family === 'choice' ? (classes ?? []).map((ending) => `${name}_${ending}`) : [name];
  const drivers = (isMean ? [] : names).flatMap(columnsOf).map((name): Driver => {
    const [own, standIn] = [read(name), standInFor(dataset, name)];
    const missing = (dataset.rowCount - countPresent(own.values)) / dataset.rowCount;
    return {
      ...own,
      partial: missing > (standIn ? 0 : MOSTLY_MISSING),
      standIn: standIn && missing > 0 ? read(standIn) : undefined,
    };
  });
  const instruments = withoutNone(settings.instruments).map(read);
  const auxiliary = [...wordJudges, ...withoutNone(settings.auxiliary), ...(isMean ? names : [])].map(read);
  const responses = withoutNone(settings.responses).map(read);
  const worded = responses.find(({ levels }) => levels);
  if (worded)
    throw new InputError(
      `--responses needs numbers, and "${worded.name}" holds names, which have no mean. Leave it out.`,
    );

  const scored =
    judges.length > 0
      ? usableRows(dataset, measure, notices)
      : positionsWhere(dataset.rowCount, (row) => dataset.weights?.[row] !== 0 && !measure.absent?.[row]);
  const needed = [...drivers.flatMap((driver) => (driver.partial ? (driver.standIn ?? []) : driver)), ...instruments];
  const gappy = needed.filter(({ values }) => countPresent(values) < values.length);
  const hasGap = (row: number) => gappy.some(({ values }) => Number.isNaN(values[row]));
  const gaps = gappy.length > 0 ? scored.filter(hasGap) : new Int32Array(0);
  noteGaps(gaps, gappy, notices);
  const rows = ordered(dataset, gaps.length > 0 ? scored.filter((row) => !hasGap(row)) : scored.slice(), [
    response,
    ...judges,
    ...drivers,
  ]);

  const { cluster, item } = dataset;
  const units = cluster ?? (item && item.count < dataset.rowCount ? item : undefined);
  const { by: _by, metric: _metric, ...columns } = dataset.columns;
  return {
    dataset,
    notices,
    columns: {
      ...columns,
      ...(columns.gold === undefined && measure.labels && { metric: [measure.name] }),
      ...(wordJudges.length > 0 && { judge: [...judges.map(({ name }) => name), ...wordJudges] }),
      ...(settings.by !== undefined && dataset.by && { by: dataset.columns.by }),
      covariates: names,
      guessed: [
        ...columns.guessed.filter((role) => role !== 'by'),
        ...(settings.covariates || isMean ? [] : ['covariates']),
      ],
    },
    rows,
    response,
    responses,
    classes,
    judges,
    drivers,
    instruments,
    auxiliary,
    units: units?.codes,
  };
}
