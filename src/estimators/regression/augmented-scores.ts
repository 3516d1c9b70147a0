// The general form (Testa and others, Equation 3), which guesses each row's score and not its label.
import type { Rows } from '../../numeric/linear-algebra';
import { augmentedFit, type Weighting } from './augmented';
import { scoresOf, type Equation } from './equation';
import { learnOutcome, type OutcomeOptions } from './nuisance';
import type { Solution, View } from './problem';

/** The scores depend on the coefficients, so they are learnt at the weighted labels' fit, and again at the result. */
const PASSES = 2;

/** The same equation, except that the rows of `guess` have the given scores whatever the coefficients. */
function withGuessedScores(equation: Equation, guess: View, scores: Rows): Equation {
  return {
    ...equation,
    residuals: undefined,
    addScore: (view, row, theta, factor, target) =>
      view === guess
        ? scores.forEach((column, j) => (target[j] += factor * column[row]))
        : equation.addScore(view, row, theta, factor, target),
    curvature: (view, weights, theta) =>
      view === guess ? new Float64Array(equation.width ** 2) : equation.curvature(view, weights, theta),
    extreme: (view, weights, theta) => (view === guess ? 0 : (equation.extreme?.(view, weights, theta) ?? 0)),
  };
}

/**
 * For any smooth equation, and for covariates that only people gave. A score is a product of covariate and residual,
 * which additive learners cannot form, so they start from the score of a `standIn` for all rows, and learn its error.
 */
export function augmentedByScores(
  equation: Equation,
  weighting: Weighting,
  standIn: View | undefined,
  options: OutcomeOptions,
): Solution {
  const { problem, own } = weighting;
  const improve = (theta: Float64Array, pass: number) => {
    const hints = standIn && scoresOf(equation, standIn, theta);
    const scores = scoresOf(equation, problem.gold, theta, problem.labelled).map((target, j, { length }) => {
      const hint = hints?.[j].every(Number.isFinite) ? hints[j] : new Float64Array(target.length);
      const advance = (fraction: number) => options.advance?.((pass + (j + fraction) / length) / PASSES);
      const features = [...problem.features, { values: hint }];
      const misses = target.map((score, row) => score - hint[row]);
      return learnOutcome({ ...problem, features }, misses, { ...options, advance }).map(
        (miss, row) => hint[row] + miss,
      );
    });
    const guess = { ...problem.gold };
    return augmentedFit(withGuessedScores(equation, guess, scores), weighting, guess, theta);
  };
  let solution = improve(equation.fit(problem.gold, own), 0);
  for (let pass = 1; pass < PASSES; pass++) solution = improve(solution.values, pass);
  return solution;
}
