// Simulated logs for the designs mediation, importance and derivative. The first of each kind is from Hines's thesis.
import { sigmoid } from '../../src/numeric/distributions';
import type { Random } from '../../src/numeric/random';

export type Cells = Record<string, number>;

export interface World {
  /** By the name of the report's row. */
  truths: Record<string, number>;
  options: Record<string, unknown>;
  row(random: Random): Cells;
}

const uniforms = (random: Random, count: number) => Array.from({ length: count }, () => 2 * random.uniform() - 1);
const normals = (random: Random, count: number) => Array.from({ length: count }, () => random.normal());
const named = (values: number[]) => Object.fromEntries(values.map((value, j) => [`x${j + 1}`, value]));

export function draw(world: World, random: Random, size: number): Cells[] {
  return Array.from({ length: size }, () => world.row(random));
}

type Curve = (x: number[]) => number;

function mediated(
  [a, b, c]: number[],
  width: number,
  parts: { dose: (x: number[], random: Random) => number; mediator: Curve; outcome: Curve },
): World {
  return {
    truths: { indirect: a * b, direct: c },
    options: { design: 'mediation', mediator: ['mediator'] },
    row(random) {
      const x = normals(random, width);
      const treatment = parts.dose(x, random);
      const mediator = a * treatment + parts.mediator(x) + random.normal();
      return {
        ...named(x),
        treatment,
        mediator,
        outcome: b * mediator + c * treatment + parts.outcome(x) + random.normal(),
      };
    },
  };
}

/** Process A. `bends` say which of the three models have a square in them, and `shift` is added to the log-odds. */
export function processA(paths: number[], [sx, sm, sy] = [0, 0, 0], shift = 0): World {
  return mediated(paths, 1, {
    dose: ([z], random) => random.flip(sigmoid(z + sx * z * z + shift)),
    mediator: ([z]) => z + sm * z * z,
    outcome: ([z]) => z + sy * z * z,
  });
}

export const MEDIATED: Record<string, World> = {
  'Process A': processA([1, 1, 1]),
  'Process A, all three bent': processA([1, 1, 1], [1, 1, 1]),
  'Process A, small paths': processA([0.25, 0.12, 0]),
  'A dial, waves and products': mediated([0.5, -0.8, 0.6], 4, {
    dose: ([a, b, c], random) => Math.sin(2 * a) + 0.5 * b * c + random.normal(),
    mediator: ([a, b, c]) => 2 * Math.sin(2 * a) + Math.abs(b) + b * c,
    outcome: ([a, b, c]) => 2 * Math.abs(b) - Math.sin(2 * a) + b * c,
  }),
  Steps: mediated([1, 0.5, -0.5], 3, {
    dose: ([a, b], random) => random.flip(sigmoid(2 * Number(a > 0.3) + b / 2 - 1)),
    mediator: ([a, b]) => 2 * Number(a > 0.3) + b,
    outcome: ([a, , c]) => 2 * Number(a > 0.3) + c * c,
  }),
};

export const THESIS_IMPORTANCE: World = {
  truths: { ate: 1.3926, vte: 1.003, x1: 0.3161, x2: 0.6839 },
  options: { design: 'importance' },
  row(random) {
    const [a, b] = uniforms(random, 2);
    const treatment = random.flip(sigmoid(-0.4 * a + 0.1 * a * b));
    const effect = a * a * (a + 1.4) + (25 * b * b) / 9;
    return { x1: a, x2: b, treatment, outcome: a * b + 2 * b * b - a + treatment * effect + random.normal() };
  },
};

function varying(truths: World['truths'], effect: Curve, dose: (x: number[], random: Random) => number): World {
  return {
    truths,
    options: { design: 'importance' },
    row(random) {
      const x = normals(random, 4);
      const treatment = dose(x, random);
      return { ...named(x), treatment, outcome: x[0] + x[2] * x[2] + treatment * effect(x) + random.normal() };
    },
  };
}

const twoArms = ([a, , c]: number[], random: Random) => random.flip(sigmoid(0.5 * a + 0.5 * Math.abs(c) - 0.4));

export const VARYING: Record<string, World> = {
  'A step and a line': varying(
    { ate: 1, vte: 1.25, x1: 0.8, x2: 0.2, x3: 0 },
    ([a, b]) => 2 * Number(a > 0) + b / 2,
    twoArms,
  ),
  'A dial': varying(
    { ate: 1, vte: 0.45, x1: 0.8, x2: 0.2 },
    ([a, b]) => 1 + 0.6 * a + 0.3 * b,
    ([a, , c], random) => a / 2 + Math.abs(c) + random.normal(),
  ),
  'The same effect everywhere': varying({ ate: 1, vte: 0 }, () => 1, twoArms),
};

export const THESIS_DIAL: World = {
  truths: { derivative: 0.5, 'weighted-derivative': 107 / 294 },
  options: { design: 'derivative' },
  row(random) {
    const x = uniforms(random, 3);
    const [a, b, c] = x;
    const treatment = a + 0.5 * a ** 3 - 2 * b * b + a * a * b + (1 + a * a) * random.normal();
    const outcome = treatment * (1 + a - a * a - 0.5 * b * b) - a * a * b + b * c + random.normal();
    return { ...named(x), treatment, outcome };
  },
};

export const STRAIGHT_DIAL: World = {
  truths: { derivative: 1 },
  options: { design: 'derivative' },
  row(random) {
    const [x1, x2] = normals(random, 2);
    const treatment = x1 + random.normal();
    return { x1, x2, treatment, outcome: treatment + 2 * x1 - x2 + random.normal() };
  },
};

/** A positive dial whose spread grows with the first covariate, as the outcome's slope on it does. */
function skewedDial(truths: World['truths'], options: World['options'] = {}): World {
  return {
    truths,
    options: { design: 'derivative', ...options },
    row(random) {
      const x = uniforms(random, 3);
      const waits = [0, 1, 2, 3].reduce((total) => total - Math.log(random.uniform()), 0);
      const treatment = (Math.exp(x[0]) * waits) / 2;
      return { ...named(x), treatment, outcome: (1 + x[0]) * treatment - 4 * x[0] + x[1] * x[1] + random.normal() };
    },
  };
}

export const DIALS: Record<string, World> = {
  // The weight is exp(2x), under which the mean of x is coth(2) - 1/2.
  'Skewed, spread 7-fold': skewedDial({ derivative: 1, 'weighted-derivative': 0.5 + 1 / Math.tanh(2) }),
  'Skewed, reciprocal': skewedDial({ derivative: 1, 'weighted-derivative': 1 }, { dialContrast: 'reciprocal' }),
  'Thesis, threshold': {
    ...THESIS_DIAL,
    truths: { derivative: 0.5 },
    options: { design: 'derivative', dialContrast: 'threshold' },
  },
  'Curved response, steps': {
    truths: { derivative: 2, 'weighted-derivative': 2 },
    options: { design: 'derivative' },
    row(random) {
      const x = normals(random, 4);
      const treatment = 2 * Number(x[0] > 0) + 0.5 * x[1] * x[2] + random.normal();
      const rest = x[1] * x[2] - 6 * Number(x[0] > 0);
      return { ...named(x), treatment, outcome: treatment + treatment ** 2 / 2 + rest + random.normal() };
    },
  },
};

const AVERAGE = { design: 'derivative', estimand: 'average-derivative' };

export const KNOWN_WEIGHTS: Record<string, World> = {
  'Thesis, no weight': { ...THESIS_DIAL, truths: { 'average-derivative': 0.5 }, options: AVERAGE },
  // The dial is N(0, 2), and under the weight N(0, 2/3). The slope is 1 + a², whose mean is then 5/3.
  'A weight that falls with the dial': {
    truths: { 'average-derivative': 5 / 3 },
    options: { ...AVERAGE, covariates: 'x1,x2', weight: 'w', weightSlope: 'slope' },
    row(random) {
      const x = normals(random, 2);
      const treatment = x[0] + random.normal();
      const w = Math.exp(-(treatment ** 2) / 2);
      const outcome = treatment + treatment ** 3 / 3 - 3 * x[0] + Math.abs(x[1]) + random.normal();
      return { ...named(x), treatment, w, slope: -treatment * w, outcome };
    },
  },
  // The slope is cos(a), and its mean follows from the gamma distribution's characteristic function.
  'A skewed dial, and a step': {
    truths: { 'average-derivative': (0.64 * (Math.cos(4 * Math.atan(0.5)) + Math.cos(4 * Math.atan(0.5) - 2))) / 2 },
    options: AVERAGE,
    row(random) {
      const x = normals(random, 2);
      const waits = [0, 1, 2, 3].reduce((total) => total - Math.log(random.uniform()), 0);
      const treatment = 2 * Number(x[0] > 0) + waits / 2 - 2;
      return { ...named(x), treatment, outcome: Math.sin(treatment) - 3 * Number(x[0] > 0) + x[1] + random.normal() };
    },
  },
};
