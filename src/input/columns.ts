import { InputError } from '../report/input-error';
import { counted } from '../report/numbers';
import type { Notice } from '../report/report';
import { suggestion } from '../report/suggestion';
import type { Column } from './column';
import { NEVER_SCORE, wordsOf } from './headings';
import { linesOf, placeOf, type Table } from './table';

/** The names that an option lists. `none` stands for no column. */
export function withoutNone(names: readonly string[] = []): string[] {
  return names.filter((name) => name !== 'none');
}

/** The column that the user named, in a list that is empty for `none`. */
export function namedColumn({ columns, summary }: Table, name: string): Column[] {
  const column =
    columns.find((other) => other.name === name) ??
    columns.find((other) => other.name.toLowerCase() === name.toLowerCase());
  if (!column && name !== 'none')
    throw new InputError(`${summary.path} has no column "${name}".${suggestion(name, summary.columns)}`);
  return column ? [column] : [];
}

export function headed(pattern: RegExp): (column: Column) => boolean {
  return ({ name }) => pattern.test(wordsOf(name));
}

/** The columns whose headers match, those of the first pattern first. */
export function columnsHeaded(columns: Column[], patterns: RegExp[]): Column[] {
  return patterns.flatMap((pattern) => columns.filter(headed(pattern)));
}

export function holdsNumbers(column: Column): boolean {
  return column.holdsNumbers();
}

export function couldBeScore(column: Column): boolean {
  return !headed(NEVER_SCORE)(column) && holdsNumbers(column);
}

/** Whether a column only numbers the rows, whatever it is called. */
export function countsRows(column: Column): boolean {
  const { values } = column.numbers();
  return values.length > 5 && values.every((value, row) => value === values[0] + row);
}

/** A column's numbers. Cells that cannot be read are reported, and ones that could mean two things are refused. */
export function readNumbers(table: Table, column: Column, notices: Notice[]): Float64Array {
  const { values, readable, unreadable, ambiguous } = column.numbers();
  if (ambiguous) {
    const { row, reason } = ambiguous;
    throw new InputError(`${placeOf(table, row)}: "${column.text(row)}" in "${column.name}" ${reason}.`);
  }
  if (unreadable.length === 0) return values;
  const example = `"${column.text(unreadable[0])}"`;
  if (unreadable.length > readable) {
    throw new InputError(
      `${placeOf(table, unreadable[0])}: "${column.name}" holds text such as ${example}. Use numbers or pass/fail, or say what each text is worth, as in --map "good=1,bad=0".`,
    );
  }
  const message = `${counted(unreadable.length, 'cell')} of "${column.name}", such as ${example}, could not be read and counted as empty.`;
  notices.push({ level: 'warning', code: 'unreadable-cells', message, lines: linesOf(table, unreadable, column) });
  return values;
}
