import { firstWhere } from '../numeric/arrays';
import { InputError } from '../report/input-error';
import { counted } from '../report/numbers';
import type { Notice } from '../report/report';
import type { Mark } from './cells';
import { Column } from './column';
import { LIMITS } from './limits';
import { digestOf, shorten } from './long-cells';
import type { RawRows } from './raw-rows';
import type { Source } from './source';
import { MOST_LINES, type Table } from './table';

/** After this many rows, room is made for all that the file seems to hold. */
const ROWS_TO_FORECAST = 100_000;

/** Collects rows into columns, and remembers each row's line and what was skipped on the way. */
export class TableBuilder {
  readonly columns: Column[] = [];
  readonly notices: Notice[] = [];
  rowCount = 0;
  // Lines outrun rows only at skipped lines and at cells of several lines, so only those places are noted.
  private readonly jumps: { row: number; ahead: number }[] = [];
  private ahead = -1;
  private readonly oddLines = new Map<string, Notice & { count: number }>();

  private readonly positions = new Map<string, number>();

  constructor(
    private readonly source: Source,
    private readonly decimalMark: Mark = '.',
  ) {}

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
    this.countRows(line, 1);
    const { wanted } = this.source.options;
    if (!wanted) return;
    for (const cell of cells) if (cell && wanted.has(digestOf(cell))) wanted.set(digestOf(cell), cell);
  }

  /** Adds the rows `from` up to `to`, which have a cell for every column. */
  addRaw(rows: RawRows, from: number, to: number): void {
    this.columns.forEach((column, c) => column.pushRaw(rows, c, from, to));
    if (rows.lines[to - 1] - rows.lines[from] === to - 1 - from) this.countRows(rows.lines[from], to - from);
    else for (let row = from; row < to; row++) this.countRows(rows.lines[row], 1);
  }

  /** Counts rows that stand on one line each, from `line` on. */
  private countRows(line: number, count: number): void {
    const ahead = line - this.rowCount;
    if (ahead !== this.ahead) this.jumps.push({ row: this.rowCount, ahead: (this.ahead = ahead) });
    this.rowCount += count;
    if (this.rowCount < ROWS_TO_FORECAST || this.rowCount - count >= ROWS_TO_FORECAST) return;
    const factor = 1.1 / this.source.shareRead();
    for (const column of this.columns) column.reserve(factor);
  }

  /** Counts a line towards one notice. `fate` follows the count: "2 lines skipped: they repeat the header." */
  note(level: Notice['level'], code: string, fate: string, line: number): void {
    const entry = this.oddLines.get(fate) ?? { level, code, message: fate, lines: [], count: 0 };
    if (entry.count++ < MOST_LINES) entry.lines?.push({ path: this.source.path, line });
    this.oddLines.set(fate, entry);
  }

  async finish(format: string): Promise<Table> {
    const { columns, rowCount, jumps } = this;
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
      locate: (row) => ({ path, line: row + jumps[firstWhere(jumps.length, (k) => jumps[k].row > row) - 1].ahead }),
    };
  }
}
