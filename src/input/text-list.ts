import { parseCell, type Cell } from './cells';
import { parseDecimal } from './decimals';

const LONGEST_WORD = 24;
const isDigit = (byte: number) => byte >= 0x30 && byte <= 0x39;

/** A copy with more room. Room that is never written to takes no memory. */
export function widened(values: Int32Array, length: number): Int32Array {
  const wider = new Int32Array(length);
  wider.set(values);
  return wider;
}

/** Numbered texts, kept as bytes in one buffer, since a million strings cost five times more. */
export class TextList {
  count = 0;
  /** Text `code` fills `bytes` from `ends[code]` to `ends[code + 1]`. @internal */
  bytes = Buffer.alloc(256);
  ends: Int32Array = new Int32Array(16);

  /** Returns the text's code. */
  append(source: Uint8Array, start: number, end: number): number {
    let at = this.ends[this.count];
    if (at + end - start > this.bytes.length || this.count + 2 > this.ends.length) this.reserve(2, end - start);
    const { bytes } = this;
    for (let i = start; i < end; i++) bytes[at++] = source[i];
    this.ends[this.count + 1] = at;
    return this.count++;
  }

  /** Makes room for `factor` times the present texts. Growing by steps would leave as much again to be collected. */
  reserve(factor: number, moreBytes = 0): void {
    const used = this.ends[this.count];
    const [size, count] = [used + moreBytes, this.count + 2];
    if (size * (1 + factor) > 2 * this.bytes.length) {
      const bytes = Buffer.alloc(Math.max(size, Math.min(Math.ceil(factor * size), 2 ** 31 - 1)));
      this.bytes.copy(bytes, 0, 0, used);
      this.bytes = bytes;
    }
    if (count * (1 + factor) > 2 * this.ends.length) this.ends = widened(this.ends, Math.ceil(factor * count));
  }

  text(code: number): string {
    return this.bytes.toString('utf8', this.ends[code], this.ends[code + 1]);
  }

  /** A text as a cell. Plain decimals, which most are, are read from their bytes. */
  cell(code: number): Cell | undefined {
    return parseDecimal(this.bytes, this.ends[code], this.ends[code + 1]) ?? parseCell(this.text(code));
  }

  /** The codes of the short texts that match, among those with no digit. */
  wordsMatching(pattern: RegExp): number[] {
    const { bytes, ends } = this;
    const found: number[] = [];
    for (let code = 0; code < this.count; code++) {
      let at = ends[code + 1];
      if (at - ends[code] > LONGEST_WORD) continue;
      while (at > ends[code] && !isDigit(bytes[at - 1])) at--;
      if (at === ends[code] && pattern.test(this.text(code))) found.push(code);
    }
    return found;
  }

  /** Negative if a text comes before some bytes: shorter first, then by bytes, which puts whole numbers in order. */
  compare(code: number, source: Uint8Array, start: number, end: number): number {
    const { bytes } = this;
    let at = this.ends[code];
    const longer = this.ends[code + 1] - at - (end - start);
    if (longer !== 0) return longer;
    for (let i = start; i < end; i++, at++) if (bytes[at] !== source[i]) return bytes[at] - source[i];
    return 0;
  }
}
