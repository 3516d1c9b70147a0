import { concatenate } from '../numeric/arrays';
import { InputError } from '../report/input-error';
import { quotedNames } from '../report/numbers';
import type { Columns, Notice } from '../report/report';
import type { Column } from './column';
import { headed, readNumbers } from './columns';
import type { Dataset, GivenRoles, Measure } from './dataset';
import { fileNames } from './file-names';
import { checkedDesign } from './design-numbers';
import { joinKeys } from './keys';
import { LIMITS } from './limits';
import { ITEM_KEY, OWN_MODEL } from './merge-runs';
import { origins, stretchOf } from './origin';
import { assignRoles, SINGLE_ROLES, type Roles } from './roles';
import { erroredRows, judgeNamesIn } from './side-columns';
import { withoutStrayRows } from './stray-rows';
import { linesOf, locator, type Table } from './table';

const COLLECTION = /^(task|dataset|benchmark|subject|subset)( name)?$/;

/** A long table, or one model's column of a wide one. */
interface Block {
  table: Table;
  roles: Roles;
  model: Column | string;
  file: string;
}

function blocksOf(whole: Table, file: string, given: GivenRoles): Block[] {
  const first = assignRoles(whole, given);
  const table = whole.harness ? whole : withoutStrayRows(whole, first);
  const roles = table === whole ? first : assignRoles(table, given);
  if (!roles.wide) return [{ table, roles, file, model: roles.model ?? file }];
  const block = (model: string, own: Partial<Roles>) => ({ table, file, model, roles: { ...roles, ...own } });
  return [
    ...roles.pairs.map(({ stem, gold, judge }) => block(stem, { gold, judge: [judge], pairs: [] })),
    ...roles.metric.map((column) => block(column.name, { metric: [column] })),
  ];
}

/** What a column is called in the report. In a wide table its header names a model, so the role stands in. */
function nameOf({ wide }: Roles, { name }: Column, role: string): string {
  return wide ? role : name;
}

function checkAgreement([first, ...others]: Block[]): void {
  const shape = ({ roles }: Block) =>
    JSON.stringify([
      SINGLE_ROLES.filter((role) => role !== 'model' && roles[role]),
      roles.judge.map((column) => nameOf(roles, column, 'judge').toLowerCase()),
      roles.metric.map((column) => nameOf(roles, column, 'score').toLowerCase()),
      roles.pairs.map(({ stem }) => stem),
    ]);
  const odd = others.find((block) => shape(block) !== shape(first));
  if (odd) {
    throw new InputError(
      `${first.table.summary.path} and ${odd.table.summary.path} have different columns. Give them the same ones, or name those to use with --metric, --gold, --judge and --item.`,
    );
  }
}

function modelsRecur(blocks: Block[]): boolean {
  const names = blocks.flatMap(({ model }) => (typeof model === 'string' ? [model] : model.distinct()));
  return new Set(names).size < names.length;
}

function describeColumns(roles: Roles): Columns {
  const { pairs, gold = pairs.at(0)?.gold } = roles;
  const judges = pairs.length > 0 ? [pairs[0].judge] : roles.judge;
  return {
    layout: roles.wide ? 'wide' : 'long',
    ...Object.fromEntries(SINGLE_ROLES.flatMap((role) => (roles[role] ? [[role, roles[role].name]] : []))),
    ...(gold && { gold: nameOf(roles, gold, 'human') }),
    ...(judges.length > 0 && { judge: judges.map((column) => nameOf(roles, column, 'judge')) }),
    ...(roles.metric.length > 0 && !roles.wide && { metric: roles.metric.map(({ name }) => name) }),
    guessed: roles.guessed.filter((role) => role !== 'metric' || !roles.wide),
  };
}

function passedOverNotices({ passedOver }: Roles): Notice[] {
  const names = quotedNames(passedOver.map(({ name }) => name));
  const message = `Not used: ${names}. To use them, change the columns' roles or the layout.`;
  return passedOver.length > 0 ? [{ level: 'info', code: 'unused-columns', message }] : [];
}

/** Ids that restart in each task name different items, which only the user can tell from repeats of one. */
function restartingIdNotices({ table, roles: { item, by, model } }: Block): Notice[] {
  const task = table.columns.find((column) => column !== item && column !== model && headed(COLLECTION)(column));
  if (!item || !task || by || table.harness || item.pool.count === table.rowCount) return [];
  const [items, tasks] = [item.codes, task.codes];
  const taskOf = new Int32Array(item.pool.count).fill(-1);
  for (let row = 0; row < table.rowCount; row++) {
    if (taskOf[items[row]] < 0) taskOf[items[row]] = tasks[row];
    if (taskOf[items[row]] === tasks[row] || item.text(row) === '' || task.text(row) === '') continue;
    const message = `Rows with the same "${item.name}" were taken for one item, though their "${task.name}" differs. If ids restart in each, pass --by ${task.name}, or give every item an id of its own.`;
    return [{ level: 'warning', code: 'restarting-ids', message, lines: linesOf(table, [row]) }];
  }
  return [];
}

/** A harness's item is more than its id. */
function keyColumn({ table, roles }: Block, role: 'item' | 'by' | 'strata' | 'cluster'): Column | undefined {
  const isOwnItem = role === 'item' && table.harness && roles.item?.name === 'item';
  return isOwnItem ? table.columns.find(({ name }) => name === ITEM_KEY) : roles[role];
}

function stretchOfBlock({ table, roles, model }: Block) {
  const own = table.harness && roles.model?.name === 'model' && table.columns.find(({ name }) => name === OWN_MODEL);
  const judges = roles.judge.length > 0 ? roles.judge : roles.pairs.length > 0 ? [roles.pairs[0].judge] : roles.metric;
  return stretchOf(table, {
    item: roles.item,
    models: roles.wide ? [model] : roles.model ? [own || roles.model] : [],
    judges: roles.judge.length > 0 ? judges : judges.slice(0, 1),
  });
}

/** In a harness's table, an empty cell is a metric that does not apply, and "NaN" is one that went unscored. */
function absentRows({ harness }: Table, column: Column): Uint8Array | undefined {
  const blank = harness ? column.distinct().indexOf('') : -1;
  return blank < 0
    ? undefined
    : Uint8Array.from(column.codes.subarray(0, column.length), (code) => Number(code === blank));
}

/** Stacks long and wide tables into one long table whose columns have roles. */
export function buildDataset(tables: Table[], given: GivenRoles): Dataset {
  const files = fileNames(tables.map(({ summary }) => summary.path));
  const blocks = tables.flatMap((table, t) => blocksOf(table, files[t], given));
  checkAgreement(blocks);
  const [{ roles }] = blocks;
  const notices = [
    ...new Set(blocks.flatMap(({ table }) => table.notices)),
    ...passedOverNotices(roles),
    ...restartingIdNotices(blocks[0]),
  ];
  const rowCount = blocks.reduce((total, { table }) => total + table.rowCount, 0);

  const locate = locator(blocks.map(({ table }) => table));
  const numbers = (pick: (own: Roles) => Column | undefined): Float64Array =>
    concatenate(
      blocks.flatMap((block) =>
        [pick(block.roles) ?? []].flat().map((column) => readNumbers(block.table, column, notices)),
      ),
    );
  const checked = (role: 'weight' | 'propensity') =>
    roles[role] &&
    checkedDesign(
      role,
      roles[role].name,
      numbers((own) => own[role]),
      locate,
    );
  const keys = (role: 'item' | 'by' | 'strata' | 'cluster') =>
    roles[role] || (role === 'item' && roles.wide && tables.length === 1)
      ? joinKeys(
          blocks.map((block) => ({ names: keyColumn(block, role), length: block.table.rowCount })),
          role === 'item' || role === 'cluster',
        )
      : undefined;

  const recur = blocks.length > 1 && modelsRecur(blocks);
  if (recur)
    notices.push({
      level: 'info',
      code: 'same-model',
      message: "A model's name occurs in several files, so each is named with its file.",
    });
  const judges = roles.judge.map((column, j) => ({
    name: nameOf(roles, column, 'judge'),
    scores: numbers((own) => own.judge[j]),
  }));
  const gold = roles.gold && numbers((own) => own.gold);
  const measures: Measure[] = roles.metric.flatMap((column, m) =>
    column === roles.gold
      ? []
      : [
          {
            name: nameOf(roles, column, 'score'),
            labels: numbers((own) => own.metric[m]),
            judges: [],
            absent: absentRows(blocks[0].table, column),
          },
        ],
  );
  if (roles.gold && (judges.length === 0 || gold?.some((label) => !Number.isNaN(label))))
    measures.unshift({ name: nameOf(roles, roles.gold, 'human'), labels: gold, judges });
  else if (judges.length > 0) measures.unshift({ name: judges[0].name, judges });
  roles.pairs.forEach(({ gold: { name }, judge }, p) => {
    const scores = numbers((own) => own.pairs[p].judge);
    measures.push({ name, labels: numbers((own) => own.pairs[p].gold), judges: [{ name: judge.name, scores }] });
  });
  const model = joinKeys(
    blocks.map(({ model, table, file }) => ({
      names: model,
      length: table.rowCount,
      prefix: recur ? `${file}/` : '',
    })),
  );
  if (model.count > LIMITS.models)
    throw new InputError(
      `${tables[0].summary.path} gives ${model.count} models, and the limit is ${LIMITS.models}. Check which column --model names, or split the file.`,
    );
  const errors = blocks.map(({ table, roles: own }) => (own.wide ? undefined : erroredRows(table)));
  return {
    rowCount,
    model,
    errored: errors.some(Boolean)
      ? Uint8Array.from(concatenate(errors.map((own, b) => own ?? new Uint8Array(blocks[b].table.rowCount))))
      : undefined,
    harness: tables[0].harness,
    judgeNames: tables.flatMap(judgeNamesIn),
    origin: origins(blocks.map(stretchOfBlock)),
    item: keys('item'),
    by: keys('by'),
    strata: keys('strata'),
    cluster: keys('cluster'),
    weights: checked('weight'),
    propensities: checked('propensity'),
    measures,
    inputs: tables.map(({ summary }) => summary),
    columns: describeColumns(roles),
    notices,
    locate,
  };
}
