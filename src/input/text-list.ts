import { parseCell, type Cell } from './cells';
import { parseDecimal } from './decimals';
import { isPlainText } from './plain-text';

const LONGEST_WORD = 24;
const isDigit = (byte: number) => byte >= 0x30 && byte <= 0x39;

/** A copy with more room. Room that is never written to takes no memory. */
export function widened(values: Int32Array, length: number): Int32Array {
  const wider = new Int32Array(length);
  wider.set(values);
  return wider;
}

/** Through a view, bytes can be compared and hashed four at a time. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A list's texts as plain data. */
export interface PackedTexts {
  bytes: Uint8Array;
  ends: Int32Array;
  count: number;
}

/** Numbered texts, kept as bytes in one buffer, since a million strings cost five times more. */
export class TextList {
  count = 0;
  /** Text `code` fills `bytes` from `ends[code]` to `ends[code + 1]`. @internal */
  bytes = Buffer.alloc(256);
  view = viewOf(this.bytes);
  ends: Int32Array = new Int32Array(16);

  /** Returns the text's code. */
  append(source: DataView, start: number, end: number): number {
    let at = this.ends[this.count];
    if (at + end - start > this.bytes.length || this.count + 2 > this.ends.length) this.reserve(2, end - start);
    const { view } = this;
    let i = start;
    for (; i + 4 <= end; i += 4, at += 4) view.setInt32(at, source.getInt32(i, true), true);
    for (; i < end; i++) view.setUint8(at++, source.getUint8(i));
    this.ends[this.count + 1] = at;
    return this.count++;
  }

  pack(): PackedTexts {
    return { bytes: this.bytes, ends: this.ends, count: this.count };
  }

  appendAll({ bytes, ends, count }: PackedTexts): void {
    const used = this.ends[this.count];
    this.reserve(1, ends[count], count);
    this.bytes.set(bytes.subarray(0, ends[count]), used);
    for (let k = 1, own = this.ends, first = this.count; k <= count; k++) own[first + k] = used + ends[k];
    this.count += count;
  }

  /** Makes room for `factor` times the present texts. Growing by steps would leave as much again to be collected. */
  reserve(factor: number, moreBytes = 0, moreTexts = 0): void {
    const used = this.ends[this.count];
    const [size, count] = [used + moreBytes, this.count + moreTexts + 2];
    if (size * (1 + factor) > 2 * this.bytes.length) {
      const bytes = Buffer.alloc(Math.max(size, Math.min(Math.ceil(factor * size), 2 ** 31 - 1)));
      this.bytes.copy(bytes, 0, 0, used);
      this.bytes = bytes;
      this.view = viewOf(bytes);
    }
    if (count * (1 + factor) > 2 * this.ends.length) this.ends = widened(this.ends, Math.ceil(factor * count));
  }

  text(code: number): string {
    return this.bytes.toString('utf8', this.ends[code], this.ends[code + 1]);
  }

  /** A text as a cell. Plain decimals, which most are, are read from their bytes. */
  cell(code: number): Cell | undefined {
    const { bytes, ends } = this;
    const decimal = parseDecimal(bytes, ends[code], ends[code + 1]);
    return decimal ?? (isPlainText(bytes, ends[code], ends[code + 1]) ? undefined : parseCell(this.text(code)));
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

  equals(code: number, source: DataView, start: number, end: number): boolean {
    const { view } = this;
    const at = this.ends[code];
    let left = end - start;
    if (this.ends[code + 1] - at !== left) return false;
    // From the end, which is where ids differ.
    for (; left >= 4; left -= 4)
      if (view.getInt32(at + left - 4, true) !== source.getInt32(start + left - 4, true)) return false;
    while (left-- > 0) if (view.getUint8(at + left) !== source.getUint8(start + left)) return false;
    return true;
  }

  /** Negative if a text comes before some bytes: shorter first, then by bytes, which puts whole numbers in order. */
  compare(code: number, source: DataView, start: number, end: number): number {
    const { bytes } = this;
    let at = this.ends[code];
    const longer = this.ends[code + 1] - at - (end - start);
    if (longer !== 0) return longer;
    for (let i = start; i < end; i++, at++) if (bytes[at] !== source.getUint8(i)) return bytes[at] - source.getUint8(i);
    return 0;
  }
}
