import { distributionOf, quantileOf, type Step } from '../../../estimators/calibration/distribution';
import { Epi } from '../../../estimators/calibration/epi';
import { momentsOf } from '../../../estimators/calibration/moments';
import { shifted } from '../../../estimators/calibration/projection';
import type { Reweighting } from '../../../estimators/calibration/reweighting';
import { hasUnequalChances, Unfit, type Caution, type Problem } from '../../../estimators/regression/problem';
import { looksSelective } from '../../../estimators/regression/selection';
import { subsetOf } from '../../../estimators/regression/subset';
import { gather } from '../../../numeric/arrays';
import { effectiveSize } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { counted, quotedNames } from '../../../report/numbers';
import type { Figure } from '../../../report/report';
import { LABELS_PER_CONSTRAINT, reweightingFor } from './epi-constraints';
import { numbersOf, type CalibrationTask } from './epi-gec-task';
import { fittedAssumption } from './label-guesses';
import { equationFor, type Outcome } from './task';

/** Far past the level of the warning, so that random labels are next to never refused. */
const PLAINLY_SELECTIVE = 1e-6;

function checkLabels(problem: Problem, labels: Float64Array): void {
  if (hasUnequalChances(problem))
    throw new Unfit(
      'labels-not-random',
      'The method epi needs every row to have had the same chance of a label. With --propensity or --strata, use gec.',
    );
  if (looksSelective(problem, PLAINLY_SELECTIVE))
    throw new Unfit(
      'labels-not-random',
      'The labelled rows are plainly not a random sample, and the method epi needs one. Use gec, which corrects for which rows were labelled.',
    );
  if (labels.every((label) => label === labels[0]))
    throw new Unfit(
      'constant-labels',
      'The labels are all the same, so no weighting of them can show an error. Label more rows, or use the method ppi++.',
    );
}

function cautionsOf({ settings }: CalibrationTask, { rows, columns }: Reweighting): Caution[] {
  const cautions: Caution[] = [];
  const count = columns.length + (settings.unrelated?.length ?? 0);
  if (rows.length < LABELS_PER_CONSTRAINT * count) {
    const message = `${counted(rows.length, 'label')} are made to match ${counted(count, 'average')}. With under ${LABELS_PER_CONSTRAINT} labels for each, the interval may be too narrow. Label more rows, or match less.`;
    cautions.push({ level: 'warning', code: 'many-constraints', message });
  }
  if (columns.length === 0) {
    const message =
      'There is nothing for the labels to match, so this is their own answer. Name a judge that varies, or try --basis linear.';
    cautions.push({ level: 'info', code: 'no-constraints', message });
  }
  if (settings.unrelated) {
    const message =
      'With --unrelated, the result can be less precise than without the judges, and it is wrong if those columns are related to the errors after all.';
    cautions.push({ level: 'warning', code: 'over-identified', message });
  }
  return cautions;
}

function assumptionsOf(task: CalibrationTask): string[] {
  const { knownMeans, unrelated, constraints } = task.settings;
  return [
    ...(knownMeans ? [`These means are exact for the work you care about: ${knownMeans.join(', ')}.`] : []),
    ...(unrelated ? [`The fit's errors are uncorrelated with ${quotedNames(unrelated)}.`] : []),
    ...(constraints === 'cross-fitted' ? fittedAssumption(task) : []),
  ];
}

function distributionFigure(steps: Step[]): Figure {
  const stairs = (key: 'share' | 'lower' | 'upper') =>
    steps.flatMap((step, k): [number, number][] => [
      [step.value, steps[Math.max(0, k - 1)][key]],
      [step.value, step[key]],
    ]);
  return {
    id: 'distribution',
    title: 'How the labels would be spread over all rows',
    caption: 'The interval holds at each score apart, not at all of them at once.',
    x: 'Score',
    y: 'Share of rows at or below it',
    series: [
      { label: 'Estimate', kind: 'line', points: stairs('share') },
      { label: 'Lower end', kind: 'dotted', points: stairs('lower') },
      { label: 'Upper end', kind: 'dotted', points: stairs('upper') },
    ],
  };
}

/** An impossible value's statistic is infinite, which JSON cannot hold, so it is null. */
function testsOf(fit: Epi, { names }: CalibrationTask, values: number[]) {
  if (values.length !== names.length)
    throw new InputError(`--test-at needs ${counted(names.length, 'number')}: one for each of ${names.join(', ')}.`);
  const [together, ...each] = [
    fit.test(Float64Array.from(values)),
    ...values.map((value, j) => fit.testOne(j, value)),
  ].map((test) => ({ ...test, statistic: test.statistic < Infinity ? test.statistic : null }));
  const chance = together.pValue < 0.001 ? 'below 0.001' : together.pValue.toFixed(3);
  const message = `The test of ${names.map((name, j) => `${name} = ${values[j]}`).join(', ')} has a p-value ${together.pValue < 0.001 ? '' : 'of '}${chance}. It makes no allowance for few labels.`;
  return { tests: { together, each }, caution: { level: 'info', code: 'likelihood-ratio', message } as const };
}

export function runEpi(task: CalibrationTask): Outcome {
  const { problem, settings, family, classes, alpha, advance } = task;
  const { quantile, testAt, textbook = false } = settings;
  const equation = equationFor(task, 'epi');
  const { rows, view } = subsetOf(problem.gold, Float64Array.from(problem.labelled));
  checkLabels(problem, view.response);
  if (settings.unrelated && classes)
    throw new InputError(`--unrelated needs one error for each row, which the family ${family} lacks. Leave it out.`);
  if (quantile !== undefined && (settings.unrelated ?? testAt))
    throw new InputError(
      '--unrelated and --test-at are for means and coefficients. Leave them out, or leave out --quantile.',
    );
  const unrelated = (settings.unrelated ?? []).map((name) => numbersOf(task, name, '--unrelated'));
  const { reweighting, name } = reweightingFor(task, equation, unrelated);
  const onLabelled = unrelated.map((column) => gather(column, rows));
  const fit = new Epi(reweighting, momentsOf(equation, view, onLabelled));
  const { values, covariance, influence, shares } = fit;
  const rowWeights = new Float64Array(problem.labelled.length);
  rows.forEach((row, k) => (rowWeights[row] = shares[k]));
  const hasSpread = !classes && new Set(view.response).size > 2;
  const distribution = hasSpread ? distributionOf(fit, view.response, alpha, textbook) : undefined;
  const tested = testAt && testsOf(fit, task, testAt);
  const constraints = reweighting.columns.length;
  const shared = {
    rowWeights,
    cautions: [...cautionsOf(task, reweighting), ...(tested ? [tested.caution] : [])],
    assumptions: assumptionsOf(task),
    figures: distribution && [distributionFigure(distribution)],
    details: {
      matched: name,
      constraints,
      effectiveLabels: effectiveSize(shares),
      ...(distribution && { distribution }),
      ...(tested && { tests: tested.tests }),
    },
  };
  if (quantile !== undefined) return { ...quantileOf(reweighting, view.response, quantile, alpha), ...shared };
  const guesses = family === 'mean' && reweighting.prediction(shifted(view.response, -values[0]), fit.pulls[0]);
  return {
    values,
    covariance,
    influence,
    bounds: (rate) => fit.bounds(rate, advance),
    tuned: constraints + unrelated.length,
    ...(guesses && { prediction: shifted(guesses, values[0]) }),
    ...shared,
  };
}
