// The methods of regress, applied to one model's mean or quantile.
import { pointOnly, type Estimate } from '../../estimators/inference/estimate';
import { interval, type Interval } from '../../estimators/inference/interval';
import { correctedMean } from '../../estimators/ppi/corrected-mean';
import { correctedQuantile } from '../../estimators/ppi/quantile';
import type { Sample } from '../../estimators/ppi/sample';
import { FEWEST_STRATUM_LABELS, mergeSmallStrata } from '../../estimators/ppi/strata';
import { asPublished } from '../../estimators/regression/small-sample';
import { designOf } from '../../estimators/regression/columns';
import { glm, GLM_FAMILIES } from '../../estimators/regression/models';
import { otherEstimator } from '../../estimators/regression/other-models';
import { attempt, Unfit, type Problem } from '../../estimators/regression/problem';
import { withoutNone } from '../../input/columns';
import { restricted } from '../../input/covariates';
import { gather, sumRuns } from '../../numeric/arrays';
import { criticalValue } from '../../numeric/distributions';
import { clamp, dot } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import { DEFAULT_SEED } from '../common-options';
import type { Outcome } from '../regress/methods/task';
import type { SharedMethod } from '../regress/methods/options';
import { refusal, SHARED_RUNS } from '../regress/methods/runs';
import { featureOf } from '../selective-labels';
import { cellName, restrictCell, type Cell } from './cells';
import type { Context, Fit } from './fit';
import { METHODS } from './methods';

const FOR_QUANTILES = ['epi', 'd2s3', 'ptd', 'psps'];

function problemOf({ sample, rows }: Cell, { settings, covariate }: Context): Problem {
  const { labels, judges, clusters, weights, propensities, strata } = sample;
  const design = designOf([], labels.length);
  const covariates = withoutNone(settings.covariates);
  return {
    labelled: Uint8Array.from(labels, (label) => Number(!Number.isNaN(label))),
    gold: { design, response: labels.map((label) => label || 0) },
    proxy: judges.length > 0 ? { design, response: judges[0] } : undefined,
    judges,
    features: [
      ...judges.map((values) => ({ values })),
      ...covariates.map((name) => featureOf(restricted(covariate(name), rows))),
    ],
    clusters,
    weights,
    propensities,
    strata,
  };
}

/** What is not told row by row cannot cancel in a difference. */
function published({ values: [value], covariance: [[variance]], influence }: Outcome, { clusters }: Sample): Estimate {
  const totals = sumRuns(clusters, influence?.[0] ?? new Float64Array(clusters.length));
  return {
    value,
    variance,
    degreesOfFreedom: Infinity,
    influence: totals,
    allowance: Math.max(0, variance - dot(totals.values, totals.values)),
  };
}

/** The method's guesses and chances go through the corrected mean, whose interval holds with few labels. */
function careful(
  outcome: Outcome,
  sample: Sample,
  { settings, scale, alpha }: Context,
): { estimate: Estimate; bounds: Interval } {
  const { quantile: level } = settings;
  if (level !== undefined)
    return correctedQuantile(sample, { level, alpha, lean: sample.judges.length > 0 ? 'tuned' : 0, scale });
  const estimate = correctedMean(
    sample,
    scale,
    outcome.prediction && { values: outcome.prediction, fitted: outcome.tuned },
  );
  return { estimate, bounds: interval(estimate, alpha) };
}

/** The method's own quantile. Its error is at least what the interval's longer arm implies, and the excess is unpaired. */
function movedTo(given: number, estimate: Estimate, { lower, upper }: Interval, alpha: number): Estimate {
  const value = clamp(given, lower ?? -Infinity, upper ?? Infinity);
  const arm = lower === null || upper === null ? NaN : Math.max(value - lower, upper - value);
  const excess = Math.max(0, (arm / criticalValue(alpha / 2, estimate.degreesOfFreedom)) ** 2 - estimate.variance);
  return { ...estimate, value, variance: estimate.variance + excess, allowance: estimate.allowance + excess };
}

function fitOrThrow(cell: Cell, method: SharedMethod, context: Context): Fit & { outcome: Outcome } {
  const { settings, alpha, scale, advance } = context;
  const { quantile, seed = DEFAULT_SEED } = settings;
  const resamples = quantile !== undefined && (method === 'ptd' || method === 'psps');
  const outcome = SHARED_RUNS[method]({
    problem: problemOf(cell, context),
    estimator: resamples ? otherEstimator('quantile', { columns: 1, quantile }) : glm(GLM_FAMILIES.linear, 1),
    family: resamples ? 'quantile' : 'mean',
    names: [cell.name],
    settings,
    alpha,
    seed,
    column: (name) => gather(context.covariate(name).values, cell.rows),
    levels: (name) => context.covariate(name).levels,
    advance,
  });
  const sample = { ...cell.sample, propensities: outcome.chances ?? cell.sample.propensities };
  const restrict = (positions: Int32Array): Fit => {
    const part = restrictCell(cell, positions);
    part.sample.strata &&= mergeSmallStrata(part.sample.strata, part.sample.labels, FEWEST_STRATUM_LABELS).strata;
    const fit = attempt(() => fitOrThrow(part, method, context));
    if (fit instanceof Unfit) throw refusal(fit, `${cell.name}, on the items that it shares`);
    return fit;
  };
  const basics = { method, sample, restrict, outcome };
  if (METHODS[method].kind === 'guess')
    return { ...basics, estimate: pointOnly(outcome.values[0]), bounds: { lower: null, upper: null } };
  const [plain] = asPublished(outcome).bounds(alpha);
  if (settings.textbook) return { ...basics, estimate: published(outcome, sample), bounds: plain };
  // A mean's normal interval is what the corrected mean improves on. Any other says something more.
  const own = outcome.bounds || quantile !== undefined ? plain : undefined;
  const { estimate, bounds } = careful(outcome, sample, context);
  const outer = (side: keyof Interval, pick: typeof Math.min) => {
    const end = bounds[side];
    return end === null ? null : clamp(pick(end, own?.[side] ?? end), scale.low, scale.high);
  };
  const widest = { lower: outer('lower', Math.min), upper: outer('upper', Math.max) };
  if (quantile === undefined) return { ...basics, estimate, bounds: widest };
  return { ...basics, estimate: movedTo(outcome.values[0], estimate, widest, alpha), bounds: widest };
}

/** Undefined for a slice that cannot be fitted. A whole model that cannot is refused, unless the default is as right. */
export function fitPartlyLabelled(cell: Cell, method: SharedMethod, context: Context): Fit | undefined {
  const { notices, settings, figures, assumptions } = context;
  if (settings.quantile !== undefined && !FOR_QUANTILES.includes(method))
    throw new InputError(
      `The method ${method} estimates means only. For a quantile, use ${FOR_QUANTILES.join(', ')} or auto.`,
    );
  const fit = attempt(() => fitOrThrow(cell, method, context));
  if (fit instanceof Unfit) {
    if (fit.code === 'constant-labels' && !settings.textbook) {
      const message = `every label is the same, which leaves the method ${method} nothing to weight, so the default method stands in.`;
      notices.add('info', fit.code, message, cellName(cell));
      return undefined;
    }
    if (cell.group === null) throw refusal(fit, cell.name);
    notices.add(
      'warning',
      fit.code,
      `${fit.message} The default method stands in, and takes the labels to be random.`,
      cellName(cell),
    );
    return undefined;
  }
  const { outcome, ...rest } = fit;
  for (const { level, code, message } of outcome.cautions ?? []) notices.add(level, code, message, cellName(cell));
  for (const sentence of outcome.assumptions ?? []) assumptions.add(sentence);
  if (cell.group === null)
    figures.push(
      ...(outcome.figures ?? []).map((figure) => ({
        ...figure,
        id: `${figure.id}-${cell.name}`,
        title: `${figure.title}: ${cell.name}`,
      })),
    );
  return rest;
}
