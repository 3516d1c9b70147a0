// Simulated tables for ptd and psps, each with its true coefficients.
import type { Run, Task } from '../../src/analyses/regress/methods/task';
import type { ResamplingSettings } from '../../src/analyses/regress/methods/ptd-psps-options';
import { asPublished } from '../../src/estimators/regression/small-sample';
import { designOf } from '../../src/estimators/regression/columns';
import { glm, GLM_FAMILIES } from '../../src/estimators/regression/models';
import { otherEstimator, type OtherFamily } from '../../src/estimators/regression/other-models';
import type { Problem } from '../../src/estimators/regression/problem';
import { range } from '../../src/numeric/arrays';
import { sigmoid, upperTail } from '../../src/numeric/distributions';
import { Random } from '../../src/numeric/random';
import { times } from '../support/datasets';
import { SEED, Tally } from './tally';

export type Settings = Task<ResamplingSettings>['settings'];

export interface Case {
  /** NaN where there is no label. */
  y: number;
  f: number;
  x?: number[];
  standIns?: number[];
  instruments?: number[];
  cluster?: number;
  stratum?: number;
  chance?: number;
  weight?: number;
}

export function problemOf(cases: Case[]): Problem {
  const design = (pick: (own: Case) => number[] | undefined) =>
    designOf(
      times(pick(cases[0])?.length ?? 0, (j) => Float64Array.from(cases, (own) => pick(own)![j])),
      cases.length,
    );
  const column = (key: 'cluster' | 'stratum' | 'chance' | 'weight') =>
    cases[0][key] === undefined ? undefined : Float64Array.from(cases, (own) => own[key]!);
  const [clusters, strata] = [column('cluster'), column('stratum')].map((own) => own && Int32Array.from(own));
  const scores = Float64Array.from(cases, ({ f }) => f);
  const instruments = cases[0].instruments && design((own) => own.instruments);
  const gold = { response: Float64Array.from(cases, ({ y }) => y || 0), design: design(({ x }) => x), instruments };
  return {
    labelled: Uint8Array.from(cases, ({ y }) => Number(!Number.isNaN(y))),
    gold,
    proxy: { response: scores, design: cases[0].standIns ? design((own) => own.standIns) : gold.design, instruments },
    judges: [scores],
    features: [],
    clusters: clusters ?? range(cases.length),
    strata,
    propensities: column('chance'),
    weights: column('weight'),
  };
}

export function taskOf(cases: Case[], family: string, settings: Settings = {}, seed = SEED): Task<ResamplingSettings> {
  const problem = problemOf(cases);
  const columns = problem.gold.design.width;
  const smooth = family === 'mean' ? 'linear' : family;
  return {
    problem,
    estimator:
      smooth === 'linear' || smooth === 'logistic'
        ? glm(GLM_FAMILIES[smooth], columns)
        : otherEstimator(family as OtherFamily, { columns, quantile: settings.quantile }),
    family,
    names: times(columns, (j) => `x${j}`),
    settings,
    alpha: 0.05,
    seed,
    column: () => new Float64Array(),
    advance: () => {},
  };
}

export interface World {
  family: string;
  truth: number[];
  draw(random: Random): Case[];
}

/** Coverage and width over all the coefficients, by the method's own formulas. */
export function measure(run: Run<ResamplingSettings>, world: World, runs: number, settings: Settings = {}) {
  const [random, tally] = [new Random(SEED), new Tally()];
  for (let k = 0; k < runs; k++) {
    const bounds = asPublished(run(taskOf(world.draw(random), world.family, settings, random.below(2 ** 31)))).bounds(
      0.05,
    );
    world.truth.forEach((truth, j) => tally.add(bounds[j], truth));
  }
  return tally.result();
}

/** Rows of which the first `labels` keep their label. */
export function randomlyLabelled(rows: number, labels: number, row: (random: Random) => Case) {
  return (random: Random) => times(rows, () => row(random)).map((own, k) => (k < labels ? own : { ...own, y: NaN }));
}

const judged = (random: Random, y: number): Case => ({ y, f: 0.5 + 0.8 * y + 0.5 * random.normal() });
const keptIf = (kept: number, own: Case) => (kept ? own : { ...own, y: NaN });

/** Failures before the second success, which is negative binomial of size 2. */
function overdispersed(random: Random, mean: number): number {
  const failures = () => Math.floor(Math.log(random.uniform()) / Math.log(mean / (2 + mean)));
  return failures() + failures();
}

const regression = (family: string, truth: number[], row: (random: Random, x: number) => Case): World => ({
  family,
  truth,
  draw: randomlyLabelled(1400, 200, (random) => {
    const x = random.normal();
    return { x: [x], ...row(random, x) };
  }),
});

const line = (random: Random, x: number) => judged(random, 1 + x + random.normal());

export const WORLDS = {
  'mean, uneven chances': {
    family: 'mean',
    truth: [0],
    draw: (random) =>
      times(1400, () => {
        const own = judged(random, random.normal());
        const chance = 0.05 + 0.4 * sigmoid(2 * own.f - 2);
        return keptIf(random.flip(chance), { ...own, chance });
      }),
  },
  'mean, row weights': {
    family: 'mean',
    truth: [0.75],
    draw: randomlyLabelled(1400, 200, (random) => {
      const heavy = random.flip(0.5);
      return { ...judged(random, heavy + random.normal()), weight: 1 + 2 * heavy };
    }),
  },
  'mean, strata': {
    family: 'mean',
    truth: [0.9],
    draw: (random) =>
      times(1400, () => {
        const stratum = random.flip(0.3);
        return keptIf(random.flip(stratum ? 0.3 : 0.1), { ...judged(random, 3 * stratum + random.normal()), stratum });
      }),
  },
  'mean, whole clusters labelled': {
    family: 'mean',
    truth: [0],
    draw: (random) =>
      times(300, () => random.normal()).flatMap((level, cluster) =>
        times(5, () => keptIf(Number(cluster < 80), { ...judged(random, level + random.normal()), cluster })),
      ),
  },
  'mean, clusters partly labelled': {
    family: 'mean',
    truth: [0],
    draw: (random) =>
      times(150, () => random.normal()).flatMap((level, cluster) =>
        times(10, () => keptIf(random.flip(0.15), { ...judged(random, level + random.normal()), cluster })),
      ),
  },
  'linear, covariate imputed': regression('linear', [1, 1], (random, x) => ({
    ...line(random, x),
    standIns: [x + 0.6 * random.normal()],
  })),
  logistic: regression('logistic', [0, 1], (random, x) => {
    const y = random.flip(sigmoid(x));
    return { y, f: random.flip(0.1) ? 1 - y : y };
  }),
  'median regression': regression('quantile', [1, 1], line),
  'negative binomial': regression('negative-binomial', [1, 0.5], (random, x) => {
    const y = overdispersed(random, Math.exp(1 + 0.5 * x));
    return { y, f: y * (0.6 + random.uniform()) };
  }),
  instrumental: regression('instrumental', [0, 1], (random, z) => {
    const hidden = random.normal();
    const x = 0.8 * z + hidden;
    return { ...judged(random, x + 0.7 * hidden + 0.7 * random.normal()), x: [x], instruments: [z] };
  }),
  wilcoxon: regression('wilcoxon', [upperTail(-0.5 / Math.SQRT2)], (random, x) => ({
    ...judged(random, 0.5 * Number(x > 0) + random.normal()),
    x: [Number(x > 0)],
  })),
} satisfies Record<string, World>;

/** Neighbouring covariates have correlation 0.25, and `effects` of them, evenly spread, have the slope `size`. */
export function sparseWorld(shape: { rows: number; labels: number; columns: number; effects: number; size: number }) {
  const { rows, labels, columns, effects, size } = shape;
  const slopes = times(columns, (j) => (j % (columns / effects) === 0 ? size : 0));
  const draw = randomlyLabelled(rows, labels, (random) => {
    let last = random.normal();
    const x = slopes.map(() => (last = 0.25 * last + Math.sqrt(1 - 0.25 ** 2) * random.normal()));
    const y = x.reduce((total, value, j) => total + value * slopes[j], 0.8 * random.normal());
    return { y, f: 0.9 * y + 0.2 * x[1] + 0.3 * random.normal(), x };
  });
  return { family: 'lasso', truth: [0, ...slopes], draw } satisfies World;
}
