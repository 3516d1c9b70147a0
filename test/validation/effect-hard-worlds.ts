// Logs that no paper gave: steps, products, skewed and named covariates, bounded results, uneven noise and clusters.
import { sigmoid } from '../../src/numeric/distributions';
import { clamp, mean, variance } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { normals, type Log } from './backdoor-worlds';

export interface Trial {
  size: number;
  options: Record<string, unknown>;
  draw(random: Random, size: number): Log;
  /** By the name of the report's row. */
  truths(): Record<string, number>;
}

/** What the rows of one user share. */
interface User {
  id: string;
  traits: number[];
}

/** `effect` is the row's own true effect, which is not logged. */
type Drawn = Log[number] & { effect?: number };
type RowOf = (random: Random, place: { user: User; index: number }) => Drawn;

const TRUTH_ROWS = 200_000;
const step = (test: boolean) => Number(test);
const signed = (random: Random) => 2 * random.uniform() - 1;
const wait = (random: Random) => -Math.log(random.uniform());

/** Users have from 1 to 15 rows. Only a log with a column for them uses that. */
function rowsOf<Kept>(row: RowOf, random: Random, size: number, keep: (drawn: Drawn) => Kept): Kept[] {
  let [user, left] = [{ id: '', traits: [0] }, 0];
  return Array.from({ length: size }, (_, index) => {
    if (left-- === 0) [user, left] = [{ id: `u${index}`, traits: normals(random, 3) }, random.below(15)];
    return keep(row(random, { user, index }));
  });
}

/** A truth of `'mean'` or `'variance'` is that of the rows' own effects, in a very large draw. */
function trial(
  size: number,
  options: Trial['options'],
  truths: Record<string, number | 'mean' | 'variance'>,
  row: RowOf,
): Trial {
  return {
    size,
    options,
    draw: (random, count) => rowsOf(row, random, count, ({ effect: _, ...cells }) => cells),
    truths() {
      let effects: number[] | undefined;
      const drawn = () => (effects ??= rowsOf(row, new Random(99), TRUTH_ROWS, ({ effect }) => Number(effect)));
      return Object.fromEntries(
        Object.entries(truths).map(([name, truth]) => [
          name,
          typeof truth === 'number' ? truth : { mean, variance }[truth](drawn()),
        ]),
      );
    },
  };
}

/** A request of one of 12 topics, with a skewed length. */
function request(random: Random) {
  const [code, size] = [Math.floor(12 * random.uniform() ** 1.5), random.normal()];
  return { cells: { topic: `t${code}`, tokens: Math.round(Math.exp(5 + size)) }, hard: Math.sin(2 * code), size };
}

/** The result under the arm that the row got, and the gap between the two arms' chances. */
function passFail(random: Random, treatment: number, chanceAt: (arm: number) => number) {
  return { treatment, outcome: random.flip(chanceAt(treatment)), effect: chanceAt(1) - chanceAt(0) };
}

const rating = (level: number) => clamp(Math.round(level), 1, 5);
const BACKDOOR = { design: 'backdoor' };

export const HARD_BACKDOOR = {
  'Pass or fail, topic by length': trial(3000, BACKDOOR, { ate: 'mean' }, (random) => {
    const { cells, hard, size } = request(random);
    const treatment = random.flip(sigmoid(0.8 * hard + 0.5 * size + 0.6 * hard * size));
    return { ...cells, ...passFail(random, treatment, (arm) => sigmoid(0.5 * arm - hard - size - hard * size)) };
  }),
  'Ratings, a chequerboard': trial(1000, BACKDOOR, { ate: 'mean' }, (random) => {
    const [a, b, c] = [0, 1, 2].map(() => signed(random));
    const dark = step(a > 0.2 !== b > -0.1);
    const [treatment, level] = [random.flip(0.25 + 0.5 * dark), 2 + 1.5 * dark + 0.5 * c + 0.7 * random.normal()];
    return { a, b, c, treatment, outcome: rating(level + treatment / 2), effect: rating(level + 0.5) - rating(level) };
  }),
  'Causes seen through distortions': trial(1000, BACKDOOR, { ate: 10 }, (random) => {
    // After Kang and Schafer, "Demystifying Double Robustness".
    const [p, q, r, s] = normals(random, 4);
    const treatment = random.flip(sigmoid(-p + 0.5 * q - 0.25 * r - 0.1 * s));
    const seen = { a: Math.exp(p / 2), b: q / (1 + Math.exp(p)) + 10, c: ((p * r) / 25 + 0.6) ** 3 };
    const outcome = 210 + 27.4 * p + 13.7 * (q + r + s) + 10 * treatment + 10 * random.normal();
    return { ...seen, d: (q + s + 20) ** 2, treatment, outcome };
  }),
  'Skewed costs': trial(500, BACKDOOR, { ate: 'mean' }, (random) => {
    const [{ cells, hard, size }, noise] = [request(random), random.normal()];
    const treatment = random.flip(sigmoid(0.7 * size + 0.5 * hard - 0.5));
    const cost = Math.exp(0.6 * size + 0.3 * hard + 0.5 * noise);
    return { ...cells, treatment, outcome: cost * (1 + 0.3 * treatment), effect: 0.3 * cost };
  }),
  'Users who react differently': trial(800, BACKDOOR, { ate: 1 }, (random, { user: { id, traits } }) => {
    const [[tenure, mood, taste], x] = [traits, random.normal()];
    const treatment = random.flip(sigmoid(Math.abs(tenure) + 0.6 * x - 0.8));
    const outcome = 2 * Math.abs(tenure) + x + mood + treatment * (1 + 0.7 * taste) + random.normal();
    return { user: id, tenure, x, treatment, outcome };
  }),
  'A wave across three columns': trial(5000, BACKDOOR, { ate: 1 }, (random) => {
    const [a, b, c, d, e] = normals(random, 5);
    const wave = Math.sin(a + b + 0.5 * c);
    const treatment = random.flip(sigmoid(1.2 * wave + 0.4 * d));
    const outcome = 2 * wave + Math.max(d, e) + treatment * (1 + a) + (0.5 + Math.abs(b)) * random.normal();
    return { a, b, c, d, e, treatment, outcome };
  }),
};

const SOURCES = { design: 'two-source', source: 'source', trusted: 'test' };
const sourceOf = (isTrusted: boolean) => (isTrusted ? 'test' : 'log');

export const HARD_SOURCES = {
  'Pass or fail, topic by length': trial(3000, SOURCES, { ate: 'mean' }, (random, { index }) => {
    const [{ cells, hard, size }, u] = [request(random), random.normal()];
    const treatment = random.flip(index < 300 ? 0.5 : sigmoid(1.5 * u + hard));
    const result = passFail(random, treatment, (arm) => sigmoid(arm * (0.6 + 1.5 * hard) - u - hard * size));
    return { source: sourceOf(index < 300), ...cells, ...result };
  }),
  'Steps, in a trusted table that was not randomised': trial(2000, SOURCES, { ate: 2 }, (random, { index }) => {
    const [a, b, u] = normals(random, 3);
    const treatment = random.flip(sigmoid(1.5 * step(a > 0) - 0.8 + (index < 200 ? 0 : 1.5 * u)));
    const outcome = 3 * step(a > 0) + a * b + u + 4 * treatment * step(b > 0) + (0.3 + Math.abs(a)) * random.normal();
    return { source: sourceOf(index < 200), a, b, treatment, outcome };
  }),
  'Users, and skewed noise': trial(2500, SOURCES, { ate: 1 }, (random, { user: { id, traits }, index }) => {
    const [[mood, taste], x] = [traits, wait(random)];
    const treatment = random.flip(index < 400 ? 0.3 : sigmoid(1.5 * mood));
    const outcome = Math.sqrt(x) + mood + treatment * (x + 0.5 * taste) + wait(random);
    return { source: sourceOf(index < 400), user: id, x, treatment, outcome };
  }),
};

const FRONT_DOOR = { design: 'front-door', mediator: 'm' };

export const HARD_FRONT_DOOR = {
  'Pass or fail, topic by length': trial(2000, FRONT_DOOR, { ate: 'mean' }, (random) => {
    const [{ cells, hard, size }, u] = [request(random), random.normal()];
    const treatment = random.flip(sigmoid(1.2 * u + 0.6 * hard));
    const searches = (arm: number) => sigmoid(2 * arm - 1 + step(size > 0.5) * hard);
    const passes = (m: number) => sigmoid(m * (1.2 + 0.5 * size) - 1.5 * u - hard);
    const m = random.flip(searches(treatment));
    const effect = (searches(1) - searches(0)) * (passes(1) - passes(0));
    return { ...cells, treatment, m, outcome: random.flip(passes(m)), effect };
  }),
  'A skewed mediator that levels off': trial(1500, FRONT_DOOR, { ate: 'mean' }, (random) => {
    const [a, b, u, noise] = normals(random, 4);
    const treatment = random.flip(sigmoid(u + 0.6 * a * b));
    const lengthAt = (arm: number) => Math.exp(0.6 * arm + 0.4 * Math.abs(a) + 0.6 * noise);
    const gain = (m: number) => 3 * Math.tanh(m / 2) * (1 + step(b > 0));
    const m = lengthAt(treatment);
    const outcome = gain(m) + a * b - 1.5 * u + (0.5 + 0.5 * Math.abs(a)) * random.normal();
    return { a, b, treatment, m, outcome, effect: gain(lengthAt(1)) - gain(lengthAt(0)) };
  }),
  'Three tools, ratings and users': trial(800, FRONT_DOOR, { ate: 'mean' }, (random, { user: { id, traits } }) => {
    const [x, pick, noise] = normals(random, 3);
    const treatment = random.flip(sigmoid(1.2 * traits[0] + 0.5 * x));
    const toolAt = (arm: number) => step(pick + arm + 0.4 * x * x > 0.3) + step(pick + arm > 1.2);
    const ratingAt = (arm: number) => rating(2.5 + [0, 1.5, 0.7][toolAt(arm)] - 0.8 * traits[0] + 0.6 * noise);
    const m = ['chat', 'search', 'code'][toolAt(treatment)];
    return { user: id, x, treatment, m, outcome: ratingAt(treatment), effect: ratingAt(1) - ratingAt(0) };
  }),
  'A large shift, and a wave': trial(3000, FRONT_DOOR, { ate: 'mean' }, (random) => {
    const [x, u, noise] = normals(random, 3);
    const treatment = random.flip(sigmoid(u + Math.sin(2 * x)));
    const levelAt = (arm: number) => arm * (1.2 + 0.3 * x) + 0.5 * x * x + noise;
    const gain = (m: number) => m + Math.sin(2 * m) + 0.3 * m * x;
    const m = levelAt(treatment);
    return { x, treatment, m, outcome: gain(m) + 2 * u + random.normal(), effect: gain(levelAt(1)) - gain(levelAt(0)) };
  }),
};

const NAPKIN = { design: 'napkin', trapdoor: 'z', upstream: 'w' };

export const HARD_NAPKIN = {
  'Five levels, two columns upstream': trial(2000, { ...NAPKIN, upstream: 'w,length' }, { ate: 1 }, (random) => {
    const [u, v, noise] = normals(random, 3);
    const [w, length] = [u + v + 0.5 * noise, Math.exp(0.5 * (u + v) + 0.5 * random.normal())];
    const z = rating(3 + 0.8 * Math.tanh(w) + 0.4 * step(length > 1) + 1.3 * random.normal());
    const treatment = random.flip(sigmoid(0.5 * (z - 3) + 1.2 * u));
    return { w, length, z, treatment, outcome: treatment * (1 + v) + 2 * v + (1 + step(v > 0)) * random.normal() };
  }),
  'Pass or fail, named tiers': trial(500, NAPKIN, { ate: 'mean' }, (random) => {
    const [u, v] = normals(random, 2);
    const tier = step(u + v > -1) + step(u + v > 0) + step(u + v > 1);
    const z = random.flip([0.2, 0.6, 0.4, 0.8][tier]);
    const treatment = random.flip(sigmoid(2 * z + u - 1));
    return { w: `tier ${tier}`, z, ...passFail(random, treatment, (arm) => sigmoid(arm + 2 * v - 0.5)) };
  }),
  'A skewed trapdoor': trial(3000, NAPKIN, { ate: 1 }, (random) => {
    const [u, v] = normals(random, 2);
    const w = u + v + 0.4 * random.normal();
    const z = Math.exp(0.5 * Math.tanh(w) + 0.6 * random.normal());
    const treatment = random.flip(sigmoid(2 * Math.log(z) + u));
    return { w, z, treatment, outcome: treatment + 2 * v + v * v + 0.5 * random.normal() };
  }),
  'Users, and a step in a confounder': trial(1500, NAPKIN, { ate: 1.5 }, (random, { user: { id, traits } }) => {
    const [c, u] = normals(random, 2);
    const w = u + traits[0] + 0.5 * c + 0.5 * random.normal();
    const z = random.flip(0.2 + 0.45 * step(w > 0) + 0.15 * step(c > 0));
    const treatment = random.flip(sigmoid(1.6 * z + u + step(c > 0) - 1.3));
    const outcome = treatment * (1 + step(c > 0)) + 2 * step(c > 0) + 1.5 * traits[0] + random.normal();
    return { user: id, c, w, z, treatment, outcome };
  }),
};

const MEDIATION = { design: 'mediation', mediator: 'm' };

export const HARD_MEDIATION = {
  'Topic by length, uneven noise': trial(2000, MEDIATION, { indirect: 0.6, direct: 0.3 }, (random) => {
    const { cells, hard, size } = request(random);
    const treatment = random.flip(sigmoid(0.8 * hard + 0.7 * size + 0.5 * hard * size));
    const m = treatment + size + hard * size + (1 + 0.5 * treatment) * (wait(random) - 1);
    const outcome = 0.6 * m + 0.3 * treatment - 2 * hard - size * size + (1 + step(size > 0)) * random.normal();
    return { ...cells, treatment, m, outcome };
  }),
  'Pass or fail, and a corner': trial(1000, MEDIATION, { indirect: 0.1, direct: 0.05 }, (random) => {
    const [a, b] = normals(random, 2);
    const corner = step(a > -0.3 && b > 0);
    const treatment = random.flip(0.25 + 0.5 * corner);
    const m = treatment + 2 * corner + 1.5 * signed(random);
    return { a, b, treatment, m, outcome: random.flip(0.5 + 0.1 * m + 0.05 * treatment - 0.5 * corner) };
  }),
  'A dial, and users': trial(600, MEDIATION, { indirect: -0.4, direct: 0.5 }, (random, { user: { id, traits } }) => {
    const [a, b] = normals(random, 2);
    const treatment = a * a + 0.5 * traits[0] + random.normal();
    const m = 0.8 * treatment + 2 * Math.cos(a) + a * b + 0.5 * traits[1] + random.normal();
    const outcome = 0.5 * treatment - 0.5 * m + 2 * Math.abs(a) + a * b + 0.5 * traits[2] + random.normal();
    return { user: id, a, b, treatment, m, outcome };
  }),
};

const IMPORTANCE = { design: 'importance' };

export const HARD_IMPORTANCE = {
  'A product and a line': trial(2000, IMPORTANCE, { ate: 1, vte: 2, a: 0.5, c: 0.5 }, (random) => {
    const [a, b, c] = normals(random, 3);
    const treatment = random.flip(sigmoid(0.8 * Math.abs(a) + 0.5 * c - 0.6));
    const noise = (0.7 + 0.5 * Math.abs(b)) * random.normal();
    return { a, b, c, treatment, outcome: 2 * Math.abs(a) + c + treatment * (1 + a * b + c) + noise };
  }),
  'Pass or fail, by topic': trial(4000, IMPORTANCE, { ate: 'mean', vte: 'variance', topic: 1 }, (random) => {
    const { cells, hard, size } = request(random);
    const treatment = random.flip(sigmoid(0.8 * size + 0.5 * hard));
    const chanceAt = (arm: number) => 0.2 + 0.4 * sigmoid(-2 * size) + arm * (0.1 + 0.25 * hard);
    return { ...cells, ...passFail(random, treatment, chanceAt) };
  }),
  'Two steps, and users': trial(800, IMPORTANCE, { ate: 2, vte: 2.5, a: 0.9 }, (random, { user: { id, traits } }) => {
    const [a, b] = [wait(random), random.normal()];
    const treatment = random.flip(sigmoid(0.8 * Math.sqrt(a) + 0.4 * b - 0.7));
    const effect = 3 * step(a > Math.LN2) + step(b > 0);
    return { user: id, a, b, treatment, outcome: a + b + 0.7 * traits[0] + treatment * effect + random.normal() };
  }),
};

const DIAL = { design: 'derivative' };

export const HARD_DIALS = {
  'Pass or fail, a bounded dial': trial(3000, DIAL, { derivative: 0.3, 'weighted-derivative': 0.3 }, (random) => {
    const { cells, hard, size } = request(random);
    const treatment = 0.5 * sigmoid(2 * size + hard * size) + 0.5 * random.uniform();
    return { ...cells, treatment, outcome: random.flip(0.65 + 0.3 * treatment - 0.6 * sigmoid(2 * size + hard)) };
  }),
  'Five settings, and a corner': trial(1000, DIAL, { derivative: 0.75 }, (random) => {
    const [a, b, c] = normals(random, 3);
    const corner = step(a > 0 && b > 0);
    const treatment = rating(2.2 + 1.5 * corner + 0.4 * c + random.normal());
    const outcome = treatment * (0.5 + corner) - 5 * corner - c + (0.5 + 0.2 * treatment) * random.normal();
    return { a, b, c, treatment, outcome };
  }),
  'Users, and heavy tails': trial(600, DIAL, { derivative: 1 }, (random, { user: { id, traits } }) => {
    const [a, b] = normals(random, 2);
    const treatment = a * b + Math.abs(a) + 0.5 * traits[0] + (wait(random) - wait(random)) * Math.exp(0.3 * b);
    const outcome = treatment * (1 + 0.5 * a) - 2 * a * b + traits[1] + wait(random) - wait(random);
    return { user: id, a, b, treatment, outcome };
  }),
  'A response that levels off': trial(2000, DIAL, { derivative: 'mean' }, (random) => {
    const [a, b, c] = normals(random, 3);
    const treatment = Math.sin(a + b) + 0.5 * c + (0.6 + 0.4 * step(c > 0)) * random.normal();
    const outcome = 2 * Math.tanh(treatment) - 3 * Math.sin(a + b) + c * c + random.normal();
    // Among like rows the dial is normal, so this is the plain average slope.
    return { a, b, c, treatment, outcome, effect: 2 / Math.cosh(treatment) ** 2 };
  }),
};
