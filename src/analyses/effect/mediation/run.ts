import {
  effectOf,
  EFFECTS,
  gEstimate,
  onePath,
  withInteraction,
  type PathFit,
} from '../../../estimators/causal/mediation/g-estimate';
import { learntResiduals, less, linearResiduals, type Mediated } from '../../../estimators/causal/mediation/residuals';
import { clamp, mean, variance } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { formatPValue, numberFormat, percent, quotedNames, UNITLESS } from '../../../report/numbers';
import type { Row } from '../../../report/report';
import { warnOfIdleOptions } from '../checks';
import { armChecks, checkNoise, checkVariation, dialOf, readDose, warnOfEmptyCells } from '../dose';
import { widened } from '../intervals';
import { DEFAULT_FOLDS } from '../options';
import type { Findings, Study } from '../study';
import { tableOf } from '../tables';
import { allTests, DEFAULT_RESAMPLES, EFFECT_NAMES, effectRows } from './tests';

/** Rows that must be left once the straight lines have had theirs. */
const FEWEST_SPARE_ROWS = 10;
/** Straight lines leave this many times the variance that the learner does, where a pattern is strongly curved. */
const CURVED = 1.25;
/** The error of learning falls faster than the interval's width, and is taken to be small from here on. */
const MANY_ROWS = 10_000;
const INTERACTION_LEVEL = 0.05;
/** The change and the interaction once, and the mediator and the result twice. */
const REGRESSIONS = 6;

function dataOf(study: Study): Mediated {
  const { frame } = study;
  const [{ name, values: mediator }, ...others] = frame.columns('mediator');
  if (others.length > 0)
    throw new InputError(
      'The design mediation takes one --mediator. Run it for each in turn, which is right only if none of them moves another.',
    );
  const given = frame.optional('weight') ?? mediator.map(() => 1);
  const unit = mean(given);
  if (!(unit > 0)) throw new InputError('Every weight is 0. Correct them, or leave out --weight.');
  if (!(variance(mediator, given) > 0))
    throw new InputError(
      `Every usable row has the same "${name}", so nothing can pass through it. Name another --mediator.`,
    );
  if (new Set(mediator).size === 2)
    frame.notices.add(
      'warning',
      'binary-mediator',
      `"${name}" has only two values, so the change cannot shift it by the same amount on every row, and the indirect effect may be biased. If it was cut from a number, give that as --mediator.`,
    );
  return {
    dose: readDose(study),
    mediator,
    outcome: frame.values('outcome'),
    covariates: frame.features('covariates'),
    weights: given.map((weight) => weight / unit),
    clusters: frame.clusters,
  };
}

function learntFit(study: Study, data: Mediated, rough: PathFit): PathFit {
  const { dose, outcome } = dialOf(study, data.dose).supplied ?? {};
  const fitting = study.fitting({ arm: study.frame.arms && data.dose });
  const supplied = { dose, outcome, mediator: study.frame.optional('expectedMediator') };
  const around = learntResiduals(fitting, data, supplied);
  // Straight lines can put the paths far off, and part of that error would survive one round.
  return gEstimate(around(gEstimate(around(rough.paths)).paths));
}

/** The intervals take what was learnt as exact, which costs coverage when there was much to learn. */
function warnOfCurves({ frame, metric }: Study, learnt: PathFit, straight: PathFit): void {
  const [left, leftByLines] = [learnt, straight].map(({ residuals: { plain, data }, paths }) =>
    [less(plain.mediator, [plain.dose], paths), less(plain.outcome, [plain.mediator, plain.dose], paths.slice(1))].map(
      (errors) => variance(errors, data.weights),
    ),
  );
  const curved = [frame.named.mediator[0], metric].filter((_, k) => leftByLines[k] > CURVED * left[k]);
  if (curved.length > 0 && frame.rowCount < MANY_ROWS)
    frame.notices.add(
      'warning',
      'intricate-adjustment',
      `The covariates act on ${quotedNames(curved)} through strong curves or interactions. The intervals leave out the error of learning those, and may be a little too narrow. Do not rely on one that only just leaves out zero, or log more rows.`,
    );
}

/** The paths one by one, and the warning if the mediator's slope depends on the change. */
function pathsOf(study: Study, fit: PathFit) {
  const { frame, metric } = study;
  const [[treatment], [mediator]] = [frame.named.treatment, frame.named.mediator];
  const { dose, weights } = fit.residuals.data;
  const [centre, spread] = [mean(dose, weights), Math.sqrt(variance(dose, weights))];
  const levels = frame.arms ? [0, 1] : [centre - spread, centre + spread].map((own) => Number(own.toPrecision(3)));
  const varying = withInteraction(fit.residuals);
  const further = varying ? [varying.interaction, ...levels.map(varying.indirectAt)] : [];
  const labels = [
    `${treatment} → ${mediator}`,
    `${mediator} → ${metric}`,
    `${mediator} → ${metric}, change with ${treatment}`,
    ...levels.map((level) => `Indirect, at ${treatment} = ${frame.arms?.[level] ?? level}`),
  ];
  const rows = [effectOf(fit, onePath(0)), effectOf(fit, onePath(1)), ...further].map((estimate, k) =>
    study.row(labels[k], '', widened(study, estimate)),
  );
  const interacts = (rows.at(2)?.pValue ?? 1) < INTERACTION_LEVEL;
  if (interacts)
    frame.notices.add(
      'warning',
      'interaction',
      `The effect of "${mediator}" on "${metric}" seems to depend on "${treatment}" (an interaction), so no one split into direct and indirect holds. The indirect effect shown is a blend: read the two in the table of paths.`,
    );
  const table = tableOf(
    'Paths',
    ['Path', 'Estimate', 'Interval', 'p'],
    rows.map((row) => {
      const { bare, interval } = numberFormat(UNITLESS, [row], true);
      return [row.name, bare(row.estimate), interval(row.lower, row.upper), formatPValue(row.pValue)];
    }),
  );
  const details = rows.map(({ name, estimate, lower, upper, pValue }) => ({ name, estimate, lower, upper, pValue }));
  return { table, details };
}

function verdictOf(study: Study, [indirect, direct, total]: Row[], naive: Row): string[] {
  const mediator = `"${study.frame.named.mediator[0]}"`;
  const step = study.frame.arms ? '' : ', for each unit that it goes up';
  const { value, interval } = study.format(total);
  return [
    ...study.sentences(indirect, `Through ${mediator}${step}`),
    ...study.sentences(direct, 'By every other route'),
    `Together that is ${value(total.estimate)} (${percent(1 - study.alpha)} interval ${interval(total.lower, total.upper)}). The naive comparison gives ${value(naive.estimate)}.`,
  ];
}

/** How much of the effect passes through a mediator? */
export function mediation(study: Study): Findings {
  const { frame, settings } = study;
  const data = dataOf(study);
  const hasFits = ['propensity', 'expectedDose', 'expectedMediator', 'expectedOutcome'].some(
    (role) => role in frame.named,
  );
  // The thesis's own estimator is the one for straight lines.
  const isPlain = (settings.textbook || settings.learner === 'glm') && settings.folds === undefined && !hasFits;
  const methods = isPlain && (settings.method ?? ['auto']).join() === 'auto' ? ['g-linear'] : study.methods;
  if (hasFits && !methods.includes('g-estimation'))
    throw new InputError('Only the method g-estimation takes your own fitted columns. Use it, or leave them out.');
  const straight = linearResiduals(data, 'linear');
  if (frame.rowCount < straight.spent + FEWEST_SPARE_ROWS)
    throw new InputError('There are too few rows for so many covariates. Name fewer --covariates, or log more.');
  const { folds = DEFAULT_FOLDS, mediationTest, resamples = DEFAULT_RESAMPLES } = settings;
  warnOfIdleOptions(study, { resamples: ['--mediation-test bootstrap', mediationTest === 'bootstrap'] });
  study.expectFits(
    (methods.includes('g-estimation') ? REGRESSIONS * folds : 0) +
      (mediationTest === 'bootstrap' ? methods.length * resamples : 0),
  );
  const leastSquares = gEstimate(straight);
  const fits = methods.map((method) =>
    method === 'g-estimation'
      ? learntFit(study, data, leastSquares)
      : method === 'g-linear'
        ? gEstimate(linearResiduals(data))
        : leastSquares,
  );
  const { surprise, plain } = fits[0].residuals;
  checkVariation(study, data.dose, surprise);
  checkNoise(study, plain.outcome);
  if (!hasFits && methods[0] === 'g-estimation') warnOfCurves(study, fits[0], leastSquares);
  const checks = armChecks(
    study,
    data.dose,
    data.dose.map((own, row) => clamp(own - surprise[row], 0, 1)),
  );
  if (frame.arms) warnOfEmptyCells(study, data.dose, 'Log rows of both arms there, or leave those rows out.');

  const unadjusted = gEstimate(linearResiduals({ ...data, covariates: [] }, 'linear'));
  const naive = EFFECT_NAMES.map((name) => study.row(name, 'naive', effectOf(unadjusted, EFFECTS[name])));
  const found = fits.map((fit, k) => effectRows(study, methods[k], fit));
  if (found[0].some(({ lower, upper }) => lower === null || upper === null))
    frame.notices.add(
      'warning',
      'unbounded',
      'The score test rejects nothing on at least one side, so an interval is unbounded there. Log more independent rows.',
    );
  const paths = pathsOf(study, fits[0]);
  const { tests, table } = allTests(study, fits[0], leastSquares);
  return {
    rows: EFFECT_NAMES.flatMap((_, k) => [...found.map((rows) => rows[k]), naive[k]]),
    verdict: verdictOf(study, found[0], naive[2]),
    assumptions: [
      'The change shifts the mediator by one amount on every kind of row, and the result follows both along straight lines with the same slopes everywhere.',
      methods[0] === 'g-estimation'
        ? 'The intervals need the change, the mediator and the result all to be predicted well from the covariates.'
        : 'The covariates act along straight lines. With g-linear, that may fail for one of the change, the mediator and the result.',
      'When the change does not move the mediator and the mediator does not move the result, every test rejects far less often than its level.',
    ],
    tables: [paths.table, table, ...checks.tables],
    figures: checks.figures,
    details: { ...checks.details, paths: paths.details, tests },
  };
}
