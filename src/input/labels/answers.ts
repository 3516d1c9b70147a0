// What a person is shown of a row, and how we know later that it is still the same.
import { createHash } from 'node:crypto';
import { InputError } from '../../report/input-error';
import { BETWEEN_NAMES } from '../../report/label-log';
import type { LogLine } from '../../report/report';
import { parseCell } from '../cells';
import type { Column } from '../column';
import { headed, namedColumn } from '../columns';
import { ANSWER, REFERENCE, stemOf, wordsOf } from '../headings';
import { cutOff, digestOf } from '../long-cells';
import type { Origin, Stretch } from '../origin';
import { seatPairs } from '../votes/roles';

export interface ShownColumns {
  prompt?: Column;
  /** One for each model of the row, or none. */
  answers: Column[];
  reference?: Column;
  /** Set when the answers may really be the right ones, which a new run would leave as they are. */
  doubtful: boolean;
}

export interface GivenTexts {
  question?: string;
  answer?: string[];
}

export type Seal = Pick<LogLine, 'checked' | 'fingerprint' | 'results'>;

export const FINGERPRINTS = /\bf[\da-f]{15}\b/g;
const LENGTH = /\b(tokens?|words|chars|length|len)\b/;

function guessAnswers({ table, models, judges, item, prompt }: Stretch): Column[] {
  const taken = [...models, ...judges, item, prompt];
  const free = table.columns.filter((column) => !taken.includes(column) && !isBlank(column));
  const model = typeof models[0] === 'string' ? stemOf(models[0]) || models[0] : undefined;
  // In a wide table, a model's answers stand under its name.
  const stem = ({ name }: Column) => (model === undefined ? name : name.includes(model) ? name.replace(model, '') : '');
  const candidates =
    models.length === 2 ? seatPairs(free) : free.map((column) => ({ stem: wordsOf(stem(column)), pair: [column] }));
  return ANSWER.flatMap((pattern) => candidates.filter((found) => pattern.test(found.stem))).at(0)?.pair ?? [];
}

function isBlank(column: Column): boolean {
  return column.pool.count === 1 && column.text(0) === '';
}

export function shownColumns(stretch: Stretch, given: GivenTexts): ShownColumns {
  const { table, models } = stretch;
  const named = given.answer?.flatMap((name) => namedColumn(table, name));
  const wanted = Math.max(1, models.length);
  if (named?.length && (named.length !== wanted || typeof models[0] === 'string')) {
    throw new InputError(
      typeof models[0] === 'string'
        ? `In a table with a column for each model, answers are found by their headers, such as "${models[0]} response". Leave out --answer.`
        : `--answer takes ${wanted === 1 ? 'one column' : 'two columns, one for each seat'}.`,
    );
  }
  const answers = named ?? guessAnswers(stretch);
  return {
    prompt: given.question === undefined ? stretch.prompt : namedColumn(table, given.question).at(0),
    answers,
    reference: table.columns.find((column) => headed(REFERENCE)(column) && !answers.includes(column)),
    doubtful: !named && answers.length === 1 && headed(REFERENCE)(answers[0]),
  };
}

function fingerprintOf(columns: Column[], row: number, byValue: boolean): string {
  const parts = columns.map((column) => {
    const text = column.text(row);
    const value = byValue ? parseCell(text)?.value : undefined;
    return value?.toPrecision(10) ?? cutOff(text)?.digest ?? digestOf(text);
  });
  // The letter keeps a spreadsheet from reading "12e45" as a number.
  return `f${createHash('sha256').update(parts.join()).digest('hex').slice(0, 15)}`;
}

const shortHash = (sha256: string) => `r${sha256.slice(0, 11)}`;

/** With no answer in the file, the judges' scores and any lengths are all that can show a change, so the file's hash is kept too. */
export function sealOf({ stretch, row }: Origin, { prompt, answers, doubtful }: ShownColumns, sha256: string): Seal {
  const hasAnswer = answers.length > 0 && !doubtful;
  const lengths = stretch.table.columns.filter(headed(LENGTH));
  const columns = [...(prompt ? [prompt] : []), ...answers, ...(hasAnswer ? [] : [...stretch.judges, ...lengths])];
  return {
    checked: columns.map(({ name }) => name).join(BETWEEN_NAMES),
    fingerprint: fingerprintOf(columns, row, !hasAnswer),
    results: hasAnswer ? '' : shortHash(sha256),
  };
}

/** Whether a row is the one that was sealed. `likely` means that the file changed, and holds no answer to tell by. */
export function checkSeal({ stretch, row }: Origin, seal: Seal, sha256: string): 'same' | 'likely' | 'changed' {
  const named = (name: string) => stretch.table.columns.filter((column) => column.name === name);
  const columns = seal.checked.split(BETWEEN_NAMES).flatMap(named);
  if (fingerprintOf(columns, row, seal.results !== '') !== seal.fingerprint) return 'changed';
  if (seal.results === '' || seal.results === shortHash(sha256)) return 'same';
  // A row's position alone does not say that it is the same row.
  return stretch.item ? 'likely' : 'changed';
}
