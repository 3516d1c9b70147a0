const [LINE_FEED, RETURN, QUOTE] = [0x0a, 0x0d, 0x22];

/** One record of a delimited file, as places in its bytes. It is valid until the next is read. */
export class RawRecord {
  bytes: Buffer = Buffer.alloc(0);
  count = 0;
  /** Cell `c` lies from `edges[2c]` to `edges[2c + 1]`, without the quotes around it. */
  edges = new Int32Array(64);
  /** Whether a cell holds doubled quotes, so that its bytes are not its text. */
  escaped = false;
  lines = 1;

  text(cell: number): string {
    const text = this.bytes.toString('utf8', this.edges[2 * cell], this.edges[2 * cell + 1]);
    return this.escaped ? text.replaceAll('""', '"') : text;
  }

  holdsQuote(cell: number): boolean {
    for (let at = this.edges[2 * cell]; at < this.edges[2 * cell + 1]; at++) if (this.bytes[at] === QUOTE) return true;
    return false;
  }

  cells(): string[] {
    return Array.from({ length: this.count }, (_, cell) => this.text(cell));
  }
}

/** Where a record ends, if not at a place in the bytes. */
const [UNFINISHED, IRREGULAR] = [-1, -2];
/** Rows past these sizes are left to the parser, which enforces the limits. */
const MOST = { bytes: 2 ** 20, cells: 2 ** 13 };

/**
 * Splits well-formed records without making a string, which is many times quicker than csv-parse. From the first record
 * that is anything else, all bytes are handed back for csv-parse, which stays the judge of what a file means.
 */
export class PlainRecords {
  /** The lines that were split here. */
  lines = 0;
  /** The start of a record whose end has not come yet. */
  rest: Buffer = Buffer.alloc(0);
  private readonly record = new RawRecord();
  private readonly delimiter: number;
  private readonly stops = new Uint8Array(256);
  private gaveUp: boolean;

  constructor(
    delimiter: string,
    private readonly take: (record: RawRecord) => void,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
    this.gaveUp = this.delimiter >= 0x80 || this.delimiter === QUOTE;
    for (const byte of [this.delimiter, LINE_FEED, RETURN, QUOTE]) this.stops[byte] = 1;
  }

  /** Returns what the parser must read. */
  read(piece: Buffer): Buffer {
    if (this.gaveUp) return piece;
    const bytes = (this.record.bytes = this.rest.length > 0 ? Buffer.concat([this.rest, piece]) : piece);
    // With a line end last, no loop has to watch for the end of the bytes.
    const whole = 1 + Math.max(bytes.lastIndexOf(LINE_FEED), bytes.subarray(0, -1).lastIndexOf(RETURN));
    let [start, end] = [0, 0];
    while (start < whole && (end = this.split(bytes, start, whole)) >= 0) {
      this.lines += this.record.lines;
      this.take(this.record);
      start = end;
    }
    this.gaveUp = end === IRREGULAR || bytes.length - start > MOST.bytes;
    this.rest = bytes.subarray(this.gaveUp ? bytes.length : start);
    return bytes.subarray(this.gaveUp ? start : bytes.length);
  }

  /** Fills in the record that begins at `start`, and returns where the next begins. */
  private split(bytes: Buffer, start: number, whole: number): number {
    const { record, stops, delimiter } = this;
    record.escaped = false;
    record.lines = 1;
    for (let at = start, cell = 0; ; cell++) {
      let from = at;
      while (stops[bytes[at]] === 0) at++;
      let to = at;
      if (bytes[at] === QUOTE) {
        if (at > from) return IRREGULAR;
        to = this.closingQuote(bytes, ++from, whole);
        if (to < 0) return UNFINISHED;
        at = to + 1;
      }
      if (2 * cell === record.edges.length) {
        if (cell >= MOST.cells) return IRREGULAR;
        record.edges = Int32Array.of(...record.edges, ...record.edges);
      }
      record.edges[2 * cell] = from;
      record.edges[2 * cell + 1] = to;
      const stop = bytes[at++];
      if (stop === delimiter) continue;
      record.count = cell + 1;
      if (stop === LINE_FEED) return at;
      return stop !== RETURN ? IRREGULAR : bytes[at] === LINE_FEED ? at + 1 : at;
    }
  }

  private closingQuote(bytes: Buffer, from: number, whole: number): number {
    for (let at = from; at < whole; at++) {
      const byte = bytes[at];
      if (byte > QUOTE) continue;
      if (byte === QUOTE) {
        if (bytes[at + 1] !== QUOTE) return at;
        this.record.escaped = true;
        at++;
      } else if (byte === LINE_FEED || (byte === RETURN && bytes[at + 1] !== LINE_FEED)) this.record.lines++;
    }
    return UNFINISHED;
  }
}
