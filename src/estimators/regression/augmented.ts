// Augmented inverse-probability weighting: guesses on all rows, plus the weighted amount by which labels differ.
import { groupByCode, range } from '../../numeric/arrays';
import type { Rows } from '../../numeric/linear-algebra';
import { dot, effectiveSize, mean } from '../../numeric/moments';
import { inverseOf, pulls, solve, totalCurvature, type Equation } from './equation';
import { learnChances, type ChanceOptions, type Chances } from './nuisance';
import { attempt, Unfit, type Problem, type Solution, type View } from './problem';
import { covarianceOf } from './sandwich';
import { areChances, labelShares, rowShares } from './shares';

export interface Weighting {
  problem: Problem;
  chances: Chances;
  /** Each row's part of the table, and the part that each labelled row stands for. */
  all: Float64Array;
  own: Float64Array;
  /** Whether `own` was scaled to sum to 1. The papers leave it as it falls, which needs chances that are right in level. */
  scaled: boolean;
  /** How many random labels these are worth: Remark 3.5 of Testa and others. */
  size: number;
}

export function weightingOf(problem: Problem, options: ChanceOptions): Weighting {
  const chances = learnChances(problem, options);
  const { model, values } = chances;
  const all = rowShares(problem);
  const hasLevel = model !== 'known' || (!problem.strata && areChances(problem));
  const scaled = !(options.textbook && hasLevel);
  const given = (model === 'known' && problem.propensities) || values;
  const own = scaled
    ? labelShares(problem, values)
    : all.map((share, row) => (problem.labelled[row] ? share / given[row] : 0));
  // Out of fold, a label with no other like it gets a chance near 0, which only the default's prior on the slopes prevents.
  if (!scaled && model === 'logistic' && own.some((share) => share > 1))
    throw new Unfit(
      'lone-label',
      'One labelled row is so unlike the other labelled ones that its learnt chance of a label is next to nothing (separation), and the published formula would count it for more than the whole table. Leave out --textbook, or label more rows like it. If the labels were picked at random, use --chance-model constant.',
    );
  const size = model === 'known' ? effectiveSize(own) : values.length / mean(values.map((chance) => 1 / chance));
  return { problem, chances, all, own, scaled, size };
}

/** Each row's part of an estimate's error, from how far its guess and its label would each move that estimate. */
function errorsOf({ problem, all, own, scaled }: Weighting, byLabel: Float64Array, byGuess: Float64Array) {
  const errors = new Float64Array(all.length);
  for (const rows of problem.strata ? groupByCode(problem.strata) : [range(all.length)]) {
    // Scaled weights give the mean residual to every row alike, so it adds no error of its own.
    let [total, mass] = [0, 0];
    for (const row of rows) {
      total += own[row] * (byLabel[row] - byGuess[row]);
      mass += own[row];
    }
    const shift = scaled ? total / mass : 0;
    for (const row of rows)
      errors[row] = all[row] * (byGuess[row] + shift) + own[row] * (byLabel[row] - byGuess[row] - shift);
  }
  return errors;
}

function solutionOf({ problem }: Weighting, values: Float64Array, influence: Rows): Solution {
  return { values, influence, covariance: covarianceOf(influence, problem.clusters), tuned: 0 };
}

/** The means of several labelled columns, with their joint covariance. */
export function augmentedMeans(weighting: Weighting, targets: Float64Array[], guesses: Float64Array[]): Solution {
  const { all, own, problem } = weighting;
  const labels = targets.map((target) => target.map((value, row) => (problem.labelled[row] ? value : 0)));
  const values = Float64Array.from(labels, (seen, j) => dot(all, guesses[j]) + dot(own, seen) - dot(own, guesses[j]));
  const influence = labels.map((seen, j) => {
    const [byLabel, byGuess] = [seen, guesses[j]].map((column) => column.map((value) => value - values[j]));
    return errorsOf(weighting, byLabel, byGuess);
  });
  return solutionOf(weighting, values, influence);
}

/**
 * Where the score is linear in the response, this is the fit on all rows to guess + (label - guess) / chance. That may
 * leave the label's range, and must: clipping it would undo the correction.
 */
export function augmentedFit(equation: Equation, weighting: Weighting, guess: View, start?: Float64Array): Solution {
  const { problem, all, own } = weighting;
  const parts = [
    { view: problem.gold, weights: own },
    { view: guess, weights: all.map((share, row) => share - own[row]) },
  ];
  const values = attempt(() => solve(equation, parts, start ?? equation.start?.(problem.gold, own)));
  if (values instanceof Unfit) {
    // Where the labels alone cannot be fitted either, that is the cause to name.
    equation.fit(problem.gold, own);
    throw new Unfit(
      'no-convergence',
      'The corrected fit did not converge: a few heavily weighted labels contradict their guesses. Label more rows, use fewer covariates, or use the method ipw.',
    );
  }
  const bread = inverseOf(totalCurvature(equation, parts, values), equation.width);
  const byGuess = pulls(equation, guess, values, bread);
  const byLabel = pulls(equation, problem.gold, values, bread, own);
  return solutionOf(
    weighting,
    values,
    byLabel.map((column, j) => errorsOf(weighting, column, byGuess[j])),
  );
}
