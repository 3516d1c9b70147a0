import { gather } from '../numeric/arrays';
import type { Column } from './column';
import type { Keys } from './dataset';
import { orderOf } from './text-order';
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
  if (pool.ascending) return { codes, count: pool.count, name: named };
  const order = orderOf(pool.texts);
  const ranks = new Int32Array(pool.count);
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank;
  return { codes: gather(ranks, codes), count: pool.count, name: (rank) => named(order[rank]) };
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
    // Each name is looked up once, not once a row.
    const own = typeof names === 'object' ? names.codes : undefined;
    const renumbered = new Int32Array(typeof names === 'object' ? names.pool.count : 1).fill(-1);
    for (let row = 0; row < rows; row++, next++) {
      const code = own ? own[row] : 0;
      if ((codes[next] = renumbered[code]) >= 0) continue;
      const name = typeof names === 'object' ? names.text(row) : (names ?? String(row));
      const isUnique = name === '' && blanksDiffer;
      codes[next] = pool.add(isUnique ? `\0${next}` : prefix + name);
      if (!isUnique && names !== undefined) renumbered[code] = codes[next];
    }
  }
  return inOrder(pool, codes);
}
