import { InputError } from '../report/input-error';
import { suggestion } from '../report/suggestion';
import type { GivenRoles } from './dataset';
import type { Column, Table } from './table';

export const SINGLE_ROLES = ['item', 'model', 'gold', 'by', 'strata', 'cluster', 'weight', 'propensity'] as const;

export type Roles = Partial<Record<(typeof SINGLE_ROLES)[number], Column>> & {
  judge: Column[];
  /** In a wide table, one for each model. */
  metric: Column[];
  wide: boolean;
  guessed: string[];
};

// Patterns are tried on a header's lower-case words, joined by spaces.
const SUBJECT = '(item|question|task|example|sample|instance|problem|prompt|doc|case|test|query)';
const ITEM = [
  new RegExp(`^(item|${SUBJECT} ?(id|no|number|idx|index))$`),
  /^(id|uid|uuid|qid)$/,
  /^(question|prompt|input|example|problem)$/,
];
const MODEL = [/^model( name| id)?$/, /^(system|variant|agent|llm|candidate|checkpoint)( name| id)?$/];
const GOLD = [/\b(human|gold|expert|manual|annotator)\b/];
const WEAK_GOLD = [/^(label|truth|ground truth|y)$/];
const JUDGE = /\b(judge|autorater|grader)\d*\b|^(llm|auto|ai) (score|label|rating|verdict)$/;
const SCORE =
  /^(is )?(scores?|correct|accuracy|acc|pass|passed|success|resolved|rating|reward|result|exact match|em|f1|bleu|value)$/;
const NEVER_SCORE =
  /\b(id|idx|index|tokens?|words|chars|length|latency|duration|seconds|ms|cost|timestamp)$|^(unnamed|tokens|latency|cost|n|num)\b|^(row|time|date|seed|epoch|repeat|run|trial|temperature)$/;

function words({ name }: Column): string {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
}

function isNumeric(column: Column): boolean {
  return !NEVER_SCORE.test(words(column)) && column.numbers().readable > column.numbers().unreadable.length;
}

/** The columns that the user named, and guesses at the rest. */
export function assignRoles({ columns, summary }: Table, given: GivenRoles): Roles {
  const { path } = summary;
  if (
    ['model a', 'model b'].every((name) => columns.some((column) => words(column) === name)) &&
    columns.some((column) => /^model [ab]$/.test(words(column)) && !isNumeric(column))
  ) {
    throw new InputError(
      `${path} holds pairwise votes, which are not supported. Give a table with a score for each model and item.`,
    );
  }
  const find = (name: string): Column[] => {
    const column =
      columns.find((other) => other.name === name) ??
      columns.find((other) => other.name.toLowerCase() === name.toLowerCase());
    if (!column && name !== 'none')
      throw new InputError(`${path} has no column "${name}".${suggestion(name, summary.columns)}`);
    return column ? [column] : [];
  };
  const roles: Roles = {
    judge: (given.judge ?? []).flatMap(find),
    metric: (given.metric ?? []).flatMap(find),
    wide: false,
    guessed: [],
  };
  for (const role of SINGLE_ROLES) if (given[role] !== undefined) roles[role] = find(given[role])[0];
  const exclusive = [
    roles.item,
    roles.model,
    roles.gold,
    roles.weight,
    ...roles.judge,
    ...roles.metric.filter((column) => column !== roles.gold),
  ];
  const clash = exclusive.find((column, i) => column && exclusive.indexOf(column) < i);
  if (clash) throw new InputError(`The column "${clash.name}" was given two roles. Give it only one.`);

  const free = () =>
    columns.filter(
      (column) => ![...SINGLE_ROLES.map((role) => roles[role]), ...roles.judge, ...roles.metric].includes(column),
    );
  const guess = (
    role: (typeof SINGLE_ROLES)[number],
    patterns: RegExp[],
    fits: (column: Column) => boolean = () => true,
  ) => {
    if (given[role] !== undefined || roles[role]) return;
    roles[role] = patterns.flatMap((pattern) =>
      free().filter((column) => pattern.test(words(column)) && fits(column)),
    )[0];
    if (roles[role]) roles.guessed.push(role);
  };
  const guessList = (role: 'judge' | 'metric', found: Column[]) => {
    roles[role] = found;
    if (found.length > 0) roles.guessed.push(role);
  };
  const isSparse = (column?: Column) => column !== undefined && column.numbers().readable < column.length;
  if (given.layout !== 'wide') guess('model', MODEL);
  guess('item', ITEM);
  guess('strata', [/^(stratum|strata)$/]);
  guess('cluster', [/^cluster( id)?$/]);
  guess('weight', [/^(sample )?weight$/], isNumeric);
  const scores = () => free().filter((column) => SCORE.test(words(column)) && isNumeric(column));
  if (given.layout !== 'wide' && (roles.metric.length === 0 || roles.gold)) {
    if (!given.judge)
      guessList(
        'judge',
        columns.filter(
          (column) =>
            (free().includes(column) || column === roles.strata) && JUDGE.test(words(column)) && isNumeric(column),
        ),
      );
    const judged = roles.judge.length > 0;
    // A fully scored "human" column among other models is one more model.
    guess(
      'gold',
      GOLD,
      (column) =>
        isNumeric(column) &&
        (judged || isSparse(column) || roles.model !== undefined || free().filter(isNumeric).length < 3),
    );
    guess('gold', WEAK_GOLD, (column) => isNumeric(column) && (judged || isSparse(column)));
    if (!given.judge && !judged && isSparse(roles.gold)) guessList('judge', scores().slice(0, 1));
    if (roles.judge.length > 0 && isSparse(roles.gold))
      guess('propensity', [/^(propensity|prob|(label|sampling) prob(ability)?)$/], isNumeric);
  }
  if (!roles.gold && roles.judge.length === 0 && roles.metric.length === 0) {
    const named = given.layout === 'wide' ? [] : scores();
    guessList('metric', named.length > 0 ? named : free().filter(isNumeric));
    roles.wide = !roles.model && named.length === 0 && roles.metric.length > 1 && given.layout !== 'long';
    if (roles.metric.length === 0) {
      throw new InputError(
        `${path} has no usable score column among ${summary.columns.slice(0, 12).join(', ')}. Scores must be numbers or pass/fail; name one with --metric.`,
      );
    }
  }
  roles.wide ||= given.layout === 'wide' && roles.metric.length > 0;
  return roles;
}
