// The methods ptd and psps: their defaults, and what they tell the user.
import type { Tuning } from '../../../estimators/regression/debias';
import type { Estimator } from '../../../estimators/regression/equation';
import { knockoffMargins, passCutoff } from '../../../estimators/regression/knockoffs';
import {
  predictThenDebias,
  type DebiasedFit,
  type Debiasing,
} from '../../../estimators/regression/predict-then-debias';
import { labelledRows, labelledUnits, type Caution, type View } from '../../../estimators/regression/problem';
import { SHIFT_LEVEL, shiftCheck } from '../../../estimators/regression/shift';
import { gather } from '../../../numeric/arrays';
import { mean } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { counted, listNames } from '../../../report/numbers';
import { proxyFor, type Outcome, type Run, type Task } from './task';
import type { ResamplingSettings } from './ptd-psps-options';

type Method = 'ptd' | 'psps';
type OwnTask = Task<ResamplingSettings>;

const RESAMPLES = { ptd: 2000, psps: 200 };
/** Full tuning fits as many weights for each coefficient as there are coefficients, to both labels and resamples. */
const PER_WEIGHT = { labels: 20, resamples: 50 };
const DEFAULT_FDR = 0.1;
/** With no more different labels than this, a quantile sits on a tie. */
const FEW_VALUES = 10;

function optionsFor(task: OwnTask, method: Method): Debiasing & { cautions: Caution[] } {
  const { settings, estimator, family, seed, advance } = task;
  const { resampling = 'auto', tuning: asked = 'auto', textbook = false } = settings;
  if (settings.fdr !== undefined && !settings.knockoffs) throw new InputError('--fdr goes with --knockoffs. Add that.');
  const overfits = estimator.width > 1 && labelledUnits(task.problem) < PER_WEIGHT.labels * estimator.width;
  const prefersFull = method === 'psps' && family !== 'lasso';
  const tuning = (asked !== 'auto' ? asked : prefersFull && (textbook || !overfits) ? 'full' : 'diagonal') as Tuning;
  // A resample repeats rows, which misleads the lasso about how many it has.
  const isNormal = resampling === 'normal' || (resampling === 'auto' && (method === 'psps' || family === 'lasso'));
  const cautions: Caution[] = [];
  if (overfits && tuning === 'full')
    cautions.push({
      level: 'warning',
      code: 'overfitted-weights',
      message:
        'There are too few labels to weight the judge for each pair of coefficients, so the intervals may be too narrow. Use --tuning diagonal.',
    });
  else if (overfits && prefersFull && asked === 'auto')
    cautions.push({
      level: 'info',
      code: 'diagonal-weights',
      message: 'With so few labels, the judge gets one weight for each coefficient, and not one for each pair.',
    });
  if (method === 'ptd' && settings.knockoffs)
    cautions.push({
      level: 'warning',
      code: 'knockoffs',
      message: 'This method selects nothing against decoys. Use --method psps for that.',
    });
  const fewest = tuning === 'full' && !textbook ? PER_WEIGHT.resamples * estimator.width : 0;
  const resamples = settings.resamples ?? Math.max(RESAMPLES[method], fewest);
  if (tuning === 'full' && resamples < 5 * estimator.width && settings.resamples !== undefined)
    throw new InputError(
      `Full tuning needs --resamples of ${5 * estimator.width} or more here. Or use --tuning diagonal.`,
    );
  return {
    tuning,
    source: isNormal ? 'formula' : resampling === 'auto' ? 'resampled' : (resampling as Debiasing['source']),
    percentiles: method === 'ptd' && !isNormal,
    leaps: family === 'quantile' && !textbook,
    published: textbook,
    resamples,
    seed,
    advance,
    cautions,
  };
}

/** A mean needs no Newton steps, which would be most of the time spent. */
function quickened({ estimator, family }: OwnTask): Estimator {
  if (family !== 'mean') return estimator;
  return { ...estimator, fit: ({ response }, weights) => Float64Array.of(mean(response, weights)) };
}

export function tiedQuantileCautions({ problem, family }: Task<object>): Caution[] {
  if (family !== 'quantile' || new Set(gather(problem.gold.response, labelledRows(problem))).size > FEW_VALUES)
    return [];
  const message =
    'The labels take few different values, so a quantile moves in jumps, and its interval is rough. A mean is safer.';
  return [{ level: 'warning', code: 'tied-quantile', message }];
}

function tieCautions(task: OwnTask, { covariance }: DebiasedFit): Caution[] {
  const { family, settings } = task;
  const tied = tiedQuantileCautions(task);
  if (tied.length > 0) return tied;
  // A mean's interval is widened afterwards for what its labels fail to show.
  if (covariance.every((row, j) => row[j] > 0) || (family === 'mean' && !settings.textbook)) return [];
  const message = 'The labels show no variation to measure the error by. Label more rows.';
  return [{ level: 'warning', code: 'no-variation', message }];
}

function sourceSentence({ source }: DebiasedFit, { resamples, percentiles }: Debiasing, { problem }: OwnTask): string {
  if (source === 'formula')
    return "The fits' covariance is the sandwich estimate, and the estimates are taken to be normal.";
  const what = percentiles ? 'The intervals start from the percentiles' : "The fits' covariance is that";
  const units = problem.clusters.some((id, row) => id === problem.clusters[row - 1]) ? 'whole clusters' : 'the rows';
  const shortcut =
    source === 'gaussian' ? " The judge's fit to the other rows is drawn from a normal distribution." : '';
  return `${what} of ${counted(resamples, 'resample')} of ${units}.${shortcut}`;
}

function run(task: OwnTask, method: Method, proxy: View, options: ReturnType<typeof optionsFor>) {
  const { problem, family, settings } = task;
  const fit = predictThenDebias(quickened(task), problem, proxy, options);
  const { source, failed, judge, ...solution } = fit;
  const cautions = [...options.cautions, ...fit.cautions, ...tieCautions(task, fit)];
  if (settings.resampling === 'gaussian' && source !== 'gaussian' && judge)
    cautions.push({
      level: 'info',
      code: 'all-resampled',
      message: 'The labelled rows and the others are not independent here, so all rows were resampled.',
    });
  if (settings.resamples !== undefined && source === 'formula')
    cautions.push({
      level: 'info',
      code: 'not-resampled',
      message: 'A formula gave the errors, so --resamples was not used. To resample, add --resampling bootstrap.',
    });
  const lean = judge ? judge.weights[0][0] * judge.reach : 0;
  const shift = family === 'mean' && !settings.textbook ? shiftCheck(problem) : judge?.shiftChance;
  if (method === 'psps' && shift !== undefined && shift < SHIFT_LEVEL)
    cautions.push({
      level: 'warning',
      code: 'shifted-labels',
      message:
        'The judge sees the labelled rows differently from the others, by more than chance gives nine times in ten. If they were hand-picked, the result is biased: give their chances with --propensity, or label a random sample.',
    });
  return {
    ...solution,
    prediction: family === 'mean' ? proxy.response.map((score) => lean * score) : undefined,
    cautions,
    assumptions: [
      sourceSentence(fit, options, task),
      ...(judge?.overlaps ? ["The judge's second fit is to all rows, the labelled ones included."] : []),
    ],
    details: {
      tuning: options.tuning,
      covariance: source === 'formula' ? 'sandwich' : source,
      ...(source !== 'formula' && { resamples: options.resamples, failedResamples: failed }),
      ...(judge && {
        weights: judge.weights.map((row, j) => (options.tuning === 'full' ? Array.from(row) : row[j])),
        shiftPValue: shift,
      }),
    },
  } satisfies Outcome;
}

export const runPtd: Run<ResamplingSettings> = (task) =>
  run(task, 'ptd', proxyFor(task, 'ptd'), optionsFor(task, 'ptd'));

export const runPsps: Run<ResamplingSettings> = (task) => {
  const { problem, family, names, settings, advance } = task;
  const [proxy, options] = [proxyFor(task, 'psps'), optionsFor(task, 'psps')];
  if (!settings.knockoffs) return run(task, 'psps', proxy, options);
  if (family !== 'lasso') throw new InputError('--knockoffs is for the family lasso. Add --family lasso to regress.');
  if (proxy.design !== problem.gold.design)
    throw new InputError('--knockoffs needs every covariate on every row. Leave out those that only people gave.');

  const half = (from: number) => ({ ...options, advance: (part: number) => advance(from + part / 2) });
  const outcome = run(task, 'psps', proxy, half(0));
  advance(0.5);
  const { fdr = DEFAULT_FDR, textbook } = settings;
  const margins = knockoffMargins(problem, proxy, half(0.5));
  const selected = passCutoff(margins, fdr, textbook ? 0 : 1).map((j) => names[j + 1]);
  const limit = `with false findings held to ${Number((100 * fdr).toPrecision(3))}% on average`;
  const floor = textbook
    ? ''
    : ` At that share it takes ${Math.ceil(1 / fdr)} real effects to select any: try a larger --fdr.`;
  const message =
    selected.length > 0
      ? `Selected against decoys, ${limit}: ${listNames(selected)}.`
      : `No covariate is selected against decoys, ${limit}.${floor}`;
  return {
    ...outcome,
    cautions: [...outcome.cautions, { level: 'info', code: 'knockoffs', message }],
    assumptions: [
      ...outcome.assumptions,
      'The decoys are second-order Gaussian knockoffs, so the bound on false findings is exact only for normal covariates.',
    ],
    details: { ...outcome.details, selected, fdr },
  };
};
