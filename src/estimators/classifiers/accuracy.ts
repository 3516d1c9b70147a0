import { range } from '../../numeric/arrays';
import type { Estimate } from '../inference/estimate';
import { correctedMean } from '../ppi/corrected-mean';
import { poolJudges } from '../ppi/pooled-judge';
import { PASS_FAIL, type Sample } from '../ppi/sample';
import { textbookMean } from '../ppi/textbook-mean';
import type { Evidence } from './evidence';
import type { Chances } from './predictions';
import type { View } from './view';

/**
 * Accuracy is a pass rate, and the judge's score is the chance that it gives to the predicted class. Each classifier
 * fits its own slope: they share their labels, so a pooled slope would pass the same few off as many.
 */
export function accuracyOf(
  { predicted }: View,
  { labels, sampling }: Evidence,
  judge?: Chances,
  textbook = false,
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
  return correctedMean(sample, PASS_FAIL, judge && poolJudges([sample])[0]);
}
