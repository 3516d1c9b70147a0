import { readFileSync } from 'node:fs';
import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { runPsps, runPtd } from '../../../src/analyses/regress/methods/ptd-psps';
import { bootstrapFit, percentileBounds } from '../../../src/estimators/regression/bootstrap';
import { asPublished } from '../../../src/estimators/regression/small-sample';
import type { Estimator } from '../../../src/estimators/regression/equation';
import { drawKnockoffs, passCutoff } from '../../../src/estimators/regression/knockoffs';
import { descend } from '../../../src/estimators/regression/lasso';
import { fitWithInfluence } from '../../../src/estimators/regression/linearised';
import { covarianceOf } from '../../../src/estimators/regression/sandwich';
import { shiftCheck } from '../../../src/estimators/regression/shift';
import { applyRows } from '../../../src/numeric/linear-algebra';
import { covariance, dot, mean, sum, variance } from '../../../src/numeric/moments';
import { Random } from '../../../src/numeric/random';
import entries from '../../fixtures/reference/resampling.json';
import { times } from '../../support/datasets';
import {
  measure,
  problemOf,
  randomlyLabelled,
  sparseWorld,
  taskOf,
  WORLDS,
  type Case,
  type Settings,
} from '../../validation/resampling-worlds';

function casesIn(file: string): Case[] {
  const [header, ...lines] = readFileSync(`test/fixtures/reference/${file}`, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const codes: string[] = [];
  return lines.map((cells) => {
    const text = (name: string): string | undefined => cells[header.indexOf(name)];
    const number = (name: string) => Number(text(name) || NaN);
    const code = (own?: string) =>
      own === undefined ? own : codes.includes(own) ? codes.indexOf(own) : codes.push(own) - 1;
    return {
      y: number('human'),
      f: number('judge'),
      x: header.includes('x1') ? [number('x1'), number('x2')] : [],
      standIns: header.includes('x1_judge') ? [number('x1_judge'), number('x2')] : undefined,
      cluster: code(text('cluster')),
      stratum: code(text('stratum')),
      chance: number('prob') || undefined,
    };
  });
}

const codesOf = ({ cautions = [] }: ReturnType<typeof runPtd>) => cautions.map(({ code }) => code);
const closeTo = (values: ArrayLike<number>, digits: number) =>
  Array.from(values, (value) => expect.closeTo(value, digits));
const draw = (name: keyof typeof WORLDS) => WORLDS[name].draw(new Random(7));
const labelledOnly = (cases: Case[], count = Infinity) => cases.filter(({ y }) => !Number.isNaN(y)).slice(0, count);

function fitOf(cases: Case[], family: string, settings: Settings = {}) {
  const { estimator, problem } = taskOf(cases, family, settings);
  return [...estimator.fit(problem.gold, problem.weights ?? Float64Array.from(problem.labelled))];
}

describe('the published packages', () => {
  const VARIANTS: Record<string, Settings> = {
    per_term: { tuning: 'diagonal' },
    joint: {},
    convolution: { resampling: 'gaussian' },
    full: { resampling: 'bootstrap', tuning: 'full' },
    untuned: { resampling: 'bootstrap', tuning: 'none' },
  };
  test.each(entries)('$id ($peer)', (entry) => {
    const cases = casesIn(entry.file);
    const family = entry.file === 'logistic.csv' ? 'logistic' : cases[0].x?.length ? 'linear' : 'mean';
    const settings = { textbook: true, ...(VARIANTS[entry.id.split('.').at(-1)!] ?? { resampling: 'bootstrap' }) };
    const outcome = (entry.id.includes('psps') ? runPsps : runPtd)(taskOf(cases, family, settings));
    asPublished(outcome)
      .bounds(entry.alpha)
      .forEach((bounds, j) => {
        const found = { ...bounds, estimate: outcome.values[j] };
        for (const key of ['estimate', 'lower', 'upper'] as const) {
          const [wanted, tolerance] = [entry[key], entry.tolerance].map((own) => (Array.isArray(own) ? own[j] : own));
          if (wanted !== null) expect(Math.abs(found[key]! - wanted)).toBeLessThan(tolerance!);
        }
      });
  });
});

describe('the estimators', () => {
  const weighted = (cases: Case[]) => cases.map((own, k) => ({ ...own, weight: 1 + (k % 3) }));

  test.each([0.1, 0.5, 0.85])('quantile regression at %f is the best line through two points', (quantile) => {
    const cases = weighted(labelledOnly(draw('median regression'), 30));
    const loss = ([a, b]: number[]) =>
      sum(cases.map(({ y, x, weight }) => weight * (y - a - b * x![0]) * (quantile - Number(y < a + b * x![0]))));
    const lines = cases.flatMap((p, k) =>
      cases.slice(0, k).map((q) => {
        const slope = (p.y - q.y) / (p.x![0] - q.x![0]);
        return [p.y - slope * p.x![0], slope];
      }),
    );
    expect(loss(fitOf(cases, 'quantile', { quantile }))).toBeCloseTo(Math.min(...lines.map(loss)), 6);
  });

  test('a quantile alone goes by the weights, and tied responses converge', () => {
    const cases = [3, 1, 2, 4].map((y) => ({ y, f: 0, weight: y }));
    expect([0.1, 0.3, 0.31, 0.9].flatMap((quantile) => fitOf(cases, 'quantile', { quantile }))).toEqual([1, 2, 3, 4]);
    const tied = times(90, (k) => ({ y: (k % 3) + 2 * (k % 2), f: 0, x: [k % 2] }));
    expect(fitOf(tied, 'quantile')).toEqual(closeTo([1, 2], 6));
  });

  test.each([
    ['continuous', (y: number) => y],
    ['tied', Math.round],
  ])('a resample of many %s rows has one quantile fit, with or without a start', (_, shape) => {
    const random = new Random(3);
    const cases = times(4000, () => {
      const x = [random.normal(), random.flip(0.02)];
      return { y: shape(x[0] + 2 * x[1] + random.normal()), f: 0, x };
    });
    const { estimator, problem } = taskOf(cases, 'quantile', { quantile: 0.3 });
    const start = estimator.fit(problem.gold, new Float64Array(4000).fill(1));
    for (let resample = 0; resample < 5; resample++) {
      const weights = new Float64Array(4000).map(() => random.below(3));
      const [near, afresh] = [start, undefined].map((from) => estimator.fit(problem.gold, weights, from));
      expect([...near]).toEqual(closeTo(afresh, 6));
    }
    const withoutGroup = Float64Array.from(cases, ({ x }) => 1 - x[1]);
    expect(() => estimator.fit(problem.gold, withoutGroup, start)).toThrow(/collinear/);
  });

  test('Wilcoxon counts the pairs', () => {
    const cases = weighted(labelledOnly(draw('wilcoxon'), 60)).map((own) => ({ ...own, y: Math.round(own.y) }));
    const [zeros, ones] = [0, 1].map((group) => cases.filter(({ x }) => x![0] === group));
    const pairs = ones.flatMap((a) => zeros.map((b) => [(1 + Math.sign(a.y - b.y)) / 2, a.weight * b.weight]));
    expect(fitOf(cases, 'wilcoxon')[0]).toBeCloseTo(
      mean(
        pairs.map(([win]) => win),
        pairs.map(([, weight]) => weight),
      ),
      12,
    );
    expect(() => fitOf(ones, 'wilcoxon')).toThrow(/Label rows of both/);
  });

  test("Wilcoxon's resampled variance is DeLong's", () => {
    const cases = labelledOnly(draw('wilcoxon'));
    const [zeros, ones] = [0, 1].map((group) => cases.filter(({ x }) => x![0] === group));
    const spread = (own: Case[], others: Case[]) =>
      variance(own.map((a) => mean(others.map((b) => (1 + Math.sign(a.y - b.y)) / 2)))) / own.length;
    const { estimator, problem } = taskOf(cases, 'wilcoxon');
    const resampling = { resamples: 3000, seed: 1, advance() {} };
    const fit = bootstrapFit(
      estimator,
      problem.gold,
      Float64Array.from(problem.labelled),
      problem.clusters,
      resampling,
    );
    expect(Math.abs(fit.covariance[0][0] / (spread(ones, zeros) + spread(zeros, ones)) - 1)).toBeLessThan(0.08);
  });

  test('two instruments and a further covariate give two-stage least squares, with its robust covariance', () => {
    const random = new Random(8);
    const cases = times(150, () => {
      const [a, b, other, hidden] = times(4, () => random.normal());
      const moved = a - 0.5 * b + other + hidden;
      const y = 1 + 2 * moved - other + hidden * (1 + Math.abs(a)) + random.normal();
      return { y, f: 0, x: [moved, other], instruments: [other, a, b] };
    });
    const [x, z] = (['x', 'instruments'] as const).map((key) => new Matrix(cases.map((own) => [1, ...own[key]])));
    const projected = z.mmul(inverse(z.transpose().mmul(z))).mmul(z.transpose().mmul(x));
    const hat = inverse(projected.transpose().mmul(projected)).mmul(projected.transpose());
    const y = Matrix.columnVector(cases.map((own) => own.y));
    const pulls = hat.clone().mulRowVector(Matrix.sub(y, x.mmul(hat.mmul(y))).to1DArray());
    const { estimator, problem } = taskOf(cases, 'instrumental');
    const { values, influence } = fitWithInfluence(estimator, problem.gold, Float64Array.from(problem.labelled));
    expect([...values]).toEqual(closeTo(hat.mmul(y).to1DArray(), 9));
    expect(covarianceOf(influence!, problem.clusters).flatMap((row) => [...row])).toEqual(
      closeTo(pulls.mmul(pulls.transpose()).to1DArray(), 9),
    );
  });

  test('one instrument gives the ratio of covariances, and poor ones are named', () => {
    const cases = labelledOnly(draw('instrumental'));
    const withInstrument = (pick: (own: Case) => number) =>
      covariance(
        cases.map(pick),
        cases.map((own) => own.instruments![0]),
      );
    expect(fitOf(cases, 'instrumental')[1]).toBeCloseTo(
      withInstrument(({ y }) => y) / withInstrument(({ x }) => x![0]),
      10,
    );
    expect(() =>
      fitOf(
        cases.map((own) => ({ ...own, instruments: [2] })),
        'instrumental',
      ),
    ).toThrow(/do not move/);
    expect(codesOf(runPsps(taskOf(draw('instrumental'), 'instrumental')))).not.toContain('weak-instruments');
    const unrelated = draw('instrumental').map((own, k) => ({ ...own, instruments: [k % 2] }));
    expect(codesOf(runPsps(taskOf(unrelated, 'instrumental')))).toContain('weak-instruments');
  });

  test('the negative binomial fit is the top of the likelihood', () => {
    const cases = labelledOnly(draw('negative binomial'), 80);
    const profile = ([a, b]: number[]) => {
      const at = (size: number) =>
        sum(
          cases.map(({ y, x }) => {
            const rate = Math.exp(a + b * x![0]);
            return sum(times(y, (k) => Math.log(((size + k) * rate) / (size + rate)))) - size * Math.log1p(rate / size);
          }),
        );
      return Math.max(...times(500, (k) => at(1 + k / 100)));
    };
    const [a, b] = fitOf(cases, 'negative-binomial');
    for (const step of [-1e-3, 1e-3])
      expect(Math.max(profile([a + step, b]), profile([a, b + step]))).toBeLessThan(profile([a, b]));
    const even = times(40, (k) => ({ y: 2 + 2 * (k % 2), f: 0, x: [k % 2] }));
    expect(fitOf(even, 'negative-binomial')).toEqual(closeTo([Math.LN2, Math.LN2], 8));
  });

  test("a count's influence on the negative binomial is what refitting shows, even where the form is wrong", () => {
    const cases = labelledOnly(draw('negative binomial'), 80).map((own) => ({
      ...own,
      y: own.y + Math.round(3 * own.x![0] ** 2),
    }));
    const { estimator, problem } = taskOf(cases, 'negative-binomial');
    const even = Float64Array.from(problem.labelled);
    const { influence } = fitWithInfluence(estimator, problem.gold, even);
    for (const row of [0, 17, 60]) {
      const [more, less] = [1.05, 0.95].map((weight) => estimator.fit(problem.gold, even.with(row, weight)));
      expect(influence!.map((own) => own[row])).toEqual(
        closeTo(
          more.map((value, j) => (value - less[j]) / 0.1),
          4,
        ),
      );
    }
  });

  test('with more covariates than rows, the lasso is debiased as Zhang and Zhang do', () => {
    const [size, width] = [30, 32];
    const cases = sparseWorld({ rows: size, labels: size, columns: width, effects: 2, size: 2 }).draw(new Random(3));
    const centre = (values: number[]) => values.map((value) => value - mean(values));
    const raw = times(width, (j) => centre(cases.map(({ x }) => x![j])));
    const scales = raw.map((column) => Math.sqrt(variance(column)));
    const columns = raw.map((column, j) => column.map((value) => value / scales[j]));
    /** The scaled lasso on the rows themselves, with the noise taken as settled when it falls by under 1%. */
    const lasso = (target: number[], rate: number, without: number) => {
      const [slopes, rest] = [times(width, () => 0), [...target]];
      for (let round = 0, before = Infinity; round < 8; round++) {
        const noise = Math.sqrt(variance(rest));
        if (noise > 0.99 * before) break;
        before = noise;
        for (let turn = 0; turn < 100 * width; turn++) {
          const j = turn % width;
          const free = slopes[j] + dot(columns[j], rest) / size;
          const change = j === without ? 0 : Math.sign(free) * Math.max(0, Math.abs(free) - rate * noise) - slopes[j];
          slopes[j] += change;
          if (change !== 0) columns[j].forEach((value, k) => (rest[k] -= change * value));
        }
      }
      return { slopes, rest };
    };
    const rate = Math.sqrt(Math.log(width + 1) / size);
    const { slopes, rest } = lasso(centre(cases.map(({ y }) => y)), rate, -1);
    const freedom = (size - 1 - slopes.filter((slope) => slope !== 0).length) / size;
    const wanted = columns.map((column, j) => {
      const score = lasso(column, Math.SQRT2 * rate, j).rest;
      return (slopes[j] + dot(score, rest) / dot(score, column) / freedom) / scales[j];
    });
    expect(fitOf(cases, 'lasso').slice(1)).toEqual(closeTo(wanted, 5));
  });

  test("the lasso meets its optimum's conditions, and is least squares once debiased on many rows", () => {
    const correlations = times(6, (i) => Float64Array.from(times(6, (j) => 0.6 ** Math.abs(i - j))));
    const products = Float64Array.of(0.9, 0.5, 0.1, -0.5, -0.3, 0);
    const coefficients = descend(correlations, products, 0.2);
    expect(coefficients).toContain(0);
    applyRows(correlations, coefficients).forEach((fitted, j) => {
      if (coefficients[j] === 0) expect(Math.abs(products[j] - fitted)).toBeLessThanOrEqual(0.2);
      else expect(products[j] - fitted).toBeCloseTo(0.2 * Math.sign(coefficients[j]), 6);
    });
    const cases = weighted(sparseWorld({ rows: 80, labels: 80, columns: 6, effects: 2, size: 1 }).draw(new Random(3)));
    expect(fitOf(cases, 'lasso')).toEqual(closeTo(fitOf(cases, 'linear'), 8));
  });
});

describe('coverage', () => {
  // 150 runs have a standard error of 0.018. The long ones are in test/validation.
  test.each(Object.keys(WORLDS).filter((name) => name.startsWith('mean')))(
    'ptd: %s',
    (name) => {
      expect(measure(runPtd, WORLDS[name as keyof typeof WORLDS], 150, { resamples: 200 }).coverage).toBeGreaterThan(
        0.89,
      );
    },
    60_000,
  );

  test.each(['linear, covariate imputed', 'logistic', 'instrumental'] as const)(
    'psps: %s',
    (name) => {
      expect(measure(runPsps, WORLDS[name], 100).coverage).toBeGreaterThan(0.89);
    },
    60_000,
  );

  test.each(['median regression', 'negative binomial', 'wilcoxon'] as const)(
    'psps, on few rows: %s',
    (name) => {
      const world = { ...WORLDS[name], draw: (random: Random) => WORLDS[name].draw(random).slice(100, 400) };
      expect(measure(runPsps, world, 40, { resamples: 50 }).coverage).toBeGreaterThan(0.82);
    },
    60_000,
  );

  test('psps: the lasso with more covariates than labels', () => {
    const world = sparseWorld({ rows: 700, labels: 50, columns: 60, effects: 4, size: 0.5 });
    expect(measure(runPsps, world, 10).coverage).toBeGreaterThan(0.9);
  }, 60_000);
});

describe('properties', () => {
  test.each(Object.keys(WORLDS).slice(0, 6))('all three sources give one variance: %s', (name) => {
    const world = WORLDS[name as keyof typeof WORLDS];
    const [formula, ...others] = ['normal', 'bootstrap', 'gaussian'].map((resampling) =>
      runPtd(taskOf(world.draw(new Random(7)), world.family, { resampling })),
    );
    expect(others.map(({ details }) => details?.covariance)).toEqual(['bootstrap', 'gaussian']);
    for (const other of others)
      expect(Math.abs(other.covariance[0][0] / formula.covariance[0][0] - 1)).toBeLessThan(0.12);
  });

  test("the labels' units carry through, and the judge's, the chances' and the rows' order do not matter", () => {
    const cases = draw('mean, uneven chances');
    const rescaled = cases.map((own) => ({
      ...own,
      y: 3 * own.y + 1,
      f: 7 - 100 * own.f,
      chance: Number.isNaN(own.y) ? NaN : 9 * own.chance!,
    }));
    const [first, second] = [cases, rescaled].map((own) =>
      runPtd(taskOf(own, 'mean', { resamples: 200, resampling: 'bootstrap' })),
    );
    expect(second.bounds!(0.05)[0].upper).toBeCloseTo(3 * first.bounds!(0.05)[0].upper! + 1, 9);
    const [forward, backward] = [cases, cases.toReversed()].map((own) => runPsps(taskOf(own, 'mean')));
    expect(backward.values[0]).toBeCloseTo(forward.values[0], 12);
  });

  test("a mean's prediction and influence restate it", () => {
    const task = taskOf(casesIn('continuous_good.csv'), 'mean');
    const {
      values,
      prediction,
      influence,
      covariance: [[spread]],
    } = runPsps(task);
    const errors = task.problem.gold.response.map((y, row) => y - prediction![row]);
    expect(mean(prediction!) + mean(errors, task.problem.labelled)).toBeCloseTo(values[0], 10);
    expect(dot(influence![0], influence![0])).toBeCloseTo(spread, 12);
  });

  test('an estimator that is only a function gives what the same one with a score does', () => {
    const task = taskOf(draw('mean, row weights'), 'mean', { resamples: 2000 });
    const estimator: Estimator = { width: 1, fit: ({ response }, weights) => Float64Array.of(mean(response, weights)) };
    const [known, own] = [runPsps(task), runPsps({ ...task, estimator, family: 'custom' })];
    expect(own.details?.covariance).toBe('gaussian');
    expect(own.covariance[0][0] / known.covariance[0][0]).toBeCloseTo(1, 0.6);
    const { gold, labelled, clusters } = task.problem;
    const alone = bootstrapFit(estimator, gold, Float64Array.from(labelled), clusters, {
      resamples: 2000,
      seed: 1,
      advance() {},
    });
    expect((200 * alone.covariance[0][0]) / variance(gold.response, labelled)).toBeCloseTo(1, 0.6);
  });

  test('percentiles keep widening past the last draw', () => {
    const bounds = percentileBounds([Float64Array.from(times(401, (k) => k - 200))], Float64Array.of(0));
    expect(bounds(0.05)).toEqual([{ lower: expect.closeTo(-190), upper: expect.closeTo(190) }]);
    expect(bounds(1e-4)[0].upper).toBeGreaterThan(300);
  });

  test('a run reports its progress, and stops when told to', () => {
    const seen: number[] = [];
    const advance = (fraction: number) => {
      if (seen.push(fraction) > 250) throw new Error('cancelled');
    };
    expect(() => runPtd({ ...taskOf(draw('wilcoxon'), 'wilcoxon'), advance })).toThrow('cancelled');
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
  });
});

describe.each([
  ['ptd', runPtd],
  ['psps', runPsps],
])('degenerate input to %s', (_, run) => {
  const FEW = { resamples: 100 };

  test.each(['mean', 'linear', 'logistic'])('a constant judge leaves the %s fit to the labels', (family) => {
    const cases = draw('logistic').map((own) => ({
      ...own,
      f: family === 'logistic' ? 1 : 0.3,
      x: family === 'mean' ? [] : own.x,
    }));
    const outcome = run(taskOf(cases, family, FEW));
    expect([...outcome.values]).toEqual(closeTo(fitOf(cases, family), 8));
    expect(codesOf(outcome)).toContain('judge-unused');
  });

  test('with no unlabelled row, or one, the error is still that of the labels', () => {
    const cases = casesIn('continuous_good.csv');
    const labels = labelledOnly(cases);
    for (const own of [labels, [...labels, cases.find(({ y }) => Number.isNaN(y))!]])
      expect(run(taskOf(own, 'mean')).covariance[0][0] / (variance(labels.map(({ y }) => y)) / 100)).toBeCloseTo(
        1,
        0.6,
      );
  });

  test('constant labels give a warning and no percentiles', () => {
    const outcome = run(taskOf(casesIn('binary_all_pass.csv'), 'mean', { textbook: true, ...FEW }));
    expect(codesOf(outcome)).toContain('no-variation');
    expect(outcome.covariance[0][0]).toBe(0);
    expect(outcome.bounds?.(0.05)[0].lower ?? null).toBeNull();
  });

  test('resamples that lose a rare group are counted', () => {
    const cases = draw('median regression').map((own, k) => ({ ...own, x: [Number(k % 100 === 0)] }));
    const outcome = run(taskOf(cases, 'linear', { ...FEW, resampling: 'bootstrap' }));
    expect(outcome.details?.failedResamples).toBeGreaterThan(4);
    expect(outcome.cautions).toContainEqual(expect.objectContaining({ level: 'warning', code: 'failed-resamples' }));
  });

  test('what cannot be fitted is refused, and ties are warned of', () => {
    const cases = draw('logistic');
    expect(() => run(taskOf(cases.slice(199), 'linear'))).toThrow(/Label more/);
    expect(() =>
      run(
        taskOf(
          cases.map((own) => ({ ...own, x: [own.y] })),
          'logistic',
        ),
      ),
    ).toThrow(/separation/);
    const task = taskOf(cases, 'logistic');
    expect(() => run({ ...task, problem: { ...task.problem, proxy: undefined } })).toThrow(/--judge/);
    expect(
      codesOf(
        run(
          taskOf(
            cases.map((own) => ({ ...own, x: [] })),
            'quantile',
            FEW,
          ),
        ),
      ),
    ).toContain('tied-quantile');
  });
});

test('full tuning gives way on few labels, and warns if insisted on', () => {
  const cases = draw('linear, covariate imputed').slice(170);
  expect(runPsps(taskOf(cases, 'linear')).details?.tuning).toBe('diagonal');
  expect(codesOf(runPsps(taskOf(cases, 'linear', { tuning: 'full' })))).toContain('overfitted-weights');
});

describe('the shift check', () => {
  test('flags picked labels, unless their chances are given', () => {
    const cases = draw('mean, uneven chances');
    const blind = cases.map((own) => ({ ...own, chance: undefined }));
    expect(shiftCheck(problemOf(blind))).toBeLessThan(1e-6);
    expect(codesOf(runPsps(taskOf(blind, 'mean')))).toContain('shifted-labels');
    expect(shiftCheck(problemOf(cases))).toBeGreaterThan(0.01);
  });

  test('keeps its level where the few labelled rows often all pass', () => {
    const random = new Random(5);
    const table = randomlyLabelled(300, 20, () => ({ y: 1, f: random.flip(0.93) }));
    expect(mean(times(400, () => Number(shiftCheck(problemOf(table(random))) < 0.1)))).toBeLessThan(0.13);
  });
});

describe('knockoffs', () => {
  test('are correlated as the covariates are', () => {
    const random = new Random(2);
    const first = Float64Array.from(times(20_000, () => random.normal()));
    const second = first.map((value) => 0.6 * value + 0.8 * random.normal());
    const [a, b] = drawKnockoffs([first, second], random);
    expect([variance(a), covariance(a, b), covariance(a, second), covariance(first, b)]).toEqual(
      closeTo([1, 0.6, 0.6, 0.6], 1),
    );
  });

  test('take the least cutoff that holds the rate', () => {
    const margins = [5, 4, 3, -2.5, 2, 1, -0.5, 0];
    expect([passCutoff(margins, 0.2, 0), passCutoff(margins, 0.34, 1), passCutoff(margins, 0.2, 1)]).toEqual([
      [0, 1, 2, 4, 5],
      [0, 1, 2],
      [],
    ]);
  });

  test('select clear effects, on the lasso only', () => {
    const cases = sparseWorld({ rows: 800, labels: 120, columns: 24, effects: 12, size: 0.6 }).draw(new Random(4));
    const { details } = runPsps(taskOf(cases, 'lasso', { knockoffs: true }));
    expect(details?.selected).toEqual(expect.arrayContaining(times(12, (k) => `x${2 * k + 1}`)));
    expect(() => runPsps(taskOf(cases, 'linear', { knockoffs: true }))).toThrow(/family lasso/);
  });
});
