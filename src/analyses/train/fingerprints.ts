// Lets a scorer know the rows whose labels trained it, without keeping their contents.
import { createHash } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import { namedColumn } from '../../input/columns';
import { cutOff, digestOf } from '../../input/long-cells';
import type { Table } from '../../input/table';
import { positionsWhere } from '../../numeric/arrays';
import { cellsOf, type Lesson } from './lesson';
import type { Scorer } from './scorer';

/** The same whether or not the table has cut a long cell short. */
const fingerprintOf = (cells: string[]) => digestOf(cells.map((cell) => cutOff(cell)?.digest ?? digestOf(cell)).join());

export function describeTraining({ dataset, rows, columns, text }: Lesson, labelled: Int32Array): Scorer['trainedOn'] {
  const own = dataset.origin(0).stretch.table.summary.columns;
  const named = [columns.item, columns.model, ...(columns.covariates ?? []), text?.name];
  const keyColumns = own.filter(
    (name) => named.includes(name) && dataset.inputs.every((input) => input.columns.includes(name)),
  );
  const cells = keyColumns.map((name) => cellsOf(dataset, name, rows));
  const all = Array.from(rows, (_, i) => fingerprintOf(cells.map((column) => column[i])));
  const taught = new Set(labelled);
  // A fingerprint that other rows share would also match rows that are new.
  const others = new Set(all.filter((_, i) => !taught.has(i)));
  return {
    rows: rows.length,
    labels: labelled.length,
    files: dataset.inputs.map(({ sha256 }) => sha256),
    keyColumns,
    fingerprints: [...new Set(all.filter((print) => !others.has(print)))].sort(),
  };
}

export function rowsThatTrained({ trainedOn: { keyColumns, fingerprints } }: Scorer, table: Table): number[] {
  if (!keyColumns.every((name) => table.summary.columns.includes(name))) return [];
  const [columns, known] = [keyColumns.flatMap((name) => namedColumn(table, name)), new Set(fingerprints)];
  return [
    ...positionsWhere(table.rowCount, (row) => known.has(fingerprintOf(columns.map((column) => column.text(row))))),
  ];
}

export async function isTrainingFile({ trainedOn }: Scorer, path: string): Promise<boolean> {
  const bytes = await stat(path)
    .then((found) => (found.isFile() ? readFile(path) : undefined))
    .catch(() => undefined);
  return bytes !== undefined && trainedOn.files.includes(createHash('sha256').update(bytes).digest('hex'));
}
