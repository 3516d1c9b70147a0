import { InputError } from '../report/input-error';
import { didYouMean, suggestion } from '../report/suggestion';

/** What each kind of option holds. */
interface Values {
  column: string;
  columns: string[];
  /** The name of one of the report's models. */
  model: string;
  choice: string;
  choices: string[];
  number: number;
  numbers: number[];
  range: [number, number];
  file: string;
  /** A file to write. Recipes never hold one, and the panel asks for it afresh each time. */
  output: string;
  /** Free text. */
  text: string;
  texts: string[];
  switch: boolean;
  /** Functions, which only the library can be given. */
  code: object;
}

/** One option, declared once. Flags, help, validation and the panel's controls all come from this. */
export interface Option {
  kind: keyof Values;
  /** The control's caption. */
  label: string;
  help: string;
  /** `main` controls are always in view, `more` ones are folded away, and the others are for scripts only. */
  panel?: 'main' | 'more';
  /** The values that a choice allows, the default first. For a number, those that the panel offers. */
  choices?: readonly { value: string | number; label: string }[];
  /** A number must lie strictly between these. */
  between?: readonly [number, number];
  integer?: boolean;
  /** For an output: what follows the input's name in the one suggested. */
  ending?: string;
  /** Shown in an empty field. */
  example?: number;
  /** Set for one that is accepted, but that the help does not offer. */
  hidden?: boolean;
}

export type Options = Record<string, Option>;

export type Parsed<Declared extends Options> = { [Name in keyof Declared]?: Values[Declared[Name]['kind']] };

/** As `Parsed`, but a list may be one comma-separated string, as on the command line. */
export type Given<Declared extends Options> = {
  [Name in keyof Declared]?: Values[Declared[Name]['kind']] extends (infer Entry)[]
    ? readonly Entry[] | Entry | string
    : Values[Declared[Name]['kind']];
};

/** The same options with no controls in the panel. The `hidden` ones are not in the help either. */
export function unlisted<Declared extends Options>(options: Declared, hidden: (keyof Declared)[] = []) {
  const entries = Object.entries(options).map(([name, { panel: _, ...option }]) => [
    name,
    hidden.includes(name) ? { ...option, hidden: true } : option,
  ]);
  return Object.fromEntries(entries) as unknown as Declared;
}

export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Splits at commas, except those inside a known name, such as "exact_match,strict-match". */
function splitList(text: string, known: string[]): string[] {
  const parts = text.split(',');
  const length = parts.findLastIndex((_, last) => known.includes(parts.slice(0, last + 1).join())) + 1 || 1;
  return [
    parts.slice(0, length).join(),
    ...(length < parts.length ? splitList(parts.slice(length).join(), known) : []),
  ];
}

function parseValue(name: string, option: Option, given: unknown, columns: string[]): Values[keyof Values] {
  const refuse = (rule: string, hint = ''): never => {
    throw new InputError(`${flagOf(name)} must be ${rule}, not ${JSON.stringify(given)}.${hint}`);
  };
  const list = (): unknown[] =>
    Array.isArray(given)
      ? given
      : typeof given === 'string'
        ? splitList(given, option.kind === 'columns' ? columns : [])
        : [given];
  const number = (value: unknown) =>
    typeof value === 'number' ? value : typeof value === 'string' && value.trim() ? Number(value) : NaN;
  const text = (value: unknown) => (typeof value === 'string' && value.trim() ? value.trim() : refuse('a name'));
  const choice = (value: unknown) => {
    const allowed = (option.choices ?? []).map((entry) => String(entry.value));
    const picked = text(value).toLowerCase();
    return allowed.includes(picked) ? picked : refuse(`one of ${allowed.join(', ')}`, didYouMean(picked, allowed));
  };
  switch (option.kind) {
    case 'column':
    case 'model':
    case 'file':
    case 'output':
    case 'text':
      return text(given);
    case 'columns':
    case 'texts':
      return [...new Set(list().map(text))];
    case 'choice':
      return choice(given);
    case 'choices':
      return [...new Set(list().map(choice))];
    case 'code':
      return typeof given === 'function' || typeof given === 'object' ? (given as object) : refuse('code');
    case 'switch':
      return typeof given === 'boolean' ? given : refuse('true or false');
    case 'numbers':
      return list().map(number).every(Number.isFinite) ? list().map(number) : refuse('a list of numbers');
    case 'range': {
      const ends = list().map(number);
      const valid = ends.length === 2 && ends.every(Number.isFinite) && ends[0] < ends[1];
      return valid ? [ends[0], ends[1]] : refuse('the lowest and the highest possible score, such as 1,5');
    }
    case 'number': {
      const value = number(given);
      const [low, high] = option.between ?? [-Infinity, Infinity];
      if (value > low && value < high && (!option.integer || Number.isInteger(value))) return value;
      const bounds = [low > -Infinity && `above ${low}`, high < Infinity && `below ${high}`].filter(Boolean);
      return refuse(`a ${option.integer ? 'whole ' : ''}number ${bounds.join(' and ')}`.trim());
    }
  }
}

/** Those of the given options that are declared. A panel keeps one set for all its tabs, whose choices differ. */
export function optionsOf(declared: Options, given: Record<string, unknown>): Record<string, unknown> {
  const isOffered = ({ kind, choices = [] }: Option, given: unknown) =>
    (kind !== 'choice' && kind !== 'choices') ||
    [given].flat().every((own) => choices.some(({ value }) => value === own));
  const applies = ([name, value]: [string, unknown]) =>
    Object.hasOwn(declared, name) && isOffered(declared[name], value);
  return Object.fromEntries(Object.entries(given).filter(applies));
}

export function parseOptions<Declared extends Options>(
  declared: Declared,
  given: object,
  columns: string[] = [],
): Parsed<Declared> {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined && value !== null);
  return Object.fromEntries(
    entries.map(([name, value]) => {
      if (!Object.hasOwn(declared, name)) {
        throw new InputError(`This analysis has no option "${name}".${suggestion(name, Object.keys(declared))}`);
      }
      return [name, parseValue(name, declared[name], value, columns)];
    }),
  ) as Parsed<Declared>;
}
