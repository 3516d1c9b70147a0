import { clamp } from '../../numeric/moments';
import { momentsOf, type Estimate, type Uncertain } from '../inference/estimate';
import { momentsOfInfluence } from '../inference/influence-sums';
import { clusterErrors, meanErrors, splitMean } from './mean-errors';
import {
  countLabels,
  labelledPart,
  linearPrediction,
  sizeOf,
  type Prediction,
  type Sample,
  type Scale,
} from './sample';

/**
 * The mean prediction over all items, plus the mean amount by which the labels differ from it (PPI++, by Angelopoulos,
 * Duchi and Zrnic; within strata it is StratPPI, by Fisch and others). With no prediction it is the labels' own mean.
 *
 * A few labels that all agree with the judge show no variance, and the published interval collapses. So the variance
 * counts a few imaginary labels on which the judge knows nothing. docs/methods.md gives the formulas.
 */
export function correctedMean(whole: Sample, scale: Scale, prediction?: Prediction): Estimate {
  const sample = !prediction && !whole.strata ? labelledPart(whole) : whole;
  const { low, high, reachesEnds } = scale;
  const parts = meanErrors(sample, prediction);
  const { count, labels, items, itemSquares, unlabelledShare } = parts;
  const value = clamp(parts.value, low, high);
  const smoothing = (sample.smoothing ?? 1) * parts.smoothing;
  const step = scale.step * smoothing;
  const fitted = prediction?.fitted ?? 0;
  // Heavy clusters have been inflated already, so their unevenness may not take away the last degrees of freedom too.
  const labelFreedom = Math.max(1, labels - 1 - fitted, Math.min(3, count - 1 - fitted));

  const imaginary = reachesEnds ? Math.max(0.5, (2 * step) / (high - low)) : 1;
  const doubt = imaginary / (labels + imaginary);
  const explained = unlabelledShare ** 2 * items * itemSquares;
  const unexplained = reachesEnds
    ? (high - low) ** 2 / 4 + (1 - doubt) * (value - (low + high) / 2) ** 2
    : 2 * explained;
  const allowance = (doubt * unexplained) / labels;

  // Residuals from a fit are too small, and the fit's own error adds as much again. Wilson's interval needs no n - 1.
  const overfit = (Math.max(1, count - 1) / Math.max(1, count - 1 - fitted)) * (1 + fitted / count);
  const labelFactor = Math.sqrt(overfit * (reachesEnds ? 1 - doubt : count / Math.max(1, count - 1)));
  const influence = parts.influence(labelFactor);
  const moments = momentsOfInfluence(influence);
  const total = count > 1 ? moments.secondMoment + allowance : NaN;

  // Satterthwaite's rule: only the labels' own part of the variance is poorly known.
  const itemPart = clamp((unlabelledShare * itemSquares) / total, 0, 1) || 0;
  const itemFreedom = Math.max(labelFreedom, items - 1);
  const pooledFreedom =
    1 / ((1 - itemPart - (allowance / total || 0)) ** 2 / labelFreedom + itemPart ** 2 / itemFreedom);
  const centre = (1 - doubt) * parts.labelMean + (doubt * (low + high)) / 2;
  return {
    value,
    variance: total,
    degreesOfFreedom: Math.min(pooledFreedom, itemFreedom),
    influence,
    allowance,
    smallSample: {
      // Not spread, which is slow enough to show in a plan's thousands of runs.
      secondMoment: moments.secondMoment,
      thirdMoment: moments.thirdMoment,
      low,
      high,
      wilsonSize: reachesEnds ? ((centre - low) * (high - centre)) / total : undefined,
      labels,
      step,
      leap: (scale.leap ?? 0) * smoothing,
    },
  };
}

/** The first judge, taken in full. PPI adds its mean over the unlabelled items, where the corrected mean takes all. */
export function fullLean(sample: Sample): Prediction {
  const unlabelledShare = 1 - countLabels(sample) / sizeOf(sample);
  const stretch = sample.propensities || sample.strata ? 1 : 1 / unlabelledShare;
  return linearPrediction(
    sample,
    sample.judges.map((_, j) => (j === 0 ? stretch : 0)),
    0,
  );
}

/** The same mean, as a forecast of what these very items would give if all were labelled. */
export function censusMean(sample: Sample, scale: Scale, prediction: Prediction): Uncertain {
  const { value, influence, allowance, degreesOfFreedom, smallSample } = correctedMean(sample, scale, prediction);
  const { labelErrors, labelShares, shares, unlabelledShare } = splitMean(sample, prediction.values);
  const errors = clusterErrors(sample.clusters, labelErrors, labelShares);
  const factor = Math.sqrt((unlabelledShare * errors.count) / Math.max(1, errors.count - 1 - prediction.fitted));
  const moments = momentsOf(errors.values.map((error) => factor * error));
  const known = shares.reduce((total, share, i) => (labelShares[i] > 0 ? total + share * sample.labels[i] : total), 0);
  const [low, high] = [scale.low, scale.high].map((end) => known + unlabelledShare * end);
  return {
    value: clamp(value, low, high),
    variance: influence.ids.length > 1 ? moments.secondMoment + unlabelledShare * allowance : NaN,
    degreesOfFreedom: Math.min(degreesOfFreedom, Math.max(1, errors.size - 1)),
    smallSample: smallSample && {
      ...moments,
      low,
      high,
      labels: errors.size,
      step: unlabelledShare * smallSample.step,
      leap: unlabelledShare * (smallSample.leap ?? 0),
    },
  };
}
