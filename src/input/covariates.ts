// Columns that describe rows, read as numbers or as names.
import { concatenate, gather } from '../numeric/arrays';
import type { Notice } from '../report/report';
import type { Column } from './column';
import { countsRows, headed, holdsNumbers, namedColumn, readNumbers } from './columns';
import type { Dataset, Keys } from './dataset';
import { ANSWER, GOLD, ITEM, JUDGE, PROMPT, RATER, REFERENCE, SCORE, stemOf } from './headings';
import { joinKeys } from './keys';
import type { Stretch } from './origin';
import { parseCell } from './cells';

/** A value for each of a dataset's rows, NaN where it has none. With `levels`, the values number them. */
export interface Covariate {
  name: string;
  values: Float64Array;
  levels?: string[];
}

/** A column with more names than this is not offered as a covariate. */
const MOST_OFFERED_LEVELS = 15;
const NO_COVARIATE = /\b(id|idx|index|timestamp)$|^(unnamed|variant|errored|error|status|weight|item key|own model)\b/;

function stretchesOf({ rowCount, origin }: Dataset): Stretch[] {
  const stretches: Stretch[] = [];
  for (let row = 0; row < rowCount; row += origin(row).stretch.table.rowCount) stretches.push(origin(row).stretch);
  return stretches;
}

function fromKeys(name: string, keys: Keys): Covariate {
  const names = Array.from({ length: keys.count }, (_, code) => keys.name(code));
  const levels = names
    .filter(
      (level) =>
        level !== '(blank)' && (level === 'none' || level === 'None' || !Number.isNaN(parseCell(level)?.value ?? 0)),
    )
    .sort();
  const places = new Map(levels.map((level, place) => [level, place]));
  const numbers = Float64Array.from(names, (level) => places.get(level) ?? NaN);
  return { name, levels, values: gather(numbers, keys.codes) };
}

/** `model` is a covariate even where files or headers name the models. */
export function readCovariate(dataset: Dataset, name: string, notices: Notice[], asNames = false): Covariate {
  if (name === (dataset.columns.model ?? 'model')) return fromKeys(name, dataset.model);
  const parts = stretchesOf(dataset).map(({ table }) => ({ table, column: namedColumn(table, name)[0] }));
  const own = parts[0].column.name;
  if (!asNames && parts.some(({ column }) => holdsNumbers(column)))
    return { name: own, values: concatenate(parts.map(({ table, column }) => readNumbers(table, column, notices))) };
  return fromKeys(own, joinKeys(parts.map(({ table, column }) => ({ names: column, length: table.rowCount }))));
}

export function restricted<Own extends Covariate>(covariate: Own, rows: Int32Array): Own {
  let same = 0;
  while (same < rows.length && rows[same] === same) same++;
  const isWhole = same === rows.length && same === covariate.values.length;
  return isWhole ? covariate : { ...covariate, values: gather(covariate.values, rows) };
}

/** Reads each covariate once. */
export function covariateReader(
  dataset: Dataset,
  notices: Notice[] = [],
  asNames: string[] = [],
): (name: string) => Covariate {
  const known = new Map<string, Covariate>();
  return (name) => {
    const covariate = known.get(name) ?? readCovariate(dataset, name, notices, asNames.includes(name));
    known.set(name, covariate);
    return covariate;
  };
}

/** The column in which a judge guessed a covariate, such as "topic_judge" for "topic". */
export function standInFor({ origin }: Dataset, name: string): string | undefined {
  return origin(0).stretch.table.columns.find((column) => headed(JUDGE)(column) && stemOf(column.name) === name)?.name;
}

/** The columns with no role that could describe a row: numbers, and names with few levels. */
export function spareColumns(dataset: Dataset): string[] {
  const { layout, by: _by, guessed: _guessed, ...roles } = dataset.columns;
  const stretches = stretchesOf(dataset);
  const taken = new Set([
    ...Object.values(roles).flat(),
    ...stretches.flatMap(({ judges }) => judges.map(({ name }) => name)),
  ]);
  const isOther = (column: Column) =>
    [NO_COVARIATE, GOLD, JUDGE, SCORE, RATER, PROMPT, REFERENCE, ...ANSWER, ...ITEM].some((pattern) =>
      headed(pattern)(column),
    );
  // Counting a column's different texts is dear where nearly all differ, so numbers are let through without it.
  const describes = (column: Column) => {
    const isNumeric = holdsNumbers(column);
    if (isNumeric ? layout !== 'long' : column.hasMoreTextsThan(MOST_OFFERED_LEVELS)) return false;
    const { values, ambiguous } = column.numbers();
    const measures = isNumeric && !ambiguous && !countsRows(column);
    if (measures && values.some((value) => Math.abs(value - values[0]) > 0)) return true;
    const { count } = column.pool;
    return count > 1 && (measures || count <= Math.min(MOST_OFFERED_LEVELS, column.length / 4));
  };
  return stretches[0].table.columns
    .filter((column) => !taken.has(column.name) && !isOther(column) && describes(column))
    .map(({ name }) => name)
    .filter((name) => stretches.every(({ table }) => table.columns.some((column) => column.name === name)));
}

/** Orders rows by what they hold, so that the file's own order cannot change a result. */
export function byContent({ cluster, item, model }: Dataset, columns: Covariate[]): (a: number, b: number) => number {
  const keys = [cluster?.codes, item?.codes, model.codes, ...columns.map(({ values }) => values)].filter(
    (key) => key !== undefined,
  );
  return (a, b) => {
    for (const key of keys) {
      const gap = key[a] - key[b] || Number(Number.isNaN(key[a])) - Number(Number.isNaN(key[b]));
      if (gap !== 0) return gap;
    }
    return 0;
  };
}
