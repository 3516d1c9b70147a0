import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { CsvError, parse } from 'csv-parse';
import { firstWhere } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { ProgressListener } from '../../report/progress';
import { Column, type Table } from '../table';

const HEAD_BYTES = 65536;
const TOTAL = /^(grand )?(totals?|average|mean):?$/i;
const HEADING = /^(id|item|model|human|judge|score)$/i;

function encodingOf(head: Buffer): string {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(head, { stream: true });
    return 'utf-8';
  } catch {
    return 'windows-1252';
  }
}

async function sniff(path: string) {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES));
    const encoding = encodingOf(buffer.subarray(0, bytesRead));
    const text = new TextDecoder(encoding).decode(buffer.subarray(0, bytesRead)).trimStart();
    if (text.includes('\0') || /^[[{]\s*["{[]/.test(text))
      throw new InputError(`${path} is not a CSV or TSV table. Export it as one, in UTF-8.`);
    const declared = /^sep=(.)[\r\n]/i.exec(text)?.[1];
    const header = text.replace(/"[^"]*"/g, '').split(/[\r\n]/, 1)[0];
    const delimiter =
      declared ??
      ['\t', ';', ',', '|'].reduce(
        (best, mark) => (header.split(mark).length > header.split(best).length ? mark : best),
        ',',
      );
    return { encoding, delimiter, declared, size: (await file.stat()).size };
  } finally {
    await file.close();
  }
}

/** Streams a CSV or TSV file into columns. */
export async function readDelimited(path: string, onProgress?: ProgressListener): Promise<Table> {
  const { encoding, delimiter, declared, size } = await sniff(path);
  const hash = createHash('sha256');
  let columns: Column[] | undefined;
  let [rows, line, skipNext] = [0, 1, declared !== undefined];
  let endsInTotal = false;
  const shortLines: number[] = [];
  // Lines outrun rows only at empty lines and at cells of several lines, so only those places are noted.
  const jumps: { row: number; ahead: number }[] = [];

  function take(cells: string[]): void {
    if (!columns) {
      // A spreadsheet's title row fills only its first cell.
      if (cells.length > 1 && !cells.slice(1).some(Boolean)) return;
      const names = cells.map((name, i) => name || `Unnamed: ${i}`);
      const twice = names.find((name, i) => names.indexOf(name) < i);
      if (twice) throw new InputError(`${path} has two columns named "${twice}". Rename one of them.`);
      columns = names.map((name) => new Column(name, delimiter === ';' ? 'certain' : delimiter !== ',' && 'possible'));
      return;
    }
    if (cells.length > columns.length && cells.slice(columns.length).some(Boolean)) {
      throw new InputError(
        `${path}, line ${line} has ${cells.length} cells, but the header has ${columns.length}. Start the file with its header, and quote cells that hold the separator.`,
      );
    }
    if (rows === 0 && cells.filter((cell) => HEADING.test(cell)).length > 1) {
      throw new InputError(`${path}, line ${line} looks like a second header. Keep one header row.`);
    }
    endsInTotal = TOTAL.test(cells[0]);
    if (cells.length < columns.length) shortLines.push(line);
    if (jumps.at(-1)?.ahead !== line - rows) jumps.push({ row: rows, ahead: line - rows });
    for (let c = 0; c < columns.length; c++) columns[c].push(cells[c] ?? '');
    rows++;
  }

  const parser = parse({
    delimiter,
    relax_column_count: true,
    relax_quotes: true,
    record_delimiter: ['\r\n', '\n', '\r'],
  });
  parser.on('data', (record: string[]) => {
    try {
      const cells = record.map((cell) => cell.trim());
      if (cells.some(Boolean)) {
        if (!skipNext) take(cells);
        skipNext = false;
      }
      line++;
      for (const cell of record) if (cell.includes('\n')) line += cell.split('\n').length - 1;
    } catch (error) {
      parser.destroy(error as Error);
    }
  });
  async function* decode(chunks: AsyncIterable<Buffer>) {
    const decoder = new TextDecoder(encoding);
    let read = 0;
    for await (const chunk of chunks) {
      hash.update(chunk);
      onProgress?.({ stage: 'reading', fraction: Math.min(1, (read += chunk.length) / size) });
      yield decoder.decode(chunk, { stream: true });
    }
  }
  await pipeline(createReadStream(path), decode, parser).catch((error: unknown) => {
    throw error instanceof CsvError
      ? new InputError(
          `${path}, near line ${line}: a quote is never closed. Close it, or double it inside a quoted cell.`,
        )
      : error;
  });
  if (!columns || rows === 0)
    throw new InputError(
      `${path} is empty${columns ? ' below its header' : ''}. It needs a header and a row for each result.`,
    );

  if (endsInTotal) {
    throw new InputError(`${path} ends in a row of totals or averages, which is no result. Delete that row.`);
  }
  for (const { pool } of columns) pool.seal();
  const message = `${counted(shortLines.length, 'row')} had fewer cells than the header. The last columns were taken as empty.`;
  const lines = shortLines.slice(0, 20).map((short) => ({ path, line: short }));
  return {
    summary: {
      path,
      format: delimiter === '\t' ? 'tsv' : 'csv',
      rows,
      sha256: hash.digest('hex'),
      columns: columns.map(({ name }) => name),
    },
    columns,
    notices: [
      ...(lines.length > 0 ? [{ level: 'warning' as const, code: 'short-rows', message, lines }] : []),
      ...(encoding === 'windows-1252'
        ? [{ level: 'info' as const, code: 'encoding', message: `${path} is not UTF-8, and was read as Windows-1252.` }]
        : []),
    ],
    lineOf: (row) => row + jumps[firstWhere(jumps.length, (k) => jumps[k].row > row) - 1].ahead,
  };
}
