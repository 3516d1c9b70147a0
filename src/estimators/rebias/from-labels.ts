import { gather, positionsWhere, sumRuns } from '../../numeric/arrays';
import { isRising } from '../../numeric/id-sets';
import { clamp, covariance, mean, sum, variance } from '../../numeric/moments';
import { dotOf, lengthOf, meanOf, spreadOf, summarisedDot, type Series } from '../../numeric/series';
import type { Estimate } from '../inference/estimate';
import { InfluenceSum } from '../inference/influence-sums';
import { judgeSeries, labelledPositions, predictionErrors, type Prediction, type Sample } from '../ppi/sample';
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

/** The mean of a prediction, each unit's part in its error, and its variance. */
function cheapMean(sample: Sample, prediction: Prediction): { centre: number; errors: Series; squares: number } {
  const { weights, clusters } = sample;
  if (!weights && isRising(clusters)) return predictionErrors(sample, prediction);
  const { values } = prediction;
  const [centre, whole] = [mean(values, weights), weights ? sum(weights) : values.length];
  const parts = values.map((value, i) => ((value - centre) / whole) * (weights?.[i] ?? 1));
  const errors = { values: sumRuns(clusters, parts).values };
  return { centre, errors, squares: dotOf(errors) };
}

/** Takes `taken` from `values`, in place. Gives the sums of their products before, and of the squares after. */
function subtract(values: Float64Array, taken: Float64Array) {
  let products = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    const left = values[i] - taken[i];
    products += values[i] * taken[i];
    squares += left * left;
    values[i] = left;
  }
  return { products, squares };
}

/** The mean of a prediction less the corrected estimate. Its errors, scaled to a variance of 1, join `totals`. */
function biasOf(sample: Sample, prediction: Prediction, { influence, ...corrected }: Estimate, totals: InfluenceSum) {
  const { centre, errors, squares: cheapVariance } = cheapMean(sample, prediction);
  const listed = subtract(errors.values, influence.values);
  const cheapCovariance = cheapVariance - (listed.products + summarisedDot(errors, influence));
  if (errors.rest) errors.rest.form = errors.rest.form.map((own, j) => own - (influence.rest?.form[j] ?? 0));
  const spread = listed.squares + summarisedDot(errors, errors);
  if (spread > 0) totals.add({ ids: influence.ids, ...errors }, 1 / Math.sqrt(spread));
  return { bias: { value: centre - corrected.value, variance: spread }, cheapVariance, cheapCovariance };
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
