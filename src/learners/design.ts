/** Rows of predictors, holding only those that are not zero. Row `i` runs from `starts[i]` to `starts[i + 1]`. */
export interface Design {
  rowCount: number;
  width: number;
  starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

/** Gives one predictor of the row in hand. Each column may be given once. */
export type Put = (column: number, value: number) => void;

export function buildDesign(rowCount: number, width: number, fill: (row: number, put: Put) => void): Design {
  const starts = new Int32Array(rowCount + 1);
  let count = 0;
  const tally: Put = (_, value) => void (count += Number(value !== 0));
  for (let row = 0; row < rowCount; row++) {
    fill(row, tally);
    starts[row + 1] = count;
  }
  const design = { rowCount, width, starts, columns: new Int32Array(count), values: new Float64Array(count) };
  let next = 0;
  const put: Put = (column, value) => {
    if (value === 0) return;
    design.columns[next] = column;
    design.values[next++] = value;
  };
  for (let row = 0; row < rowCount; row++) fill(row, put);
  return design;
}

export function pickRows(whole: Design, rows: Int32Array): Design {
  const starts = new Int32Array(rows.length + 1);
  for (let k = 0; k < rows.length; k++) starts[k + 1] = starts[k] + whole.starts[rows[k] + 1] - whole.starts[rows[k]];
  const [columns, values] = [new Int32Array(starts[rows.length]), new Float64Array(starts[rows.length])];
  for (let k = 0; k < rows.length; k++)
    for (let to = starts[k], from = whole.starts[rows[k]]; to < starts[k + 1]; to++, from++) {
      columns[to] = whole.columns[from];
      values[to] = whole.values[from];
    }
  return { rowCount: rows.length, width: whole.width, starts, columns, values };
}

export function forEachEntry({ starts, columns, values }: Design, row: number, put: Put): void {
  for (let k = starts[row]; k < starts[row + 1]; k++) put(columns[k], values[k]);
}

export function rowTimes({ starts, columns, values }: Design, row: number, coefficients: ArrayLike<number>): number {
  let total = 0;
  for (let k = starts[row]; k < starts[row + 1]; k++) total += values[k] * coefficients[columns[k]];
  return total;
}

export function addRow({ starts, columns, values }: Design, row: number, factor: number, target: Float64Array): void {
  for (let k = starts[row]; k < starts[row + 1]; k++) target[columns[k]] += factor * values[k];
}

/** Whether this row and the next three hold the same columns. */
function fourAreAlike({ starts, columns }: Design, row: number): boolean {
  const count = starts[row + 1] - starts[row];
  for (let next = row + 1; next < row + 4; next++) if (starts[next + 1] - starts[next] !== count) return false;
  for (let k = starts[row + 1]; k < starts[row + 4]; k++) if (columns[k] !== columns[k - count]) return false;
  return true;
}

/** Such rows can share each write to the total, which is what takes the time. */
function addFourRows(
  { width, starts, columns, values }: Design,
  row: number,
  weights: Float64Array,
  total: Float64Array,
) {
  const first = starts[row];
  const count = starts[row + 1] - first;
  for (let k = first; k < first + count; k++) {
    const base = columns[k] * width;
    const a = weights[row] * values[k];
    const b = weights[row + 1] * values[k + count];
    const c = weights[row + 2] * values[k + 2 * count];
    const d = weights[row + 3] * values[k + 3 * count];
    for (let j = first; j <= k; j++)
      total[base + columns[j]] +=
        a * values[j] + b * values[j + count] + c * values[j + 2 * count] + d * values[j + 3 * count];
  }
}

/** The weighted sum of each row's outer product, flat. */
export function crossProducts(design: Design, weights: Float64Array): Float64Array {
  const { rowCount, width, starts, columns, values } = design;
  const total = new Float64Array(width * width);
  for (let row = 0; row < rowCount; row++) {
    if (weights[row] === 0) continue;
    const first = starts[row];
    if (
      row + 4 <= rowCount &&
      weights[row + 1] * weights[row + 2] * weights[row + 3] !== 0 &&
      fourAreAlike(design, row)
    ) {
      addFourRows(design, row, weights, total);
      row += 3;
      continue;
    }
    for (let k = first; k < starts[row + 1]; k++) {
      const base = columns[k] * width;
      const factor = weights[row] * values[k];
      for (let other = first; other <= k; other++) total[base + columns[other]] += factor * values[other];
    }
  }
  // Each pair of entries was added on one side of the diagonal only.
  for (let i = 0; i < width; i++)
    for (let j = 0; j < i; j++) total[i * width + j] = total[j * width + i] += total[i * width + j];
  return total;
}

/** x' M x for one row x. */
export function quadraticForm({ starts, columns, values }: Design, row: number, matrix: Float64Array[]): number {
  let total = 0;
  for (let k = starts[row]; k < starts[row + 1]; k++)
    for (let other = starts[row]; other < starts[row + 1]; other++)
      total += values[k] * values[other] * matrix[columns[k]][columns[other]];
  return total;
}
