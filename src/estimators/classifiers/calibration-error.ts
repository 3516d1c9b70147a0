import { criticalValue } from '../../numeric/distributions';
import { clamp, dot, sum } from '../../numeric/moments';
import type { Interval } from '../inference/interval';
import { correctedBy, type Evidence } from './evidence';
import { binGaps } from './metrics';
import type { Chances } from './predictions';
import { effectiveLabels, type Sampling } from './sampling';
import type { View } from './view';

/** The mean and the standard deviation of a standard normal's absolute value. */
const FOLDED = { mean: Math.sqrt(2 / Math.PI), spread: Math.sqrt(1 - 2 / Math.PI) };

/**
 * The variance of each bin's gap, given each row's error. `shared` is the most that clusters which span several bins
 * can add to the variance of the gaps' sum, whatever their signs.
 */
function binVariances({ bins, weights }: View, { clusters }: Sampling, error: (row: number) => number) {
  const variances = bins.map(() => 0);
  const binOf = new Int32Array(weights.length);
  bins.forEach((rows, bin) => rows.forEach((row) => (binOf[row] = bin)));
  const [open, covariances] = [new Map<number, number>(), new Map<number, number>()];
  binOf.forEach((bin, row) => {
    const own = (weights[row] * error(row)) / weights.length;
    if (!clusters) return void (variances[bin] += own * own);
    open.set(bin, (open.get(bin) ?? 0) + own);
    if (clusters[row + 1] === clusters[row]) return;
    for (const [first, total] of open) {
      variances[first] += total * total;
      for (const [second, other] of open) {
        const pair = first * bins.length + second;
        if (first < second) covariances.set(pair, (covariances.get(pair) ?? 0) + total * other);
      }
    }
    open.clear();
  });
  return { variances, shared: 2 * sum([...covariances.values()].map(Math.abs)) };
}

/**
 * The guesses, moved towards the corrected classes as far as the bins' corrections stand out from their noise (James and
 * Stein's rule). Noise in a bin would otherwise count as miscalibration, whichever way it fell.
 */
export function steadiedClasses(view: View, evidence: Evidence): Chances {
  const { guesses, corrected, labels, labelled, sampling } = evidence;
  const guessed = binGaps(view, guesses);
  const corrections = binGaps(view, corrected).map((gap, bin) => gap - guessed[bin]);
  const surprise = (row: number) => corrected[view.claimed[row]][row] - guesses[view.claimed[row]][row];
  const noise = sum(binVariances(view, sampling, surprise).variances) * (1 - labelled.length / labels.length);
  const trust = Math.max(0, 1 - noise / dot(corrections, corrections)) || 0;
  return guesses.map((own, k) => own.map((guess, i) => guess + trust * (corrected[k][i] - guess)));
}

/**
 * The binned calibration error, and bounds that err on the wide side. It is a sum of absolute gaps, so it has no unbiased
 * estimate and no normal interval. But the sum of the estimated gaps, each taken with its true sign, is an unbiased mean
 * that the estimate is never below, which gives the upper bound. And the estimate is never above the truth by more than
 * the sum of the bins' absolute errors, which gives the lower one.
 */
export function calibrationError(view: View, evidence: Evidence, alpha: number): Interval & { value: number } {
  const errorOf = (classes: Chances) => sum(binGaps(view, classes).map(Math.abs));
  const labels = effectiveLabels(evidence.sampling, evidence.labelled);
  const classes = correctedBy(evidence, evidence.heldOut);
  const { variances, shared } = binVariances(
    view,
    evidence.sampling,
    (row) => classes[view.claimed[row]][row] - view.confidence[row],
  );
  // One imaginary label that is wholly off, since a few real ones may all agree with a confident classifier.
  const spread = Math.sqrt(sum(variances) + shared + 1 / labels ** 2);
  const reach = criticalValue(alpha / 2, Math.max(1, labels - 1)) * spread;
  const unseen = 1 - alpha ** (1 / labels);
  const raw = errorOf(evidence.corrected);
  const value = Math.min(1, errorOf(steadiedClasses(view, evidence)));
  return {
    value,
    lower: clamp(raw - FOLDED.mean * sum(variances.map(Math.sqrt)) - FOLDED.spread * reach, 0, value),
    upper: clamp(raw + Math.max(reach, unseen), value, 1),
  };
}
