import { InputError } from '../report/input-error';
import { listNames } from '../report/numbers';
import { isValue, parseCell } from './cells';
import type { Column } from './column';
import { TEXT_COLUMNS } from './harnesses/run-builder';
import { mapColumn, type Table } from './table';

const ANY_OTHER = '*';
/** A column with more texts than this is not a set of choices. */
const MOST_CHOICES = 50;

/** Reads "good=1,bad=0". A text may hold commas, since each entry ends at its number. */
function parseMapping(given: string): Map<string, string> {
  const entries = [...given.matchAll(/\s*(.+?)\s*=\s*(-?\d*\.?\d+)\s*(?:[,;]|$)/gy)];
  if (entries.reduce((length, [whole]) => length + whole.length, 0) < given.length)
    throw new InputError(`--map must say what each text is worth, as in "good=1,bad=0", not ${JSON.stringify(given)}.`);
  return new Map(entries.map(([, text, value]) => [text.toLowerCase(), value]));
}

export function choicesOf(column: Column): string {
  return listNames(column.distinct().flatMap((text) => (parseCell(text) ? [] : `"${text}"`)));
}

/** The table with texts turned into numbers, in the named columns or else in those that the mapping is about. */
export function applyMapping(table: Table, given: string | undefined, named: string[]): Table {
  if (given === undefined) return table;
  const mapping = parseMapping(given);
  const texts = (column: Column) => (column.pool.count <= MOST_CHOICES ? column.distinct() : []);
  // An answer of "yes" is no score, and must stay as it is for its label to hold.
  const isText = ({ name }: Column) => table.harness && TEXT_COLUMNS.some((own) => own === name);
  const mentioned = table.columns.filter(
    (column) => !isText(column) && texts(column).some((text) => mapping.has(text.toLowerCase())),
  );
  const picked = mentioned.filter(({ name }) => named.some((other) => other.toLowerCase() === name.toLowerCase()));
  const chosen = picked.length > 0 ? picked : mentioned;
  const columns = table.columns.map((column) =>
    !chosen.includes(column)
      ? column
      : mapColumn(column, (text) => {
          const value = mapping.get(text.toLowerCase()) ?? (parseCell(text) ? text : mapping.get(ANY_OTHER));
          if (value !== undefined) return isValue(value) ? value : '';
          throw new InputError(
            `${table.summary.path}: --map does not say what "${text}" in "${column.name}" is worth. Add it, or add *=0 for all others.`,
          );
        }),
  );
  return { ...table, columns };
}
