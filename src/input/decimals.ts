// Plain decimals, read from their bytes. Every result is the one that `Number` gives.
import type { Cell } from './cells';

/** A whole number of this many digits is exact, as is every power of ten listed. Their quotient is rightly rounded. */
const EXACT_DIGITS = 15;
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const [MINUS, POINT, ZERO] = [0x2d, 0x2e, 0x30];

/** What rounding takes from a product, by Dekker's method. */
function productError(a: number, b: number): number {
  const [wideA, wideB] = [134217729 * a, 134217729 * b];
  const [highA, highB] = [wideA - (wideA - a), wideB - (wideB - b)];
  const [lowA, lowB] = [a - highA, b - highB];
  return highA * highB - a * b + highA * lowB + lowA * highB + lowA * lowB;
}

/** (head × shift + tail) / divisor, worked in twice the usual precision. NaN if it is too near a tie to be sure. */
function longQuotient(head: number, shift: number, tail: number, divisor: number): number {
  const rough = (head * shift) / divisor;
  const remainder = head * shift - rough * divisor - productError(rough, divisor) + productError(head, shift) + tail;
  const correction = remainder / divisor;
  const margin = 1e-26 * rough;
  const value = rough + (correction + margin);
  return value === rough + (correction - margin) ? value : NaN;
}

/** The value of bytes such as "-12.5". NaN for anything less plain. */
export function decimalValue(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (end <= first || end - first > POWERS.length) return NaN;
  const split = Math.min(end, first + EXACT_DIGITS);
  let head = 0;
  let tail = 0;
  let point = -1;
  for (let i = first; i < end; i++) {
    const digit = bytes[i] - ZERO;
    if (digit >= 0 && digit <= 9) {
      if (i < split) head = 10 * head + digit;
      else tail = 10 * tail + digit;
    } else if (bytes[i] === POINT && point < 0 && i > first && i < split) point = i;
    else return NaN;
  }
  const divisor = POWERS[point < 0 ? 0 : end - point - 1];
  const value = split === end ? head / divisor : longQuotient(head, POWERS[end - split], tail, divisor);
  return first > start ? -value : value;
}

/** What `parseCell` gives for a plain decimal. Undefined for anything else. */
export function parseDecimal(bytes: Uint8Array, start: number, end: number): Cell | undefined {
  const value = decimalValue(bytes, start, end);
  if (Number.isNaN(value)) return undefined;
  const first = bytes[start] === MINUS ? start + 1 : start;
  let point = first;
  while (point < end && bytes[point] !== POINT) point++;
  return {
    value,
    mark: point < end ? '.' : undefined,
    percent: false,
    doubtful: end - point === 4 && point - first <= 3 && bytes[first] !== ZERO,
  };
}
