import { FEWEST_REMEMBERED } from './remembered';

type TypedArray = Float64Array | Int32Array;

/** `values` at the given positions, in an array of the same kind. */
export function gather<T extends TypedArray>(values: T, positions: Int32Array): T {
  const picked = values instanceof Float64Array ? new Float64Array(positions.length) : new Int32Array(positions.length);
  for (let i = 0; i < positions.length; i++) picked[i] = values[positions[i]];
  return picked as T;
}

export function positionsWhere(length: number, test: (position: number) => boolean): Int32Array {
  let count = 0;
  for (let i = 0; i < length; i++) if (test(i)) count++;
  const positions = new Int32Array(count);
  for (let i = 0, next = 0; next < count; i++) if (test(i)) positions[next++] = i;
  return positions;
}

const settled = new WeakMap<Float64Array, { count: number; sparse?: Int32Array }>();

/** Declares that an array will never change, so that where it has values is worked out only once. */
export function settle(values: Float64Array): Float64Array {
  if (values.length < FEWEST_REMEMBERED) return values;
  const count = countPresent(values);
  settled.set(values, { count, sparse: 4 * count < values.length ? positionsOf(values, count) : undefined });
  return values;
}

export function countPresent(values: Float64Array): number {
  let count = settled.get(values)?.count;
  if (count !== undefined) return count;
  count = 0;
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) count++;
  return count;
}

function positionsOf(values: Float64Array, count: number): Int32Array {
  const positions = new Int32Array(count);
  for (let i = 0, next = 0; next < count; i++) if (!Number.isNaN(values[i])) positions[next++] = i;
  return positions;
}

/** The positions of the values that are not NaN. */
export function presentPositions(values: Float64Array): Int32Array {
  return settled.get(values)?.sparse?.slice() ?? positionsOf(values, countPresent(values));
}

export function range(length: number): Int32Array {
  const positions = new Int32Array(length);
  for (let i = 0; i < length; i++) positions[i] = i;
  return positions;
}

/** A stable counting sort of `positions` by their code. Code `c` fills `sorted` from `starts[c]` to `starts[c + 1]`. */
export function sortByCode(positions: Int32Array, codes: Int32Array, codeCount: number) {
  const starts = new Int32Array(codeCount + 1);
  for (let i = 0; i < positions.length; i++) starts[codes[positions[i]] + 1]++;
  for (let code = 0; code < codeCount; code++) starts[code + 1] += starts[code];
  const next = starts.slice();
  const sorted = new Int32Array(positions.length);
  for (let i = 0; i < positions.length; i++) sorted[next[codes[positions[i]]]++] = positions[i];
  return { sorted, starts };
}

/** The positions that hold each code, in order of code. Codes that never occur are left out. */
export function groupByCode(codes: Int32Array): Int32Array[] {
  const codeCount = codes.reduce((largest, code) => Math.max(largest, code), 0) + 1;
  const { sorted, starts } = sortByCode(range(codes.length), codes, codeCount);
  const groups = Array.from({ length: codeCount }, (_, code) => sorted.subarray(starts[code], starts[code + 1]));
  return groups.filter((group) => group.length > 0);
}

/** Sums `values` over each run of equal `ids`. Returns its arguments when no id repeats. */
export function sumRuns(ids: Int32Array, values: Float64Array): { ids: Int32Array; values: Float64Array } {
  let runs = 0;
  for (let i = 0; i < ids.length; i++) if (i === 0 || ids[i] !== ids[i - 1]) runs++;
  if (runs === ids.length) return { ids, values };
  const totals = { ids: new Int32Array(runs), values: new Float64Array(runs) };
  for (let i = 0, run = -1; i < ids.length; i++) {
    if (i === 0 || ids[i] !== ids[i - 1]) totals.ids[++run] = ids[i];
    totals.values[run] += values[i];
  }
  return totals;
}

/** The first of `0..length` at which `test` holds, given that it keeps holding from there on. */
export function firstWhere(length: number, test: (position: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function distinctSorted(values: Float64Array): Float64Array {
  return values
    .slice()
    .sort()
    .filter((value, i, sorted) => i === 0 || value !== sorted[i - 1]);
}

/** The parts end to end. A lone part of the right kind is returned as it is. */
export function concatenate(parts: ArrayLike<number>[]): Float64Array {
  if (parts.length === 1 && parts[0] instanceof Float64Array) return parts[0];
  const joined = new Float64Array(parts.reduce((total, { length }) => total + length, 0));
  parts.reduce((offset, part) => (joined.set(part, offset), offset + part.length), 0);
  return joined;
}
