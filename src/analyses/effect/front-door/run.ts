import {
  frontDoorEffect,
  IMPOSED,
  type FrontDoorEstimand,
  type FrontDoorMethod,
} from '../../../estimators/causal/front-door/estimate';
import { learnFrontDoor } from '../../../estimators/causal/front-door/learn';
import { overlapCautions } from '../../../estimators/causal/propensity';
import { unitScale } from '../../../estimators/causal/targeting';
import type { Estimate } from '../../../estimators/inference/estimate';
import { InputError } from '../../../report/input-error';
import { warnOfIdleOptions, warnOfRareOutcome } from '../checks';
import { boundsOf, linkOf, widened, WIDENING } from '../intervals';
import { overlapFigure } from '../overlap';
import type { Findings, Study } from '../study';
import { armsTitle, meansTable } from '../tables';
import { anchoredEffect, testGraph } from './anchor';
import { checkColumns, checkOverlap, learningOf, warnOfWeakOverlap } from './checks';
import { FRONT_DOOR } from './design';

function warnOfRange({ frame }: Study, means: Estimate[]): void {
  const { low, span } = unitScale(frame.values('outcome'));
  if (means.some(({ value }) => value < low || value > low + span))
    frame.notices.add(
      'warning',
      'outside-range',
      "The one-step correction put an arm's mean outside the range of the result, so a few rows weigh too much. Use --method tmle.",
    );
}

function methodsOf({ methods, estimands, settings, frame }: Study): string[] {
  if (methods.includes('anchored') && !frame.named.anchor)
    throw new InputError('The method anchored needs an anchor. Name it with --anchor.');
  if (methods.includes('anchored') && estimands.some((estimand) => estimand !== 'ate'))
    throw new InputError('The method anchored gives only the estimand ate. Use --method tmle.');
  const isDefault = !settings.method || settings.method.join() === 'auto';
  return isDefault
    ? [...methods, 'one-step', ...(frame.named.anchor && estimands.join() === 'ate' ? ['anchored'] : [])]
    : methods;
}

/** The change and the result share hidden causes, but logged mediators carry the whole effect. */
export function frontDoor(study: Study): Findings {
  const { frame, settings } = study;
  const [treated, outcome] = ['treatment', 'outcome'].map(frame.values);
  const rows = {
    treated,
    outcome,
    mediators: frame.features('mediator'),
    covariates: frame.features('anchor', 'covariates'),
  };
  checkColumns(study);
  warnOfRareOutcome(study, outcome);
  warnOfIdleOptions(study, { permutations: ['--anchor', 'anchor' in frame.named] });
  const methods = methodsOf(study);
  const estimands = study.estimands as FrontDoorEstimand[];
  const learning = learningOf(study, rows);
  const fitting = study.fitting({ arm: treated });
  const { clipped, under } = learnFrontDoor(fitting, rows, learning);
  const imposed = [...new Set(estimands.flatMap((estimand) => IMPOSED[estimand]))].map(under);
  for (const fit of imposed) checkOverlap(study, rows, fit);
  warnOfWeakOverlap(study, treated, imposed);
  study.caution(...overlapCautions(treated, clipped, 'Log rows of both arms where one is lacking.'));

  const [anchor] = frame.features('anchor');
  const withAnchor = anchor && { ...rows, anchor, covariates: frame.features('covariates') };
  const tested = withAnchor && testGraph(study, fitting, withAnchor, imposed);
  const anchored = methods.includes('anchored')
    ? anchoredEffect(study, fitting, withAnchor, learning.shape)
    : undefined;
  const observed = { treated, outcome, clusters: frame.clusters, link: linkOf(study) };
  const groups = estimands.map((estimand) =>
    methods
      .filter((method) => method !== 'anchored' || anchored)
      .map((method) => {
        const { effect, means, cautions } =
          method === 'anchored' && anchored
            ? { effect: anchored.effect, means: [], cautions: [] }
            : frontDoorEffect(under, observed, estimand, method as FrontDoorMethod);
        study.caution(...cautions);
        if (method === 'one-step') warnOfRange(study, means);
        // Targeting fits the heaviest rows most closely, which hides part of their variance.
        const isTargeted = method.startsWith('tmle') && !settings.textbook;
        const least = isTargeted ? frontDoorEffect(under, observed, estimand, 'one-step').effect.variance : 0;
        return {
          means,
          row: study.row(estimand, method, widened(study, { ...effect, variance: Math.max(effect.variance, least) })),
        };
      }),
  );
  const naive = estimands.map((estimand) => study.naiveRow(estimand));
  const armMeans = groups[0][0].means.map((own) => boundsOf(study, own));
  return {
    rows: groups.flatMap((group, k) => [...group.map(({ row }) => row), naive[k]]),
    verdict: [
      ...groups.flatMap(([{ row }], k) =>
        study.sentences(
          row,
          `Over ${FRONT_DOOR.estimands[estimands[k]].toLowerCase()}`,
          k === 0 ? naive[0] : undefined,
        ),
      ),
      ...(tested ? [tested.sentence] : []),
    ],
    assumptions: [
      ...(tested
        ? [
            "The tests are the primal, dual, CCM and DR-CCM tests of the anchor's Verma constraint. The two that shuffle it are not exact when it predicts the mediators or the covariates.",
          ]
        : []),
      ...(settings.textbook ? [] : [WIDENING]),
    ],
    tables: [
      ...(armMeans.length > 0 ? [meansTable(study, armsTitle(estimands[0]), armMeans)] : []),
      ...[tested, anchored].flatMap((own) => (own ? [own.table] : [])),
    ],
    figures: [overlapFigure(clipped.values, treated)],
    details: {
      route: learning.route,
      clipped: clipped.count,
      armMeans,
      anchorTests: tested?.tests,
      anchorLevels: anchored?.levels,
    },
  };
}
