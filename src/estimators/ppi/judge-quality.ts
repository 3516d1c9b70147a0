import { gather, sumRuns } from '../../numeric/arrays';
import { upperTail } from '../../numeric/distributions';
import { isRising } from '../../numeric/id-sets';
import { covariance, dot, mean, sum } from '../../numeric/moments';
import { spreadOf } from '../../numeric/series';
import { judgeSpread, strataOf, type Sample, type Stratum } from './sample';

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

/** How a stratum's labels should fall: each item's chance of one, their mean score, and the variance of their total. */
function expectedLabels(sample: Sample, stratum: Stratum, which: number) {
  const { judges, propensities, strata } = sample;
  const { labelled, size } = stratum;
  if (propensities) {
    const [scores, given] = [judges[which], propensities].map((values) => gather(values, stratum.positions));
    const [centre, factor] = [mean(scores, given), labelled.length / sum(given)];
    const terms = given.map((own, k) => factor * own * Math.max(0, 1 - factor * own) * (scores[k] - centre) ** 2);
    return { rateOf: (i: number) => factor * propensities[i], centre, variance: sum(terms) };
  }
  const spread = strata ? spreadOf({ values: gather(judges[which], stratum.positions) }) : judgeSpread(sample, which);
  const rate = labelled.length / size;
  return { rateOf: () => rate, centre: spread.mean, variance: labelled.length * (1 - rate) * spread.variance };
}

/**
 * The chance that labels drawn at random, or with the chances given, would sit on items whose scores from a judge are
 * this unlike the rest. Hand-picked labels, say only where the judge said fail, make it tiny.
 */
export function randomLabelsChance(samples: Sample[], which = 0): number {
  const parts = samples.map((sample) => {
    const judge = sample.judges[which];
    const errors = isRising(sample.clusters) ? undefined : new Float64Array(judge.length);
    let [shift, independent] = [0, 0];
    for (const stratum of strataOf(sample)) {
      const { rateOf, centre, variance } = expectedLabels(sample, stratum, which);
      for (const i of stratum.labelled) shift += judge[i] - centre;
      independent += variance;
      if (errors)
        for (const i of stratum.positions)
          errors[i] = ((Number.isNaN(sample.labels[i]) ? 0 : 1) - rateOf(i)) * (judge[i] - centre);
    }
    const totals = errors ? sumRuns(sample.clusters, errors).values : [];
    return { shift: independent > 0 ? shift : 0, spread: Math.sqrt(Math.max(independent, dot(totals, totals))) };
  });
  const chance = (shift: number, spread: number) => (spread > 0 ? 2 * upperTail(Math.abs(shift) / spread) : 1);
  // Models often share their labelled items, so the joint test allows for their shifts moving as one.
  const together = chance(sum(parts.map(({ shift }) => shift)), sum(parts.map(({ spread }) => spread)));
  return Math.min(together, ...parts.map(({ shift, spread }) => chance(shift, spread) * parts.length));
}
