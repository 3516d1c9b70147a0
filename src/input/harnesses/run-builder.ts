import { basename, dirname, join, resolve } from 'node:path';
import { readFile, stat } from 'node:fs/promises';
import { InputError } from '../../report/input-error';
import { listNames } from '../../report/numbers';
import type { Notice } from '../../report/report';
import { stemOfPath } from '../file-names';
import { textOf, type JsonObject } from '../json-values';
import { LIMITS } from '../limits';
import type { Source } from '../source';
import { mapColumn, type Harness, type Table } from '../table';
import { TableBuilder } from '../table-builder';

/** Takes a file's records one at a time. `head` is the rest of the file, where it has any. */
export interface Collector {
  add(record: JsonObject, line: number): void;
  /** May take a line of JSON Lines straight from the text. Returns the record's length, or else 0. */
  skim?(text: string, at: number, line: number): number;
  finish(head?: unknown): Promise<Table>;
}

/** One kind of log, known by its first record. */
export interface RecordFormat {
  matches(record: JsonObject): boolean;
  collect(source: Source, container: string): Collector;
}

/** What a person reads to judge an answer. Each is given whole, and its column shortens it. */
export interface Texts {
  /** The prompt. */
  text?: string;
  /** What the model answered, with nothing in it that could change while the answer stays the same. */
  response?: string;
  /** The expected answer, or the baseline's where the score is a win over that. */
  reference?: string;
}

/** One answer. A score of NaN is an answer that went unscored; a metric that does not apply is left out. */
export interface Answer extends Texts {
  model?: unknown;
  task?: unknown;
  item?: unknown;
  /** Tells apart items that have the same id. */
  variant?: unknown;
  errored?: boolean;
  weight?: number;
  scores: Iterable<readonly [string, number]>;
  /** Further fields, to slice by. */
  extras?: (readonly [string, unknown])[];
}

export const TEXT_COLUMNS = ['text', 'response', 'reference'] as const;
const RUN_COLUMNS = ['model', 'task', 'item', 'variant', ...TEXT_COLUMNS, 'errored', 'weight'] as const;

const metricColumn = (name: string) => (RUN_COLUMNS.some((taken) => taken === name) ? `score.${name}` : name);

export interface RunDetails extends Partial<Harness> {
  format: string;
  label: string;
  /** Each answer's model or task, from what it was added with. */
  model?: string | ((added: string) => string);
  task?: string;
  rename?: (metric: string) => string;
}

/** Builds the table that every harness's log becomes. */
export class RunBuilder {
  readonly metrics = new Set<string>();
  /** Those that are no number for each item, such as BLEU. */
  readonly corpusMetrics = new Set<string>();
  private readonly builder: TableBuilder;

  constructor(private readonly source: Source) {
    this.builder = new TableBuilder(source);
    for (const name of RUN_COLUMNS) this.builder.addColumn(name);
  }

  add({ errored, weight = 1, scores, extras = [], ...rest }: Answer, line: number): void {
    const cells = { ...rest, errored: errored ? 'true' : '', weight };
    const fields = RUN_COLUMNS.map((name): readonly [string, unknown] => [name, cells[name]]);
    for (const [given, score] of scores) {
      const name = metricColumn(given);
      this.metrics.add(name);
      fields.push([name, score]);
    }
    this.builder.addRecord(
      [...extras, ...fields].map(([name, value]) => [name, textOf(value)]),
      line,
    );
  }

  note(...note: Parameters<TableBuilder['note']>): void {
    this.builder.note(...note);
  }

  /** A notice about the file as a whole. */
  say(level: Notice['level'], code: string, message: string): void {
    this.builder.notices.push({ level, code, message: `${basename(this.source.path)}: ${message}` });
  }

  async finish({
    format,
    model,
    task,
    rename = (name) => name,
    metrics = [...this.metrics],
    ...rest
  }: RunDetails): Promise<Table> {
    const { path } = this.source;
    const scored = this.builder.columns.filter(
      (column) => metrics.includes(column.name) && column.numbers().readable > 0,
    );
    if (scored.length === 0 && !this.source.options.sniff)
      throw new InputError(
        `${path} is a log of ${rest.label} that holds no scores for single items. Run it again with samples logged and scored.`,
      );
    const unaveraged = `${listNames([...this.corpusMetrics])} cannot be averaged over items, and so got no interval.`;
    if (this.corpusMetrics.size > 0) this.say('info', 'corpus-metrics', unaveraged);
    const table = await this.builder.finish(format);
    const modelOf = (added: string) =>
      (typeof model === 'function' ? model(added) : added || model) || stemOfPath(path);
    const nameOf = (metric: string) => metricColumn(rename(metric));
    const columns = table.columns.map((column) => {
      if (column.name === 'model') return mapColumn(column, modelOf);
      if (column.name === 'task' && task) return mapColumn(column, (added) => added || task);
      return this.metrics.has(column.name) && nameOf(column.name) !== column.name
        ? mapColumn(column, (cell) => cell, nameOf(column.name))
        : column;
    });
    const kept = metrics.filter((name) => scored.some((column) => column.name === name)).map(nameOf);
    const summary = { ...table.summary, columns: columns.map(({ name }) => name) };
    return { ...table, summary, columns, harness: { run: stemOfPath(path), metrics: kept, ...rest } };
  }
}

export function folderOf(path: string): string {
  return basename(dirname(resolve(path)));
}

/** A small JSON file beside a log. Undefined if it is missing or cannot be read, since logs get moved alone. */
export async function readSibling(path: string, name: string): Promise<unknown> {
  try {
    const sibling = join(dirname(path), name);
    const kind = await stat(sibling);
    if (!kind.isFile() || kind.size > LIMITS.recordBytes) return undefined;
    return JSON.parse((await readFile(sibling, 'utf8')).replace(/([:,[]\s*)(NaN|-?Infinity)(?=\s*[,}\]])/g, '$1null'));
  } catch {
    return undefined;
  }
}
