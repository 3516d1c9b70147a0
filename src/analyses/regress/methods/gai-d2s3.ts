// GAI and D2S3, which are both augmented inverse-probability weighting, and their two halves as comparators.
import { augmentedFit, augmentedMeans, weightingOf, type Weighting } from '../../../estimators/regression/augmented';
import { augmentedQuantile } from '../../../estimators/regression/augmented-quantile';
import { augmentedByScores } from '../../../estimators/regression/augmented-scores';
import { type Equation } from '../../../estimators/regression/equation';
import { lineariseEquation } from '../../../estimators/regression/linearised';
import { learnOutcome, type ChanceModel } from '../../../estimators/regression/nuisance';
import { weightCautions } from '../../../estimators/regression/overlap';
import { hasUnequalChances, labelledRows, type Caution, type Solution } from '../../../estimators/regression/problem';
import { covarianceOf, variancesAt, weightedFit } from '../../../estimators/regression/sandwich';
import { looksSelective } from '../../../estimators/regression/selection';
import { rowShares } from '../../../estimators/regression/shares';
import { mean, sum } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { equationFor, type Outcome, type Run } from './task';
import {
  fittedAssumption,
  givenGuess,
  guessedView,
  hasAllCovariates,
  outcomeOptions,
  type WeightingTask,
} from './label-guesses';
import type { WeightingSettings } from './gai-d2s3-options';

/** Their scores are linear in the label, so a guess at the label is a guess at the score. */
const LINEAR_IN_LABEL = ['mean', 'linear', 'logistic', 'odds-ratio', 'poisson', 'multinomial', 'choice'];
const LABELS_PER_COEFFICIENT = 10;
/** Variances are estimates too, so a smaller loss is not worth a warning. */
const CLEAR_LOSS = 1.1;

const ASSUMED: Record<ChanceModel, string> = {
  known: 'Each label is weighted by the given chance that its row was labelled.',
  constant: 'Every row is taken to have had the same chance of being labelled.',
  logistic:
    "Which rows were labelled depended only on the judges and the named columns, from which each row's chance was learnt. If it also depended on the unseen label itself, the result is biased, and no check can show that.",
};

const SCALED = "The labels' weights are scaled to sum to 1, which the published formula does not do.";

function requireGuessableLabels({ family, problem }: WeightingTask, method: string): void {
  if (!LINEAR_IN_LABEL.includes(family))
    throw new InputError(
      `The method ${method} fits linear, logistic, Poisson, multinomial and choice models only. Use d2s3.`,
    );
  if (!hasAllCovariates(problem))
    throw new InputError(
      `The method ${method} needs every covariate on every row, and some only people gave. Use d2s3, gec or ptd.`,
    );
}

function weigh({ problem, settings, seed, advance }: WeightingTask, automatic?: ChanceModel): Weighting {
  const { chanceModel = 'auto', folds, textbook } = settings;
  // The guesses come after and take longer, so this part only listens for a cancellation.
  return weightingOf(problem, {
    chanceModel: chanceModel === 'auto' ? automatic : (chanceModel as ChanceModel),
    folds,
    textbook,
    seed,
    advance: () => advance(0),
  });
}

function outcomeOf(
  solution: Solution,
  { problem, chances, own, size, scaled }: Weighting,
  assumptions: string[],
  cautions: Caution[] = [],
): Outcome {
  const { model, values } = chances;
  const whole = sum(own);
  return {
    ...solution,
    // Chances that the problem implies by itself are left out, so that the labels are still checked against them.
    chances: model === (hasUnequalChances(problem) ? 'known' : 'constant') ? undefined : values,
    rowWeights: own.map((share) => share / whole),
    assumptions: [ASSUMED[model], ...(scaled && model !== 'constant' ? [SCALED] : []), ...assumptions],
    cautions: [...chances.cautions, ...(model === 'constant' ? [] : weightCautions(own, size)), ...cautions],
    details: { chanceModel: model, effectiveSize: size },
  };
}

function byGuessedLabels(task: WeightingTask, equation: Equation, weighting: Weighting): Solution {
  const guess = guessedView(task);
  return {
    ...augmentedFit(equation, weighting, guess),
    prediction: task.family === 'mean' ? guess.response : undefined,
  };
}

function gaiCautions(equation: Equation, { problem, own }: Weighting, { values, covariance }: Solution): Caution[] {
  const cautions: Caution[] = [];
  const labels = labelledRows(problem).length;
  if (labels < LABELS_PER_COEFFICIENT * equation.width)
    cautions.push({
      level: 'warning',
      code: 'few-labels-per-coefficient',
      message: `There are fewer than ${LABELS_PER_COEFFICIENT} labels for each number estimated, so the intervals are rough. Label ${LABELS_PER_COEFFICIENT * equation.width - labels} more rows.`,
    });
  const alone = variancesAt(equation, problem.gold, own, problem.clusters, values);
  if (mean(alone.map((spread, j) => covariance[j][j] / spread)) > CLEAR_LOSS)
    cautions.push({
      level: 'warning',
      code: 'worse-than-labels',
      message:
        'The guesses made the result less precise than the labels alone. Try another --learner, or use the method ipw.',
    });
  return cautions;
}

export const runGai: Run<WeightingSettings> = (task) => {
  const { problem, settings } = task;
  const equation = equationFor(task, 'gai');
  requireGuessableLabels(task, 'gai');
  const isRandom = !hasUnequalChances(problem) && (settings.textbook === true || !looksSelective(problem));
  const weighting = weigh(task, isRandom ? 'constant' : undefined);
  const solution = byGuessedLabels(task, equation, weighting);
  return outcomeOf(solution, weighting, fittedAssumption(task), gaiCautions(equation, weighting, solution));
};

function d2s3(task: WeightingTask, equation: Equation, weighting: Weighting): Solution {
  const { problem, family, alpha, settings } = task;
  const options = outcomeOptions(task);
  if (family === 'mean' && settings.quantile !== undefined) {
    const given = givenGuess(task);
    return augmentedQuantile(weighting, { level: settings.quantile, alpha }, (flags, threshold) =>
      given ? given.map((guess) => Number(guess <= threshold)) : learnOutcome(problem, flags, options),
    );
  }
  const isComplete = hasAllCovariates(problem);
  if (isComplete && LINEAR_IN_LABEL.includes(family)) return byGuessedLabels(task, equation, weighting);
  const given = givenGuess(task);
  const standIn = isComplete
    ? guessedView(task)
    : problem.proxy && { ...problem.proxy, ...(given && { response: given }) };
  return augmentedByScores(equation, weighting, standIn, options);
}

export const runD2s3: Run<WeightingSettings> = (task) => {
  const equation = equationFor(task, 'd2s3');
  const weighting = weigh(task);
  return outcomeOf(d2s3(task, equation, weighting), weighting, fittedAssumption(task));
};

/** D2S3 for the means of several gold columns at once. The problem's labelled rows are those that have them all. */
export function runJointMean(task: WeightingTask, golds: Float64Array[]): Outcome {
  if (givenGuess(task))
    throw new InputError(
      'One column cannot be the guess at several gold columns. Leave out --fitted and --learner judge.',
    );
  const weighting = weigh(task);
  const guesses = golds.map((gold) => learnOutcome(task.problem, gold, outcomeOptions(task)));
  return outcomeOf(augmentedMeans(weighting, golds, guesses), weighting, []);
}

export const runIpw: Run<WeightingSettings> = (task) => {
  const { problem, family } = task;
  const { gold, clusters } = problem;
  const equation = equationFor(task, 'ipw');
  const weighting = weigh(task);
  // Equations 22 and 26 of Testa and others divide by the number of rows, which is to guess 0 for every label.
  const guessesZero = !weighting.scaled && (family === 'mean' || family === 'linear') && hasAllCovariates(problem);
  if (guessesZero) {
    const solution = augmentedFit(equation, weighting, { ...gold, response: new Float64Array(clusters.length) });
    return outcomeOf(solution, weighting, []);
  }
  const fit = lineariseEquation(equation, gold, weighting.own);
  return outcomeOf({ ...fit, covariance: covarianceOf(fit.influence, clusters), tuned: 0 }, weighting, []);
};

/** Its covariance takes the guesses for labels, and so is no ground for an interval. */
export const runOutcomeRegression: Run<WeightingSettings> = (task) => {
  const { problem } = task;
  const equation = equationFor(task, 'outcome-regression');
  requireGuessableLabels(task, 'outcome-regression');
  const { values, covariance } = weightedFit(equation, guessedView(task), rowShares(problem), problem.clusters);
  return { values, covariance, tuned: 0, bounds: () => Array.from(values, () => ({ lower: null, upper: null })) };
};
