import { concatenate } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Columns, InputSummary, Notice } from '../../report/report';
import type { Column } from '../column';
import { holdsNumbers, readNumbers } from '../columns';
import type { Keys, LabelSources } from '../dataset';
import { checkedDesign } from '../design-numbers';
import { joinKeys } from '../keys';
import { origins, stretchOf, type Origin } from '../origin';
import { judgeNamesIn } from '../side-columns';
import { linesOf, locator, placeOf, type Table } from '../table';
import { assignVoteRoles, seatPairs, type GivenVoteRoles, type VoteRoles } from './roles';
import { readVerdict, readVerdicts, type Verdicts } from './verdicts';

/** Any number of tables of pairwise votes, as one. Arrays have an entry for each row. */
export interface Ballots {
  rowCount: number;
  /** The first seat of every row, and then the second. A missing name is "(blank)". */
  seats: Keys;
  human?: Pick<Verdicts, 'shares' | 'draws'>;
  judges: { name: string; shares: Float64Array }[];
  item?: Keys;
  by?: Keys;
  cluster?: Keys;
  prompt?: Keys;
  propensities?: Float64Array;
  /** Numbers, NaN where missing, or names. */
  context: (Float64Array | Keys)[];
  /** By how much the first answer exceeds the second. Sizes are compared as a share of their sum. */
  style: { name: string; gaps: Float64Array }[];
  lengthGaps?: Float64Array;
  judgeNames: string[];
  labelSources?: LabelSources;
  inputs: InputSummary[];
  columns: Columns;
  notices: Notice[];
  locate(row: number): { path: string; line: number };
  origin(row: number): Origin;
}

/** "model_a" is read as the first seat, so that seat cannot be the column "model_b". */
function checkSeatOrder(votes: Column, [first, second]: Column[]): void {
  if (seatPairs([first, second]).at(0)?.pair[0] !== second) return;
  const models = new Set([...first.distinct(), ...second.distinct()]);
  const namesSeat = (text: string) => !models.has(text) && readVerdict(text)?.worded && readVerdict(text)?.draw === 0;
  if (votes.distinct().some(namesSeat))
    throw new InputError(
      `The votes in "${votes.name}" name the seats, so these must be in their own order. Pass --seats ${second.name},${first.name}.`,
    );
}

export function checkedVerdicts(table: Table, column: Column, { seats }: VoteRoles, notices: Notice[]): Verdicts {
  checkSeatOrder(column, seats);
  const verdicts = readVerdicts(column, seats);
  const { unreadable, readable, worded } = verdicts;
  const example = unreadable.length > 0 ? column.text(unreadable[0]) : '';
  // Among numbers, a 2 or a -1 shows another coding, in which the 0s and 1s would be misread as well.
  const otherCoding = unreadable.find((row) => !worded && !Number.isNaN(column.numbers().values[row]));
  if (unreadable.length > readable || otherCoding !== undefined) {
    const row = otherCoding ?? unreadable[0];
    throw new InputError(
      `${placeOf(table, row)}: "${column.text(row)}" in "${column.name}" is no vote. Use model_a, model_b or tie; the winner's name; or 1, 0 and 0.5 for the first model's share.`,
    );
  }
  if (unreadable.length > 0) {
    const message = `${counted(unreadable.length, 'cell')} of "${column.name}", such as "${example}", could not be read and counted as empty.`;
    notices.push({ level: 'warning', code: 'unreadable-cells', message, lines: linesOf(table, unreadable, column) });
  }
  if (!worded && readable > 0) {
    const message = `In "${column.name}", 1 was read as a win for "${seats[0].name}" and 0 as a win for "${seats[1].name}".`;
    notices.push({ level: 'info', code: 'numeric-votes', message });
  }
  return verdicts;
}

function gapsOf(table: Table, columns: Column[], notices: Notice[]): Float64Array {
  const [first, second] = columns.map((column) =>
    columns.length === 1 || holdsNumbers(column)
      ? readNumbers(table, column, notices)
      : Float64Array.from({ length: column.length }, (_, row) => column.textLength(row)),
  );
  if (!second) return first;
  const areSizes = first.every((size, row) => !(size < 0 || second[row] < 0));
  return first.map((size, row) => (size - second[row]) / (areSizes ? size + second[row] || 1 : 1));
}

function describeColumns(roles: VoteRoles): Columns {
  const names = (columns: Column[]) => (columns.length > 0 ? columns.map(({ name }) => name) : undefined);
  const entries = Object.entries({
    seats: names(roles.seats),
    gold: roles.gold?.name,
    judge: names(roles.judge),
    item: roles.item?.name,
    by: roles.by?.name,
    cluster: roles.cluster?.name,
    propensity: roles.propensity?.name,
    prompt: roles.prompt?.name,
    covariates: names([...roles.context, ...roles.style.flat()]),
    lengths: names(roles.lengths),
  });
  return { layout: 'long', ...Object.fromEntries(entries.filter(([, value]) => value)), guessed: roles.guessed };
}

/** Two files on the same contests are often a judge's and people's, which must not be added up. */
function warnOfOverlap(parts: { table: Table; roles: VoteRoles }[], notices: Notice[]): void {
  const seen = new Set<string>();
  for (const { table, roles } of parts.length > 1 ? parts : []) {
    const { item, seats } = roles;
    const contests = Array.from({ length: item ? table.rowCount : 0 }, (_, row) =>
      [item?.text(row), ...seats.map((seat) => seat.text(row)).sort()].join('\0'),
    );
    const message = `${table.summary.path} holds votes on the same contests as another file, and all are counted alike. If one file is a judge's, give that alone, and the people's with --labels.`;
    if (2 * contests.filter((contest) => seen.has(contest)).length > contests.length)
      notices.push({ level: 'warning', code: 'same-contests', message });
    for (const contest of contests) seen.add(contest);
  }
}

export function readBallots(tables: Table[], given: GivenVoteRoles): Ballots {
  const parts = tables.map((table) => ({ table, roles: assignVoteRoles(table, given) }));
  const [{ roles }] = parts;
  const columns = describeColumns(roles);
  const odd = parts.find((part) => JSON.stringify(describeColumns(part.roles)) !== JSON.stringify(columns));
  if (odd)
    throw new InputError(
      `${tables[0].summary.path} and ${odd.table.summary.path} have different columns. Give them the same ones.`,
    );
  const notices = tables.flatMap((table) => table.notices);
  type Choose<T> = (own: VoteRoles) => T | undefined;
  const each = <T, Result>(pick: Choose<T>, read: (found: T, table: Table, own: VoteRoles) => Result) =>
    parts.flatMap(({ table, roles: own }) => [pick(own)].flatMap((found) => (found ? [read(found, table, own)] : [])));
  const sources = (pick: Choose<Column>) => each(pick, (names, table) => ({ names, length: table.rowCount }));
  const keys = (pick: Choose<Column>, blanksDiffer = false) => pick(roles) && joinKeys(sources(pick), blanksDiffer);
  const numbers = (pick: Choose<Column>) =>
    concatenate(each(pick, (column, table) => readNumbers(table, column, notices)));
  const gaps = (pick: Choose<Column[]>) => concatenate(each(pick, (pair, table) => gapsOf(table, pair, notices)));
  const verdicts = (pick: Choose<Column>) => {
    const found = each(pick, (column, table, own) => checkedVerdicts(table, column, own, notices));
    return {
      shares: concatenate(found.map(({ shares }) => shares)),
      draws: Uint8Array.from(concatenate(found.map(({ draws }) => draws))),
    };
  };
  const locate = locator(tables);
  warnOfOverlap(parts, notices);
  const propensities =
    roles.propensity &&
    checkedDesign(
      'propensity',
      roles.propensity.name,
      numbers((own) => own.propensity),
      locate,
    );
  return {
    rowCount: tables.reduce((total, table) => total + table.rowCount, 0),
    seats: joinKeys([...sources((own) => own.seats[0]), ...sources((own) => own.seats[1])]),
    human: roles.gold && verdicts((own) => own.gold),
    judges: roles.judge.map(({ name }, j) => ({ name, shares: verdicts((own) => own.judge[j]).shares })),
    item: keys((own) => own.item, true),
    by: keys((own) => own.by),
    cluster: keys((own) => own.cluster, true),
    prompt: keys((own) => own.prompt),
    propensities,
    context: roles.context.map((column, c) =>
      holdsNumbers(column) ? numbers((own) => own.context[c]) : joinKeys(sources((own) => own.context[c])),
    ),
    style: roles.style.map((pair, s) => ({
      name: pair.map(({ name }) => name).join(' against '),
      gaps: gaps((own) => own.style[s]),
    })),
    lengthGaps: roles.lengths.length > 0 ? gaps((own) => own.lengths) : undefined,
    judgeNames: tables.flatMap(judgeNamesIn),
    inputs: tables.map(({ summary }) => summary),
    columns,
    notices,
    locate,
    origin: origins(
      parts.map(({ table, roles: own }) => stretchOf(table, { item: own.item, models: own.seats, judges: own.judge })),
    ),
  };
}
