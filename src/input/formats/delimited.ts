import { pipeline } from 'node:stream/promises';
import { CsvError, parse } from 'csv-parse';
import { InputError } from '../../report/input-error';
import { LIMITS, megabytes } from '../limits';
import type { Source } from '../source';
import { unfinishedLineNotice, type Table } from '../table';
import { Grid } from './grid';
import { piecesToSplit } from './large/pieces';
import { PlainRecords } from './plain-records';

const SNIFFED_LINES = 40;

/** The separator that the most lines hold equally often. */
function guessDelimiter(text: string): string {
  const lines = text
    .replace(/"[^"]*"/g, '')
    .split(/[\r\n]+/, SNIFFED_LINES)
    .filter(Boolean);
  const agreeing = (mark: string) => {
    const counts = lines.map((line) => line.split(mark).length).filter((count) => count > 1);
    return Math.max(0, ...counts.map((count) => counts.filter((other) => other === count).length));
  };
  const best = ['\t', ';', ',', '|'].reduce((leader, mark) => (agreeing(mark) > agreeing(leader) ? mark : leader));
  return agreeing(best) > 0 ? best : ',';
}

/** Streams a CSV or TSV file into columns. Quotes inside unquoted cells are allowed only once strict reading has failed. */
export async function readDelimited(source: Source, strayQuotes = false): Promise<Table> {
  const { path, options } = source;
  const declared = /^"?sep=(.)"?\1*[\r\n]/i.exec(source.headText())?.[1];
  const delimiter = declared ?? guessDelimiter(source.headText());
  const grid = new Grid(source, { decimalMark: delimiter === ';' ? ',' : '.' });
  let [line, skipNext, lastLine, sinceRecord] = [1, declared !== undefined, '', 0];
  // The last row is held back, since a run that is still going may have written only half of it.
  let held: { cells: string[]; line: number } | undefined;
  const unclosed = () =>
    new InputError(`${path}, near line ${line}: a quote is never closed. Close it, or double it inside a quoted cell.`);

  const parser = parse({
    delimiter,
    relax_column_count: true,
    relax_quotes: strayQuotes,
    record_delimiter: ['\r\n', '\n', '\r'],
  });
  const take = (record: string[], lines = 1) => {
    const cells = record.map((cell) => cell.trim());
    if (held) grid.add(held.cells, held.line);
    held = skipNext ? undefined : { cells, line };
    skipNext &&= !cells.some(Boolean);
    line += lines;
    sinceRecord = 0;
  };
  parser.on('data', (record: string[]) => {
    try {
      let lines = 1;
      for (const cell of record) {
        if (!cell.includes('\n') && !cell.includes('\r')) continue;
        // The lenient parser hands back the opening quote of a cell that ended at some other cell's quote.
        if (strayQuotes && cell.startsWith('"')) throw unclosed();
        lines += cell.split(/\r\n|\r|\n/).length - 1;
      }
      take(record, lines);
    } catch (error) {
      parser.destroy(error as Error);
    }
  });
  let separators = 0;
  const release = () => {
    if (held) grid.add(held.cells, held.line);
    held = undefined;
  };
  const plain = new PlainRecords(delimiter, (rows) => {
    for (let row = 0; row < rows.count; row++) {
      // This row has its line end, so neither it nor the one before is half written.
      release();
      row = grid.addRaw(rows, row);
      line = rows.lines[row];
      if (row < rows.count) take(rows.cells(row));
    }
    line = plain.lines + 1;
  });
  const passOver = (add: () => void) => {
    release();
    add();
    line = plain.lines + 1;
  };
  async function* forParser() {
    for await (const piece of piecesToSplit(source, { plain, grid, delimiter, passOver })) {
      yield plain.read(piece).toString();
      if (options.sniff) break;
    }
    yield plain.rest.toString();
  }
  async function* feed() {
    for await (const text of forParser()) {
      if (text === '') continue;
      const lineEnd = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'));
      lastLine = (lineEnd < 0 ? lastLine.slice(0, 1) : '') + text.slice(lineEnd + 1);
      // A row of nothing but separators would fill the heap long before it reached the limit on bytes.
      separators = sinceRecord === 0 ? 0 : separators + text.split(delimiter).length;
      if ((sinceRecord += text.length) > LIMITS.recordBytes || separators > LIMITS.recordBytes / 8)
        throw new InputError(
          `${path}, line ${line}: a row is over ${megabytes(LIMITS.recordBytes)}, which is past the limit. Shorten it, or close its quote.`,
        );
      yield text;
    }
  }
  let cut: boolean;
  try {
    await pipeline(feed, parser);
    cut = held !== undefined && lastLine !== '' && grid.isShort(held.cells);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const ended = error.code === 'CSV_QUOTE_NOT_CLOSED';
    const onLastLine = ended && lastLine !== '' && plain.lines + Number(error.lines) <= line;
    if (!ended && !strayQuotes) return readDelimited(source, true);
    if (!options.sniff && !onLastLine) throw unclosed();
    if (held) grid.add(held.cells, held.line);
    [held, cut] = [{ cells: [], line }, true];
  }
  if (held && !cut) grid.add(held.cells, held.line);
  const table = { ...(await grid.finish(delimiter === '\t' ? 'tsv' : 'csv')), delimiter };
  if (held && cut) table.notices.push(unfinishedLineNotice({ path, line: held.line }));
  return table;
}
