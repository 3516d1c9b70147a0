import { expect, test } from 'vitest';
import { binFeature, fitTrees, predictTrees } from '../../src/learners/boosting';
import { crossPredict, dealFolds } from '../../src/learners/cross-fit';
import { lowerProducts } from '../../src/learners/dense-glm';
import { buildDesign } from '../../src/learners/design';
import { BINOMIAL, GAUSSIAN, POISSON } from '../../src/learners/family';
import { fitGlm, linearPredictors } from '../../src/learners/glm';
import { kernelRidge } from '../../src/learners/kernel-ridge';
import { additiveDesign, splineBasis } from '../../src/learners/splines';
import { textFeatures } from '../../src/learners/text-features';
import { positionsWhere, range } from '../../src/numeric/arrays';
import { logit } from '../../src/numeric/distributions';
import { mean, sum } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';

const of = (...values: number[]) => Float64Array.from(values);
const draws = (count: number, draw: () => number) => Float64Array.from({ length: count }, draw);
const byGroup = buildDesign(4, 2, (row, put) => put(row >> 1, 1));

test.each([
  ['gaussian', GAUSSIAN, (value: number) => value],
  ['binomial', BINOMIAL, logit],
  ['poisson', POISSON, Math.log],
])('a %s model of two groups gives their weighted means', (_, family, link) => {
  const { coefficients } = fitGlm(byGroup, { family, response: of(1, 0, 0.5, 0), weights: of(3, 1, 1, 1) });
  expect(coefficients[0]).toBeCloseTo(link(0.75), 7);
  expect(coefficients[1]).toBeCloseTo(link(0.25), 7);
});

test('a penalty shrinks as ridge regression does, and keeps separated data finite', () => {
  const task = { response: of(1, 1, 0, 0), weights: of(1, 1, 1, 1) };
  expect(fitGlm(byGroup, { ...task, family: GAUSSIAN }, { penalties: of(2, 2) }).coefficients[0]).toBeCloseTo(0.5, 12);
  expect(fitGlm(byGroup, { ...task, family: BINOMIAL }, { penalties: of(1, 1) }).coefficients[0]).toBeLessThan(1);
});

test('splines sum to one, and reproduce a cubic exactly', () => {
  const values = Float64Array.from(range(200), (k) => (k / 100) ** 2);
  for (const value of [-1, 0, 0.3, 2, 9]) {
    let total = 0;
    splineBasis(values, 5).fill(value, (_, height) => (total += height));
    expect(total).toBeCloseTo(1, 12);
  }
  const response = values.map((value) => value ** 3 - 2 * value);
  const design = additiveDesign([{ values }], values.length, 5);
  const { coefficients } = fitGlm(design, { family: GAUSSIAN, response, weights: values.map(() => 1) });
  linearPredictors(design, coefficients).forEach((fitted, row) => expect(fitted).toBeCloseTo(response[row], 5));
});

test('trees learn an interaction, heed weights, and stop on a constant', () => {
  const random = new Random(1);
  const [x, kind] = [draws(2000, () => random.uniform()), draws(2000, () => random.below(3))];
  const truth = x.map((value, row) => Number(value > 0.5 && kind[row] === 1));
  const features = [binFeature({ values: x }), binFeature({ values: kind, levels: 3 })];
  const weights = x.map((_, row) => row % 2);
  const response = truth.map((value, row) => (weights[row] ? value + 0.3 * random.normal() : 50));
  const trees = fitTrees(features, { family: GAUSSIAN, response, weights }, (row) => row % 5 === 0);
  const errors = truth.map((value, row) => (predictTrees(trees, features, (f) => features[f].bins[row]) - value) ** 2);
  expect(mean(errors)).toBeLessThan(0.015);
  expect(fitTrees(features, { family: GAUSSIAN, response: x.map(() => 0), weights }, (row) => row % 5 === 0)).toEqual(
    [],
  );
});

test('cross-fitting never shows a model its own cluster', () => {
  const clusters = range(60).map((row) => Math.floor(row / 3));
  const folds = dealFolds(clusters, 4, new Random(1));
  const seen = crossPredict(
    folds,
    new Float64Array(60).fill(1),
    (weights) => (row) => Number(clusters.some((id, other) => id === clusters[row] && weights[other] > 0)),
  );
  expect(mean(seen)).toBe(0);
  expect(new Set(folds.of).size).toBe(4);
});

test('kernel ridge finds a signal, and does not echo noise that a cluster shares', () => {
  const random = new Random(1);
  const clusters = range(200).map((row) => row >> 1);
  const points = Array.from({ length: 100 }, () => draws(30, () => random.normal())).flatMap((point) => [point, point]);
  const trend = Float64Array.from(points, (point) => point[0]);
  const noise = draws(100, () => random.normal());
  const error = (response: Float64Array) =>
    mean(
      kernelRidge({ points, trend, response, training: range(200), clusters }).map(
        (guess, row) => (guess - response[row]) ** 2,
      ),
    );
  expect(error(trend.map((value, row) => value + 0.1 * noise[row >> 1]))).toBeLessThan(0.05);
  expect(error(trend.map((_, row) => noise[row >> 1]))).toBeGreaterThan(0.7);
});

test('text features set topics apart', () => {
  const texts = [
    'refund my order',
    'order refund late',
    'my late order',
    'python loop bug',
    'bug in python',
    'python loop',
  ];
  const features = textFeatures(texts, 2, new Random(1));
  const distance = (a: number, b: number) => Math.hypot(...features.map((values) => values[a] - values[b]));
  expect(distance(0, 1)).toBeLessThan(distance(0, 3) / 3);
  expect(textFeatures(['one', 'two'], 2, new Random(1))).toEqual([]);
});

test('cross-products are the plain sums, for any mix of dense, sparse and known columns', () => {
  const random = new Random(9);
  for (let run = 0; run < 40; run++) {
    const weights = draws(11, () => random.uniform());
    const columns = Array.from({ length: 1 + random.below(10) }, () => {
      const isSparse = random.flip(0.3);
      const values = draws(11, () => (isSparse && random.flip(0.5) ? 0 : random.normal()));
      return { values, rows: isSparse ? positionsWhere(11, (row) => values[row] !== 0) : undefined };
    });
    const plain = columns.map((a, i) =>
      columns.slice(0, i + 1).map((b) => sum(weights.map((weight, row) => weight * a.values[row] * b.values[row]))),
    );
    const known = structuredClone(plain.slice(0, random.below(columns.length)));
    expect(lowerProducts(columns, weights, known)).toEqual(
      plain.map((row) => row.map((own) => expect.closeTo(own, 12))),
    );
  }
});

test('trees with a longer stride fit as well, and are fewer', () => {
  const random = new Random(10);
  const values = draws(3000, () => random.normal());
  const [kinds, truth] = [[binFeature({ values })], values.map((own) => Math.sign(Math.sin(3 * own)))];
  const task = { family: GAUSSIAN, response: truth.map((own) => own + random.normal()), weights: truth.map(() => 1) };
  const [short, long] = [1, 3].map((stride) => {
    const trees = fitTrees(kinds, task, (row) => row % 4 === 0, { firstTries: 5, leastGain: 0.5, stride });
    const errors = truth.map((own, row) => (own - predictTrees(trees, kinds, () => kinds[0].bins[row])) ** 2);
    return { count: trees.length, error: mean(errors) };
  });
  expect(long.count).toBeLessThan(short.count / 2);
  expect(long.error).toBeLessThan(1.1 * short.error);
});
