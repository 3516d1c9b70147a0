import { readFileSync } from 'node:fs';
import { Matrix, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { FURTHER_SAMPLES } from '../../../scripts/further-samples';
import { Session } from '../../../src/analyses/session';
import { densityScores } from '../../../src/estimators/causal/derivative/average-slope';
import { classicalTests } from '../../../src/estimators/causal/mediation/comparators';
import { gEstimate } from '../../../src/estimators/causal/mediation/g-estimate';
import { linearResiduals } from '../../../src/estimators/causal/mediation/residuals';
import { scoreTests } from '../../../src/estimators/causal/mediation/score-tests';
import { range } from '../../../src/numeric/arrays';
import { sigmoid } from '../../../src/numeric/distributions';
import { clamp, dot, mean, variance } from '../../../src/numeric/moments';
import { Random } from '../../../src/numeric/random';
import { render } from '../../../src/report/render';
import type { Report } from '../../../src/report/report';
import { hasShared, sharedPath } from '../../support/shared';
import { effectOf, type Log } from '../../validation/backdoor-worlds';
import {
  DIALS,
  draw,
  KNOWN_WEIGHTS,
  MEDIATED,
  processA,
  STRAIGHT_DIAL,
  THESIS_DIAL,
  THESIS_IMPORTANCE,
  VARYING,
  type Cells,
  type World,
} from '../../validation/effect-further-worlds';

const STRAIGHT = { learner: 'glm', folds: 1 };
const SLOW = { timeout: 120_000 };
const WORLDS = { mediation: processA([1, 1, 1]), importance: VARYING['A step and a line'], derivative: THESIS_DIAL };

const sample = (world: World, size = 400) => draw(world, new Random(1), size);
const column = (log: Cells[], name: string) => log.map((row) => row[name]);
const rowOf = ({ rows }: Report, name: string) => rows.filter((row) => row.primary && row.name === name)[0];
const codes = ({ notices }: Report) => notices.map(({ code }) => code);

/** Least squares with an intercept, which comes last. */
function regress(response: number[], columns: number[][], weights = response.map(() => 1)) {
  const design = response.map((_, i) => [...columns.map((own) => own[i]), 1]);
  const roots = weights.map(Math.sqrt);
  const coefficients = solve(
    new Matrix(design).mulColumnVector(roots),
    Matrix.columnVector(response).mulColumnVector(roots),
  ).to1DArray();
  return { coefficients, residuals: response.map((value, i) => value - dot(design[i], coefficients)) };
}

function expectNear(report: Report, truths: World['truths'], errors = 3.5): void {
  for (const [name, truth] of Object.entries(truths)) {
    const { estimate, standardError } = rowOf(report, name);
    expect(Math.abs(estimate - truth), name).toBeLessThan(errors * (standardError ?? 0));
  }
}

describe('mediation', SLOW, () => {
  const { options } = WORLDS.mediation;
  const log = sample(processA([0.3, 0.2, 0.5], [0, 1, 0], -1));
  const [x, m, y, z] = ['treatment', 'mediator', 'outcome', 'x1'].map((name) => column(log, name));
  const data = {
    dose: Float64Array.from(x),
    mediator: Float64Array.from(m),
    outcome: Float64Array.from(y),
    covariates: [{ values: Float64Array.from(z) }],
    weights: new Float64Array(x.length).fill(1),
    clusters: range(x.length),
  };

  /** (3.14) to (3.16) row by row, with every model fitted afresh at these paths. */
  function moments([a, b, c]: number[]): number[][] {
    let odds = x.map(() => 0);
    const curvatures = () => odds.map((own) => sigmoid(own) * sigmoid(-own));
    for (let step = 0; step < 10; step++) {
      const weights = curvatures();
      const working = odds.map((own, i) => own + (x[i] - sigmoid(own)) / weights[i]);
      odds = regress(working, [z], weights).residuals.map((residual, i) => working[i] - residual);
    }
    const rests = [m.map((own, i) => own - a * x[i]), y.map((own, i) => own - b * m[i] - c * x[i])];
    const [tilted, plain] = [curvatures(), undefined].map((weights) =>
      rests.map((rest) => regress(rest, [z], weights).residuals),
    );
    return x.map((own, i) => {
      const surprise = own - sigmoid(odds[i]);
      return [surprise * tilted[0][i], plain[0][i] * plain[1][i], surprise * tilted[1][i]];
    });
  }

  it('solves the bias-reduced moments', () => {
    for (const average of new Matrix(moments(gEstimate(linearResiduals(data)).paths)).mean('column'))
      expect(average).toBeCloseTo(0, 6);
  });

  it('finds the CUE statistic that a plain search does', () => {
    const fit = gEstimate({ ...linearResiduals(data), spent: 0 });
    const objective = (paths: number[]) => {
      const rows = new Matrix(moments(paths));
      const totals = rows.sum('column');
      return dot(totals, solve(rows.transpose().mmul(rows), Matrix.columnVector(totals)).to1DArray());
    };
    let best = fit.paths.with(2, 0);
    for (let step = 0.1; step > 1e-3; step /= 1.15) {
      const trials = [0, 1].flatMap((j) => [-step, step].map((move) => best.with(j, best[j] + move)));
      best = [best, ...trials]
        .map((paths) => ({ paths, cost: objective(paths) }))
        .sort((a, b) => a.cost - b.cost)[0].paths;
    }
    expect(scoreTests(fit, 'cue').directIs(0)).toBeCloseTo(objective(best), 2);
  });

  it('reproduces least squares and its classical tests', () => {
    const [first, second] = [regress(m, [x, z]), regress(y, [m, x, z])];
    const fit = gEstimate(linearResiduals(data, 'linear'));
    [first.coefficients[0], ...second.coefficients.slice(0, 2)].forEach((own, j) =>
      expect(fit.paths[j]).toBeCloseTo(own, 6),
    );
    const squares = [
      (first.coefficients[0] ** 2 * variance(regress(x, [z]).residuals) * (x.length - 3)) / variance(first.residuals),
      (second.coefficients[0] ** 2 * variance(first.residuals) * (x.length - 4)) / variance(second.residuals),
    ];
    const { sobel, joint } = classicalTests(fit);
    expect(joint).toBeCloseTo(Math.min(...squares), 4);
    expect(sobel).toBeCloseTo(1 / (1 / squares[0] + 1 / squares[1]), 4);
  });

  it.each(['cue', 'two-step'])('ends the %s interval at zero when the level is the p-value', async (mediationTest) => {
    const given = { ...options, method: ['g-linear'], mediationTest };
    const { pValue } = rowOf(await effectOf(log, given), 'indirect');
    expect(rowOf(await effectOf(log, { ...given, confidence: 1 - (pValue ?? 0) }), 'indirect').lower).toBeCloseTo(0, 4);
  });

  it.each(['g-estimation', 'g-linear'])('gets much the same error from the bootstrap, by %s', async (method) => {
    const given = { ...options, method: [method], resamples: 200 };
    const [formula, resampled] = await Promise.all(
      ['wald', 'bootstrap'].map(async (mediationTest) =>
        rowOf(await effectOf(log, { ...given, mediationTest }), 'direct'),
      ),
    );
    expect(Math.abs((resampled.standardError ?? 0) / (formula.standardError ?? 0) - 1)).toBeLessThan(0.15);
  });

  it('is right by default where straight lines are not', async () => {
    const world = MEDIATED['Process A, all three bent'];
    const report = await effectOf(sample(world, 1000), { ...options, method: ['auto', 'g-linear'] });
    expectNear(report, world.truths);
    expect(report.rows.find(({ method }) => method === 'g-linear')?.lower).toBeGreaterThan(1);
    expect(codes(report)).toContain('intricate-adjustment');
    expect(codes(await effectOf(sample(WORLDS.mediation), options))).not.toContain('intricate-adjustment');
  });

  it('tests a share of the effect', async () => {
    const chance = async (mediatedShare: number) => {
      const { effect } = await effectOf(sample(WORLDS.mediation), { ...options, mediatedShare });
      return (effect?.details?.tests as { cue: number }[])[2].cue;
    };
    expect(await chance(0.5)).toBeGreaterThan(0.01);
    expect(await chance(0.1)).toBeLessThan(0.001);
  });

  it('warns of an interaction, and gives the indirect effect in each arm', async () => {
    const own = sample(WORLDS.mediation, 2000).map((row) => ({
      ...row,
      outcome: row.outcome + row.treatment * row.mediator,
    }));
    const report = await effectOf(own, options);
    expect(codes(report)).toContain('interaction');
    const found = (report.effect?.details?.paths as { estimate: number }[]).slice(2);
    [1, 1, 2].forEach((truth, k) => expect(Math.abs(found[k].estimate - truth)).toBeLessThan(0.3));
  });

  it('counts a weight as so many copies, and copies in a cluster as one', async () => {
    const given = { ...options, covariates: ['x1'], textbook: true };
    const weighted = log.map((row, i) => ({ ...row, user: `u${i}`, count: 1 + (i % 3) }));
    const copies = weighted.flatMap((row) => new Array<typeof row>(row.count).fill(row));
    const first = rowOf(await effectOf(weighted, { ...given, weight: 'count' }), 'indirect');
    const second = rowOf(await effectOf(copies, { ...given, cluster: 'user' }), 'indirect');
    expect(first.estimate).toBeCloseTo(second.estimate, 6);
    expect(first.upper).toBeCloseTo(second.upper ?? NaN, 2);
  });

  it('warns of a binary mediator, even one that an arm never has', async () => {
    const own = log.map((row) => ({ ...row, mediator: row.treatment * Number(row.mediator > 2) }));
    expect(codes(await effectOf(own, options))).toContain('binary-mediator');
  });

  it.each<[string, (row: Cells) => Cells, RegExp]>([
    ['a constant mediator', () => ({ mediator: 1 }), /same "mediator"/],
    ['a mediator that the others decide', (row) => ({ mediator: row.treatment + row.x1 }), /decide the mediator/],
  ])('refuses %s', async (_, change, message) => {
    await expect(
      effectOf(
        log.map((row) => ({ ...row, ...change(row) })),
        options,
      ),
    ).rejects.toThrow(message);
  });

  it('refuses two mediators', async () => {
    await expect(effectOf(log, { ...options, mediator: ['mediator', 'x1'] })).rejects.toThrow(/one --mediator/);
  });
});

describe('importance', SLOW, () => {
  const world = WORLDS.importance;
  const log = sample(world, 1000);

  it('matches (5.4) and (5.5) worked by hand', async () => {
    const own = sample(THESIS_IMPORTANCE).map((row): Cells => ({
      ...row,
      outcome: row.outcome + row.treatment * row.x2,
    }));
    const scores = own.map(({ treatment, outcome }) => (treatment ? 2 * (outcome - 1) : -2 * outcome) + 1);
    const [x1, x2] = ['x1', 'x2'].map((name) => column(own, name));
    const [none, kept, all] = [[], [x2], [x1, x2]].map((columns) => regress(scores, columns).residuals);
    const [part, whole] = [kept, none].map((poorer) => poorer.map((error, i) => error ** 2 - all[i] ** 2));
    const share = mean(part) / mean(whole);
    const error = Math.sqrt(variance(part.map((gain, i) => gain - share * whole[i])) / (own.length - 1)) / mean(whole);
    const report = await effectOf(
      own.map((row) => ({ ...row, chance: 0.5, off: 0, on: 1 })),
      { ...world.options, ...STRAIGHT, propensity: 'chance', mu0: 'off', mu1: 'on' },
    );
    expect(rowOf(report, 'vte').estimate).toBeCloseTo(mean(whole), 5);
    expect(rowOf(report, 'x1').estimate).toBeCloseTo(share, 5);
    expect(rowOf(report, 'x1').standardError).toBeCloseTo(error, 5);
  });

  it.each(['dr-learner', 't-learner'])(
    'finds the shares by the %s, and gives none a point interval',
    async (method) => {
      const report = await effectOf(log, { ...world.options, method: [method] });
      expectNear(report, world.truths);
      expect(report.verdict[1]).toContain('"x1"');
      expect(render(report)).toMatch(/^x1 +\d+\.\d% /m);
      for (const { estimate, lower, upper } of report.rows.filter(({ metric }) => metric === 'importance')) {
        expect(clamp(estimate, lower ?? NaN, upper ?? NaN)).toBe(estimate);
        expect(lower).toBeGreaterThanOrEqual(0);
        expect(upper).toBeGreaterThan(lower ?? 1);
        expect(upper).toBeLessThanOrEqual(1);
      }
    },
  );

  it('makes keeping a group in the complement of leaving the rest out', async () => {
    const given = { learner: 'glm', groups: ['x1', 'rest=x2+x3+x4'], importance: ['leave-out', 'keep-in'] };
    const { rows } = await effectOf(log, { ...world.options, ...given });
    const share = (name: string, metric: string) =>
      rows.filter((row) => row.name === name && row.metric === metric)[0].estimate;
    expect(share('x1', 'importance-alone') + share('rest', 'importance')).toBeCloseTo(1, 9);
  });

  it('takes a dial', async () => {
    expectNear(await effectOf(sample(VARYING['A dial'], 1000), world.options), VARYING['A dial'].truths);
  });

  it('gives no shares of a variance that is not positive', async () => {
    const report = await effectOf(sample(VARYING['The same effect everywhere']), { ...world.options, learner: 'glm' });
    expect(codes(report)).toContain('no-heterogeneity');
    expect(report.rows.some(({ metric }) => metric === 'importance')).toBe(rowOf(report, 'vte').estimate > 0);
  });

  it('shows a share below zero as zero, and says what was found', async () => {
    const { rows, effect, notices } = await effectOf(log, { ...world.options, learner: 'glm' });
    const { name, uncut } = (effect?.details?.shares as { name: string; uncut: number }[])[3];
    expect(uncut).toBeLessThan(0);
    expect(rows.at(-1)).toMatchObject({ name, estimate: 0, lower: 0 });
    expect(notices.map(({ message }) => message).join()).toContain(`"${name}" (${(100 * uncut).toFixed(1)}%)`);
  });

  it('warns that twins hide each other', async () => {
    const twins = log.map((row) => ({ ...row, x4: row.x1 + row.x4 / 10 }));
    expect(codes(await effectOf(twins, { ...world.options, learner: 'glm' }))).toContain('masking');
  });

  it.each([
    [{ groups: ['a=x1+x9'] }, /"x9", which is not a covariate/],
    [{ groups: ['a=x1', 'a=x2'] }, /its own name/],
    [{ covariates: ['none'] }, /--covariates/],
    [{ mu0: 'x4' }, /both arms/],
    [{ localSlope: 'x4' }, /does not suit two arms/],
  ])('refuses %j', async (given, message) => {
    await expect(effectOf(log, { ...world.options, ...given })).rejects.toThrow(message);
  });
});

describe('derivative', SLOW, () => {
  const { options } = THESIS_DIAL;
  const log = sample(THESIS_DIAL);
  const [dose, outcome, ...covariates] = ['treatment', 'outcome', 'x1', 'x2', 'x3'].map((name) => column(log, name));
  const [r, e] = [dose, outcome].map((values) => regress(values, covariates).residuals);

  it.each([
    [{}, dose],
    [{ dialCut: 0 }, dose.map((own) => Number(own > 0))],
  ])('weights the slopes as an instrument does, with %j', async (given, contrast) => {
    const zeros = log.map((row, i) => ({ ...row, a: dose[i] - r[i], b: outcome[i] - e[i] }));
    const own = { ...options, ...STRAIGHT, ...given, covariates: ['none'], expectedDose: 'a', expectedOutcome: 'b' };
    const gaps = regress(contrast, []).residuals;
    expect(rowOf(await effectOf(zeros, own), 'weighted-derivative').estimate).toBeCloseTo(
      dot(gaps, e) / dot(gaps, r),
      6,
    );
  });

  it('matches the R-learner and its correction worked by hand', async () => {
    const ratios = e.map((own, i) => own / r[i]);
    const slopes = regress(
      ratios,
      covariates,
      r.map((own) => own * own),
    ).residuals.map((own, i) => ratios[i] - own);
    const spread = covariates[0].map((own) => (1 + own * own) ** 2);
    const scores = slopes.map((slope, i) => slope + (r[i] * (e[i] - slope * r[i])) / spread[i]);
    const report = await effectOf(
      log.map((row, i) => ({ ...row, spread: spread[i] })),
      { ...options, ...STRAIGHT, doseVariance: 'spread' },
    );
    expect(rowOf(report, 'derivative').estimate).toBeCloseTo(mean(scores), 5);
    expect(rowOf(report, 'weighted-derivative').estimate).toBeCloseTo(dot(r, e) / dot(r, r), 5);
  });

  it.each(Object.keys(DIALS))('finds the truth of: %s', async (name) => {
    const report = await effectOf(sample(DIALS[name], 1000), DIALS[name].options);
    expectNear(report, DIALS[name].truths);
    expect(codes(report).includes('uneven-dial')).toBe(name === 'Skewed, spread 7-fold');
  });

  it('gives the expected covariance of the dial and the result', async () => {
    const report = await effectOf(log, { ...options, ...STRAIGHT, estimand: 'covariance' });
    expect(report.rows[0].estimate).toBeCloseTo(dot(r, e) / r.length, 6);
  });

  it('finds the score of a density that is not normal', () => {
    const random = new Random(4);
    // The logistic density's score is tanh(x / 2).
    const noise = new Float64Array(20_000).map(() => Math.log(1 / random.uniform() - 1));
    expect(mean(densityScores(noise).map((own, k) => (own - Math.tanh(noise[k] / 2)) ** 2))).toBeLessThan(0.003);
  });

  it("mends a straight line's average slope under a weight that depends on the dial", async () => {
    const world = KNOWN_WEIGHTS['A weight that falls with the dial'];
    const own = sample(world, 3000);
    const report = await effectOf(own, { ...world.options, ...STRAIGHT });
    expectNear(report, world.truths);
    const unaware = await effectOf(own, { ...world.options, ...STRAIGHT, weightSlope: 'none' });
    expect(unaware.assumptions.join()).toContain('--weight-slope');
    expect(Math.abs(unaware.rows[0].estimate - report.rows[0].estimate)).toBeGreaterThan(0.2);
  });

  it('refuses the average slope of a few settings', async () => {
    const few = log.map((row) => ({ ...row, treatment: Math.sign(Math.round(row.treatment)) }));
    await expect(effectOf(few, { ...options, ...STRAIGHT, estimand: 'average-derivative' })).rejects.toThrow(
      'few settings',
    );
  });

  it('gives the average effect of two arms', async () => {
    expectNear(await effectOf(sample(THESIS_IMPORTANCE, 1000), options), { derivative: THESIS_IMPORTANCE.truths.ate });
  });

  it('is chosen for a dial, and calls the direct method unstable', async () => {
    expect((await effectOf(log, { ...STRAIGHT, treatment: 'treatment' })).effect?.design).toBe('derivative');
    const direct = await effectOf(sample(STRAIGHT_DIAL, 500), { ...options, ...STRAIGHT, method: ['direct-moments'] });
    expect(codes(direct)).toContain('unstable');
    // Straight lines cannot learn the dial's square, so its variances come out below zero.
    expect(direct.rows[0]).toMatchObject({ method: 'direct-moments', lower: null, upper: null });
    expect(direct.verdict.join()).not.toMatch(/NaN|null/);
  });

  it.each([
    [{ dialContrast: 'reciprocal' }, /above 0/],
    [{ dialCut: 99 }, /nearer the middle/],
    [{ doseVariance: 'x3' }, /"x3" must be above 0/],
  ])('refuses %j', async (given, message) => {
    await expect(effectOf(log, { ...options, ...given })).rejects.toThrow(message);
  });

  it.skipIf(!hasShared)('reproduces the warfarin figures', async () => {
    const inputs = [sharedPath('data/causal/iwpc_warfarin.csv')];
    const request = { analysis: 'effect', inputs, treatment: 'dose', outcome: 'inr', ...STRAIGHT };
    const { estimate, standardError } = rowOf(await new Session().run(request), 'weighted-derivative');
    expect(estimate).toBeCloseTo(0.0016921, 7);
    expect(standardError).toBeCloseTo(0.0005969, 6);
  });
});

describe.each(Object.entries(WORLDS))('every design: %s', SLOW, (design, world) => {
  const log = sample(world, 300);
  const run = (own: Log, more = {}) => effectOf(own, { ...world.options, ...more });
  const [main] = Object.keys(world.truths);

  it('covers', async () => {
    const random = new Random(2);
    const hits = [];
    const truth = world.truths[main];
    for (let k = 0; k < 30; k++) {
      const { lower, upper } = rowOf(await run(draw(world, random, 240), { folds: 3 }), main);
      hits.push(Number((lower ?? NaN) <= truth && truth <= (upper ?? NaN)));
    }
    expect(mean(hits)).toBeGreaterThan(0.8);
  });

  it('ignores the order of the rows, and follows the units of the result', async () => {
    const report = await run(log);
    expect((await run(new Random(3).shuffled(log))).rows).toEqual(report.rows);
    const scaled = rowOf(await run(log.map((row) => ({ ...row, outcome: 1e6 * row.outcome + 5e7 }))), main);
    expect(scaled.estimate / 1e6).toBeCloseTo(rowOf(report, main).estimate, 4);
    expect((scaled.upper ?? NaN) / 1e6).toBeCloseTo(rowOf(report, main).upper ?? NaN, 4);
  });

  it('reads named arms, and turns the effect round with them', async () => {
    const arms = log.map((row) => ({ ...row, treatment: row.treatment > 0 ? 'new' : 'old' }));
    const [usual, turned] = [await run(arms, STRAIGHT), await run(arms, { ...STRAIGHT, treated: 'old' })];
    expect(usual.verdict.join()).toContain('"treatment" = new');
    expect(rowOf(turned, main).estimate).toBeCloseTo(-rowOf(usual, main).estimate, 5);
  });

  it('names an empty cell', async () => {
    const own = log.map((row, i) => ({
      ...row,
      treatment: Number(row.treatment > 0 && i > 40),
      plan: i > 40 ? 'pro' : 'free',
    }));
    expect(codes(await run(own, { learner: 'glm' }))).toContain('empty-cell');
  });

  it('refuses a constant treatment, one that a covariate restates, and a column with two roles', async () => {
    await expect(run(log.map((row) => ({ ...row, treatment: 1 })))).rejects.toThrow(/same "treatment"/);
    await expect(run(log.map((row) => ({ ...row, copy: 2 * row.treatment })))).rejects.toThrow(/no overlap/);
    await expect(run(log, { treatment: 'treatment', covariates: ['treatment'] })).rejects.toThrow(/two roles/);
  });

  it('refuses a result with no error, and warns of one that hardly varies', async () => {
    await expect(run(log.map((row) => ({ ...row, outcome: 2 * row.treatment })))).rejects.toThrow(/exact function/);
    const rare = log.map((row, i) => ({ ...row, outcome: Number(i < 3) }));
    expect(codes(await run(rare, STRAIGHT))).toContain('rare-outcome');
  });

  it('has a sample that its generator still writes', () => {
    const lines = FURTHER_SAMPLES[`rollout-${design}`](new Random(1));
    expect(readFileSync(`media/samples/rollout-${design}.csv`, 'utf8')).toBe(`${lines.join('\n')}\n`);
  });
});
