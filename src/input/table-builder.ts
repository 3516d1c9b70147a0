import { InputError } from '../report/input-error';
import { counted } from '../report/numbers';
import type { Notice } from '../report/report';
import type { Mark } from './cells';
import { Column, type PackedColumn } from './column';
import { LIMITS } from './limits';
import { LineIndex, type Jumps } from './line-index';
import { digestOf, shorten } from './long-cells';
import type { TextTally } from './plain-text';
import type { RawRows } from './raw-rows';
import type { SkippedColumn } from './skipped-column';
import type { Source } from './source';
import { MOST_LINES, type Table } from './table';

const ROWS_TO_FORECAST = 100_000;

/** Once enough rows have come from a `share` of the bytes, makes room for all that those seem to hold. */
export function forecast(columns: Column[], rows: number, justAdded: number, share: number): void {
  if (rows >= ROWS_TO_FORECAST && rows - justAdded < ROWS_TO_FORECAST)
    for (const column of columns) column.reserve(1.1 / share);
}

/** Rows as plain data, which can pass between threads. Of a skipped column there is only a tally. */
export interface PackedRows {
  columns: (PackedColumn | TextTally)[];
  count: number;
  jumps: Jumps;
}

/** Collects rows into columns, and remembers each row's line and what was skipped on the way. */
export class TableBuilder {
  readonly columns: Column[] = [];
  readonly notices: Notice[] = [];
  readonly lines = new LineIndex();
  private readonly oddLines = new Map<string, Notice & { count: number }>();

  private readonly positions = new Map<string, number>();

  constructor(
    private readonly source: Source,
    private readonly decimalMark: Mark = '.',
  ) {}

  get rowCount(): number {
    return this.lines.count;
  }

  addColumn(name: string): number {
    const { path, options } = this.source;
    if (this.columns.length === LIMITS.columns)
      throw new InputError(
        `${path} has over ${LIMITS.columns} columns or fields, which is past the limit. Give a row for each result.`,
      );
    const column = new Column(
      shorten(name),
      this.decimalMark,
      options.texts?.some((text) => text.toLowerCase() === name.toLowerCase()),
    );
    while (column.length < this.rowCount) column.push('');
    this.positions.set(name, this.columns.length);
    return this.columns.push(column) - 1;
  }

  /** A new name makes a new column. */
  positionOf(name: string): number {
    return this.positions.get(name) ?? this.addColumn(name);
  }

  /** A row of named cells. */
  addRecord(fields: (readonly [name: string, text: string])[], line: number): void {
    const cells: string[] = [];
    for (const [name, text] of fields) cells[this.positionOf(name)] = text;
    this.addRow(cells, line);
  }

  addRow(cells: readonly (string | undefined)[], line: number): void {
    const { columns } = this;
    for (let c = 0; c < columns.length; c++) columns[c].push(cells[c] ?? '');
    this.lines.add(line, 1);
    forecast(columns, this.rowCount, 1, this.source.shareRead());
    const { wanted } = this.source.options;
    if (!wanted) return;
    for (const cell of cells) if (cell && wanted.has(digestOf(cell))) wanted.set(digestOf(cell), cell);
  }

  /** Adds the rows `from` up to `to`, which have a cell for every column. */
  addRaw(rows: RawRows, from: number, to: number): void {
    this.columns.forEach((column, c) => column.pushRaw(rows, c, from, to));
    this.lines.addRaw(rows, from, to);
    forecast(this.columns, this.rowCount, to - from, this.source.shareRead());
  }

  /** Adds rows that were read elsewhere, with the same columns skipped, from below `linesAbove`. */
  append({ columns, count, jumps }: PackedRows, linesAbove: number): void {
    columns.forEach((part, c) =>
      'codes' in part ? this.columns[c].append(part) : (this.columns[c] as SkippedColumn).pushCounted(count, part),
    );
    this.lines.append(jumps, count, linesAbove);
  }

  /** Counts a line towards one notice. `fate` follows the count: "2 lines skipped: they repeat the header." */
  note(level: Notice['level'], code: string, fate: string, line: number): void {
    const entry = this.oddLines.get(fate) ?? { level, code, message: fate, lines: [], count: 0 };
    if (entry.count++ < MOST_LINES) entry.lines?.push({ path: this.source.path, line });
    this.oddLines.set(fate, entry);
  }

  async finish(format: string): Promise<Table> {
    const { columns, rowCount, lines } = this;
    const { path } = this.source;
    if (rowCount === 0) {
      const where = columns.length > 0 ? ' below its header' : '';
      throw new InputError(`${path} is empty${where}. It needs a header and a row for each result.`);
    }
    for (const column of columns) column.seal();
    const noted = [...this.oddLines.values()].map(({ count, ...notice }) => ({
      ...notice,
      message: `${counted(count, 'line')} ${notice.message}`,
    }));
    return {
      summary: {
        path,
        format,
        rows: rowCount,
        sha256: await this.source.sha256(),
        columns: columns.map(({ name }) => name),
      },
      rowCount,
      columns,
      notices: [...noted, ...this.notices],
      locate: (row) => ({ path, line: lines.lineOf(row) }),
    };
  }
}
