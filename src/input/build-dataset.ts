import { parse, resolve, sep } from 'node:path';
import { InputError } from '../report/input-error';
import { counted } from '../report/numbers';
import type { Columns, Notice } from '../report/report';
import type { Dataset, GivenRoles, Measure } from './dataset';
import { joinKeys } from './keys';
import { assignRoles, SINGLE_ROLES, type Roles } from './roles';
import type { Column, Table } from './table';

/** A long table, or one model's column of a wide one. */
interface Block {
  table: Table;
  roles: Roles;
  model: Column | string;
  file: string;
}

/** Each file's name, with as many folders as it takes to tell the files apart. */
function fileNames(tables: Table[]): string[] {
  const parts = tables
    .map(({ summary }) => parse(resolve(summary.path)))
    .map(({ dir, name }) => [...dir.split(sep), name]);
  for (let depth = 1; depth <= parts[0].length; depth++) {
    const names = parts.map((part) => part.slice(-depth).join('/'));
    if (new Set(names).size === names.length) return names;
  }
  return tables.map(({ summary }) => summary.path);
}

function blocksOf(table: Table, file: string, given: GivenRoles): Block[] {
  const roles = assignRoles(table, given);
  if (!roles.wide) return [{ table, roles, file, model: roles.model ?? file }];
  return roles.metric.map((column) => ({ table, file, model: column.name, roles: { ...roles, metric: [column] } }));
}

function checkAgreement([first, ...others]: Block[]): void {
  const shape = ({ roles }: Block) =>
    JSON.stringify([
      SINGLE_ROLES.filter((role) => role !== 'model' && roles[role]),
      roles.judge.map(({ name }) => name.toLowerCase()),
      roles.metric.map(({ name }) => (roles.wide ? 'score' : name.toLowerCase())),
    ]);
  const odd = others.find((block) => shape(block) !== shape(first));
  if (odd) {
    throw new InputError(
      `${first.table.summary.path} and ${odd.table.summary.path} have different columns. Give them the same ones, or name those to use with --metric, --gold, --judge and --item.`,
    );
  }
}

function modelsRecur(blocks: Block[]): boolean {
  const names = blocks.flatMap(({ model }) =>
    typeof model === 'string' ? [model] : Array.from({ length: model.pool.count }, (_, code) => model.pool.text(code)),
  );
  return new Set(names).size < names.length;
}

function readNumbers(table: Table, column: Column, notices: Notice[]): Float64Array {
  const { values, readable, unreadable } = column.numbers();
  if (unreadable.length === 0) return values;
  const { path } = table.summary;
  const example = `"${column.text(unreadable[0])}"`;
  if (unreadable.length > readable) {
    throw new InputError(
      `${path}, line ${table.lineOf(unreadable[0])}: "${column.name}" holds text such as ${example}. Use numbers or pass/fail.`,
    );
  }
  const message = `${counted(unreadable.length, 'cell')} of "${column.name}", such as ${example}, could not be read and counted as empty.`;
  notices.push({
    level: 'warning',
    code: 'unreadable-cells',
    message,
    lines: unreadable.slice(0, 20).map((row) => ({ path, line: table.lineOf(row) })),
  });
  return values;
}

function describeColumns(roles: Roles): Columns {
  const names = (columns: Column[]) => columns.map(({ name }) => name);
  return {
    layout: roles.wide ? 'wide' : 'long',
    ...Object.fromEntries(SINGLE_ROLES.flatMap((role) => (roles[role] ? [[role, roles[role].name]] : []))),
    ...(roles.judge.length > 0 && { judge: names(roles.judge) }),
    ...(roles.metric.length > 0 && !roles.wide && { metric: names(roles.metric) }),
    guessed: roles.guessed.filter((role) => role !== 'metric' || !roles.wide),
  };
}

/** Stacks long and wide tables into one long table whose columns have roles. */
export function buildDataset(tables: Table[], given: GivenRoles): Dataset {
  const files = fileNames(tables);
  const blocks = tables.flatMap((table, t) => blocksOf(table, files[t], given));
  checkAgreement(blocks);
  const [{ roles }] = blocks;
  const notices = tables.flatMap((table) => table.notices);
  const rowCount = blocks.reduce((total, { table }) => total + table.summary.rows, 0);

  const locate = (row: number) => {
    let [index, rest] = [0, row];
    while (rest >= blocks[index].table.summary.rows) rest -= blocks[index++].table.summary.rows;
    return { path: blocks[index].table.summary.path, line: blocks[index].table.lineOf(rest) };
  };
  const numbers = (pick: (own: Roles) => Column | undefined): Float64Array => {
    const parts = blocks.flatMap((block) =>
      [pick(block.roles) ?? []].flat().map((column) => readNumbers(block.table, column, notices)),
    );
    if (parts.length === 1) return parts[0];
    const joined = new Float64Array(rowCount);
    parts.reduce((offset, part) => (joined.set(part, offset), offset + part.length), 0);
    return joined;
  };
  const checked = (role: 'weight' | 'propensity', rule: string, valid: (value: number) => boolean) => {
    if (!roles[role]) return undefined;
    const values = numbers((own) => own[role]);
    const row = values.findIndex((value) => !valid(value));
    if (row < 0) return values;
    const { path, line } = locate(row);
    throw new InputError(
      `${path}, line ${line}: "${roles[role].name}" must be ${rule}. Correct it, or pass --${role} none.`,
    );
  };
  const keys = (role: 'item' | 'by' | 'strata' | 'cluster') =>
    roles[role] || (role === 'item' && roles.wide && tables.length === 1)
      ? joinKeys(
          blocks.map((block) => ({ names: block.roles[role], length: block.table.summary.rows })),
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
  const judges = roles.judge.map(({ name }, j) => ({ name, scores: numbers((own) => own.judge[j]) }));
  const gold = roles.gold && numbers((own) => own.gold);
  const measures: Measure[] = roles.metric.flatMap((column, m) =>
    column === roles.gold
      ? []
      : [{ name: roles.wide ? 'score' : column.name, labels: numbers((own) => own.metric[m]), judges: [] }],
  );
  if (roles.gold && (judges.length === 0 || gold?.some((label) => !Number.isNaN(label))))
    measures.unshift({ name: roles.gold.name, labels: gold, judges });
  else if (judges.length > 0) measures.unshift({ name: judges[0].name, judges });
  return {
    rowCount,
    model: joinKeys(
      blocks.map(({ model, table, file }) => ({
        names: model,
        length: table.summary.rows,
        prefix: recur ? `${file}/` : '',
      })),
    ),
    item: keys('item'),
    by: keys('by'),
    strata: keys('strata'),
    cluster: keys('cluster'),
    weights: checked('weight', 'a number that is not negative', (value) => value >= 0),
    propensities: checked('propensity', 'above 0 and at most 1', (value) => value > 0 && value <= 1),
    measures,
    inputs: tables.map(({ summary }) => summary),
    columns: describeColumns(roles),
    notices,
    locate,
  };
}
