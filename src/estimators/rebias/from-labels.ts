import { gather, positionsWhere, sumRuns } from '../../numeric/arrays';
import { addScaled } from '../../numeric/linear-algebra';
import { clamp, covariance, mean, sum, variance } from '../../numeric/moments';
import { dotOf, lengthOf, meanOf, spreadOf, standardised, type Series } from '../../numeric/series';
import type { Estimate } from '../inference/estimate';
import { InfluenceSum } from '../inference/influence-sums';
import { judgeSeries, labelledPositions, predictedSeries, type Prediction, type Sample } from '../ppi/sample';
import type { Group } from './rebias';

/** How many labels' worth of say the pooled variance has in each group's own. */
const POOLED_LABELS = 10;
const MOST_SHARED_ERROR = 0.9;

/** Equations S7 to S11 of the paper, on the first judge. */
export function publishedGroup(sample: Sample): Group {
  const [scores] = sample.judges;
  const labelled = labelledPositions(sample);
  const [labels, paired] = [gather(sample.labels, labelled), gather(scores, labelled)];
  const unlabelled = positionsWhere(scores.length, (i) => Number.isNaN(sample.labels[i]));
  const rest = { ...judgeSeries(sample, 0), values: gather(scores, unlabelled) };
  const [few, many, judgeSpread] = [labels.length, lengthOf(rest), spreadOf(judgeSeries(sample, 0)).variance];
  const lean = ((many / (few + many)) * covariance(labels, paired)) / judgeSpread || 0;
  const residuals = labels.map((label, k) => label - lean * paired[k]);
  const [fromLabels, fromJudge] = [variance(residuals) / (few - 1), judgeSpread / many];
  const unbiased = mean(residuals) + lean * meanOf(rest);
  return {
    unbiased,
    variance: fromLabels + lean ** 2 * fromJudge,
    bias: meanOf(rest) - unbiased,
    // A variance of exactly zero would leave the likelihood undefined.
    biasVariance: Math.max(fromLabels + (1 - lean) ** 2 * fromJudge, 1e-12 * judgeSpread),
    covariance: lean * (1 - lean) * fromJudge - fromLabels,
  };
}

/** The mean of a prediction, and each unit's part in its error. */
function cheapMean(sample: Sample, prediction: Prediction): { value: number; errors: Series } {
  const { weights, clusters } = sample;
  const guesses = predictedSeries(sample, prediction);
  const [value, whole] = weights ? [mean(guesses.values, weights), sum(weights)] : [meanOf(guesses), lengthOf(guesses)];
  const { values, rest } = standardised(guesses, value, 1 / whole, guesses.values);
  weights?.forEach((weight, i) => (values[i] *= weight));
  return { value, errors: { values: sumRuns(clusters, values).values, rest } };
}

/** The mean of a prediction less the corrected estimate. Its errors, scaled to a variance of 1, join `totals`. */
function biasOf(sample: Sample, prediction: Prediction, { influence, ...corrected }: Estimate, totals: InfluenceSum) {
  const { value, errors } = cheapMean(sample, prediction);
  const cheapVariance = dotOf(errors);
  const cheapCovariance = cheapVariance - dotOf(errors, influence);
  addScaled(errors.values, influence.values, -1);
  if (errors.rest) errors.rest.form = errors.rest.form.map((own, j) => own - (influence.rest?.form[j] ?? 0));
  const spread = dotOf(errors);
  if (spread > 0) totals.add({ ids: influence.ids, ...errors }, 1 / Math.sqrt(spread));
  return { bias: { value: value - corrected.value, variance: spread }, cheapVariance, cheapCovariance };
}

/**
 * Groups from corrected means, and from one prediction of the labels that is the same function of the judges in every
 * group. Variances are drawn towards the pooled one, since a few labels that happen to agree would dominate the prior.
 */
export function moderatedGroups(samples: Sample[], predictions: Prediction[], corrected: Estimate[]): Group[] {
  const totals = new InfluenceSum(corrected.map(({ influence }) => influence));
  const parts = samples.map((sample, s) => biasOf(sample, predictions[s], corrected[s], totals));
  const labels = corrected.map(({ smallSample }) => smallSample?.labels ?? 1);
  const allowed = parts.map(({ bias }, s) => (bias.variance + corrected[s].allowance) * labels[s]);
  const pooled = mean(allowed, labels);
  // The mean correlation between the groups' errors, which is well above zero when the same items were labelled.
  const varied = parts.filter(({ bias }) => bias.variance > 0).length;
  const shared = varied > 1 ? clamp((totals.secondMoment() / varied - 1) / (varied - 1), 0, MOST_SHARED_ERROR) : 0;
  return parts.map(({ bias, cheapVariance, cheapCovariance }, s) => {
    const spread = (labels[s] * allowed[s] + POOLED_LABELS * pooled) / (labels[s] + POOLED_LABELS) / labels[s];
    // No group can vouch for an error that all of them share, so only the rest is open to shrinking.
    const biasVariance = (1 - shared) * spread;
    return {
      unbiased: corrected[s].value,
      variance: cheapVariance - 2 * cheapCovariance + spread,
      bias: bias.value,
      biasVariance,
      covariance: (1 - shared) * (cheapCovariance - spread),
    };
  });
}
