import { describe, expect, it } from 'vitest';
import { runEpi } from '../../../src/analyses/regress/methods/epi';
import { runGec } from '../../../src/analyses/regress/methods/gec';
import type { CalibrationTask } from '../../../src/analyses/regress/methods/epi-gec-task';
import type { Outcome } from '../../../src/analyses/regress/methods/task';
import { basisColumns } from '../../../src/estimators/calibration/bases';
import type { Step } from '../../../src/estimators/calibration/distribution';
import { calibrate } from '../../../src/estimators/calibration/dual';
import { ENTROPIES } from '../../../src/estimators/calibration/entropies';
import { Epi } from '../../../src/estimators/calibration/epi';
import { gec } from '../../../src/estimators/calibration/gec';
import { Likelihood } from '../../../src/estimators/calibration/likelihood';
import { momentsOf } from '../../../src/estimators/calibration/moments';
import { Reweighting } from '../../../src/estimators/calibration/reweighting';
import { weightedChiSquareTail } from '../../../src/estimators/calibration/weighted-chi-square';
import type { Interval } from '../../../src/estimators/inference/interval';
import { glm, GLM_FAMILIES, multinomial } from '../../../src/estimators/regression/models';
import { subsetOf } from '../../../src/estimators/regression/subset';
import { BINOMIAL, GAUSSIAN, type Family } from '../../../src/learners/family';
import { fitGlm, linearPredictors } from '../../../src/learners/glm';
import { withIntercept } from '../../../src/learners/predictors';
import { chiSquareCritical, chiSquareTail, criticalValue, sigmoid, softmax } from '../../../src/numeric/distributions';
import { covariance, dot, mean, sum, variance } from '../../../src/numeric/moments';
import { Random } from '../../../src/numeric/random';
import { times } from '../../support/datasets';
import * as worlds from '../../validation/calibration-worlds';
import { Tally } from '../../validation/tally';

const { taskOf, SLOPES } = worlds;
type Draw = worlds.Draw;

const CRITICAL = chiSquareCritical(0.05, 1);
const seen = (draws: Draw[], pick: (draw: Draw) => number) =>
  Float64Array.from(
    draws.filter((own) => own.labelled),
    pick,
  );
const labelOf = ({ y }: Draw) => y;
const judgeOf = ({ judges = [] }: Draw) => judges[0];
const codesOf = ({ cautions = [] }: Outcome) => cautions.map(({ code }) => code);
const endsOf = ({ bounds }: Outcome, j = 0) => {
  const { lower, upper } = (bounds?.(0.05) ?? [])[j];
  return [lower ?? NaN, upper ?? NaN];
};
const sample = (labels = 80, size = 400) => worlds.normal(new Random(1), labels, size);
const line = (labels = 120) => worlds.linear(new Random(1), 500, (row) => row < labels);

function expectClose(found: ArrayLike<number>, expected: ArrayLike<number>, digits: number): void {
  expect(found.length).toBe(expected.length);
  for (let i = 0; i < found.length; i++) expect(found[i]).toBeCloseTo(expected[i], digits);
}

/** The point between `low` and `high` where a test turns true. */
function bisect(low: number, high: number, isPast: (value: number) => boolean): number {
  for (let steps = 0; steps < 60; steps++)
    [low, high] = isPast((low + high) / 2) ? [low, (low + high) / 2] : [(low + high) / 2, high];
  return low;
}

/** Minus twice the log empirical likelihood that columns average zero, by bisecting one multiplier at a time. */
function plainDeviance(columns: Float64Array[]): number {
  const totals = columns[0].map(() => 1);
  for (let sweep = 0; sweep < 200; sweep++) {
    for (const column of columns) {
      const limits = totals.map((total, i) => -total / column[i]);
      const [low, high] = [Math.max(...limits.filter((own) => own < 0)), Math.min(...limits.filter((own) => own > 0))];
      const step = bisect(low, high, (t) => sum(column.map((value, i) => value / (totals[i] + t * value))) < 0);
      column.forEach((value, i) => (totals[i] += step * value));
    }
  }
  return 2 * sum(totals.map(Math.log));
}

/** What the corrected mean makes of a method's guesses and chances. */
function corrected({ prediction = new Float64Array(), chances }: Outcome, draws: Draw[]): number {
  const weights = draws.map((own, row) => Number(own.labelled) / (chances?.[row] ?? 1));
  return (
    mean(prediction) +
    mean(
      draws.map(({ y }, row) => y - prediction[row]),
      weights,
    )
  );
}

function coverage(runs: number, truth: number[], fit: (random: Random) => Outcome): number {
  const [random, tally] = [new Random(1), new Tally()];
  times(runs, () => {
    const { values, covariance, bounds } = fit(random);
    const own = bounds?.(0.05);
    truth.forEach((value, j) => {
      const half = criticalValue(0.025) * Math.sqrt(covariance[j][j]);
      tally.add(own?.[j] ?? { lower: values[j] - half, upper: values[j] + half }, value);
    });
  });
  return tally.result().coverage;
}

describe('the dual solver', () => {
  const column = Float64Array.of(-1, -0.5, 0.2, 1, 3);
  const masses = Float64Array.of(0.1, 0.3, 0.2, 0.2, 0.2);

  it.each([
    ['exponential', Math.log],
    ['hellinger', (weight: number) => weight ** -0.5],
    ['likelihood', (weight: number) => 1 / weight],
    ['squared', (weight: number) => weight],
  ] as const)('meets the constraints with weights of the %s form', (name, link) => {
    const shares = calibrate(ENTROPIES[name], [column], masses)?.shares ?? masses;
    expectClose([sum(shares), dot(shares, column)], [1, 0], 8);
    const linked = shares.map((share, i) => link(share / masses[i]));
    expect(covariance(linked, column) ** 2 / variance(linked) / variance(column)).toBeCloseTo(1, 10);
  });

  it('finds no positive weights outside the hull, and negative ones under squared loss', () => {
    const outside = column.map((value) => value + 1.1);
    for (const name of ['exponential', 'hellinger', 'likelihood'] as const)
      expect(calibrate(ENTROPIES[name], [outside], masses)).toBeUndefined();
    expect(Math.min(...(calibrate(ENTROPIES.squared, [outside], masses)?.shares ?? []))).toBeLessThan(0);
  });

  it('allows a repeated column, but not one that contradicts another', () => {
    const solve = (other: Float64Array) => calibrate(ENTROPIES.squared, [column, other], masses);
    expect(solve(column.map((value) => 2 * value))).toBeDefined();
    expect(solve(column.map((value) => value + 0.1))).toBeUndefined();
  });
});

it('gives the tail of a weighted chi-square', () => {
  expect(weightedChiSquareTail(9, [2, 2, 2])).toBeCloseTo(chiSquareTail(4.5, 3), 10);
  // Two pairs make a sum of two exponentials, with means 2 and 40.
  expect(weightedChiSquareTail(90, [1, 1, 20, 20])).toBeCloseTo((40 * Math.exp(-90 / 40) - 2 * Math.exp(-45)) / 38, 7);
});

describe('epi', () => {
  it('matches Theorems 1 and 2 for a mean, worked out plainly', () => {
    const draws = sample(40, 120);
    const fit = runEpi(taskOf(draws));
    const centre = mean(draws.map(judgeOf));
    const [y, h] = [seen(draws, labelOf), seen(draws, (own) => judgeOf(own) - centre)];
    const explained = covariance(y, h) ** 2 / variance(h);
    const left = variance(y) - explained;
    expect(fit.covariance[0][0]).toBeCloseTo((left + explained / 3) / 40, 12);
    const cost = (theta: number) => plainDeviance([h, y.map((value) => value - theta)]) - plainDeviance([h]);
    expect(cost(fit.values[0])).toBeCloseTo(0, 8);
    for (const end of endsOf(fit)) expect(cost(end)).toBeCloseTo((1 + explained / 3 / left) * CRITICAL, 3);
  });

  it('profiles the other coefficient out of each interval, and tests by the same statistic', () => {
    const draws = line(50).map((own) => ({ ...own, x: own.x?.slice(0, 1) }));
    const task = taskOf(draws, { basis: 'judges' });
    const [, upper] = endsOf(runEpi(task), 1);
    const { details, values } = runEpi(taskOf(draws, { basis: 'judges', testAt: [0.5, upper] }));
    const [, test] = (details?.tests as { each: { statistic: number; pValue: number }[] }).each;
    expect(test.pValue).toBeCloseTo(0.05, 4);
    const { problem } = task;
    const { columns, masses } = new Reweighting(problem, { pooled: basisColumns(problem, 'judges', 1), known: [] });
    const { view } = subsetOf(problem.gold, Float64Array.from(problem.labelled));
    const likelihood = new Likelihood(momentsOf(glm(GLM_FAMILIES.linear, 2), view), columns, masses);
    const deviance = (theta: Float64Array) => likelihood.at(theta)?.deviance ?? Infinity;
    const grid = times(400, (k) => deviance(Float64Array.of(values[0] + (k - 200) / 500, upper)));
    expect(Math.min(...grid) - deviance(values)).toBeCloseTo(test.statistic, 3);
  });

  it('maximises the joint likelihood when there are more scores than coefficients', () => {
    const { problem } = taskOf(worlds.tied(new Random(1), 60, 400));
    const reweighting = new Reweighting(problem, { pooled: basisColumns(problem, 'linear', 1), known: [] });
    const labels = problem.gold.response.slice(0, 60);
    const moments = worlds.tiedMoments(labels);
    const {
      values: [value],
      covariance: [[spread]],
    } = new Epi(reweighting, moments);
    const deviance = (theta: number) =>
      plainDeviance([...reweighting.columns, ...moments.scores(Float64Array.of(theta))]);
    for (const other of [value - 0.002, value + 0.002, dot(labels, reweighting.shares)])
      expect(deviance(other)).toBeGreaterThan(deviance(value));
    expect(spread).toBeLessThan(reweighting.errors([labels]).covariance[0][0]);
  });

  it('hands on guesses that give its own mean, with any kind of constraint', () => {
    const draws = sample().map((own, row) => ({ ...own, named: { ...own.named, odd: (row % 2) - 0.5 } }));
    for (const settings of [
      {},
      { constraints: 'cross-fitted' },
      { constraints: 'known', knownMeans: ['judge=0'] },
      { unrelated: ['odd'] },
    ]) {
      const fit = runEpi(taskOf(draws, settings));
      expect(corrected(fit, draws)).toBeCloseTo(fit.values[0], 10);
      expect(dot(fit.rowWeights ?? [], draws.map(labelOf))).toBeCloseTo(fit.values[0], 7);
    }
  });

  it('meets a known mean, which adds no error of its own', () => {
    const draws = sample();
    const { rowWeights = [], covariance: spread } = runEpi(
      taskOf(draws, { constraints: 'known', knownMeans: ['judge=0.1'] }),
    );
    expect(dot(rowWeights, draws.map(judgeOf))).toBeCloseTo(0.1, 8);
    const [y, h] = [seen(draws, labelOf), seen(draws, judgeOf)];
    expect(spread[0][0]).toBeCloseTo((variance(y) - covariance(y, h) ** 2 / variance(h)) / 80, 12);
  });

  it("lets a known mean take the place of the same column's pooled one", () => {
    const draws = worlds.skewed(new Random(1), 100, 400);
    const { rowWeights = [] } = runEpi(taskOf(draws, { knownMeans: ['x=0.5'] }));
    const matched = [draws.map(({ named }) => named?.x ?? NaN), draws.map(judgeOf)].map((own) => dot(rowWeights, own));
    expectClose(matched, [0.5, mean(draws.map(judgeOf))], 8);
  });

  it('counts the terms of each basis, less those that repeat', () => {
    const count = (draws: Draw[], settings: CalibrationTask['settings']) =>
      runEpi(taskOf(draws, settings)).details?.constraints;
    const bases = ['judges', 'linear', 'interactions', 'polynomial', 'spline'];
    expect(bases.map((basis) => count(line(300), { basis }))).toEqual([1, 4, 13, 14, 16]);
    expect([count(line(60), {}), count(line(300), {})]).toEqual([1, 13]);
    const verdicts = sample().map((own) => ({ ...own, judges: [Number(judgeOf(own) > 0)] }));
    expect(count(verdicts, { basis: 'polynomial', degree: 3 })).toBe(1);
  });

  it('gives the distribution of Theorem 5, and its quantiles', () => {
    const draws = sample(40, 200);
    const { details, rowWeights = [], figures } = runEpi(taskOf(draws, { textbook: true }));
    const steps = details?.distribution as Step[];
    const { value, share, upper } = steps[19];
    const [marks, h] = [seen(draws, ({ y }) => Number(y <= value)), seen(draws, judgeOf)];
    expect(share).toBeCloseTo(
      dot(
        rowWeights,
        draws.map(({ y }) => Number(y <= value)),
      ),
      12,
    );
    const spread = (variance(marks) - (0.8 * covariance(marks, h) ** 2) / variance(h)) / 40;
    expect(upper - share).toBeCloseTo(criticalValue(0.025) * Math.sqrt(spread), 10);
    expect(figures?.[0].series).toHaveLength(3);
    expect(runEpi(taskOf(draws, { quantile: 0.5 })).values[0]).toBe(steps.find((step) => step.share >= 0.5)?.value);
    expect(runEpi(taskOf(draws, { quantile: 0.99 })).bounds?.(0.05)[0].upper).toBeNull();
  });

  it('ignores row order and the units of the judge, and follows the units of the label', () => {
    const draws = line();
    const changed = new Random(2)
      .shuffled(draws)
      .map((own) => ({ ...own, y: 1e3 * own.y, judges: [7 - 1e-4 * judgeOf(own)] }));
    const [before, after] = [draws, changed].map((own) => runEpi(taskOf(own, { basis: 'interactions' })));
    expectClose(
      endsOf(after, 1).map((end) => end / 1e3),
      endsOf(before, 1),
      5,
    );
  });

  it.each([
    ['a skewed mean', [1], (random: Random) => taskOf(worlds.skewed(random, 100, 300))],
    ['weighted clusters', [0], (random: Random) => taskOf(worlds.clustered(random, 60, 150))],
    ['a median', [0], (random: Random) => taskOf(worlds.normal(random, 60, 200), { quantile: 0.5 })],
  ])('covers %s', (_, truth, draw) => {
    expect(coverage(200, truth, (random) => runEpi(draw(random)))).toBeGreaterThan(0.9);
  });

  it('keeps an interval when the judge explains every label', () => {
    const draws = sample().map(({ y, labelled }) => ({ y: Number(y > 0), judges: [Number(y > 0)], labelled }));
    const [rate, half] = [
      mean(draws.map(labelOf)),
      criticalValue(0.025) * Math.sqrt(variance(seen(draws, labelOf)) / 400),
    ];
    expectClose(endsOf(runEpi(taskOf(draws))), [rate - half, rate + half], 8);
  });

  it('refuses what it cannot fit, and warns of too many constraints', () => {
    const attempt =
      (change: (draw: Draw, row: number) => Partial<Draw>, settings = {}) =>
      () =>
        runEpi(
          taskOf(
            sample().map((own, row) => ({ ...own, ...change(own, row) })),
            settings,
          ),
        );
    expect(attempt(() => ({ y: 1 }))).toThrow(/labels are all the same/);
    expect(attempt(() => ({ propensity: 0.2 }))).toThrow(/same chance.*use gec/);
    expect(attempt((own) => ({ labelled: judgeOf(own) > 0.3 }))).toThrow(/not a random sample/);
    expect(attempt((_, row) => ({ judges: [Number(row < 395)] }))).toThrow(/no overlap/);
    expect(attempt(() => ({}), { knownMeans: ['judge'] })).toThrow(/a column and its mean/);
    expect(attempt(() => ({}), { constraints: 'known' })).toThrow(/needs --known-means/);
    expect(attempt(() => ({}), { unrelated: ['absent'] })).toThrow(/a number in "absent" on every row/);
    expect(attempt(() => ({}), { testAt: [0, 1] })).toThrow(/needs 1 number/);
    expect(codesOf(runEpi(taskOf(line(100), { basis: 'interactions' })))).toContain('many-constraints');
  });
});

describe('gec', () => {
  const picked = (size = 600) => worlds.selective(new Random(1), size, { bend: 1.5, twist: 0.5 });

  it('is the regression estimator under squared loss and equal chances', () => {
    const draws = sample();
    const { values } = runGec(taskOf(draws, { entropy: 'squared', chanceModel: 'constant', learner: 'judge' }));
    const [y, h] = [seen(draws, labelOf), seen(draws, judgeOf)];
    expect(values[0]).toBeCloseTo(
      mean(y) + (covariance(y, h) / variance(h)) * (mean(draws.map(judgeOf)) - mean(h)),
      10,
    );
  });

  it('is epi under empirical likelihood and equal chances', () => {
    const { values } = runGec(taskOf(sample(), { entropy: 'likelihood', chanceModel: 'constant', learner: 'judge' }));
    expectClose(values, runEpi(taskOf(sample())).values, 8);
  });

  it.each(Object.entries(ENTROPIES))('gives each row the influence that refitting shows, under %s', (_, entropy) => {
    const { problem } = taskOf(picked(1500));
    const design = withIntercept(problem.features, 1500, 0);
    const flags = Float64Array.from(problem.labelled);
    // Both side models are fitted on all rows here, so that the estimate is a smooth function of the rows' weights.
    const refit = (weights: Float64Array) => {
      const learn = (family: Family, response: Float64Array, own: Float64Array) =>
        linearPredictors(design, fitGlm(design, { family, response, weights: own }).coefficients).map(family.mean);
      const target = problem.gold.response;
      const guesses = learn(
        GAUSSIAN,
        target,
        weights.map((weight, row) => weight * flags[row]),
      );
      return gec(
        glm(GLM_FAMILIES.linear, 1),
        { ...problem, weights },
        {
          entropy,
          chances: { model: 'logistic', design, values: learn(BINOMIAL, flags, weights), cautions: [] },
          guessed: {
            gaps: [{ target, guesses, family: GAUSSIAN }],
            view: ([response] = [guesses]) => ({ ...problem.gold, response }),
          },
          parametric: true,
        },
      );
    };
    const { values, influence = [] } = refit(flags.map(() => 1));
    const rows = times(12, (row) => row);
    const slopes = rows.map((row) => (refit(flags.map((_, k) => (k === row ? 1.01 : 1))).values[0] - values[0]) / 0.01);
    expectClose(
      rows.map((row) => 100 * influence[0][row]),
      slopes.map((slope) => 100 * slope),
      2,
    );
  });

  it('balances the guessed scores at its own coefficients', () => {
    const draws = line();
    const task = taskOf(draws, { learner: 'judge' });
    const { values, rowWeights = [] } = runGec(task);
    const { gold, proxy = gold } = task.problem;
    const scores = (view: typeof gold) => momentsOf(glm(GLM_FAMILIES.linear, 4), view).scores(values);
    expectClose(
      scores(gold).map((own) => dot(own, rowWeights)),
      [0, 0, 0, 0],
      8,
    );
    expectClose(
      scores(proxy).map((own) => dot(own, rowWeights)),
      scores(proxy).map((own) => mean(own)),
      4,
    );
  });

  it('hands on guesses and chances that give its own mean', () => {
    const fit = runGec(taskOf(picked()));
    expect(corrected(fit, picked())).toBeCloseTo(fit.values[0], 7);
  });

  it('reads given chances on the labelled rows only, in any unit, and keeps each stratum its size', () => {
    const given = (chanceOf: (draw: Draw) => number) =>
      runGec(taskOf(picked().map((own, row) => ({ ...own, propensity: chanceOf(own), stratum: Number(row < 200) }))));
    const plain = given(({ named }) => named?.chance ?? NaN);
    expectClose(given(({ named, labelled }) => (labelled ? 50 * (named?.chance ?? NaN) : NaN)).values, plain.values, 8);
    expect(sum(plain.rowWeights?.subarray(0, 200) ?? [])).toBeCloseTo(1 / 3, 8);
  });

  it('follows the units of the label', () => {
    const [before, after] = [1, 1e4].map((unit) =>
      runGec(
        taskOf(
          line().map((own) => ({ ...own, y: unit * own.y })),
          { learner: 'ridge' },
        ),
      ),
    );
    expectClose(
      after.values.map((value) => value / 1e4),
      before.values,
      5,
    );
    expect(after.covariance[1][1] / before.covariance[1][1] / 1e8).toBeCloseTo(1, 3);
  });

  it.each([
    [
      'a mean from selective labels',
      150,
      [1],
      (random: Random) => taskOf(worlds.selective(random, 600), { learner: 'ridge' }),
    ],
    [
      'a line with a missing covariate',
      60,
      [1, 1, 2],
      (random: Random) => taskOf(worlds.missingCovariate(random, true), { learner: 'ridge' }, { lacksCovariate: true }),
    ],
  ])('covers %s', (_, runs, truth, draw) => {
    expect(coverage(runs, truth, (random) => runGec(draw(random)))).toBeGreaterThan(0.88);
  });

  it('fits a choice among classes, as epi does', () => {
    const random = new Random(1);
    const draws = times(1500, (): Draw => {
      const [x, luck] = [random.normal(), random.uniform()];
      const [first, second] = softmax([0, x, -x]);
      const y = Number(luck > first) + Number(luck > first + second);
      return { y, x: [x], judges: [y + 0.5 * random.normal()], labelled: random.flip(0.3) === 1 };
    });
    const task = {
      ...taskOf(draws, { constraints: 'cross-fitted' }),
      estimator: multinomial(2, 3),
      family: 'multinomial',
      classes: 3,
    };
    for (const { values, covariance } of [runGec(task), runEpi(task)])
      [0, 1, 0, -1].forEach((truth, j) =>
        expect(Math.abs(values[j] - truth)).toBeLessThan(3 * Math.sqrt(covariance[j][j])),
      );
  });

  it('reweights each group to look like the chosen one', () => {
    const draws = worlds.grouped(new Random(1), 900);
    const task = {
      ...taskOf(draws, { reweight: 'group', reweightTo: ['trial'] }),
      levels: () => ['trial', 'panel', 'survey'],
    };
    const { details, rowWeights = [], values } = runGec(task);
    expect(values[0]).toBeCloseTo(mean(draws.map(labelOf)), 8);
    (details?.groups as { coefficients: (Interval & { estimate: number })[] }[]).forEach(
      ({ coefficients: [own] }, g) => {
        expect(Math.abs(own.estimate - g)).toBeLessThan(0.75 * ((own.upper ?? NaN) - (own.lower ?? NaN)));
        expect(
          3 *
            dot(
              rowWeights,
              draws.map(({ y, named }) => (named?.group === g ? y : 0)),
            ),
        ).toBeCloseTo(own.estimate, 7);
      },
    );
    expect(() => runGec({ ...task, settings: { reweight: 'group', reweightTo: ['trail'] } })).toThrow(
      /no group "trail"/,
    );
    const apart = draws.map((own) => ({
      ...own,
      auxiliary: [(own.auxiliary?.[0] ?? 0) + 20 * (own.named?.group ?? 0)],
    }));
    expect(() => runGec({ ...task, problem: taskOf(apart).problem })).toThrow(/In the group "panel".*no overlap/);
  });

  it('refuses labels picked by a cut-off, and warns of thin or negative weights', () => {
    expect(() => runGec(taskOf(sample().map((own) => ({ ...own, labelled: judgeOf(own) > 0.5 }))))).toThrow(
      /no overlap/,
    );
    const random = new Random(1);
    const steep = sample().map((own) => ({
      ...own,
      labelled: random.flip(sigmoid(2 * judgeOf(own) - 2)) === 1,
      propensity: 1,
    }));
    expect(codesOf(runGec(taskOf(steep, { entropy: 'squared' })))).toEqual(
      expect.arrayContaining(['negative-weights', 'few-effective-labels']),
    );
  });

  it('returns labels that all agree, and fits a fully labelled table plainly', () => {
    expect(runGec(taskOf(sample().map((own) => ({ ...own, y: 1 })))).values[0]).toBeCloseTo(1, 12);
    const task = taskOf(line(500));
    const plain = task.estimator.fit(task.problem.gold, new Float64Array(500).fill(1));
    expectClose(runGec(task).values, plain, 8);
    expectClose(plain, SLOPES, 0);
  });
});
