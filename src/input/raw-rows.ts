import { viewOf } from './text-list';

/**
 * Rows of one width, as places in a file's bytes. They are valid until the next are read. Taking them a column at a
 * time is far quicker than cell by cell, since the processor then foresees what each column does.
 */
export class RawRows {
  /** @internal */
  bytes: Buffer = Buffer.alloc(0);
  view = viewOf(this.bytes);
  count = 0;
  width = 0;
  /** Cell `k`, counted row by row, lies from `edges[2k]` to `edges[2k + 1]`, without the quotes around it. */
  readonly edges: Int32Array;
  /** The line on which each row starts. */
  readonly lines: Int32Array;

  constructor(mostRows: number, mostCells: number) {
    this.lines = new Int32Array(mostRows);
    this.edges = new Int32Array(2 * mostCells);
  }

  /** @internal */
  use(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  /**
   * The first row from `from` on that is not plainly a result, given the first byte of each of the header's cells. A
   * result has their number, and a cell that starts with another visible character. No blank row or second header has one.
   */
  resultsFrom(from: number, headerStarts: number[]): number {
    let to = from;
    if (this.width === headerStarts.length) while (to < this.count && this.standsOut(to, headerStarts)) to++;
    return to;
  }

  private standsOut(row: number, headerStarts: number[]): boolean {
    const { bytes, edges, width } = this;
    for (let c = 0, k = row * width; c < width; c++, k++) {
      const byte = bytes[edges[2 * k]];
      if (byte > 0x20 && byte < 0x80 && byte !== headerStarts[c] && edges[2 * k] < edges[2 * k + 1]) return true;
    }
    return false;
  }

  cells(row: number): string[] {
    const { bytes, edges, width } = this;
    const cells: string[] = [];
    for (let k = row * width; cells.length < width; k++)
      cells.push(bytes.toString('utf8', edges[2 * k], edges[2 * k + 1]));
    return cells;
  }
}
