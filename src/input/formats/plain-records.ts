import { RawRows } from '../raw-rows';

const [LINE_FEED, RETURN, QUOTE] = [0x0a, 0x0d, 0x22];
/** Where a record ends, if not at a place in the bytes. */
const [UNFINISHED, IRREGULAR] = [-1, -2];
/** Rows past these sizes are left to the parser, which enforces the limits. */
const MOST = { bytes: 2 ** 20, cells: 2 ** 13 };
/** Rows are handed on once they have this many cells, so that they are still in the processor's cache. */
const CELLS_AT_ONCE = 2 ** 12;

/**
 * Splits well-formed records without making a string, which is many times quicker than csv-parse. From the first record
 * that is anything else, all bytes are handed back for csv-parse, which stays the judge of what a file means.
 */
export class PlainRecords {
  /** The lines and bytes that were split here, with those of the rows being handed on. */
  lines = 0;
  bytes = 0;
  gaveUp: boolean;
  /** The start of a record whose end has not come yet. */
  rest: Buffer = Buffer.alloc(0);
  private room = Buffer.alloc(0);
  private readonly rows = new RawRows(CELLS_AT_ONCE, CELLS_AT_ONCE + MOST.cells);
  private readonly delimiter: number;
  private readonly stops = new Uint8Array(256);
  /** Of the record in hand: its cells, the line ends within them, and whether any has doubled quotes. */
  private width = 0;
  private innerLines = 0;
  private escaped = false;

  constructor(
    delimiter: string,
    private readonly take: (rows: RawRows) => void,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
    this.gaveUp = this.delimiter >= 0x80 || this.delimiter === QUOTE;
    for (const byte of [this.delimiter, LINE_FEED, RETURN, QUOTE]) this.stops[byte] = 1;
  }

  /** Returns what the parser must read, which is valid until the next piece comes. */
  read(piece: Buffer): Buffer {
    if (this.gaveUp) return piece;
    const bytes = this.afterRest(piece);
    // With a line end last, no loop has to watch for the end of the bytes.
    const whole = 1 + Math.max(bytes.lastIndexOf(LINE_FEED), bytes.subarray(0, -1).lastIndexOf(RETURN));
    this.rows.use(bytes);
    let start = 0;
    for (let end; (end = this.gather(start, whole)) > start; start = end) this.take(this.rows);
    this.gaveUp ||= bytes.length - start > MOST.bytes;
    this.rest = bytes.subarray(this.gaveUp ? bytes.length : start);
    return bytes.subarray(this.gaveUp ? start : bytes.length);
  }

  private afterRest(piece: Buffer): Buffer {
    const length = this.rest.length + piece.length;
    if (length > this.room.length) this.room = Buffer.allocUnsafe(2 * length);
    piece.copy(this.room, this.rest.copy(this.room));
    return this.room.subarray(0, length);
  }

  /** Fills `rows` with records of one width from `start` on, and returns where the next begins. */
  private gather(start: number, whole: number): number {
    const { rows } = this;
    let [at, count] = [start, 0];
    for (let cells = 0; at < whole && cells < CELLS_AT_ONCE; cells += rows.width) {
      const end = this.split(at, whole, 2 * cells);
      // A record's fate must not depend on where the pieces end, since a file may be split twice.
      this.gaveUp = end === IRREGULAR || end - at > MOST.bytes;
      if (end < 0 || this.gaveUp || (count > 0 && this.width !== rows.width)) break;
      if (this.escaped) this.unescape(2 * cells);
      rows.width = this.width;
      rows.lines[count++] = this.lines + 1;
      this.lines += 1 + this.innerLines;
      at = end;
    }
    rows.count = count;
    this.bytes += at - start;
    return at;
  }

  /** Notes the edges of the record that begins at `start`, from the place `first` on. Returns where the next begins. */
  private split(start: number, whole: number, first: number): number {
    const { stops, delimiter } = this;
    const { bytes, edges } = this.rows;
    this.escaped = false;
    this.innerLines = 0;
    for (let at = start, edge = first, last = first + 2 * MOST.cells; edge < last; at++) {
      const from = (edges[edge++] = at);
      let stop;
      while (stops[(stop = bytes[at])] === 0) at++;
      edges[edge++] = at;
      if (stop === delimiter) continue;
      if (stop === QUOTE) {
        if (at > from) return IRREGULAR;
        edges[edge - 2] = from + 1;
        at = edges[edge - 1] = this.closingQuote(bytes, from + 1, whole);
        if (at < 0) return UNFINISHED;
        if ((stop = bytes[++at]) === delimiter) continue;
      }
      this.width = (edge - first) >> 1;
      if (stop === LINE_FEED) return at + 1;
      return stop !== RETURN ? IRREGULAR : bytes[at + 1] === LINE_FEED ? at + 2 : at + 1;
    }
    return IRREGULAR;
  }

  private closingQuote(bytes: Buffer, from: number, whole: number): number {
    for (let at = from; at < whole; at++) {
      const byte = bytes[at];
      if (byte > QUOTE) continue;
      if (byte === QUOTE) {
        if (bytes[at + 1] !== QUOTE) return at;
        this.escaped = true;
        at++;
      } else if (byte === LINE_FEED || (byte === RETURN && bytes[at + 1] !== LINE_FEED)) this.innerLines++;
    }
    return UNFINISHED;
  }

  /** Makes doubled quotes single where they lie, so that each cell's bytes are its text. */
  private unescape(first: number): void {
    const { bytes, edges } = this.rows;
    for (let edge = first; edge < first + 2 * this.width; edge += 2) {
      let to = edges[edge];
      for (let at = to, end = edges[edge + 1]; at < end; at++) if ((bytes[to++] = bytes[at]) === QUOTE) at++;
      edges[edge + 1] = to;
    }
  }
}
