// A large table of mostly non-zero covariates, left in the columns that it was read into. Passes along those are several
// times as quick as passes row by row, and a copy by rows would take half as much memory again as the columns do.
import { addRow, crossProducts, type Design } from '../../learners/design';
import { linearPredictors } from '../../learners/glm';
import { addScaled, product, type Rows } from '../../numeric/linear-algebra';
import { dot } from '../../numeric/moments';

/** This many rows of every column stay in the processor's cache. */
const BLOCK = 1024;

// These two take four columns at once, which share each read or write. Past the last column, that one is repeated.

function addFourDots(vector: Float64Array, columns: Rows, first: number, from: number, totals: Float64Array): void {
  const last = columns.length - 1;
  const a = columns[first];
  const b = columns[Math.min(last, first + 1)];
  const c = columns[Math.min(last, first + 2)];
  const d = columns[Math.min(last, first + 3)];
  let byA = totals[first];
  let byB = totals[first + 1];
  let byC = totals[first + 2];
  let byD = totals[first + 3];
  for (let k = 0; k < vector.length; k++) {
    const factor = vector[k];
    const row = from + k;
    byA += factor * a[row];
    byB += factor * b[row];
    byC += factor * c[row];
    byD += factor * d[row];
  }
  totals[first] = byA;
  totals[first + 1] = byB;
  totals[first + 2] = byC;
  totals[first + 3] = byD;
}

function addFourColumns(factors: Float64Array, columns: Rows, first: number, from: number, target: Float64Array): void {
  const last = columns.length - 1;
  const a = columns[first];
  const b = columns[Math.min(last, first + 1)];
  const c = columns[Math.min(last, first + 2)];
  const d = columns[Math.min(last, first + 3)];
  const byA = factors[first];
  const byB = factors[first + 1];
  const byC = factors[first + 2];
  const byD = factors[first + 3];
  for (let k = 0; k < target.length; k++) {
    const row = from + k;
    target[k] += byA * a[row] + byB * b[row] + byC * c[row] + byD * d[row];
  }
}

export class DenseDesign implements Design {
  readonly rowCount: number;
  readonly width: number;
  private sparse?: Design;

  /** `byRows` gives the same design in the usual form. It is called only if something asks for single rows. */
  constructor(
    readonly byColumn: Rows,
    private readonly byRows: () => Design,
  ) {
    [this.rowCount, this.width] = [byColumn[0].length, byColumn.length];
  }

  get starts(): Int32Array {
    return (this.sparse ??= this.byRows()).starts;
  }

  get columns(): Int32Array {
    return (this.sparse ??= this.byRows()).columns;
  }

  get values(): Float64Array {
    return (this.sparse ??= this.byRows()).values;
  }

  /** Writes each row times `coefficients` into `target`. */
  times(coefficients: Float64Array, target: Float64Array = new Float64Array(this.rowCount)): Float64Array {
    const factors = this.padded();
    factors.set(coefficients.subarray(0, this.width));
    for (let from = 0; from < this.rowCount; from += BLOCK) {
      const block = target.subarray(from, from + BLOCK).fill(0);
      for (let j = 0; j < this.width; j += 4) addFourColumns(factors, this.byColumn, j, from, block);
    }
    return target;
  }

  /** The sum of the rows, each times its factor. */
  total(factors: Float64Array): Float64Array {
    const totals = this.padded();
    for (let from = 0; from < this.rowCount; from += BLOCK) {
      const block = factors.subarray(from, from + BLOCK);
      for (let j = 0; j < this.width; j += 4) addFourDots(block, this.byColumn, j, from, totals);
    }
    return totals.slice(0, this.width);
  }

  /** The weighted sum of each row's outer product, flat. */
  crossProducts(weights: Float64Array): Float64Array {
    const { byColumn, rowCount, width } = this;
    const [lines, room] = [byColumn.map(() => this.padded()), new Float64Array(BLOCK)];
    for (let from = 0; from < rowCount; from += BLOCK) {
      const block = weights.subarray(from, from + BLOCK);
      const weighted = room.subarray(0, block.length);
      for (let i = 0; i < width; i++) {
        product(block, byColumn[i].subarray(from, from + BLOCK), weighted);
        for (let j = 0; j <= i; j += 4) addFourDots(weighted, byColumn, j, from, lines[i]);
      }
    }
    const flat = new Float64Array(width * width);
    for (let i = 0; i < width; i++)
      for (let j = 0; j <= i; j++) flat[i * width + j] = flat[j * width + i] = lines[i][j];
    return flat;
  }

  /** The sum of the outer products of each row times its factor, plus `shift` times its share. `factors` are used up. */
  shiftedProducts(factors: Float64Array, shares: Float64Array, shift: Float64Array): Rows {
    const { width } = this;
    const [linked, squares] = [this.total(product(factors, shares)), dot(shares, shares)];
    const flat = this.crossProducts(product(factors, factors, factors));
    return Array.from(shift, (own, i) => {
      const line = flat.slice(i * width, (i + 1) * width);
      addScaled(line, linked, own);
      addScaled(line, shift, linked[i] + squares * own);
      return line;
    });
  }

  /** A zero for each column, and for those that fill up the last four. */
  private padded(): Float64Array {
    return new Float64Array(this.width + 3);
  }
}

// The same three passes, for a design of either form.

export function timesRows(design: Design, coefficients: Float64Array): Float64Array {
  return design instanceof DenseDesign ? design.times(coefficients) : linearPredictors(design, coefficients);
}

export function totalOfRows(design: Design, factors: Float64Array): Float64Array {
  if (design instanceof DenseDesign) return design.total(factors);
  const total = new Float64Array(design.width);
  for (let row = 0; row < factors.length; row++) addRow(design, row, factors[row], total);
  return total;
}

export function productsOfRows(design: Design, weights: Float64Array): Float64Array {
  return design instanceof DenseDesign ? design.crossProducts(weights) : crossProducts(design, weights);
}
