import { forEachEntry, pickRows, type Design } from '../../learners/design';
import { gather } from '../../numeric/arrays';
import { cholesky } from '../../numeric/cholesky';
import { sum } from '../../numeric/moments';
import { DenseDesign, productsOfRows } from './dense';
import { LARGE_TABLE } from './equation';
import { labelledRows, type Feature } from './problem';

/** NaN if the column has a gap. */
function countNonZero(column: Float64Array): number {
  let count = 0;
  for (let row = 0; row < column.length; row++) if (column[row] !== 0) count += Number.isNaN(column[row]) ? NaN : 1;
  return count;
}

function sparseDesign(columns: Float64Array[], rowCount: number, intercept: boolean): Design {
  const first = Number(intercept);
  const width = first + columns.length;
  // Written out, as `buildDesign`'s two calls for each cell would take a tenth of a large regression's time.
  let count = first * rowCount;
  for (const column of columns) for (let row = 0; row < rowCount; row++) if (column[row]) count++;
  const [starts, places, values] = [new Int32Array(rowCount + 1), new Int32Array(count), new Float64Array(count)];
  for (let row = 0, next = 0; row < rowCount; starts[++row] = next) {
    if (intercept) values[next++] = 1;
    for (let j = 0; j < columns.length; j++) {
      if (!columns[j][row]) continue;
      places[next] = first + j;
      values[next++] = columns[j][row];
    }
  }
  return { rowCount, width, starts, columns: places, values };
}

export function denseDesign(columns: Float64Array[]): DenseDesign {
  return new DenseDesign(columns, () => sparseDesign(columns, columns[0].length, false));
}

/** NaN becomes 0. The columns may be kept, and must not be written to afterwards. */
export function designOf(columns: Float64Array[], rowCount: number, intercept = true): Design {
  const isDense = rowCount > LARGE_TABLE && sum(columns.map(countNonZero)) > (columns.length * rowCount) / 2;
  if (!isDense) return sparseDesign(columns, rowCount, intercept);
  return denseDesign(intercept ? [new Float64Array(rowCount).fill(1), ...columns] : columns);
}

/** Some of the design's rows, in the form that it has. */
export function designAt(design: Design, rows: Int32Array): Design {
  if (!(design instanceof DenseDesign)) return pickRows(design, rows);
  return denseDesign(columnsOf(design, rows));
}

/** The design's columns on some of its rows. */
export function columnsOf(design: Design, rows: Int32Array): Float64Array[] {
  if (design instanceof DenseDesign) return design.byColumn.map((column) => gather(column, rows));
  const columns = Array.from({ length: design.width }, () => new Float64Array(rows.length));
  rows.forEach((row, k) => forEachEntry(design, row, (column, value) => (columns[column][k] = value)));
  return columns;
}

/** The first column that those before it account for, on the rows that count. */
export function dependentColumn(design: Design, counts: Uint8Array): number | undefined {
  const { width } = design;
  const rows = labelledRows({ labelled: counts });
  const factor = cholesky(productsOfRows(designAt(design, rows), new Float64Array(rows.length).fill(1)), width);
  const found = Array.from({ length: width }, (_, j) => factor[j * (width + 1)]).findIndex((pivot) => !(pivot > 0));
  return found < 0 ? undefined : found;
}

/** Whether every row has this column: it is constant, a feature, or marks one of a feature's levels. */
export function isKnown(column: Float64Array, features: Feature[]): boolean {
  const marked = column.indexOf(1);
  return (
    column.every((value) => value === column[0]) ||
    features.some(
      ({ values, levels }) =>
        column.every((value, row) => value === values[row]) ||
        (levels !== undefined && column.every((value, row) => value === Number(values[row] === values[marked]))),
    )
  );
}
