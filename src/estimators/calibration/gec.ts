// Pervin, Wang and Kim, "Generalized Entropy Calibration for Inference with Partially Observed Data".
import { addRow, crossProducts, rowTimes, type Design } from '../../learners/design';
import { fitShrunkGlm, withIntercept } from '../../learners/predictors';
import { gather, groupByCode } from '../../numeric/arrays';
import { cholesky, solveFactored } from '../../numeric/cholesky';
import type { Rows } from '../../numeric/linear-algebra';
import { effectiveSize, variance } from '../../numeric/moments';
import type { Equation } from '../regression/equation';
import type { Chances } from '../regression/nuisance';
import { weightCautions } from '../regression/overlap';
import { labelledRows, type Caution, type Problem, type Solution } from '../regression/problem';
import { covarianceOf } from '../regression/sandwich';
import { labelShares, rowShares } from '../regression/shares';
import { balance, type Balanced } from './balance';
import type { Entropy } from './entropies';
import type { Guessed } from './guesses';
import { momentsOf } from './moments';

interface GecOptions {
  entropy: Entropy;
  chances: Chances;
  guessed: Guessed;
  /** Whether the guesses come from a linear or logistic model, whose error can then be allowed for. */
  parametric: boolean;
  advance?(fraction: number): void;
}

/** With fewer labels than this for each column, the fit of the chances is too rough to claim any gain from it. */
const LABELS_PER_COLUMN = 10;
const NUDGE = 1e-6;

/** A model fitted on the side: its columns, the factor of its information, and each row's residual. */
interface SideModel {
  design: Design;
  factor: Float64Array;
  residuals: Float64Array;
}

/** Adds each row's part in that model's error. `moves` are the coefficients' slopes in each row's linear predictor. */
function addSideError(influence: Rows, moves: Rows, { design, factor, residuals }: SideModel): void {
  influence.forEach((own, j) => {
    const slope = new Float64Array(design.width);
    moves[j].forEach((move, row) => addRow(design, row, move, slope));
    const direction = solveFactored(factor, slope);
    residuals.forEach((residual, row) => (own[row] += residual * rowTimes(design, row, direction)));
  });
}

/** The term in kappa of Equation 4.3. */
function addChanceError(
  { influence, byNeeds }: Balanced,
  { labelled }: Problem,
  design: Design,
  chances: Float64Array,
) {
  const spreads = chances.map((chance) => chance * (1 - chance));
  addSideError(influence, byNeeds(chances.map((chance) => chance - 1)), {
    design,
    factor: cholesky(crossProducts(design, spreads), design.width),
    residuals: chances.map((chance, row) => labelled[row] - chance),
  });
}

/** The last term of Equation C.7, for each column that was guessed. */
function addGuessError(fit: Balanced, equation: Equation, { features, labelled }: Problem, { gaps, view }: Guessed) {
  const design = withIntercept(features, labelled.length, 0);
  const weights = Float64Array.from(labelled);
  const before = momentsOf(equation, view()).scores(fit.values);
  for (const gap of gaps) {
    const { target, family, guesses } = gap;
    const step = NUDGE * Math.sqrt(variance(target, weights));
    if (!(step > 0)) continue;
    const nudged = guesses.map((guess) => guess + step * family.variance(guess));
    const after = momentsOf(equation, view(gaps.map((own) => (own === gap ? nudged : own.guesses)))).scores(fit.values);
    const changes = after.map((own, j) => own.map((score, row) => (score - before[j][row]) / step));
    addSideError(fit.influence, fit.byScores(changes), {
      design,
      factor: fitShrunkGlm(design, { family, response: target, weights }, NUDGE).factor,
      residuals: guesses.map((guess, row) => labelled[row] * (target[row] - guess)),
    });
  }
}

function strataColumns({ strata }: Problem): Rows {
  if (!strata) return [];
  return groupByCode(strata).map(([first]) => Float64Array.from(strata, (code) => Number(code === strata[first])));
}

export function shareCautions(shares: Float64Array): Caution[] {
  const cautions = weightCautions(shares);
  const negative = shares.filter((share) => share < 0).length;
  if (negative > 0) {
    const message = `${negative} of the labelled rows got a negative weight, so the result reaches beyond what the labels show. --entropy exponential keeps weights positive.`;
    cautions.push({ level: 'warning', code: 'negative-weights', message });
  }
  return cautions;
}

/**
 * Learnt chances enter by the debiasing constraint. Given ones hold on the labelled rows only, where that constraint
 * has no total to meet, so they are the weights to stay near instead. `prediction` is for the first coefficient.
 */
export function gec(equation: Equation, problem: Problem, options: GecOptions): Solution {
  const { entropy, chances, guessed, parametric, advance } = options;
  const [donors, population] = [labelledRows(problem), rowShares(problem)];
  const isGiven = chances.model === 'known';
  const sampled = isGiven ? problem : { ...problem, propensities: undefined, strata: undefined };
  const fit = balance({
    equation,
    entropy,
    gold: problem.gold,
    guessed: guessed.view(),
    donors,
    masses: gather(labelShares(sampled), donors),
    population,
    needed: chances.design && chances.values.map((chance) => 1 / chance),
    others: strataColumns(problem),
    pause: () => advance?.(1),
  });
  const { values, shares, influence } = fit;
  if (chances.design && donors.length >= LABELS_PER_COLUMN * chances.design.width)
    addChanceError(fit, problem, chances.design, chances.values);
  if (parametric) addGuessError(fit, equation, problem, guessed);
  const isPositive = donors.every((row) => shares[row] > 0);
  return {
    values,
    influence,
    covariance: covarianceOf(influence, problem.clusters),
    tuned: fit.constraints,
    chances: chances.values.map((chance, row) => (isPositive && shares[row] ? population[row] / shares[row] : chance)),
    prediction: fit.explained[0].map((part) => values[0] + part),
    rowWeights: shares,
    cautions: [...chances.cautions, ...shareCautions(shares)],
    details: { constraints: fit.constraints, effectiveLabels: effectiveSize(shares) },
  };
}
