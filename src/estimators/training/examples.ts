// The rows that a scorer learns from, and its predictions and gradients on them.
import { buildDesign, type Design } from '../../learners/design';
import { gather } from '../../numeric/arrays';
import { logit } from '../../numeric/distributions';
import type { Rows } from '../../numeric/linear-algebra';
import { mean, present, sum, variance } from '../../numeric/moments';
import { LOSSES, type Family, type Loss } from './losses';

export interface Examples {
  family: Family;
  loss: Loss;
  /** The intercept is the first column. A scorer's weights are flat: one output's, then the next one's. */
  design: Design;
  /** One array for each output. Labels are NaN where there are none. */
  labels: Rows;
  judge: Rows;
  /** How much each row counts, if not all the same. See `massesOf`. */
  masses?: Float64Array;
  /** What 0 stands for, and the size of one unit, on the labels' own scale. */
  centre: number;
  unit: number;
}

/** The rows that one fit may use. A row may be listed twice. */
export interface Split {
  labelled: Int32Array;
  unlabelled: Int32Array;
}

export interface Standardised extends Examples {
  /** Each output's intercept and slopes, in the units of the columns and labels that were given. */
  inOwnUnits(weights: Float64Array): number[][];
}

const spreadOf = (values: Float64Array) => ({ centre: mean(values), unit: Math.sqrt(variance(values)) || 1 });

/**
 * Puts features, and labels that are not chances, in standard units, so that one step size suits every file. The columns
 * of a block share a unit, so that its faint ones are not blown up into noise.
 */
export function standardise(family: Family, blocks: Rows[], labels: Rows, judge: Rows): Standardised {
  const loss = LOSSES[family];
  const columns = blocks.flat();
  const spreads = blocks.flatMap((block) => {
    const unit = Math.sqrt(Math.max(...block.map((values) => variance(values)))) || 1;
    return block.map((values) => ({ centre: mean(values), unit }));
  });
  const { centre, unit } = loss.givesChances ? { centre: 0, unit: 1 } : spreadOf(present(labels[0]));
  const rescaled = (targets: Rows) => targets.map((values) => values.map((value) => (value - centre) / unit));
  const design = buildDesign(labels[0].length, columns.length + 1, (row, put) => {
    put(0, 1);
    columns.forEach((values, j) => put(j + 1, (values[row] - spreads[j].centre) / spreads[j].unit));
  });
  const inOwnUnits = (weights: Float64Array) =>
    labels.map((_, k) => {
      const own = weights.subarray(k * design.width);
      const slopes = spreads.map((spread, j) => (unit * own[j + 1]) / spread.unit);
      return [slopes.reduce((rest, slope, j) => rest - slope * spreads[j].centre, centre + unit * own[0]), ...slopes];
    });
  return { family, loss, design, labels: rescaled(labels), judge: rescaled(judge), centre, unit, inOwnUnits };
}

/** Row weights, scaled to average 1 among the labelled rows and among the rest, so that each is a sample of the whole. */
export function massesOf(weights: Float64Array, labels: Float64Array): Float64Array {
  const [unlabelled, labelled] = [true, false].map((gap) =>
    mean(weights.filter((_, row) => Number.isNaN(labels[row]) === gap)),
  );
  return weights.map((weight, row) => weight / (Number.isNaN(labels[row]) ? unlabelled : labelled));
}

export function squaredLength({ starts, values }: Design, row: number): number {
  let squares = 0;
  for (let at = starts[row]; at < starts[row + 1]; at++) squares += values[at] * values[at];
  return squares;
}

export function allRows({ labelled, unlabelled }: Split): Int32Array {
  const rows = new Int32Array(labelled.length + unlabelled.length);
  rows.set(labelled);
  rows.set(unlabelled, labelled.length);
  return rows;
}

/** Adding the same to every class's weights changes no prediction. This takes out what they share. */
export function centred({ family, design: { width }, labels }: Examples, weights: Float64Array): Float64Array {
  if (family !== 'softmax') return weights;
  return weights.map(
    (weight, at) => weight - sum(labels.map((_, k) => weights[k * width + (at % width)])) / labels.length,
  );
}

/** The scorer that ignores the features, and gives every row the labels' average. */
export function flatWeights(examples: Examples, labelled: Int32Array): Float64Array {
  const { family, design, labels, masses } = examples;
  const weights = new Float64Array(labels.length * design.width);
  labels.forEach((values, k) => {
    const average = mean(gather(values, labelled), masses && gather(masses, labelled));
    const share = (average * labelled.length + 0.5) / (labelled.length + 1);
    weights[k * design.width] = family === 'logistic' ? logit(share) : family === 'softmax' ? Math.log(share) : average;
  });
  return centred(examples, weights);
}

export function predict({ design, loss }: Examples, weights: Float64Array, row: number, into: Float64Array) {
  const { starts, columns, values, width } = design;
  for (let k = 0; k < into.length; k++) {
    let total = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) total += values[at] * weights[k * width + columns[at]];
    into[k] = total;
  }
  loss.link(into);
  return into;
}

/** Adds `factor` times one row's gradient, given its prediction, to `total`. */
export function addGradient(
  { design, loss, masses }: Examples,
  targets: Rows,
  row: number,
  prediction: Float64Array,
  factor: number,
  total: Float64Array,
): void {
  const { starts, columns, values, width } = design;
  for (let k = 0; k < prediction.length; k++) {
    const slope = factor * (masses ? masses[row] : 1) * loss.slope(prediction[k], targets[k][row]);
    for (let at = starts[row]; at < starts[row + 1]; at++) total[k * width + columns[at]] += slope * values[at];
  }
}

export function meanGradient(examples: Examples, targets: Rows, rows: ArrayLike<number>, weights: Float64Array) {
  const [total, prediction] = [new Float64Array(weights.length), new Float64Array(targets.length)];
  for (let i = 0; i < rows.length; i++)
    addGradient(examples, targets, rows[i], predict(examples, weights, rows[i], prediction), 1 / rows.length, total);
  return total;
}

/** Each row's gradient. */
export function rowGradients(examples: Examples, targets: Rows, rows: Int32Array, weights: Float64Array): Rows {
  return Array.from(rows, (row) => meanGradient(examples, targets, [row], weights));
}
