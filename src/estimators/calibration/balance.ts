// Weights that make some labelled rows stand for a population, and the fit under them.
import { gather } from '../../numeric/arrays';
import { addScaled, applyRows, combineRows, flatten, multiply, product, type Rows } from '../../numeric/linear-algebra';
import { clamp, dot, mean, sum } from '../../numeric/moments';
import { inverseOf, type Equation } from '../regression/equation';
import { Unfit, type View } from '../regression/problem';
import { subsetOf } from '../regression/subset';
import { calibrate, type Calibration } from './dual';
import type { Entropy } from './entropies';
import { momentsOf } from './moments';
import { centred, independent, projector, type Projection } from './projection';

/** Arrays have an entry for every row, unless they say otherwise. */
interface Balancing {
  equation: Equation;
  entropy: Entropy;
  gold: View;
  /** The rows as they were guessed, whose scores are balanced (Equation 5.3). */
  guessed: View;
  /** The rows that get weights, in ascending order. */
  donors: Int32Array;
  /** For each donor, its share before any tilt. They sum to 1. */
  masses: Float64Array;
  /** Each row's share of the population. */
  population: Float64Array;
  /** The weight that each row would need as a donor, in any unit. It gives the debiasing constraint (Equation 5.4). */
  needed?: Float64Array;
  /** Further columns to balance. */
  others?: Rows;
  /** Called in each round, so that a run can be cancelled. */
  pause?(): void;
}

export interface Balanced {
  values: Float64Array;
  /** Each row's share of the weight. */
  shares: Float64Array;
  /** For each coefficient, each row's part in its error, with the guesses and the needed weights taken as given. */
  influence: Rows;
  /** For each coefficient, the part of each row's pull that the constraints account for. */
  explained: Rows;
  constraints: number;
  /** For each coefficient, how far it moves through each row when the guessed scores move by `changes`. */
  byScores(changes: Rows): Rows;
  /** The same, when the log of each row's needed weight moves by `changes`. */
  byNeeds(changes: Float64Array): Rows;
}

const MOST_ROUNDS = 100;
const SETTLED = 1e-5;
const PACES = [0.1, 2] as const;

/** The constraints that were kept, by their place among those offered, and the weights that meet them. */
interface Round extends Calibration {
  kept: number[];
  columns: Rows;
}

function weigh({ entropy, donors, masses, population, needed }: Balancing, offered: Rows): Round {
  const all = offered.map((column) => centred(column, population));
  const counted = population.slice();
  donors.forEach((row, k) => (counted[row] += masses[k]));
  const kept = independent(all, counted);
  const columns = kept.map((k) => all[k]);
  // The debiasing column comes first. Alone, and with its mean put back, it gives the needed weights.
  const start = new Float64Array(kept.length + 1);
  if (needed && kept[0] === 0) start.set([mean(offered[0], population), 1]);
  const own = columns.map((column) => gather(column, donors));
  const found = donors.length > kept.length + 1 && calibrate(entropy, own, masses, needed && start);
  if (found) return { ...found, kept, columns };
  throw new Unfit(
    'no-overlap',
    'No weighting of the labelled rows makes them look like the rows that they must stand for (no overlap): they are too few, or some kind of row has no label. Label more rows at random, or use the method d2s3.',
  );
}

interface Fit {
  round: Round;
  values: Float64Array;
}

/**
 * Alternates between weights at the current coefficients and coefficients under the current weights. The paper's
 * Algorithm 1 never reads the labels' residuals, so it cannot stand in for this. With few labels plain steps swing to
 * and fro, so Aitken's rule sizes them, with distances measured by the `curvature`.
 */
function settle(fitAt: (theta: Float64Array) => Fit, pilot: Float64Array, curvature: Rows): Fit {
  const minus = (left: Float64Array, right: Float64Array) => left.map((value, j) => value - right[j]);
  let [theta, fit, pace] = [pilot, fitAt(pilot), 1];
  for (let rounds = 1; rounds < MOST_ROUNDS; rounds++) {
    const [{ shares }, step] = [fit.round, minus(fit.values, theta)];
    theta = combineRows([1, pace], [theta, step]);
    fit = fitAt(theta);
    if (sum(minus(fit.round.shares, shares).map(Math.abs)) <= pace * SETTLED) return fit;
    const change = minus(minus(fit.values, theta), step);
    const bent = applyRows(curvature, change);
    pace = clamp((-pace * dot(step, bent)) / dot(change, bent) || 1, ...PACES);
  }
  throw new Unfit(
    'no-convergence',
    'The weights did not converge. Label more rows, use fewer covariates, or use the method d2s3.',
  );
}

export function balance(balancing: Balancing): Balanced {
  const { equation, entropy, donors, masses, others = [] } = balancing;
  const isDonor = new Float64Array(balancing.population.length);
  for (const row of donors) isDonor[row] = 1;
  const [seen, guessed] = [
    momentsOf(equation, subsetOf(balancing.gold, isDonor).view),
    momentsOf(equation, balancing.guessed),
  ];
  const unit = balancing.needed ? dot(gather(balancing.needed, donors), masses) : 1;
  const needed = balancing.needed?.map((weight) => weight / unit);
  const fixed = [...(needed ? [needed.map(entropy.tilt)] : []), ...others];
  const start = needed ? product(gather(needed, donors), masses) : masses;
  const pilot = seen.fit(start);
  const fitAt = (theta: Float64Array) => {
    balancing.pause?.();
    const round = weigh(balancing, [...fixed, ...guessed.scores(theta)]);
    return { round, values: seen.fit(round.shares) };
  };
  const { round, values } = settle(fitAt, pilot, seen.slopes(pilot, start));
  const bread = inverseOf(flatten(seen.slopes(values, round.shares)), equation.width);
  const pulls = multiply(bread, seen.scores(values)).map((own) => own.map((pull) => -pull));
  const onDonors = round.columns.map((column) => gather(column, donors));
  const { through, ...rest } = expansion(balancing, round, pulls.map(projector(onDonors, round.slopes)));
  return {
    ...rest,
    values,
    constraints: round.kept.length,
    byScores: (changes) => through(changes, fixed.length),
    byNeeds: (changes) =>
      through(needed ? [needed.map((weight, row) => (changes[row] * weight) / entropy.slope(weight))] : [], 0),
  };
}

/** Theorem 4.1. `through` is its derivative when the offered constraints, from the `first` on, move by `changes`. */
function expansion({ donors, population }: Balancing, round: Round, projections: Projection[]) {
  const size = population.length;
  const shares = new Float64Array(size);
  donors.forEach((row, k) => (shares[row] = round.shares[k]));
  const explained = projections.map(({ coefficients }) => {
    const fit = new Float64Array(size);
    round.columns.forEach((column, k) => addScaled(fit, column, coefficients[k + 1]));
    return fit;
  });
  const influence = projections.map(({ residuals }, j) => {
    const own = product(explained[j], population);
    const centre = dot(residuals, round.shares);
    donors.forEach((row, k) => (own[row] += shares[row] * (residuals[k] - centre)));
    return own;
  });
  const through = (changes: Rows, first: number) => {
    const along = (factors: Float64Array) => {
      const total = new Float64Array(size);
      round.kept.forEach(
        (place, k) => changes[place - first] && addScaled(total, changes[place - first], factors[k + 1]),
      );
      return total;
    };
    const tilts = along(round.multipliers);
    return projections.map(({ coefficients, residuals }) => {
      const own = along(coefficients).map((change, row) => change * (population[row] - shares[row]));
      donors.forEach((row, k) => (own[row] += round.slopes[k] * tilts[row] * residuals[k]));
      return own;
    });
  };
  return { shares, explained, influence, through };
}
