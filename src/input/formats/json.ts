import { InputError } from '../../report/input-error';
import { quotedNames } from '../../report/numbers';
import { inspectJson, isInspectLog, routeInSample } from '../harnesses/inspect';
import { isLmEvalResults, readLmEvalResults } from '../harnesses/lm-eval';
import type { Collector, RecordFormat } from '../harnesses/run-builder';
import { isSweBenchReport, readSweBenchReport } from '../harnesses/swe-bench';
import { entriesOf, get, isObject, listOf, textOf, type JsonObject } from '../json-values';
import { LIMITS } from '../limits';
import type { Source } from '../source';
import { unfinishedLineNotice, type Table } from '../table';
import { BrokenJson, JsonScanner, type JsonPath } from './json-scanner';
import { formatOf, plainRecords } from './records';

/** Lists of records are looked for this many keys deep. */
const DEEPEST_LIST = 3;
/** A look at a file ends after this many records, or this many characters. */
const SNIFF = { records: 20, characters: 4_000_000 };

/** One list of records, in the format of its first. */
class RecordList {
  count = 0;
  readonly collector: Collector;
  /** Why the list cannot be a table. That matters only if it turns out to be the main one. */
  fault?: InputError;

  constructor(
    readonly format: RecordFormat,
    source: Source,
    container: string,
  ) {
    this.collector = format.collect(source, container);
  }
}

/** The text with every kind of line end as a line feed, which is what lines are counted by. No string can hold one. */
async function* textOfLines(source: Source): AsyncGenerator<string> {
  let afterReturn = false;
  for await (const piece of source.text()) {
    const text: string = afterReturn && piece.startsWith('\n') ? piece.slice(1) : piece;
    if (piece !== '') afterReturn = text.endsWith('\r');
    yield text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  }
}

/** Whether the file is several values, one after another, as JSON Lines are. */
async function isSequence(source: Source): Promise<boolean> {
  let [values, read] = [0, 0];
  const scanner = new JsonScanner(source.path, { route: () => 'skip', value: () => ++values > 0 });
  for await (const text of textOfLines(source)) {
    try {
      scanner.push(text);
    } catch (error) {
      if (values === 0 || !(error instanceof InputError)) throw error;
      return true;
    }
    if (values > 1 || (values === 1 && scanner.isOpen)) return true;
    if ((read += text.length) > (source.options.sniff ? SNIFF.characters : LIMITS.recordBytes) && values === 0) break;
  }
  return false;
}

function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

async function readSequence(source: Source): Promise<Table> {
  const { path, options } = source;
  let list: RecordList | undefined;
  const value = (_: JsonPath, record: unknown, line: number) => {
    if (!isObject(record))
      throw new InputError(`${path}, line ${line} is not a JSON object. Give each result as one object on a line.`);
    list ??= new RecordList(formatOf(record), source, 'jsonl');
    list.collector.add(record, line);
    return ++list.count > 0;
  };
  // A look at a file counts its records, and ends too soon to gain.
  const skim = (text: string, at: number, line: number) =>
    options.sniff ? 0 : (list?.collector.skim?.(text, at, line) ?? 0);
  const scanner = new JsonScanner(path, { route: () => 'whole', value, skim });
  let [lines, lastFilled, cutAt] = [1, 1, 0];
  for await (const text of textOfLines(source)) {
    const filled = text.trimEnd();
    if (filled !== '') lastFilled = lines += countLines(filled);
    lines += countLines(text.slice(filled.length));
    scanner.push(text);
    if (options.sniff && (list?.count ?? 0) >= SNIFF.records) break;
  }
  try {
    if (!options.sniff) scanner.end();
  } catch (error) {
    if (!(error instanceof BrokenJson) || error.line !== lastFilled) throw error;
    cutAt = error.line;
  }
  if (!list) throw new BrokenJson(path, 1);
  const table = await list.collector.finish();
  if (cutAt) table.notices.push(unfinishedLineNotice({ path, line: cutAt }));
  return table;
}

/** The records of a JSON object that holds no list of them, in the shapes that pandas and dictionaries give. */
function recordsWithin(head: JsonObject): JsonObject[] {
  const [columns, rows] = [listOf(head.columns), listOf(head.data)];
  if (columns.length > 0 && rows.length > 0)
    return rows.map((row) => Object.fromEntries(columns.map((name, c) => [textOf(name), listOf(row)[c]])));
  const fields = entriesOf(head);
  const lists = fields.map(([, value]) => listOf(value));
  if (fields.length > 0 && lists.every(({ length }) => length > 1 && length === lists[0].length))
    return lists[0].map((_, row) => Object.fromEntries(fields.map(([name], f) => [name, lists[f][row]])));
  if (fields.length === 0 || !fields.every(([, value]) => isObject(value))) return [head];
  // The longer side runs down the table, and pandas numbers it.
  const inner = [...new Set(fields.flatMap(([, value]) => entriesOf(value).map(([key]) => key)))];
  const byColumn = inner.every((key) => /^\d+$/.test(key)) || inner.length > Math.max(fields.length, 20);
  if (!byColumn) return fields.map(([key, value]) => ({ key, ...(value as JsonObject) }));
  return inner.map((key) =>
    Object.fromEntries([['key', key], ...fields.map(([name, value]) => [name, get(value, key)])]),
  );
}

async function readDocument(source: Source): Promise<Table> {
  const lists = new Map<string, RecordList>();
  const head: JsonObject = Object.create(null) as JsonObject;
  let harness: RecordList | undefined;
  const isInspects = (path: JsonPath) => path[0] === 'samples' && isInspectLog(head);
  const isListed = (path: JsonPath) => path.at(-1) === 0 && path.indexOf(0) === path.length - 1;
  const scanner = new JsonScanner(source.path, {
    route(path, isList) {
      if (isInspects(path)) return routeInSample(path.slice(2));
      if (path[0] === 'reductions') return 'skip';
      if (path.includes(0) || path[0] === 'eval') return 'whole';
      return path.length < DEEPEST_LIST + Number(isList) ? 'enter' : 'whole';
    },
    value(path, value, line) {
      if (path.length === 1 && path[0] !== 0) head[path[0]] = value;
      if (!isListed(path) || !isObject(value)) return false;
      const name = path.slice(0, -1).join('.');
      const format =
        lists.get(name)?.format ??
        (isInspects(path) || (name === 'samples' && inspectJson.matches(value)) ? inspectJson : formatOf(value));
      if (format === plainRecords && (harness || lists.size > LIMITS.columns)) return true;
      // DeepEval has two lists of test cases, which belong together.
      const list = lists.get(name) ?? (format === harness?.format ? harness : new RecordList(format, source, 'json'));
      lists.set(name, list);
      if (format !== plainRecords) harness ??= list;
      list.count++;
      try {
        if (!list.fault) list.collector.add(value, line);
      } catch (error) {
        if (!(error instanceof InputError) || list === harness || name === '') throw error;
        list.fault = error;
      }
      return true;
    },
  });
  let read = 0;
  const enough = () => (harness ?? lists.get(''))?.count ?? 0;
  for await (const text of textOfLines(source)) {
    scanner.push(text);
    if (source.options.sniff && (enough() >= SNIFF.records || (read += text.length) > SNIFF.characters)) break;
  }
  if (!source.options.sniff) scanner.end();

  if (harness) return harness.collector.finish(head);
  if (isInspectLog(head)) return inspectJson.collect(source, 'json').finish(head);
  if (isLmEvalResults(head)) return readLmEvalResults(head, source);
  if (isSweBenchReport(head)) return readSweBenchReport(head, source);
  const longest = [...lists].sort(([, a], [, b]) => b.count - a.count);
  // A file of JSON Lines may have just one.
  if (longest.length === 0 || formatOf(head) !== plainRecords)
    return formatOf(head) === plainRecords ? collect(recordsWithin(head), source) : readSequence(source);
  const [[name, main], next] = longest;
  if (main.fault) throw main.fault;
  if (next && 2 * next[1].count > main.count)
    throw new InputError(
      `${source.path} holds several lists of records, such as "${name}" and "${next[0]}". Put the results in one list, with a field for the model.`,
    );
  const table = await main.collector.finish(head);
  const longestNote = `The results were read from "${name}", the longest list in the file.`;
  if (next) table.notices.push({ level: 'info', code: 'json-list', message: longestNote });
  // In a table that is stored by columns, a column of objects looks like the list of records.
  const beside = Object.keys(head).filter((key) => main.count > 1 && listOf(head[key]).length === main.count);
  const message = `The results were read from "${name}", and not from ${quotedNames(beside)}. If those are columns too, write the file as a record for each result.`;
  if (beside.length > 0) table.notices.push({ level: 'warning', code: 'json-columns', message });
  return table;
}

function collect(records: JsonObject[], source: Source): Promise<Table> {
  const collector = formatOf(records[0] ?? {}).collect(source, 'json');
  for (const record of records) if (Object.keys(record).length > 0) collector.add(record, 1);
  return collector.finish();
}

/** Streams JSON or JSON Lines, whatever the file is called. */
export async function readJson(source: Source): Promise<Table> {
  return (await isSequence(source)) ? readSequence(source) : readDocument(source);
}
