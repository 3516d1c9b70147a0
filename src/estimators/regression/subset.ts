import { gather } from '../../numeric/arrays';
import { designAt } from './columns';
import { positivePositions, type View } from './problem';

/** The rows of a view that count, copied out so that refitting them never visits the others. */
export interface Subset {
  rows: Int32Array;
  view: View;
  weights: Float64Array;
}

export function rowsOf({ response, design, shares, instruments }: View, rows: Int32Array): View {
  return {
    response: gather(response, rows),
    design: designAt(design, rows),
    shares: shares?.map((own) => gather(own, rows)),
    instruments: instruments && designAt(instruments, rows),
  };
}

export function subsetOf(view: View, weights: Float64Array): Subset {
  const rows = positivePositions(weights);
  if (rows.length === weights.length) return { rows, view, weights };
  return { rows, view: rowsOf(view, rows), weights: gather(weights, rows) };
}
