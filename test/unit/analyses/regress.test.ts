import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { analyze, render, type Loss, type Report } from '../../../src';
import { logit, sigmoid, softmax } from '../../../src/numeric/distributions';
import { dot, mean, sum } from '../../../src/numeric/moments';
import { Random } from '../../../src/numeric/random';
import { FORMATS } from '../../../src/report/render';
import references from '../../fixtures/reference/regressions.json';
import { primaryRows, times } from '../../support/datasets';
import { scratchFile, scratchFolder } from '../../support/files';
import { regressOn, withLabels, type Line } from '../../support/regression';
import { noticeCodes, scoreFiles } from '../../support/reports';
import { readRecords } from '../../support/shared';
import { measureCoefficients, SOURCES } from '../../validation/regression';

const REFERENCE = 'test/fixtures/reference';
const SAMPLE = 'media/samples/support-bot.csv';
const estimates = (report: Report) => primaryRows(report).map(({ estimate }) => estimate);
const near = (values: number[], digits: number) => values.map((value) => expect.closeTo(value, digits));
const drawn = (source: number, rows: number, labels: number, seed = 1) => {
  const random = new Random(seed);
  return withLabels(
    times(rows, (item) => ({ item, ...SOURCES[source].draw(random) })),
    labels,
  );
};
const asFile = (lines: Line[]) =>
  scratchFile(
    'a.csv',
    [
      Object.keys(lines[0]),
      ...lines.map((line) => Object.values(line).map((cell) => (Number.isNaN(cell) ? '' : cell))),
    ].map(String),
  );

function expectCovered(report: Report, truth: number[]): void {
  primaryRows(report).forEach(({ estimate, standardError, name }, j) =>
    expect(Math.abs(estimate - truth[j]), name).toBeLessThan(3.5 * (standardError ?? 0)),
  );
}

test.each(references)(
  '--textbook matches $id ($peer)',
  async ({ id, file, estimate, lower, upper, lambda, tolerance }) => {
    const [data, form] = id.split('.');
    const method = form === 'classical' ? form : /^ppi(_|$)/.test(form) ? 'ppi' : 'ppi++';
    const flags = {
      family: data === 'ols' ? 'linear' : data,
      method,
      lambda: form === 'lambda_half' ? 0.5 : undefined,
    };
    const report = await analyze({ analysis: 'regress', inputs: [`${REFERENCE}/${file}`], textbook: true, ...flags });
    const rows = primaryRows(report);
    expect(rows.map(({ name }) => name)).toEqual(['intercept', 'x1', 'x2']);
    const gaps = rows.flatMap((row, j) => [
      row.estimate - estimate[j],
      (row.lower ?? NaN) - lower[j],
      (row.upper ?? NaN) - upper[j],
    ]);
    // The peer's logistic solver stops at a score of 3e-7, which is 2e-6 from the root. The next test pins the root.
    expect(Math.max(...gaps.map(Math.abs))).toBeLessThan(id === 'logistic.classical' ? 2e-6 : tolerance);
    if (method === 'ppi++') expect(report.regression?.details[method].lambda).toBeCloseTo(lambda ?? NaN, 5);
  },
);

test('the plain logistic fit solves its equations', async () => {
  const inputs = [`${REFERENCE}/logistic.csv`];
  const theta = estimates(await analyze({ analysis: 'regress', inputs, method: 'classical' }));
  const labelled = readRecords(inputs[0]).filter(({ human }) => human !== '');
  const scores = labelled.map(({ human, x1, x2 }) => {
    const x = [1, Number(x1), Number(x2)];
    return x.map((value) => value * (sigmoid(dot(theta, x)) - Number(human)));
  });
  expect(theta.map((_, j) => mean(scores.map((score) => score[j])))).toEqual(near([0, 0, 0], 13));
});

describe('the variants of PPI++', () => {
  const flags = { analysis: 'regress', textbook: true } as const;

  test('a stratified mean is the one that score gives', async () => {
    const inputs = [`${REFERENCE}/stratified.csv`];
    const [fitted] = (await analyze({ ...flags, inputs, family: 'mean', oneStep: true })).rows;
    const [scored] = (await scoreFiles(inputs, { textbook: true })).rows;
    expect(fitted.method).toBe('stratified');
    expect([fitted.estimate, fitted.lower]).toEqual(near([scored.estimate, scored.lower ?? NaN], 3));
  });

  test("an odds ratio comes from two groups' rates, each with its own weight on the judge", async () => {
    const lines = drawn(1, 2000, 300);
    const rateIn = async (group: number) =>
      (await scoreFiles(asFile(lines.filter(({ x2 }) => x2 === group)), { textbook: true })).rows[0].estimate;
    const report = await regressOn(lines, { family: 'odds-ratio', covariates: ['x2'], textbook: true });
    expect(estimates(report)[1]).toBeCloseTo(logit(await rateIn(1)) - logit(await rateIn(0)), 8);
    expect(primaryRows(report)[1].ratio?.estimate).toBeCloseTo(Math.exp(estimates(report)[1]));
  });

  test('the assumptions say what stood in for the judge, and what the strata were', async () => {
    const lines = drawn(0, 400, 100).map((line, row) => ({ ...line, judge_b: Math.sin(row) }));
    const assumed = async (more: object) =>
      (await regressOn(lines, { judge: ['judge', 'judge_b'], covariates: ['x1'], ...more })).assumptions.join();
    const [usual, published] = [await assumed({}), await assumed({ method: ['stratified'], textbook: true })];
    expect(usual).toMatch(/least-squares line on the judges/);
    expect(usual).not.toMatch(/first judge|bins/);
    expect(published).toMatch(/Only the first judge is used.*bins of the judge's score/);
    expect(published).not.toMatch(/least-squares line/);
  });

  test('psps says when a formula took the place of the resamples asked for', async () => {
    const codes = async (more: object) =>
      noticeCodes(await regressOn(drawn(0, 400, 100), { method: ['psps'], resamples: 60, ...more }));
    expect(await codes({})).toContain('not-resampled');
    expect(await codes({ resampling: 'bootstrap' })).not.toContain('not-resampled');
  });

  test('one step lets a reversed judge help, and tuning for one coefficient favours it', async () => {
    const reversed = drawn(2, 3000, 200).map((line) => ({ ...line, judge: -line.judge }));
    const errorOf = async (lines: Line[], more: object) =>
      primaryRows(await regressOn(lines, { textbook: true, ...more }))[0].standardError ?? NaN;
    expect(await errorOf(reversed, { oneStep: true })).toBeLessThan(0.95 * (await errorOf(reversed, {})));
    expect(await errorOf(drawn(0, 3000, 200), { tuneFor: 'intercept' })).toBeLessThan(
      await errorOf(drawn(0, 3000, 200), { tuneFor: 'x1' }),
    );
  });

  test("a user's own loss and estimator give what the built-in ones do", async () => {
    const inputs = [`${REFERENCE}/ols.csv`];
    const loss: Loss = {
      gradient: (theta, x, y) => x.map((value) => value * (dot(theta, x) - y)),
      hessian: (_, x) => Array.from(x, (a) => x.map((b) => a * b)),
    };
    const [own, builtIn] = await Promise.all(
      [{ loss }, {}].map((more) => analyze({ ...flags, inputs, lambda: 0.7, ...more })),
    );
    expect(estimates(own)).toEqual(near(estimates(builtIn), 10));
    for (const method of ['ptd', 'psps']) {
      const report = await analyze({
        ...flags,
        inputs,
        method,
        resamples: 300,
        estimator: ({ response, weights }) => ({ level: mean(response, weights) }),
      });
      expect(primaryRows(report).map(({ name }) => name)).toEqual(['level']);
      expect(estimates(report)).toEqual(near(estimates(await analyze({ ...flags, inputs, family: 'mean' })), 1));
    }
  });

  test('several means come with one region', async () => {
    const random = new Random(6);
    const lines = times(1500, (row) => {
      const [x, noise] = times(2, () => random.normal());
      return { human: row < 200 ? 1 + x + noise : NaN, safety: row < 200 ? 3 - noise : NaN, judge: x };
    });
    const report = await regressOn(lines, { responses: ['safety'] });
    expectCovered(report, [1, 3]);
    const [[first, shared], [, second]] = report.regression?.region?.covariance ?? [];
    expect(shared / Math.sqrt(first * second)).toBeLessThan(-0.8);
  });

  test('classes in words are set against the first', async () => {
    const random = new Random(2);
    const pick = (chances: Float64Array, at = random.uniform()) =>
      chances.findIndex((_, k) => sum(chances.subarray(0, k + 1)) >= at);
    const lines = times(3000, (row) => {
      const x = random.normal();
      const [truth, names] = [pick(softmax([0, 0.5 + x, -x])), ['bad', 'fine', 'great']];
      return { human: row < 300 ? names[truth] : NaN, judge: names[random.flip(0.85) ? truth : random.below(3)], x };
    });
    const report = await regressOn(lines);
    expect(report.metrics.map(({ name }) => name)).toEqual(['fine against bad', 'great against bad']);
    expectCovered(report, [0.5, 1, 0, -1]);
    expect(primaryRows(report)[1].effectiveLabels).toBeGreaterThan(450);
  });

  test('a choice is explained by its options, with a judge that may abstain', async () => {
    const random = new Random(3);
    const lines = times(2000, (row) => {
      const [price_a, price_b] = times(2, () => random.normal());
      const human = random.flip(sigmoid(-0.8 * (price_a - price_b))) ? 'a' : 'b';
      return { human: row < 300 ? human : NaN, judge: random.flip(0.2) ? 'unsure' : human, price_a, price_b };
    });
    const report = await regressOn(lines, { family: 'choice', covariates: ['price'] });
    expect(primaryRows(report).map(({ name, method }) => [name, method])).toEqual([['price', 'gai']]);
    expectCovered(report, [-0.8]);
  });
});

describe('by default', () => {
  test.each([SOURCES[0], SOURCES[5]])('$name: 60 labels cover', async (source) => {
    const { coverage, width } = await measureCoefficients(source, {}, 120, 40_000);
    expect(coverage).toBeGreaterThan(0.93);
    expect(width).toBeLessThan(0.9);
  });

  test("the rows' order and the columns' units do not matter", async () => {
    const lines = drawn(0, 500, 80);
    const report = await regressOn(lines);
    expect((await regressOn(new Random(1).shuffled(lines))).rows).toEqual(report.rows);
    const rescaled = await regressOn(
      lines.map((line) => ({ ...line, x1: 1000 * Number(line.x1), judge: 7 - 30 * Number(line.judge) })),
    );
    const bounds = (own: Report, factor: number) =>
      primaryRows(own).map(({ upper }, j) => (upper ?? NaN) * (j === 1 ? factor : 1));
    expect(bounds(rescaled, 1000)).toEqual(near(bounds(report, 1), 7));
  });

  test('names are encoded, the reference is named, and each clear effect gets a sentence', async () => {
    const report = await analyze({ analysis: 'regress', inputs: [SAMPLE] });
    expect(report.columns).toMatchObject({
      covariates: ['model', 'topic'],
      guessed: expect.arrayContaining(['covariates']),
    });
    expect(report.notices.find(({ code }) => code === 'reference-levels')?.message).toContain('model=atlas-large');
    expect(report.verdict).toContainEqual(
      expect.stringMatching(/^Where model is dune-7b and not atlas-large, the odds of a pass are 0\.\d+ times/),
    );
    expect(report.methods.map(({ id }) => id)).toEqual(['ppi++', 'classical', 'judge-only']);
    expect(report.assumptions[0]).toMatch(/^The method ppi\+\+ was chosen because/);
    for (const format of FORMATS) expect(render(report, format)).not.toMatch(/NaN|undefined|Infinity/);
  });

  test.each(['epi', 'ptd'])("%s's lopsided intervals agree with their p-values", async (method) => {
    const settings = { method: [method], resamples: 200, confidence: 0.9 };
    for (let seed = 1; seed <= 8; seed++)
      for (const { lower, upper, pValue } of primaryRows(await regressOn(drawn(2, 200, 40, seed), settings)))
        expect((pValue ?? NaN) < 0.1).toBe((lower ?? NaN) * (upper ?? NaN) > 0);
  });

  test('an option that no method read is named', async () => {
    const noteFor = async (method: string) =>
      (await regressOn(drawn(0, 300, 80), { method: [method], lambda: 0.5, learner: 'auto' })).notices.filter(
        ({ code }) => code === 'unused-options',
      );
    expect(await noteFor('psps')).toMatchObject([
      { message: expect.stringMatching(/^--lambda was not used.*ppi\+\+/) },
    ]);
    expect(await noteFor('auto')).toEqual([]);
  });

  test("a ratio has the digits to tell its interval's ends apart", async () => {
    const lines = times(9000, (row) => ({ human: row % 2 ? 143 + (row % 3) : 100 + (row % 5), x: row % 2 }));
    const [, sentence] = (await regressOn(lines, { family: 'poisson', covariates: ['x'] })).verdict;
    expect(new Set(sentence.match(/1\.4\d*/g)).size).toBe(3);
  });

  test('rows of one cluster count as one', async () => {
    const lines = drawn(0, 300, 60).map(({ item, ...line }) => ({ ...line, cluster: `c${item}` }));
    const [once, thrice] = await Promise.all([lines, [...lines, ...lines, ...lines]].map((own) => regressOn(own)));
    primaryRows(thrice).forEach(({ upper }, j) => expect(upper).toBeCloseTo(primaryRows(once)[j].upper ?? NaN, 6));
  });

  test.each([
    ['ptd', { inputs: [`${REFERENCE}/imputed_covariate.csv`], resamples: 200 }],
    ['ptd', { inputs: [`${REFERENCE}/ols.csv`], family: 'quantile', resamples: 50 }],
    ['stratified', { inputs: [`${REFERENCE}/stratified.csv`], family: 'mean' }],
    ['classical', { inputs: [`${REFERENCE}/ols.csv`], judge: 'none', covariates: 'x1' }],
    ['judge-only', { inputs: [`${REFERENCE}/ols.csv`], gold: 'none' }],
    ['d2s3', { inputs: [`${REFERENCE}/ols.csv`], covariates: 'x1', auxiliary: 'x2' }],
  ])('auto picks %s for %j', async (method, flags) => {
    expect((await analyze({ analysis: 'regress', ...flags })).methods[0].id).toBe(method);
  });

  test('a covariate that only some rows have is reweighted for, and the weights can be saved', async () => {
    const random = new Random(4);
    const lines = times(1000, (item) => {
      const [x1, x2] = [random.normal(), random.flip(0.5)];
      const score = 1 + x1 + 2 * x2 + random.normal();
      return { item, score, x1, x2: random.flip(sigmoid(-2 + 0.5 * x1 + 0.5 * score)) ? x2 : NaN };
    });
    const saveWeights = join(scratchFolder({}), 'weights.csv');
    const report = await regressOn(lines, { covariates: ['x1', 'x2'], saveWeights });
    expect(report.methods[0].id).toBe('gec');
    expectCovered(report, [1, 1, 2]);
    const weights = readFileSync(saveWeights, 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => Number(line.split(',')[3]));
    expect([weights.length, sum(weights)]).toEqual([report.counts.labels, expect.closeTo(1, 6)]);
  });
});

describe('what a few labels fail to show', () => {
  const widthOf = ({ lower, upper }: Report['rows'][number]) => (upper ?? NaN) - (lower ?? NaN);

  test('a rare group is no surer for there being many other labels', async () => {
    const random = new Random(1);
    const rare = [0.9, 1, 1.1].map((human) => ({ human, group: 1 }));
    const lines = [...rare, ...times(1500, () => ({ human: random.normal(), group: 0 }))];
    expect(widthOf(primaryRows(await regressOn(lines, { covariates: ['group'] }))[1])).toBeGreaterThan(1.9);
  });

  test.each(['ppi++', 'epi', 'classical'])('%s: 48 passes out of 48 leave room for a rate of 95%%', async (method) => {
    const lines = times(800, (row) => {
      const group = Number(row % 5 < 2);
      const human = Number(group === 0 || row % 3 > 0);
      return { human: row < 80 ? human : NaN, judge: row % 37 === 0 ? 1 - human : human, group };
    });
    const settings = { family: 'linear', covariates: ['group'], method: [method] };
    expect(primaryRows(await regressOn(lines, settings))[0].lower).toBeLessThan(0.95);
  });

  test('a useless judge gains nothing from extreme rows that the labels missed', async () => {
    const random = new Random(2);
    const lines = times(1000, (row) => {
      const x = row < 100 ? random.uniform() : Math.exp(random.normal());
      return { human: row < 100 ? x + random.normal() : NaN, judge: random.normal(), x };
    });
    const [corrected, alone] = (await regressOn(lines)).rows.filter(({ name }) => name === 'x');
    expect(widthOf(corrected) / widthOf(alone)).toBeGreaterThan(0.95);
  });

  test('a long tail is warned of, though the labels missed it, and its logarithm and a rare group are not', async () => {
    const random = new Random(3);
    const lines = times(1000, (row) => {
      const log = row < 100 ? random.uniform() : random.normal();
      return { human: log + random.normal(), judge: log, log, words: Math.exp(log), rare: 5 * Number(row % 25 === 0) };
    });
    const warningFor = async (covariates: string[]) =>
      (await regressOn(withLabels(lines, 100), { covariates })).notices.find(({ code }) => code === 'long-tail');
    expect((await warningFor(['words', 'rare']))?.message).toContain('far out in "words", and');
    expect(await warningFor(['log', 'rare'])).toBeUndefined();
  });

  test.each(['d2s3', 'ipw'])(
    '%s as published is refused where a lone label would outweigh the table',
    async (method) => {
      const judge = (row: number) => Number(row > 0 && row < 260);
      const lines = times(300, (row) => ({ human: row < 30 ? Number(row % 5 < 4) : NaN, judge: judge(row) }));
      const fit = (more: object) => regressOn(lines, { family: 'mean', method: [method], ...more });
      await expect(fit({ textbook: true })).rejects.toThrow(/separation.*Leave out --textbook/);
      for (const remedy of [{}, { textbook: true, chanceModel: 'constant' }])
        expect(widthOf(primaryRows(await fit(remedy))[0])).toBeLessThan(3);
    },
  );

  test('a median that ties pin down gets no interval, and a warning', async () => {
    const lines = times(200, (row) => ({ human: row % 10 === 0 ? 0.1 : 0.3, x: Math.sin(row) }));
    const report = await regressOn(lines, { family: 'quantile', covariates: ['x'] });
    expect(primaryRows(report)[1]).toMatchObject({ estimate: 0, lower: null, upper: null });
    expect(noticeCodes(report)).toContain('tied-quantile');
  });

  test.each(['classical', 'psps'])('by %s, a median of ratings reaches the level below', async (method) => {
    // Nearly half of the ratings are 3s, so 3 may well be the median, though most resamples give 4.
    const lines = times(200, (row) => ({ human: row < 100 ? 3 + Number(row >= 42) : NaN, judge: Math.sin(row) }));
    const [careful, published] = await Promise.all(
      [false, true].map(async (textbook) => {
        const settings = { family: 'quantile', covariates: ['none'], method: [method], textbook };
        return primaryRows(await regressOn(lines, settings))[0];
      }),
    );
    expect(careful.estimate).toBeCloseTo(4, 1);
    expect(careful.lower).toBeLessThanOrEqual(3);
    expect(published.lower).toBeGreaterThan(3.1);
  });
});

describe('a column of embeddings', () => {
  const random = new Random(4);
  const rows = times(300, (row) => {
    const [x, a, b] = times(3, () => random.normal());
    return { human: row < 100 ? x + 2 * a + 0.3 * random.normal() : null, x, a, b };
  });
  const fit = (lines: object[], auxiliary: string[]) => {
    const file = scratchFile(
      'a.jsonl',
      lines.map((line) => JSON.stringify(line)),
    );
    return analyze({ analysis: 'regress', inputs: [file], covariates: ['x'], method: ['gai'], auxiliary });
  };

  test('is read as its numbers, in JSON or as NumPy prints it, however long', async () => {
    const apart = primaryRows(await fit(rows, ['a', 'b']));
    const printed = (a: number, b: number) => `[ ${a}${' '.repeat(300)}${b}]`;
    for (const pack of [(a: number, b: number) => [a, b], printed]) {
      const packed = rows.map(({ a, b, ...rest }) => ({ ...rest, vector: pack(a, b) }));
      expect(primaryRows(await fit(packed, ['vector']))).toEqual(apart);
    }
  });

  test('is refused when its lists are cut short', async () => {
    for (const odd of [[1], '[1 ... 2]']) {
      const packed = rows.map(({ a, b, ...rest }, row) => ({ ...rest, vector: row === 7 ? odd : [a, b] }));
      await expect(fit(packed, ['vector'])).rejects.toThrow(/as many in every row/);
    }
  });
});

describe('bad data is named, with a remedy', () => {
  const lines = drawn(1, 400, 80);
  const separated = lines.map((line) => ({
    ...line,
    ...(line.x2 === 1 && { judge: 1, human: Number.isNaN(line.human) ? NaN : 1 }),
  }));

  test.each([
    [separated, { family: 'logistic' }, /separation.*--family linear.*"x2"/],
    [lines.map((line) => ({ ...line, x4: 2 * Number(line.x1) - Number(line.x2) })), {}, /"x4" follows from.*collinear/],
    [
      lines.map((line, row) => ({ ...line, topic: row < 300 ? 'maths' : 'law' })),
      {},
      /No labelled row tells "law" from "maths"/,
    ],
    [lines.map((line) => ({ ...line, human: Number.isNaN(line.human) ? NaN : 1 })), {}, /Every label is the same/],
    [drawn(0, 100, 5), { covariates: ['x1', 'x2', 'x3'] }, /5 labels cannot pin down 4|collinear/],
    [drawn(0, 100, 50), { family: 'logistic' }, /line \d+.*labels from 0 to 1/],
    [lines, { covariates: ['judge'] }, /two roles/],
    [lines, { categorical: ['x9'] }, /no column "x9"/],
    [lines, { family: 'multinomial', map: '0=0,1=1' }, /Leave out --map/],
    [lines.map((line) => ({ ...line, topic: line.x2 ? 'law' : 'maths' })), { responses: ['topic'] }, /holds names/],
    [lines, { family: 'wilcoxon' }, /two groups/],
    [lines, { family: 'quantile', method: ['ppi++'] }, /Use ptd or psps/],
    [
      lines,
      { loss: { gradient: () => [1, 1, 1, 1], hessian: () => times(4, (i) => times(4, (j) => Number(i === j))) } },
      /did not converge/,
    ],
  ])('%#', (own, settings, message) => expect(regressOn(own, settings)).rejects.toThrow(message));

  test('when nobody asked for odds, separation falls back to a straight line, and says so', async () => {
    const report = await regressOn(separated);
    expect([report.regression?.family, noticeCodes(report)[0]]).toEqual(['linear', 'separation']);
  });
});

describe('labels that were not a random sample', () => {
  /** Long answers fail more, the judge misses that, and reviewers favour them. The true pass rate is a half. */
  function reviewed(
    chanceOf: (words: number, judge: number) => number,
    more: (chance: number) => Line = () => ({}),
  ): Line[] {
    const random = new Random(5);
    return times(3000, (item) => {
      const words = random.normal();
      const human = random.flip(sigmoid(-2 * words));
      const judge = random.flip(human ? 0.9 : 0.5);
      const chance = chanceOf(words, judge);
      return { item, human: random.flip(chance) ? human : NaN, judge, words, x: random.normal(), ...more(chance) };
    });
  }
  const byLength = (words: number) => sigmoid(-2 + words);
  const warningOf = ({ notices }: Report) => notices.find(({ code }) => code === 'labels-not-random');

  test.each([
    [() => ({}), { method: 'd2s3', covariates: ['words'] }],
    [(chance: number) => ({ review_chance: chance }), { propensity: 'review_chance' }],
  ])("the warning's remedy corrects the score: %#", async (more, options) => {
    const path = asFile(reviewed(byLength, more));
    const plain = await scoreFiles(path);
    expect(plain.rows[0].upper).toBeLessThan(0.45);
    expect(warningOf(plain)?.remedy?.options).toEqual(options);
    const corrected = await scoreFiles(path, options);
    expectCovered(corrected, [0.5]);
    expect(warningOf(corrected)).toBeUndefined();
  });

  test('regress offers it too', async () => {
    const lines = reviewed(byLength);
    const settings = { covariates: ['x'], family: 'linear' };
    expect(warningOf(await regressOn(lines, settings))?.remedy?.options).toEqual({
      method: 'd2s3',
      auxiliary: ['words'],
    });
    expectCovered(await regressOn(lines, { ...settings, auxiliary: ['words'] }), [0.5, 0]);
  });

  test('rows that could never be labelled get no remedy, and the correction is refused', async () => {
    const path = asFile(reviewed((_, judge) => (judge ? 0 : 0.3)));
    expect(warningOf(await scoreFiles(path))).toMatchObject({ message: expect.stringContaining('never labelled') });
    expect(warningOf(await scoreFiles(path))?.remedy).toBeUndefined();
    await expect(scoreFiles(path, { method: 'd2s3' })).rejects.toThrow(/overlap/i);
  });

  test('chances that do not account for the labels are doubted, and so are learnt ones that miss a column', async () => {
    const settings = { covariates: ['x'], family: 'linear' };
    const given = (more: (chance: number) => Line) =>
      regressOn(reviewed(byLength, more), { ...settings, propensity: 'p' }).then(warningOf);
    expect(await given((p) => ({ p }))).toBeUndefined();
    expect((await given(() => ({ p: 0.1 })))?.message).toMatch(/chances of a label allowed for.*"words".*Check/);
    const learnt = await regressOn(reviewed(byLength), { ...settings, method: ['d2s3'] });
    expect(warningOf(learnt)?.remedy?.options).toEqual({ method: 'd2s3', auxiliary: ['words'] });
  });

  test('a covariate that people gave mostly for low scores is noticed', async () => {
    const random = new Random(7);
    const lines = times(2000, () => {
      const x = random.normal();
      const score = x + random.normal();
      return { score, x: random.flip(sigmoid(-2 - score)) ? x : NaN, x_judge: x + 2 * random.normal() };
    });
    const settings = { covariates: ['x'], gold: 'score', judge: ['none'] };
    expect(warningOf(await regressOn(lines, settings))?.remedy?.options).toEqual({ method: 'd2s3' });
    expectCovered(await regressOn(lines, { ...settings, method: ['d2s3'] }), [0, 1]);
  });

  test('random labels get no warning', async () => {
    expect(warningOf(await scoreFiles(asFile(reviewed(() => 0.1))))).toBeUndefined();
  });
});

test.each(['epi', 'ptd', 'psps', 'gai', 'd2s3', 'gec'])(
  '%s works in score and compare, and agrees with the default',
  async (method) => {
    for (const analysis of ['score', 'compare'] as const) {
      const [own, usual] = await Promise.all(
        [method, 'auto'].map((name) => analyze({ analysis, inputs: [SAMPLE], method: name, resamples: 200 })),
      );
      for (const row of primaryRows(usual)) {
        const other = primaryRows(own).find(({ name, baseline }) => name === row.name && baseline === row.baseline);
        if (!other) continue;
        expect(other.method).toBe(method);
        expect(Math.abs(other.estimate - row.estimate)).toBeLessThan(1.5 * (row.standardError ?? 0));
        expect((other.standardError ?? 0) / (row.standardError ?? 0)).toBeGreaterThan(0.75);
      }
    }
  },
);

test.each(['epi', 'ptd', 'psps', 'd2s3'])('%s gives a quantile of its own in score', async (method) => {
  const path = asFile(drawn(2, 400, 80).map(({ human, judge }) => ({ human, judge })));
  const [[own], [published]] = await Promise.all(
    [false, true].map(async (textbook) => {
      const settings = { method, textbook, quantile: 0.5, resamples: 200, learner: 'judge', chanceModel: 'constant' };
      return primaryRows(await scoreFiles(path, settings));
    }),
  );
  expect(own.estimate).toBeCloseTo(published.estimate, 10);
  expect(own.lower).toBeLessThanOrEqual(published.lower ?? NaN);
  expect(own.upper).toBeGreaterThanOrEqual(published.upper ?? NaN);
});

test('where every label is the same, the default stands in for epi', async () => {
  const report = await scoreFiles([`${REFERENCE}/binary_all_pass.csv`], { method: 'epi' });
  expect(primaryRows(report)).toEqual(primaryRows(await scoreFiles([`${REFERENCE}/binary_all_pass.csv`])));
  expect(noticeCodes(report)).toContain('constant-labels');
});

test("a large table's shortcuts give the fit that repeating a small table implies", async () => {
  const small = drawn(1, 600, 200);
  const large = times(40, () => small)
    .flat()
    .map((line, item) => ({ ...line, item }));
  const given = { family: 'logistic', covariates: ['x1', 'x2', 'x3'], lambda: 0.5 };
  expect(estimates(await regressOn(large, given))).toEqual(near(estimates(await regressOn(small, given)), 7));
});
