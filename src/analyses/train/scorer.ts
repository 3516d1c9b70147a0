// A trained scorer as plain data, in the units of the file's own columns. docs/training.md describes the fields.
import { LOSSES, type Family } from '../../estimators/training/losses';
import { wordReader, type Word } from '../../estimators/training/words';
import { parseCell } from '../../input/cells';
import { namedColumn, readNumbers } from '../../input/columns';
import { displayed } from '../../input/long-cells';
import { linesOf, type Table } from '../../input/table';
import { positionsWhere } from '../../numeric/arrays';
import type { Rows } from '../../numeric/linear-algebra';
import { clamp } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import { counted, quotedNames } from '../../report/numbers';
import type { Notice } from '../../report/report';

export const SCORER_FORMAT = 'evalbars-scorer';
export const SCORER_VERSION = 1;

/** Every list of weights has an entry for each output. */
export type Feature = { column: string } & (
  | { kind: 'number'; weights: number[] }
  | { kind: 'category'; reference: string; levels: { name: string; weights: number[] }[] }
  | { kind: 'text'; words: Word[] }
);

export interface Scorer {
  format: typeof SCORER_FORMAT;
  formatVersion: typeof SCORER_VERSION;
  family: Family;
  method: string;
  /** The column of labels. */
  target: string;
  classes?: string[];
  /** The ends of the labels' scale, which scores are kept within. */
  range?: [number, number];
  intercept: number[];
  features: Feature[];
  trainedOn: { rows: number; labels: number; files: string[]; keyColumns: string[]; fingerprints: string[] };
}

/** A little less than tables keep of a text, so that it does not matter whether one was cut. */
const LONGEST_TEXT = 7900;

export function readableText(cell: string): string {
  return displayed(cell).slice(0, LONGEST_TEXT);
}

export function requireFeatures({ features }: Scorer, { summary }: Table): void {
  const present = new Set(summary.columns.map((name) => name.toLowerCase()));
  const missing = features.filter(({ column }) => !present.has(column.toLowerCase())).map(({ column }) => column);
  if (missing.length > 0)
    throw new InputError(
      `${summary.path} has no column ${quotedNames(missing)}, which the scorer needs. Add it, or train a scorer without it.`,
    );
}

/** Gives a function that adds one feature's part to a row's outputs. A gap makes them NaN. */
function reader(feature: Feature, table: Table, notices: Notice[]): (row: number, outputs: Float64Array) => void {
  const [column] = namedColumn(table, feature.column);
  const add = (outputs: Float64Array, weights: number[], value: number) =>
    weights.forEach((weight, k) => (outputs[k] += weight * value));
  if (feature.kind === 'text') {
    const read = wordReader(feature.words);
    return (row, outputs) => read(readableText(column.text(row)), outputs);
  }
  if (feature.kind === 'number') {
    if (column.numbers().unreadable.length > column.numbers().readable)
      throw new InputError(
        `${table.summary.path}: "${column.name}" holds text, and the scorer was trained on numbers there. Correct the column.`,
      );
    const values = readNumbers(table, column, notices);
    return (row, outputs) => add(outputs, feature.weights, values[row]);
  }
  const levels = new Map([
    [feature.reference, []],
    ...feature.levels.map(({ name, weights }) => [name, weights] as [string, number[]]),
  ]);
  const isGap = (row: number) => !levels.has(column.text(row)) && Number.isNaN(parseCell(column.text(row))?.value ?? 0);
  const unseen = [...positionsWhere(table.rowCount, (row) => !levels.has(column.text(row)) && !isGap(row))];
  if (unseen.length > 0) {
    const message = `In ${counted(unseen.length, 'row')}, "${column.name}" is something that the scorer never saw, such as "${column.display(unseen[0])}". It was taken for "${feature.reference}".`;
    notices.push({ level: 'warning', code: 'unseen-category', message, lines: linesOf(table, unseen) });
  }
  return (row, outputs) => (isGap(row) ? outputs.fill(NaN) : add(outputs, levels.get(column.text(row)) ?? [], 1));
}

/** Each row's outputs, NaN where it lacks a feature. */
export function scoreTable(scorer: Scorer, table: Table, notices: Notice[]): Rows {
  const readers = scorer.features.map((feature) => reader(feature, table, notices));
  const [low, high] = scorer.range ?? [-Infinity, Infinity];
  return Array.from({ length: table.rowCount }, (_, row) => {
    const outputs = Float64Array.from(scorer.intercept);
    for (const read of readers) read(row, outputs);
    LOSSES[scorer.family].link(outputs);
    return outputs.map((output) => (Number.isFinite(output) ? clamp(output, low, high) : NaN));
  });
}
