// The classes of a table of classifiers, and which of them each row is known to be.
import { InputError } from '../report/input-error';
import { counted, quotedNames } from '../report/numbers';
import type { LabelSummary, Notice } from '../report/report';
import { classesIn, classKey, isMissing } from './class-columns';
import type { ClassifierRoles } from './classifiers';
import type { Column } from './column';
import { itemColumn, needItems, plainId } from './labels/label-file';
import { linesOf, placeOf, type Table } from './table';

/** In an order that owes nothing to that of rows or columns. Of two classes, the positive one is last. */
export function nameClasses({ classifiers, gold }: ClassifierRoles, positive?: string): string[] {
  const inOrder = (names: string[]) =>
    [...new Map(names.toSorted().map((name) => [classKey(name), name]))]
      .sort(([a], [b]) => Number(a) - Number(b) || (a < b ? -1 : 1))
      .map(([, name]) => name);
  const [first, ...others] = classifiers.flatMap(({ name, classes }) => (classes ? [{ name, classes }] : []));
  const signature = (classes: string[]) => classes.map(classKey).sort().join('\0');
  const odd = others.find(({ classes }) => signature(classes) !== signature(first.classes));
  if (odd) {
    throw new InputError(
      `"${first.name}" has the classes ${quotedNames(first.classes)}, but "${odd.name}" has ${quotedNames(odd.classes)}. Give every classifier the same ones.`,
    );
  }
  const found = inOrder(first?.classes ?? classesIn(gold));
  if (first && found.length < first.classes.length)
    throw new InputError(`Some of the classes ${quotedNames(first.classes)} read as the same. Rename or number them.`);
  const lone = classifiers.find(({ classes }) => !classes);
  if (found.length > 2) {
    if (lone) {
      throw new InputError(
        `There are ${found.length} classes (${quotedNames(found)}), but "${lone.name}" is one column. Give its probability for each class, in columns such as "${lone.name}_p${found[0]}", and leave unlabelled rows empty.`,
      );
    }
    if (positive === undefined) return found;
    throw new InputError(`--positive is for two classes, and there are ${found.length}. Leave it out.`);
  }
  const areBits = found.every((name) => ['0', '1'].includes(classKey(name)));
  const classes = areBits ? ['0', '1'].map((key) => found.find((name) => classKey(name) === key) ?? key) : found;
  if (positive === undefined) {
    if (areBits || !lone) return classes;
    throw new InputError(
      `The classes are ${quotedNames(found)}. Say which one "${lone.name}" is the probability of, as in --positive ${found.at(-1)}.`,
    );
  }
  const rest = classes.filter((name) => classKey(name) !== classKey(positive));
  if (rest.length > 1) throw new InputError(`--positive must be one of ${quotedNames(classes)}, not "${positive}".`);
  return [rest.at(0) ?? `not ${positive}`, classes.find((name) => !rest.includes(name)) ?? positive];
}

/** Each row's class as its place in `classes`, or NaN. A class may be called "none", so names come before gaps. */
export function readClasses(table: Table, gold: Column, classes: string[]): Float64Array {
  const places = new Map(classes.map((name, k) => [classKey(name), k]));
  const byCode = gold.distinct().map((text) => places.get(classKey(text)) ?? (isMissing(text) ? NaN : -1));
  const labels = Float64Array.from({ length: table.rowCount }, (_, row) => byCode[gold.codes[row]]);
  const stray = labels.indexOf(-1);
  if (stray < 0) return labels;
  throw new InputError(
    `${placeOf(table, stray)}: "${gold.display(stray)}" in "${gold.name}" is none of the classes ${quotedNames(classes)}. Correct it, or leave the cell empty if the row has no label.`,
  );
}

/** Brings the classes that were read from a file of labels to the rows of `item`. */
export function joinClasses(source: Table, classes: Float64Array, item: Column | undefined, notices: Notice[]) {
  const { path, sha256, columns } = source.summary;
  if (!item) return needItems(path);
  const rows = new Map(Array.from({ length: item.length }, (_, row) => [plainId(item.text(row)), row]));
  const ids = itemColumn(source, { item: item.name, knowsItem: (id) => rows.has(id) });
  const labels = new Float64Array(item.length).fill(NaN);
  const unmatched: number[] = [];
  let [matched, duplicates] = [0, 0];
  classes.forEach((label, line) => {
    if (Number.isNaN(label)) return;
    const row = rows.get(plainId(ids.text(line)));
    if (row === undefined) return void unmatched.push(line);
    if (labels[row] === label) duplicates++;
    else if (!Number.isNaN(labels[row]))
      throw new InputError(`${placeOf(source, line)}: the item "${ids.display(line)}" has two classes. Keep one.`);
    labels[row] = label;
    matched++;
  });
  if (unmatched.length > 0) {
    const message = `${counted(unmatched.length, 'label')} matched no item and went unused.`;
    notices.push({ level: 'warning', code: 'unmatched-labels', message, lines: linesOf(source, unmatched) });
  }
  const counts = { matched, unmatched: unmatched.length, duplicates, raters: 1, agreement: null, alpha: null };
  return { labels, labelFile: { path, sha256, columns, ...counts } satisfies LabelSummary };
}
