// How many new contests each pair of models should play. These join the votes with no weights.
import { buildDesign } from '../../learners/design';
import { range } from '../../numeric/arrays';
import { addScaled, gram, invert, multiply, type Rows } from '../../numeric/linear-algebra';
import { sum } from '../../numeric/moments';
import { optimalAmounts, type Criterion } from './acquisition';
import { wholeCounts } from './sampling';

/** A prior this faint makes the gap between groups that never met the first thing to learn. */
const FAINT_PRECISION = 1e-3;
/** Larger budgets are dealt several contests at a time. */
const MOST_DEALS = 3000;

/** A pair of models, the contests that it has played, and the variance of one more vote on it. */
export interface Pairing {
  first: number;
  second: number;
  played: number;
  variance: number;
}

/**
 * For Bradley-Terry strengths, whose rows of `effects` say how each moves the scores. Corollary E.2 holds the Laplacian
 * fixed, but new contests change it. So each in turn goes to the pair where it lowers the criterion most.
 */
export function contestsForStrengths(pairs: Pairing[], effects: Rows, criterion: Criterion, budget: number): number[] {
  const laplacian = effects.map((_, j) => Float64Array.from(effects, (_, k) => (j === k ? FAINT_PRECISION : 0)));
  for (const { first, second, played, variance } of pairs) {
    for (const [j, k] of [
      [first, second],
      [second, first],
    ]) {
      laplacian[j][j] += played * variance;
      laplacian[j][k] -= played * variance;
    }
  }
  // The strengths' common level is arbitrary, and pinning it keeps the inverse well scaled.
  const covariance = invert(laplacian.map((row) => row.map((cell) => cell + 1)));
  const reach = gram(multiply(covariance, effects));
  const gap = (matrix: Rows, { first, second }: Pairing) =>
    matrix[first][first] + matrix[second][second] - 2 * matrix[first][second];
  const across = (matrix: Rows, { first, second }: Pairing) => matrix[first].map((cell, k) => cell - matrix[second][k]);
  const contests = pairs.map(() => 0);
  for (let left = budget; left > 0;) {
    const dealt = Math.min(left, Math.ceil(budget / MOST_DEALS));
    const pull = (pair: Pairing) => 1 / (1 / (dealt * pair.variance) + gap(covariance, pair));
    let [best, most] = [0, -Infinity];
    pairs.forEach((pair, p) => {
      const gain = pull(pair) * gap(criterion === 'a-optimal' ? reach : covariance, pair);
      if (gain > most) [best, most] = [p, gain];
    });
    // Sherman and Morrison's update of the inverse, and what follows from it for `reach`.
    const pair = pairs[best];
    const [moved, reached, factor, far] = [across(covariance, pair), across(reach, pair), pull(pair), gap(reach, pair)];
    moved.forEach((own, j) => {
      addScaled(covariance[j], moved, -factor * own);
      addScaled(reach[j], moved, factor * (factor * far * own - reached[j]));
      addScaled(reach[j], reached, -factor * own);
    });
    contests[best] += dealt;
    left -= dealt;
  }
  return contests;
}

/**
 * For scores in which every pair stands on its own, whose rows of `effects` say how each pair's mean vote moves them.
 * This is the square-root rule of appendix F, with the contests already played as each pair's floor.
 */
export function contestsForPairs(pairs: Pairing[], effects: Rows, criterion: Criterion, budget: number): number[] {
  const block = {
    design: buildDesign(pairs.length, pairs.length, (pair, put) => put(pair, 1)),
    effects,
    fixed: new Float64Array(pairs.length),
    open: range(pairs.length),
    reducible: Float64Array.from(pairs, ({ variance }) => variance),
  };
  const totals = optimalAmounts(
    [block],
    criterion,
    budget + sum(pairs.map(({ played }) => played)),
    (pair) => pairs[pair].played,
    () => Infinity,
  );
  return wholeCounts(totals.map((total, pair) => total - pairs[pair].played));
}
