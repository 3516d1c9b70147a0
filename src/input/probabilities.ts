// Reads a table of classifiers' probabilities, and refuses what is not one.
import { gather, positionsWhere } from '../numeric/arrays';
import { InputError } from '../report/input-error';
import { counted } from '../report/numbers';
import type { Columns, LabelSummary, Notice } from '../report/report';
import { classKey, holdsFractions, sumTolerance, type ClassColumns } from './class-columns';
import { assignClassifierRoles, type ClassifierRoles, type GivenClassifierRoles } from './classifiers';
import type { Column } from './column';
import { holdsNumbers, readNumbers } from './columns';
import type { Keys } from './dataset';
import { checkedDesign } from './design-numbers';
import { joinKeys } from './keys';
import { relatedRowsNotices } from './related-rows';
import { linesOf, placeOf, type Table } from './table';
import { joinClasses, nameClasses, readClasses } from './true-classes';

/** The rows that every classifier scored, in the order of their clusters and ids. */
export interface Probabilities {
  names: string[];
  classes: string[];
  /** By classifier, class and row. */
  classifiers: Float64Array[][];
  labels: Float64Array;
  by?: Keys;
  strata?: Int32Array;
  clusters?: Int32Array;
  /** Positive: rows with a weight of 0 are left out. */
  weights?: Float64Array;
  propensities?: Float64Array;
  columns: Columns;
  notices: Notice[];
  labelFile?: LabelSummary;
}

function readChances(table: Table, set: ClassColumns, classes: string[], notices: Notice[]): Float64Array[] {
  const { name, columns } = set;
  if (columns.every((column) => column.numbers().readable + column.numbers().unreadable.length === 0))
    throw new InputError(`"${name}" is empty. Fill it in, or leave it out of --classifiers.`);
  if (!columns.every(holdsNumbers) || !columns.some(holdsFractions)) {
    throw new InputError(
      `"${name}" holds hard labels, not probabilities. Export the classifier's probabilities, as predict_proba gives them. For accuracy from hard labels, mark each labelled row right or wrong and use the analysis "score".`,
    );
  }
  const values = columns.map((column) => {
    const own = readNumbers(table, column, notices);
    const row = own.findIndex((value) => value < 0 || value > 1);
    if (row < 0) return own;
    throw new InputError(
      `${placeOf(table, row)}: ${column.text(row)} in "${column.name}" is not a probability, which lies from 0 to 1. Turn logits or percentages into probabilities first.`,
    );
  });
  if (!set.classes) return [values[0].map((chance) => 1 - chance), values[0]];
  const totals = values[0].map((_, row) => values.reduce((total, own) => total + own[row], 0));
  const row = totals.findIndex((total) => Math.abs(total - 1) > sumTolerance(values.length));
  if (row >= 0) {
    throw new InputError(
      `${placeOf(table, row)}: the probabilities of "${name}" add up to ${Number(totals[row].toPrecision(3))}, not 1. Give a column for every class, and normalise them.`,
    );
  }
  // They are not rescaled, since rounding would then break ties. A gap in one class is a gap in all.
  const keys = set.classes.map(classKey);
  return classes.map((own) => values[keys.indexOf(classKey(own))].map((chance, i) => chance + 0 * totals[i]));
}

function sortByItem(table: Table, item: Column, rows: Int32Array): void {
  const { codes } = joinKeys([{ names: item, length: table.rowCount }], true);
  rows.sort((a, b) => codes[a] - codes[b] || a - b);
  const repeat = rows.find((row, k) => k > 0 && codes[row] === codes[rows[k - 1]]);
  if (repeat === undefined) return;
  throw new InputError(
    `${placeOf(table, repeat)}: the item "${item.display(repeat)}" occurs twice. Give each item one row, with a column for each classifier. If the rows are repeats or variants of one item, pass --cluster ${item.name}.`,
  );
}

function readDesign(table: Table, roles: ClassifierRoles, notices: Notice[]) {
  const checked = (role: 'weight' | 'propensity') =>
    roles[role] && checkedDesign(role, roles[role].name, readNumbers(table, roles[role], notices), table.locate);
  const keys = (column?: Column) =>
    column && joinKeys([{ names: column, length: table.rowCount }], column === roles.cluster);
  return {
    by: keys(roles.by),
    strata: keys(roles.strata)?.codes,
    clusters: keys(roles.cluster)?.codes,
    weights: checked('weight'),
    propensities: checked('propensity'),
  };
}

/** With `labelTable`, the true classes come from there. */
export function readProbabilities(
  table: Table,
  labelTable: Table | undefined,
  given: GivenClassifierRoles,
): Probabilities {
  const notices = [...table.notices, ...(labelTable?.notices ?? [])];
  const roles = assignClassifierRoles(table, labelTable, given, notices);
  const { gold, item } = roles;
  const { by, strata, clusters, weights, propensities } = readDesign(table, roles, notices);
  const classes = nameClasses(roles, given.positive);
  const classifiers = roles.classifiers.map((set) => readChances(table, set, classes, notices));
  const read = gold && readClasses(labelTable ?? table, gold, classes);
  const joined = read && labelTable && joinClasses(labelTable, read, item, notices);
  const labels = joined?.labels ?? read ?? new Float64Array(table.rowCount).fill(NaN);

  const hasGap = (row: number) => classifiers.some(([chances]) => Number.isNaN(chances[row]));
  const [rows, gaps] = [false, true].map((wanted) =>
    positionsWhere(table.rowCount, (row) => hasGap(row) === wanted && weights?.[row] !== 0),
  );
  if (rows.length + gaps.length === 0)
    throw new InputError(`Every "${roles.weight?.name}" is 0. Correct it, or pass --weight none.`);
  if (rows.length === 0)
    throw new InputError(
      'No row has a probability from every classifier. Name those that share rows with --classifiers.',
    );
  if (gaps.length > 0) {
    const message = `${counted(gaps.length, 'row')} lacked some classifier's probability and went unused.`;
    notices.push({ level: 'warning', code: 'missing-probabilities', message, lines: linesOf(table, [...gaps]) });
  }
  if (item) sortByItem(table, item, rows);
  if (clusters) rows.sort((a, b) => clusters[a] - clusters[b]);
  else if (given.cluster === undefined)
    notices.push(
      ...relatedRowsNotices(
        roles.spare,
        classifiers.map((own) => own[1]),
        labels,
      ),
    );
  return {
    names: roles.classifiers.map(({ name }) => name),
    classes,
    classifiers: classifiers.map((chances) => chances.map((own) => gather(own, rows))),
    labels: gather(labels, rows),
    by: by && { ...by, codes: gather(by.codes, rows) },
    strata: strata && gather(strata, rows),
    clusters: clusters && gather(clusters, rows),
    weights: weights && gather(weights, rows),
    propensities: propensities && gather(propensities, rows),
    columns: roles.columns,
    notices,
    labelFile: joined?.labelFile,
  };
}
