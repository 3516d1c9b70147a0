// Most controls, such as the confidence, the baseline or the tab, leave the means as they were. A long table's are kept.
import type { Estimate } from '../../estimators/inference/estimate';
import { correctedMean } from '../../estimators/ppi/corrected-mean';
import { isPlain, type Prediction, type Sample, type Scale } from '../../estimators/ppi/sample';
import { FEWEST_REMEMBERED } from '../../numeric/remembered';

/** The last mean of each array of labels, for as long as the table that holds the array is. */
const kept = new WeakMap<Float64Array, { inputs: unknown[]; estimate: Estimate }>();

export function keptMean(sample: Sample, scale: Scale, prediction?: Prediction): Estimate {
  const { labels, clusters, judges, smoothing, bulk } = sample;
  // With judges and no prediction, it is the mean of the few labels alone, which is quick.
  const isCostly = labels.length >= FEWEST_REMEMBERED && (prediction ? prediction.slopes : judges.length === 0);
  if (!isCostly || bulk || !isPlain(sample)) return correctedMean(sample, scale, prediction);
  const inputs = [JSON.stringify([scale, smoothing, prediction?.slopes, prediction?.fitted]), clusters, ...judges];
  const last = kept.get(labels);
  if (last?.inputs.every((input, k) => input === inputs[k])) return last.estimate;
  const estimate = correctedMean(sample, scale, prediction);
  kept.set(labels, { inputs, estimate });
  return estimate;
}
