// Scorers that learn from a judge and a few labels, and the mean by PPI-SVRG.
import { PASS_FAIL } from '../../src/estimators/ppi/sample';
import type { Run } from '../../src/estimators/training/course';
import { descend } from '../../src/estimators/training/descent';
import { standardise, predict, type Examples } from '../../src/estimators/training/examples';
import { errorsOf, examOf, trainAndTest } from '../../src/estimators/training/held-out';
import { svrg } from '../../src/estimators/training/svrg';
import { svrgMean } from '../../src/estimators/training/svrg-mean';
import { TRAINERS, type TrainerName } from '../../src/estimators/training/trainers';
import { range } from '../../src/numeric/arrays';
import { logit, sigmoid } from '../../src/numeric/distributions';
import { combineRows } from '../../src/numeric/linear-algebra';
import { mean } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { PAPERS } from './papers';
import { withTextbook, type Line, type Section } from './section';
import { SEED, Tally } from './tally';

const between = (from: number, to: number) => range(to).slice(from);
const normals = (size: number, random: Random) => Float64Array.from({ length: size }, () => random.normal());
const splitAt = (labels: number, size: number) => ({ labelled: range(labels), unlabelled: between(labels, size) });
const columnMeans = (runs: number[][]) => runs[0].map((_, k) => mean(runs.map((own) => own[k])));

function linearWorld(size: number, features: number, random: Random) {
  const columns = Array.from({ length: features }, () => normals(size, random));
  return { columns, signal: combineRows(normals(features, random), columns) };
}

function testError(examples: Examples, weights: Float64Array, rows: Int32Array): number {
  const predictions = Array.from(rows, (row) => predict(examples, weights, row, new Float64Array(1)));
  return mean(errorsOf(examples, rows, predictions));
}

/** The mean weight on the judge over the second half of the steps, when every step draws its rows afresh. */
export function freshBatchLean(judgeNoise: number, steps: number, random: Random): number {
  const size = 40_000;
  const { columns, signal } = linearWorld(size, 10, random);
  const labels = signal.map((value) => value + random.normal());
  const judge = labels.map((label) => label + judgeNoise * random.normal());
  const examples = standardise('linear', [columns], [labels], [judge]);
  const course = descend(examples, splitAt(size / 2, size), 'online', { steps, batch: 20, random });
  return mean(course.filter(({ step }) => step > steps / 2).map(({ lambda = NaN }) => lambda));
}

function* freshBatches(runs: number): Iterable<Line> {
  for (const noise of [0.1, 1]) {
    const random = new Random(SEED);
    const lean = mean(Array.from({ length: runs }, () => freshBatchLean(noise, 3000, random)));
    const best = 1 / (1.1 * (1 + noise ** 2));
    yield { name: `Judge's noise ${noise}`, figures: [lean, best], met: Math.abs(lean - best) <= 0.03 };
  }
}

const FIXED_LEANS = [0.25, 0.5, 0.75, 1];

/** The paper's Table S9: 20 labels to train on, 990 unlabelled rows, 200 labels to stop by and 790 to test on. */
function twoGroupRun(bias: number, textbook: boolean, random: Random): number[] {
  const { columns, signal } = linearWorld(2000, 10, random);
  const cut = signal.toSorted()[1600];
  const group = signal.map((value) => Number(value >= cut));
  const labels = signal.map((value, row) => value + random.normal() + group[row] * (bias + random.normal()));
  const examples = standardise('linear', [columns, [group]], [labels], [signal]);
  const exam = examOf(between(1010, 1210), range(2000), 5, true, random);
  const fit = (method: TrainerName, lambda?: number) => {
    const { kept } = trainAndTest(TRAINERS[method], examples, splitAt(20, 1010), exam, {
      random,
      lambda,
      textbook,
      stopsEarly: true,
    });
    return [testError(examples, kept.weights, between(1210, 2000)) * examples.unit ** 2, kept.lambda ?? NaN];
  };
  return [
    ...fit('pp-ssl'),
    fit('classical')[0],
    fit('pseudo-label')[0],
    ...FIXED_LEANS.map((lean) => fit('ppi', lean)[0]),
  ];
}

const TABLE_S9 = [
  { bias: 0.1, error: 1.93, lean: 0.46 },
  { bias: 3, error: 2.76, lean: 0.33 },
  { bias: 5, error: 2.47, lean: 0.36 },
];
const ROOM = { error: 0.25, lean: 0.12 };

function* twoGroups(runs: number): Iterable<Line> {
  for (const [textbook, bias] of [true, false].flatMap((own) => TABLE_S9.map((row) => [own, row.bias] as const))) {
    const random = new Random(SEED);
    const [error, lean, alone, copied, ...fixed] = columnMeans(
      Array.from({ length: runs }, () => twoGroupRun(bias, textbook, random)),
    );
    const [paper] = TABLE_S9;
    const isNear = Math.abs(error - paper.error) <= ROOM.error && Math.abs(lean - paper.lean) <= ROOM.lean;
    yield {
      name: `${textbook ? 'Textbook' : 'Default'}, bias ${bias}`,
      figures: [error, lean, alone, Math.min(alone, ...fixed), copied],
      met: bias === paper.bias ? isNear : undefined,
    };
  }
}

const COMPARED = ['pp-ssl', 'ppi++', 'plug-in', 'classical', 'pseudo-label'] as const;

/** The judge sees most of what the features miss, and favours a quarter of the rows by `bias`. */
function everydayRun(family: 'linear' | 'logistic', labelCount: number, bias: number, random: Random): number[] {
  const [trained, size] = [500, 1500];
  const { columns, signal } = linearWorld(size, 4, random);
  const group = signal.map(() => random.flip(0.25));
  const truth = signal.map((value) => value / 2 + random.normal());
  const shown = (values: Float64Array) => (family === 'linear' ? values : values.map((value) => Number(value > 0)));
  const judge = truth.map((value, row) => value + 0.4 * random.normal() + bias * group[row]);
  const examples = standardise(family, [columns, [group]], [shown(truth)], [shown(judge)]);
  const split = splitAt(labelCount, trained);
  const exam = examOf(split.labelled, range(size), 5, false, random);
  return COMPARED.map((method) => {
    const { kept } = trainAndTest(TRAINERS[method], examples, split, exam, { random, stopsEarly: true });
    return testError(examples, kept.weights, between(trained, size)) * examples.unit ** 2;
  });
}

function* everyday(runs: number): Iterable<Line> {
  for (const family of ['linear', 'logistic'] as const) {
    for (const [labels, bias] of [
      [30, 0],
      [30, 2],
      [100, 0],
      [100, 2],
    ]) {
      const random = new Random(SEED);
      const figures = columnMeans(Array.from({ length: runs }, () => everydayRun(family, labels, bias, random)));
      yield {
        name: `${family}, ${labels} labels, bias ${bias}`,
        figures,
        met: figures[0] < figures[COMPARED.indexOf('classical')],
      };
    }
  }
}

const FOREST = { rate: 0.1516, labels: 160, unlabelled: 1436 };

export function forestSample(labelCount: number, unlabelled: number, random: Random) {
  const truth = Float64Array.from({ length: labelCount + unlabelled }, () => random.flip(FOREST.rate));
  const judge = truth.map((label) => sigmoid(logit(FOREST.rate) + 2 * (2 * label - 1 + random.normal())));
  const items = range(truth.length);
  return { items, clusters: items, labels: truth.map((label, i) => (i < labelCount ? label : NaN)), judges: [judge] };
}

const SCHEDULES: [name: string, tuning: Partial<Run>, expected: number, allowed: number][] = [
  ['Equal epochs, step 0.01, 10 of 320', { schedule: 'fixed', stepSize: 0.01, epochLength: 320 }, 1.73, 0.2],
  ['Equal epochs, step 0.001, 10 of 2,000', { schedule: 'fixed', stepSize: 0.001, epochLength: 2000 }, 1.08, 0.05],
  ['Doubling epochs, step 0.01, 7 from 160', {}, 1.02, 0.05],
];

function* svrgErrors(runs: number): Iterable<Line> {
  const random = new Random(SEED);
  const { rate, labels: n, unlabelled } = FOREST;
  const [direct, alone, ...errors] = columnMeans(
    Array.from({ length: runs }, () => {
      const { labels, judges } = forestSample(n, unlabelled, random);
      const examples = { ...standardise('linear', [], [labels], judges), labels: [labels], judge: judges };
      const ends = SCHEDULES.map(
        ([, tuning]) =>
          svrg(examples, splitAt(n, n + unlabelled), new Float64Array(1), { ...tuning, random }).at(-1)?.weights[0] ??
          NaN,
      );
      const own = mean(labels.subarray(0, n));
      return [own + mean(judges[0]) - mean(judges[0].subarray(0, n)), own, ...ends].map((value) => (value - rate) ** 2);
    }),
  );
  for (const [k, [name, , expected, allowed]] of SCHEDULES.entries())
    yield { name, figures: [errors[k] / direct, expected], met: Math.abs(errors[k] / direct - expected) <= allowed };
  yield { name: 'Labels alone', figures: [alone / direct, 8 / 4.7], met: alone > direct };
}

export function svrgCoverage(labels: number, runs: number, textbook: boolean) {
  const [random, tally] = [new Random(SEED), new Tally()];
  for (let run = 0; run < runs; run++)
    tally.add(svrgMean(forestSample(labels, 300, random), PASS_FAIL, { random, alpha: 0.05, textbook }), FOREST.rate);
  return tally.result();
}

const RUNS = { twoGroups: 200, freshBatches: 20, everyday: 50, errors: 4000, intervals: 500, textbook: 200 };

export const SECTIONS: Record<string, Section> = {
  trainers: {
    title: 'Every way to train',
    design:
      'Test errors of the defaults with no labels to spare, on 500 rows and 5 features, where the judge favours a quarter of the rows. No linear scorer can go below 1.',
    runs: RUNS.everyday,
    target: '`pp-ssl` errs less than the labels alone',
    headers: ['Setting', ...COMPARED],
    lines: () => everyday(RUNS.everyday),
  },
  'pp-ssl': {
    title: "PP-SSL's own simulation",
    design:
      'Test errors with 20 labels, 990 unlabelled rows, and a judge that is off on a fifth of them. The design also uses 200 labels to choose when to stop. The textbook rule trails the best fixed weight, and at the largest bias it trails the labels alone.',
    runs: RUNS.twoGroups,
    target: `at the least bias, within ${ROOM.error} of the paper's error and ${ROOM.lean} of its weight`,
    headers: ['Setting', 'PP-SSL', 'Its weight', 'Labels alone', 'Best fixed weight', 'Copying the judge'],
    lines: () => twoGroups(RUNS.twoGroups),
    shortfall:
      "The default tunes its weight on the variance that the labels show, and not by the paper's rule, so it settles elsewhere. `--textbook`, which takes the paper's rule, start and steps, was added after the default was seen to miss.",
    published: TABLE_S9.flatMap((row) =>
      (['error', 'lean'] as const).map((figure) => ({
        paper: PAPERS.ppSsl,
        what: `Table S9: ${figure === 'error' ? 'test error' : 'weight on the judge'} at a bias of ${row.bias}`,
        theirs: row[figure],
        line: `Textbook, bias ${row.bias}`,
        column: figure === 'error' ? 'PP-SSL' : 'Its weight',
        within: ROOM[figure],
        note: "The paper's error falls as the bias grows from 3 to 5, and ours rises. It steps by Adam, and we by its Algorithm 1.",
      })),
    ),
  },
  'pp-ssl-weight': {
    title: "PP-SSL's weight on the judge",
    design: 'With fresh batches at every step, as the theory assumes, λ finds its best value in 3,000 steps.',
    runs: RUNS.freshBatches,
    target: 'within 0.03 of the best weight',
    headers: ['Fresh batches', 'Mean weight', 'Best weight'],
    lines: () => freshBatches(RUNS.freshBatches),
  },
  'ppi-svrg': {
    title: "PPI-SVRG's error",
    design:
      "The squared error of a rate of 15%, from 160 labels and 1,436 other rows, which are the sizes of the paper's forest data. Expected figures are from a separate implementation.",
    runs: RUNS.errors,
    target: 'within 0.2 of the first expected figure and 0.05 of the next two; the labels alone err more than PPI',
    headers: ['Schedule', "Error over PPI's", 'Expected'],
    lines: () => svrgErrors(RUNS.errors),
    published: [
      {
        paper: PAPERS.svrg,
        what: "Section 6.1: squared error over PPI's, on the forest data",
        theirs: 0.48,
        line: SCHEDULES[2][0],
        column: "Error over PPI's",
        within: 0.2,
        note: 'Ours is simulated at the same sizes. A converged run cannot give their figure, since it converges to PPI.',
      },
    ],
  },
  'ppi-svrg-intervals': {
    title: "PPI-SVRG's interval",
    design: 'The same rate, with 300 unlabelled rows. The textbook interval is the bootstrap alone.',
    runs: withTextbook(RUNS.intervals, RUNS.textbook),
    target: 'coverage of 0.94, with an interval in 99% of runs',
    headers: ['Setting', 'Coverage', 'Width', 'Textbook: coverage', 'Textbook: width'],
    *lines() {
      const [own, textbook] = [svrgCoverage(20, RUNS.intervals, false), svrgCoverage(20, RUNS.textbook, true)];
      const figures = [own.coverage, own.width, textbook.coverage, textbook.width];
      yield { name: '20 labels', figures, met: own.coverage >= 0.94 && own.bounded > 0.99 };
    },
    summary: [{ method: 'train ppi-svrg', coverage: 'Coverage', textbook: { coverage: 'Textbook: coverage' } }],
  },
};
