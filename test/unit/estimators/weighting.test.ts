import { Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import {
  runD2s3,
  runGai,
  runIpw,
  runJointMean,
  runOutcomeRegression,
} from '../../../src/analyses/regress/methods/gai-d2s3';
import type { WeightingTask } from '../../../src/analyses/regress/methods/label-guesses';
import { foldsOf, learnChances, learnOutcome } from '../../../src/estimators/regression/nuisance';
import { weightCautions } from '../../../src/estimators/regression/overlap';
import type { Problem, Solution } from '../../../src/estimators/regression/problem';
import { multinomial } from '../../../src/estimators/regression/models';
import { sigmoid } from '../../../src/numeric/distributions';
import { dot, mean, sum, variance } from '../../../src/numeric/moments';
import { Random } from '../../../src/numeric/random';
import { times } from '../../support/datasets';
import { hasShared } from '../../support/shared';
import { measureDecaying, measureFewLabels, measureQuantile, measureWorld } from '../../validation/weighting';
import { problemOf, taskOf, WORLDS, type Draw, type World } from '../../validation/weighting-worlds';

const ROWS = 600;
const smoothly = ({ z }: Draw) => sigmoid(-1.2 - 0.7 * z[0]);

function simulated(world: World, chance: (draw: Draw) => number = smoothly, isMean = false) {
  const random = new Random(1);
  const draws = world.draw(random, ROWS).map((own) => (isMean ? { ...own, x: [] } : own));
  const flags = draws.map((own) => random.flip(chance(own)));
  const problem = problemOf(world, draws, flags);
  const model = isMean ? {} : { family: world.family, estimator: world.equation, classes: world.classes };
  const task = (settings: WeightingTask['settings'] = {}, changes: Partial<Problem> = {}) =>
    taskOf({ ...problem, ...changes }, { ...model, settings });
  return { draws, flags, problem, task };
}

const means = (chance?: (draw: Draw) => number) => simulated(WORLDS.linear, chance, true);
const codes = ({ cautions = [] }: Pick<Solution, 'cautions'>) => cautions.map(({ code }) => code);
const noOverlap = expect.objectContaining({ code: 'no-overlap' }) as Error;

function expectClose(found: ArrayLike<number>, wanted: ArrayLike<number>, digits = 7) {
  expect(found.length).toBe(wanted.length);
  Array.from(wanted).forEach((value, j) => expect(found[j]).toBeCloseTo(value, digits));
}

describe('chances of labelling', () => {
  test('are the rate in each stratum, or the given ones in any unit', () => {
    const { problem, draws, flags } = means();
    const strata = Int32Array.from(draws, ({ z }) => Number(z[0] > 0));
    const { values } = learnChances({ ...problem, strata }, { seed: 1 });
    expect(values[strata.indexOf(1)]).toBeCloseTo(mean(flags.filter((_, row) => strata[row] === 1)), 10);
    const [given, scaled] = [1, 7].map((unit) => {
      const propensities = Float64Array.from(draws, (own, row) => (flags[row] ? unit * smoothly(own) : NaN));
      return runD2s3(taskOf({ ...problem, propensities }));
    });
    expectClose([...scaled.values, ...scaled.covariance[0]], [...given.values, ...given.covariance[0]]);
  });

  test('are learnt closely, with an intercept that keeps their total', () => {
    const { problem, draws, flags } = means();
    const { values } = learnChances(problem, { seed: 1 });
    expect(mean(draws.map((own, row) => Math.abs(values[row] - smoothly(own))))).toBeLessThan(0.04);
    expect(sum(values) / sum(flags)).toBeCloseTo(1, 1);
  });

  test('are found among a great many columns', () => {
    const { problem, draws } = means();
    const random = new Random(2);
    const noise = times(100, () => ({ values: new Float64Array(ROWS).map(() => random.normal()) }));
    const { values } = learnChances({ ...problem, features: [...noise, ...problem.features] }, { seed: 1 });
    expect(mean(draws.map((own, row) => Math.abs(values[row] - smoothly(own))))).toBeLessThan(0.1);
  });

  test.each([
    ['a cut-off', ({ z }: Draw) => Number(z[0] < -0.5)],
    ['a sample from below a cut-off', ({ z }: Draw) => 0.4 * Number(z[0] < 0)],
    ['a cut-off on two columns together', ({ z, x }: Draw) => 0.5 * Number(z[0] + x[0] < 0)],
  ])('are refused after %s', (_, chance) => {
    expect(() => learnChances(simulated(WORLDS.linear, chance).problem, { seed: 1 })).toThrow(noOverlap);
  });

  test('are refused for a level, a stratum or a fold with no label', () => {
    const { problem, draws } = simulated(WORLDS.verdicts, ({ z }) => (z[0] === 1 ? 0 : 0.3));
    expect(() => learnChances(problem, { seed: 1 })).toThrow(noOverlap);
    const strata = Int32Array.from(draws, ({ z }) => z[0]);
    expect(() => learnChances({ ...problem, strata }, { seed: 1 })).toThrow(/stratum has no label/);
    expect(() => foldsOf({ ...problem, clusters: new Int32Array(ROWS) }, { seed: 1 })).toThrow(/fold has no label/);
  });

  test('allow rows that were sure to be labelled, and small levels that had no label by luck', () => {
    const flagged = simulated(WORLDS.verdicts, ({ z }) => (z[0] === 1 ? 1 : 0.2));
    expect(codes(learnChances(flagged.problem, { seed: 1 }))).toEqual([]);
    const features = [{ values: Float64Array.from(times(ROWS, (row) => row % 150)), levels: 150 }];
    expect(codes(learnChances({ ...means(() => 0.1).problem, features }, { seed: 1 }))).toEqual([]);
  });

  test('stay nearly even where the labels show no selection', () => {
    const { problem } = means(() => 0.1);
    const [shrunk, plain] = [false, true].map((textbook) => learnChances(problem, { seed: 1, textbook }).values);
    expect(variance(shrunk)).toBeLessThan(variance(plain) / 4);
  });

  test('allow a steep but smooth fall to leave a tail unlabelled, with a warning', () => {
    const steep = simulated(WORLDS.linear, ({ z }) => (z[0] > 0.7 ? 0 : sigmoid(-2.5 - 2 * z[0])));
    expect(codes(learnChances(steep.problem, { seed: 1 }))).toEqual(['thin-overlap']);
  });

  test('bring warnings when few rows carry the weight', () => {
    const even = new Float64Array(60).fill(1);
    expect(weightCautions(even)).toEqual([]);
    expect(codes({ cautions: weightCautions(even.with(0, 10)) })).toEqual(['few-effective-labels', 'heavy-weight']);
  });
});

describe('guesses', () => {
  test.each(['constant', 'ridge', 'splines', 'boosting'] as const)("by %s never see the row's cluster", (learner) => {
    const { problem, flags } = simulated(WORLDS.clusters);
    const row = flags.indexOf(1);
    const { response } = problem.gold;
    const changed = response.map((label, k) => (!flags[k] ? NaN : k === row ? label + 50 : label));
    const [before, after] = [response, changed].map((target) => learnOutcome(problem, target, { seed: 1, learner }));
    const own = (values: Float64Array) => values.filter((_, k) => problem.clusters[k] === problem.clusters[row]);
    expect(own(after)).toEqual(own(before));
    expect(after).not.toEqual(before);
  });

  test('follow a curve by splines or trees', () => {
    const { problem, draws } = means(() => 0.7);
    const target = Float64Array.from(draws, ({ z }) => Math.abs(z[0]));
    const [line, ...curves] = (['ridge', 'splines', 'boosting'] as const).map((learner) =>
      variance(learnOutcome(problem, target, { seed: 1, learner }).map((guess, row) => guess - target[row])),
    );
    for (const error of curves) expect(error).toBeLessThan(line / 10);
  });

  test('are the same ridge fit with more columns than labels', () => {
    const { problem } = means(() => 0.05);
    const features = times(100, () => problem.features[0]);
    expectClose(
      learnOutcome({ ...problem, features }, problem.gold.response, { seed: 1, ridgePenalty: 300 }),
      learnOutcome(problem, problem.gold.response, { seed: 1, ridgePenalty: 3 }),
      5,
    );
  });
});

describe('against the formulas', () => {
  test('least squares and its comparators are Equations 25 and 26, with the sandwich', () => {
    const { problem, draws, flags, task } = simulated(WORLDS.linear);
    const fit = runD2s3(task({ textbook: true }));
    const chances = learnChances(problem, { seed: 1, textbook: true }).values;
    const guesses = learnOutcome(problem, problem.gold.response, { seed: 1 });
    const x = new Matrix(draws.map((own) => [1, ...own.x]));
    const hat = solve(x.transpose().mmul(x), x.transpose()).to2DArray();
    const leastSquares = (response: ArrayLike<number>) => hat.map((row) => dot(row, response));
    const corrected = draws.map(({ y }, row) => guesses[row] + (flags[row] * (y - guesses[row])) / chances[row]);
    expectClose(fit.values, leastSquares(corrected));
    const residuals = corrected.map((value, row) => value - dot(x.getRow(row), fit.values));
    expectClose(
      fit.covariance[1],
      hat.map((own) => sum(residuals.map((error, row) => hat[1][row] * own[row] * error ** 2))),
    );
    expect(fit.details?.effectiveSize).toBeCloseTo(ROWS / mean(chances.map((chance) => 1 / chance)), 8);
    const weighted = draws.map(({ y }, row) => (flags[row] * y) / chances[row]);
    expectClose(runIpw(task({ textbook: true })).values, leastSquares(weighted));
    expectClose(runOutcomeRegression(task()).values, leastSquares(guesses));
    expect(runOutcomeRegression(task()).bounds?.(0.05)[0]).toEqual({ lower: null, upper: null });
  });

  test('given chances enter Equations 4 and 22 as they are, unless they are only in proportion', () => {
    const { draws, flags, task } = means();
    const given = (unit: number) =>
      task(
        { learner: 'judge', textbook: true },
        { propensities: Float64Array.from(draws, (own) => unit * smoothly(own)) },
      );
    const weights = draws.map((own, row) => flags[row] / smoothly(own));
    const terms = draws.map(({ y, z }, row) => z[0] + weights[row] * (y - z[0]));
    for (const { values, covariance } of [runD2s3(given(1)), runGai(given(1))])
      expectClose([...values, ...covariance[0]], [mean(terms), variance(terms) / ROWS]);
    const labels = draws.map(({ y }) => y);
    expectClose(runIpw(given(1)).values, [dot(weights, labels) / ROWS]);
    const halved = runIpw(given(0.5));
    expectClose(halved.values, [dot(weights, labels) / sum(weights)]);
    expect(halved.assumptions?.join()).toMatch(/scaled to sum to 1/);
  });

  test('GAI on the judge as it is gives PPI++ with the unlabelled share as its weight', () => {
    const { draws, flags, task } = means(() => 0.2);
    const [seen, rest] = [1, 0].map((flag) => draws.filter((_, row) => flags[row] === flag));
    const judge = (own: Draw[]) => mean(own.map(({ z }) => z[0]));
    const wanted = mean(seen.map(({ y }) => y)) + (rest.length / ROWS) * (judge(rest) - judge(seen));
    expectClose(runGai(task({ learner: 'judge', textbook: true })).values, [wanted]);
  });

  test('a logistic fit solves the unclipped score, and so does a multinomial one with two classes', () => {
    const { problem, draws, flags, task } = simulated(WORLDS.logistic, () => 0.2);
    const { values } = runGai(task({ textbook: true }));
    const guesses = learnOutcome(problem, problem.gold.response, { seed: 1 });
    const errors = draws.map(
      ({ x, y }, row) =>
        guesses[row] + (flags[row] * (y - guesses[row])) / mean(flags) - sigmoid(dot([1, ...x], values)),
    );
    expectClose(
      [
        sum(errors),
        dot(
          errors,
          draws.map(({ x }) => x[0]),
        ),
      ],
      [0, 0],
      5,
    );
    const classes = { family: 'multinomial', estimator: multinomial(3, 2), classes: 2 };
    expectClose(runGai({ ...task({ textbook: true }), ...classes }).values, values, 6);
  });

  test('the general form is as precise as the least-squares one', () => {
    const [exact, general] = ['linear', 'custom'].map((family) =>
      measureWorld({ ...WORLDS.linear, family }, runD2s3, true, 20, [1, 1, -1]),
    );
    expect(general.rmse / exact.rmse).toBeLessThan(1.1);
    expect(Math.abs(general.width / exact.width - 1)).toBeLessThan(0.1);
  });

  test("relabelling the classes only permutes a multinomial fit's coefficients", () => {
    const { problem, task } = simulated(WORLDS.multinomial, () => 0.3);
    const gold = { ...problem.gold, response: problem.gold.response.map((label) => (3 - label) % 3) };
    const [plain, swapped] = [runGai(task()).values, runGai(task({}, { gold })).values];
    expectClose([...swapped.slice(3), ...swapped.slice(0, 3)], plain, 5);
  });

  test('a joint mean holds each mean, and moves with its units', () => {
    const { problem, task } = means();
    const { response } = problem.gold;
    const {
      values: [value],
      covariance: [[spread]],
    } = runD2s3(task());
    const joint = runJointMean(task(), [
      response,
      response.map((label, row) => (problem.labelled[row] ? 5 - 1000 * label : NaN)),
    ]);
    expectClose(joint.values, [value, 5 - 1000 * value], 4);
    expectClose(joint.covariance[0], [spread, -1000 * spread], 4);
  });

  test('with every row labelled, it is the plain mean and median', () => {
    const { draws, task } = means(() => 1);
    const labels = draws.map(({ y }) => y).sort((a, b) => a - b);
    const { values, covariance } = runD2s3(task());
    expectClose([values[0], covariance[0][0]], [mean(labels), variance(labels) / ROWS]);
    expect(runD2s3(task({ quantile: 0.5 })).values[0]).toBe(labels[ROWS / 2 - 1]);
  });
});

describe('properties', () => {
  test("a feature's units and the unit of the weights change nothing", () => {
    const { problem, task } = means();
    const features = problem.features.map(({ values }) => ({ values: values.map((value) => 3 - 1e4 * value) }));
    const weights = new Float64Array(ROWS).fill(9);
    expectClose(runD2s3(task({}, { features, weights })).values, runD2s3(task()).values);
  });

  test('with given guesses and chances, the order of rows changes nothing', () => {
    const { draws, flags } = simulated(WORLDS.linear);
    const fit = (own: Draw[], marks: number[]) => {
      const problem = { ...problemOf(WORLDS.linear, own, marks), propensities: Float64Array.from(own, smoothly) };
      const column = () => Float64Array.from(own, ({ z }) => 2 * z[0]);
      return runGai(
        taskOf(problem, { family: 'linear', estimator: WORLDS.linear.equation, column, settings: { fitted: 'g' } }),
      );
    };
    const [forward, backward] = [fit(draws, flags), fit(draws.toReversed(), flags.toReversed())];
    expectClose([...backward.values, ...backward.covariance[2]], [...forward.values, ...forward.covariance[2]]);
    expect(forward.assumptions?.join()).toMatch(/never saw that row's label/);
  });

  test("averaging the folds changes only the unlabelled rows' guesses", () => {
    const { flags, task } = means();
    const [plain, averaged] = [false, true].map((averageFolds) => runGai(task({ averageFolds })).prediction ?? []);
    expect(flags.map((_, row) => Number(plain[row] === averaged[row]))).toEqual(flags);
  });

  test('GAI learns the chances only where the labels look selective', () => {
    expect(runGai(means(() => 0.2).task()).details?.chanceModel).toBe('constant');
    expect(runGai(means().task()).details?.chanceModel).toBe('logistic');
  });
});

describe('awkward input', () => {
  test('labels that all agree give that label, and a far quantile has no upper bound', () => {
    const { problem, task } = means(() => 0.05);
    const gold = { ...problem.gold, response: Float64Array.from(problem.labelled) };
    expectClose(runD2s3(task({}, { gold })).values, [1]);
    expect(runD2s3(task({ quantile: 0.98 })).bounds?.(0.05)[0].upper).toBeNull();
  });

  test('GAI warns of few labels, and of guesses that do harm', () => {
    const { problem, task } = simulated(WORLDS.linear, () => 0.04);
    const proxy = { ...problem.gold, response: problem.judges[0].map((score) => -5 * score) };
    expect(codes(runGai(task({ learner: 'judge', textbook: true }, { proxy })))).toEqual([
      'few-labels-per-coefficient',
      'worse-than-labels',
    ]);
  });

  test('an unbounded corrected loss is named', () => {
    const { problem, task } = simulated(WORLDS.logistic, () => 0.2);
    const proxy = { ...problem.gold, response: Float64Array.from(problem.labelled, (flag) => 30 * (1 - flag)) };
    expect(() => runGai(task({ learner: 'judge', textbook: true }, { proxy }))).toThrow(
      /corrected fit did not converge/,
    );
  });

  test('what a method cannot take is refused with a remedy', () => {
    const imputed = simulated(WORLDS['imputed covariate']);
    expect(() => runGai(imputed.task())).toThrow(/Use d2s3, gec or ptd/);
    expect(() => runGai(imputed.task({}, { proxy: undefined }))).toThrow(/Use d2s3, gec or ptd/);
    expect(runGai(simulated(WORLDS.linear).task({}, { proxy: undefined })).values).toHaveLength(3);
    expect(() => runGai(simulated(WORLDS['own loss']).task())).toThrow(/Use d2s3/);
    const { task } = means();
    expect(() => runD2s3({ ...task(), estimator: { width: 1, fit: () => Float64Array.of(0) } })).toThrow(/ptd or psps/);
    expect(() => runD2s3(task({ fitted: 'g' }))).toThrow(/"g" has no number in 600 of 600 rows/);
    expect(() => runD2s3(task({ chanceModel: 'known' }))).toThrow(/--propensity/);
  });
});

describe('coverage', () => {
  test('of a logistic fit to random labels', () => {
    const truth = [-0.3105, 0.6218, -0.6218];
    expect(measureWorld(WORLDS.logistic, runGai, false, 100, truth).coverage).toBeGreaterThan(0.91);
  });

  test('of two means and of a median, where the labels alone fail', () => {
    expect(measureDecaying({}, 50).coverage).toBeGreaterThan(0.88);
    expect(measureDecaying(undefined, 30).coverage).toBeLessThan(0.6);
    expect(measureQuantile(0.5, 30).coverage).toBeGreaterThan(0.85);
  });

  test.skipIf(!hasShared)('with 40 selective labels on real answers', () => {
    expect(measureFewLabels(runD2s3, 'judge', 40, 120).coverage).toBeGreaterThan(0.92);
  });
});
