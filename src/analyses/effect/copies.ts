// Rows that were logged more than once. Taken as independent, k copies of each make an interval √k times too narrow. They
// also fall on both sides of every fold, where a learner takes their noise for pattern.
import { range } from '../../numeric/arrays';
import { sum } from '../../numeric/moments';

export interface Copies {
  /** Each row that equals an earlier one of another unit. */
  rows: Int32Array;
  /** For each row, a code that equal rows share. Set when next to none are equal by chance, so each set is one unit. */
  codes?: Int32Array;
}

/** The root of a count has a standard deviation of a half, so this is three of them. */
const ROOT_MARGIN = 1.5;
/** How far from chance the results of like rows must agree. */
const SURPRISE = 10;
/** Fewer repeats than this hardly narrow an interval. */
const FEWEST = { rows: 10, share: 0.05 };
/** Sets may be this many times the size of the copying, on average, before chance is taken to have joined them. */
const MOST_JOINED = 1.5;

/** Orders rows by each key in turn. A gap comes last. */
export function byKeys(keys: ArrayLike<number>[]): (a: number, b: number) => number {
  return (a, b) => {
    for (const key of keys) {
      const gap = key[a] - key[b] || Number(Number.isNaN(key[a])) - Number(Number.isNaN(key[b]));
      if (gap !== 0) return gap;
    }
    return 0;
  };
}

/** The sizes of the sets of rows that are equal in these keys, by which `rows` are sorted. */
function setSizes(rows: Int32Array, keys: ArrayLike<number>[]): number[] {
  const [compare, sizes] = [byKeys(keys), [1]];
  for (let k = 1; k < rows.length; k++)
    if (compare(rows[k - 1], rows[k]) === 0) sizes[sizes.length - 1]++;
    else sizes.push(1);
  return sizes;
}

const pairsIn = (sizes: number[]) => sum(sizes.map((size) => (size * (size - 1)) / 2));

/**
 * A size of set that is commoner than independent rows could make it. Whatever they are drawn from, the expected numbers
 * of sets obey f(k)² ≤ f(k - 1) f(k + 1) (k + 1) / k, by Cauchy and Schwarz. Copying makes a spike that breaks this.
 */
function spikeOf(sizes: number[]): number | undefined {
  const counts = new Map<number, number>();
  for (const size of sizes) counts.set(size, 1 + (counts.get(size) ?? 0));
  const root = (size: number) => Math.sqrt(counts.get(size) ?? 0);
  const most = (k: number) => Math.sqrt((k + 1) / k) * (root(k - 1) + ROOT_MARGIN) * (root(k + 1) + ROOT_MARGIN);
  return [...counts.keys()]
    .filter((k) => k > 1 && root(k) - ROOT_MARGIN > Math.sqrt(most(k)))
    .sort((a, b) => b * root(b) ** 2 - a * root(a) ** 2)
    .at(0);
}

/** Undefined unless more rows are equal than chance explains. Equal rows within one of the `units` do no harm. */
export function findCopies(result: Float64Array, others: Float64Array[], units?: Int32Array): Copies | undefined {
  const keys = [...others, result];
  const byUnit = byKeys(units ? [...keys, units] : keys);
  const sorted = range(result.length).sort(byUnit);
  const rows = units ? sorted.filter((row, k) => k === 0 || byUnit(sorted[k - 1], row) !== 0) : sorted;
  const sizes = setSizes(rows, keys);
  const repeats = rows.length - sizes.length;
  if (repeats < FEWEST.rows) return undefined;

  // Of the pairs that are alike in all else, the share with one result. And the same of all pairs.
  const agreeing = pairsIn(sizes) / pairsIn(setSizes(rows, others));
  const chance = pairsIn(setSizes(rows.toSorted(byKeys([result])), [result])) / pairsIn([rows.length]);
  const isTooAlike = agreeing > SURPRISE * chance;
  const spike = spikeOf(sizes);
  if (!spike && !(isTooAlike && repeats > FEWEST.share * rows.length)) return undefined;

  const codes = new Int32Array(result.length);
  const compare = byKeys(keys);
  const later = rows.filter((row, k) => {
    const isRepeat = k > 0 && compare(rows[k - 1], row) === 0;
    codes[row] = isRepeat ? codes[rows[k - 1]] : k;
    return isRepeat;
  });
  // A balanced experiment with a pass or fail result has a spike too, but its like rows disagree about as often as any.
  const isCertain =
    spike !== undefined &&
    1 + (2 * pairsIn(sizes)) / rows.length <= MOST_JOINED * spike &&
    (isTooAlike || SURPRISE * (1 - agreeing) < 1 - chance);
  return { rows: later, codes: isCertain && !units ? codes : undefined };
}
