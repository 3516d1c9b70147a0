// Which design is meant, and which columns play its roles.
import type { Column } from '../../input/column';
import { countsRows, headed, holdsNumbers, namedColumn, withoutNone } from '../../input/columns';
import { GOLD, ITEM, JUDGE, OUTCOME, SCORE } from '../../input/headings';
import { withoutStrayRows } from '../../input/stray-rows';
import type { Table } from '../../input/table';
import { InputError } from '../../report/input-error';
import { listNames, quotedNames } from '../../report/numbers';
import type { Notice } from '../../report/report';
import type { Inputs } from '../datasets';
import { flagOf } from '../options';
import type { Design } from './design';
import { DESIGNS, type DesignName } from './designs';
import { EFFECT_OPTIONS, GENERAL_OPTIONS, type EffectSettings } from './options';

/** Each role's columns, as the file spells them. */
export type Named = Record<string, string[]>;

const HEADINGS: Record<string, RegExp[]> = {
  treatment: [/^(is )?(treat|treatment|treated|exposure|exposed|arm|variant|dose|dial)$/],
  source: [/^source$/],
  gold: [GOLD],
  judge: [JUDGE],
  outcome: [OUTCOME, SCORE],
  item: ITEM.slice(0, 2),
  cluster: [/^(user|session|conversation|customer|account|cluster)( id)?$/],
};
const NO_COVARIATE = [GOLD, JUDGE, SCORE, /\b(id|idx|timestamp)$|^(unnamed|index$|propensity$|mu ?[01]$)/];
const MOST_GUESSED_LEVELS = 50;
/** Numbers with no more values than this may only name arms. */
const FEW_SETTINGS = 10;
/** A guessed cluster with fewer groups than this is more likely a covariate. */
const FEWEST_GUESSED_CLUSTERS = 20;

/** The columns whose headers suit a role, the best first. */
function headedAs(role: string, columns: Column[]): Column[] {
  return HEADINGS[role].flatMap((pattern) => columns.filter(headed(pattern)));
}

/** The table less any rows of units or totals, of which one could pass for a third arm or a dial. */
export function rowsOnly(table: Table, { item }: EffectSettings): Table {
  const [ids] = item === undefined ? headedAs('item', table.columns) : namedColumn(table, item);
  return table.harness ? table : withoutStrayRows(table, { item: ids });
}

function givenOf(settings: EffectSettings, name: string): string[] {
  return withoutNone([(settings as Record<string, string | string[] | undefined>)[name] ?? []].flat());
}

/** The options given that a design has no use for. */
function unusedBy({ roles, options, estimands }: Design, settings: EffectSettings): string[] {
  const known = {
    ...GENERAL_OPTIONS,
    ...roles,
    ...options,
    design: 0,
    method: 0,
    ...(estimands && { estimand: 0 }),
  };
  return Object.keys(settings).filter((name) => !(name in known) && givenOf(settings, name).length > 0);
}

export function chooseDesign([table]: Table[], settings: EffectSettings, notices: Notice[]): DesignName {
  const designs: Record<string, Design> = DESIGNS;
  const [treatment] =
    settings.treatment === undefined ? headedAs('treatment', table.columns) : namedColumn(table, settings.treatment);
  const values =
    treatment && holdsNumbers(treatment) ? new Set(treatment.numbers().values.filter(Number.isFinite)).size : 0;
  const isDial = values > 2 && (settings.treated ?? settings.control) === undefined;
  const misfit = (design: Design) => {
    const lacking = Object.entries(design.roles).filter(
      ([role, { required }]) => required && !(role in HEADINGS) && !(role in settings),
    );
    const foreign = [...(settings.method ?? []), ...(settings.estimand ?? [])].filter(
      (id) => id !== 'auto' && !(id in { ...design.methods, ...design.estimands }),
    );
    return (
      4 * unusedBy(design, settings).length +
      2 * lacking.length +
      foreign.length +
      Number(isDial ? design.roles.treatment.holds !== 'dial-or-arms' : design.roles.treatment.holds !== 'arms') / 2
    );
  };
  const ranked = (Object.keys(designs) as DesignName[]).sort((a, b) => misfit(designs[a]) - misfit(designs[b]));
  const asked = settings.design === 'auto' ? undefined : (settings.design as DesignName | undefined);
  const name = asked ?? ranked[0];
  // One mediator serves two designs whose assumptions contradict each other.
  const rival: string | undefined =
    asked || !settings.mediator
      ? undefined
      : ranked.filter((other) => other !== name).find((other) => 'mediator' in designs[other].roles);
  if (rival) {
    const message = `The design ${name} was assumed: ${designs[name].question} The same columns suit --design ${rival}: ${designs[rival].question}`;
    notices.push({
      level: 'warning',
      code: 'design-guessed',
      message,
      remedy: { label: designs[rival].label, options: { design: rival } },
    });
  }
  if (!asked && isDial && values <= FEW_SETTINGS && designs[name].roles.treatment.holds !== 'arms') {
    const message = `The ${values} values of "${treatment.name}" were taken as settings of a dial. If they only name arms, pick two with --treated and --control.`;
    notices.push({ level: 'warning', code: 'dial-guessed', message });
  }
  const unused = unusedBy(designs[name], settings).map(flagOf);
  if (unused.length > 0)
    notices.push({
      level: 'warning',
      code: 'unused-options',
      message: `The design ${name} makes no use of ${listNames(unused)}.`,
    });
  return name;
}

function describesRows(column: Column): boolean {
  if (!column.hasMoreTextsThan(1) || NO_COVARIATE.some((pattern) => headed(pattern)(column))) return false;
  const mostLevels = Math.min(MOST_GUESSED_LEVELS, column.length / 4);
  return holdsNumbers(column) ? !countsRows(column) : !column.hasMoreTextsThan(mostLevels);
}

/** Beside human labels or a judge, --outcome can only be one of the two. */
function withOneOutcome(settings: EffectSettings): EffectSettings {
  const [[outcome], [gold], judges] = ['outcome', 'gold', 'judge'].map((role) => givenOf(settings, role));
  if (outcome === undefined) return settings;
  if (gold === undefined && judges.length === 0) return { ...settings, gold: 'none', judge: [] };
  const rest = { ...settings, outcome: 'none' };
  if (outcome === gold || judges.includes(outcome)) return rest;
  if (gold === undefined) return { ...rest, gold: outcome };
  if (judges.length === 0) return { ...rest, judge: [outcome] };
  throw new InputError('--outcome, --gold and --judge name three different results. Leave out --outcome.');
}

/** Beside labels that are kept apart, --gold may name a column of theirs. */
function withOwnGold({ tables: [table], labels, logs }: Inputs, settings: EffectSettings): EffectSettings {
  const { gold, ...rest } = settings;
  const isOwn = gold === 'none' || table.columns.some(({ name }) => name.toLowerCase() === gold?.toLowerCase());
  if (!labels && logs.length === 0) return settings;
  // A name that both files have is the labels', if the log's column has another role.
  return isOwn && !['outcome', 'judge'].some((role) => givenOf(settings, role).includes(gold ?? '')) ? settings : rest;
}

export function nameRoles(inputs: Inputs, { roles }: Design, given: EffectSettings, notices: Notice[]) {
  const { tables } = inputs;
  const settings = 'gold' in roles ? withOneOutcome(withOwnGold(inputs, given)) : given;
  const named: Named = {};
  const owners = new Map<string, string>();
  const assign = (role: string, columns: Column[]) => {
    for (const { name } of columns) {
      const other = owners.get(name);
      if (other !== undefined && other !== role && ![other, role].every((own) => own === 'item' || own === 'cluster'))
        throw new InputError(
          `The column "${name}" has two roles, ${flagOf(other)} and ${flagOf(role)}. Take it out of one of them.`,
        );
      owners.set(name, role);
    }
    if (columns.length > 0) named[role] = [...new Set(columns.map(({ name }) => name))];
  };
  const all = [...Object.keys(roles), 'item', 'cluster'].filter((role) => role in EFFECT_OPTIONS);
  for (const role of all)
    assign(
      role,
      givenOf(settings, role).flatMap((name) => namedColumn(tables[0], name)),
    );

  const isNeeded = (role: string) => !roles[role]?.unless?.some((other) => other in named);
  const spare = () =>
    tables[0].columns.filter(
      ({ name }) => !owners.has(name) && tables.every(({ summary }) => summary.columns.includes(name)),
    );
  const guessed: string[] = [];
  const guess = (role: string, columns: Column[]) => {
    if (role in settings || !all.includes(role) || !isNeeded(role) || columns.length === 0) return;
    assign(role, columns);
    guessed.push(role);
  };
  for (const role of Object.keys(HEADINGS)) {
    // Several files are themselves the sources.
    const fitting = role === 'source' && tables.length > 1 ? [] : headedAs(role, spare());
    const isScore = role === 'gold' || role === 'judge';
    guess(
      role,
      fitting
        .filter((column) =>
          isScore ? holdsNumbers(column) : role !== 'cluster' || column.pool.count >= FEWEST_GUESSED_CLUSTERS,
        )
        .slice(0, 1),
    );
  }
  for (const [role, { required, prompt }] of Object.entries(roles))
    if (required && isNeeded(role) && !(role in named) && !(inputs.labels && roles[role].unless?.includes('gold')))
      throw new InputError(
        `${prompt} Name it with ${flagOf(role)}. The columns are ${tables[0].summary.columns.slice(0, 30).join(', ')}.`,
      );

  guess('covariates', spare().filter(describesRows));
  if (guessed.includes('covariates')) {
    const passed = spare().map(({ name }) => name);
    const message = `No --covariates were named, so the result is adjusted for ${quotedNames(named.covariates)}${passed.length > 0 ? `, and not for ${quotedNames(passed)}` : ''}. Leave out any that the change itself could have moved.`;
    notices.push({ level: 'warning', code: 'guessed-covariates', message });
  }
  const [group] = headedAs('cluster', spare()).filter(({ pool }) => pool.count > 1);
  if (group && !named.cluster && !('cluster' in settings)) {
    const message = `Rows that share a "${group.name}" were taken as independent, since it has only ${group.pool.count} values. If they are related, the interval is too narrow: name it with --cluster, or add it to --covariates.`;
    const remedy = { label: 'Count each as one unit', options: { cluster: group.name } };
    notices.push({ level: 'warning', code: 'cluster-unused', message, remedy });
  }
  return { named, guessed };
}
