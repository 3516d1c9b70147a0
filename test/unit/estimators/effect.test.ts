import { describe, expect, it } from 'vitest';
import { ENTROPIES } from '../../../src/estimators/calibration/entropies';
import { calibratedEffect } from '../../../src/estimators/causal/backdoor/calibrated-effect';
import {
  quantileSet,
  scoreStatistic,
  THRESHOLDS,
  weightedMeanSet,
} from '../../../src/estimators/causal/backdoor/score-sets';
import { largestBias, partialShares, shareToMove } from '../../../src/estimators/causal/backdoor/sensitivity';
import { TILTS } from '../../../src/estimators/causal/backdoor/tilts';
import { meansRegion, targetedEffect } from '../../../src/estimators/causal/backdoor/tmle';
import {
  conditionalCovariance,
  foldwiseEffect,
  inverseWeightedEffect,
  plugInEffect,
  pooledEffect,
  type Fitted,
} from '../../../src/estimators/causal/backdoor/weighted-effect';
import { wholeSample } from '../../../src/estimators/causal/fold-by-fold';
import { acrossSplits, meanOf } from '../../../src/estimators/causal/influence';
import { crossFit, foldsFor, LEARNERS, withValue } from '../../../src/estimators/causal/nuisance';
import { target } from '../../../src/estimators/causal/targeting';
import { interval } from '../../../src/estimators/inference/interval';
import { believableFloor } from '../../../src/learners/chance-limits';
import { gather, range } from '../../../src/numeric/arrays';
import { sigmoid } from '../../../src/numeric/distributions';
import { mean, variance } from '../../../src/numeric/moments';
import { Random } from '../../../src/numeric/random';

const SHAPE = { trim: 0.1, smoothing: 0.03, exponents: [3, 4], steepness: 4 };
const column = (size: number, value: (row: number) => number) => new Float64Array(size).map((_, row) => value(row));

/** The effect is 1 + x, with x uniform from -1 to 1. The true chances and means are given. */
function known(random: Random, size: number): Fitted {
  const x = column(size, () => 2 * random.uniform() - 1);
  const chances = x.map((own) => 0.5 + 0.3 * own);
  const treated = chances.map((chance) => random.flip(chance));
  const means: Fitted['means'] = [x.map((own) => 2 * own), x.map((own) => 1 + 3 * own)];
  const outcome = treated.map((arm, row) => means[arm][row] + random.normal());
  return { treated, outcome, chances, means, weights: x.map(() => 1), clusters: range(size) };
}

describe('weighted effects', () => {
  const fitted = known(new Random(1), 500);

  it.each(Object.entries(TILTS))('%s has the slope of its weight', (_, make) => {
    const { weight, slope } = make(SHAPE);
    for (const chance of [0.07, 0.12, 0.4, 0.66, 0.93])
      expect(slope(chance)).toBeCloseTo((weight(chance + 1e-6) - weight(chance - 1e-6)) / 2e-6, 4);
  });

  it('gives the usual formula for the treated', () => {
    const { treated, outcome, chances, means } = fitted;
    const scores = treated.map(
      (arm, row) => (outcome[row] - means[0][row]) * (arm || -chances[row] / (1 - chances[row])),
    );
    expect(pooledEffect(fitted, TILTS.att()).value).toBeCloseTo(mean(scores) / mean(treated), 10);
  });

  it('gives one average effect fold by fold and pooled, when folds are equal', () => {
    const folds = range(500).map((row) => row % 5);
    expect(foldwiseEffect(fitted, TILTS.ate(), folds).value).toBeCloseTo(pooledEffect(fitted, TILTS.ate()).value, 10);
  });

  it('refuses a weighting that leaves no rows', () => {
    const remote = { ...fitted, chances: fitted.chances.map(() => 0.05) };
    expect(() => pooledEffect(remote, TILTS.trim(SHAPE))).toThrow('leaves no rows');
  });

  it('is near the truth by either model alone', () => {
    const large = known(new Random(2), 40_000);
    expect(plugInEffect(large, TILTS.att())).toBeCloseTo(1.2, 1);
    expect(inverseWeightedEffect(large, TILTS.att())).toBeCloseTo(1.2, 1);
  });

  const wrongMeans = (own: Fitted): Fitted => ({
    ...own,
    means: [own.means[0].map(() => 0), own.means[1].map(Math.abs)],
  });
  it.each([
    ['att', 1.2, (own: Fitted) => pooledEffect(own, TILTS.att())],
    ['ato', 1, (own: Fitted) => pooledEffect(own, TILTS.ato())],
    ['the covariance', 0.22, conditionalCovariance],
    ['TMLE with wrong means', 1, (own: Fitted) => targetedEffect(wrongMeans(own), 'ate').estimate],
    ['the variance of the effect', 1 / 3, (own: Fitted) => targetedEffect(own, 'vte').estimate],
    ...Object.entries(ENTROPIES).map(
      ([name, entropy]) =>
        [`${name} calibration`, 1, (own: Fitted) => calibratedEffect(own, entropy).estimate] as const,
    ),
  ] as const)('covers for %s', (_, truth, estimate) => {
    const random = new Random(3);
    const hits = column(200, () => {
      const { lower, upper } = interval(estimate(known(random, 400)), 0.05);
      return Number(Number(lower) <= truth && truth <= Number(upper));
    });
    expect(mean(hits)).toBeGreaterThan(0.89);
    expect(mean(hits)).toBeLessThan(0.995);
  });

  it("allows for a logistic model's error in the chances as a jackknife does", () => {
    // With the means wrong, kappa is not zero.
    const random = new Random(9);
    const x = column(200, () => random.normal());
    const treated = x.map((own) => random.flip(sigmoid(0.5 * own)));
    const z = x.map(() => random.normal());
    const outcome = x.map((own, row) => own * z[row] + 0.5 * random.normal());
    const estimate = (rows: Int32Array, isAllowed: boolean) => {
      const features = [x, x.map((own, row) => own * z[row])].map((values) => ({ values: gather(values, rows) }));
      const [clusters, arms] = [range(rows.length), gather(treated, rows)];
      const fitting = { learner: LEARNERS.glm, folds: wholeSample(rows.length), clusters };
      const chances = crossFit(fitting, { features, response: arms }).predict();
      const means: Fitted['means'] = [gather(z, rows), gather(z, rows)];
      const own = {
        treated: arms,
        outcome: gather(outcome, rows),
        weights: arms.map(() => 1),
        clusters,
        chances,
        means,
      };
      return calibratedEffect(own, ENTROPIES.exponential, isAllowed ? features : undefined).estimate;
    };
    const left = column(
      200,
      (out) =>
        estimate(
          range(200).filter((row) => row !== out),
          false,
        ).value,
    );
    const [allowed, ignored] = [true, false].map((isAllowed) => {
      const { values } = estimate(range(200), isAllowed).influence;
      return variance(left.map((own, row) => own + values[row])) / variance(left);
    });
    expect(allowed).toBeLessThan(0.1);
    expect(ignored).toBeGreaterThan(1);
  });

  it('calibrates away a wrong outcome model, and refuses arms that share nothing', () => {
    expect(
      calibratedEffect(wrongMeans(known(new Random(4), 40_000)), ENTROPIES.exponential).estimate.value,
    ).toBeCloseTo(1, 1);
    const apart = { ...fitted, treated: fitted.chances.map((chance) => Number(chance > 0.6)) };
    expect(() => calibratedEffect(apart, ENTROPIES.exponential)).toThrow('no overlap');
  });
});

describe('score sets', () => {
  it('gives the worked weighted mean', () => {
    const weights = column(20, (row) => 1 + ((row % 10) >> 1));
    const values = column(20, (row) => (row < 10 ? row : row - 9));
    const { lower, upper } = weightedMeanSet(values, weights, range(20), THRESHOLDS['chi-square'](0.05, 20, 1));
    expect(lower).toBeCloseTo(4.7509, 4);
    expect(upper).toBeCloseTo(7.3952, 4);
    expect(weightedMeanSet(values, weights, range(20), 0.9)).toMatchObject({ lower: null, upper: null });
  });

  it("puts a quantile's bounds where the score test starts to reject", () => {
    const [values, limit] = [column(10_001, (row) => row / 10_000), 0.01];
    const { lower, upper } = quantileSet(values, 0.8, limit);
    for (const bound of [lower, upper])
      expect(scoreStatistic([values.map((value) => 0.8 - Number(value < Number(bound)))], range(10_001))).toBeCloseTo(
        limit,
        3,
      );
  });

  it('has thresholds that agree in large samples', () => {
    for (const threshold of Object.values(THRESHOLDS)) expect(5000 * threshold(0.05, 5000, 2)).toBeCloseTo(5.99, 1);
  });

  it('nears the Wald interval by either path', () => {
    const fitted = known(new Random(5), 5000);
    for (const kind of ['ate', 'vte'] as const)
      for (const path of ['local', 'universal'] as const) {
        const { estimate, scoreInterval } = targetedEffect(fitted, kind);
        const [score, wald] = [scoreInterval(THRESHOLDS['chi-square'](0.05, 5000, 1), path), interval(estimate, 0.05)];
        for (const end of ['lower', 'upper'] as const)
          expect(Math.abs(Number(score[end]) - Number(wald[end]))).toBeLessThan(0.3 * Math.sqrt(estimate.variance));
      }
  });

  it('draws a joint set as wide as two degrees of freedom ask', () => {
    const fitted = known(new Random(6), 2000);
    const { edge = [] } = meansRegion(fitted, THRESHOLDS['chi-square'](0.05, 2000, 2));
    const gaps = edge.map(([untreated, treated]) => treated - untreated);
    const error = Math.sqrt(pooledEffect(fitted, TILTS.ate()).variance);
    expect((Math.max(...gaps) - Math.min(...gaps)) / error / 2).toBeCloseTo(Math.sqrt(5.99), 1);
  });
});

describe('hidden causes', () => {
  it('finds the share that gives a bias', () => {
    expect(largestBias(3, shareToMove(3, 0.7))).toBeCloseTo(0.7, 10);
    expect(shareToMove(3, 0)).toBe(0);
  });

  it('measures what each covariate adds', () => {
    const random = new Random(7);
    const [a, b] = [0, 1].map(() => column(20_000, () => random.normal()));
    const shares = partialShares(
      [{ values: a }, { values: b }],
      a.map((own) => own + random.normal()),
      a.map(() => 1),
    );
    expect(shares[0]).toBeCloseTo(0.5, 1);
    expect(shares[1]).toBeCloseTo(0, 2);
  });
});

describe('shared machinery', () => {
  const size = 1500;
  const random = new Random(8);
  const [a, b] = [0, 1].map(() => column(size, () => random.normal()));
  const level = column(size, () => random.below(3));
  const features = [{ values: a }, { values: b }, { values: level, levels: 3 }];
  const fitting = { learner: LEARNERS.flexible, folds: foldsFor(range(size), 5, 0), clusters: range(size) };
  const error = (found: Float64Array, truth: Float64Array) =>
    Math.sqrt(mean(found.map((own, row) => (own - truth[row]) ** 2)));

  it('learns curves, jumps and interactions, and reads them at other values', () => {
    const truth = (at: Float64Array) =>
      a.map((own, row) => own * own + 2 * Number(b[row] > 0.4) + own * Number(at[row] === 2));
    const { predict } = crossFit(fitting, {
      features,
      response: truth(level).map((own) => own + 0.5 * random.normal()),
    });
    expect(error(predict(), truth(level))).toBeLessThan(0.2);
    expect(error(predict(withValue(features, 2, 2)), truth(level.map(() => 2)))).toBeLessThan(0.2);
  });

  it.each<[string, (row: number) => number]>([
    ['a chequerboard', (row) => 2 * Number(a[row] > 0.3 !== b[row] > -0.2)],
    ['a wave along a mix', (row) => 2 * Math.sin(1.5 * a[row] + b[row])],
  ])('learns %s', (_, shape) => {
    const truth = column(size, shape);
    const response = truth.map((own) => own + 0.5 * random.normal());
    expect(error(crossFit(fitting, { features, response }).predict(), truth)).toBeLessThan(0.25);
  });

  it('learns slopes that differ a little at each of many levels', () => {
    const topic = column(size, () => random.below(20));
    const truth = a.map((own, row) => 0.3 * own * (topic[row] % 2 ? 1 : -1));
    const response = truth.map((own) => own + random.normal());
    const { predict } = crossFit(fitting, { features: [features[0], { values: topic, levels: 20 }], response });
    expect(error(predict(), truth)).toBeLessThan(0.17);
  });

  it('learns chances, and finds nothing in noise', () => {
    const chances = a.map((own, row) => sigmoid(own * b[row]));
    expect(
      error(crossFit(fitting, { features, response: chances.map((chance) => random.flip(chance)) }).predict(), chances),
    ).toBeLessThan(0.08);
    expect(
      error(
        crossFit(fitting, { features, response: a.map(() => random.normal()) }).predict(),
        a.map(() => 0),
      ),
    ).toBeLessThan(0.2);
  });

  it("never lets a row's own response into its prediction", () => {
    const response = a.map((own) => own + random.normal());
    const [plain, changed] = [response, response.with(7, 50)].map(
      (own) => crossFit(fitting, { features, response: own }).predict()[7],
    );
    expect(changed).toBe(plain);
  });

  it('raises chances that held-out rows belie, and only those', () => {
    const hits = column(400, (row) => Number(row % 5 === 0 || row >= 200));
    const stated = column(400, (row) => (row < 20 ? 1e-4 : row < 200 ? 0.2 : 0.99));
    const ones = hits.map(() => 1);
    expect(believableFloor(stated, hits, ones)).toBe(0.2);
    expect(believableFloor(stated, hits.slice().fill(0, 0, 20), ones)).toBe(0);
  });

  it('keeps clusters within folds, and sums their influence', () => {
    const clusters = range(size).map((row) => row >> 1);
    const { of } = foldsFor(clusters, 5, 1);
    expect(of.every((fold, row) => fold === of[row ^ 1])).toBe(true);
    const halves = a.subarray(0, size / 2);
    expect(
      meanOf(
        column(size, (row) => halves[row >> 1]),
        clusters,
      ).variance,
    ).toBeCloseTo(meanOf(halves, range(size / 2)).variance, 12);
  });

  it("counts the splits' disagreement as error", () => {
    const splits = [1, 2, 6].map((value) => ({ value, variance: 1, degreesOfFreedom: 9 }));
    expect(acrossSplits(splits)).toMatchObject({ value: 2, variance: 2 });
    expect(acrossSplits(splits, 'mean').variance).toBeCloseTo(1 + 14 / 3);
  });

  it('says when targeting does not settle', () => {
    const { cautions } = target(
      0,
      (state) => state,
      () => [Float64Array.of(5, 6, 5, 6)],
    );
    expect(cautions).toMatchObject([{ code: 'not-converged' }]);
  });
});
