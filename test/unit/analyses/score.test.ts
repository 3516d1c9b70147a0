import { describe, expect, test } from 'vitest';
import { analyze } from '../../../src';
import { inferScale } from '../../../src/analyses/scores/scale';
import { Session } from '../../../src/analyses/session';
import { compareOf, primaryRows, scoreOf, times } from '../../support/datasets';
import { scratchFile } from '../../support/files';
import { noticeCodes } from '../../support/reports';
import { Random } from '../../../src/numeric/random';

function judged(labels: number, judge: (pass: number, i: number) => number, model = 0) {
  const random = new Random(7 + model);
  return times(400, (i) => {
    const pass = random.flip(0.6);
    return { model, item: i, label: i < labels ? pass : NaN, judges: [judge(pass, i)] };
  });
}

describe('fallbacks are stated', () => {
  test.each([
    ['two labels', judged(2, (pass) => pass), 'classical', 'few-labels'],
    ['a constant judge', judged(30, () => 1), 'classical', 'constant-judge'],
    ['no label', judged(0, (pass) => pass), 'judge-only', 'judge-only'],
    ['every row labelled', judged(400, (pass) => pass), 'classical', 'fully-labelled'],
    ['one row', [{ label: 1 }], 'classical', 'no-interval'],
    ['constant scores on no known scale', times(20, () => ({ label: 17.31 })), 'classical', 'no-interval'],
  ])('%s', (_, results, method, code) => {
    const report = scoreOf(results);
    expect(primaryRows(report)[0].method).toBe(method);
    expect(noticeCodes(report)).toContain(code);
  });

  test('rows with no judge score are counted, and lead to their lines', () => {
    const report = scoreOf(judged(30, (pass, i) => (i >= 386 ? NaN : pass)));
    const notice = report.notices.find(({ code }) => code === 'missing-judge');
    expect(notice?.message).toBe('14 rows have no judge score and were left out.');
    expect(notice?.lines?.[0].line).toBe(388);
    expect(primaryRows(report)[0].items).toBe(386);
  });

  test('a judge that fails on wrong answers does not flatter the model', () => {
    expect(primaryRows(scoreOf(judged(100, (pass, i) => (pass || i % 5 === 0 ? pass : NaN))))[0].estimate).toBeLessThan(
      0.72,
    );
  });

  test('labels picked by the judge raise a warning, which stratifying removes', () => {
    const results = judged(400, (pass) => pass).map((row, i) => ({
      ...row,
      label: i < (row.judges[0] ? 20 : 200) ? row.label : NaN,
    }));
    expect(noticeCodes(scoreOf(results))).toContain('labels-not-random');
    expect(scoreOf(results).verdict[0]).toMatch(/^If the labels are a fair sample, /);
    expect(noticeCodes(scoreOf(results, { method: ['stratified'] }))).not.toContain('labels-not-random');
  });

  test('chances of a label that cannot be the real ones raise it too, and the real ones do not', () => {
    const codesWith = (said: (chance: number, label: number) => number) => {
      const random = new Random(1);
      const results = times(2000, (item) => {
        const judge = random.flip(0.7);
        const chance = judge ? 0.02 : 0.2;
        const label = random.flip(chance) ? random.flip(judge ? 0.9 : 0.2) : NaN;
        return { item, label, judges: [judge], propensity: said(chance, label) };
      });
      return noticeCodes(scoreOf(results));
    };
    expect(codesWith((chance) => chance)).not.toContain('labels-not-random');
    expect(codesWith((chance, label) => (Number.isNaN(label) ? 1 : chance))).not.toContain('labels-not-random');
    expect(codesWith(() => 0.1)).toContain('labels-not-random');
    expect(codesWith((chance) => chance ** 3)).toContain('labels-not-random');
  });

  test("another method's option is said to be unused", () => {
    const unused = (settings: Parameters<typeof scoreOf>[1]) =>
      scoreOf(
        judged(60, (pass, i) => (i % 4 === 0 ? 1 : pass)),
        settings,
      ).notices.find(({ code }) => code === 'unused-options')?.message;
    expect(unused({ entropy: 'hellinger' })).toMatch(/^--entropy was not used\. It is for the method gec/);
    expect(unused({ entropy: 'hellinger', method: ['gec'] })).toBeUndefined();
  });
});

describe('the judge', () => {
  test('a good one is worth labels, and stands beside the labels alone', () => {
    const { rows, judges } = scoreOf(judged(60, (pass, i) => (i % 4 === 0 ? 1 : pass)));
    expect(rows.map(({ method }) => method)).toEqual(['ppi++', 'classical', 'judge-only']);
    expect(rows[0].effectiveLabels).toBeGreaterThan(90);
    expect(judges[0].bias?.estimate).toBeCloseTo(rows[2].estimate - rows[0].estimate, 12);
    expect(judges[0].agreement).toBeGreaterThan(0.8);
  });

  test('a useless one is pointed out', () => {
    expect(scoreOf(judged(200, (_, i) => i % 2)).verdict.join()).toContain('adds nothing');
  });

  test('a model that games it is not hidden by the others', () => {
    const honest = times(6, (model) => judged(40, (pass) => pass, model)).flat();
    const gamer = primaryRows(scoreOf([...honest, ...judged(40, (pass, i) => (i % 50 ? 1 : pass), 6)])).find(
      ({ name }) => name === '6',
    );
    expect(gamer?.lower).toBeLessThan(0.6);
  });
});

describe('slices and comparisons', () => {
  test('the overall row names its averaging', () => {
    const results = times(100, (i) => ({ item: i, by: Number(i < 20), label: Number(i < 20) }));
    expect(primaryRows(scoreOf(results))[0]).toMatchObject({ averaging: 'items', estimate: expect.closeTo(0.2) });
    expect(primaryRows(scoreOf(results, { average: 'slices' }))[0]).toMatchObject({
      averaging: 'slices',
      estimate: expect.closeTo(0.5),
    });
    expect(scoreOf(results).rows.map(({ group }) => group)).toEqual([null, '0', '1']);
  });

  const nested = times(2, (model) =>
    times(400, (item) => ({ model, item, label: Number(item % 20 < 10 + model) })),
  ).flat();

  test('pairing finds a gap that unpaired rows cannot', () => {
    expect(primaryRows(compareOf(nested))[0]).toMatchObject({ name: '1', baseline: '0', outcome: 'higher' });
    expect(primaryRows(scoreOf(nested)).map(({ rankLow, rankHigh }) => [rankLow, rankHigh])).toEqual([
      [1, 1],
      [2, 2],
    ]);
    expect(primaryRows(compareOf(nested.map(({ model, label }) => ({ model, label }))))[0].outcome).toBe('unclear');
  });

  test('a model that skipped hard items gains nothing by it', () => {
    const report = compareOf(nested.filter(({ model, item }) => model === 0 || item % 20 < 15));
    expect(primaryRows(report)[0]).toMatchObject({ estimate: expect.closeTo(1 / 15, 10), sharedItems: 300 });
    expect(noticeCodes(report)).toContain('unshared-items');
  });
});

test.each([
  [[0, 1, 1], 'pass-fail', 1],
  [[2, 4, 5], 'rating', 5],
  [[4.6667, 3.3333], 'rating', 5],
  [[3, 9], 'rating', 10],
  [[0, 100], 'pass-fail', 100],
  [[0.13, 0.87], 'continuous', 1],
  [[2.79, 3.41], 'continuous', null],
])('the scale of %j is %s up to %s', (values, kind, high) => {
  expect(inferScale(Float64Array.from(values)).summary).toMatchObject({ kind, high });
});

describe('files', () => {
  const cells = times(30, (i) => [`q${i}`, i % 2, Number(i % 3 > 0)]);

  test('long, wide and one file for each model give the same rows', async () => {
    const long = scratchFile('long.csv', [
      'item,model,score',
      ...cells.flatMap(([id, a, b]) => [`${id},a,${a}`, `${id},b,${b}`]),
    ]);
    const wide = scratchFile('wide.tsv', ['item\ta\tb', ...cells.map((row) => row.join('\t'))]);
    const apart = ['a', 'b'].map((name, m) =>
      scratchFile(`${name}.csv`, ['item,score', ...cells.map((row) => `${row[0]},${row[m + 1]}`)]),
    );
    const reports = await Promise.all(
      [[long], [wide], apart].map((inputs) => analyze({ analysis: 'compare', inputs })),
    );
    expect(reports[1].rows).toEqual(reports[0].rows);
    expect(reports[2].rows).toEqual(reports[0].rows);
  });

  test('a change of options reads no file again', async () => {
    const inputs = [scratchFile('wide.csv', ['item,a,b', ...cells.map((row) => row.join())])];
    const session = new Session();
    const stagesOf = async (confidence: number) => {
      const stages = new Set<string>();
      await session.run({ analysis: 'score', inputs, confidence }, ({ stage }) => stages.add(stage));
      return [...stages];
    };
    expect(await stagesOf(0.95)).toEqual(['reading', 'analysing']);
    expect(await stagesOf(0.9)).toEqual(['analysing']);
  });

  test('what a session keeps of a long table never shows in a later report', async () => {
    const random = new Random(1);
    const lines = times(3 * 2500, (row) => {
      const pass = random.flip(0.5 + 0.1 * (row % 3));
      const judges = [0.9, 0.7].map((right) => (random.flip(right) ? pass : 1 - pass));
      return [Math.floor(row / 3), `m${row % 3}`, row < 300 ? pass : '', ...judges].join();
    });
    const inputs = [scratchFile('long.csv', ['item,model,human,judge_a,judge_b', ...lines])];
    const session = new Session();
    for (const options of [
      { judge: 'judge_a' },
      { judge: 'judge_a', confidence: 0.9 },
      { judge: 'judge_a', analysis: 'compare' },
      { judge: 'judge_a', method: 'ppi' },
      { judge: 'judge_b', method: 'ppi' },
      { judge: 'judge_b', method: 'ppi', scale: '0,2' },
      { judge: 'judge_a,judge_b' },
    ]) {
      const request = { analysis: 'score', inputs, ...options };
      expect(await session.run(request)).toEqual(await new Session().run(request));
    }
  });
});
