import {
  armShares,
  equationMean,
  oneStepMean,
  plugInMean,
  targetedMean,
  type NapkinEstimator,
} from '../../../estimators/causal/napkin/estimate';
import { armFits, type ArmFit } from '../../../estimators/causal/napkin/learn';
import { agreement, blend, leastVarianceWeights } from '../../../estimators/causal/pooling';
import { DEFAULT_CLIP } from '../../../estimators/causal/propensity';
import { concatenate, gather, positionsWhere } from '../../../numeric/arrays';
import { dot, effectiveSize, mean } from '../../../numeric/moments';
import { formatPValue } from '../../../report/numbers';
import { warnOfRareOutcome } from '../checks';
import { boundsOf, linkOf, widened, WIDENING } from '../intervals';
import { overlapFigure } from '../overlap';
import type { Findings, Study } from '../study';
import { levelsTable, meansTable } from '../tables';
import { holdTrapdoor, type Hold } from './trapdoor';

const ESTIMATORS: Record<string, NapkinEstimator> = {
  'one-step': oneStepMean,
  equation: equationMean,
  tmle: targetedMean,
};
const SMALL_SHARE = 0.05;
const MOST_CAPPED = 0.05;
const FEWEST_EFFECTIVE_ROWS = 30;
/** Below this mean pull, the rows at a value stand for too few of all. */
const LOW_MEAN_PULL = 0.8;

function warnOfHold({ frame }: Study, { label, pivot }: Hold, fits: ArmFit[]): void {
  const where = `Where "${frame.named.trapdoor[0]}" is ${label}`;
  const remedy = `Log more such rows, or hold it elsewhere with --trapdoor-${pivot.nodes.length > 1 ? 'range' : 'levels'}.`;
  const warn = (code: string, fault: string) => frame.notices.add('warning', code, `${where}, ${fault} ${remedy}`);
  if (pivot.capped > MOST_CAPPED * frame.rowCount || mean(pivot.pulls) < LOW_MEAN_PULL)
    warn(
      'poor-overlap',
      'some kinds of row are almost never seen (poor overlap), so the result leans on guesses for them.',
    );
  fits.forEach((fit, arm) => {
    const which = arm ? 'treated' : 'untreated';
    const shares = fit.conditional ? concatenate(fit.conditional.shares) : Float64Array.from(armShares(fit, pivot));
    if (shares.filter((share) => share < SMALL_SHARE).length > MOST_CAPPED * shares.length)
      warn('small-denominator', `under 5% of some rows would be ${which}, so that arm's mean is unsteady.`);
    const size = effectiveSize(pivot.pulls.map((pull, row) => pull * fit.isArm[row]));
    if (size < FEWEST_EFFECTIVE_ROWS)
      warn(
        'thin-arm',
        `the weighted ${which} rows count as only ${Math.floor(size)}, so the interval may be too narrow.`,
      );
  });
}

/** The chances of the change on the rows that are held, at their own values of the trapdoor. */
function overlapOf(holds: Hold[], treated: Float64Array) {
  const parts = holds.map(({ pivot, held }) => {
    const rows = positionsWhere(treated.length, (row) => pivot.pulls[row] > 0);
    const chances = pivot.own(held.map((own) => own.chances)).map((chance) => Math.max(0, chance));
    return [gather(chances, rows), gather(treated, rows)];
  });
  const [chances, arms] = [0, 1].map((k) => concatenate(parts.map((part) => part[k])));
  return overlapFigure(chances, arms, 'Both arms must occur wherever the trapdoor is held.');
}

/** Hidden causes surround what sets the trapdoor, so neither adjusting nor ignoring it will do. */
export function napkin(study: Study): Findings {
  const { frame, settings } = study;
  const [treated, outcome] = ['treatment', 'outcome'].map(frame.values);
  const [[trapdoor], upstream, confounders] = ['trapdoor', 'upstream', 'covariates'].map((role) =>
    frame.features(role),
  );
  const rows = { treated, outcome, trapdoor, upstream, confounders };
  warnOfRareOutcome(study, outcome);
  const fitting = study.fitting({ arm: treated });
  const least = Math.max(settings.clip ?? DEFAULT_CLIP, 1e-12);
  const holds = holdTrapdoor(study, fitting, rows, least);
  const fitted = holds.map((hold) => {
    const fits = armFits(fitting, rows, hold.held);
    warnOfHold(study, hold, fits);
    return { fits, setting: { outcome, clusters: frame.clusters, pivot: hold.pivot, least, link: linkOf(study) } };
  });

  const answers = study.methods.map((method) => {
    const means = fitted.map(({ fits, setting }) =>
      fits.map((fit) => {
        const { estimate, cautions = [] } = ESTIMATORS[method](fit, setting);
        study.caution(...cautions);
        return estimate;
      }),
    );
    const effects = means.map((pair) => blend(pair, [-1, 1]));
    const weights = leastVarianceWeights(effects);
    return { means, effects, weights, row: study.row('ate', method, widened(study, blend(effects, weights))) };
  });
  const [{ means, effects, weights, row }] = answers;
  const plugIns = fitted.map(({ fits, setting }) => plugInMean(fits[1], setting) - plugInMean(fits[0], setting));
  const naive = study.naiveRow('ate');

  const [column] = frame.named.trapdoor;
  const test = agreement([effects]);
  const disagrees = test !== undefined && test.pValue < study.alpha;
  if (disagrees)
    frame.notices.add(
      'warning',
      'levels-disagree',
      `The effect differs between the values of "${column}" (p ${formatPValue(test.pValue)}), which the assumed graph rules out. Check that it reaches the result only through the change, and that all that sets it is in --upstream.`,
    );
  const levels = effects.map((effect, k) => ({
    level: holds[k].label,
    ...boundsOf(study, effect),
    weight: weights[k],
  }));
  const armMeans = [0, 1].map((arm) =>
    boundsOf(
      study,
      blend(
        means.map((pair) => pair[arm]),
        weights,
      ),
    ),
  );
  return {
    rows: [...answers.map((own) => own.row), study.row('ate', 'plug-in', dot(weights, plugIns)), naive],
    verdict: [
      ...study.sentences(row, 'Over all rows', naive),
      ...(disagrees ? [`The values of "${column}" give different answers, so the assumed graph is in doubt.`] : []),
    ],
    assumptions: [
      test
        ? `The values of "${column}" were blended for the least variance. The test that they agree gives p ${formatPValue(test.pValue)}; passing it does not prove the graph.`
        : `"${column}" was held at ${holds[0].label}. The interval does not allow for choosing that after seeing the results.`,
      ...(settings.textbook ? [] : [WIDENING]),
    ],
    tables: [levelsTable(study, column, levels), meansTable(study, 'The same rows under each arm', armMeans)],
    figures: [overlapOf(holds, treated)],
    details: { levels, agreement: test, armMeans },
  };
}
