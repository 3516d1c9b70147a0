// What each arm's result is, rather than their difference.
import { quantileSet, weightedMeanSet } from '../../../estimators/causal/backdoor/score-sets';
import { meansRegion } from '../../../estimators/causal/backdoor/tmle';
import { adjustedMeans } from '../../../estimators/causal/backdoor/weighted-effect';
import { acrossSplits, withHeavyTails } from '../../../estimators/causal/influence';
import { interval } from '../../../estimators/inference/interval';
import { gather, positionsWhere } from '../../../numeric/arrays';
import { clamp } from '../../../numeric/moments';
import { percent } from '../../../report/numbers';
import type { Bounded, Figure } from '../../../report/report';
import type { Study } from '../study';
import { armsTitle, meansTable } from '../tables';
import { clipped, scoreLimit, tiltOf } from './estimate';
import type { Split } from './learn';

export function adjustedArms(study: Study, estimand: string, splits: Split[]) {
  const tilt = tiltOf(study, estimand);
  const each = splits.map(({ fitted }) => adjustedMeans(clipped(study, fitted, tilt).fitted, tilt).map(withHeavyTails));
  const onScale = (value: number) =>
    study.scale.guessed && study.scale.kind === 'rating'
      ? value
      : clamp(value, study.scale.low ?? -Infinity, study.scale.high ?? Infinity);
  const means = [0, 1].map((arm): Bounded => {
    const joined = acrossSplits(each.map((own) => own[arm]));
    const { lower, upper } = interval(joined, study.alpha);
    return { estimate: onScale(joined.value), lower: lower && onScale(lower), upper: upper && onScale(upper) };
  });
  return { table: meansTable(study, armsTitle(estimand), means), means };
}

/** The joint set of the two adjusted means, and each arm's logged mean and quantile with score intervals. */
export function scoreSets(study: Study, { fitted }: Split) {
  const { treated, outcome, weights, clusters } = fitted;
  const { centre, edge } = meansRegion(
    clipped(study, fitted, tiltOf(study, 'ate')).fitted,
    scoreLimit(study, clusters, 2),
  );
  const figures = (edge ? [edge] : []).map((points): Figure => ({
    id: 'arm-means',
    title: 'Both means at once',
    caption: `The pair of adjusted means lies within the line, with ${percent(1 - study.alpha)} confidence.`,
    x: 'Without the change',
    y: 'With the change',
    series: [
      { label: 'Edge', kind: 'line', points: [...points, points[0]] },
      { label: 'Estimate', kind: 'points', points: [centre] },
    ],
  }));
  if (study.frame.optional('gold')?.some(Number.isNaN)) return { figures, tables: [], details: { centre, edge } };
  const { quantile = 0.5 } = study.settings;
  const arms = [0, 1].map((arm) => positionsWhere(treated.length, (row) => treated[row] === arm));
  const limitOf = (rows: Int32Array) => scoreLimit(study, gather(clusters, rows), 1);
  const means = arms.map((rows) =>
    weightedMeanSet(gather(outcome, rows), gather(weights, rows), gather(clusters, rows), limitOf(rows)),
  );
  const isPlain =
    new Set(clusters).size === clusters.length && !study.frame.named.weight && study.scale.kind === 'continuous';
  const quantiles = isPlain
    ? arms.map((rows) => quantileSet(gather(outcome, rows), quantile, limitOf(rows)))
    : undefined;
  return {
    figures,
    tables: [
      meansTable(study, 'Each arm as logged', means),
      ...(quantiles
        ? [meansTable(study, `The ${quantile} quantile of each arm as logged`, quantiles, 'Quantile')]
        : []),
    ],
    details: { centre, edge, loggedMeans: means, loggedQuantiles: quantiles },
  };
}
