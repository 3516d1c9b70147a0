// How the rows and their labels were drawn. With nothing given, rows are independent and all count the same.
import { gather, range, sumRuns } from '../../numeric/arrays';
import { effectiveSize, sum } from '../../numeric/moments';
import type { Sample } from '../ppi/sample';

export type Sampling = Partial<Pick<Sample, 'weights' | 'propensities' | 'clusters'>>;

export function samplingAt({ weights, propensities, clusters }: Sampling, rows: Int32Array): Sampling {
  return {
    weights: weights && gather(weights, rows),
    propensities: propensities && gather(propensities, rows),
    clusters: clusters && gather(clusters, rows),
  };
}

/** The labelled rows as a sample of their own, in which each counts for all that it stands for. */
export function labelledSampling(sampling: Sampling, labelled: Int32Array): Sampling {
  const { weights, propensities, clusters } = samplingAt(sampling, labelled);
  return { clusters, weights: propensities?.map((chance, i) => (weights?.[i] ?? 1) / chance) ?? weights };
}

/** How many rows each one's label stands for, or would if it had one. The labels then stand for all the weight. */
export function standingOf({ weights, propensities }: Sampling, labelled: Int32Array, size: number): Float64Array {
  const inverse = propensities?.map((chance) => 1 / chance) ?? new Float64Array(size).fill(1);
  const covered = labelled.reduce((total, row) => total + (weights?.[row] ?? 1) * inverse[row], 0);
  const whole = weights ? sum(weights) : size;
  return inverse.map((rows) => (rows * whole) / covered);
}

/** How many independent, equally weighted labels those of some ascending rows are worth at least. */
export function effectiveLabels(sampling: Sampling, rows: Int32Array): number {
  const { weights, clusters } = labelledSampling(sampling, rows);
  if (rows.length === 0 || (!weights && !clusters)) return rows.length;
  return effectiveSize(
    sumRuns(clusters ?? range(rows.length), weights ?? new Float64Array(rows.length).fill(1)).values,
  );
}
