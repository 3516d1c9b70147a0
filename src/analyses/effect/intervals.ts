// How the designs keep an estimate and its interval honest.
import { withHeavyTails } from '../../estimators/causal/influence';
import type { Link } from '../../estimators/causal/targeting';
import type { Estimate } from '../../estimators/inference/estimate';
import { interval } from '../../estimators/inference/interval';
import { isRate } from '../../report/numbers';
import type { Bounded } from '../../report/report';
import type { Study } from './study';

export const WIDENING = 'Intervals widen when a few rows carry most of the variance.';

export function widened({ settings }: Study, estimate: Estimate): Estimate {
  return settings.textbook ? estimate : withHeavyTails(estimate);
}

export function boundsOf(study: Study, estimate: Estimate): Bounded {
  return { estimate: estimate.value, ...interval(widened(study, estimate), study.alpha) };
}

/** Targeting keeps a bounded outcome within its range. */
export function linkOf({ scale }: Study): Link {
  return isRate(scale) || scale.kind === 'rating' ? 'logistic' : 'linear';
}
