import { describe, expect, test } from 'vitest';
import { interval } from '../../../src/estimators/inference/interval';
import { correctedMean } from '../../../src/estimators/ppi/corrected-mean';
import { PASS_FAIL } from '../../../src/estimators/ppi/sample';
import { withCalibratedJudge } from '../../../src/estimators/training/calibrated-judge';
import type { Run } from '../../../src/estimators/training/course';
import { descend } from '../../../src/estimators/training/descent';
import { directFit } from '../../../src/estimators/training/direct';
import { standardise } from '../../../src/estimators/training/examples';
import { offlineLean, plugInLean } from '../../../src/estimators/training/fixed-leans';
import { errorsOf, examOf, trainAndTest } from '../../../src/estimators/training/held-out';
import type { Family } from '../../../src/estimators/training/losses';
import { svrgInBatches } from '../../../src/estimators/training/svrg-batches';
import { svrgMean } from '../../../src/estimators/training/svrg-mean';
import { TRAINERS, type TrainerName } from '../../../src/estimators/training/trainers';
import { range } from '../../../src/numeric/arrays';
import { sigmoid } from '../../../src/numeric/distributions';
import { mean, median } from '../../../src/numeric/moments';
import { Random } from '../../../src/numeric/random';
import { forestSample, freshBatchLean, svrgCoverage } from '../../validation/training';

function world(family: Family, { labels = 150, size = 600, features = 2, noise = 0.5, seed = 1 } = {}) {
  const random = new Random(seed);
  const columns = Array.from({ length: features }, () => Float64Array.from({ length: size }, () => random.normal()));
  const truth = columns[0].map((value) => value + random.normal());
  const outputs = (values: Float64Array) => {
    if (family === 'logistic') return [values.map((value) => Number(value > 0))];
    if (family === 'softmax')
      return [-1, 0, 1].map((k) => values.map((value) => Number(Math.sign(Math.round(value)) === k)));
    return [values];
  };
  const judge = truth.map((value) => value + noise * random.normal());
  const examples = standardise(family, [columns], outputs(truth), outputs(judge));
  return { examples, split: { labelled: range(labels), unlabelled: range(size).slice(labels) } };
}

const seeded = (tuning: Partial<Run> = {}) => ({ random: new Random(1), ...tuning });
const endOf = (method: TrainerName, { examples, split }: ReturnType<typeof world>, tuning?: Partial<Run>) =>
  TRAINERS[method](examples, split, seeded(tuning)).course.at(-1)!.weights;
const gap = (first: Float64Array, second: Float64Array) =>
  Math.max(...first.map((value, j) => Math.abs(value - second[j])));

/** A mean in its own units: three labels, and two more rows that only the judge saw. */
function tiny(family: Family, labels: number[], judge: number[]) {
  const [own, judged] = [[...labels, NaN, NaN], judge].map((values) => [Float64Array.from(values)]);
  const examples = { ...standardise(family, [], own, judged), labels: own, judge: judged };
  return { examples, split: { labelled: range(3), unlabelled: Int32Array.of(3, 4) } };
}

describe('descent', () => {
  test.each([true, false])('follows a plain second implementation of the online weight, textbook: %s', (textbook) => {
    const { examples, split } = tiny('linear', [1, 2, 6], [2, 2, 5, 4, 7]);
    let [weight, lambda, squares, slopes] = [textbook ? -3 / examples.unit : 3, 1, 0, 0];
    for (const checkpoint of descend(examples, split, 'online', seeded({ steps: 5, stepSize: 1, textbook }))) {
      const pull = 3 - 5.5;
      const gradient = weight - 3 + lambda * pull;
      weight -= gradient / Math.sqrt((squares += gradient ** 2));
      // Among the labels the judge has a variance of 2, and a covariance with them of 3.
      const slope = textbook ? 2 * gradient * pull : lambda * 2 * (1 + 3 / 2) - 3;
      slopes += slope ** 2;
      lambda = Math.min(1, Math.max(0, lambda - slope / Math.sqrt(2 * slopes)));
      expect(checkpoint.weights[0]).toBeCloseTo(weight, 12);
      expect(checkpoint.lambda).toBeCloseTo(lambda, 12);
    }
  });

  test.each([0.1, 1])('on fresh batches, finds the best weight for a judge with noise %s', (noise) => {
    expect(Math.abs(freshBatchLean(noise, 3000, new Random(1)) - 1 / (1.1 * (1 + noise ** 2)))).toBeLessThan(0.03);
  });

  test.each(['linear', 'logistic', 'softmax'] as const)("reaches Newton's %s fit", (family) => {
    const own = world(family);
    expect(gap(endOf('ppi', own, { lambda: 450 / 600 }), directFit(own.examples, own.split))).toBeLessThan(1e-3);
  });

  test.each(['sgd', 'momentum', 'adam'] as const)('reaches the same fit with %s', (optimiser) => {
    const own = world('linear');
    expect(gap(endOf('ppi', own, { optimiser }), endOf('ppi', own))).toBeLessThan(0.01);
  });

  test('pseudo-labels count as much as the labels, and the absolute loss gives the median', () => {
    expect(endOf('pseudo-label', tiny('linear', [1, 2, 6], [2, 2, 5, 4, 7]))[0]).toBeCloseTo((3 + 5.5) / 2, 5);
    expect(endOf('classical', tiny('absolute', [1, 2, 9], [0, 0, 0, 0, 0]))[0]).toBeCloseTo(median([1, 2, 9]), 1);
  });

  test('takes no step while every gradient is zero', () => {
    const { examples, split } = tiny('linear', [2, 2, 2], [2, 2, 2, 2, 2]);
    expect(descend(examples, split, 'online', seeded()).at(-1)).toMatchObject({
      weights: Float64Array.of(2),
      lambda: 1,
    });
  });

  test('on a fixed table the weight falls as the judge gets worse', () => {
    for (const noise of [0, 1, 3]) {
      const { examples, split } = world('linear', { labels: 500, size: 2000, noise });
      const { lambda = NaN } = descend(examples, split, 'online', seeded()).at(-1)!;
      expect(Math.abs(lambda - 0.75 / (1 + noise ** 2))).toBeLessThan(0.08);
    }
  });

  test('refuses to diverge', () => {
    expect(() => endOf('pp-ssl', world('linear'), { optimiser: 'sgd', stepSize: 5 })).toThrow(/diverged.*--step-size/);
  });

  test.each([offlineLean, plugInLean])('a fixed weight is near the best, which the noise decides', (leanAt) => {
    for (const noise of [0, 1]) {
      const { examples, split } = world('linear', { labels: 1000, size: 4000, noise });
      expect(Math.abs(leanAt(examples, split, directFit(examples, split)) - 0.75 / (1 + noise ** 2))).toBeLessThan(
        0.06,
      );
    }
  });
});

describe('held-out error', () => {
  test('is not flattered by features that are only noise, and stopping early lowers it', () => {
    const errors = [true, false].map((stopsEarly) => {
      const { examples, split } = world('linear', { labels: 30, size: 30, features: 22 });
      const exam = examOf(split.labelled, range(30), 5, false, new Random(1));
      const { predictions } = trainAndTest(TRAINERS.classical, examples, split, exam, { ...seeded(), stopsEarly });
      return mean(errorsOf(examples, exam.rows, predictions)) * examples.unit ** 2;
    });
    expect(errors[0]).toBeGreaterThan(1);
    expect(errors[0]).toBeLessThan(errors[1]);
  });

  test('keeps the rows of one item in one fold', () => {
    const { folds } = examOf(
      range(40),
      range(40).map((row) => row >> 1),
      5,
      false,
      new Random(1),
    );
    expect(folds.every((fold, row) => fold === folds[row ^ 1])).toBe(true);
  });
});

describe('PPI-SVRG', () => {
  test.each(['linear', 'logistic', 'softmax'] as const)('ends near the direct %s fit', (family) => {
    const { examples, split } = world(family);
    for (const calibrate of [false, true])
      expect(TRAINERS['ppi-svrg'](examples, split, seeded({ calibrate, epochs: 9 })).distance?.()).toBeLessThan(0.25);
  });

  test('is exact SVRG when the judge is the labels', () => {
    const own = world('linear', { noise: 0 });
    const fit = endOf('ppi-svrg', own, { schedule: 'fixed', epochs: 40 });
    expect(gap(fit, directFit(own.examples, own.split))).toBeLessThan(1e-6);
  });

  test('refuses the overshoot of 14 labels on 10 features', () => {
    expect(() => endOf('ppi-svrg', world('linear', { labels: 14, features: 10 }), { epochs: 10 })).toThrow(/diverged/);
  });

  test("a first mini-batch step is Equation 25 with Nesterov's momentum", () => {
    const scores = [0.9, 0.2, 0.6, 0.8, 0.7];
    const { examples, split } = tiny('logistic', [1, 0, 0], scores);
    const soft = scores.map((score) => sigmoid(Math.log(score / (1 - score)) / 1.2));
    const control = 1.2 * (mean(soft) - mean(soft.slice(0, 3)));
    const direction = sigmoid(0.3) - 1 / 3 - 0.92 * 0.95 * (2 / 5) * control;
    const [{ weights }] = svrgInBatches(examples, split, Float64Array.of(0.3), seeded({ epochs: 1 }));
    expect(weights[0]).toBeCloseTo(0.3 - 0.01 * 1.92 * direction, 12);
  });

  test.each(['momentum', 'adam'] as const)(
    'mini-batches with %s move from the labels to the direct fit',
    (optimiser) => {
      const own = world('linear', { noise: 0.1 });
      const direct = directFit(own.examples, own.split);
      expect(gap(endOf('ppi-svrg', own, { schedule: 'batches', optimiser }), direct)).toBeLessThan(
        gap(endOf('classical', own), direct),
      );
    },
  );

  test("a calibrated guess never sees its row's label", () => {
    const { examples, split } = world('linear');
    const changed = { ...examples, labels: [examples.labels[0].with(0, 50)] };
    const [before, after] = [examples, changed].map(
      (own) => withCalibratedJudge(own, split.labelled, new Random(1)).judge[0],
    );
    expect(after[0]).toBe(before[0]);
    expect(gap(after, before)).toBeGreaterThan(0.1);
  });

  test('a mean is the closed form, with an interval that holds the small-sample one', () => {
    const sample = forestSample(60, 300, new Random(1));
    const [judge] = sample.judges;
    const fit = svrgMean(sample, PASS_FAIL, { ...seeded(), alpha: 0.05 });
    expect(fit.direct).toBeCloseTo(mean(sample.labels.subarray(0, 60)) + mean(judge) - mean(judge.subarray(0, 60)), 12);
    expect(fit.noise).toBeLessThan(0.25);
    const { lower, upper } = interval(correctedMean(sample, PASS_FAIL, { values: judge, fitted: 0 }), 0.05);
    expect(fit.lower).toBeLessThanOrEqual(lower! + 1e-12);
    expect(fit.upper).toBeGreaterThanOrEqual(upper! - 1e-12);
  });

  test('covers at 20 labels, never with zero width', () => {
    const { coverage, narrowest } = svrgCoverage(20, 60, false);
    expect(coverage).toBeGreaterThanOrEqual(0.9);
    expect(narrowest).toBeGreaterThan(0.05);
  });

  test('gives no interval before it has converged', () => {
    const sample = forestSample(60, 300, new Random(1));
    const judges = [sample.judges[0].map((score, i) => score + (i < 60 ? 0 : 0.5))];
    expect(svrgMean({ ...sample, judges }, PASS_FAIL, { ...seeded({ epochs: 1 }), alpha: 0.05 })).toMatchObject({
      lower: null,
      upper: null,
    });
  });
});
