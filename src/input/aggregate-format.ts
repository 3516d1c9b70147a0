// The table that the query of `evalbars sql` returns. docs/warehouses.md describes it.
import { DIVISIONS } from '../numeric/value-facts';

export const AGGREGATES_VERSION = 1;
/** The sums of a pair of models take a column for every product of up to three scores: 164 at this many judges. */
export const MOST_SUMMED_COLUMNS = 4;

/** The first columns. Those named by `valueHeading` follow. */
export const KEY_HEADINGS = ['evalbars_part', 'model', 'other', 'item', 'pattern', 'other_pattern', 'n'] as const;

/** The last column: how many lines the result has. 0 where the warehouse cannot count them. */
export const LINES_HEADING = 'result_lines';

/** `total` is last in the alphabet, so a result that was cut off lacks it. */
export const PARTS = ['pair', 'role', 'row', 'sums', 'tally', 'total'] as const;
export type Part = (typeof PARTS)[number];

/** What a tally holds of each column. The last are the farthest that a score is from a fraction of each kind. */
export const TALLIED = ['total', 'squares', 'least', 'most', 'smallest', ...DIVISIONS] as const;

/** The columns of the summarised table. It has either a metric or judges. */
export interface SummedRoles {
  table: string;
  model?: string;
  item?: string;
  gold?: string;
  judge: string[];
  metric?: string;
}

export function summedColumns({ metric, judge }: SummedRoles): string[] {
  return metric === undefined ? judge : [metric];
}

export function valueHeading(position: number): string {
  return `v${position + 1}`;
}

/** Every product of one to three of some columns, as their positions. */
export function productsOf(columns: number): number[][] {
  const extend = (product: number[]): number[][] =>
    Array.from({ length: columns }, (_, column) => [...product, column]).filter(
      (longer) => longer[product.length] >= (product.at(-1) ?? 0),
    );
  const singles = extend([]);
  const doubles = singles.flatMap(extend);
  return [...singles, ...doubles, ...doubles.flatMap(extend)];
}

/** Each role as text that needs no escape in any dialect's string. */
export function encodeRoles(roles: SummedRoles): string[] {
  const { judge, ...single } = roles;
  return [...Object.entries(single), ...judge.map((name, j) => [`judge${j + 1}`, name])].flatMap(([role, name]) =>
    typeof name === 'string' ? `${role}=${encodeURIComponent(name).replaceAll("'", '%27')}` : [],
  );
}

export function decodeRoles(encoded: string[]): SummedRoles {
  const found = new URLSearchParams(encoded.join('&'));
  const [table = '', model, item, gold, metric] = ['table', 'model', 'item', 'gold', 'metric'].map(
    (role) => found.get(role) ?? undefined,
  );
  const judge = Array.from({ length: MOST_SUMMED_COLUMNS }, (_, j) => found.get(`judge${j + 1}`) ?? []).flat();
  return { table, model, item, gold, judge, metric };
}
