// The intervals leave out the product of the two learners' errors. On a large log that can outweigh chance.
import { plugInEffect } from '../../../estimators/causal/backdoor/weighted-effect';
import { wholeSample } from '../../../estimators/causal/fold-by-fold';
import { armMeans, LEARNERS } from '../../../estimators/causal/nuisance';
import type { Row } from '../../../report/report';
import type { Study } from '../study';
import { clipped, tiltOf } from './estimate';
import type { Split } from './learn';

/** Past this many standard errors, missing a twentieth of the curves moves the estimate by a whole one. */
const STRONG_CURVES = 20;

/** Warns when the estimate lies very far from what straight lines give, and nothing was supplied to vouch for it. */
export function warnOfCurves(study: Study, { name, method, estimate, standardError }: Row, split: Split): void {
  const { frame, settings } = study;
  const isLearnt = !frame.named.propensity && !frame.named.mu0 && settings.learner !== 'glm';
  if (!isLearnt || method === 'full-sample' || !standardError) return;
  const tilt = tiltOf(study, name);
  const { fitted } = clipped(study, split.fitted, tilt);
  const means = armMeans(
    { learner: LEARNERS.glm, folds: wholeSample(frame.rowCount), clusters: frame.clusters },
    { features: frame.features('covariates'), response: fitted.outcome, weights: fitted.weights },
    fitted.treated,
  );
  if (Math.abs(estimate - plugInEffect({ ...fitted, means }, tilt)) > STRONG_CURVES * standardError)
    frame.notices.add(
      'warning',
      'intricate-adjustment',
      "The covariates act through curves or interactions that move the result by many times the interval's width. The interval leaves out the error of learning those, and may be too narrow. If you know each row's chance of the change, give it with --propensity.",
    );
}
