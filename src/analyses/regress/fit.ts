// Runs one method on one problem, and gives its intervals.
import { binScores, FEWEST_STRATUM_LABELS, mergeSmallStrata, MOST_BINS } from '../../estimators/ppi/strata';
import { bootstrapFit } from '../../estimators/regression/bootstrap';
import { columnsOf } from '../../estimators/regression/columns';
import { asPublished, withCare, type Care, type Inference } from '../../estimators/regression/small-sample';
import { isEquation, type Equation } from '../../estimators/regression/equation';
import {
  attempt,
  labelledRows,
  labelledUnits,
  Unfit,
  type Problem,
  type Solution,
  type View,
} from '../../estimators/regression/problem';
import { calibrated } from '../../estimators/regression/judge-line';
import { rectified } from '../../estimators/regression/rectified';
import { variancesAt, weightedFit } from '../../estimators/regression/sandwich';
import { labelShares, rowShares } from '../../estimators/regression/shares';
import { range } from '../../numeric/arrays';
import { clamp } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import { suggestion } from '../../report/suggestion';
import { equationFor, proxyFor, type Outcome, type Task } from './methods/task';
import { isShared } from './methods/options';
import type { RegressMethod, RegressSettings } from './options';
import { tiedQuantileCautions } from './methods/ptd-psps';
import { SHARED_RUNS } from './methods/runs';
import { runJointMean } from './methods/gai-d2s3';

const PLAIN_RESAMPLES = 200;
/** With this many rows for each coefficient, the judge's own view is not worth a small-sample correction. */
const PLENTY = 500;
/** With fewer labels for each coefficient, the lasso corrects its own degrees of freedom. */
const LASSO_LABELS = 4;
const LABELS_PER_BIN = 30;
const RANGES: Record<string, [number, number]> = { logistic: [0, 1], 'odds-ratio': [0, 1], poisson: [0, Infinity] };
const SCALES: Record<string, Care['scale']> = {
  linear: 'labels',
  mean: 'labels',
  lasso: 'labels',
  logistic: 'odds',
  'odds-ratio': 'odds',
  multinomial: 'odds',
};

export interface Fitted extends Inference {
  method: RegressMethod;
  outcome: Outcome;
}

/** `responses` are further columns of labels. */
export type RegressTask = Task<RegressSettings> & { responses: Float64Array[] };

function plainFit(
  { estimator, problem, seed, advance, settings, family }: RegressTask,
  view: View,
  shares: Float64Array,
): Solution {
  if (!isEquation(estimator)) {
    const leaps = family === 'quantile' && !settings.textbook;
    const resampling = { resamples: PLAIN_RESAMPLES, seed, advance, leaps };
    return bootstrapFit(estimator, view, shares, problem.clusters, resampling);
  }
  const fit = weightedFit(estimator, view, shares, problem.clusters);
  // ppi_py divides by one less than the count, except in least squares.
  if (!settings.textbook || family === 'linear' || family === 'mean') return fit;
  const count = shares.filter((share) => share > 0).length;
  const factor = count / (count - 1);
  return { ...fit, covariance: fit.covariance.map((row) => row.map((cell) => factor * cell)) };
}

function strataFor({ problem, family }: RegressTask, method: RegressMethod, proxy: View): Problem['strata'] {
  const { strata, labelled, gold } = problem;
  if (family !== 'odds-ratio' && (strata || method !== 'stratified')) return strata;
  const marks = Float64Array.from(labelled, (flag) => (flag ? 0 : NaN));
  if (family === 'odds-ratio') {
    // One weight on the judge for each of the two groups.
    const [, groups] = columnsOf(gold.design, range(marks.length));
    const codes = Int32Array.from(groups, (group, row) => 2 * (strata?.[row] ?? 0) + group);
    return mergeSmallStrata(codes, marks, 2).strata;
  }
  const bins = clamp(Math.floor(labelledRows(problem).length / LABELS_PER_BIN), 1, MOST_BINS);
  return mergeSmallStrata(binScores(proxy.response, bins), marks, FEWEST_STRATUM_LABELS).strata;
}

function runRectified(task: RegressTask, equation: Equation, method: RegressMethod, given: View): Outcome {
  const { settings, family, names, classes } = task;
  const { textbook = false, tuneFor, oneStep } = settings;
  if (tuneFor !== undefined && !names.includes(tuneFor))
    throw new InputError(`There is no coefficient "${tuneFor}".${suggestion(tuneFor, names)}`);
  const lambda = method === 'ppi' ? 1 : settings.lambda;
  const problem = { ...task.problem, strata: strataFor(task, method, given) };
  const calibrates = !textbook && lambda === undefined && !classes && problem.judges.length > 0;
  const proxy = calibrates ? calibrated(problem, given, RANGES[family] ?? [-Infinity, Infinity]) : given;
  const poolsCurvature = family !== 'custom' && given.design === problem.gold.design;
  const solution = rectified(equation, problem, proxy, {
    lambda,
    oneStep,
    published: textbook,
    poolsCurvature,
    isCalibrated: calibrates,
    tuneFor: tuneFor === undefined ? undefined : names.indexOf(tuneFor),
  });
  const isBinned = method === 'stratified' && family !== 'odds-ratio' && !task.problem.strata;
  const assumptions = [
    calibrates &&
      "In place of the judge's raw score stands the label's least-squares line on the judges and the covariates. The published method uses the raw score.",
    !calibrates && problem.judges.length > 1 && 'Only the first judge is used.',
    isBinned && "No --strata were named, so the strata are bins of the judge's score.",
  ].filter((sentence) => sentence !== false);
  return { ...solution, assumptions, tuned: solution.tuned + (calibrates ? problem.judges.length - 1 : 0) };
}

function run(task: RegressTask, method: RegressMethod): Outcome {
  const { problem } = task;
  if (method !== 'judge-only' && !problem.labelled.includes(1))
    throw new InputError(
      `The method ${method} needs human labels, and there are none. Name their column with --gold, or use the method auto.`,
    );
  if (task.responses.length > 0) {
    if (method !== 'd2s3')
      throw new InputError('Only the method d2s3 estimates several means together. Leave out --method.');
    return runJointMean(task, [problem.gold.response, ...task.responses]);
  }
  if (isShared(method)) return SHARED_RUNS[method](task);
  if (method === 'classical') {
    const fit = plainFit(task, problem.gold, labelShares(problem));
    return { ...fit, cautions: [...(fit.cautions ?? []), ...tiedQuantileCautions(task)] };
  }
  const proxy = proxyFor(task, method);
  if (method === 'judge-only') return plainFit(task, proxy, rowShares(problem));
  return runRectified(task, equationFor(task, method), method, proxy);
}

/** Throws `Unfit`. `labelsAlone` gives the labels-only fit, for estimators that have no score to go by. */
export function fitMethod(task: RegressTask, method: RegressMethod, labelsAlone: () => Fitted | Unfit): Fitted {
  const { estimator, settings } = task;
  const outcome = run(task, method);
  const { proxy, labelled } = task.problem;
  const problem =
    method === 'judge-only' && proxy
      ? { ...task.problem, gold: proxy, labelled: labelled.slice().fill(1), propensities: undefined }
      : task.problem;
  const each = labelledUnits(problem) / estimator.width;
  const isBeside = method === 'judge-only' && labelled.includes(1);
  if (settings.textbook || (task.family === 'lasso' && each < LASSO_LABELS) || (isBeside && each > PLENTY))
    return { method, outcome, ...asPublished(outcome) };
  const diagonal = ({ covariance }: Solution) => covariance.map((row, j) => row[j]);
  const aloneVariances = () => {
    if (isEquation(estimator)) {
      const shares = labelShares(problem, outcome.chances);
      const views = [problem.gold, ...task.responses.map((response) => ({ ...problem.gold, response }))];
      const valuesOf = (k: number) => outcome.values.subarray(k * estimator.width, (k + 1) * estimator.width);
      return views.flatMap((view, k) => variancesAt(estimator, view, shares, problem.clusters, valuesOf(k)));
    }
    const alone = method === 'classical' || method === 'judge-only' ? undefined : labelsAlone();
    return diagonal(!alone || alone instanceof Unfit ? outcome : alone.outcome);
  };
  const alone = attempt(aloneVariances);
  const care = { estimator, alone: alone instanceof Unfit ? diagonal(outcome) : alone, scale: SCALES[task.family] };
  return { method, outcome, ...withCare(outcome, problem, care) };
}
