import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { analyze, render, type Report, type Request } from '../../../src';
import { Random } from '../../../src/numeric/random';
import { csvLine } from '../../../src/report/csv';
import { FORMATS } from '../../../src/report/render';
import { scratchBytes, scratchFolder } from '../../support/files';
import { noticeCodes, scoreFiles } from '../../support/reports';
import { readRecords } from '../../support/shared';

type Flags = Partial<Extract<Request, { analysis: 'train' }>>;
type Item = Record<string, string | number>;

const train = (path: string, flags: Flags = {}) => analyze({ analysis: 'train', inputs: [path], ...flags });
const csv = (items: Item[]) =>
  [Object.keys(items[0]), ...items.map((item) => Object.values(item).map(String))]
    .map((cells) => `${csvLine(cells)}\n`)
    .join('');
const file = (items: Item[]) => scratchBytes('results.csv', csv(items));
const weights = ({ rows }: Report, method = rows[0].method) =>
  Object.fromEntries(rows.filter((row) => row.method === method).map(({ name, estimate }) => [name, estimate]));

/** The truth is x plus a quality that shows in the answer's words. The judge gives maths two points too many. */
function results({ size = 400, every = 4, first = 0, shown = (score: number): string | number => score } = {}): Item[] {
  const random = new Random(1 + first);
  return Array.from({ length: size }, (_, i) => {
    const [x, quality, topic] = [random.normal(), random.normal(), random.flip(0.3) ? 'maths' : 'chat'];
    const words = Array.from({ length: 70 }, (_, k) =>
      k < 60 ? `w${random.below(40)}` : quality + random.normal() > 0 ? 'clear' : 'vague',
    );
    const judged = x + quality + 0.2 * random.normal() + (topic === 'maths' ? 2 : 0);
    return {
      item: `q${first + i}`,
      topic,
      x,
      answer: `"So",\n${words.join(' ')}`,
      human: i % every === 0 ? shown(x + quality) : '',
      judge: shown(judged),
    };
  });
}

const grade = (score: number) => (score < -0.5 ? 'poor' : score < 1 ? 'fair' : 'good');
const passFail = (score: number) => Number(score > 0);
const FEATURES = { covariates: ['x', 'topic'] };

describe('training', () => {
  test('the headline says by how much the scorer beats the average, or that it does not', async () => {
    const path = file(results({ size: 200, every: 2 }).map((item, row) => ({ ...item, noise: Math.sin(row) })));
    const { verdict, training } = await train(path, { covariates: 'x' });
    const errors = training!.heldOut.map(({ error }) => error);
    expect(verdict[0]).toContain(`has ${Math.round(100 * (1 - errors[0] / errors.at(-1)!))}% less error than always`);
    expect((await train(path, { covariates: 'noise' })).verdict[0]).toContain('not clearly better than always');
  });

  test('a row that has a weight counts as that many copies, unless its weight is a feature', async () => {
    const items = results({ size: 200 }).map((item) => ({ ...item, weight: Number(item.x) > 0 ? 3 : 1 }));
    const copies = file(items.flatMap(({ weight, ...item }) => Array<Item>(weight).fill(item)));
    const flags = { covariates: 'topic', method: 'ppi', stop: 'never' };
    const [weighted, copied] = [await train(file(items), flags), await train(copies, flags)];
    for (const [name, weight] of Object.entries(weights(copied)))
      expect(weights(weighted)[name]).toBeCloseTo(weight, 4);
    expect(weighted.training?.heldOut[0].error).toBeCloseTo(copied.training!.heldOut[0].error, 1);
    const means = await Promise.all([file(items), copies].map((path) => train(path, { method: 'ppi-svrg' })));
    expect(means[0].rows[1].estimate).toBeCloseTo(means[1].rows[1].estimate, 10);
    expect(Math.abs(means[0].rows[0].estimate - means[0].rows[1].estimate)).toBeLessThan(0.08);
    expect((await train(file(items), { covariates: 'weight' })).columns.weight).toBeUndefined();
  });

  test("does not inherit the judge's bias, and shows that copying the judge does", async () => {
    const report = await train(file(results()), { ...FEATURES, by: 'topic' });
    expect(Object.keys(weights(report))).toEqual(['intercept', 'x', 'topic=maths']);
    expect(report.rows[0]).toMatchObject({ method: 'pp-ssl', primary: true, labelled: 100 });
    expect(Math.abs(weights(report)['topic=maths'])).toBeLessThan(0.4);
    expect(weights(report, 'pseudo-label')['topic=maths']).toBeGreaterThan(0.7);
    const onMaths = report.training!.heldOut.filter(({ group }) => group === 'maths');
    expect(onMaths.map(({ method }) => method)).toEqual([
      'pp-ssl',
      'classical',
      'pseudo-label',
      'judge-only',
      'average',
    ]);
    expect(onMaths[3].bias).toBeCloseTo(2, 0);
    expect(report.figures.map(({ id }) => id)).toEqual(['learning-curve', 'judge-weight']);
    expect(report.assumptions).toContain('The weights of "topic" are against "chat".');
    for (const format of FORMATS) expect(render(report, format)).not.toMatch(/NaN|undefined|Infinity/);
  });

  test.each([
    ['logistic.classical', { method: 'classical' }],
    ['logistic.ppi', { method: 'ppi' }],
    ['logistic.lambda_half', { lambda: 0.5 }],
    ['ols.ppi_loss_minimiser', { method: 'ppi' }],
  ])("gives ppi_py's %s", async (id, flags) => {
    const cases: { id: string; file: string; estimate: number[] }[] = JSON.parse(
      readFileSync('test/fixtures/reference/regressions.json', 'utf8'),
    );
    const reference = cases.find((own) => own.id === id)!;
    const report = await train(`test/fixtures/reference/${reference.file}`, {
      ...flags,
      covariates: 'x1,x2',
      stop: 'never',
    });
    Object.values(weights(report)).forEach((weight, j) => expect(weight).toBeCloseTo(reference.estimate[j], 4));
  });

  test('is the same whatever the row order, and follows a change of units', async () => {
    const items = results();
    const flags = { ...FEATURES, text: 'answer', steps: 40 };
    const [plain, shuffled] = [
      await train(file(items), flags),
      await train(file(new Random(2).shuffled(items)), flags),
    ];
    expect({ ...shuffled, inputs: [] }).toEqual({ ...plain, inputs: [] });
    const rescaled = results({ shown: (score) => 1000 * score }).map((item) => ({
      ...item,
      x: 10 * Number(item.x) + 5,
    }));
    expect(weights(await train(file(rescaled), flags)).x).toBeCloseTo(100 * weights(plain).x, 4);
  });

  test('learns from words at the end of long texts', async () => {
    const report = await train(file(results()), { text: 'answer', steps: 100 });
    const [own, , , , flat] = report.training!.heldOut;
    expect(own.error).toBeLessThan(0.8 * flat.error);
    expect(report.tables!.at(-1)!.columns.map(({ cells }) => cells[0])).toEqual(['clear', 'vague']);
  });

  test("guesses classes, whose names do not matter, from the judge's verdicts or chances", async () => {
    const items = results({ shown: grade });
    const report = await train(file(items), FEATURES);
    expect(report.training).toMatchObject({ family: 'softmax', classes: ['fair', 'good', 'poor'] });
    const slope = ({ rows }: Report, metric: string) =>
      rows.find((row) => row.metric === metric && row.name === 'x')!.estimate;
    const renamed = await train(file(results({ shown: (score) => grade(score).replace('good', 'best') })), FEATURES);
    expect(slope(renamed, 'human=best')).toBeCloseTo(slope(report, 'human=good'), 8);
    const chances = items.map(({ judge, ...item }) => ({
      ...item,
      ...Object.fromEntries(['poor', 'good', 'fair'].map((name) => [`judge_${name}`, Number(judge === name)])),
    }));
    expect(slope(await train(file(chances), FEATURES), 'human=good')).toBeCloseTo(slope(report, 'human=good'), 8);
  });

  test('never trains on the labels that are set aside', async () => {
    const items = results().map((item, i): Item => ({ ...item, split: i < 120 ? 'test' : 'train' }));
    const flags = { ...FEATURES, validation: 'split', method: 'ppi', stop: 'never' };
    const report = await train(file(items), flags);
    expect([report.rows[0].labelled, report.training!.heldOut[0].labelled]).toEqual([70, 30]);
    const spoilt = items.map((item, i) => (i < 120 && item.human !== '' ? { ...item, human: 9 } : item));
    expect(weights(await train(file(spoilt), flags)).x).toBeCloseTo(weights(report).x, 4);
  });

  test('with no features, ppi-svrg estimates the mean', async () => {
    const { rows } = await train(file(results({ shown: passFail })), { method: 'ppi-svrg' });
    const [own, direct] = rows;
    expect(rows.map(({ method }) => method)).toEqual(['ppi-svrg', 'ppi', 'classical']);
    expect(Math.abs(own.estimate - direct.estimate)).toBeLessThan(direct.standardError! / 2);
    expect(own.upper! - own.lower!).toBeGreaterThanOrEqual(direct.upper! - direct.lower! - 1e-12);
  });

  test.each<[string, Item[], Flags]>([
    ['few-labels', results({ every: 80 }), {}],
    ['no-held-out', results({ every: 50 }), {}],
    ['labels-only', results({ every: 1 }), {}],
    ['judge-saw-labels', results().map((item) => ({ ...item, judge: item.human || item.judge })), {}],
    ['missing-covariate', results().map((item, i) => ({ ...item, x: i === 1 ? '' : item.x })), {}],
    ['unlabelled-category', results().map((item, i) => ({ ...item, topic: i === 1 ? 'law' : item.topic })), {}],
    ['optimiser-noise', results(), { method: 'ppi-svrg', schedule: 'fixed', stepSize: 0.02 }],
    [
      'overconfident',
      results().map((item) => ({ ...item, human: item.human && passFail(Number(item.x)) })),
      { method: 'classical', stop: 'never' },
    ],
    ['subsampled', results({ size: 1700, every: 100 }), { text: 'answer', dimensions: 30, steps: 2 }],
  ])('notices %s', async (code, items, flags) => {
    expect(noticeCodes(await train(file(items), { ...FEATURES, ...flags }))).toContain(code);
  });

  test('takes the spare columns as features when none is named', async () => {
    const { columns } = await train(file(results()), { ...FEATURES, covariates: undefined });
    expect(columns).toMatchObject({ covariates: ['topic', 'x'], guessed: expect.arrayContaining(['covariates']) });
  });

  const selective = results({ every: 1 }).map((item) => ({ ...item, human: Number(item.judge) > 1 ? item.human : '' }));
  test.each<[RegExp, Item[], Flags]>([
    [/--covariates\) could be "topic", "x".*--text\) could be "answer"/, results(), { covariates: 'none' }],
    [
      /line 4: there is no judge score/,
      results().map((item, i) => ({ ...item, judge: i === 1 ? '' : item.judge })),
      {},
    ],
    [/not an even random sample: they differ from the rest in "judge"/, selective, {}],
    [/higher chance of being picked/, results().map((item, i) => ({ ...item, propensity: i % 8 ? 0.2 : 0.4 })), {}],
    [
      /"judge" gives "good", which no human label has/,
      results({ shown: grade }).map((item) => ({ ...item, human: item.human === 'good' ? 'fair' : item.human })),
      {},
    ],
    [/Every label in "human" is 1/, results({ shown: () => 1 }), {}],
    [/has 4 labels, and training needs at least 5/, results({ every: 100 }), {}],
    [/Training diverged/, results(), { optimiser: 'sgd', stepSize: 10 }],
    [
      /weights grow without limit/,
      results({ shown: passFail, every: 16 }),
      { method: 'ppi-svrg', text: 'answer', dimensions: 12 },
    ],
    [/"judge" has two roles/, results(), { covariates: 'judge' }],
    [/"x" is the same on every row/, results().map((item) => ({ ...item, x: 3 })), {}],
    [/needs labels from 0 to 1/, results(), { family: 'logistic' }],
    [/--epochs is for ppi-svrg/, results(), { epochs: 3 }],
  ])('refuses: %s', async (message, items, flags) => {
    await expect(train(file(items), { ...FEATURES, ...flags })).rejects.toThrow(message);
  });

  test('goes on with selective labels when told to, and warns', async () => {
    expect(noticeCodes(await train(file(selective), { ...FEATURES, assumeRandom: true }))).toContain(
      'labels-not-random',
    );
  });
});

describe('a saved scorer', () => {
  async function saved(shown?: (score: number) => string | number) {
    const folder = scratchFolder({
      'old.csv': csv(results({ shown })),
      'new.csv': csv(results({ shown, first: 1000 })),
    });
    const at = (name: string) => join(folder, name);
    const report = await train(at('old.csv'), {
      ...FEATURES,
      text: 'answer',
      steps: 40,
      save: at('m.json'),
      scored: at('direct.csv'),
    });
    return {
      at,
      report,
      apply: (name: string, scored = 'out.csv') => train(at(name), { apply: at('m.json'), scored: at(scored) }),
    };
  }

  test.each([undefined, passFail, grade])('gives identical predictions when it is read back', async (shown) => {
    const { at, report, apply } = await saved(shown);
    const applied = await apply('old.csv');
    expect(readFileSync(at('out.csv'), 'utf8')).toBe(readFileSync(at('direct.csv'), 'utf8'));
    expect(applied.rows).toEqual(report.rows.filter(({ primary }) => primary));
    expect(noticeCodes(applied)).toContain('scored-training-rows');
  });

  test('keeps every cell whole, and adds a judge as good as the held-out error said', async () => {
    const { at, report, apply } = await saved();
    expect(noticeCodes(await apply('new.csv'))).toEqual([]);
    const scored = readRecords(at('out.csv'));
    expect(scored.map(({ scorer_judge: _, ...cells }) => cells)).toEqual(readRecords(at('new.csv')));
    const errors = scored.flatMap(({ human, scorer_judge }) =>
      human === '' ? [] : (Number(human) - Number(scorer_judge)) ** 2,
    );
    expect(errors.reduce((a, b) => a + b) / errors.length).toBeLessThan(1.6 * report.training!.heldOut[0].error);
    expect((await scoreFiles(at('out.csv'))).columns.judge).toEqual(['judge', 'scorer_judge']);
    expect((await apply('out.csv', 'again.csv')).training!.scored!.column).toBe('scorer_judge2');
  });

  test('knows its own rows in another file, and reports gaps and new categories', async () => {
    const { at, apply } = await saved();
    const [own, ...others] = results().slice(0, 4);
    writeFileSync(at('mixed.csv'), csv([own, { ...others[0], x: '' }, { ...others[1], topic: 'law' }, others[2]]));
    expect(noticeCodes(await apply('mixed.csv'))).toEqual([
      'scored-training-rows',
      'unseen-category',
      'missing-covariate',
    ]);
    expect(readRecords(at('out.csv')).map(({ scorer_judge }) => scorer_judge === '')).toEqual([
      false,
      true,
      false,
      false,
    ]);
  });

  test('refuses a file that lacks a feature by name, and writes over nothing that it needs', async () => {
    const { at, apply } = await saved();
    writeFileSync(at('short.csv'), csv(results().map(({ x: _, ...item }) => item)));
    await expect(apply('short.csv')).rejects.toThrow(/has no column "x", which the scorer needs/);
    await train(at('new.csv'), { apply: at('m.json') });
    expect(existsSync(at('out.csv'))).toBe(false);
    for (const name of ['new.csv', 'old.csv'])
      await expect(apply('new.csv', name)).rejects.toThrow(/never written over/);
    await expect(apply('new.csv', 'm.json')).rejects.toThrow(/written as CSV/);
    await expect(train(at('old.csv'), { ...FEATURES, save: at('old.csv') })).rejects.toThrow(/never written over/);
  });

  const FIXTURE = 'test/fixtures/format-1/results.scorer.json';
  const SMALL = 'x,topic,answer\n2,maths,Clear and clear but vague\n';

  test('of format 1 still scores as its fields say', async () => {
    const path = scratchBytes('new.csv', SMALL);
    await train(path, { apply: FIXTURE, scored: `${path}.out` });
    const { intercept, features } = JSON.parse(readFileSync(FIXTURE, 'utf8'));
    const [clear, vague] = ['clear', 'vague'].map((word) => features[2].words.find((own: Item) => own.word === word));
    const text =
      (2 * clear.rarity * clear.weights[0] + vague.rarity * vague.weights[0]) /
      Math.hypot(2 * clear.rarity, vague.rarity);
    const logOdds = intercept[0] + 2 * features[0].weights[0] + features[1].levels[0].weights[0] + text;
    expect(Number(readRecords(`${path}.out`)[0].scorer_judge)).toBeCloseTo(1 / (1 + Math.exp(-logOdds)), 12);
  });

  test.each<[RegExp, string | RegExp, string]>([
    [/not a saved scorer/, /\}\s*$/, ''],
    [/Update Evalbars/, '"formatVersion": 1', '"formatVersion": 2'],
    [/its "family"/, '"logistic"', '"constructor"'],
    [/its "intercept"/, '"intercept": [', '"intercept": [1,'],
    [/its "features"/, '"kind": "number"', '"kind": "code"'],
  ])('is checked when it is read: %s', async (message, from, to) => {
    const apply = scratchBytes('m.json', readFileSync(FIXTURE, 'utf8').replace(from, to));
    await expect(train(scratchBytes('new.csv', SMALL), { apply })).rejects.toThrow(message);
  });
});
