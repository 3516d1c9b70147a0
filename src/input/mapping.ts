import { InputError } from '../report/input-error';
import { listNames, quotedNames } from '../report/numbers';
import { isValue, parseCell } from './cells';
import type { Column } from './column';
import { headed } from './columns';
import { TEXT_COLUMNS } from './harnesses/run-builder';
import { CHANCE, DESIGN, ITEM, MODEL, NEVER_SCORE, RATER, TASK } from './headings';
import { mapColumn, type Table } from './table';

const ANY_OTHER = '*';
/** A column with more texts than this is not a set of choices. */
const MOST_CHOICES = 50;
/** An item may be numbered 1, and a model called A, as a grade is. */
const NO_SCORES = [...ITEM, ...MODEL, TASK, RATER, CHANCE, NEVER_SCORE, ...Object.values(DESIGN)];
const NUMERAL = /^-?\d*\.?\d+$/;

/** The same for "Good" and "good", and for "4" and pandas' "4.0". */
function keyOf(text: string): string {
  return NUMERAL.test(text) ? String(Number(text)) : text.toLowerCase();
}

/** Reads "good=1,bad=0". A text may hold commas, since each entry ends at its number. */
function parseMapping(given: string): Map<string, string> {
  const entries = [...given.matchAll(/\s*(.+?)\s*=\s*(-?\d*\.?\d+)\s*(?:[,;]|$)/gy)];
  if (entries.reduce((length, [whole]) => length + whole.length, 0) < given.length)
    throw new InputError(`--map must say what each text is worth, as in "good=1,bad=0", not ${JSON.stringify(given)}.`);
  return new Map(entries.map(([, text, value]) => [keyOf(text), value]));
}

export function choicesOf(column: Column): string {
  return listNames(column.distinct().flatMap((text) => (parseCell(text) ? [] : `"${text}"`)));
}

/** The columns that `mapping` is about: those named, or else all that hold its texts and do not name things. */
function mappedColumns(table: Table, mapping: Map<string, string>, named: string[], spared: string[]): Column[] {
  const isAmong = (names: string[], { name }: Column) => names.some((own) => own.toLowerCase() === name.toLowerCase());
  const keysOf = (column: Column) =>
    column.hasMoreTextsThan(MOST_CHOICES) ? [] : column.distinct().flatMap((text) => (text === '' ? [] : keyOf(text)));
  const isMentioned = (column: Column) => keysOf(column).some((key) => mapping.has(key));
  // An answer of "yes" is no score, and must stay as it is for its label to hold.
  const columns = table.columns.filter(({ name }) => !table.harness || !TEXT_COLUMNS.some((own) => own === name));
  const picked = columns.filter((column) => isAmong(named, column));
  const mayBeScores = (column: Column) =>
    table.questions?.includes(column.name) ||
    (!isAmong(spared, column) && !NO_SCORES.some((pattern) => headed(pattern)(column)));
  const free = picked.some(isMentioned) ? picked : columns.filter(mayBeScores);
  // A model that never earned a listed text has only those that * covers.
  const seen = new Set(mapping.has(ANY_OTHER) ? free.filter(isMentioned).flatMap(keysOf) : []);
  const isAlike = (column: Column) => keysOf(column).length > 0 && keysOf(column).every((key) => seen.has(key));
  return free.filter((column) => isMentioned(column) || isAlike(column));
}

/** The table with texts turned into numbers. `named` are the columns of scores, and `spared` those with another role. */
export function applyMapping(table: Table, given: string | undefined, named: string[], spared: string[] = []): Table {
  if (given === undefined) return table;
  const { path } = table.summary;
  const mapping = parseMapping(given);
  const chosen = mappedColumns(table, mapping, named, spared);
  // Where numbers are given new values, as in "4=1,5=1,*=0", the other numbers are among the rest.
  const recodes = [...mapping.keys()].some((key) => NUMERAL.test(key)) && mapping.has(ANY_OTHER);
  const stands = (text: string) => parseCell(text) && !(recodes && NUMERAL.test(text));
  const columns = table.columns.map((column) =>
    !chosen.includes(column)
      ? column
      : mapColumn(column, (text) => {
          const value = mapping.get(keyOf(text)) ?? (stands(text) ? text : mapping.get(ANY_OTHER));
          if (value !== undefined) return isValue(value) ? value : '';
          throw new InputError(
            `${path}: --map does not say what "${text}" in "${column.name}" is worth. Add it, or add *=0 for all others.`,
          );
        }),
  );
  if (chosen.length === 0 && table.harness) return table;
  const message = `${path}: --map ${chosen.length > 0 ? `was applied to ${quotedNames(chosen.map(({ name }) => name))}` : 'changed nothing'}.`;
  return { ...table, columns, notices: [...table.notices, { level: 'info', code: 'mapped', message }] };
}
