import type { Dataset, Keys } from '../../input/dataset';
import { settle, sortByCode } from '../../numeric/arrays';
import { isRising, sameIds } from '../../numeric/id-sets';

type Values = Int32Array | Float64Array;

/** Where models take turns, copying this many rows of each at a time keeps the source in the processor's cache. */
const BLOCK = 1024;

function copyBlock(values: Values, rows: Int32Array, start: number, target: Values): void {
  const end = Math.min(rows.length, start + BLOCK);
  for (let k = start; k < end; k++) target[k] = values[rows[k]];
}

/** Each model's rows, in the order of ids that are alike for all models. */
export class Arrangement {
  /** The id of the item on each of those rows. Models with the same items have the same array, which pairs at once. */
  readonly itemsOf: Int32Array[];
  private readonly splits = new WeakMap<Values, Values[]>();

  constructor(
    readonly rowsOf: Int32Array[],
    itemIds: Int32Array,
    /** For each row of the dataset. Absent where the items are the independent units. */
    readonly clusterIds?: Int32Array,
  ) {
    const items = (this.itemsOf = this.copy(itemIds));
    for (let model = 1; model < items.length; model++)
      if (sameIds(items[model], items[model - 1])) items[model] = items[model - 1];
  }

  /** A column's values on each model's rows. They may be views of the column, so neither may be written to. */
  split(values: Float64Array): Float64Array[] {
    const parts = (this.splits.get(values) as Float64Array[] | undefined) ?? this.copy(values).map(settle);
    this.splits.set(values, parts);
    return parts;
  }

  private copy<T extends Values>(values: T): T[] {
    const { rowsOf } = this;
    // Rows that follow each other need no copy.
    if (rowsOf.every((rows) => rows[rows.length - 1] - rows[0] === rows.length - 1 && isRising(rows)))
      return rowsOf.map((rows) => values.subarray(rows[0], rows[0] + rows.length) as T);
    const parts = rowsOf.map(
      ({ length }) => new (values instanceof Int32Array ? Int32Array : Float64Array)(length) as T,
    );
    const longest = rowsOf.reduce((most, { length }) => Math.max(most, length), 0);
    for (let start = 0; start < longest; start += BLOCK)
      rowsOf.forEach((rows, model) => copyBlock(values, rows, start, parts[model]));
    return parts;
  }
}

function splitByModel(rows: Int32Array, { codes, count }: Keys): Int32Array[] {
  const { sorted, starts } = sortByCode(rows, codes, count);
  return Array.from({ length: count }, (_, code) => sorted.subarray(starts[code], starts[code + 1]));
}

function followsItems(rows: Int32Array, item: Int32Array, model: Keys): boolean {
  const last = new Int32Array(model.count);
  for (let k = 0; k < rows.length; k++) {
    if (item[rows[k]] < last[model.codes[rows[k]]]) return false;
    last[model.codes[rows[k]]] = item[rows[k]];
  }
  return true;
}

/** Kept for as long as the table is, so that a change of settings sorts and copies nothing again. */
const known = new WeakMap<Keys, { item: Keys; arrangement: Arrangement }>();

/** With every row in use and nothing but items to tell them apart, the items' own codes serve as ids. */
function arrangeWhole(rows: Int32Array, item: Keys, model: Keys): Arrangement {
  const kept = known.get(model);
  if (kept?.item === item) return kept.arrangement;
  const inOrder = followsItems(rows, item.codes, model) ? rows : sortByCode(rows, item.codes, item.count).sorted;
  const arrangement = new Arrangement(splitByModel(inOrder, model), item.codes);
  known.set(model, { item, arrangement });
  return arrangement;
}

export function arrange({ item, by, cluster, model, rowCount }: Dataset, usable: Int32Array): Arrangement {
  if (item && !by && !cluster && usable.length === rowCount) return arrangeWhole(usable, item, model);
  let rows = usable;
  for (const keys of [by, item, cluster]) if (keys) rows = sortByCode(rows, keys.codes, keys.count).sorted;
  const itemIds = new Int32Array(rowCount);
  const clusterIds = by || cluster ? new Int32Array(rowCount) : undefined;
  const differs = (keys: Keys | undefined, k: number) =>
    keys !== undefined && keys.codes[rows[k]] !== keys.codes[rows[k - 1]];
  for (let k = 1, itemId = 0, clusterId = 0; k < rows.length; k++) {
    const otherItem = !item || differs(item, k);
    if (otherItem || differs(cluster, k) || differs(by, k)) itemId++;
    // One item seen in several slices is still one draw.
    if (cluster ? differs(cluster, k) : otherItem) clusterId++;
    if (clusterIds) clusterIds[rows[k]] = clusterId;
    itemIds[rows[k]] = itemId;
  }
  return new Arrangement(splitByModel(rows, model), itemIds, clusterIds);
}
