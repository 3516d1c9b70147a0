import { range, sortByCode } from '../numeric/arrays';
import type { TextList } from './text-list';

/** Up to this many texts are quicker to sort by comparing them. */
const FEW = 24;

/** The codes of distinct texts, in the order of `TextList.compare`. A radix sort: comparing a million ids takes seconds. */
export function orderOf(texts: TextList): Int32Array {
  const { bytes, view, ends, count } = texts;
  const digits = new Int32Array(count);
  let longest = 0;
  for (let code = 0; code < count; code++) longest = Math.max(longest, (digits[code] = ends[code + 1] - ends[code]));
  const spare = range(count);
  const { sorted: order, starts } = sortByCode(spare, digits, longest + 1);
  const next = new Int32Array(257);
  // Stretches of `order` whose texts are as long as each other, and agree in their first `depth` bytes.
  const open = Array.from({ length: longest + 1 }, (_, length) => [starts[length], starts[length + 1], 0]);
  for (let stretch; (stretch = open.pop());) {
    const [from, to, depth] = stretch;
    if (to - from <= FEW) {
      for (let i = from + 1, j; i < to; i++) {
        const code = order[i];
        for (j = i; j > from && texts.compare(order[j - 1], view, ends[code], ends[code + 1]) > 0; j--)
          order[j] = order[j - 1];
        order[j] = code;
      }
      continue;
    }
    next.fill(0)[0] = from;
    for (let i = from; i < to; i++) next[1 + (digits[i] = bytes[ends[order[i]] + depth])]++;
    for (let digit = 0; digit < 256; digit++) {
      const size = next[digit + 1];
      next[digit + 1] += next[digit];
      if (size > 1) open.push([next[digit], next[digit + 1], depth + 1]);
    }
    for (let i = from; i < to; i++) spare[next[digits[i]]++] = order[i];
    order.set(spare.subarray(from, to), from);
  }
  return order;
}
