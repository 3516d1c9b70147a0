// The distribution of the label under empirical-likelihood weights, and its quantiles.
import { distinctSorted, firstWhere } from '../../numeric/arrays';
import { criticalValue } from '../../numeric/distributions';
import { applyRows, combineRows } from '../../numeric/linear-algebra';
import { clamp, dot, effectiveSize, sum } from '../../numeric/moments';
import type { Interval } from '../inference/interval';
import type { Solution } from '../regression/problem';
import { weightedQuantile } from '../regression/ranks';
import { Epi } from './epi';
import type { Moments } from './moments';
import { projector } from './projection';
import type { Reweighting } from './reweighting';

/** The share of rows whose label is at most `value`. */
export interface Step {
  value: number;
  share: number;
  lower: number;
  upper: number;
}

const MOST_STEPS = 40;
/** Labels on which the judge knows nothing, as in the corrected mean. */
const IMAGINARY = 2;
const ROUNDING = 1e-9;

const atMost = (labels: Float64Array, value: number) => labels.map((label) => Number(label <= value));

/** Wilson's interval, for as many plain labels as would give this variance once it allows for the fit. */
function carefulBounds(share: number, variance: number, { masses, columns }: Reweighting, alpha: number) {
  const [labels, fitted, spread] = [effectiveSize(masses), columns.length, share * (1 - share)];
  const overfit = (1 + fitted / labels) * (labels / Math.max(1, labels - fitted));
  const doubt = IMAGINARY / (labels + IMAGINARY);
  const size = spread > ROUNDING ? 1 / ((overfit * variance) / spread + doubt / labels) : labels;
  const pull = criticalValue(alpha / 2, Math.max(1, labels - 1 - fitted)) ** 2 / size;
  const half = Math.sqrt(pull * spread + pull ** 2 / 4);
  return [-half, half].map((side) => (share + pull / 2 + side) / (1 + pull));
}

/** At each distinct label, or at evenly ranked ones, with pointwise intervals (Theorems 5 and S.3). */
export function distributionOf(fit: Epi, labels: Float64Array, alpha: number, published: boolean): Step[] {
  const { reweighting, shares, surplus } = fit;
  const all = distinctSorted(labels);
  const count = Math.min(all.length, MOST_STEPS);
  const spare = projector(
    surplus.map((own) => reweighting.project(own).residuals),
    reweighting.masses,
  );
  return Array.from({ length: count }, (_, k) => {
    const value = all[Math.ceil(((k + 1) * all.length) / count) - 1];
    const marks = atMost(labels, value);
    const share = clamp(dot(marks, shares), 0, 1);
    const slopes = spare(marks).coefficients.subarray(1);
    const pulls = combineRows([1, ...slopes.map((slope) => -slope)], [marks, ...surplus]);
    const [[variance]] = reweighting.errors([pulls]).covariance;
    const half = criticalValue(alpha / 2) * Math.sqrt(variance);
    const [lower, upper] = published
      ? [share - half, share + half]
      : carefulBounds(share, variance, reweighting, alpha);
    return { value, share, lower: clamp(lower, 0, 1), upper: clamp(upper, 0, 1) };
  });
}

function meanOf(values: Float64Array): Moments {
  return {
    scores: ([theta]) => [values.map((value) => theta - value)],
    slopes: (_, weights) => [Float64Array.of(sum(weights))],
    fit: (weights) => applyRows([values], weights),
  };
}

/** The interval holds each value at or below which a share of `level` could lie, by the likelihood-ratio test. */
export function quantileOf(reweighting: Reweighting, labels: Float64Array, level: number, alpha: number): Solution {
  const values = distinctSorted(labels);
  const last = values.length - 1;
  const value = weightedQuantile(labels, reweighting.shares, level);
  const place = values.indexOf(value);
  const fitAt = (k: number) => new Epi(reweighting, meanOf(atMost(labels, values[k])));
  const size = effectiveSize(reweighting.masses);
  const bounds = (rate: number): Interval[] => {
    const isRejected = (k: number) => fitAt(k).testOne(0, level).pValue < rate;
    const low = firstWhere(place, (k) => !isRejected(k));
    const high = place + firstWhere(last - place, (k) => isRejected(place + k));
    // Past the extreme labels the likelihood is zero, however few they are, so the binomial chance decides.
    return [
      {
        lower: low === 0 && (1 - level) ** size > rate / 2 ? null : values[low],
        upper: high === last && level ** size > rate / 2 ? null : values[high],
      },
    ];
  };
  const [{ lower, upper }] = bounds(alpha);
  const error = ((upper ?? values[last]) - (lower ?? values[0])) / (2 * criticalValue(alpha / 2));
  const { influence, covariance } = fitAt(Math.min(place, last - 1));
  const stretch = covariance[0][0] > 0 ? -error / Math.sqrt(covariance[0][0]) : 0;
  return {
    values: Float64Array.of(value),
    covariance: [Float64Array.of(error ** 2)],
    influence: [influence[0].map((own) => stretch * own)],
    bounds,
    tuned: reweighting.columns.length,
  };
}
