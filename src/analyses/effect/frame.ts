// From tables to columns by role, with the rows that can be used.
import type { Feature } from '../../estimators/causal/nuisance';
import { namedColumn } from '../../input/columns';
import { restricted, type Covariate } from '../../input/covariates';
import type { LabelSources } from '../../input/dataset';
import { joinKeys } from '../../input/keys';
import { applyMapping } from '../../input/mapping';
import { locator } from '../../input/table';
import { concatenate, gather, positionsWhere, range } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { counted, quotedNames } from '../../report/numbers';
import type { Notice, Place } from '../../report/report';
import type { Inputs } from '../datasets';
import { Notices } from '../notices';
import { constantTreatment, holdsArms, readArms } from './arms';
import { readColumn } from './column';
import { byKeys, findCopies } from './copies';
import type { Design } from './design';
import { joinOutsideLabels } from './labels';
import type { EffectSettings } from './options';
import { nameRoles, type Named } from './roles';

const FEWEST_ROWS = 20;

/** The usable rows, in an order that does not depend on the files'. Every array has an entry for each. */
export interface Frame {
  rowCount: number;
  /** Ascending ids of the independent units. */
  clusters: Int32Array;
  /** Codes of the rows' ids, if they have any. */
  items?: Int32Array;
  /** Which of the tables each row came from. */
  files: Int32Array;
  named: Named;
  guessed: string[];
  /** The treatment's two values, the unchanged first, if it holds arms. */
  arms?: [string, string];
  notices: Notices;
  labelSources?: LabelSources;
  /** A role's columns. None if it was not given. */
  columns(role: string): Covariate[];
  /** The values of a role's one column, if it was given. */
  optional(role: string): Float64Array | undefined;
  values(role: string): Float64Array;
  /** These roles' columns, in order, as a learner takes them. */
  features(...roles: string[]): Feature[];
  locate(row: number): Place;
}

/** Says if rows look copied. With `mayJoin`, it gives a code for each set of them if that is beyond doubt. */
function checkCopies(
  { notices, columns }: Pick<Frame, 'notices' | 'columns'>,
  given: { roles: string[]; rows: Int32Array; units?: Int32Array; mayJoin: boolean },
): Int32Array | undefined {
  const [result] = ['outcome', 'judge', 'gold'].flatMap(columns);
  const others = given.roles.flatMap(columns).filter((column) => column !== result);
  const copies = findCopies(
    result.values,
    others.map(({ values }) => values),
    given.units,
  );
  if (!copies) return undefined;
  const codes = given.mayJoin ? copies.codes : undefined;
  const found = `${counted(copies.rows.length, 'row')} repeat another in every column used`;
  notices.aboutRows(
    'copied-rows',
    codes
      ? `${found}, far more than chance would give, so each set of equal rows was counted as one independent row. Take the copies out, or pass --cluster none if they really are separate events.`
      : `${found}, more than chance would give. If they are copies, or reruns of one item, the interval is too narrow. Take them out, or name what they share with --cluster.`,
    gather(given.rows, copies.rows).sort(),
  );
  return codes;
}

export function readFrame(inputs: Inputs, design: Design, settings: EffectSettings, found: Notice[]): Frame {
  const { named: own, guessed } = nameRoles(inputs, design, settings, found);
  const tables = inputs.tables.map((table) =>
    applyMapping(
      table,
      settings.map,
      ['outcome', 'gold', 'judge'].flatMap((role) => own[role] ?? []),
    ),
  );
  found.push(...tables.flatMap(({ notices }) => notices));
  const { named, outside } = joinOutsideLabels({ ...inputs, tables }, own, settings, found);
  const locate = locator(tables);
  const notices = new Notices({ notices: found, locate });
  const files = Int32Array.from(concatenate(tables.map(({ rowCount }, file) => new Float64Array(rowCount).fill(file))));
  const asNames = (settings.categorical ?? []).flatMap((name) => namedColumn(tables[0], name)).map(({ name }) => name);
  const read = Object.entries(design.roles).flatMap(([role, { holds, gaps }]) =>
    (named[role] ?? []).map((name) => {
      const isNames = asNames.includes(name) && holds !== 'numbers' && holds !== 'chances';
      const column: Covariate =
        role === 'gold' && outside
          ? { name, values: outside.values }
          : readColumn(tables, name, role, isNames ? 'names' : holds, found);
      const arms = holdsArms(holds, column, settings) ? readArms(column, settings) : undefined;
      return { role, gaps, arms, cells: column.values, column: arms ? { name, values: arms.values } : column };
    }),
  );
  if (outside?.chances && !named.labelChance) {
    const column = { name: 'label chance', values: outside.chances };
    read.push({ role: 'labelChance', gaps: false, arms: undefined, cells: column.values, column });
  }

  const needed = read.filter(({ gaps }) => !gaps);
  const isWhole = (row: number) => needed.every(({ cells }) => !Number.isNaN(cells[row]));
  const incomplete = positionsWhere(files.length, (row) => !isWhole(row));
  const lacking = quotedNames(needed.filter(({ cells }) => cells.some(Number.isNaN)).map(({ column }) => column.name));
  notices.aboutRows(
    'missing-cells',
    `${counted(incomplete.length, 'row')} with an empty cell in ${lacking} got left out. That biases the effect if the gaps depend on the result. Fill them in if you can.`,
    incomplete,
  );
  const whole = positionsWhere(files.length, isWhole);
  const treatment = read.find(({ role }) => role === 'treatment');
  const usable = whole.filter((row) => !Number.isNaN(treatment?.column.values[row]));
  if (usable.length < whole.length)
    notices.add('info', 'other-arms', `${counted(whole.length - usable.length, 'row')} in neither arm got left out.`);
  if (usable.length < FEWEST_ROWS)
    throw new InputError(
      `Only ${counted(usable.length, 'row')} can be used, and an effect needs at least ${FEWEST_ROWS}. ${lacking ? `Fill in the empty cells of ${lacking}, or do without those columns.` : 'Log more.'}`,
    );
  if (treatment) {
    const { arms, column } = treatment;
    if (usable.every((row) => column.values[row] === column.values[usable[0]])) throw constantTreatment(column.name);
    if (arms?.isGuess) {
      const message = `"${arms.names[1]}" was taken as the change, and "${arms.names[0]}" as what it replaced. If it is the other way round, say so with --treated.`;
      notices.put({
        level: 'warning',
        code: 'guessed-arms',
        message,
        remedy: { label: 'Swap them', options: { treated: arms.names[0] } },
      });
    }
  }

  const [item, cluster] = ['item', 'cluster'].map(
    (role) =>
      named[role] &&
      joinKeys(
        tables.map((table) => ({ names: namedColumn(table, named[role][0])[0], length: table.rowCount })),
        true,
      ).codes,
  );
  const rows = usable.sort(byKeys([...[cluster, item].filter(Boolean), ...read.map(({ column }) => column.values)]));
  const kept = read.map(({ role, column }) => ({ role, column: restricted(column, rows) }));
  const columns = (role: string) => kept.filter((own) => own.role === role).map(({ column }) => column);
  const stated = (cluster ?? item) && gather(cluster ?? item, rows);
  const roles = Object.keys(design.roles);
  const units =
    checkCopies({ notices, columns }, { roles, rows, units: stated, mayJoin: settings.cluster !== 'none' }) ?? stated;
  let unit = -1;
  return {
    rowCount: rows.length,
    clusters: units ? units.map((code, k) => (code === units[k - 1] ? unit : ++unit)) : range(rows.length),
    items: item && gather(item, rows),
    files: gather(files, rows),
    named,
    guessed,
    arms: treatment?.arms?.names,
    notices,
    labelSources: outside?.sources,
    columns,
    optional: (role) => columns(role).at(0)?.values,
    values: (role) => columns(role)[0].values,
    features: (...roles) => roles.flatMap(columns).map(({ values, levels }) => ({ values, levels: levels?.length })),
    locate: (row) => locate(rows[row]),
  };
}
