import { InputError } from '../report/input-error';
import type { Column } from './column';
import { columnsHeaded, couldBeScore, countsRows, headed, namedColumn } from './columns';
import type { GivenRoles } from './dataset';
import { DESIGN, GOLD, ITEM, JUDGE, MODEL, PLAIN_JUDGE, SCORE, stemOf, WEAK_GOLD, WEAK_JUDGE } from './headings';
import type { Table } from './table';

export const SINGLE_ROLES = ['item', 'model', 'gold', 'by', 'strata', 'cluster', 'weight', 'propensity'] as const;
type SingleRole = (typeof SINGLE_ROLES)[number];

/** Columns such as "A_human" and "A_judge". They are a model's if there is no model column, and else a metric's. */
export interface JudgedPair {
  stem: string;
  gold: Column;
  judge: Column;
}

export type Roles = Partial<Record<SingleRole, Column>> & {
  judge: Column[];
  /** In a wide table, one for each model. */
  metric: Column[];
  pairs: JudgedPair[];
  wide: boolean;
  guessed: string[];
  /** Columns of numbers that were passed over, where that could surprise. */
  passedOver: Column[];
};

function isSparse(column?: Column): boolean {
  return column !== undefined && column.numbers().readable + column.numbers().unreadable.length < column.length;
}

function isEmpty(column: Column): boolean {
  return !column.name.startsWith('Unnamed: ') && column.text(0) === '' && !column.hasMoreTextsThan(1);
}

function givenRoles(table: Table, given: GivenRoles): Roles {
  const find = (name: string) => namedColumn(table, name);
  const roles: Roles = {
    judge: (given.judge ?? []).flatMap(find),
    metric: (given.metric ?? []).flatMap(find),
    pairs: [],
    wide: false,
    guessed: [],
    passedOver: [],
  };
  for (const role of SINGLE_ROLES) if (given[role] !== undefined) roles[role] = find(given[role])[0];
  const { item, model, gold, weight, judge, metric } = roles;
  const exclusive = [item, model, gold, weight, ...judge, ...metric.filter((column) => column !== gold)];
  const clash = exclusive.find((column, i) => column && exclusive.indexOf(column) < i);
  if (clash) throw new InputError(`The column "${clash.name}" was given two roles. Give it only one.`);
  return roles;
}

/** Fills in the roles that the user left open. */
class Guesser {
  constructor(
    private readonly table: Table,
    private readonly given: GivenRoles,
    private readonly roles: Roles,
  ) {}

  guessAll(): void {
    const { given, roles } = this;
    if (given.layout !== 'wide') this.guess('model', MODEL);
    this.guess('item', ITEM);
    this.guess('strata', [DESIGN.strata]);
    this.guess('cluster', [DESIGN.cluster]);
    this.guess('weight', [DESIGN.weight], couldBeScore);
    if (!given.gold && !given.judge && !given.metric) this.guessPairs();
    if (roles.pairs.length > 0) return;
    if (given.layout !== 'wide' && (roles.metric.length === 0 || roles.gold)) this.guessJudged();
    if (!roles.gold && roles.judge.length === 0 && roles.metric.length === 0) this.guessMetrics();
    roles.wide ||= given.layout === 'wide' && roles.metric.length > 0;
    // With no model column, other numbers may be other models. Other human labels always matter.
    const mayBeModels = !roles.model && !roles.wide && !given.metric && !given.gold && !given.judge;
    const isLoneModel = roles.metric.length === 1 && !headed(SCORE)(roles.metric[0]);
    if (mayBeModels) roles.passedOver = [...this.scores(), ...(isLoneModel ? this.free().filter(isEmpty) : [])];
    else if (roles.wide && !given.metric) roles.passedOver = this.free().filter(isEmpty);
    else if (roles.guessed.includes('gold')) roles.passedOver = this.scores(GOLD);
  }

  private free(): Column[] {
    const { roles } = this;
    const taken = new Set([...SINGLE_ROLES.map((role) => roles[role]), ...roles.judge, ...roles.metric]);
    return this.table.columns.filter((column) => !taken.has(column));
  }

  private scores(pattern = /(?:)/): Column[] {
    return this.free().filter(headed(pattern)).filter(couldBeScore);
  }

  private guess(role: SingleRole, patterns: RegExp[], fits: (column: Column) => boolean = () => true): void {
    if (this.given[role] !== undefined || this.roles[role]) return;
    this.roles[role] = columnsHeaded(this.free(), patterns).find(fits);
    if (this.roles[role]) this.roles.guessed.push(role);
  }

  private guessList(role: 'judge' | 'metric', found: Column[]): void {
    this.roles[role] = found;
    if (found.length > 0) this.roles.guessed.push(role);
  }

  private guessPairs(): void {
    const judges = this.scores(JUDGE);
    const pairs = this.free()
      .filter(headed(GOLD))
      .flatMap((gold) => {
        const stem = stemOf(gold.name);
        const judge = judges.find(({ name }) => stem !== '' && stemOf(name) === stem);
        return judge ? [{ stem, gold, judge }] : [];
      });
    if (pairs.length < 2) return;
    const paired = new Set(pairs.flatMap(({ gold, judge }) => [gold, judge]));
    Object.assign(this.roles, {
      pairs,
      wide: !this.roles.model && this.given.layout !== 'long',
      passedOver: this.scores().filter((column) => !paired.has(column)),
    });
    this.roles.guessed.push('gold', 'judge');
  }

  /** The column that "x_judge" stands in for, if there is one named "x". */
  private counterpart({ name }: Column): Column | undefined {
    const stem = stemOf(name);
    return this.table.columns.find((other) => other.name !== name && other.name === stem && isSparse(other));
  }

  private guessJudged(): void {
    const { given, roles, table } = this;
    const named = table.columns.filter(
      (column) => (this.free().includes(column) || column === roles.strata) && headed(JUDGE)(column),
    );
    const candidates = given.judge ? roles.judge : named.filter(couldBeScore);
    const others = () => this.scores().filter((column) => !candidates.includes(column));
    const judged = candidates.length > 0;
    // A fully scored "human" column among other models is one more model.
    const fits = (column: Column) =>
      couldBeScore(column) && !candidates.includes(column) && (judged || isSparse(column));
    // Beside a score, a full column called "gold" holds the right answers.
    const isAnswerKey = (column: Column) => headed(/\bgold\b/)(column) && this.scores(SCORE).length > 0;
    const alone = (column: Column) =>
      couldBeScore(column) && !isAnswerKey(column) && (roles.model !== undefined || others().length < 3);
    this.guess('gold', [GOLD], (column) => !candidates.includes(column) && (fits(column) || alone(column)));
    this.guess('gold', [WEAK_GOLD], fits);
    const counterparts = candidates.map((column) => this.counterpart(column));
    this.guess('gold', [/(?:)/], (column) => counterparts.includes(column) && couldBeScore(column));

    if (!given.judge) {
      // Likewise "gpt-4-judge" among other models, with no labels in sight, is one more model.
      const amongModels =
        !roles.model &&
        !roles.gold &&
        !candidates.some(headed(PLAIN_JUDGE)) &&
        others().length > Math.max(1, candidates.length) &&
        !others().some(headed(SCORE));
      const own = candidates.filter((_, j) => !counterparts[j] || counterparts[j] === roles.gold);
      const weak = () => [...this.scores(SCORE), ...this.scores(WEAK_JUDGE)].filter((column) => !headed(GOLD)(column));
      const fallback = () => (isSparse(roles.gold) ? weak().slice(0, 1) : []);
      this.guessList('judge', amongModels ? [] : own.length > 0 ? own : fallback());
    }
    const chances = roles.judge.length > 0 ? [DESIGN.propensity, /^prob$/] : [DESIGN.propensity];
    if (isSparse(roles.gold)) this.guess('propensity', chances, couldBeScore);
  }

  private guessMetrics(): void {
    const { given, roles } = this;
    const named = given.layout === 'wide' ? [] : this.scores(SCORE);
    this.guessList('metric', named.length > 0 ? named : this.scores().filter((column) => !countsRows(column)));
    roles.wide = !roles.model && named.length === 0 && roles.metric.length > 1 && given.layout !== 'long';
    if (roles.metric.length > 0) return;
    const { path, columns } = this.table.summary;
    throw new InputError(
      `${path} has no usable score column among ${columns.slice(0, 12).join(', ')}. Scores must be numbers or pass/fail; name one with --metric.`,
    );
  }
}

/** The columns that the user named, and guesses at the rest. */
export function assignRoles(table: Table, chosen: GivenRoles): Roles {
  const own = Object.entries(chosen).filter(([, value]) => value !== undefined);
  // Columns that the user calls labels or judges take the place of the format's own metrics.
  const namesJudged = [chosen.gold, ...(chosen.judge ?? [])].some((name) => name !== undefined && name !== 'none');
  const implied = Object.entries(table.roles ?? {}).filter(
    ([role]) => !own.some(([other]) => other === role) && !(namesJudged && role === 'metric'),
  );
  const given: GivenRoles = Object.fromEntries([...implied, ...own]);
  const roles = givenRoles(table, given);
  new Guesser(table, given, roles).guessAll();
  roles.guessed.push(
    ...implied.flatMap(([role, name]) => (role === 'layout' || [name].flat()[0] === 'none' ? [] : role)),
  );
  return roles;
}
