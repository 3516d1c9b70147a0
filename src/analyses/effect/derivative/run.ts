import { isDiscrete } from '../../../estimators/causal/conditional-law';
import {
  expectedCovariance,
  learnGaps,
  learnSlopes,
  weightedDerivative,
  withChances,
  type Gaps,
  type SlopeMethod,
} from '../../../estimators/causal/derivative/slopes';
import { foldByFold, heldOut } from '../../../estimators/causal/fold-by-fold';
import { meanOf, naiveEffect } from '../../../estimators/causal/influence';
import { pointOnly } from '../../../estimators/inference/estimate';
import { gather, range } from '../../../numeric/arrays';
import { covariance, dot, mean, median, sum, variance } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { UNITLESS } from '../../../report/numbers';
import type { Figure, Row } from '../../../report/report';
import { armChecks, checkNoise, checkVariation, dialOf, MOST_LIMITED, readDose, warnOfDivisors } from '../dose';
import { COVARIANCE_WORDS } from '../dose-roles';
import { widened } from '../intervals';
import type { Findings, Study } from '../study';
import { AVERAGE, averageDerivative } from './average';

const SLOPE_METHODS: Record<string, SlopeMethod> = { 'quasi-oracle': 'quasi-oracle', 'direct-moments': 'direct' };
const WHOM: Record<string, string> = {
  derivative: 'Over all rows',
  'weighted-derivative': 'Over the rows where it varies most',
  [AVERAGE]: "At each row's own setting",
};
const FEWEST_BESIDE_CUT = 10;
/** The mean variance over its harmonic mean: how many times the rows it takes to weigh all of them alike. */
const UNEVEN = 2;
const MOST_BINS = 20;
const FEWEST_IN_BIN = 5;

/** v(A), turned to rise with the dial, which changes neither estimand. Nothing for the dial itself. */
function contrastOf({ settings, frame }: Study, dose: Float64Array) {
  const { dialCut, dialContrast = dialCut === undefined ? 'linear' : 'threshold' } = settings;
  const [name] = frame.named.treatment;
  if (dialCut !== undefined && dialContrast !== 'threshold')
    throw new InputError('--dial-cut belongs to --dial-contrast threshold. Leave out one of the two.');
  // With two arms, every contrast gives the same answer.
  if (dialContrast === 'linear' || frame.arms) return undefined;
  if (frame.named.doseVariance)
    throw new InputError('--dose-variance suits only --dial-contrast linear. Leave out one of the two.');
  if (dialContrast === 'reciprocal') {
    if (dose.some((own) => own <= 0))
      throw new InputError(`The reciprocal needs every "${name}" to be above 0. Use another --dial-contrast.`);
    return { values: dose.map((own) => -1 / own), words: 'Low settings count most.' };
  }
  const cut = dialCut ?? median(dose);
  const values = dose.map((own) => Number(own > cut));
  if (Math.min(sum(values), values.length - sum(values)) < FEWEST_BESIDE_CUT)
    throw new InputError(
      `Fewer than ${FEWEST_BESIDE_CUT} rows have "${name}" on one side of ${cut}. Give a --dial-cut nearer the middle.`,
    );
  return { values, words: `Settings near ${cut} count most.` };
}

function residualFigure({ frame, metric }: Study, { dose, outcome }: Gaps): Figure {
  const order = range(dose.length).sort((a, b) => dose[a] - dose[b]);
  const bins = Math.min(MOST_BINS, Math.floor(dose.length / FEWEST_IN_BIN));
  const points = Array.from({ length: bins }, (_, bin): [number, number] => {
    const rows = order.subarray((bin * order.length) / bins, ((bin + 1) * order.length) / bins);
    return [mean(gather(dose, rows)), mean(gather(outcome, rows))];
  });
  const slope = covariance(dose, outcome) / variance(dose);
  return {
    id: 'dial',
    title: 'The dial among like rows',
    caption: 'Each point is the mean of equally many rows. A bend means that the slope is not the same everywhere.',
    prominent: true,
    x: `${frame.named.treatment[0]}, less what was expected`,
    y: `${metric}, less what was expected`,
    series: [
      { label: 'Rows', kind: 'points', points },
      { label: 'One slope', kind: 'dashed', points: [points[0], points[bins - 1]].map(([x]) => [x, slope * x]) },
    ],
  };
}

/** Rows where the dial hardly varies get the most weight, so a small error in what is expected of them is magnified. */
function warnOfUnevenSpread({ frame }: Study, variances: Float64Array): void {
  if (mean(variances) * mean(variances.map((own) => 1 / own)) > UNEVEN)
    frame.notices.put({
      level: 'warning',
      code: 'uneven-dial',
      message: `"${frame.named.treatment[0]}" varies far less on some kinds of row than on others, so the slope over all rows may be biased, and its interval too narrow. The slope where it varies most (weighted-derivative) is safer.`,
      remedy: { label: 'Show the slope where it varies most', options: { estimand: ['weighted-derivative'] } },
    });
}

function sentencesOf(study: Study, rows: Row[], isFirst: boolean): string[] {
  const step = study.frame.arms ? '' : ', for each unit that it goes up';
  if (rows[0].name === 'covariance') return [study.figure(COVARIANCE_WORDS, rows[0])];
  return study.sentences(rows[0], WHOM[rows[0].name] + step, isFirst ? rows.at(-1) : undefined);
}

function estimandsOf({ settings, frame, estimands }: Study): string[] {
  const isWeighted = frame.named.weight ?? frame.named.weightSlope;
  const canAverage = isWeighted && !isDiscrete({ values: frame.values('treatment') });
  const own = settings.estimand ? estimands : ['derivative', 'weighted-derivative', ...(canAverage ? [AVERAGE] : [])];
  if (isWeighted && own.join() !== AVERAGE)
    frame.notices.add(
      'warning',
      'unused-options',
      `Of this design's estimands, only ${AVERAGE} makes use of --weight.`,
    );
  return own;
}

/** What does turning a dial do? */
export function derivative(study: Study): Findings {
  const { frame } = study;
  const dose = readDose(study);
  const contrast = contrastOf(study, dose);
  const estimands = estimandsOf(study);
  const methods = estimands.includes('derivative') ? study.methods : [];
  const fitting = study.fitting({ arm: frame.arms && dose });
  const averages = estimands.includes(AVERAGE);
  study.expectFits(
    fitting.folds.count *
      (2 + 3 * Number(averages) + Number(Boolean(contrast)) + (frame.arms ? 1 : 3) * methods.length),
  );
  const dial = withChances(fitting, { ...dialOf(study, dose), contrast: contrast?.values });
  const runs = foldByFold(fitting, (training) => {
    const gaps = learnGaps(training, dial);
    return { gaps, slopes: methods.map((method) => learnSlopes(training, dial, gaps, SLOPE_METHODS[method])) };
  });
  const held = (part: (run: (typeof runs)[number]) => Float64Array) => heldOut(fitting.folds, runs, part);
  const gaps = {
    dose: held((run) => run.gaps.dose),
    contrast: held((run) => run.gaps.contrast),
    outcome: held((run) => run.gaps.outcome),
  };
  const left = checkVariation(study, dose, gaps.dose);
  if (!(dot(gaps.contrast, gaps.dose) > 0))
    throw new InputError(
      'Among like rows this contrast does not rise with the dial, so it gives no slope. Use --dial-contrast linear.',
    );
  const weighted = weightedDerivative(gaps, frame.clusters);
  checkNoise(
    study,
    gaps.outcome.map((gap, row) => gap - weighted.value * gaps.dose[row]),
  );
  const expectedDose = dose.map((own, row) => own - gaps.dose[row]);
  const checks = armChecks(study, dose, expectedDose);
  const limited = methods.length > 0 ? held((run) => run.slopes[0].limited) : undefined;
  if (limited)
    warnOfDivisors(
      study,
      { dose, limited, expectedDose },
      'Rely on weighted-derivative, which gives such rows little weight.',
    );
  if (methods[0] === 'quasi-oracle' && !frame.arms)
    warnOfUnevenSpread(
      study,
      held((run) => run.slopes[0].variances),
    );
  const direct = methods.indexOf('direct-moments');
  // Its slopes are divided by the floor too, which biases them by far more than their spread shows.
  const isBroken =
    direct >= 0 &&
    !frame.arms &&
    !study.settings.textbook &&
    mean(held((run) => run.slopes[direct].limited)) > MOST_LIMITED;
  if (direct >= 0)
    frame.notices.add(
      'warning',
      'unstable',
      `The method direct-moments divides by a difference of two fits, which ${isBroken ? 'was near zero or below on many rows, so it has no interval' : 'can be near zero, so it is unstable'}. Prefer quasi-oracle.`,
    );

  const naive = naiveEffect(dial.outcome, dose, frame.clusters);
  const average = averages ? averageDerivative(study, fitting, dial) : undefined;
  const groups = estimands.map((name) => {
    if (name === 'covariance') {
      const estimate = widened(study, expectedCovariance(gaps, frame.clusters));
      return [study.row(name, 'partialling-out', estimate, { scale: UNITLESS })];
    }
    const estimates =
      name === 'derivative'
        ? methods.map((method, k) => {
            const scores = held((run) => run.slopes[k].scores);
            const estimate = meanOf(scores, frame.clusters);
            return { method, estimate: k === direct && isBroken ? pointOnly(estimate.value) : estimate };
          })
        : [
            name === AVERAGE && average
              ? { method: 'density-score', estimate: average.estimate }
              : { method: 'partialling-out', estimate: weighted },
          ];
    return [
      ...estimates.map(({ method, estimate }) => study.row(name, method, widened(study, estimate))),
      study.row(name, 'naive', naive),
    ];
  });
  return {
    rows: groups.flat(),
    verdict: groups.flatMap((rows, k) => sentencesOf(study, rows, k === 0)),
    assumptions: frame.arms
      ? ['With two arms, derivative is the effect over all rows (ate), and weighted-derivative is ato.']
      : [
          `These are averages of local slopes, around the settings that such rows really had. They do not say what a large turn would do. ${contrast?.words ?? 'If the dial is normal among like rows, derivative is the plain average slope.'}`,
          ...(average?.assumptions ?? []),
        ],
    tables: checks.tables,
    figures: frame.arms ? checks.figures : [residualFigure(study, gaps)],
    details: {
      ...checks.details,
      unexplainedShare: left,
      limitedRows: limited && sum(limited),
      unscaledAverage: average?.unscaled,
    },
  };
}
