import { learnEffects, type EffectLearner, type Exposure } from '../../../estimators/causal/importance/effects';
import {
  explainedShare,
  explainedVariance,
  importanceInterval,
  zeroImportanceTest,
  type Importance,
  type Sense,
} from '../../../estimators/causal/importance/shares';
import { meanOf, naiveEffect } from '../../../estimators/causal/influence';
import { foldsFor } from '../../../estimators/causal/nuisance';
import { clamp, variance } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { formatPValue, numberFormat, SHARES, UNITLESS } from '../../../report/numbers';
import { flagOf } from '../../options';
import { bothArms } from '../checks';
import { armChecks, checkNoise, checkVariation, dialOf, readDose, warnOfDivisors } from '../dose';
import { widened } from '../intervals';
import type { Findings, Study } from '../study';
import { tableOf } from '../tables';
import { groupsOf, warnOfMasking } from './groups';
import { effectsFigure, verdictOf, warnOfEdges, type Cut } from './words';

const METRICS: Record<Sense, string> = { 'leave-out': 'importance', 'keep-in': 'importance-alone' };
const VARIANCE_METRIC = 'variance';
const PLAIN = {
  ate: 'All rows',
  vte: 'How much the effect varies',
  variance: 'Variance, in the square of those units',
  importance: 'Share of that variance lost without it',
  'importance-alone': 'Share of that variance that it explains alone',
};

function exposureOf(study: Study): Exposure {
  const { frame } = study;
  const dial = dialOf(study, readDose(study));
  const foreign = (frame.arms ? ['expectedOutcome', 'localSlope', 'doseVariance'] : ['propensity', 'mu0', 'mu1']).find(
    (role) => role in frame.named,
  );
  if (foreign)
    throw new InputError(
      `${flagOf(foreign)} does not suit ${frame.arms ? 'two arms. Give --propensity, --mu0 and --mu1' : 'a dial. Give --expected-dose and --expected-outcome'}, or leave it out.`,
    );
  return { ...dial, means: bothArms(['mu0', 'mu1'].map(frame.optional)) };
}

/** Wald's p-value does not hold at zero, so these rows have none. The table gives the split test's. */
function boundedRow(
  study: Study,
  name: string,
  method: string,
  found: Importance,
  own: { metric: string; most: number },
): Cut {
  const estimate = widened(study, found.estimate);
  const shifts = study.settings.textbook ? [] : found.shifts;
  const bounds = importanceInterval({ estimate, shifts }, study.alpha, own.most);
  const shown = { ...estimate, value: clamp(estimate.value, 0, own.most) };
  return {
    row: study.row(name, method, shown, { ...bounds, metric: own.metric, pValue: null }),
    uncut: estimate.value,
  };
}

/** How much does the effect vary, and with what? */
export function importance(study: Study): Findings {
  const { frame, settings, methods } = study;
  const { clusters } = frame;
  const groups = groupsOf(study);
  const exposure = exposureOf(study);
  const { dose, covariates } = exposure;
  const senses = (settings.importance ?? ['leave-out']) as Sense[];
  const asked = senses.flatMap((sense) => groups.map((group) => ({ ...group, sense })));
  const subsets = asked.map(({ places, sense }) =>
    [...covariates.keys()].filter((place) => places.includes(place) === (sense === 'keep-in')),
  );
  const fitting = study.fitting({ arm: frame.arms && dose });
  study.expectFits(methods.length * fitting.folds.count * (subsets.length + (frame.arms ? 5 : 7)));
  const split = { clusters, halves: foldsFor(clusters, 2, study.seed + 1, frame.arms && dose).of };

  const spread = Math.sqrt(variance(dose));
  const results = methods.map((method) => {
    const effects = learnEffects(fitting, exposure, subsets, method as EffectLearner);
    checkVariation(
      study,
      dose,
      dose.map((own, row) => own - effects.expectedDose[row]),
    );
    checkNoise(
      study,
      effects.scores.map((score) => score * spread),
    );
    const parts = [{ name: 'vte', sense: 'leave-out' as Sense }, ...asked].map(({ name, sense }, k) => {
      const subset = k === 0 ? effects.constant : effects.reduced[k - 1];
      const explained = explainedVariance(effects, subset, sense, clusters);
      const cut = boundedRow(study, name, method, explained, { metric: VARIANCE_METRIC, most: Infinity });
      return { name, sense, subset, ...cut, pValue: zeroImportanceTest(effects, subset, sense, split) };
    });
    const [vte] = parts;
    const shares = parts.slice(1, vte.uncut > 0 ? undefined : 0).map(({ name, sense, subset }) => {
      const share = explainedShare(effects, subset, sense, clusters);
      return boundedRow(study, name, method, share, { metric: METRICS[sense], most: 1 });
    });
    shares.sort((a, b) => b.uncut - a.uncut);
    const ate = study.row('ate', method, widened(study, meanOf(effects.scores, clusters)));
    return { effects, parts, ate, vte, shares };
  });

  const [{ effects, parts, ate, vte, shares }] = results;
  warnOfDivisors(
    study,
    { ...effects, dose },
    'Leave out the kinds of row where the change hardly varies, or log more.',
  );
  warnOfEdges(study, vte, shares);
  if (shares.length > 0 && !senses.includes('keep-in')) warnOfMasking(study, groups);
  const checks = armChecks(study, dose, effects.expectedDose);
  const naive = study.row('ate', 'naive', naiveEffect(exposure.outcome, dose, clusters));
  const format = numberFormat(
    UNITLESS,
    parts.map(({ row }) => row),
  );
  const ranked = results.flatMap((result) => result.shares.map(({ row }) => row));
  return {
    rows: [
      ...results.map((result) => result.ate),
      naive,
      ...results.map((result) => result.vte.row),
      ...senses.flatMap((sense) => ranked.filter(({ metric }) => metric === METRICS[sense])),
    ],
    verdict: verdictOf(study, {
      ate,
      naive,
      vte: vte.row,
      shares: shares.map(({ row }) => row).filter(({ metric }) => metric === METRICS[senses[0]]),
    }),
    metrics: [
      { name: VARIANCE_METRIC, scale: UNITLESS, unsigned: true },
      ...Object.values(METRICS).map((name) => ({ name, scale: SHARES, unsigned: true })),
    ],
    plain: PLAIN,
    assumptions: [
      'Shares need not add up to 100%. Columns that act together each count in full, and columns that move together hide each other.',
      'The intervals of a variance or a share rest on theory that fails at 0 and at 100%. The p-values use separate halves of the rows, so they hold at 0 but are weak.',
      ...(settings.textbook
        ? []
        : [
            "Error in the learnt effects shrinks a variance, so its interval is stretched by how much the folds' fits disagree, and by one pattern too faint to be found.",
          ]),
    ],
    tables: [
      tableOf(
        'Variance of the effect',
        ['Part', 'Variance', 'Interval', 'p, if it were zero'],
        parts.map(({ name, sense, row, pValue }, k) => [
          k === 0 ? 'In all' : sense === 'keep-in' ? `From ${name} alone` : `Lost without ${name}`,
          format.bare(row.estimate),
          format.interval(row.lower, row.upper),
          formatPValue(pValue),
        ]),
      ),
      ...checks.tables,
    ],
    figures: [effectsFigure(study, effects.full), ...checks.figures],
    details: {
      ...checks.details,
      variances: parts.map(({ name, sense, pValue, uncut, row: { estimate, lower, upper, standardError } }) => ({
        name,
        sense,
        estimate,
        uncut,
        lower,
        upper,
        standardError,
        pValue,
      })),
      shares: shares.map(({ row: { name, metric }, uncut }) => ({ name, metric, uncut })),
    },
  };
}
