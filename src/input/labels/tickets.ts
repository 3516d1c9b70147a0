// From the lines of logs to the state of each drawn row.
import { mean } from '../../numeric/moments';
import { SKIP } from '../../report/label-log';
import { groupBy } from '../../report/layout';
import type { LogLine } from '../../report/report';
import type { Dataset } from '../dataset';
import { stemOfPath } from '../file-names';
import { shorten } from '../long-cells';
import type { Origin } from '../origin';
import { checkSeal } from './answers';
import { plainId } from './label-file';
import type { LogEntry } from './log-reader';
import type { LabelLog } from './log-store';

/** Scores or votes, as far as labels need to know them. */
export interface Results extends Pick<Dataset, 'rowCount' | 'origin' | 'locate' | 'inputs'> {
  /** The row's model, or the two in a vote, as the report names them. */
  modelsOf(row: number): string[];
  /** The rows that this one is drawn from, as a number that names them and their count: its model's items, or all contests. */
  poolOf(row: number): { id: number; size: number };
}

/** One drawn row. */
export interface Ticket {
  /** The line that drew it, and that line's log. */
  entry: LogEntry;
  log: LabelLog;
  /** Its row in the results, or -1. */
  row: number;
  state: 'open' | 'labelled' | 'skipped' | 'changed' | 'gone';
  /** Each rater's label. */
  values: number[];
  /** Set when the label stands on a check that could miss a new answer. */
  unsure: boolean;
}

export type Identity = Pick<LogLine, 'item' | 'task' | 'model' | 'opponent'>;

const nameOf = ({ task, model, opponent }: Identity) => [task, model, opponent].join('\0');

/** A log keeps each name on one line. */
export function oneLine(text: string): string {
  return text.replace(/\s*[\r\n]\s*/g, ' ').trim();
}

function idOf({ stretch: { item }, row }: Origin): string {
  return oneLine(shorten(plainId(item?.text(row) ?? ''), true)) || `row ${row + 1}`;
}

/** A row's names in the log beside its own file, which do not depend on what other files are read with it. */
export function ownIdentity(results: Results, row: number): Identity {
  const origin = results.origin(row);
  const { models, task } = origin.stretch;
  const [model = stemOfPath(results.locate(row).path), opponent = ''] = models.map((name) =>
    oneLine(typeof name === 'string' ? name : name.text(origin.row)),
  );
  return { item: idOf(origin), task: oneLine(task?.text(origin.row) ?? ''), model, opponent };
}

export function shaOf({ inputs, locate }: Results, row: number): string {
  return inputs.find(({ path }) => path === locate(row).path)?.sha256 ?? '';
}

/** One id's rows, under each name that a line could give them. A file that is its own model also goes by its path. */
function byNames(results: Results, rows: number[]): Map<string, number[]> {
  const named = new Map<string, number[]>();
  for (const row of rows) {
    const own = ownIdentity(results, row);
    const [model, opponent = ''] = results.modelsOf(row).map(oneLine);
    const keys = [nameOf(own), nameOf({ ...own, model, opponent })];
    if (results.origin(row).stretch.models.length === 0) keys.push(`${own.task}\0${results.locate(row).path}`);
    for (const key of new Set(keys)) {
      if (!named.get(key)?.push(row)) named.set(key, [row]);
    }
  }
  return named;
}

/**
 * Gives a function that finds the rows that a line could be about, if it has one of the ids. There are several if an
 * item was repeated. With `beside`, they are those of these files, which may have been renamed together with their log.
 */
export function rowFinder(results: Results, ids: string[]): (line: Identity, beside: string[]) => number[] {
  const rows = new Map(ids.map((id) => [plainId(id), [] as number[]]));
  for (let row = 0; row < results.rowCount && ids.length > 0; row++) rows.get(idOf(results.origin(row)))?.push(row);
  const named = new Map([...rows].map(([id, own]) => [id, byNames(results, own)]));
  return (line, beside) => {
    const keys = [nameOf(line), ...beside.map((path) => `${line.task}\0${path}`)];
    return [...new Set(keys.flatMap((key) => named.get(plainId(line.item))?.get(key) ?? []))]
      .filter((row) => beside.length === 0 || beside.includes(results.locate(row).path))
      .sort((a, b) => a - b);
  };
}

/** What each rater said last of each version of an answer. Copies of a line count once. */
export function lastWords(entries: LogEntry[]): LogEntry[] {
  const spoken = entries.filter(({ label }) => label !== '');
  return groupBy(spoken, ({ rater, fingerprint, results }) => [rater, fingerprint, results].join('\0')).flatMap(
    (said) => {
      const last = said.reduce((latest, { time }) => (time > latest ? time : latest), '');
      const tied = said.filter(({ time }) => time === last).sort((a, b) => (a.label < b.label ? -1 : 1));
      const values = [...new Set(tied.map(({ value }) => value))].filter((value) => !Number.isNaN(value));
      if (values.length > 0) return [{ ...tied[0], value: mean(values) }];
      return tied[0].label === SKIP ? [tied[0]] : [];
    },
  );
}

export function roundOf({ batch }: Pick<LogLine, 'batch'>): number {
  return Number(/\d+/.exec(batch)?.[0] ?? 1);
}

export function lastRound(lines: Pick<LogLine, 'batch'>[]): number {
  return lines.reduce((last, line) => Math.max(last, roundOf(line)), 0);
}

function byBatch(first: Pick<LogLine, 'batch'>, second: Pick<LogLine, 'batch'>): number {
  return roundOf(first) - roundOf(second) || Number(first.batch > second.batch) - Number(first.batch < second.batch);
}

/** One ticket for each drawn row, however many lines, batches and logs mention it. Earlier batches come first. */
export function readTickets(results: Results, logs: LabelLog[], applies: (entry: LogEntry) => boolean): Ticket[] {
  const lines = logs.flatMap((log) => log.entries.filter(applies).map((entry) => ({ entry, log })));
  const rowsOf = rowFinder(
    results,
    lines.map(({ entry }) => entry.item),
  );
  const placed = lines
    .sort((a, b) => byBatch(a.entry, b.entry))
    .map((line) => ({
      ...line,
      rows: rowsOf(line.entry, line.log.beside),
    }));
  const claimed = new Set<number>();
  return groupBy(placed, ({ rows: [first], entry: { item, task, model, opponent, repeat } }) =>
    [first ?? [item, task, model, opponent], repeat].join(),
  ).map((group): Ticket => {
    const [{ entry, log, rows: own }] = group;
    const said = lastWords(group.map((line) => line.entry));
    const labels = said.filter(({ value }) => !Number.isNaN(value));
    const check = (row: number, seal: LogEntry) => checkSeal(results.origin(row), seal, shaOf(results, row));
    const holds = (row: number) => (seal: LogEntry) => check(row, seal) !== 'changed';
    // Repeats may have changed places, so the answer counts for more than its position.
    const free = [...own.slice(entry.repeat - 1), ...own].filter((row) => !claimed.has(row));
    const row = free.find((other) => [...labels, entry].some(holds(other))) ?? free.at(0) ?? -1;
    claimed.add(row);
    const valid = row < 0 ? [] : labels.filter(holds(row));
    const setAside = labels.length > 0 ? 'changed' : 'open';
    return {
      entry,
      log,
      row,
      state: row < 0 ? 'gone' : valid.length > 0 ? 'labelled' : said.length > labels.length ? 'skipped' : setAside,
      values: (row < 0 ? labels : valid).map(({ value }) => value).sort(),
      unsure: valid.some((label) => check(row, label) === 'likely'),
    };
  });
}
