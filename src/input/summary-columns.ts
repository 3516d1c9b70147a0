// The columns that files of estimates have in common.
import { InputError } from '../report/input-error';
import type { Notice } from '../report/report';
import type { Column } from './column';
import { headed, holdsNumbers, readNumbers } from './columns';
import { placeOf, type Table } from './table';

export const CORRELATION = /^(correlation|corr|rho|gamma)$/;
export const ESTIMATE_NAME = /^(name|task|model|group|id|item|term|coefficient)$/;

interface EstimateColumns {
  value: Column;
  spread: Column;
  squared: boolean;
}

/** Those of the estimates that have a column of values and one of standard errors or variances. `stems` are patterns. */
export function estimateColumns<Name extends string>({ columns }: Table, stems: Record<Name, string>) {
  return Object.entries<string>(stems).flatMap(([name, stem]) => {
    const find = (pattern: string) => columns.find(headed(new RegExp(`^(${pattern})$`)));
    const either = (word: string) => find(`${stem} (${word})|(${word}) ${stem}`);
    const value = find(`(theta )?${stem}( estimate)?`);
    const [error, variance] = [either('se|std error|standard error|sd'), either('var|variance')];
    const spread = error ?? variance;
    return value && spread ? [{ name: name as Name, value, spread, squared: !error }] : [];
  });
}

export function checkedNumbers(
  table: Table,
  column: Column,
  notices: Notice[],
  rule = 'a number',
  valid: (value: number, row: number) => boolean = Number.isFinite,
): Float64Array {
  const values = readNumbers(table, column, notices);
  const row = values.findIndex((value, own) => !valid(value, own));
  if (row >= 0)
    throw new InputError(`${placeOf(table, row)}: "${column.name}" must be ${rule}. Correct it, or delete the row.`);
  return values;
}

export function readEstimate(table: Table, { value, spread, squared }: EstimateColumns, notices: Notice[]) {
  const values = checkedNumbers(table, value, notices);
  const sizes = checkedNumbers(table, spread, notices, 'above 0', (size) => size > 0);
  return { values, variances: sizes.map((size) => (squared ? size : size * size)) };
}

export function readCorrelations(table: Table, column: Column, notices: Notice[]): Float64Array {
  return checkedNumbers(table, column, notices, 'above -1 and below 1', (value) => Math.abs(value) < 1);
}

export function rowNames(table: Table): string[] {
  const names = table.columns.find(headed(ESTIMATE_NAME)) ?? table.columns.find((column) => !holdsNumbers(column));
  if (names && names.pool.count < table.rowCount)
    throw new InputError(`${table.summary.path}: a name occurs twice in "${names.name}". Give each row its own.`);
  return Array.from({ length: table.rowCount }, (_, row) => names?.text(row) ?? `line ${table.locate(row).line}`);
}
