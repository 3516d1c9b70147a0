import { createHash } from 'node:crypto';
import type { InputSummary, Notice } from '../report/report';
import { TextPool } from './text-pool';

export interface Table {
  summary: InputSummary;
  columns: Column[];
  notices: Notice[];
  lineOf(row: number): number;
}

/** Whether a comma in a number is a decimal mark: with semicolons it is, and with commas it cannot be. */
export type DecimalComma = 'certain' | 'possible' | false;

const LONGEST_CELL = 256;
const MISSING = /^(|na|n\/a|#n\/a|nan|null|none|nil|<na>|-|—|\?)$/i;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const YES = /^(true|yes|pass|passed|correct)$/i;
const NO = /^(false|no|fail|failed|incorrect)$/i;

/** NaN for a missing value, and undefined for text that is no number. */
function parseCell(text: string, decimalComma: DecimalComma): number | undefined {
  // "1,234" could be either a thousand or a fraction, so it is left unread.
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(text) && decimalComma !== 'certain') return undefined;
  const percent = text.endsWith('%');
  const digits = (percent ? text.slice(0, -1).trim() : text).replace(',', decimalComma ? '.' : ',');
  if (NUMBER.test(digits) && Number.isFinite(Number(digits))) return Number(digits) / (percent ? 100 : 1);
  return MISSING.test(text) ? NaN : YES.test(text) ? 1 : NO.test(text) ? 0 : undefined;
}

/** A column's cells, as codes for their distinct texts, so that ids such as "007" stay what they are. */
export class Column {
  readonly pool = new TextPool();
  codes = new Int32Array(64);
  length = 0;
  private parsed?: { values: Float64Array; readable: number; unreadable: number[] };

  constructor(
    readonly name: string,
    private readonly decimalComma: DecimalComma,
  ) {}

  push(cell: string): void {
    if (this.length === this.codes.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.codes);
      this.codes = larger;
    }
    // A long text is only ever needed to tell items apart.
    const kept =
      cell.length > LONGEST_CELL ? `${cell.slice(0, 40)}…${createHash('sha1').update(cell).digest('base64')}` : cell;
    this.codes[this.length++] = this.pool.add(kept);
  }

  text(row: number): string {
    return this.pool.text(this.codes[row]);
  }

  /** The cells as numbers, NaN where missing or unreadable. */
  numbers(): { values: Float64Array; readable: number; unreadable: number[] } {
    if (this.parsed) return this.parsed;
    // Each text is parsed once, at the row where it first occurs. Codes are given in that order.
    const firstRows = new Int32Array(this.pool.count);
    const isText = new Uint8Array(this.pool.count);
    const parsed = { values: new Float64Array(this.length), readable: 0, unreadable: [] as number[] };
    for (let row = 0, seen = 0; row < this.length; row++) {
      const code = this.codes[row];
      if (code === seen) {
        const value = parseCell(this.pool.text(code).normalize('NFKC'), this.decimalComma);
        firstRows[seen++] = row;
        isText[code] = Number(value === undefined);
        parsed.values[row] = value ?? NaN;
      }
      parsed.values[row] = parsed.values[firstRows[code]];
      if (isText[code]) parsed.unreadable.push(row);
      else if (!Number.isNaN(parsed.values[row])) parsed.readable++;
    }
    return (this.parsed = parsed);
  }
}
