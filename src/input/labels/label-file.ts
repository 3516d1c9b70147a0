import { InputError } from '../../report/input-error';
import { quotedNames } from '../../report/numbers';
import type { Notice } from '../../report/report';
import type { Column } from '../column';
import { columnsHeaded, couldBeScore, headed, holdsNumbers, namedColumn, readNumbers } from '../columns';
import { TASK_NUMBER } from '../harnesses/label-studio';
import { CHANCE, GOLD, ITEM, JUDGE, MODEL, RATER, SCORE, TASK, WEAK_GOLD } from '../headings';
import { choicesOf } from '../mapping';
import { placeOf, type Table } from '../table';

/** One person's label for one answer. */
export interface Label {
  row: number;
  item: string;
  model?: string;
  task?: string;
  rater?: string;
  value: number;
  /** Its chance of having been drawn, where the file gives one. */
  chance?: number;
}

export interface LabelRequest {
  /** The column of labels, if the user named it. */
  gold?: string;
  /** What the results call their item and model columns. */
  item?: string;
  model?: string;
  models: Set<string>;
  knowsItem(id: string): boolean;
}

export function needItems(path: string): never {
  throw new InputError(
    `The labels in ${path} cannot be joined, since no column of the results names the item. Name it with --item.`,
  );
}

/** pandas writes whole numbers as "7.0" in a column that has gaps. */
export function plainId(id: string): string {
  return id.replace(/^(\d+)\.0+$/, '$1');
}

/** The questions of a Label Studio export that have numbers for answers. */
export function scoredQuestions({ columns, questions = [], summary }: Table): Column[] {
  const asked = columns.filter(({ name }) => questions.includes(name));
  if (asked.some(holdsNumbers)) return asked.filter(holdsNumbers);
  const examples = asked.slice(0, 2).map((column) => `"${column.name}" has ${choicesOf(column)}`);
  throw new InputError(
    asked.length === 0
      ? `${summary.path} is a Label Studio export with no choices, ratings or numbers, so it holds no score. Add such a question to the project.`
      : `${summary.path} is a Label Studio export whose answers are words: ${examples.join('; ')}. Say what each is worth, as in --map "good=1,bad=0".`,
  );
}

function labelColumns(table: Table, free: Column[], gold?: string): Column[] {
  if (gold !== undefined) return namedColumn(table, gold);
  const raters = free
    .filter(headed(/^(human|rater|annotator|reviewer|label|rating) ?(\d+|[a-z])$/))
    .filter(holdsNumbers);
  if (raters.length > 1 && !table.questions) return raters;
  const numbers = free.filter((column) => couldBeScore(column) && !headed(JUDGE)(column));
  const byName = [GOLD, WEAK_GOLD, SCORE]
    .map((pattern) => numbers.filter(headed(pattern)))
    .find(({ length }) => length > 0);
  const found = table.questions ? scoredQuestions(table) : (byName ?? numbers);
  if (found.length === 1) return found;
  const { path } = table.summary;
  throw new InputError(
    found.length === 0
      ? `${path} has no column of labels. They must be numbers or pass/fail; for other words, say what each is worth, as in --map "good=1,bad=0".`
      : `${path} has several columns that could be the labels: ${quotedNames(found.map(({ name }) => name))}. Name one with --gold.`,
  );
}

/** Of the columns named as items, the one that matches the most results. */
export function itemColumn(table: Table, { item, knowsItem }: Pick<LabelRequest, 'item' | 'knowsItem'>): Column {
  // In Label Studio's flat exports, "id" is the server's own.
  const isServers = ({ name }: Column) =>
    name === TASK_NUMBER || (name === 'id' && table.summary.columns.includes('annotation_id'));
  const named = [
    ...table.columns.filter(({ name }) => name.toLowerCase() === item?.toLowerCase()),
    ...columnsHeaded(table.columns, ITEM),
  ];
  const matches = (column: Column) => column.distinct().filter((id) => knowsItem(plainId(id))).length;
  const [best] = named
    .filter((column) => !isServers(column))
    .map((column) => ({ column, count: matches(column) }))
    .sort((a, b) => b.count - a.count);
  if (best) return best.column;
  throw new InputError(
    `${table.summary.path} has no column that names the item. Give it one called "${item ?? 'item'}", with the same ids as the results.`,
  );
}

/** Reads labels that stand one to a row, in a column for each rater, or in a column for each model. */
export function readLabels(table: Table, request: LabelRequest, notices: Notice[]): { labels: Label[]; name: string } {
  const first = (patterns: RegExp[], name?: string) =>
    table.columns.find((column) => column.name === name) ?? columnsHeaded(table.columns, patterns).at(0);
  const item = itemColumn(table, request);
  const [model, task, rater] = [first(MODEL, request.model), first([TASK]), first([RATER])];
  const chance = table.columns.find((column) => headed(CHANCE)(column) && column.name !== request.gold);
  const free = table.columns.filter(
    (column) => ![item, model, task, rater, chance].includes(column) && column.name !== TASK_NUMBER,
  );
  const byModel = model || request.gold !== undefined ? [] : free.filter(({ name }) => request.models.has(name));
  const columns = byModel.length > 0 ? byModel : labelColumns(table, free, request.gold);
  if (!model && byModel.length === 0 && request.models.size > 1) {
    throw new InputError(
      `${table.summary.path} does not say which model each label is for, and the results have ${request.models.size}. Add a "model" column.`,
    );
  }
  const chanceAt = (row: number) => {
    const value = chance?.numbers().values[row];
    if (value === undefined || (value > 0 && value <= 1)) return value;
    throw new InputError(
      `${placeOf(table, row)}: "${chance?.name}" is taken for the chance of being labelled, and must be above 0 and at most 1. Correct it, or rename the column.`,
    );
  };
  if (chance) {
    const message = `The labels were weighted by their chances of being drawn, in "${chance.name}".`;
    notices.push({ level: 'info', code: 'label-chances', message });
  }
  const labels = columns.flatMap((column) =>
    [...readNumbers(table, column, notices)].flatMap((value, row): Label[] => {
      if (Number.isNaN(value)) return [];
      const own =
        byModel.length > 0
          ? { model: column.name, rater: rater?.text(row) }
          : { model: model?.text(row), rater: columns.length > 1 ? column.name : rater?.text(row) };
      return [{ row, value, item: plainId(item.text(row)), task: task?.text(row), chance: chanceAt(row), ...own }];
    }),
  );
  if (labels.length === 0)
    throw new InputError(`${table.summary.path} holds no labels yet. Fill some in, or leave out --labels.`);
  return { labels, name: columns.length === 1 && byModel.length === 0 ? columns[0].name : 'human' };
}
