// Rows that a model of pairs cannot tell apart, taken as one. That leaves its likelihood as it was, and its fit quicker.
import type { Folds } from '../../learners/cross-fit';
import type { Task } from '../../learners/family';
import { gather, range, sortByCode, sumRuns } from '../../numeric/arrays';
import { product } from '../../numeric/linear-algebra';

export interface Merged {
  /** One of the given rows for each merged one. */
  rows: Int32Array;
  task: Task;
  folds: Folds;
}

/** Merges the rows of a fold that agree in every key, and sorts them by the keys in turn. The task has no offsets. */
export function mergeRows({ family, response, weights }: Task, folds: Folds, ownKeys: Int32Array[]): Merged {
  const keys = [folds.of, ...ownKeys];
  const order = keys.reduceRight(
    (rows, codes) => sortByCode(rows, codes, 1 + codes.reduce((a, b) => Math.max(a, b), 0)).sorted,
    range(weights.length),
  );
  const [runs, firsts] = [new Int32Array(order.length), [] as number[]];
  for (let k = 0; k < order.length; k++) {
    if (k === 0 || keys.some((codes) => codes[order[k]] !== codes[order[k - 1]])) firsts.push(order[k]);
    runs[k] = firsts.length;
  }
  const [masses, totals] = [weights, product(weights, response)].map((own) => sumRuns(runs, gather(own, order)).values);
  const rows = Int32Array.from(firsts);
  return {
    rows,
    task: { family, weights: masses, response: totals.map((total, k) => total / masses[k] || 0) },
    folds: { count: folds.count, of: gather(folds.of, rows) },
  };
}
