// Tells text from values by a cell's first few bytes, without making a string.
import type { RawRows } from './raw-rows';

/** No word that `parseCell` knows has more letters. */
const LONGEST_VALUE_WORD = 9;
const [OTHER, DIGIT, MINUS, NUMERIC, LETTER, FOREIGN] = [0, 1, 2, 3, 4, 5];

const KINDS = Uint8Array.from({ length: 256 }, (_, byte) => {
  // Cyrillic and Chinese. Other characters beyond ASCII may be digits or letters in disguise.
  if (byte === 0xd0 || byte === 0xd1 || (byte >= 0xe4 && byte <= 0xe9)) return FOREIGN;
  if (byte <= 0x20 || byte >= 0x80) return OTHER;
  const character = String.fromCharCode(byte);
  return /\d/.test(character) ? DIGIT : character === '-' ? MINUS : /[.,+%e]/i.test(character) ? NUMERIC : LETTER;
});

/** True only if `parseCell` would find no value in the bytes, nor a mark for a missing one. False says nothing. */
export function isPlainText(bytes: Uint8Array, start: number, end: number): boolean {
  let [visible, isNoNumber, last] = [0, false, OTHER];
  for (let at = start; at < end; at++) {
    const kind = KINDS[bytes[at]];
    if (kind === FOREIGN) return true;
    if (kind !== OTHER) visible++;
    isNoNumber ||= kind === LETTER || (kind === MINUS && last === DIGIT);
    if (isNoNumber && visible > LONGEST_VALUE_WORD) return true;
    last = kind;
  }
  return false;
}

/** What is known of cells that were not kept. */
export interface TextTally {
  filled: number;
  plainText: number;
}

export function tallyText(tally: TextTally, rows: RawRows, position: number, from: number, to: number): void {
  const { bytes, edges, width } = rows;
  for (let k = from * width + position; k < to * width; k += width) {
    if (edges[2 * k] < edges[2 * k + 1]) tally.filled++;
    if (isPlainText(bytes, edges[2 * k], edges[2 * k + 1])) tally.plainText++;
  }
}
