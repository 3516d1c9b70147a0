// Intervals for the areas under the ROC and precision-recall curves, by the delta method.
import { gather, sumRuns } from '../../numeric/arrays';
import { addScaled, zeros, type Rows } from '../../numeric/linear-algebra';
import { clamp, dot, mean, sum } from '../../numeric/moments';
import { momentsOf, type Uncertain } from '../inference/estimate';
import { steadiedClasses } from './calibration-error';
import { correctedBy, type Evidence } from './evidence';
import { areasOf } from './metrics';
import type { Chances } from './predictions';
import { effectiveLabels } from './sampling';
import type { Ranking, View } from './view';

export type Area = 'auc' | 'auprc';

/** How far off by surprise one row of the rarest class can be: a row ranked at random is half the scale off. */
const SURPRISE = 0.5;

/** One class's area, and each row's influence on it if it is of that class and if it is not. For AUC these are DeLong's. */
function linearise(area: Area, ranking: Ranking, classes: Chances) {
  const { positive, order, ends, weights, reached } = ranking;
  const [outcomes, size] = [classes[positive], order.length];
  const value = clamp(areasOf(ranking, classes)[area], 0, 1);
  const positives = dot(weights, gather(outcomes, order));
  const share = positives / size;
  const [ifPositive, ifNegative] = zeros(2, size);
  // What a row adds to, or takes from, the precision of the positives at or below it.
  let [above, lifts, drags] = [positives, 0, 0];
  for (let block = ends.length - 1; block >= 0; block--) {
    const [from, to] = [block > 0 ? ends[block - 1] : 0, ends[block]];
    let found = 0;
    for (let k = from; k < to; k++) found += weights[k] * outcomes[order[k]];
    const [before, upTo] = [block > 0 ? reached[block - 1] : 0, reached[block]];
    const precision = clamp(above / upTo, 0, 1);
    lifts += (found * (1 - precision)) / upTo;
    drags += (found * precision) / upTo;
    const positivesAbove = above - found / 2;
    const negativesAbove = (before + upTo) / 2 - positivesAbove;
    const asPositive =
      area === 'auc' ? 1 - clamp(negativesAbove / (size - positives), 0, 1) : precision + Math.max(0, lifts);
    const asNegative =
      area === 'auc' ? (clamp(positivesAbove / positives, 0, 1) - value) / (1 - share) : -Math.max(0, drags) / share;
    for (let k = from; k < to; k++) {
      ifPositive[order[k]] = (asPositive - value) / share;
      ifNegative[order[k]] = asNegative;
    }
    above -= found;
  }
  // Each positive counts towards its own precision, which flatters a short list.
  return { positive, ifPositive, ifNegative, optimism: area === 'auc' ? 0 : Math.max(0, lifts) / positives };
}

/** The variance of the estimate if each row's class followed `chanceOf`, and the judge knew those chances. */
function varianceUnder(
  influences: Rows,
  chanceOf: (k: number, row: number) => number,
  standsFor: Float64Array,
): number {
  const size = influences[0].length;
  let total = 0;
  for (let i = 0; i < size; i++) {
    let centre = 0;
    let whole = 0;
    for (let k = 0; k < influences.length; k++) {
      centre += chanceOf(k, i) * influences[k][i];
      whole += chanceOf(k, i) * influences[k][i] ** 2;
    }
    total += centre * centre + standsFor[i] * (whole - centre * centre);
  }
  return total / size ** 2;
}

/**
 * The area of the corrected classes; with several classes, the mean of each against the rest. Every class needs a label.
 *
 * The area hangs on rare rows, such as a positive that is ranked low, which a few labels usually miss. So the variance is
 * never less than the judge itself expects over all rows, and the interval is Wilson's, which leans away from the ends.
 * `optimism` is how much too high the area of so few rows is expected to be.
 */
export function areaOf(area: Area, view: View, evidence: Evidence, textbook = false): Uncertain & { optimism: number } {
  const { labels, labelled, guesses, corrected, heldOut, sampling, standsFor } = evidence;
  const size = labels.length;
  // A few labels can correct a rare class's share to below zero, where the guesses are all that is left.
  const usable = (ranking: Ranking, classes: Chances) =>
    Number.isNaN(areasOf(ranking, classes).auc) ? guesses : classes;
  const value = clamp(mean(view.rankings.map((ranking) => areasOf(ranking, usable(ranking, corrected))[area])), 0, 1);
  const steadied = steadiedClasses(view, evidence);
  const parts = view.rankings.map((ranking) => linearise(area, ranking, usable(ranking, steadied)));
  const influences = zeros(guesses.length, size);
  for (const { positive, ifPositive, ifNegative } of parts)
    influences.forEach((own, k) => addScaled(own, k === positive ? ifPositive : ifNegative, 1 / parts.length));
  for (const own of influences) for (let i = 0; i < size; i++) own[i] *= view.weights[i];
  const classes = correctedBy(evidence, heldOut);
  const errors = new Float64Array(size);
  influences.forEach((own, k) => own.forEach((influence, i) => (errors[i] += (influence * classes[k][i]) / size)));
  const moments = momentsOf(sampling.clusters ? sumRuns(sampling.clusters, errors).values : errors);
  if (textbook) return { value, variance: moments.secondMoment, degreesOfFreedom: Infinity, optimism: 0 };

  const shares = guesses.map((own) => mean(own, view.weights));
  const clustering = Math.max(1, moments.secondMoment / dot(errors, errors) || 1);
  const expected = clustering * varianceUnder(influences, (k, i) => guesses[k][i], standsFor);
  const labelCount = effectiveLabels(sampling, labelled);
  const clusterSize = effectiveLabels({ ...sampling, clusters: undefined }, labelled) / labelCount;
  const blind = clusterSize * varianceUnder(influences, (k) => shares[k], standsFor);
  const counts = guesses.map((_, k) =>
    effectiveLabels(
      sampling,
      labelled.filter((row) => labels[row] === k),
    ),
  );
  const rarest = Math.min(...counts) * parts.length;
  // One imaginary label, or cluster of them, says nothing of its rank, since a few real ones can show no error at all.
  const found = Math.max(moments.secondMoment * (1 + 1 / rarest), expected) + blind / (labelCount + 1);
  // Scores that all tie show no spread, so their ranks are taken to be random.
  const variance = found > Number.EPSILON ? found : 1 / (12 * rarest);
  const centre = (rarest * value + 0.5) / (rarest + 1);
  // With no judge to expect those rows, average precision is held no surer than a rate among the positives.
  const mostSize =
    area === 'auprc' && labelled.length === size ? sum(parts.map(({ positive }) => counts[positive])) : Infinity;
  return {
    value,
    variance,
    optimism: clustering * mean(parts.map(({ optimism }) => optimism)),
    degreesOfFreedom: Math.max(1, labelCount - 1),
    smallSample: {
      ...moments,
      low: 0,
      high: 1,
      wilsonSize: Math.min(mostSize, (centre * (1 - centre)) / variance),
      labels: rarest,
      step: SURPRISE,
    },
  };
}
