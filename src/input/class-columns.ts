// Which columns hold classifiers' probabilities, and of which classes.
import { sum } from '../numeric/moments';
import { parseCell } from './cells';
import type { Column } from './column';
import { plainId } from './labels/label-file';

/** One classifier's columns. A lone column holds the chance of the positive class, and names none. */
export interface ClassColumns {
  name: string;
  columns: Column[];
  classes?: string[];
}

/** What stands between a classifier's name and a class's, as in "bert_p0", "bert.prob_cat" or "bert:cat". */
const JOINT = /(?:(?:^|[_.:/\s-]+)(?:p|prob|probs|proba|probability|class)[_.:/\s-]*|[_.:/\s-]+)$/i;
const MOST_CLASSES = 1000;
/** A few bad cells must not hide what a column is meant to be: they are refused, by line, when it is read. */
const MOSTLY = 0.9;
const ROWS_TO_TRY = 200;

/** The same for "1", "1.0" and "true", and for "Cat" and "cat". */
export function classKey(text: string): string {
  const value = parseCell(text)?.value ?? NaN;
  return Number.isNaN(value) ? text.toLowerCase() : String(value);
}

export function isMissing(text: string): boolean {
  return Number.isNaN(parseCell(text)?.value);
}

/** The classes that a column of labels names. None if it has too many texts to be one. */
export function classesIn(labels?: Column): string[] {
  if (!labels || labels.pool.count > MOST_CLASSES) return [];
  return labels.distinct().flatMap((text) => (isMissing(text) ? [] : plainId(text)));
}

export function liesInUnitRange(column: Column): boolean {
  if (!column.holdsNumbers()) return false;
  const { values, readable } = column.numbers();
  const inside = values.reduce((count, value) => count + Number(value >= 0 && value <= 1), 0);
  return inside >= MOSTLY * readable;
}

export function holdsFractions(column: Column): boolean {
  return column.numbers().values.some((value) => value % 1 > 0);
}

/** How far from 1 a row's probabilities may add up to: each may have been rounded to two decimals. */
export function sumTolerance(classes: number): number {
  return Math.min(0.1, 0.005 * classes) + 1e-9;
}

function addUpToOne(columns: Column[]): boolean {
  const totals = Array.from(columns[0].numbers().values.subarray(0, ROWS_TO_TRY), (_, row) =>
    sum(columns.map((column) => column.numbers().values[row])),
  ).filter(Number.isFinite);
  const whole = totals.filter((total) => Math.abs(total - 1) <= sumTolerance(columns.length));
  return whole.length > 0 && whole.length >= MOSTLY * totals.length;
}

/** The start of a header that ends in a class's name or in a number. */
function stemOf({ name }: Column, classes: string[]): string | undefined {
  return [...classes, /\d+$/.exec(name)?.[0] ?? []]
    .flat()
    .filter((own) => name.toLowerCase().endsWith(own.toLowerCase()))
    .map((own) => name.slice(0, -own.length))
    .sort((a, b) => a.length - b.length)
    .find((stem) => JOINT.test(stem));
}

/**
 * Sets of columns that give one classifier's probability for each class. Names alone cannot tell "model_0" and
 * "model_1" from two classifiers, so a set must add up to 1, unless it names each of three or more classes.
 */
export function findClassSets(columns: Column[], classes: string[]): ClassColumns[] {
  const keys = new Set(classes.map(classKey));
  const stems = [...new Set(columns.flatMap((column) => stemOf(column, classes) ?? []))];
  const longestFirst = stems.toSorted((a, b) => b.length - a.length);
  const ownerOf = (column: Column) =>
    stemOf(column, classes) ?? longestFirst.find((stem) => column.name.startsWith(stem));
  const owners = columns.map(ownerOf);
  return stems.flatMap((stem) => {
    const classOf = ({ name }: Column) => name.slice(stem.length);
    const all = columns.filter((column, c) => owners[c] === stem && classOf(column) !== '');
    const labelled = all.filter((column) => keys.has(classKey(classOf(column))));
    const numbered = all.filter((column) => /^\d+$/.test(classOf(column)));
    const found =
      [all.filter(liesInUnitRange), numbered, labelled].find((set) => set.length > 1 && addUpToOne(set)) ??
      (keys.size > 2 && labelled.length === keys.size ? labelled : undefined);
    return found
      ? [{ name: stem.replace(JOINT, '') || 'classifier', columns: found, classes: found.map(classOf) }]
      : [];
  });
}
