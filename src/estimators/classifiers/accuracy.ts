import { range } from '../../numeric/arrays';
import type { Estimate } from '../inference/estimate';
import { correctedMean } from '../ppi/corrected-mean';
import { poolJudges } from '../ppi/pooled-judge';
import { PASS_FAIL, type Sample } from '../ppi/sample';
import { textbookMean } from '../ppi/textbook-mean';
import type { Evidence } from './evidence';
import type { Chances } from './predictions';
import type { View } from './view';

/** The estimate as so many times fewer labels would give it. */
function diluted(estimate: Estimate, times: number): Estimate {
  const { variance, allowance, influence, smallSample } = estimate;
  if (times === 1 || !smallSample) return estimate;
  const { secondMoment, thirdMoment, wilsonSize, labels } = smallSample;
  return {
    ...estimate,
    variance: times * variance,
    allowance: times * allowance,
    influence: { ...influence, values: influence.values.map((error) => Math.sqrt(times) * error) },
    smallSample: {
      ...smallSample,
      secondMoment: times * secondMoment,
      thirdMoment: times ** 1.5 * thirdMoment,
      wilsonSize: wilsonSize && wilsonSize / times,
      labels: labels / times,
    },
  };
}

/**
 * Accuracy is a pass rate, and the judge's score is the chance that it gives to the predicted class. Each classifier
 * fits its own slope: they share their labels, so a pooled slope would pass the same few off as many.
 */
export function accuracyOf(
  { predicted }: View,
  { labels, sampling }: Evidence,
  judge?: Chances,
  textbook = false,
  unevenness = 1,
): Estimate {
  const ids = range(labels.length);
  const sample: Sample = {
    ...sampling,
    items: ids,
    clusters: sampling.clusters ?? ids,
    labels: labels.map((label, i) => (Number.isNaN(label) ? NaN : Number(label === predicted[i]))),
    judges: judge ? [labels.map((_, i) => judge[predicted[i]][i])] : [],
  };
  if (textbook) return textbookMean(sample, judge ? 'tuned' : 0);
  return diluted(correctedMean(sample, PASS_FAIL, judge && poolJudges([sample])[0]), unevenness);
}
