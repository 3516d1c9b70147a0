import { InputError } from '../../report/input-error';
import { isValue, parseCell, type Mark } from '../cells';
import { promptfooCsv } from '../harnesses/promptfoo';
import { isHeading } from '../headings';
import { LIMITS } from '../limits';
import type { RawRows } from '../raw-rows';
import type { Source } from '../source';
import type { Table } from '../table';
import { TableBuilder } from '../table-builder';

interface GridRow {
  cells: string[];
  line: number;
}

/** The header is looked for among this many rows. */
const OPENING_ROWS = 40;

const filled = ({ cells }: GridRow) => cells.filter(Boolean).length;

/** The header's position below any title, comments and lines such as "Exported:, Monday". */
function findHeader(rows: GridRow[]): number {
  for (const [r, row] of rows.entries()) {
    const [first] = row.cells;
    const isTitle = filled(row) === 1 && !isHeading(row.cells.join(''));
    const isComment = /^#[ #]|^#\p{L}.* /u.test(first);
    const widerHeader = rows.slice(r + 1).some((later) => {
      const named = later.cells.some(isHeading);
      const wider = filled(later) > filled(row) + (first === '' ? 1 : 0) || (named && first.endsWith(':'));
      return wider && (named || (isTitle && !later.cells.some(isValue)));
    });
    const isKeyAndValue = filled(row) <= 2 && !row.cells.every((cell) => !cell || isHeading(cell));
    const isNamedTitle = isTitle && rows.slice(r + 1).some(({ cells }) => cells.some(isHeading));
    if (!isComment && !isNamedTitle && !(isKeyAndValue && widerHeader)) return r;
  }
  return 0;
}

/** Whether the would-be header holds a value like those below it. Models named 1000 and 2000 are still headers. */
function looksLikeData(header: GridRow, below: GridRow[]): boolean {
  if (header.cells[0] === '' || header.cells.some(isHeading)) return false;
  return header.cells.some((text, c) => {
    const value = /^[yn]$/i.test(text) ? NaN : (parseCell(text)?.value ?? NaN);
    const others = below.map(({ cells }) => parseCell(cells[c] ?? '')?.value ?? NaN).filter(Number.isFinite);
    return others.length > 0 && value >= Math.min(0, ...others) && value <= Math.max(1, ...others);
  });
}

/** Where rows go that become a table's as they stand. */
export interface PlainRows {
  builder: TableBuilder;
  /** The first byte of each of the header's cells. */
  headerStarts: number[];
}

/** Takes the rows below a header. */
export interface RowSink {
  plain?: PlainRows;
  add(cells: string[], line: number): void;
  /** Takes rows from their bytes, starting at `from`, while they are plainly results. Returns the first that it left. */
  addRaw?(rows: RawRows, from: number): number;
  finish(format: string): Promise<Table>;
}

interface GridOptions {
  decimalMark?: Mark;
  /** Whether rows end at their last filled cell, as a sheet's do. */
  ragged?: boolean;
}

function plainSink(
  [header, ...data]: GridRow[],
  above: GridRow[],
  source: Source,
  { decimalMark, ragged }: GridOptions,
): RowSink {
  const builder = new TableBuilder(source, decimalMark);
  const place = (line: number) => `${source.path}, line ${line}`;
  if (looksLikeData(header, data))
    throw new InputError(`${place(header.line)} holds results, not a header. Add a first line that names the columns.`);
  if (data.length > 0 && data[0].cells.filter(isHeading).length > 1 && !sameCells(data[0].cells, header.cells))
    throw new InputError(`${place(data[0].line)} looks like a second header. Keep one header row.`);
  for (const { line } of above) builder.note('info', 'preamble', 'skipped above the header.', line);
  const seen = new Set<string>();
  header.cells.forEach((cell, c) => {
    const name = cell || `Unnamed: ${c}`;
    if (seen.size === seen.add(name).size)
      throw new InputError(`${source.path} has two columns named "${name}". Rename one of them.`);
    builder.addColumn(name);
  });
  const { length } = header.cells;
  const headerStarts = header.cells.map((cell) => Buffer.from(cell)[0] ?? 0);
  return {
    plain: { builder, headerStarts },
    addRaw(rows, from) {
      const to = source.options.wanted ? from : rows.resultsFrom(from, headerStarts);
      if (to > from) builder.addRaw(rows, from, to);
      return to;
    },
    add(cells, line) {
      if (cells.length > length && cells.slice(length).some(Boolean))
        throw new InputError(
          `${place(line)} has ${cells.length} cells, but the header has ${length}. Name every column, and quote cells that hold the separator.`,
        );
      if (sameCells(cells, header.cells) && !header.cells.every(isValue))
        return builder.note('info', 'repeated-header', 'skipped for repeating the header.', line);
      if (cells.length < length && !ragged)
        builder.note('warning', 'short-rows', 'had fewer cells than the header. The rest were taken as empty.', line);
      builder.addRow(cells, line);
    },
    finish: (format) => builder.finish(format),
  };
}

/** Turns the rows of a CSV file or a sheet into a table, whatever stands above the header. */
export class Grid implements RowSink {
  private readonly opening: GridRow[] = [];
  private sink?: RowSink;
  private width = 0;

  constructor(
    private readonly source: Source,
    private readonly options: GridOptions,
  ) {}

  /** Cells must be trimmed. */
  add(cells: string[], line: number): void {
    if (!cells.some(Boolean)) return;
    if (this.sink) return this.sink.add(cells, line);
    if (cells.length > LIMITS.columns)
      throw new InputError(
        `${this.source.path} has over ${LIMITS.columns} columns, which is past the limit. Give a row for each result.`,
      );
    this.width = cells.length;
    if (this.opening.push({ cells, line }) >= OPENING_ROWS) this.begin();
  }

  addRaw(rows: RawRows, from: number): number {
    return this.sink?.addRaw?.(rows, from) ?? from;
  }

  /** Undefined until the header is known, and for a harness's table. */
  plainRows(): PlainRows | undefined {
    return this.sink?.plain;
  }

  /** Whether a row has fewer cells than the ones before it. */
  isShort(cells: string[]): boolean {
    return cells.length < this.width && (this.opening.length > 1 || this.sink !== undefined);
  }

  /** False for a sheet of notes. */
  looksLikeTable(): boolean {
    return (
      this.opening.length > 1 &&
      this.opening.slice(1).some(({ cells }) => cells.some(isValue) || filled({ cells, line: 0 }) > 2)
    );
  }

  finish(format: string): Promise<Table> {
    return (this.sink ?? this.begin()).finish(format);
  }

  private begin(): RowSink {
    const { opening, source } = this;
    if (opening.length === 0)
      throw new InputError(`${source.path} is empty. It needs a header and a row for each result.`);
    const asPromptfoo = (r: number) =>
      promptfooCsv(
        opening[r].cells,
        opening.slice(r + 1).map(({ cells }) => cells),
        source,
      );
    const promptfooStart = opening.findIndex((row, r) => filled(row) > 1 && asPromptfoo(r) !== undefined);
    const start = promptfooStart >= 0 ? promptfooStart : findHeader(opening);
    const promptfoo = asPromptfoo(start);
    const sink = (this.sink =
      promptfoo ?? plainSink(opening.slice(start), opening.slice(0, start), source, this.options));
    for (const { cells, line } of opening.slice(start + 1)) sink.add(cells, line);
    return sink;
  }
}

function sameCells(first: string[], second: string[]): boolean {
  return first[0] === second[0] && second.every((cell, c) => cell === (first[c] ?? ''));
}
