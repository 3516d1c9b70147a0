import { gather, positionsWhere, sumRuns } from '../../numeric/arrays';
import { invertCovariance } from '../../numeric/linear-algebra';
import { clamp, covariance, dot, mean, sum } from '../../numeric/moments';
import { isRising } from '../../numeric/id-sets';
import { covarianceOf, dotOf, meanOf, rescaled, type Series } from '../../numeric/series';
import type { Estimate } from '../inference/estimate';
import {
  judgeSeries,
  labelledPositions,
  labelSeries,
  labelsInBulk,
  linearPrediction,
  predictedSeries,
  strataOf,
  type Sample,
  type Stratum,
} from './sample';

/** How far to lean on the judge: not at all, fully (PPI), or as far as the labels support (PPI++). */
export type Lean = 0 | 1 | 'tuned';

/** Equation 8 of PPI++. ppi_py handles one judge and clips; glide handles several, or strata, and does not. */
function tunedWeights(sample: Sample, { positions, labelled, size: all }: Stratum, asPpiPy: boolean): number[] {
  const { labels, judges } = sample;
  const n = labelled.length;
  const scores = judges.map((column, j) => ({ ...judgeSeries(sample, j), values: gather(column, positions) }));
  const inverse = invertCovariance(scores.map((a) => scores.map((b) => (covarianceOf(a, b) * all) / (all - 1))));
  const divisor = asPpiPy ? n : Math.max(1, n - 1);
  const moments = judges.map(
    (column) => (covariance(gather(labels, labelled), gather(column, labelled)) * n) / divisor,
  );
  const weights = inverse.map((row) => (dot(row, moments) * (all - n)) / all);
  return asPpiPy ? [clamp(weights[0], 0, 1)] : weights;
}

function countClusters(sample: Sample, positions: Int32Array): number {
  return sumRuns(gather(sample.clusters, positions), new Float64Array(positions.length)).ids.length;
}

/** With known chances of labelling: the mean over all rows of λf + labelled × (y − λf) / chance, as in glide. */
function inverseProbabilityMean(sample: Sample, propensities: Float64Array, lean: Lean) {
  const { weights } = sample;
  const judge = sample.judges.at(0) ?? new Float64Array(propensities.length);
  const scaledLabels = sample.labels.map((label, i) => (Number.isNaN(label) ? 0 : label / propensities[i]));
  const control = judge.map((score, i) => score * ((Number.isNaN(sample.labels[i]) ? 0 : 1 / propensities[i]) - 1));
  const lambda = lean === 'tuned' ? covariance(scaledLabels, control) / covariance(control, control) || 0 : lean;
  const terms = scaledLabels.map((label, i) => label - lambda * control[i]);
  const value = mean(terms, weights);
  const whole = weights ? sum(weights) : terms.length;
  const inflation = Math.sqrt(terms.length / (terms.length - 1));
  return { value, errors: terms.map((term, i) => ((weights ? weights[i] : 1) / whole) * (term - value) * inflation) };
}

function twoSampleMean(sample: Sample, lean: Lean, clustered: boolean) {
  const { labels, judges, weights } = sample;
  const asPpiPy = !sample.strata && (lean !== 'tuned' || judges.length === 1);
  const errors = new Float64Array(labels.length);
  let value = 0;
  let fewestClusters = Infinity;
  let restErrors: Series['rest'];
  for (const stratum of strataOf(sample)) {
    const { positions, labelled, share } = stratum;
    const unlabelled = gather(
      positions,
      positionsWhere(positions.length, (i) => Number.isNaN(labels[positions[i]])),
    );
    const addPart = (part: Int32Array, series: Series) => {
      const { values: terms, rest } = series;
      const masses = weights ? gather(weights, part) : new Float64Array(part.length).fill(1);
      const more = rest?.bulk.count ?? 0;
      const centre = weights ? mean(terms, masses) : meanOf(series);
      const [whole, count] = [sum(masses) + more, countClusters(sample, part) + more];
      const inflation = (clustered || !asPpiPy) && count > 1 ? Math.sqrt(count / (count - 1)) : 1;
      part.forEach((position, k) => (errors[position] = (share * masses[k] * (terms[k] - centre) * inflation) / whole));
      if (rest) restErrors = { bulk: rest.bulk, form: rescaled(rest.form, centre, inflation / whole) };
      value += share * centre;
      fewestClusters = Math.min(fewestClusters, count);
    };
    if (lean === 0 || labelled.length === stratum.size) {
      addPart(labelled, {
        values: gather(labels, labelled),
        rest: labelsInBulk(sample.bulk) > 0 ? labelSeries(sample).rest : undefined,
      });
      continue;
    }
    const slopes = lean === 1 ? judges.map((_, j) => Number(j === 0)) : tunedWeights(sample, stratum, asPpiPy);
    const { values: guess, rest } = predictedSeries(sample, linearPrediction(sample, slopes, 0));
    addPart(labelled, { values: gather(labels, labelled).map((label, k) => label - guess[labelled[k]]) });
    addPart(unlabelled, { values: gather(guess, unlabelled), rest });
  }
  return { value, errors, fewestClusters, rest: restErrors };
}

/** The published estimate and normal interval, in the conventions of the reference packages. No small-sample care. */
export function textbookMean(sample: Sample, lean: Lean): Estimate {
  const clustered = !isRising(sample.clusters);
  const { value, errors, fewestClusters, rest } = sample.propensities
    ? { ...inverseProbabilityMean(sample, sample.propensities, lean), fewestClusters: Infinity, rest: undefined }
    : twoSampleMean(sample, lean, clustered);
  const influence = { ...sumRuns(sample.clusters, errors), rest };
  const labelled = countClusters(sample, labelledPositions(sample)) + labelsInBulk(sample.bulk);
  return {
    value,
    variance: labelled > 1 ? dotOf(influence) : NaN,
    degreesOfFreedom: clustered ? Math.max(1, fewestClusters - 1) : Infinity,
    influence,
    allowance: 0,
  };
}
