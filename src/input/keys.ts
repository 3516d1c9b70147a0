import { range } from '../numeric/arrays';
import type { Keys } from './dataset';
import type { Column } from './table';
import { TextPool } from './text-pool';

/** A stretch of rows named by a column (or by their position, with `undefined`), or all by one name. */
export interface KeySource {
  names: Column | string | undefined;
  length: number;
  prefix?: string;
}

const known = new WeakMap<Column, Keys>();

function inOrder(pool: TextPool, codes: Int32Array): Keys {
  const named = (code: number) => pool.text(code) || '(blank)';
  let ordered = 1;
  while (ordered < pool.count && pool.compare(ordered - 1, ordered) < 0) ordered++;
  // Ids usually arrive in order, and sorting a million of them takes much memory.
  if (ordered >= pool.count) return { codes, count: pool.count, name: named };
  const order = range(pool.count).sort((first, second) => pool.compare(first, second));
  const ranks = new Int32Array(pool.count);
  order.forEach((code, rank) => (ranks[code] = rank));
  return { codes: codes.map((code) => ranks[code]), count: pool.count, name: (rank) => named(order[rank]) };
}

/** One numbering for the names of all stretches. With `blanksDiffer`, rows with no name are not taken for the same. */
export function joinKeys(sources: KeySource[], blanksDiffer = false): Keys {
  const [{ names: only, length }] = sources;
  if (sources.length === 1 && typeof only === 'object') {
    const keys = known.get(only) ?? inOrder(only.pool, only.codes.subarray(0, length));
    known.set(only, keys);
    if (!blanksDiffer || keys.name(0) !== '(blank)') return keys;
  }
  const pool = new TextPool();
  const codes = new Int32Array(sources.reduce((total, source) => total + source.length, 0));
  let next = 0;
  for (const { names, length: rows, prefix = '' } of sources) {
    for (let row = 0; row < rows; row++, next++) {
      const name = typeof names === 'object' ? names.text(row) : (names ?? String(row));
      codes[next] = pool.add(name === '' && blanksDiffer ? `\0${next}` : prefix + name);
    }
  }
  return inOrder(pool, codes);
}
