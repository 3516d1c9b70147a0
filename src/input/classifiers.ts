// The roles of columns in a table of classifiers' probabilities.
import { covariance, variance } from '../numeric/moments';
import { InputError } from '../report/input-error';
import { quotedNames } from '../report/numbers';
import type { Columns, Notice } from '../report/report';
import { suggestion } from '../report/suggestion';
import {
  classesIn,
  classKey,
  findClassSets,
  holdsFractions,
  liesInUnitRange,
  type ClassColumns,
} from './class-columns';
import type { Column } from './column';
import { columnsHeaded, headed, holdsNumbers, namedColumn, withoutNone } from './columns';
import { CHANCE, DESIGN, GOLD, ITEM, JUDGE, MODEL, NEVER_SCORE, SCORE, WEAK_GOLD, WEAK_JUDGE } from './headings';
import type { Table } from './table';
import { guessSeats } from './votes/roles';

type Role = 'gold' | 'item' | 'by' | keyof typeof DESIGN;

export interface GivenClassifierRoles extends Partial<Record<Role, string>> {
  classifiers?: string[];
  positive?: string;
}

export interface ClassifierRoles extends Partial<Record<Role, Column>> {
  /** The columns with no role. */
  spare: Column[];
  classifiers: ClassColumns[];
  columns: Columns & { classifiers: string[] };
}

const TRUE_CLASS = [WEAK_GOLD, /^((true|actual|gold) )?(class|label)$|^(y true|target|actual)$/];
const PROBABILITY = /\b(p|prob|probs|proba|probability)\b/;
/** This could be how much a row counts, or how many rows its label stands for. */
const UNCLEAR_WEIGHT = /^sampling weight$/;
const METRIC = /\b(bleu|rouge\w*|meteor|bertscore|f1|similarity|precision|recall|faithfulness|relevanc[ey])\b/;
/** Classifiers of one task agree at least this well. Features, which may also lie between 0 and 1, seldom do. */
const AGREEMENT = 0.3;

function firstHeaded(columns: Column[], patterns: RegExp[]): Column | undefined {
  return columnsHeaded(columns, patterns).at(0);
}

function guessItem({ columns }: Table): Column | undefined {
  return firstHeaded(columns, ITEM);
}

function guessClass({ columns }: Table): Column | undefined {
  return columnsHeaded(columns, [GOLD, ...TRUE_CLASS]).find((column) => !holdsFractions(column));
}

function couldBeChances(column: Column): boolean {
  const others = [NEVER_SCORE, UNCLEAR_WEIGHT, DESIGN.weight, DESIGN.propensity];
  return liesInUnitRange(column) && !others.some((pattern) => headed(pattern)(column));
}

function agree(first: Column, second: Column): boolean {
  const [a, b] = [first, second].map((column) => column.numbers().values);
  const [x, y] = [a, b].map((values) => values.filter((_, row) => !Number.isNaN(a[row] + b[row])));
  return covariance(x, y) > AGREEMENT * Math.sqrt(variance(x) * variance(y));
}

/** Whether a table is plainly true classes beside probabilities. One that could be scores or judges is not. */
export function holdsClassifiers(table: Table): boolean {
  const { columns, harness, questions } = table;
  if (harness || questions || firstHeaded(columns, [...MODEL, JUDGE])) return false;
  const [gold, item] = [guessClass(table), guessItem(table)];
  if (!gold || guessSeats(table)?.some((seat) => !holdsNumbers(seat))) return false;
  const free = columns.filter((column) => column !== gold && column !== item);
  const classes = classesIn(gold);
  const namesLabels = (set: ClassColumns) =>
    classes.length === 0 || classes.some((name) => set.classes?.some((own) => classKey(own) === classKey(name)));
  if (findClassSets(free, classes).some((set) => set.columns.some(holdsFractions) && namesLabels(set))) return true;
  const chances = free.filter((column) => couldBeChances(column) && holdsFractions(column));
  if (new Set(classes.map(classKey)).size > 2 || chances.length === 0) return false;
  // Beside "human", a column of fractions is a judge until several call themselves probabilities.
  const isHuman = headed(GOLD)(gold);
  if (chances.filter(headed(PROBABILITY)).length > Number(isHuman)) return true;
  if (isHuman || firstHeaded(free, [SCORE, METRIC]) || firstHeaded(chances, [WEAK_JUDGE])) return false;
  const agreeing = (one: Column) => chances.filter((other) => agree(one, other)).length;
  return chances.slice(0, 3).some((one) => agreeing(one) > Math.max(1, chances.length / 2));
}

function pickNamed(table: Table, names: string[], sets: ClassColumns[]): ClassColumns[] {
  const picked = names.map((name) => {
    const isNamed = (other: { name: string }) => other.name.toLowerCase() === name.toLowerCase();
    const prefixed = sets.filter((set) => set.columns.every((column) => column.name.startsWith(name)));
    const set = sets.find((own) => isNamed(own) || own.columns.some(isNamed));
    if (set) return set;
    if (table.columns.some(isNamed))
      return namedColumn(table, name).map((own) => ({ name: own.name, columns: [own] }))[0];
    if (prefixed.length === 1) return prefixed[0];
    const known = [...sets.map((own) => own.name), ...table.summary.columns];
    throw new InputError(
      `${table.summary.path} has no column "${name}", nor columns such as "${name}_p0" and "${name}_p1" that add up to 1.${suggestion(name, known)}`,
    );
  });
  return [...new Map(picked.map((set) => [set.columns[0], set])).values()];
}

function guessClassifiers(free: Column[], sets: ClassColumns[], notices: Notice[]): ClassColumns[] {
  const spare = free.filter((column) => !sets.some((set) => set.columns.includes(column)) && couldBeChances(column));
  const hasManyClasses = sets.some(({ columns }) => columns.length > 2);
  const lone = hasManyClasses ? [] : spare.filter(holdsFractions);
  // With nothing better, hard labels are taken, so that reading them says what is wrong.
  const taken = sets.length + lone.length > 0 ? lone : spare;
  const left = spare.filter((column) => !taken.includes(column));
  if (left.length > 0) {
    const reason = hasManyClasses ? 'a column for each class' : 'probabilities, and not only 0s and 1s';
    const message = `Left out: ${quotedNames(left.map(({ name }) => name))}. A classifier needs ${reason}.`;
    notices.push({ level: 'warning', code: 'columns-left-out', message });
  }
  return [...sets, ...taken.map((column) => ({ name: column.name, columns: [column] }))];
}

/** With `labels`, the true classes are in that table. */
export function assignClassifierRoles(
  table: Table,
  labels: Table | undefined,
  given: GivenClassifierRoles,
  notices: Notice[],
): ClassifierRoles {
  const role = (source: Table, name?: string, guess?: (source: Table) => Column | undefined) =>
    name === undefined ? guess?.(source) : namedColumn(source, name).at(0);
  const gold = role(labels ?? table, given.gold, guessClass);
  const [strata, cluster, weight, propensity] = Object.entries(DESIGN).map(([name, pattern]) => {
    const fits = (column: Column) =>
      column !== gold &&
      !given.classifiers?.includes(column.name) &&
      (name === 'strata' || name === 'cluster' || holdsNumbers(column));
    return role(table, given[name as Role], ({ columns }) => columns.filter(headed(pattern)).find(fits));
  });
  // Rows that share an id are the repeats of one item, once that id is said to group them.
  const item = [role(table, given.item, guessItem)].find((column) => column !== cluster);
  const single = { item, gold, by: role(table, given.by), strata, cluster, weight, propensity };
  const taken = [...Object.values(single), labels && guessClass(table)];
  const free = table.columns.filter((column) => !taken.includes(column));
  const sets = findClassSets(free, classesIn(gold));
  const named = given.classifiers && withoutNone(given.classifiers);
  const classifiers = named ? pickNamed(table, named, sets) : guessClassifiers(free, sets, notices);
  if (classifiers.length === 0) {
    throw new InputError(
      `${table.summary.path} has no classifier to judge. Each needs probabilities from 0 to 1, not hard labels: a column for the positive class, or one for each class, such as "bert_p0" and "bert_p1". Name them with --classifiers.`,
    );
  }
  const names = classifiers.map(({ name }) => name);
  // "bert" may be a column of its own beside "bert_p0" and "bert_p1", and a report's rows go by name.
  const twice = names.find((name, c) => names.indexOf(name) !== c);
  if (twice !== undefined)
    throw new InputError(`Two classifiers are called "${twice}". Rename one, or pick with --classifiers.`);
  const spare = free.filter((column) => !classifiers.some(({ columns }) => columns.includes(column)));
  const ignored =
    firstHeaded(spare, [UNCLEAR_WEIGHT]) ?? labels?.columns.filter(headed(CHANCE)).find(({ pool }) => pool.count > 1);
  if (ignored && !weight && !propensity) {
    const message = `"${ignored.name}" was not used. Name a column of the results with --weight for how much each row counts, or with --propensity for its chance of a label.`;
    notices.push({ level: 'warning', code: 'design-ignored', message });
  }
  const roles = {
    ...Object.fromEntries(Object.entries(single).flatMap(([name, column]) => (column ? [[name, column.name]] : []))),
    classifiers: classifiers.flatMap(({ columns }) => columns.map(({ name }) => name)),
  };
  const guessed = Object.keys(roles).filter((name) => given[name as keyof typeof roles] === undefined);
  return { ...single, spare, classifiers, columns: { layout: 'long', ...roles, guessed } };
}
