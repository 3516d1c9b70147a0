// From what the user asked for to a query.
import { encodeRoles, MOST_SUMMED_COLUMNS, summedColumns, type SummedRoles } from '../../input/aggregate-format';
import { LONGEST } from '../../input/long-cells';
import { InputError } from '../../report/input-error';
import { parseOptions } from '../options';
import { DIALECTS, type Dialect } from './dialects';
import { SQL_OPTIONS, type SqlSettings } from './options';
import { Query } from './query';

const PART = /"((?:[^"]|"")+)"|[^."]+/gu;

function tableParts(table: string): string[] {
  const parts = [...table.matchAll(PART)];
  if (parts.map(([whole]) => whole).join('.') !== table)
    throw new InputError(
      `"${table}" is no table's name. Give it as schema.name, with "quotes" around a part that holds a dot.`,
    );
  return parts.map(([plain, quoted]) => (plain.startsWith('"') ? quoted.replaceAll('""', '"') : plain));
}

function rolesOf({ table, model = 'model', item = 'item', gold, judge, metric }: SqlSettings): SummedRoles {
  if (table === undefined) throw new InputError('Name the table, as in: evalbars sql logs.results --dialect postgres');
  const named = (name?: string) => (name === 'none' ? undefined : name);
  const judges = (judge ?? (metric === undefined ? ['judge'] : [])).filter(named);
  const labels = named(gold ?? (metric === undefined ? 'human' : 'none'));
  if (metric !== undefined && (judges.length > 0 || labels !== undefined))
    throw new InputError('--metric is for a score with no judge. Give it, or --gold and --judge.');
  // Labels with no judge are plain scores.
  const scores = judges.length > 0 ? { gold: labels } : { metric: named(metric) ?? labels };
  return { table, model: named(model), item: named(item), judge: judges, ...scores };
}

function checkRoles(roles: SummedRoles, booleans: string[]): void {
  const summed = summedColumns(roles);
  if (summed.length === 0 || summed.length > MOST_SUMMED_COLUMNS)
    throw new InputError(`Name 1 to ${MOST_SUMMED_COLUMNS} columns with --judge, or one with --metric.`);
  const names = [roles.model, roles.item, roles.gold, ...summed].filter((name) => name !== undefined);
  const twice = names.find((name, k) => names.indexOf(name) < k);
  if (twice) throw new InputError(`The column "${twice}" was given two roles. Give it only one.`);
  const odd = [roles.table, ...names].find((name) => /[\p{Cc}\p{Cs}]/u.test(name));
  if (odd) throw new InputError(`${JSON.stringify(odd)} holds a control character. Rename it in a view.`);
  if (encodeRoles(roles).some(({ length }) => length > LONGEST.cell))
    throw new InputError("A table's or column's name is too long to be recorded. Shorten it in a view.");
  const stray = booleans.find((name) => name !== roles.gold && !summed.includes(name));
  if (stray) throw new InputError(`--boolean names "${stray}", which is not a label, a judge or the metric.`);
}

/** The query that reduces a table in a warehouse to what `combine` needs. */
export function writeSql(given: object): string {
  const settings = parseOptions(SQL_OPTIONS, given);
  const { dialect: name = 'duckdb', boolean: booleans = [], where } = settings;
  const dialect: Dialect = DIALECTS[name as keyof typeof DIALECTS];
  const roles = rolesOf(settings);
  checkRoles(roles, booleans);
  const table = tableParts(roles.table).map(dialect.quote).join('.');
  const comments = [
    `For ${dialect.label}. Save the whole result with its header, then run: evalbars combine FILE`,
    ...(dialect.tested ? [] : ['This dialect was written from its documentation, and has not been run.']),
  ];
  const query = new Query({ dialect, table, roles, booleans, where });
  return `${comments.map((comment) => `-- ${comment}\n`).join('')}${query.text()}\n`;
}
