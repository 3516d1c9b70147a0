// Simulated tasks for the weighting methods.
import type { WeightingTask } from '../../src/analyses/regress/methods/label-guesses';
import { designOf } from '../../src/estimators/regression/columns';
import type { Equation } from '../../src/estimators/regression/equation';
import { choiceModel, glm, GLM_FAMILIES, lossModel, multinomial } from '../../src/estimators/regression/models';
import type { Problem } from '../../src/estimators/regression/problem';
import { range } from '../../src/numeric/arrays';
import { sigmoid } from '../../src/numeric/distributions';
import { dot } from '../../src/numeric/moments';
import type { Random } from '../../src/numeric/random';
import { times } from '../support/datasets';

export interface Draw {
  y: number;
  x: number[];
  /** What the judges gave. */
  z: number[];
  cluster?: number;
}

export interface World {
  family: string;
  equation: Equation;
  classes?: number;
  /** The levels of the first of `z`, where that is a name. */
  levels?: number;
  /** Whether only people give the first covariate, for which the first of `z` stands in. */
  imputed?: boolean;
  draw(random: Random, size: number): Draw[];
}

const MEAN = glm(GLM_FAMILIES.linear, 1);

export function columnsFrom(rows: number[][]): Float64Array[] {
  return rows[0].map((_, j) => Float64Array.from(rows, (row) => row[j]));
}

export function problemOf(
  world: Pick<World, 'family' | 'levels' | 'imputed'>,
  draws: Draw[],
  flags: number[],
): Problem {
  const [x, z] = [columnsFrom(draws.map((own) => own.x)), columnsFrom(draws.map((own) => own.z))];
  const seen = (values: Float64Array) => values.map((value, row) => (flags[row] ? value : 0));
  const design = (columns: Float64Array[]) => designOf(columns, draws.length, world.family !== 'choice');
  const y = Float64Array.from(draws, (own) => own.y);
  const gold = { response: seen(y), design: design(world.imputed ? [seen(x[0]), ...x.slice(1)] : x) };
  const known = world.imputed ? [y, ...x.slice(1)] : x;
  return {
    labelled: Uint8Array.from(flags),
    gold,
    proxy: world.imputed ? { response: y, design: design([z[0], ...x.slice(1)]) } : { ...gold, response: z[0] },
    judges: world.imputed ? [] : z.slice(0, 1),
    features: [...z, ...known].map((values, j) => ({ values, levels: j === 0 ? world.levels : undefined })),
    clusters: range(draws.length).map((row) => draws[row].cluster ?? row),
  };
}

export function taskOf(problem: Problem, rest: Partial<WeightingTask> = {}): WeightingTask {
  const column = () => new Float64Array(problem.labelled.length).fill(NaN);
  const basics = { estimator: MEAN, family: 'mean', names: [], settings: {}, alpha: 0.05, seed: 1 };
  return { problem, ...basics, column, advance: () => {}, ...rest };
}

/** Two covariates, and a cause `u` that only the judge sees, through noise. */
function world(family: string, equation: Equation, label: (x: number[], u: number, random: Random) => number): World {
  return {
    family,
    equation,
    draw: (random, size) =>
      times(size, () => {
        const [x, u] = [[random.normal(), random.normal()], random.normal()];
        return { y: label(x, u, random), x, z: [u + 0.5 * random.normal()] };
      }),
  };
}

function bestOf(utilities: number[], random: Random): number {
  const noisy = utilities.map((utility) => utility - Math.log(-Math.log(random.uniform())));
  return noisy.indexOf(Math.max(...noisy));
}

function countAt(rate: number, random: Random): number {
  let count = 0;
  for (let left = rate + Math.log(random.uniform()); left > 0; left += Math.log(random.uniform())) count++;
  return count;
}

const score = ([a, b]: number[], u: number, random: Random) => 1 + a - b + 2 * u + random.normal();
const LINEAR = world('linear', glm(GLM_FAMILIES.linear, 3), score);
const LOGISTIC = world('logistic', glm(GLM_FAMILIES.logistic, 3), ([a, b], u, random) =>
  random.flip(sigmoid(-0.5 + a - b + 2 * u)),
);

const SOFT_ABSOLUTE = lossModel(
  {
    gradient: (theta, x, y) => x.map((value) => value * Math.tanh((dot(theta, x) - y) / 2)),
    hessian: (theta, x, y) =>
      Array.from(x, (a) => x.map((b) => (a * b) / (2 * Math.cosh((dot(theta, x) - y) / 2) ** 2))),
  },
  3,
);

function rejudged(base: World, judge: (z: number, random: Random) => number[]): World {
  return {
    ...base,
    draw: (random, size) => base.draw(random, size).map((own) => ({ ...own, z: judge(own.z[0], random) })),
  };
}

export const WORLDS = {
  linear: LINEAR,
  logistic: LOGISTIC,
  poisson: world('poisson', glm(GLM_FAMILIES.poisson, 3), ([a, b], u, random) =>
    countAt(Math.exp(0.5 + 0.3 * a - 0.3 * b + 0.5 * u), random),
  ),
  multinomial: {
    ...world('multinomial', multinomial(3, 3), ([a, b], u, random) => bestOf([0, a + 2 * u, b - 2 * u], random)),
    classes: 3,
  },
  choice: {
    family: 'choice',
    equation: choiceModel(2, 3),
    classes: 3,
    levels: 3,
    draw: (random, size) =>
      times(size, () => {
        const x = times(6, () => random.normal());
        const utilities = times(3, (option) => x[2 * option] - 0.5 * x[2 * option + 1] + 2 * random.normal());
        return { y: bestOf(utilities, random), x, z: [bestOf(utilities, random)] };
      }),
  },
  verdicts: { ...rejudged(LOGISTIC, (z, random) => [random.flip(0.15) ? 1 : z > 0 ? 0 : 2]), levels: 3 },
  embedding: rejudged(LINEAR, (z, random) => times(24, (k) => 0.5 * z * Math.cos(k) + random.normal())),
  clusters: {
    ...LINEAR,
    draw(random, size) {
      const shared = times(size / 5, () => 1.5 * random.normal());
      return LINEAR.draw(random, size).map((own, row) => {
        const cluster = Math.floor(row / 5);
        return { ...own, y: own.y + shared[cluster], cluster };
      });
    },
  },
  'own loss': world('custom', SOFT_ABSOLUTE, score),
  'imputed covariate': {
    ...LINEAR,
    imputed: true,
    draw: (random, size) =>
      LINEAR.draw(random, size).map((own) => ({ ...own, z: [0.3 + own.x[0] + 0.5 * random.normal()] })),
  },
} satisfies Record<string, World>;
