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

  cells(row: number): string[] {
    const { bytes, edges, width } = this;
    const cells: string[] = [];
    for (let k = row * width; cells.length < width; k++)
      cells.push(bytes.toString('utf8', edges[2 * k], edges[2 * k + 1]));
    return cells;
  }
}
