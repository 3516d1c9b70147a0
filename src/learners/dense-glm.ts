// Newton's method on whole columns. For a few dozen dense columns it is several times quicker than a sparse design.
import { cholesky, solveFactored } from '../numeric/cholesky';
import { addScaled, product } from '../numeric/linear-algebra';
import { BINOMIAL, GAUSSIAN, type Task } from './family';

/** With `rows`, the values are 0 on all others. */
export interface DenseColumn {
  values: Float64Array;
  rows?: Int32Array;
}

/** Four running sums let the processor overlap its additions. */
export function quickDot(first: Float64Array, second: Float64Array): number {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let i = 0;
  for (const end = first.length - 3; i < end; i += 4) {
    a += first[i] * second[i];
    b += first[i + 1] * second[i + 1];
    c += first[i + 2] * second[i + 2];
    d += first[i + 3] * second[i + 3];
  }
  for (; i < first.length; i++) a += first[i] * second[i];
  return a + b + c + d;
}

export function columnDot({ values, rows }: DenseColumn, other: Float64Array): number {
  if (!rows) return quickDot(values, other);
  let total = 0;
  for (let k = 0; k < rows.length; k++) total += values[rows[k]] * other[rows[k]];
  return total;
}

export function combineColumns(columns: DenseColumn[], coefficients: ArrayLike<number>): Float64Array {
  const total = new Float64Array(columns[0].values.length);
  columns.forEach(({ values, rows }, j) => {
    const factor = coefficients[j];
    if (rows) for (let k = 0; k < rows.length; k++) total[rows[k]] += factor * values[rows[k]];
    else addScaled(total, values, factor);
  });
  return total;
}

/** A fit in progress. `slopes` and `curvatures` are each row's, and `loss` is `misfit` plus the penalties. */
export interface Position {
  coefficients: Float64Array;
  predictors: Float64Array;
  slopes: Float64Array;
  curvatures: Float64Array;
  misfit: number;
  loss: number;
}

export function penaltyOf(penalties: number[], coefficients: Float64Array): number {
  return penalties.reduce((total, penalty, j) => total + (penalty * coefficients[j] ** 2) / 2, 0);
}

export function positionAt(
  columns: DenseColumn[],
  task: Task,
  penalties: number[],
  coefficients: Float64Array,
): Position {
  const { family, response, weights } = task;
  const predictors = combineColumns(columns, coefficients);
  const slopes = new Float64Array(response.length);
  const curvatures = family === GAUSSIAN ? weights : new Float64Array(response.length);
  let misfit = 0;
  if (family === BINOMIAL)
    // The mean and the loss share one exponential, which is most of the time that a logistic fit takes.
    for (let i = 0; i < response.length; i++) {
      const odds = Math.exp(-Math.abs(predictors[i]));
      const fitted = (predictors[i] > 0 ? 1 : odds) / (1 + odds);
      slopes[i] = weights[i] * (response[i] - fitted);
      curvatures[i] = weights[i] * fitted * (1 - fitted);
      misfit += weights[i] * (Math.max(predictors[i], 0) + Math.log(1 + odds) - response[i] * predictors[i]);
    }
  else
    for (let i = 0; i < response.length; i++) {
      const fitted = family.mean(predictors[i]);
      slopes[i] = weights[i] * (response[i] - fitted);
      if (curvatures !== weights) curvatures[i] = weights[i] * family.variance(fitted);
      misfit += weights[i] * family.loss(predictors[i], response[i]);
    }
  return { coefficients, predictors, slopes, curvatures, misfit, loss: misfit + penaltyOf(penalties, coefficients) };
}

/** Each of three columns times each of three others. Reading the columns takes the time, and this reads a third as much. */
function nineDots([a, b, c]: Float64Array[], [x, y, z]: Float64Array[]): number[][] {
  // prettier-ignore
  let ax = 0, ay = 0, az = 0, bx = 0, by = 0, bz = 0, cx = 0, cy = 0, cz = 0;
  for (let i = 0; i < a.length; i++) {
    // prettier-ignore
    const ai = a[i], bi = b[i], ci = c[i], xi = x[i], yi = y[i], zi = z[i];
    ax += ai * xi;
    ay += ai * yi;
    az += ai * zi;
    bx += bi * xi;
    by += bi * yi;
    bz += bi * zi;
    cx += ci * xi;
    cy += ci * yi;
    cz += ci * zi;
  }
  return [
    [ax, ay, az],
    [bx, by, bz],
    [cx, cy, cz],
  ];
}

/** The last repeats its final place if it is short. */
function inThrees(places: number[]): number[][] {
  return Array.from({ length: Math.ceil(places.length / 3) }, (_, k) =>
    [0, 1, 2].map((step) => places[Math.min(3 * k + step, places.length - 1)]),
  );
}

/** The lower triangle of the weighted cross-products, as rows. Those already `known` are kept. */
export function lowerProducts(columns: DenseColumn[], weights: Float64Array, known: number[][] = []): number[][] {
  const products = columns.map((_, i) => known[i] ?? new Array<number>(i + 1).fill(0));
  const dense = [...columns.keys()].filter((i) => !columns[i].rows);
  const scratch = [0, 1, 2].map(() => new Float64Array(weights.length));
  for (const own of inThrees(dense.filter((i) => i >= known.length))) {
    const weighted = own.map((i, k) => product(columns[i].values, weights, scratch[k]));
    for (const others of inThrees(dense.filter((j) => j <= own[2]))) {
      const dots = nineDots(
        weighted,
        others.map((j) => columns[j].values),
      );
      own.forEach((i, k) => others.forEach((j, l) => j <= i && (products[i][j] = dots[k][l])));
    }
  }
  columns.forEach(({ values, rows }, i) => {
    if (!rows) return;
    const weighted = { rows, values: scratch[0] };
    for (let k = 0; k < rows.length; k++) weighted.values[rows[k]] = values[rows[k]] * weights[rows[k]];
    for (let j = i < known.length ? known.length : 0; j < columns.length; j++)
      if (j <= i || !columns[j].rows) products[Math.max(i, j)][Math.min(i, j)] = columnDot(weighted, columns[j].values);
  });
  return products;
}

export function factorOf(products: number[][], penalties: number[]): Float64Array {
  const size = penalties.length;
  const flat = new Float64Array(size * size);
  penalties.forEach((penalty, i) => {
    flat.set(products[i], i * size);
    flat[i * size + i] += penalty;
  });
  return cholesky(flat, size);
}

/** One step, halved until it does no harm. `gain` is the fall in loss that a whole step promised. */
export function newtonStep(
  columns: DenseColumn[],
  task: Task,
  penalties: number[],
  from: Position,
  factor: Float64Array,
) {
  const slope = Float64Array.from(
    columns,
    (column, j) => columnDot(column, from.slopes) - penalties[j] * from.coefficients[j],
  );
  const step = solveFactored(factor, slope);
  for (let size = 1; ; size /= 2) {
    const position = positionAt(
      columns,
      task,
      penalties,
      from.coefficients.map((value, j) => value + size * step[j]),
    );
    if (position.loss <= from.loss + 1e-9 * Math.abs(from.loss) || size < 1e-6)
      return { position, gain: quickDot(step, slope) / 2 };
  }
}
