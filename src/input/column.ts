import { countPresent } from '../numeric/arrays';
import { Ambiguity, type Mark } from './cells';
import { decimalValue } from './decimals';
import { ITEM, PROMPT, wordsOf } from './headings';
import { cutOff, displayed, LONGEST, shorten } from './long-cells';
import type { RawRows } from './raw-rows';
import { TextList, viewOf, widened, type PackedTexts } from './text-list';
import { TextPool, withBytes } from './text-pool';

/** A column's cells as numbers, NaN where missing or unreadable. */
export interface Numbers {
  values: Float64Array;
  readable: number;
  unreadable: number[];
  ambiguous?: { row: number; reason: string };
}

/** A column's cells as plain data: first those with codes, then the rest. */
export interface PackedColumn {
  known: PackedTexts;
  ascending: boolean;
  codes: Int32Array;
  uncoded?: PackedTexts;
}

/** From this many distinct texts on, a column in which most cells differ stops looking for repeats. */
const MANY_TEXTS = 20_000;
/** The same for fractions, whose codes are seldom asked for. */
const MANY_FRACTIONS = 1000;

/** A column's cells, as codes for their distinct texts, so that ids such as "007" stay what they are. */
export class Column {
  length = 0;
  private readonly known = new TextPool();
  private knownCodes: Int32Array = new Int32Array(64);
  /**
   * The cells after the first `coded`, one by one. Finding the repeats among a million scores or answers is slow, and
   * is put off until something asks for codes. For scores, and for columns with no role, nothing does.
   */
  private uncoded?: TextList;
  private coded = 0;
  private parsed?: Numbers;
  private readonly isPrompt: boolean;
  private readonly longest: number;

  constructor(
    readonly name: string,
    readonly decimalMark: Mark = '.',
    /** Whether long cells are wanted as text, and not only to tell items apart. */
    readonly keepsText = false,
  ) {
    this.isPrompt = [PROMPT, ...ITEM].some((pattern) => pattern.test(wordsOf(name)));
    this.longest = keepsText ? LONGEST.text : LONGEST.cell;
  }

  get pool(): TextPool {
    this.codeAll();
    return this.known;
  }

  /** May be longer than the column. */
  get codes(): Int32Array {
    this.codeAll();
    return this.knownCodes;
  }

  push(cell: string): void {
    withBytes(shorten(cell, this.isPrompt, this.longest), (bytes, length) => this.store(bytes, 0, length));
  }

  /** Adds one cell of each row from `from` up to `to`, trimmed and shortened as a text would be. @internal */
  pushRaw({ bytes, view, edges, width }: RawRows, position: number, from: number, to: number): void {
    for (let k = from * width + position; k < to * width; k += width) {
      const start = edges[2 * k];
      const end = edges[2 * k + 1];
      // As signed bytes, spaces and everything beyond ASCII are the smallest.
      const isTrim = start === end || (view.getInt8(start) > 0x20 && view.getInt8(end - 1) > 0x20);
      if (isTrim && end - start <= this.longest) this.store(view, start, end);
      else this.push(bytes.toString('utf8', start, end).trim());
    }
  }

  pack(): PackedColumn {
    const { known, knownCodes, coded, uncoded } = this;
    const codes = knownCodes.subarray(0, coded);
    return { known: known.texts.pack(), ascending: known.ascending, codes, uncoded: uncoded?.pack() };
  }

  /** Adds the cells of a column with the same name. */
  append({ known, ascending, codes, uncoded }: PackedColumn): void {
    if (this.uncoded) {
      const view = viewOf(known.bytes);
      for (const code of codes) this.uncoded.append(view, known.ends[code], known.ends[code + 1]);
    } else {
      const [own, first] = [this.known.addAll(known, ascending), this.coded];
      this.coded += codes.length;
      if (this.coded > this.knownCodes.length) this.knownCodes = widened(this.knownCodes, this.coded);
      for (let k = 0, { knownCodes } = this; k < codes.length; k++) knownCodes[first + k] = own[codes[k]];
    }
    if (uncoded) (this.uncoded ??= new TextList()).appendAll(uncoded);
    this.length += codes.length + (uncoded?.count ?? 0);
  }

  /** Makes room for `factor` times the present cells. */
  reserve(factor: number): void {
    const length = Math.ceil(factor * this.length);
    if (this.uncoded) return this.uncoded.reserve(length / Math.max(1, this.uncoded.count));
    if (length > this.knownCodes.length) this.knownCodes = widened(this.knownCodes, length);
    if (2 * this.known.count > this.length) this.known.texts.reserve(1.2 * factor);
  }

  /** Frees what only adding cells needs. */
  seal(): void {
    this.known.seal();
  }

  /** Each text that occurs, once. */
  distinct(): string[] {
    return Array.from({ length: this.pool.count }, (_, code) => this.pool.text(code));
  }

  /** Cheaper than counting them all, where nearly all differ. */
  hasMoreTextsThan(count: number): boolean {
    return this.known.count > count || this.pool.count > count;
  }

  /** Whether more cells are values than are text. */
  holdsNumbers(): boolean {
    return this.numbers().readable > this.numbers().unreadable.length;
  }

  /** A cell for people to read. */
  display(row: number): string {
    return displayed(this.text(row));
  }

  /** The length that a cell had in its file. */
  textLength(row: number): number {
    const text = this.text(row);
    return cutOff(text)?.length ?? text.length;
  }

  text(row: number): string {
    return this.uncoded && row >= this.coded
      ? this.uncoded.text(row - this.coded)
      : this.known.text(this.knownCodes[row]);
  }

  /** The rows whose text matches. Texts with a digit are not tried, which keeps a million ids cheap. */
  rowsMatching(pattern: RegExp): number[] {
    const codes = new Set(this.known.texts.wordsMatching(pattern));
    const rows: number[] = [];
    for (let row = 0; codes.size > 0 && row < this.coded; row++) if (codes.has(this.knownCodes[row])) rows.push(row);
    return rows.concat(this.uncoded?.wordsMatching(pattern).map((k) => this.coded + k) ?? []);
  }

  numbers(): Numbers {
    return (this.parsed ??= this.parse());
  }

  private parse(): Numbers {
    const ambiguity = new Ambiguity(this.decimalMark);
    const values = new Float64Array(this.length);
    const unreadable: number[] = [];
    this.parseCoded(values, unreadable, ambiguity);
    if (this.uncoded) this.parseUncoded(this.uncoded, values, unreadable, ambiguity);
    return { values, readable: countPresent(values), unreadable, ambiguous: ambiguity.find() };
  }

  /** Each text is parsed once, at the row where it first occurs. Codes are given in that order. */
  private parseCoded(values: Float64Array, unreadable: number[], ambiguity: Ambiguity): void {
    const { known, knownCodes, coded } = this;
    const byCode = new Float64Array(known.count);
    const isText = new Uint8Array(known.count);
    for (let row = 0, seen = 0; row < coded; row++) {
      const code = knownCodes[row];
      if (code === seen) {
        const cell = known.texts.cell(seen++);
        if (cell) ambiguity.see(cell, row);
        isText[code] = Number(!cell);
        byCode[code] = cell?.value ?? NaN;
      }
      values[row] = byCode[code];
      if (isText[code]) unreadable.push(row);
    }
  }

  private parseUncoded(texts: TextList, values: Float64Array, unreadable: number[], ambiguity: Ambiguity): void {
    const { bytes, ends, count } = texts;
    let sawFraction = false;
    for (let k = 0, row = this.coded; k < count; k++, row++) {
      const plain = (values[row] = decimalValue(bytes, ends[k], ends[k + 1]));
      // Most scores are plain fractions. All say the same of the decimal mark, so only the first needs a closer look.
      const isFraction = plain > 0 && plain < 1;
      if (ends[k] === ends[k + 1] || (isFraction && sawFraction)) continue;
      sawFraction ||= isFraction;
      const cell = texts.cell(k);
      if (cell) ambiguity.see(cell, row);
      else unreadable.push(row);
      values[row] = cell?.value ?? NaN;
    }
  }

  private store(bytes: DataView, start: number, end: number): void {
    this.length++;
    if (this.uncoded) return void this.uncoded.append(bytes, start, end);
    if (this.coded === this.knownCodes.length) this.knownCodes = widened(this.knownCodes, 2 * this.coded);
    const code = this.known.addBytes(bytes, start, end);
    this.knownCodes[this.coded++] = code;
    if ((code === MANY_TEXTS || code === MANY_FRACTIONS) && this.seldomRepeats(code)) this.uncoded = new TextList();
  }

  private seldomRepeats(code: number): boolean {
    const { known, coded, isPrompt } = this;
    if (2 * code <= coded || isPrompt || known.ascending) return false;
    return code === MANY_TEXTS || known.texts.cell(code)?.mark === '.';
  }

  private codeAll(): void {
    if (!this.uncoded) return;
    const { view, ends, count } = this.uncoded;
    this.knownCodes = widened(this.knownCodes.subarray(0, this.coded), this.length);
    for (let k = 0; k < count; k++) this.knownCodes[this.coded++] = this.known.addBytes(view, ends[k], ends[k + 1]);
    this.uncoded = undefined;
    this.known.seal();
  }
}
