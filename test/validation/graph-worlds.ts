// Simulated logs with a known effect, in which something that confounds is not a column.
import { drawQuestion, drawRequest, drawTeam, TRUE_EFFECTS } from '../../scripts/graph-samples';
import { wholeSample } from '../../src/estimators/causal/fold-by-fold';
import { LEARNERS, type Feature, type Fitting, type Learner } from '../../src/estimators/causal/nuisance';
import { range } from '../../src/numeric/arrays';
import { sigmoid } from '../../src/numeric/distributions';
import { multiply, symmetricEigen, transpose } from '../../src/numeric/linear-algebra';
import { clamp, mean } from '../../src/numeric/moments';
import type { Random } from '../../src/numeric/random';

type Numbers = Record<string, number>;

export const rowsOf = <Row>(size: number, draw: (index: number) => Row) =>
  Array.from({ length: size }, (_, index) => draw(index));
export const columnOf = (log: Numbers[], name: string) => Float64Array.from(log, (row) => row[name]);
export const featuresOf = (log: Numbers[], ...names: string[]) =>
  names.map((name): Feature => ({ values: columnOf(log, name) }));
const signed = (random: Random) => 2 * random.uniform() - 1;

/** As the papers fit: to all the rows, with no folds. */
export function unsplit(size: number, learner: Learner = LEARNERS.glm): Fitting {
  return { learner, folds: wholeSample(size), clusters: range(size) };
}

function withProducts(features: Feature[]): Feature[] {
  return features.reduce<Feature[]>(
    (all, own) => [
      ...all,
      own,
      ...all.map(({ values }) => ({ values: values.map((value, row) => value * own.values[row]) })),
    ],
    [],
  );
}

/** Generalised linear models with every interaction. */
export const SATURATED: Learner = (features, task, clusters) => {
  const model = LEARNERS.glm(withProducts(features), task, clusters);
  return (given, rowCount) => model(withProducts(given), rowCount);
};

const GRID = Float64Array.from({ length: 51 }, (_, k) => k / 25 - 1);

/** A Gaussian process on the square. Its kernel is a product, so each axis is factored alone. */
function surface(random: Random, lengths: number[], slopes: number[]) {
  const [across, down] = lengths.map((length) => {
    const { values, vectors } = symmetricEigen(
      Array.from(GRID, (a) => GRID.map((b) => Math.exp(-((a - b) ** 2) / (2 * length ** 2)))),
    );
    return vectors.slice(0, 14).map((vector, k) => vector.map((own) => own * Math.sqrt(Math.max(0, values[k]))));
  });
  const noise = across.map(() => Float64Array.from(down, () => Math.sqrt(5) * random.normal()));
  const [a, b] = slopes.map((slope) => Math.sqrt(slope) * random.normal());
  const grid = multiply(transpose(across), multiply(noise, down)).map((row, i) =>
    row.map((own, j) => own + a * GRID[i] + b * GRID[j]),
  );
  const ends = GRID.map((own) => (Math.abs(own) === 1 ? 0.5 : 1));
  return {
    mean: mean(
      grid.map((row) => mean(row, ends)),
      ends,
    ),
    at(x: number, u: number) {
      const [[i, s], [j, t]] = [x, u].map((own) => [Math.floor(25 * (own + 1)), (25 * (own + 1)) % 1]);
      const along = (row: Float64Array) => row[j] + t * (row[j + 1] - row[j]);
      return (1 - s) * along(grid[i]) + s * along(grid[i + 1]);
    },
  };
}

/** 200 trusted rows and 5,000 others. */
function twoTables(random: Random, row: (x: number, u: number, isTrusted: boolean) => Numbers): Numbers[] {
  return rowsOf(5200, (index) => {
    const x = signed(random);
    return { source: Number(index < 200), x, ...row(x, signed(random), index < 200) };
  });
}

/** Section 6.1 of the paper on two sources. */
export function processWorld(random: Random, scenario: number) {
  const results = [surface(random, [1, 1], [1, 1]), surface(random, [0.5, 0.5], [5, 5])];
  const odds = surface(random, [1e6, scenario === 1 ? 1e6 : 0.5], [0, scenario === 3 ? 10 : 0]);
  return {
    truth: results[1].mean - results[0].mean,
    draw: () =>
      twoTables(random, (x, u, isTrusted) => {
        const treatment = random.flip(isTrusted ? 0.5 : clamp(sigmoid(odds.at(x, u)), 0.1, 0.9));
        return { treatment, outcome: results[treatment].at(x, u) };
      }),
  };
}

/** The mean effect is 1, and `spread` is how much it varies. */
export function linearTables(random: Random, spread: number) {
  return twoTables(random, (x, u, isTrusted) => {
    const treatment = random.flip(sigmoid(0.5 * x + (isTrusted ? 0 : 2 * u)));
    return { treatment, outcome: x + u + treatment * (1 + spread * x) + 0.5 * random.normal() };
  });
}

/**
 * 200 randomised rows with x uniform, and a large table in which its density is 1 + `shift` x times that. The effect is
 * 1 + 2x, the noise is bounded, and `other` leads to a population whose density is 1 - x / 2 times the uniform one.
 */
export function shiftedTables(random: Random, size: number, shift: number) {
  return rowsOf(size, (index) => {
    const [source, drawn, u] = [Number(index < 200), signed(random), signed(random)];
    const x = source || random.flip((1 + shift * drawn) / 2) ? drawn : -drawn;
    const treatment = random.flip(source ? 0.5 : sigmoid(0.5 * x + 2 * u));
    const outcome = x / 2 + u + treatment * (1 + 2 * x) + signed(random);
    return { source, x, treatment, outcome, w: 1 + shift * x, other: 1 - x / 2 };
  });
}

export const FRONT_DOOR_TRUTHS = { binary: 0.24023, continuous: 1, anchored: 0.23106 };

/** Equation 87 of the paper on the front door. */
export function frontDoorRow(random: Random, isBinary: boolean, chanceOf = (x: number) => 0.3 + 0.2 * x) {
  const x = random.uniform();
  const treatment = random.flip(chanceOf(x));
  const m = isBinary ? random.flip(sigmoid(-1 + treatment + x)) : 1 + treatment + x + random.normal();
  return { x, treatment, m, outcome: 1 + treatment + x + random.normal() + m + x + random.normal() };
}

/** Its first graph in Equation 91. `direct` breaks the graph. */
export function anchorRow(random: Random, direct: number) {
  const [u, x] = [random.flip(0.7), random.flip(0.3)];
  const z = random.flip(sigmoid(-0.5 + 0.5 * x));
  const treatment = random.flip(sigmoid(-0.5 - 1.1 * z + 1.3 * u + 0.5 * x));
  const m = random.flip(sigmoid(-0.5 - treatment + 1.1 * z - 0.5 * x));
  const outcome = -0.5 - 0.5 * m + u + 0.5 * x - 1.2 * m * u + direct * treatment + 0.5 * random.normal();
  return { x, z, treatment, m, outcome };
}

/** A true graph in which straight lines miss the chances of the anchor and the mediator, or else the result. */
export function bentRow(random: Random, bent: 'chances' | 'result') {
  const [u, x] = [random.flip(0.5), signed(random)];
  const [inChances, inResult] = bent === 'chances' ? [2 * x * x - 0.7, 0] : [0, 3 * x * x];
  const z = random.flip(sigmoid(x + inChances));
  const treatment = random.flip(sigmoid(z + 1.5 * u - 1.2));
  const m = random.flip(sigmoid(treatment + x - 0.5 + inChances));
  return { x, z, treatment, m, outcome: m + u + x + inResult + 0.5 * random.normal() };
}

/** The paper's Equation 95. */
export function efficiencyRow(random: Random) {
  const z = random.flip(0.2);
  const treatment = random.flip(0.3 + 0.2 * z);
  const m = random.flip(sigmoid(-1 + treatment + z));
  return { z, treatment, m, outcome: 1 + treatment - 0.2 * z + random.normal() + m + random.normal() };
}

/** The effect is 1. */
export function continuousAnchorRow(random: Random) {
  const [z, u] = [random.normal(), random.normal()];
  const treatment = random.flip(sigmoid(0.5 * z + u));
  const m = treatment + 0.3 * z + random.normal();
  return { z, treatment, m, outcome: m + u + random.normal() };
}

/** Appendix E.1 of the paper on the napkin graph. The effect is 1. */
export function napkinRow(random: Random, isBinary: boolean) {
  const w = random.flip(0.5);
  const span = 0.25 * (1 + w) - 0.1;
  const z = isBinary ? random.flip(sigmoid(w - 1)) : 0.1 + span * random.uniform();
  const x = random.flip((2 - w + z * w) / 4);
  const outcome = 4 + x + z / 2 - (z * w) / 2 - 1.5 * w + (1 - w) * (1 - x) * (1 - z) + 0.1 * random.normal();
  return { w, z, treatment: x, outcome, density: 1 / span };
}

/** Its Appendix E.3, in which the trapdoor is all but decided for some rows. The effect is 1. */
export function weakNapkinRow(random: Random) {
  const w = 6 * random.uniform() - 2.5;
  const z = random.flip(sigmoid((5 * w) / 3 - 5 / 6));
  const treatment = random.flip((5.5 + w - 2.75 * z - 0.5 * z * w) / 10);
  return { w, z, treatment, outcome: 1 + treatment * (z + w - z * w) + random.normal() };
}

export interface GraphWorld {
  truth: number;
  size: number;
  /** In place of the usual number. */
  runs?: number;
  options: Record<string, unknown>;
  row(random: Random, index: number): Record<string, number | string>;
}

const BY_MEDIATOR = { design: 'front-door', mediator: 'm', covariates: 'x' };
const BY_TRAPDOOR = { design: 'napkin', trapdoor: 'z', upstream: 'w' };

/** The effect is 1 for the untreated and 3 for the treated, who are half of all. */
export function unevenRow(random: Random) {
  const [x, treatment] = [random.normal(), random.flip(0.5)];
  const m = treatment + 0.5 * x + random.normal();
  return { x, treatment, m, outcome: m * (1 + 2 * treatment) - 2 * treatment + x + random.normal() };
}

function hiddenNapkin(random: Random, trapdoor: (w: number, c: number) => number, c = 0) {
  const [u, v] = [random.normal(), random.normal()];
  const w = Math.tanh(u + v + 0.5 * c + 0.3 * random.normal());
  const z = trapdoor(w, c);
  const treatment = random.flip(sigmoid(1.2 * z + u + 0.5 * c - 0.6));
  return { w, z, treatment, outcome: treatment * (1 + c) + 2 * v + c * c + 0.5 * random.normal() };
}

/** For default settings. */
export const GRAPH_WORLDS = {
  'Two sources: the sample': {
    truth: TRUE_EFFECTS['two-source'],
    size: 1500,
    options: { treatment: 'model', outcome: 'quality', source: 'source', trusted: 'test', covariates: 'task,turns' },
    row: (random, index) => drawRequest(random, index < 200),
  },
  'Two sources: curves, 100 trusted rows': {
    truth: 2,
    size: 1500,
    options: { source: 'source', trusted: '1', covariates: 'x' },
    row(random, index) {
      const [x, u, source] = [random.normal(), random.normal(), Number(index < 100)];
      const treatment = random.flip(sigmoid(0.6 * x + (source ? 0 : 1.5 * u)));
      return { source, x, treatment, outcome: 2 * Math.sin(2 * x) + u + 2 * treatment * x * x + 0.5 * random.normal() };
    },
  },
  'Front door: the sample': {
    truth: TRUE_EFFECTS['front-door'],
    size: 1000,
    options: {
      design: 'front-door',
      treatment: 'agent',
      outcome: 'correct',
      mediator: 'searched',
      covariates: 'plan,banner',
    },
    row: drawQuestion,
  },
  'Front door: two curved mediators': {
    truth: 1.25,
    size: 1000,
    options: { ...BY_MEDIATOR, mediator: 'm,n' },
    row(random) {
      const [x, u] = [random.normal(), random.normal()];
      const treatment = random.flip(sigmoid(u + Math.abs(x) - 0.8));
      const [m, n] = [treatment + Math.sin(2 * x) + random.normal(), 0.5 * treatment + random.normal()];
      return { x, treatment, m, n, outcome: m + n * n + x * x - 2 * u + random.normal() };
    },
  },
  'Front door: unlike arms, ATT': {
    truth: 3,
    size: 1000,
    options: { ...BY_MEDIATOR, estimand: 'att' },
    row: unevenRow,
  },
  'Napkin: the sample': {
    truth: TRUE_EFFECTS.napkin,
    size: 1000,
    options: { treatment: 'assistant', outcome: 'merged', trapdoor: 'invited', upstream: 'tier' },
    row: drawTeam,
  },
  'Napkin: three levels, a confounder': {
    truth: 1,
    size: 1500,
    options: { ...BY_TRAPDOOR, covariates: 'c' },
    row(random) {
      const c = signed(random);
      return { c, ...hiddenNapkin(random, (w) => random.flip(sigmoid(w + 0.5 * c)) + random.flip(sigmoid(w)), c) };
    },
  },
  'Napkin: continuous': {
    truth: 1,
    size: 1000,
    runs: 200,
    options: BY_TRAPDOOR,
    row: (random) => hiddenNapkin(random, (w) => w + random.normal()),
  },
  'Napkin: continuous, a confounder': {
    truth: 1,
    size: 1000,
    options: { ...BY_TRAPDOOR, covariates: 'c' },
    row(random) {
      const c = signed(random);
      return { c, ...hiddenNapkin(random, (w) => w + 0.5 * c + random.normal(), c) };
    },
  },
  'Paper: front door, continuous': {
    truth: 1,
    size: 1000,
    options: BY_MEDIATOR,
    row: (random) => frontDoorRow(random, false),
  },
  'Paper: front door, weak overlap': {
    truth: FRONT_DOOR_TRUTHS.binary,
    size: 1000,
    runs: 300,
    options: BY_MEDIATOR,
    row: (random) => frontDoorRow(random, true, (x) => 0.001 + 0.998 * x),
  },
  'Paper: napkin, continuous': {
    truth: 1,
    size: 1000,
    options: { ...BY_TRAPDOOR, covariates: 'none' },
    row: (random) => napkinRow(random, false),
  },
  'Paper: napkin, weak overlap': {
    truth: 1,
    size: 1000,
    options: BY_TRAPDOOR,
    row: weakNapkinRow,
  },
} satisfies Record<string, GraphWorld>;
