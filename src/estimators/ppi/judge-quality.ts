import { gather, sumRuns } from '../../numeric/arrays';
import { upperTail } from '../../numeric/distributions';
import { covariance, dot, mean, sum, variance } from '../../numeric/moments';
import { strataOf, type Sample } from './sample';

/** Labels, and a judge's scores for the same items. */
export interface Paired {
  labels: Float64Array;
  scores: Float64Array;
}

/** The share of items on which the judge's score rounds to the label. */
export function agreement(groups: Paired[], step: number): number {
  const agreed = groups.map(
    ({ labels, scores }) => labels.filter((label, i) => Math.abs(label - scores[i]) < step / 2).length,
  );
  return sum(agreed) / sum(groups.map(({ labels }) => labels.length));
}

/** The correlation within groups, which is the one that narrows intervals. Null if either side never varies. */
export function withinCorrelation(groups: Paired[]): number | null {
  const total = (first: keyof Paired, second: keyof Paired) =>
    sum(groups.map((group) => group.labels.length * covariance(group[first], group[second])));
  const correlation = total('labels', 'scores') / Math.sqrt(total('labels', 'labels') * total('scores', 'scores'));
  return Number.isFinite(correlation) ? correlation : null;
}

/**
 * The chance that randomly drawn labels would sit on items whose first judge's scores are this unlike the rest.
 * Hand-picked labels, say only where the judge said fail, make it tiny.
 */
export function randomLabelsChance(samples: Sample[]): number {
  const parts = samples.map((sample) => {
    const errors = new Float64Array(sample.labels.length);
    let independent = 0;
    for (const { positions, labelled } of strataOf(sample)) {
      const scores = sample.strata ? gather(sample.judges[0], positions) : sample.judges[0];
      const [centre, rate] = [mean(scores), labelled.length / positions.length];
      for (const i of positions)
        errors[i] = ((Number.isNaN(sample.labels[i]) ? 0 : 1) - rate) * (sample.judges[0][i] - centre);
      independent += labelled.length * (1 - rate) * variance(scores);
    }
    const totals = sumRuns(sample.clusters, errors).values;
    const clustered = totals.length < errors.length ? dot(totals, totals) : 0;
    return { shift: sum(errors), spread: Math.sqrt(Math.max(independent, clustered)) };
  });
  const chance = (shift: number, spread: number) => (spread > 0 ? 2 * upperTail(Math.abs(shift) / spread) : 1);
  // Models often share their labelled items, so the joint test allows for their shifts moving as one.
  const together = chance(sum(parts.map(({ shift }) => shift)), sum(parts.map(({ spread }) => spread)));
  return Math.min(together, ...parts.map(({ shift, spread }) => chance(shift, spread) * parts.length));
}
