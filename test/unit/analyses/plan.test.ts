import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { analyze, render, type Report } from '../../../src';
import { Random } from '../../../src/numeric/random';
import { FORMATS } from '../../../src/report/render';
import { times } from '../../support/datasets';
import { scratchFile } from '../../support/files';
import type { PlanFlags } from '../../support/labelling';
import { noticeCodes } from '../../support/reports';
import { measurePlan, PLANS } from '../../validation/plans';

const SAMPLE = 'media/samples/support-bot.csv';
const VOTES = 'media/samples/arena-votes.csv';
const plan = (flags: PlanFlags) => analyze({ ...flags, analysis: 'plan' });
const figure = ({ rows }: Report, name = 'labels', method?: string) =>
  rows.find((row) => row.name === name && (method ? row.method === method : row.primary))?.estimate ?? NaN;

describe('the published counts', () => {
  test.each([
    ['one-sample', 0.2, [197, 123, 102]],
    ['two-sample', 0.3, [175, 109, 91]],
    ['paired', 0.3, [88, 54, 45]],
  ])('Table S1, %s', async (design, effect, counts) => {
    const report = await plan({ design, effect, sd: 1, correlation: 0.7, unlabelled: 5000, textbook: true });
    expect(['classical', 'ppi', 'ppi++'].map((method) => figure(report, 'labels', method))).toEqual(counts);
  });

  test.each([
    [0.141, 740],
    [0.967, 325],
    [0.983, 306],
  ])('Table S2, R² of %f', async (rSquared, labels) => {
    const report = await plan({ effect: 0.1, sd: 1, rSquared, unlabelled: 500, textbook: true });
    expect(Math.abs(figure(report) - labels)).toBeLessThanOrEqual(1);
    expect([figure(report, 'labels', 'classical'), noticeCodes(report).includes('few-unlabelled')]).toEqual([
      785,
      labels > 500,
    ]);
  });

  test('labels that come out of one table follow the closed form', async () => {
    const allowed = (0.1 / 1.959964) ** 2;
    const report = await plan({ halfWidth: 0.1, sd: 2, mse: 1, rows: 3000, textbook: true });
    expect(figure(report)).toBe(Math.ceil((4 * 0.25) / (allowed - (4 * 0.75) / 3000)));
  });
});

interface Reference {
  id: string;
  estimate: number;
  tolerance: number;
  inputs: Record<string, never>;
  result: Record<string, number>;
}

describe('the reference packages', () => {
  const all: Reference[] = JSON.parse(readFileSync('test/fixtures/reference/plans.json', 'utf8'));

  function flagsFor({ id, inputs: given }: Reference): PlanFlags {
    const judge = { sensitivity: given.sens ?? given.sens_A, specificity: given.spec ?? given.spec_A };
    const common = {
      effect: given.delta,
      power: given.power,
      unlabelled: given.N ?? given.N_A,
      labelCount: given.n ?? given.n_A,
    };
    // pppower counts a 2x2 table's rows over both groups.
    const table = {
      ...judge,
      rate: [given.p_exp, given.p_ctrl],
      unlabelled: given.N / 2,
      labelCount: given.n && given.n / 2,
    };
    const own: Record<string, PlanFlags> = {
      mean: { sd: 1, correlation: given.cov_y_f, method: given.lambda_mode && 'ppi' },
      binary: { ...judge, rate: given.p },
      paired: { design: 'paired', sd: 1, correlation: given.rho_D },
      two_sample: { design: 'two-sample', sd: 1, correlation: given.cov_yf_A },
      two_sample_binary: { ...judge, design: 'two-sample', rate: [given.p_A, given.p_B], ratio: given.n_B / given.n_A },
      rr: { ...table, design: 'relative-risk' },
      or: { ...table, design: 'odds-ratio' },
      contrast: { design: 'contrast', sd: Math.sqrt(given.V_YY), correlation: given.V_Yf / given.V_YY },
    };
    return { ...common, ...own[id.split('.')[1]], textbook: true };
  }

  test('pppower', async () => {
    const entries = all.filter(({ id }) => id.startsWith('power.'));
    expect(entries).toHaveLength(22);
    for (const entry of entries) {
      const { id, inputs, estimate, tolerance } = entry;
      const name = !inputs.power ? 'power' : inputs.effect_measure ? 'total-labels' : 'labels';
      expect(Math.abs(figure(await plan(flagsFor(entry)), name) - estimate), id).toBeLessThanOrEqual(tolerance);
    }
  });

  test("ppi_py's cost plans", async () => {
    const entries = all.filter(({ id }) => id.includes('cost_plan'));
    expect(entries).toHaveLength(3);
    for (const { inputs, result } of entries) {
      const prices = { labelCost: inputs.cost_human, judgeCost: inputs.cost_judge };
      const aim = { money: inputs.budget, worth: inputs.effective_n, rows: inputs.n_max };
      const report = await plan({
        inputs: ['test/fixtures/reference/binary_good.csv'],
        ...prices,
        ...aim,
        textbook: true,
      });
      expect(report.plan?.cost).toMatchObject({
        labels: result.n,
        unlabelled: result.N,
        worth: result.effective_n,
        cost: expect.closeTo(result.cost, 10),
        correlation: expect.closeTo(result.ppi_corr, 10),
      });
    }
  });
});

describe('default plans', () => {
  test.each([PLANS[1], PLANS[3]])('$name: the report is as wide as planned', async (planCase) => {
    expect(Math.abs((await measurePlan(planCase, 200)).reached - 1)).toBeLessThan(0.05);
  });

  test('the report finds the effect as often as planned', async () => {
    // Three standard errors of 600 runs.
    expect(Math.abs((await measurePlan(PLANS[6], 600)).reached - 0.8)).toBeLessThan(0.05);
  });

  test('the two directions agree, in any units', async () => {
    const labels = figure(await plan({ sd: 1, correlation: 0.8, halfWidth: 0.2 }));
    expect(figure(await plan({ sd: 50, correlation: -0.8, halfWidth: 10 })) / labels).toBeCloseTo(1, 1);
    expect(figure(await plan({ sd: 1, correlation: 0.8, labelCount: labels }), 'half-width') / 0.2).toBeCloseTo(1, 1);
  });

  test('a plan from a file does not depend on the order of its rows', async () => {
    const [header, ...lines] = readFileSync(SAMPLE, 'utf8').trim().split('\n');
    const shuffled = scratchFile('a.csv', [header, ...new Random(2).shuffled(lines)]);
    const [first, second] = await Promise.all(
      [SAMPLE, shuffled].map((path) => plan({ inputs: [path], halfWidth: 0.07 })),
    );
    expect([second.rows, second.plan]).toEqual([first.rows, first.plan]);
    expect(first.figures[0].series.map(({ label }) => label)).toEqual([
      'with the judge',
      'without the judge',
      'target',
    ]);
    for (const format of FORMATS) expect(render(first, format)).not.toMatch(/NaN|undefined|Infinity/);
  });

  test('a target that the rows cannot reach is called so, with the rows that it takes', async () => {
    const report = await plan({ inputs: [SAMPLE], halfWidth: 0.02 });
    expect(report.verdict[0]).toContain('cannot be reached with the 400 rows');
    expect(report.rows[0]).toMatchObject({ reachable: false });
    expect(figure(report) / (0.25 * (1.96 / 0.02) ** 2)).toBeCloseTo(1, 1);
  });

  test('a pilot that all passed, with a judge that agreed, does not promise that nothing more is needed', async () => {
    const path = scratchFile('a.csv', ['item,human,judge', ...times(2000, (k) => `q${k},${k < 20 ? 1 : ''},1`)]);
    expect(figure(await plan({ inputs: [path], halfWidth: 0.02 }))).toBeGreaterThan(150);
  });

  test('with no labels at all, the assumption is stated', async () => {
    const report = await plan({ inputs: ['media/samples/quiz-answers.csv'], labels: 'none' });
    expect([noticeCodes(report), report.plan?.rSquared]).toEqual([
      ['no-pilot', 'out-of-reach'],
      expect.closeTo(0.25, 1),
    ]);
  });

  test('clusters of like items call for more of them', async () => {
    const lines = times(400, (k) => `q${k},c${k >> 2},${Number((k >> 2) % 3 > 0)}`);
    const inputs = [scratchFile('a.csv', ['item,cluster,score', ...lines])];
    const [clustered, plain] = await Promise.all(
      [{}, { cluster: 'none' }].map((flags) => plan({ inputs, halfWidth: 0.03, ...flags })),
    );
    expect(figure(clustered) / figure(plain)).toBeCloseTo(4, 0);
  });

  test('a partial benchmark is told how many more items to run, and which', async () => {
    const path = 'media/samples/partial-benchmark.csv';
    const report = await plan({ inputs: [path], halfWidth: 0.05, budget: 25 });
    expect(report.verdict.join(' ')).toContain(`run ${figure(report) - 100} more`);
    expect(figure(report)).toBeLessThan(figure(report, 'labels', 'classical'));
    const unscored = readFileSync(path, 'utf8').match(/task-\d+(?=,,)/g);
    expect(report.plan?.items?.filter(({ item }) => unscored?.includes(item))).toHaveLength(25);
    expect(render(report, 'csv').match(/task-\d+/g)).toEqual(report.plan?.items?.map(({ item }) => item));
  });

  test('money goes to the judge only when it is worth its price, and is never overspent', async () => {
    const costOf = async (judgeCost: number) =>
      (await plan({ rate: 0.7, correlation: 0.7, money: 300, judgeCost })).plan?.cost;
    const [cheap, dear] = [await costOf(0.01), await costOf(0.6)];
    expect(cheap?.cost).toBeLessThanOrEqual(300);
    expect(cheap?.halfWidth).toBeLessThan(0.85 * (dear?.halfWidth ?? 0));
    expect(dear).toMatchObject({ labels: 300, unlabelled: 0 });
  });

  test('votes are planned in rating points, and a finished arena is told which pairs to play', async () => {
    const inputs = [VOTES];
    const [wide, narrow] = await Promise.all([60, 30].map((halfWidth) => plan({ inputs, halfWidth })));
    expect(figure(narrow, 'labels', 'classical') / figure(wide, 'labels', 'classical')).toBeCloseTo(4, 1);
    const { plan: details } = await plan({ inputs, gold: 'judge', judge: 'none', budget: 50, dryRun: true });
    expect(details?.pairs?.reduce((total, { votes }) => total + votes, 0)).toBe(50);
  });
});

test("with votes, an effect is a gap between two ratings, and not one rating's distance from the middle", async () => {
  const inputs = [scratchFile('a.csv', ['model_a,model_b,winner', ...times(1000, (k) => `x,y,${k % 2 ? 'a' : 'b'}`)])];
  // The log-odds of n even votes have the variance 4 / n.
  expect(figure(await plan({ inputs, effect: 0.4 })) / (4 * (2.8016 / 0.4) ** 2)).toBeCloseTo(1, 1);
  const { plan: details } = await plan({ inputs: [VOTES], effect: 50, baseline: 'dune-7b' });
  expect(details?.models?.filter(({ name }) => name.endsWith(' against dune-7b'))).toHaveLength(5);
});

test('where only the judge taken in full falls short, the report says why, and does not blame the target', async () => {
  const flags = { sd: 1, correlation: 0.7, rows: 200, effect: 0.6, design: 'two-sample', textbook: true };
  const [usual, asked] = [await plan({ ...flags, effect: 0.3 }), await plan({ ...flags, effect: 0.3, method: 'ppi' })];
  expect(render(usual)).toMatch(/taken in full +needs more rows\n[^]*Note: .*unlabelled rows alone/);
  expect(asked.verdict[0]).toContain('cannot be reached with the judge taken in full');
  expect(asked.verdict[1]).toBe('It can be reached with the judge.');
  expect(noticeCodes(await plan(flags))).not.toContain('out-of-reach');
});

test('options that had no part in a plan are pointed out, and so are rows that were left out', async () => {
  const { notices } = await plan({ sd: 1, halfWidth: 0.1, power: 0.9, ratio: 2, allocation: 'auto', textbook: true });
  const unused = notices.filter(({ code }) => code === 'unused-options');
  expect(unused.map(({ message }) => message.split(' ')[0])).toEqual(['--power', '--ratio']);
  const lines = times(40, (k) => `x,${k > 0 ? 'y' : 'x'},${k % 2 ? 'a' : 'b'}`);
  const inputs = [scratchFile('a.csv', ['model_a,model_b,winner', ...lines])];
  expect(noticeCodes(await plan({ inputs }))).toContain('same-model');
});

test('a plan that is refused draws nothing', async () => {
  const path = scratchFile('refused.csv', ['item,judge', ...times(40, (k) => `q${k},${k % 2}`)]);
  await expect(plan({ inputs: [path], budget: 5, halfWidth: 3 })).rejects.toThrow('Rates are fractions');
  expect(existsSync(path.replace('.csv', '.labels.csv'))).toBe(false);
});

test("a regression's contrast has the blocks that the paper derives", async () => {
  const random = new Random(3);
  const lines = times(20_000, () => {
    const [x1, x2, error, other] = times(4, () => random.normal());
    return [x1, x2, 0.3 * x1 + error, 0.3 * x1 + 0.7 * error + Math.sqrt(0.51) * other].join();
  });
  const inputs = [scratchFile('a.csv', ['x1,x2,human,judge', ...lines])];
  const flags = { inputs, design: 'contrast', covariates: 'x1,x2', contrast: [1, -1], effect: 0.3, unlabelled: 500 };
  // With variances of 2 and a covariance of 1.4, the formula gives 104.
  expect(Math.abs(figure(await plan(flags)) - 104)).toBeLessThanOrEqual(5);
});

test.each([
  [{ halfWidth: 0.1 }, 'needs a file of results'],
  [{ sd: 1 }, 'Say what to plan for'],
  [{ rate: 0.8, halfWidth: 3 }, 'For 3 points, give 0.03'],
  [{ rate: 80, halfWidth: 0.1 }, '--rate must be one number above 0 and below 1'],
  [{ sd: 1, halfWidth: 0.1, effect: 0.1 }, 'not both'],
  [{ rate: [0.4, 0.2] }, 'Add --design two-sample'],
  [{ sd: 1, effect: 0 }, 'other than 0'],
  [{ sd: 1, power: 0.9 }, '--power needs the gap'],
  [{ sd: 1, correlation: 0.5, mse: 0.2, effect: 1 }, 'in one way'],
  [{ sd: 1, sensitivity: 0.9, specificity: 0.9, effect: 1 }, 'need the pass rate'],
  [{ sd: 1, money: 100 }, '--judge-cost'],
  [{ sd: 1, rows: 50, labelCount: 60 }, 'at most the number of rows, 50'],
  [{ sd: 1, budget: 10 }, 'draws rows from a file'],
  [{ inputs: [VOTES], design: 'odds-ratio' }, 'is for scores'],
  [{ inputs: [SAMPLE], sd: 1 }, 'for a plan with no file'],
  [{ inputs: [SAMPLE], baseline: 'atlas-larg' }, 'Did you mean "atlas-large"?'],
])('%j is refused', (flags, message) => expect(plan(flags)).rejects.toThrow(message));
