// Weighted average effects from their efficient influence function (Equation 4 and Algorithm 1).
import { gather, groupByCode } from '../../../numeric/arrays';
import { clamp, dot, mean, sum } from '../../../numeric/moments';
import type { Estimate } from '../../inference/estimate';
import { Unfit } from '../../regression/problem';
import { estimateFrom, ratioOf } from '../influence';
import type { Clipped } from '../propensity';
import type { Tilt } from './tilts';

/** The rows, and what was learnt about each. */
export interface Fitted {
  treated: Float64Array;
  outcome: Float64Array;
  /** The user's, with a mean of 1. */
  weights: Float64Array;
  clusters: Int32Array;
  chances: Float64Array;
  /** The expected outcome under each arm, untreated first. */
  means: [Float64Array, Float64Array];
}

const NEAREST_END = 1e-12;

/** Clips only the ends at which this tilt divides by next to nothing. */
export function clipFor({ unbounded }: Tilt, chances: Float64Array, limit: number): Clipped {
  const [low, high] = unbounded.map((clips) => Math.max(clips ? limit : 0, NEAREST_END));
  const isMoved = (chance: number) => (unbounded[0] && chance < limit) || (unbounded[1] && chance > 1 - limit);
  return {
    values: chances.map((chance) => clamp(chance, low, 1 - high)),
    count: chances.filter(isMoved).length,
    limit,
  };
}

/** Each row's share of the population that the effect is for, in any unit. */
export function populationOf({ weights, chances }: Fitted, tilt: Tilt): Float64Array {
  return chances.map((chance, row) => weights[row] * tilt.weight(chance));
}

/** The weights under which each arm stands for that population. */
export function armWeights(fitted: Fitted, tilt: Tilt): Float64Array {
  const { treated, chances } = fitted;
  return populationOf(fitted, tilt).map((share, row) => share / (treated[row] ? chances[row] : 1 - chances[row]));
}

/** The paper's D, and its N for each arm's mean. */
function scoresOf(fitted: Fitted, tilt: Tilt) {
  const { treated, outcome, weights, chances, means } = fitted;
  const pulls = armWeights(fitted, tilt);
  const denominators = chances.map(
    (chance, row) => weights[row] * (tilt.weight(chance) + tilt.slope(chance) * (treated[row] - chance)),
  );
  const arms = means.map((own, arm) =>
    own.map(
      (expected, row) =>
        denominators[row] * expected + (treated[row] === arm ? pulls[row] * (outcome[row] - expected) : 0),
    ),
  );
  requirePopulation(denominators);
  return { denominators, arms, numerators: arms[1].map((own, row) => own - arms[0][row]) };
}

function requirePopulation(denominators: Float64Array): void {
  if (!(sum(denominators) > 1e-9))
    throw new Unfit(
      'no-population',
      'This weighting leaves no rows to average over, in the whole table or in one fold. Use --estimand ato, or the default --method.',
    );
}

/** One equation over all rows: the full-sample estimator, or DML-2 if the fits were out of fold. */
export function pooledEffect(fitted: Fitted, tilt: Tilt): Estimate {
  const { numerators, denominators } = scoresOf(fitted, tilt);
  return ratioOf(numerators, denominators, fitted.clusters);
}

/** DML-1: the mean of each fold's own solution. */
export function foldwiseEffect(fitted: Fitted, tilt: Tilt, folds: Int32Array): Estimate {
  const { numerators, denominators } = scoresOf(fitted, tilt);
  const value = mean(
    groupByCode(folds).map((rows) => {
      requirePopulation(gather(denominators, rows));
      return sum(gather(numerators, rows)) / sum(gather(denominators, rows));
    }),
  );
  const scale = mean(denominators);
  return estimateFrom(
    value,
    numerators.map((own, row) => (own - value * denominators[row]) / scale),
    fitted.clusters,
  );
}

/** The population's mean outcome under each arm, untreated first. */
export function adjustedMeans(fitted: Fitted, tilt: Tilt): Estimate[] {
  const { arms, denominators } = scoresOf(fitted, tilt);
  return arms.map((own) => ratioOf(own, denominators, fitted.clusters));
}

/** The first estimator of Equation 6, which trusts the outcome models alone. */
export function plugInEffect(fitted: Fitted, tilt: Tilt): number {
  const population = populationOf(fitted, tilt);
  return mean(fitted.means[1], population) - mean(fitted.means[0], population);
}

/** The second, which trusts the chances alone. */
export function inverseWeightedEffect(fitted: Fitted, tilt: Tilt): number {
  const signed = fitted.outcome.map((value, row) => (fitted.treated[row] ? value : -value));
  return dot(signed, armWeights(fitted, tilt)) / sum(populationOf(fitted, tilt));
}

/** The expected covariance of treatment and outcome given the covariates (Example 7 of Hines's chapter 4). */
export function conditionalCovariance({ treated, outcome, weights, clusters, chances, means }: Fitted): Estimate {
  const products = chances.map(
    (chance, row) =>
      weights[row] * (treated[row] - chance) * (outcome[row] - chance * means[1][row] - (1 - chance) * means[0][row]),
  );
  return ratioOf(products, weights, clusters);
}
