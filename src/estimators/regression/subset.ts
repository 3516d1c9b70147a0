import { pickRows } from '../../learners/design';
import { gather, positionsWhere } from '../../numeric/arrays';
import type { View } from './problem';

/** The rows of a view that count, copied out so that refitting them never visits the others. */
export interface Subset {
  rows: Int32Array;
  view: View;
  weights: Float64Array;
}

export function rowsOf({ response, design, shares, instruments }: View, rows: Int32Array): View {
  return {
    response: gather(response, rows),
    design: pickRows(design, rows),
    shares: shares?.map((own) => gather(own, rows)),
    instruments: instruments && pickRows(instruments, rows),
  };
}

export function subsetOf(view: View, weights: Float64Array): Subset {
  const rows = positionsWhere(weights.length, (row) => weights[row] > 0);
  return { rows, view: rows.length < weights.length ? rowsOf(view, rows) : view, weights: gather(weights, rows) };
}
