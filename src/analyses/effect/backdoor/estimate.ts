// One estimand by one method, over all the splits.
import { ENTROPIES } from '../../../estimators/calibration/entropies';
import { calibratedEffect } from '../../../estimators/causal/backdoor/calibrated-effect';
import { withUnseenErrors } from '../../../estimators/causal/backdoor/judged-outcome';
import { THRESHOLDS } from '../../../estimators/causal/backdoor/score-sets';
import { TILTS, type Tilt } from '../../../estimators/causal/backdoor/tilts';
import { targetedEffect } from '../../../estimators/causal/backdoor/tmle';
import {
  armWeights,
  clipFor,
  conditionalCovariance,
  foldwiseEffect,
  inverseWeightedEffect,
  plugInEffect,
  pooledEffect,
  type Fitted,
} from '../../../estimators/causal/backdoor/weighted-effect';
import { acrossSplits, withHeavyTails } from '../../../estimators/causal/influence';
import { DEFAULT_CLIP } from '../../../estimators/causal/propensity';
import type { Estimate } from '../../../estimators/inference/estimate';
import type { Interval } from '../../../estimators/inference/interval';
import type { Caution } from '../../../estimators/regression/problem';
import { criticalValue } from '../../../numeric/distributions';
import { mean, median, present, variance } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import type { Row } from '../../../report/report';
import type { Study } from '../study';
import type { Split } from './learn';

/** What one split gives. */
type Answer = number | { estimate: Estimate; bounds?: Interval; cautions?: Caution[] };

/** Chances are never clipped above this share of the rarer arm's rate, lest every row of a small rollout be. */
const CLIP_OF_RATE = 0.1;

export function tiltOf({ settings }: Study, estimand: string): Tilt {
  const { trim = 0.1, smoothing = 0.01, exponents = [3, 3], steepness = 4 } = settings;
  if (exponents.length !== 2 || exponents.some((exponent) => exponent < 1))
    throw new InputError('--exponents must be two numbers of at least 1, such as 3,4.');
  const name = estimand === 'vte' ? 'ate' : estimand === 'covariance' ? 'ato' : estimand;
  return TILTS[name as keyof typeof TILTS]({ trim, smoothing, exponents, steepness });
}

export function clipped({ settings }: Study, fitted: Fitted, tilt: Tilt) {
  const rate = mean(fitted.treated);
  const usual = Math.min(DEFAULT_CLIP, Number((CLIP_OF_RATE * Math.min(rate, 1 - rate)).toPrecision(1)));
  const chances = clipFor(tilt, fitted.chances, settings.clip ?? (settings.textbook ? 0 : usual));
  return { chances, fitted: { ...fitted, chances: chances.values } };
}

export function scoreLimit({ settings, alpha }: Study, clusters: Int32Array, dimension: number): number {
  return THRESHOLDS[(settings.threshold ?? 'chi-square') as keyof typeof THRESHOLDS](
    alpha,
    new Set(clusters).size,
    dimension,
  );
}

/** The methods that can give an estimand, its default first. */
export function methodsFor(estimand: string): string[] {
  const [weighted, targeted] = [
    ['dml', 'dml-1', 'full-sample', 'outcome-model', 'ipw', 'classical', 'judge-only'],
    ['tmle', 'tmle-score'],
  ];
  return (
    { ate: [...weighted, ...targeted, 'gec'], vte: targeted, covariance: ['dml', 'full-sample'] }[estimand] ?? weighted
  );
}

function answer(
  study: Study,
  estimand: string,
  method: string,
  fitted: Fitted,
  tilt: Tilt,
  { folds, chanceFeatures }: Split,
): Answer {
  const { path, entropy = 'exponential' } = study.settings;
  switch (method) {
    case 'outcome-model':
      return plugInEffect(fitted, tilt);
    case 'ipw':
      return inverseWeightedEffect(fitted, tilt);
    case 'dml-1':
      return { estimate: foldwiseEffect(fitted, tilt, folds) };
    case 'gec':
      return calibratedEffect(fitted, ENTROPIES[entropy as keyof typeof ENTROPIES], chanceFeatures);
    case 'tmle':
    case 'tmle-score': {
      const { scoreInterval, ...targeted } = targetedEffect(fitted, estimand === 'vte' ? 'vte' : 'ate');
      return method === 'tmle'
        ? targeted
        : {
            ...targeted,
            bounds: scoreInterval(scoreLimit(study, fitted.clusters, 1), path === 'universal' ? path : 'local'),
          };
    }
    default:
      return { estimate: estimand === 'covariance' ? conditionalCovariance(fitted) : pooledEffect(fitted, tilt) };
  }
}

/** How far one label can be off by surprise: a step of the scale, or two standard deviations. */
function surpriseOf({ frame, scale }: Study): number {
  return scale.kind === 'continuous' ? 2 * Math.sqrt(variance(present(frame.values('gold')))) : 1;
}

/**
 * Calibrating on predictions that are themselves noisy dilutes the adjustment, as it does a regression's slope. With
 * exact fits it would agree with the doubly robust estimate, so the gap between the two counts as error.
 */
function withDrift(calibrated: Estimate, robust: Estimate): Estimate {
  return {
    ...calibrated,
    variance: Math.max(calibrated.variance, robust.variance) + (calibrated.value - robust.value) ** 2,
  };
}

export function effectRow(study: Study, estimand: string, method: string, splits: Split[]): Row {
  const view = method === 'classical' ? method : method === 'judge-only' ? 'judgeOnly' : 'fitted';
  const { textbook, aggregate } = study.settings;
  const tilt = tiltOf(study, estimand);
  const middle = aggregate === 'mean' ? mean : median;
  const answers = splits.map((split): Answer => {
    const { fitted } = clipped(study, split[view] ?? split.fitted, tilt);
    const own = answer(study, estimand, method, fitted, tilt, split);
    if (typeof own === 'number' || textbook) return own;
    const labelChances = view !== 'judgeOnly' && estimand in TILTS && split.labelChances;
    const estimate = withHeavyTails(
      method === 'gec' ? withDrift(own.estimate, pooledEffect(fitted, tilt)) : own.estimate,
    );
    return {
      ...own,
      estimate: labelChances
        ? withUnseenErrors(estimate, { ...fitted, labelChances, pulls: armWeights(fitted, tilt) }, surpriseOf(study))
        : estimate,
    };
  });
  const full = answers.filter((own) => typeof own !== 'number');
  if (full.length === 0) return study.row(estimand, method, middle(answers.map(Number)));
  study.caution(...full.flatMap(({ cautions = [] }) => cautions));
  const joined = acrossSplits(
    full.map(({ estimate }) => estimate),
    aggregate === 'mean' ? 'mean' : 'median',
  );
  if (method !== 'tmle-score') return study.row(estimand, method, joined);
  // Each side's reach is joined as a standard error is.
  const [lower, upper] = (['lower', 'upper'] as const).map((end) => {
    const squares = full.map(
      ({ estimate: { value, allowance }, bounds }) =>
        ((bounds?.[end] ?? Infinity) - value) ** 2 +
        criticalValue(study.alpha / 2) ** 2 * ((value - joined.value) ** 2 + allowance),
    );
    const reach = Math.sqrt(middle(squares));
    return Number.isFinite(reach) ? joined.value + (end === 'lower' ? -reach : reach) : null;
  });
  if (lower === null || upper === null)
    study.frame.notices.add(
      'warning',
      'unbounded',
      'The score test rejects nothing on at least one side, so the interval is unbounded there. Log more rows, or use --method tmle.',
    );
  return study.row(estimand, method, joined, { lower, upper, pValue: null });
}
