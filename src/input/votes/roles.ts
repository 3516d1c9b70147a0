import { InputError } from '../../report/input-error';
import { Column } from '../column';
import { columnsHeaded, couldBeScore, headed, holdsNumbers, namedColumn } from '../columns';
import { DESIGN, GOLD, ITEM, JUDGE, wordsOf } from '../headings';
import type { Table } from '../table';
import { readVerdicts } from './verdicts';

/** Column roles that the user gave. A missing one is guessed; `none` says that there is no such column. */
export interface GivenVoteRoles {
  seats?: string[];
  gold?: string;
  judge?: string[];
  item?: string;
  by?: string;
  cluster?: string;
  propensity?: string;
  prompt?: string;
  covariates?: string[];
  lengths?: string[];
}

export type VoteRoles = Partial<Record<'gold' | 'item' | 'by' | 'cluster' | 'propensity' | 'prompt', Column>> & {
  seats: Column[];
  judge: Column[];
  /** What is known of the prompt. */
  context: Column[];
  /** What is known of the answers: a column for each seat, or one that holds their difference. */
  style: Column[][];
  /** The answers' lengths, or the answers themselves. */
  lengths: Column[];
  guessed: string[];
};

const SEAT_MARKS = [
  ['a', 'b'],
  ['1', '2'],
  ['left', 'right'],
];
const WINNER = [/^(winner|vote|preference|preferred|outcome|result|label|choice)$/];
const NOT_A_VERDICT = /\b(unparsed|errors?|failed|valid|tokens?|id|confidence|cost|latency|model|name)\b/;

/** Pairs of columns such as "chars_a" and "chars_b", with what their headers share. */
export function seatPairs(columns: Column[]): { stem: string; pair: Column[] }[] {
  const split = ({ name }: Column) =>
    wordsOf(name)
      .replace(/(\D)([12])$/, '$1 $2')
      .split(/ +/);
  return columns.flatMap((first) =>
    SEAT_MARKS.flatMap(([own, other]) => {
      const words = split(first);
      const at = words.lastIndexOf(own);
      const second =
        at < 0 ? undefined : columns.find((column) => split(column).join() === words.with(at, other).join());
      return second ? [{ stem: words.toSpliced(at, 1).join(' '), pair: [first, second] }] : [];
    }),
  );
}

/** The two columns that name the models, if the table holds votes. */
export function guessSeats({ columns }: Table): Column[] | undefined {
  return seatPairs(columns).find(
    ({ stem, pair }) => /^(model|system|player)( name)?$/.test(stem) && !pair.every(couldBeScore),
  )?.pair;
}

/** A column of votes, from the columns "winner_model_a", "winner_model_b" and "winner_tie". */
function fromIndicators({ columns, rowCount }: Table): Column | undefined {
  const flags = columns.filter(headed(/^winner (model [ab]|tie)$/));
  if (flags.length < 2) return undefined;
  const votes = new Column('winner');
  for (let row = 0; row < rowCount; row++)
    votes.push(
      flags
        .filter((flag) => flag.numbers().values[row] === 1)
        .map(({ name }) => name.slice('winner_'.length))
        .join(' and '),
    );
  return votes;
}

function guessJudges(free: Column[], seats: Column[]): Column[] {
  const found = free
    .filter((column) => headed(JUDGE)(column) && !headed(NOT_A_VERDICT)(column))
    .map((column) => ({ column, ...readVerdicts(column, seats) }));
  // In arena logs "judge" names the person who voted.
  return found.filter(({ readable, unreadable }) => readable > unreadable.length).map(({ column }) => column);
}

export function assignVoteRoles(table: Table, given: GivenVoteRoles): VoteRoles {
  const { path } = table.summary;
  const find = (names: string[] = []) => names.flatMap((name) => namedColumn(table, name));
  const seats = given.seats ? find(given.seats) : guessSeats(table);
  if (given.seats && seats?.length !== 2)
    throw new InputError('--seats takes the two columns that name the models, such as --seats model_a,model_b.');
  if (seats?.length !== 2) {
    throw new InputError(
      `${path} does not look like pairwise votes. It needs the columns model_a, model_b and winner; or name the first two with --seats.`,
    );
  }
  const covariates = find(given.covariates);
  const pairs = seatPairs(covariates).map(({ pair }) => pair);
  const gaps = covariates.filter(headed(/\b(diff|difference|delta|gap)\b/));
  const roles: VoteRoles = {
    seats,
    judge: find(given.judge),
    style: [...pairs, ...gaps.map((column) => [column])],
    context: covariates.filter((column) => ![...pairs.flat(), ...gaps].includes(column)),
    lengths: find(given.lengths),
    guessed: given.seats ? [] : ['seats'],
  };
  if (given.lengths && roles.lengths.length % 2 === 1)
    throw new InputError('--lengths takes two columns: one for each seat.');
  for (const role of ['gold', 'item', 'by', 'cluster', 'propensity', 'prompt'] as const)
    if (given[role] !== undefined) roles[role] = find([given[role]]).at(0);

  const guess = <Role extends 'gold' | 'item' | 'cluster' | 'propensity' | 'judge' | 'lengths'>(
    role: Role,
    found: () => VoteRoles[Role],
  ) => {
    if (given[role] !== undefined) return;
    roles[role] = found();
    if ([roles[role] ?? []].flat().length > 0) roles.guessed.push(role);
  };
  const free = () => table.columns.filter((column) => ![...seats, roles.gold, ...roles.judge].includes(column));
  const first = (patterns: RegExp[]) => columnsHeaded(free(), patterns);
  const holdsVotes = (column: Column) => !headed(JUDGE)(column) && readVerdicts(column, seats).readable > 0;
  guess('gold', () => first([GOLD, ...WINNER]).find(holdsVotes) ?? fromIndicators(table) ?? first(WINNER).at(0));
  // A full column of winners beside sparse human votes is a judge's.
  const spare = () => (roles.gold && headed(GOLD)(roles.gold) ? first([/^winner$/]).filter(holdsVotes) : []);
  guess('judge', () => [...guessJudges(free(), seats), ...spare()]);
  guess('item', () => first(ITEM).at(0));
  guess('cluster', () => first([DESIGN.cluster]).at(0));
  guess('propensity', () => first([DESIGN.propensity]).find(holdsNumbers));
  const named = (pattern: RegExp) =>
    seatPairs(table.columns).find(
      ({ stem, pair }) => pattern.test(stem) && pair.every((column) => !column.numbers().ambiguous),
    )?.pair;
  guess(
    'lengths',
    () => named(/\b(chars|len|length|tokens|words)\b/) ?? named(/^(answer|response|output|completion)$/) ?? [],
  );
  if (!roles.gold && roles.judge.length === 0)
    throw new InputError(`${path} has no column of votes. Name it with --gold, or a judge's with --judge.`);
  return roles;
}
