// A corrected mean's two sources of error: which items were drawn, and which of them were labelled.
import { gather, sumRuns } from '../../numeric/arrays';
import { addScaled } from '../../numeric/linear-algebra';
import { dot, effectiveSize, mean, sum } from '../../numeric/moments';
import { lengthOf, meanOf, standardised } from '../../numeric/series';
import type { Influence } from '../inference/estimate';
import {
  isPlain,
  labelledPositions,
  labelSeries,
  predictionAt,
  predictionErrors,
  sizeOf,
  strataOf,
  type Prediction,
  type Sample,
} from './sample';

export interface MeanErrors {
  value: number;
  labelMean: number;
  unlabelledShare: number;
  /** The independent units that have a label. */
  count: number;
  /** The effective numbers of labelled units, and of all. */
  labels: number;
  items: number;
  /** The sum of the squared errors from which items were drawn. */
  itemSquares: number;
  /** How much averaging within clusters has smoothed the labels: 1 when clusters pass or fail as one. */
  smoothing: number;
  /** Both errors, with the labels' own times a factor. It can be asked for once. */
  influence(labelFactor: number): Influence;
}

/** The two errors, item by item. */
interface Parts {
  value: number;
  /** Each item's part of the whole, and of the labelled items (0 if it has no label). */
  shares: Float64Array;
  labelShares: Float64Array;
  /** Error from which items were drawn, and from which of them were labelled. */
  predictionErrors: Float64Array;
  labelErrors: Float64Array;
  labelMean: number;
  unlabelledShare: number;
}

export function splitMean(sample: Sample, predictions: Float64Array | undefined): Parts {
  const { labels, weights } = sample;
  const size = labels.length;
  const wholeWeight = weights ? sum(weights) : size;
  const shares = weights ? weights.map((weight) => weight / wholeWeight) : new Float64Array(size).fill(1 / size);
  const labelShares = new Float64Array(size);
  const labelErrors = new Float64Array(size);
  const corrected = predictions ? predictions.slice() : new Float64Array(size);
  const strata = strataOf(sample);
  const labelCount = sum(strata.map(({ labelled }) => labelled.length));
  let unlabelledShare = 1;
  const means = strata.map(({ positions, labelled, share, labelShares: within }) => {
    const residuals = gather(labels, labelled);
    const labelMean = mean(residuals, within);
    labelled.forEach((position, k) => (residuals[k] -= corrected[position]));
    const correction = mean(residuals, within);
    for (let k = 0; k < positions.length; k++) corrected[positions[k]] += correction;
    // Each stratum's own mean uses up a label; the one that any mean uses up is counted by the caller.
    const inflation = labelled.length > 1 ? Math.sqrt((1 - 1 / labelCount) / (1 - 1 / labelled.length)) : 1;
    labelled.forEach((position, k) => {
      unlabelledShare -= shares[position];
      labelShares[position] = share * within[k];
      labelErrors[position] = share * within[k] * (residuals[k] - correction) * inflation;
    });
    return labelMean;
  });
  const value = mean(corrected, weights);
  if (sample.fixedShares) {
    for (const { positions } of strata) {
      const offset = value - mean(gather(corrected, positions), gather(shares, positions));
      for (const position of positions) corrected[position] += offset;
    }
  }
  for (let i = 0; i < size; i++) corrected[i] = shares[i] * (corrected[i] - value);
  const labelMean = mean(
    means,
    strata.map(({ share }) => share),
  );
  return { value, shares, labelShares, predictionErrors: corrected, labelErrors, labelMean, unlabelledShare };
}

/**
 * Totals errors by cluster. A heavy cluster pulls the mean towards itself and so hides its own error: this gives back
 * what it hides beyond an average cluster, as leaving it out would.
 */
export function clusterErrors(clusters: Int32Array, errors: Float64Array, itemShares: Float64Array) {
  const shares = sumRuns(clusters, itemShares).values;
  const totals = sumRuns(clusters, errors);
  let count = 0;
  for (let c = 0; c < shares.length; c++) if (shares[c] > 0) count++;
  if (count > 1) {
    for (let c = 0; c < shares.length; c++) totals.values[c] *= (1 - 1 / count) / Math.max(1 - shares[c], 1e-9);
  }
  return { ...totals, count, size: effectiveSize(shares) };
}

function clusterSmoothing(sample: Sample, { labelShares, labelMean }: Parts): number {
  const deviations = labelShares.map((share, i) => (share > 0 ? share * (sample.labels[i] - labelMean) : 0));
  const totals = sumRuns(sample.clusters, deviations).values;
  const shares = sumRuns(sample.clusters, labelShares).values;
  const spread = (values: Float64Array, masses: Float64Array) =>
    masses.reduce((total, mass, i) => (mass > 0 ? total + values[i] ** 2 / mass : total), 0);
  const withinItems = spread(deviations, labelShares);
  return withinItems > 0 ? spread(totals, shares) / withinItems : 1;
}

function designedErrors(sample: Sample, prediction?: Prediction): MeanErrors {
  const parts = splitMean(sample, prediction?.values);
  const fromLabels = clusterErrors(sample.clusters, parts.labelErrors, parts.labelShares);
  const fromItems = clusterErrors(sample.clusters, parts.predictionErrors, parts.shares);
  const { ids, values } = fromLabels;
  return {
    value: parts.value,
    labelMean: parts.labelMean,
    unlabelledShare: parts.unlabelledShare,
    count: fromLabels.count,
    labels: fromLabels.size,
    items: fromItems.size,
    itemSquares: dot(fromItems.values, fromItems.values),
    smoothing: ids.length < sample.labels.length ? clusterSmoothing(sample, parts) : 1,
    influence(labelFactor) {
      for (let c = 0; c < values.length; c++) values[c] = labelFactor * values[c] + fromItems.values[c];
      return { ids, values };
    },
  };
}

/** The same where every item counts alike and has a label. */
function labelledErrors(sample: Sample): MeanErrors {
  const labels = labelSeries(sample);
  const [value, count] = [meanOf(labels), lengthOf(labels)];
  return {
    value,
    labelMean: value,
    unlabelledShare: 0,
    count,
    labels: count,
    items: count,
    itemSquares: 0,
    smoothing: 1,
    influence: (labelFactor) => ({ ids: sample.clusters, ...standardised(labels, value, labelFactor / count) }),
  };
}

/** The same where every item counts alike, which takes one array in place of six. */
function predictedErrors(sample: Sample, prediction: Prediction): MeanErrors {
  const labelled = labelledPositions(sample);
  const [count, size] = [labelled.length, sizeOf(sample)];
  const residuals = gather(sample.labels, labelled);
  const labelMean = mean(residuals);
  addScaled(residuals, predictionAt(sample, prediction, labelled), -1);
  const correction = mean(residuals);
  const { centre, errors, squares } = predictionErrors(sample, prediction);
  return {
    value: centre + correction,
    labelMean,
    unlabelledShare: 1 - count / size,
    count,
    labels: count,
    items: size,
    itemSquares: squares,
    smoothing: 1,
    influence(labelFactor) {
      for (let k = 0; k < count; k++) errors.values[labelled[k]] += (labelFactor * (residuals[k] - correction)) / count;
      return { ids: sample.clusters, ...errors };
    },
  };
}

/** With no prediction and no strata, every item must have a label. */
export function meanErrors(sample: Sample, prediction?: Prediction): MeanErrors {
  if (!isPlain(sample)) return designedErrors(sample, prediction);
  return prediction ? predictedErrors(sample, prediction) : labelledErrors(sample);
}
