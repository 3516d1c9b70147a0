// Score tests of the paths, and the intervals that they imply. Hines, section 3.5.1.
import { sumRuns } from '../../../numeric/arrays';
import { cholesky, solveFactored } from '../../../numeric/cholesky';
import { flatten, gram, product } from '../../../numeric/linear-algebra';
import { dot, sum } from '../../../numeric/moments';
import type { Interval } from '../../inference/interval';
import { effectOf, inflationOf, onePath, type PathEffect, type PathFit } from './g-estimate';
import { centred, less, type Paths, type View } from './residuals';
import { minimiseInPlane, type Point } from './simplex';

export type ScoreKind = 'cue' | 'two-step';

export interface ScoreTests {
  /** The chi-square, on one degree of freedom, of "no indirect effect". */
  noIndirect(): number;
  /** The same of "the direct effect is `ratio` times the indirect one". */
  directIs(ratio: number): number;
  /** Every value of the effect at which the root of the statistic is within `level`. */
  interval(effect: PathEffect, level: number): Interval;
}

/** The moment to which each of the eleven products in `objectiveOf` belongs. */
const OWNERS = [0, 0, 1, 1, 1, 1, 1, 1, 2, 2, 2];
/** In standard errors. A test that still accepts this far out is taken never to reject. */
const FARTHEST = 100;
const START_DIRECTIONS = Array.from({ length: 16 * 7 }, (_, k): Point => [
  ((k % 16) * Math.PI) / 8,
  ((Math.floor(k / 16) - 3) * Math.PI) / 7,
]);

/** (3.18) or (3.19). The moments are polynomials in the paths, so one pass over the rows serves every trial value. */
function objectiveOf({ residuals, paths }: PathFit, kind: ScoreKind): (trial: Paths) => number {
  const { data, surprise } = residuals;
  // The two-step test holds the models of the covariates still, apart from their intercepts.
  const held = { dose: centred(data.dose, data.weights), mediator: centred(data.mediator, data.weights) };
  const partsOf = (view: View) => {
    const { dose, mediator } = kind === 'cue' ? view : held;
    return {
      mediator: [less(view.mediator, [view.dose], paths), dose],
      outcome: [less(view.outcome, [view.mediator, view.dose], paths.slice(1)), mediator, dose],
    };
  };
  const [tilted, plain] = [residuals.tilted, residuals.plain].map(partsOf);
  const columns = [
    ...tilted.mediator.map((part) => product(surprise, part)),
    ...plain.mediator.flatMap((first) => plain.outcome.map((second) => product(first, second))),
    ...tilted.outcome.map((part) => product(surprise, part)),
  ].map((column) => sumRuns(data.clusters, product(column, data.weights)).values);
  const [totals, products, inflation] = [columns.map(sum), gram(columns), inflationOf(residuals)];
  const factorsAt = (a: number, b: number, c: number) => [1, a, 1, b, c, a, a * b, a * c, 1, b, c];
  const rootAt = (factors: number[]) => {
    const matrix = new Float64Array(9);
    for (let i = 0; i < OWNERS.length; i++)
      for (let j = 0; j < OWNERS.length; j++)
        matrix[3 * OWNERS[i] + OWNERS[j]] += factors[i] * factors[j] * products[i][j];
    return cholesky(matrix, 3);
  };
  const fixed = kind === 'two-step' ? rootAt(factorsAt(0, 0, 0)) : undefined;
  return (trial) => {
    const factors = factorsAt(paths[0] - trial[0], paths[1] - trial[1], paths[2] - trial[2]);
    const moments = [0, 0, 0];
    for (let i = 0; i < OWNERS.length; i++) moments[OWNERS[i]] += factors[i] * totals[i];
    return dot(moments, solveFactored(fixed ?? rootAt(factors), moments)) / inflation;
  };
}

/** Where a function that is 0 at 0 reaches `level`, by doubling and then false position. */
function crossing(rising: (distance: number) => number, level: number): number {
  let [low, high] = [
    { at: 0, value: 0 },
    { at: level, value: rising(level) },
  ];
  for (; high.value < level; high = { at: 1.5 * low.at, value: rising(1.5 * low.at) }) {
    if (high.at > FARTHEST) return Infinity;
    low = high;
  }
  for (let steps = 0; ; steps++) {
    const at = low.at + ((high.at - low.at) * (level - low.value)) / (high.value - low.value);
    const value = rising(at);
    if (Math.abs(value - level) < 1e-9 || steps === 50) return at;
    if (value < level) low = { at, value };
    else high = { at, value };
  }
}

export function scoreTests(fit: PathFit, kind: ScoreKind): ScoreTests {
  const { paths } = fit;
  const objective = objectiveOf(fit, kind);
  const covariance = gram(paths.map((_, j) => effectOf(fit, onePath(j)).influence.values));
  const errors = covariance.map((row, j) => Math.sqrt(row[j]));
  const root = cholesky(flatten(covariance), 3);
  /** The least value over two free paths, which `whole` turns into all three. */
  const least = (free: Point, whole: (first: number, second: number) => Paths, start = free.map((j) => paths[j])) =>
    minimiseInPlane(
      ([x, y]) => objective(whole(start[0] + x * errors[free[0]], start[1] + y * errors[free[1]])),
      [0, 0],
      1,
    );
  const towards = ([turn, tilt]: Point) => {
    const unit = [Math.cos(turn) * Math.cos(tilt), Math.sin(turn) * Math.cos(tilt), Math.sin(tilt)];
    const step = paths.map((_, j) => dot(unit, root.subarray(3 * j)));
    return (distance: number) => paths.map((path, j) => path + distance * step[j]);
  };
  return {
    noIndirect: () =>
      Math.min(
        least([1, 2], (b, c) => [0, b, c]),
        least([0, 2], (a, c) => [a, 0, c]),
      ),
    directIs(ratio) {
      // Near no indirect effect the null has two branches, one along each axis.
      const starts = [paths, [0, paths[1]], [paths[0], 0]].slice(0, ratio === 0 ? 1 : 3);
      return Math.min(...starts.map((start) => least([0, 1], (a, b) => [a, b, ratio * a * b], start)));
    },
    interval(effect, level) {
      const [lower, upper] = [1, -1].map((sign) => {
        const guesses = START_DIRECTIONS.map((direction) => sign * effect.at(towards(direction)(level)));
        const edge = (direction: Point) => {
          const ray = towards(direction);
          const distance = crossing((own) => Math.sqrt(Math.max(0, objective(ray(own)))), level);
          return Number.isFinite(distance) ? sign * effect.at(ray(distance)) : -Infinity;
        };
        const bound = minimiseInPlane(edge, START_DIRECTIONS[guesses.indexOf(Math.min(...guesses))], 0.2);
        return Number.isFinite(bound) ? sign * bound : null;
      });
      return { lower, upper };
    },
  };
}
