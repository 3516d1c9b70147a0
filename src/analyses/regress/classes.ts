// Responses and verdicts that are words: classes, chosen options, and judges that answer off the labels' scale.
import type { Column } from '../../input/column';
import { couldBeScore, headed, holdsNumbers, namedColumn, withoutNone } from '../../input/columns';
import { GOLD, JUDGE, SCORE, WEAK_GOLD, wordsOf } from '../../input/headings';
import { parseCell } from '../../input/cells';
import { mapColumn, type Table } from '../../input/table';
import { InputError } from '../../report/input-error';
import { listNames } from '../../report/numbers';
import type { RegressSettings } from './options';

const MOST_CLASSES = 20;

interface Recoded {
  tables: Table[];
  settings: RegressSettings;
  /** What the response's numbers stand for. */
  classes?: string[];
  /** Judges whose answers are words that the labels do not use. */
  wordJudges: string[];
}

const isGiven = (text: string) => !Number.isNaN(parseCell(text)?.value ?? 0) || text.toLowerCase() === 'none';
const wordsIn = (columns: Column[]) => [...new Set(columns.flatMap((column) => column.distinct().filter(isGiven)))];

/** The endings that the first attribute's columns have, such as "a" and "b" of "price_a" and "price_b". */
function optionEndings({ columns, summary }: Table, attributes: string[] = []): string[] {
  const stem = `${attributes[0]}_`;
  const endings = columns.flatMap(({ name }) => (name.startsWith(stem) ? name.slice(stem.length) : []));
  if (endings.length >= 2) return endings;
  throw new InputError(
    `The family choice needs each option's attributes in ${summary.path}, in columns such as price_a and price_b. Name what they share, as in --covariates price.`,
  );
}

/** Beside columns of numbers, a response must not be taken for one more model of a wide table. */
function withResponse({ columns, harness }: Table, settings: RegressSettings): RegressSettings {
  const { gold, metric, judge, layout, covariates = [] } = settings;
  const isJudged = judge ? judge[0] !== 'none' : columns.some(headed(JUDGE));
  if (harness || gold || metric || layout || isJudged) return settings;
  const free = columns.filter((column) => !covariates.includes(column.name) && couldBeScore(column));
  const [labels] = [GOLD, WEAK_GOLD].flatMap((pattern) => free.filter(headed(pattern)));
  if (labels) return { ...settings, gold: labels.name };
  const [score] = [...free.filter(headed(SCORE)), ...(free.length === 1 ? free : [])];
  return score ? { ...settings, metric: [score.name] } : settings;
}

export function recode(tables: Table[], settings: RegressSettings): Recoded {
  const { family, gold, judge, map } = settings;
  const untouched = { tables, settings: withResponse(tables[0], settings), wordJudges: [] };
  if (tables[0].harness || map !== undefined) return untouched;
  const named = (name: string) => tables.flatMap((table) => namedColumn(table, name));
  const find = (patterns: RegExp[]) => patterns.flatMap((pattern) => tables[0].columns.filter(headed(pattern)));
  const isWords = (column: Column) =>
    !holdsNumbers(column) && column.hasMoreTextsThan(1) && !column.hasMoreTextsThan(MOST_CLASSES);
  const asksClasses = family === 'multinomial' || family === 'choice';
  const response =
    gold ?? find([GOLD, WEAK_GOLD, /^(choice|chosen)$/]).find((column) => asksClasses || isWords(column))?.name;
  const hasClasses = response !== undefined && (asksClasses || named(response).some(isWords));
  const judges =
    judge ??
    find([JUDGE])
      .filter(({ name }) => !/_judge$/.test(name) || !tables[0].summary.columns.includes(name.slice(0, -6)))
      .filter((column) => holdsNumbers(column) || isWords(column))
      .map(({ name }) => name);
  if (!hasClasses && asksClasses)
    throw new InputError(`The family ${family} needs the column of classes. Name it with --gold.`);

  const seen = hasClasses ? wordsIn(named(response)).sort((a, b) => a.localeCompare(b, 'en', { numeric: true })) : [];
  const classes = family === 'choice' ? optionEndings(tables[0], settings.covariates) : seen;
  const codeOf = (text: string) =>
    classes.findIndex(
      (own) =>
        own.toLowerCase() === text.toLowerCase() || (family === 'choice' && wordsOf(text).endsWith(` ${wordsOf(own)}`)),
    );
  const stray = seen.find((text) => codeOf(text) < 0);
  if (stray !== undefined)
    throw new InputError(`"${stray}" in "${response}" is none of the options ${listNames(classes)}. Empty such cells.`);
  if (hasClasses && (classes.length < 2 || classes.length > MOST_CLASSES))
    throw new InputError(
      `"${response}" holds ${classes.length} classes, and a regression takes 2 to ${MOST_CLASSES}. Name another column with --gold.`,
    );
  const isOnScale = (name: string) =>
    hasClasses ? wordsIn(named(name)).every((text) => codeOf(text) >= 0) : !named(name).some(isWords);
  const [onScale, wordJudges] = [true, false].map((wanted) =>
    withoutNone(judges).filter((name) => isOnScale(name) === wanted),
  );
  if (!hasClasses && wordJudges.length === 0) return untouched;

  const coded = new Set(hasClasses ? [response, ...onScale].flatMap(named) : []);
  const change = (column: Column) =>
    coded.has(column) ? mapColumn(column, (text) => (isGiven(text) ? String(codeOf(text)) : '')) : column;
  return {
    tables: tables.map((table) => ({ ...table, columns: table.columns.map(change) })),
    settings: { ...settings, gold: response, judge: onScale.length > 0 ? onScale : ['none'] },
    ...(hasClasses && { classes }),
    wordJudges,
  };
}
