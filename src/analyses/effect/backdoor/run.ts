import { naiveEffect } from '../../../estimators/causal/influence';
import { gather, positionsWhere } from '../../../numeric/arrays';
import { InputError } from '../../../report/input-error';
import { counted, grouped, UNITLESS } from '../../../report/numbers';
import type { Row } from '../../../report/report';
import { inferScale, judgeScale } from '../../scores/scale';
import { warnOfIdleOptions, warnOfNoCovariates, warnOfRareOutcome } from '../checks';
import { COVARIANCE_WORDS } from '../dose-roles';
import { WIDENING } from '../intervals';
import type { Findings, Study } from '../study';
import { adjustedArms, scoreSets } from './arm-means';
import { warnOfCurves } from './curves';
import { BACKDOOR } from './design';
import { diagnostics, refuseNoOverlap, warnOfOverlap } from './diagnostics';
import { effectRow, methodsFor } from './estimate';
import { hiddenCause } from './hidden-cause';
import { learning, type Split } from './learn';

/** Estimands in other units than the outcome's, and how a sentence names each. */
const OTHER_UNITS: Record<string, string> = {
  vte: 'The variance of the effect from one kind of row to another',
  covariance: COVARIANCE_WORDS,
};
const WITH_CORNERS = ['matching', 'trapezoid', 'trim'];
const DOUBLY_ROBUST = ['ate', 'att', 'atc'];
const FEWEST_ROWS_FOR_MEAN = 400;

function methodsOf({ settings, methods, frame: { named } }: Study, estimand: string): string[] {
  if (methods.includes('judge-only') && !named.judge)
    throw new InputError("The method judge-only needs a judge's scores. Name them with --judge.");
  if (methods.includes('classical') && !named.gold && named.judge)
    throw new InputError('The method classical needs human labels. Name them with --gold.');
  const able = methodsFor(estimand);
  const own = methods.filter((method) => able.includes(method));
  if (own.length > 0)
    return [
      ...new Set(
        own.map((method) =>
          method === 'dml' && named.judge && !named.gold && able.includes('judge-only') ? 'judge-only' : method,
        ),
      ),
    ];
  if (!settings.method || settings.method.includes('auto')) return able.slice(0, 1);
  throw new InputError(`The method ${methods[0]} cannot give the estimand ${estimand}. Use --method ${able[0]}.`);
}

/** The naive difference is in the labels if there are any, since a judge's is not what is asked. */
function naiveRow(study: Study, estimand: string, { fitted: { treated, weights, clusters } }: Split): Row {
  const [{ values }] = ['outcome', 'gold', 'judge'].flatMap(study.frame.columns);
  const rows = positionsWhere(values.length, (row) => !Number.isNaN(values[row]));
  return study.row(
    estimand,
    'naive',
    naiveEffect(gather(values, rows), gather(treated, rows), gather(clusters, rows), gather(weights, rows)),
  );
}

/**
 * Error in the learnt effects moves their variance by its mean square: down out of fold, and up in sample. The interval
 * reaches that much further on the other side.
 */
function varianceBounds({ settings }: Study, [{ effectNoise, folds }]: Split[]) {
  const noise = settings.textbook ? 0 : (effectNoise?.() ?? 0);
  const [below, above] = folds.includes(1) ? [0, noise] : [noise, 0];
  return ({ lower, upper }: Row) => ({
    lower: lower && Math.max(0, lower - below),
    upper: upper === null ? null : upper + above,
    pValue: null,
  });
}

function rowsOf(study: Study, estimand: string, splitsFor: (method: string) => Split[]): Row[] {
  const { frame } = study;
  const methods = methodsOf(study, estimand);
  const own = methods.map((method) => effectRow(study, estimand, method, splitsFor(method)));
  if (estimand in OTHER_UNITS) {
    const bounds = estimand === 'vte' ? varianceBounds(study, splitsFor(methods[0])) : () => ({});
    return own.map((row) => ({ ...row, ...bounds(row), scale: UNITLESS }));
  }
  const splits = splitsFor(methods[0]);
  const [gold, judge] = ['gold', 'judge'].map(frame.optional);
  const beside = [splits[0].classical && 'classical', splits[0].judgeOnly && 'judge-only'].flatMap((method) =>
    method && !methods.includes(method) ? [effectRow(study, estimand, method, splits)] : [],
  );
  const scales = gold && judge && judgeScale(judge, inferScale(gold));
  const labelled = gold ? gold.filter(Number.isFinite).length : judge ? 0 : frame.rowCount;
  const alone = [...own, ...beside].find(({ method }) => method === 'classical')?.standardError;
  const described = [...own, ...beside].map((row) =>
    row.method === 'judge-only'
      ? { ...row, ...(scales && !scales.shared && { scale: scales.scale.summary }) }
      : {
          ...row,
          effectiveLabels:
            alone && row.standardError ? Math.min(frame.rowCount, labelled * (alone / row.standardError) ** 2) : null,
        },
  );
  return [...described, naiveRow(study, estimand, splits[0])].map((row) => ({ ...row, labelled }));
}

function sentencesOf(study: Study, [row, ...beside]: Row[], isFirst: boolean): string[] {
  if (row.name in OTHER_UNITS) return [study.figure(OTHER_UNITS[row.name], row)];
  const whom = `Over ${BACKDOOR.estimands[row.name as keyof typeof BACKDOOR.estimands].toLowerCase()}`;
  const [naive, judge] = ['naive', 'judge-only'].map((method) =>
    isFirst ? beside.find((own) => own.method === method && !own.scale) : undefined,
  );
  const worth =
    row.effectiveLabels && row.effectiveLabels > 1.05 * row.labelled
      ? ` Corrected, it makes ${counted(row.labelled, 'label')} worth ${grouped(row.effectiveLabels)}.`
      : '';
  return [
    ...study.sentences(row, whom, naive),
    ...(judge ? [`The judge alone gives ${study.format(row).value(judge.estimate)}.${worth}`] : []),
  ];
}

function warnOfChoices({ frame: { notices, named, rowCount }, settings, estimands, methods }: Study): void {
  for (const estimand of estimands.filter((own) => WITH_CORNERS.includes(own)))
    notices.add(
      'warning',
      'outside-theory',
      'This weight has corners or jumps, which the theory of the interval does not cover. --estimand ato and smooth-trim are smooth.',
      estimand,
    );
  if (estimands.includes('vte'))
    notices.add(
      'warning',
      'vte-at-zero',
      'The estimate of vte is biased when the effect is hard to learn, and its interval allows for that only roughly. It does not hold when the effect is the same everywhere, so leaving out zero does not show that the effect varies.',
    );
  if (settings.aggregate === 'mean' && rowCount < FEWEST_ROWS_FOR_MEAN)
    notices.add(
      'warning',
      'mean-of-splits',
      'With so few rows, one wild split can drag the mean of the splits. Use --aggregate median.',
    );
  if (named.judge && (!named.gold || methods[0] === 'judge-only'))
    notices.add(
      'warning',
      'judge-only',
      "This is the effect on the judge's score alone. A judge that favours one arm makes an effect out of nothing. Have people label random rows of both arms, and name that column with --gold.",
    );
  if (!named.covariates && !named.propensity) warnOfNoCovariates(notices);
}

function checkOptions(study: Study): void {
  const asked = (option: 'estimand' | 'method', ...ids: string[]): [string, boolean] => [
    `--${option} ${ids.join(' or ')}`,
    study[`${option}s`].some((id) => ids.includes(id)),
  ];
  const byScore = asked('method', 'tmle-score');
  warnOfIdleOptions(study, {
    trim: asked('estimand', 'trim', 'smooth-trim'),
    smoothing: asked('estimand', 'smooth-trim'),
    exponents: asked('estimand', 'beta'),
    steepness: asked('estimand', 'trapezoid'),
    entropy: asked('method', 'gec'),
    threshold: byScore,
    path: byScore,
    quantile: byScore,
  });
}

/** Everything that sways both the change and the result was logged. */
export function backdoor(study: Study): Findings {
  const { estimands } = study;
  const [estimand] = estimands;
  const [method] = methodsOf(study, estimand);
  const learn = learning(study);
  const learnt: { crossFitted?: Split[]; fullSample?: Split[] } = {};
  const splitsFor = (own: string) => {
    const kind = own === 'full-sample' ? 'fullSample' : 'crossFitted';
    return (learnt[kind] ??= learn[kind]());
  };
  const splits = splitsFor(method);
  const [first] = splits;
  refuseNoOverlap(study, first.fitted);
  const [isPoor] = estimands.map((own) => warnOfOverlap(study, own, first.fitted));
  warnOfChoices(study);
  checkOptions(study);
  // With only some rows labelled, the interval allows for errors that the labels missed.
  if (!first.labelChances) warnOfRareOutcome(study, first.fitted.outcome);

  const groups = estimands.map((own) => rowsOf(study, own, splitsFor));
  const isEffect = !(estimand in OTHER_UNITS);
  const checks = diagnostics(study, estimand, first.fitted);
  const isMain = isEffect && !(first.judgeOnly && method === 'judge-only');
  if (isMain) warnOfCurves(study, groups[0][0], first);
  const hidden = isMain ? hiddenCause(study, groups[0][0], first) : undefined;
  const arms = isMain ? adjustedArms(study, estimand, splits) : undefined;
  const sets =
    study.methods.includes('tmle-score') && estimands.includes('ate')
      ? scoreSets(study, splitsFor('tmle-score')[0])
      : undefined;
  const needChances = estimands.filter((own) => !DOUBLY_ROBUST.includes(own) && !(own in OTHER_UNITS));
  return {
    rows: groups.flat(),
    verdict: [
      ...groups.flatMap((rows, k) => sentencesOf(study, rows, k === 0)),
      ...(isPoor ? ['Some kinds of row are almost never seen in one arm, so this is partly a guess.'] : []),
      ...(hidden ? [hidden.sentence] : []),
    ],
    assumptions: [
      splits.length > 1 &&
        `The folds were dealt ${splits.length} times, and the disagreement between those splits counts as error.`,
      needChances.length > 0 &&
        `The rows that ${needChances.join(', ')} is for are defined by their chances of treatment, so those must be learnt well. Good predictions of the result cannot make up for them.`,
      !study.settings.textbook && WIDENING,
      hidden !== undefined && hidden.assumption,
    ].filter((sentence) => typeof sentence === 'string'),
    tables: [...(arms ? [arms.table] : []), ...(sets?.tables ?? []), ...checks.tables],
    figures: [...checks.figures, ...(hidden ? [hidden.figure] : []), ...(sets?.figures ?? [])],
    details: {
      splits: splits.length,
      ...checks.details,
      armMeans: arms?.means,
      hiddenCause: hidden?.details,
      scoreSets: sets?.details,
    },
  };
}
