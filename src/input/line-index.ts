import { firstWhere } from '../numeric/arrays';
import type { RawRows } from './raw-rows';

/** Lines outrun rows only at skipped lines and at cells of several lines, so only those places are noted. */
export interface Jumps {
  rows: number[];
  lines: number[];
}

/** Counts a table's rows, and knows the line on which each starts. */
export class LineIndex {
  count = 0;
  readonly jumps: Jumps = { rows: [], lines: [] };
  private next = -1;

  /** Counts rows that stand on one line each, from `line` on. */
  add(line: number, count: number): void {
    if (line !== this.next) {
      this.jumps.rows.push(this.count);
      this.jumps.lines.push(line);
    }
    this.count += count;
    this.next = line + count;
  }

  addRaw({ lines }: RawRows, from: number, to: number): void {
    if (lines[to - 1] - lines[from] === to - 1 - from) this.add(lines[from], to - from);
    else for (let row = from; row < to; row++) this.add(lines[row], 1);
  }

  /** Counts the rows of another index, whose lines were numbered from below `linesAbove`. */
  append({ rows, lines }: Jumps, count: number, linesAbove: number): void {
    rows.forEach((row, k) => this.add(linesAbove + lines[k], (rows[k + 1] ?? count) - row));
  }

  lineOf(row: number): number {
    const { rows, lines } = this.jumps;
    const k = firstWhere(rows.length, (place) => rows[place] > row) - 1;
    return lines[k] + row - rows[k];
  }
}
