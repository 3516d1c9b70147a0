// What the weighting methods take each row's label to be, before the labels correct it.
import { guessCounts, guessShares } from '../../../estimators/regression/augmented-guesses';
import { columnsOf, isKnown } from '../../../estimators/regression/columns';
import { learnOutcome, type OutcomeOptions } from '../../../estimators/regression/nuisance';
import { labelledRows, type Problem, type View } from '../../../estimators/regression/problem';
import { range } from '../../../numeric/arrays';
import { InputError } from '../../../report/input-error';
import type { Task } from './task';
import type { WeightingSettings } from './gai-d2s3-options';

export type WeightingTask = Task<WeightingSettings>;

/** With fewer labels, trees find nothing that a line misses. */
const LABELS_FOR_TREES = 300;

export function outcomeOptions({ settings, seed, problem, advance }: WeightingTask): OutcomeOptions {
  const { learner = 'auto', folds, ridgePenalty, averageFolds } = settings;
  const automatic = !settings.textbook && labelledRows(problem).length >= LABELS_FOR_TREES ? 'boosting' : 'ridge';
  const chosen = learner === 'auto' || learner === 'judge' ? automatic : (learner as OutcomeOptions['learner']);
  return { learner: chosen, folds, ridgePenalty, averageFolds, seed, advance };
}

/** The user's own guesses or the judge's scores, if the settings ask for them as they are. */
export function givenGuess({ settings: { fitted, learner = 'auto' }, problem, column }: WeightingTask) {
  if (fitted === undefined) {
    if (learner !== 'judge') return undefined;
    if (problem.judges.length > 0) return problem.proxy?.response ?? problem.judges[0];
    throw new InputError('--learner judge needs a judge. Name one with --judge.');
  }
  if (learner !== 'auto') throw new InputError('--fitted takes the place of --learner. Leave one of them out.');
  const values = column(fitted);
  const gaps = values.filter((value) => !Number.isFinite(value)).length;
  if (gaps === 0) return values;
  throw new InputError(
    `"${fitted}" has no number in ${gaps} of ${values.length} rows, and --fitted needs a guess for every row. Fill them in, or leave --fitted out.`,
  );
}

export function fittedAssumption({ settings: { fitted } }: WeightingTask): string[] {
  if (fitted === undefined) return [];
  return [
    `Each guess in "${fitted}" comes from a model that never saw that row's label. If it did, the interval is too narrow.`,
  ];
}

/** Whether the design holds on unlabelled rows too. It does not if only people gave some covariate. */
export function hasAllCovariates({ gold: { design }, proxy, features }: Problem): boolean {
  if (proxy) return proxy.design === design;
  return columnsOf(design, range(design.rowCount)).every((column) => isKnown(column, features));
}

export function guessedView(task: WeightingTask): View {
  const { problem, classes, family, settings } = task;
  const [given, options] = [givenGuess(task), outcomeOptions(task)];
  if (classes !== undefined && classes > 2) {
    if (!given) return { ...problem.gold, shares: guessShares(problem, classes, options) };
    if (settings.fitted === undefined) return { ...problem.gold, response: given, shares: undefined };
    throw new InputError(
      `One column cannot hold a guess at each of ${classes} classes. Give it as --auxiliary in place of --fitted.`,
    );
  }
  const response =
    given ??
    (family === 'poisson' ? guessCounts(problem, options) : learnOutcome(problem, problem.gold.response, options));
  return { ...problem.gold, response, shares: classes ? [response.map((share) => 1 - share), response] : undefined };
}
