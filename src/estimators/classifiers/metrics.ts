// Each metric is linear in any one row's class, apart from a ratio or an absolute value at the end. So the same code
// takes known classes, drawn ones, chances, and chances that labels have corrected to beyond 0 or 1.
import { zeros } from '../../numeric/linear-algebra';
import { mean, sum } from '../../numeric/moments';
import type { Random } from '../../numeric/random';
import { drawClasses, type Chances } from './predictions';
import type { Ranking, View } from './view';

export const METRICS = ['accuracy', 'ece', 'auc', 'auprc'] as const;
export type MetricName = (typeof METRICS)[number];
/** NaN where a metric has no meaning, as the AUC of rows that are all of one class. */
export type Metrics = Record<MetricName, number>;

/** For each bin, what its rows add to the mean of the outcome less the confidence. */
export function binGaps({ bins, claimed, confidence, weights }: View, classes: Chances): number[] {
  return bins.map((rows) => {
    let gap = 0;
    for (let k = 0; k < rows.length; k++) {
      const row = rows[k];
      gap += weights[row] * (classes[claimed[row]][row] - confidence[row]);
    }
    return gap / claimed.length;
  });
}

/** The area under the ROC curve, with ties as half, and the average precision. No row is paired with itself. */
export function areasOf(
  { positive, order, ends, weights, reached }: Ranking,
  classes: Chances,
): { auc: number; auprc: number } {
  const outcomes = classes[positive];
  let [above, ordered, precisions, selfPairs] = [0, 0, 0, 0];
  for (let block = 0, from = 0; block < ends.length; from = ends[block++]) {
    let found = 0;
    let own = 0;
    for (let k = from; k < ends[block]; k++) {
      const outcome = outcomes[order[k]];
      found += weights[k] * outcome;
      own += weights[k] * weights[k] * outcome * (1 - outcome);
    }
    ordered += (reached[block] - (block > 0 ? reached[block - 1] : 0) - found) * (above + found / 2) - own / 2;
    above += found;
    precisions += (found * above + own) / reached[block];
    selfPairs += own;
  }
  const whole = reached[ends.length - 1];
  const pairs = above * (whole - above) - selfPairs;
  const hasBoth = above > 0 && above < whole && pairs > 1e-9;
  return hasBoth ? { auc: ordered / pairs, auprc: precisions / above } : { auc: NaN, auprc: NaN };
}

/** Exact for known classes. For chances these are the expected metrics, which need no draws. */
export function metricsOf(view: View, classes: Chances): Metrics {
  const { predicted, rankings, weights } = view;
  let right = 0;
  for (let i = 0; i < predicted.length; i++) right += weights[i] * classes[predicted[i]][i];
  const areas = rankings.map((ranking) => areasOf(ranking, classes));
  return {
    accuracy: right / predicted.length,
    ece: sum(binGaps(view, classes).map(Math.abs)),
    auc: mean(areas.map(({ auc }) => auc)),
    auprc: mean(areas.map(({ auprc }) => auprc)),
  };
}

/** The mean of each metric over draws of every row's class. A draw in which it has no meaning does not count. */
export function sampledMetrics(
  view: View,
  chances: Chances,
  { draws, random, advance }: { draws: number; random: Random; advance(fraction: number): void },
): Metrics {
  const drawn = zeros(chances.length, view.predicted.length);
  const all = Array.from({ length: draws }, (_, draw) => {
    advance(draw / draws);
    return metricsOf(
      view,
      drawClasses(chances, () => random.uniform(), drawn),
    );
  });
  const average = (metric: MetricName) => mean(all.map((own) => own[metric]).filter(Number.isFinite));
  return { accuracy: average('accuracy'), ece: average('ece'), auc: average('auc'), auprc: average('auprc') };
}
