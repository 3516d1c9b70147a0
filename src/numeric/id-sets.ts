// Sets of ids, as ascending lists that are never written to.
import { remembered } from './remembered';

/** Visits the ids that two lists share, and counts them. */
export function forEachShared(
  first: Int32Array,
  second: Int32Array,
  visit?: (i: number, j: number, nth: number) => void,
): number {
  let count = 0;
  for (let i = 0, j = 0; i < first.length && j < second.length;) {
    if (first[i] < second[j]) i++;
    else if (first[i] > second[j]) j++;
    else {
      visit?.(i, j, count);
      i++;
      j++;
      count++;
    }
  }
  return count;
}

const masks = new WeakMap<Int32Array, Int32Array>();
const FEWEST_TO_MASK = 2000;

/** A bit for each id, unless the list is short, or so sparse that its bits would outweigh it. */
function maskOf(ids: Int32Array): Int32Array | undefined {
  const words = (ids[ids.length - 1] >> 5) + 1;
  if (ids.length < FEWEST_TO_MASK || words > ids.length) return undefined;
  let mask = masks.get(ids);
  if (mask) return mask;
  masks.set(ids, (mask = new Int32Array(words)));
  for (let i = 0; i < ids.length; i++) mask[ids[i] >> 5] |= 1 << (ids[i] & 31);
  return mask;
}

/** The same count. It is asked for every pair of models, so the usual cases take no walk through both lists. */
export function countShared(first: Int32Array, second: Int32Array): number {
  if (first === second) return first.length;
  if (first[0] > second[second.length - 1] || second[0] > first[first.length - 1]) return 0;
  const [own, other] = [maskOf(first), maskOf(second)];
  if (!own || !other) return forEachShared(first, second);
  let count = 0;
  for (let word = Math.min(own.length, other.length) - 1; word >= 0; word--)
    for (let bits = own[word] & other[word]; bits !== 0; bits &= bits - 1) count++;
  return count;
}

export function sameIds(first: Int32Array, second: Int32Array): boolean {
  if (first.length !== second.length) return false;
  for (let i = 0; i < first.length; i++) if (first[i] !== second[i]) return false;
  return true;
}

/** Whether each id is above the one before. */
export const isRising = remembered((ids: Int32Array) => {
  for (let i = 1; i < ids.length; i++) if (ids[i] <= ids[i - 1]) return false;
  return true;
});
