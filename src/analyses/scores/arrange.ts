import type { Dataset, Keys } from '../../input/dataset';
import { gather, sortByCode } from '../../numeric/arrays';
import { isRising } from '../../numeric/id-sets';

/** Ids for each row, which are alike for all models, and each model's rows in the order of those ids. */
export interface Arrangement {
  itemIds: Int32Array;
  /** The same array as `itemIds` where items are independent. */
  clusterIds: Int32Array;
  rowsOf: Int32Array[];
}

/** `values` at some rows. Rows that follow each other, as a model's mostly do, need no copy. */
export function pick<T extends Int32Array | Float64Array>(values: T, rows: Int32Array): T {
  const follow = rows[rows.length - 1] - rows[0] === rows.length - 1 && isRising(rows);
  return follow ? (values.subarray(rows[0], rows[0] + rows.length) as T) : gather(values, rows);
}

function splitByModel(rows: Int32Array, { codes, count }: Keys): Int32Array[] {
  const { sorted, starts } = sortByCode(rows, codes, count);
  return Array.from({ length: count }, (_, code) => sorted.subarray(starts[code], starts[code + 1]));
}

function followsItems(rows: Int32Array, { codes }: Keys): boolean {
  for (let k = 1; k < rows.length; k++) if (codes[rows[k]] < codes[rows[k - 1]]) return false;
  return true;
}

export function arrange(dataset: Dataset, usable: Int32Array): Arrangement {
  const { item, by, cluster, model, rowCount } = dataset;
  // With every row in use and nothing but items to tell them apart, the items' own codes serve.
  const asGiven = item && !by && !cluster && usable.length === rowCount ? item.codes : undefined;
  if (item && asGiven) {
    const rowsOf = splitByModel(usable, model);
    if (rowsOf.every((rows) => followsItems(rows, item))) return { itemIds: asGiven, clusterIds: asGiven, rowsOf };
  }
  let rows = usable;
  for (const keys of [by, item, cluster]) if (keys) rows = sortByCode(rows, keys.codes, keys.count).sorted;
  const rowsOf = splitByModel(rows, model);
  if (asGiven) return { itemIds: asGiven, clusterIds: asGiven, rowsOf };

  const itemIds = new Int32Array(rowCount);
  const clusterIds = by || cluster ? new Int32Array(rowCount) : itemIds;
  const differs = (keys: Keys | undefined, k: number) =>
    keys !== undefined && keys.codes[rows[k]] !== keys.codes[rows[k - 1]];
  for (let k = 1, itemId = 0, clusterId = 0; k < rows.length; k++) {
    const otherItem = !item || differs(item, k);
    if (otherItem || differs(cluster, k) || differs(by, k)) itemId++;
    // One item seen in several slices is still one draw.
    if (cluster ? differs(cluster, k) : otherItem) clusterId++;
    clusterIds[rows[k]] = clusterId;
    itemIds[rows[k]] = itemId;
  }
  return { itemIds, clusterIds, rowsOf };
}
