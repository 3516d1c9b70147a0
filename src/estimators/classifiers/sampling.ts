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

/**
 * How many times less the labels are worth than their own weights say. A draw that missed the heaviest rows looks even,
 * but all the rows' weights and chances tell what such draws are worth. At least 1.
 */
export function hiddenUnevenness({ weights, propensities }: Sampling, labelled: Int32Array): number {
  const some = weights ?? propensities;
  if (!some || labelled.length === 0) return 1;
  const [counts, chances] = [weights, propensities].map((own) => own ?? some.map(() => 1));
  const squares = sum(counts.map((count, row) => count ** 2 / chances[row]));
  const expected = (labelled.length * sum(counts) ** 2) / (squares * sum(chances));
  return Math.max(1, effectiveLabels({ weights, propensities }, labelled) / expected || 1);
}
