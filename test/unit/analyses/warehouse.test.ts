import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { analyze, sql, type Request } from '../../../src';
import { Session } from '../../../src/analyses/session';
import { DIALECTS } from '../../../src/analyses/warehouse/dialects';
import { Random } from '../../../src/numeric/random';
import { times } from '../../support/datasets';
import { copyToCsv, runInDuckDb } from '../../support/duckdb';
import { scratchFile } from '../../support/files';
import { reportGap } from '../../support/report-gap';
import { noticeCodes, type ScoreFlags } from '../../support/reports';

type SqlFlags = Partial<Parameters<typeof sql>[0]>;

interface World {
  models?: number;
  items?: number;
  kind?: 'pass' | 'continuous' | 'rating' | 'latency';
  labelled?: number;
  sameLabels?: boolean;
  /** The chances that a row is absent, has no judge's score, or is there twice. */
  absent?: number;
  unjudged?: number;
  repeated?: number;
  change?: (cells: (string | number)[], model: number, item: number) => void;
}

function logOf(world: World, seed = 1): string[] {
  const { models = 3, items = 400, kind = 'pass', labelled = 0.08, absent = 0, unjudged = 0, repeated = 0 } = world;
  const random = new Random(seed);
  const rows = times(items, (item) => {
    const [ease, isLabelled] = [random.normal(), random.flip(labelled)];
    return times(models, (model) =>
      times(random.flip(absent) ? 0 : 1 + random.flip(repeated), () => {
        const quality = ease + 0.15 * model + 0.6 * random.normal();
        const scored = (value: number, isJudge: boolean) =>
          ({
            pass: Number(value > 0),
            continuous: isJudge ? 1 / (1 + Math.exp(-value)) : Number(value > 0),
            rating: Math.min(5, Math.max(1, Math.round(3 + value))),
            latency: 300 * Math.exp(value / 2),
          })[kind];
        const judge = (noise: number) =>
          random.flip(unjudged) ? '' : scored(quality + 0.3 + noise * random.normal(), true);
        const human = (world.sameLabels ? isLabelled : random.flip(labelled)) ? scored(quality, false) : '';
        const cells = [`q${item}`, `m${model}`, human, judge(0.5), judge(0.9)];
        world.change?.(cells, model, item);
        return cells.join();
      }),
    ).flat();
  });
  return ['item,model,human,judge,second', ...rows.flat()];
}

/** The rows in a file, and the result of the query on them in another. */
async function summarise(lines: string[], flags: SqlFlags = {}, table = 'results') {
  const raw = scratchFile('results.csv', lines);
  const summary = join(dirname(raw), 'summary.csv');
  await runInDuckDb([
    `CREATE TABLE ${table} AS FROM read_csv('${raw}', header = true, sample_size = -1)`,
    copyToCsv(sql({ table, ...flags }), summary),
  ]);
  return { raw, summary };
}

async function expectSameReports(lines: string[], flags: SqlFlags, requests: ScoreFlags[], ignored: string[] = []) {
  const { raw, summary } = await summarise(lines, flags);
  const {
    model = 'model',
    item = 'item',
    metric,
    gold = metric ? 'none' : 'human',
    judge = metric ? 'none' : 'judge',
  } = flags;
  for (const { analysis = 'score', ...options } of requests) {
    const fromRows = await analyze({ analysis, inputs: [raw], model, item, gold, judge, metric, ...options });
    const compare = analysis === 'compare';
    const fromSums = await analyze({ analysis: 'combine', inputs: [summary], compare, ...options } as Request);
    const { largest, at, numbers, unlike } = reportGap(fromRows, fromSums, ignored);
    expect(unlike).toEqual([]);
    expect(largest, at).toBeLessThan(1e-9);
    expect(numbers).toBeGreaterThan(10);
  }
}

const BOTH: ScoreFlags[] = [{}, { analysis: 'compare' }];
const WITH_TEXTBOOK = [...BOTH, ...BOTH.map((request) => ({ ...request, textbook: true }))];

describe('a summary gives the reports that the rows do', () => {
  test.each<[string, World, SqlFlags?]>([
    ['pass or fail', {}],
    ['a continuous judge, and the same items labelled', { kind: 'continuous', sameLabels: true }],
    ['ratings', { kind: 'rating' }],
    ['unbounded scores', { kind: 'latency' }],
    ['items that some models lack', { kind: 'continuous', absent: 0.2, labelled: 0.15 }],
    ['few items in common', { absent: 0.65, items: 900, labelled: 0.12 }],
    ['unjudged rows, some of them labelled', { kind: 'rating', unjudged: 0.1 }],
    ['unjudged rows, none of them labelled', { unjudged: 0.1, change: (cells) => cells[3] === '' && (cells[2] = '') }],
    ['repeats', { kind: 'continuous', repeated: 0.3, unjudged: 0.05, absent: 0.05 }],
    ['two judges with gaps', { kind: 'continuous', unjudged: 0.15, repeated: 0.1 }, { judge: 'judge,second' }],
    ['no labels', { labelled: 0, unjudged: 0.05 }],
    ['no column of labels', { kind: 'continuous' }, { gold: 'none', judge: 'second,judge' }],
    ['a model with no labels', { change: (cells, model) => model === 1 && (cells[2] = '') }],
    ['a model with no judge', { change: (cells, model) => model === 1 && (cells[3] = '') }],
    ['a constant judge', { change: (cells, model) => model < 2 && (cells[3] = 0.7) }],
    ['rows that name no model', { change: (cells, _, item) => item % 40 === 0 && (cells[1] = '') }],
    ['every row labelled', { labelled: 1, items: 60 }],
    ['no item column', { kind: 'rating' }, { item: 'none' }],
    ['a plain score', { kind: 'continuous', unjudged: 0.02, absent: 0.02 }, { metric: 'judge' }],
    ['a plain rating with repeats', { kind: 'rating', repeated: 0.4 }, { metric: 'judge' }],
    [
      'twin models',
      { kind: 'continuous', change: (cells, _, item) => (cells[3] = Math.sin(item) ** 2) },
      { metric: 'judge' },
    ],
  ])('%s', (_, world, flags = {}) => expectSameReports(logOf(world), flags, WITH_TEXTBOOK));

  test('one model', () => expectSameReports(logOf({ models: 1 }), { model: 'none' }, [{}]));

  test('every method, a baseline and a gate', () =>
    expectSameReports(logOf({ kind: 'continuous', models: 12, items: 300, labelled: 0.1 }), {}, [
      {},
      { method: 'ppi,classical,judge-only', confidence: 0.9, scale: '0,1' },
      { method: 'rebias,rebias-npmle' },
      { method: 'rebias', textbook: true },
      { analysis: 'compare', baseline: 'm3', failIfWorse: 0.05 },
    ]));

  test('names that need quoting', async () => {
    const names = { item: 'a"b', model: 'select', gold: "it's 100%", judge: 'x`; DROP TABLE y; --\\' };
    const header = [...Object.values(names), 'eb_id'].map((name) => `"${name.replaceAll('"', '""')}"`).join();
    const { raw, summary } = await summarise([header, ...logOf({}).slice(1)], names, '"a.b ""c"""');
    const [fromRows, fromSums] = await Promise.all([
      analyze({ analysis: 'score', inputs: [raw], ...names }),
      analyze({ analysis: 'report', inputs: [summary] }),
    ]);
    expect(reportGap(fromRows, fromSums).unlike).toEqual([]);
    expect(fromSums.columns).toEqual(fromRows.columns);
  });

  test('booleans, NaN and a condition', async () => {
    const worded: World['change'] = (cells, _, item) => {
      cells[2] &&= 'true';
      if (cells[2] === 0) cells[2] = 'false';
      if (item % 50 === 0) cells[3] = 'NaN';
    };
    const lines = logOf({ kind: 'continuous', change: worded });
    const { summary } = await summarise(lines, { boolean: 'human', where: "model = 'm0' OR model = 'm1' -- a note" });
    const kept = scratchFile(
      'kept.csv',
      lines.filter((line) => !line.includes(',m2,')),
    );
    const gap = reportGap(
      await analyze({ analysis: 'compare', inputs: [kept], judge: 'judge' }),
      await analyze({ analysis: 'compare', inputs: [summary] }),
    );
    expect(gap.unlike).toEqual([]);
    expect(gap.largest).toBeLessThan(1e-9);
  });
});

describe('a summary says what the rows would add', () => {
  const metric = 'judge';
  const both = async (world: World) => {
    const { raw, summary } = await summarise(logOf(world), { metric });
    const rows = await analyze({ analysis: 'score', inputs: [raw], metric, gold: 'none', judge: 'none' });
    return { rows, sums: await analyze({ analysis: 'combine', inputs: [summary] }) };
  };

  test('borrowing for a partial run', async () => {
    const { rows, sums } = await both({
      change: (cells, model, item) => model === 1 && item % 5 > 0 && (cells[3] = ''),
    });
    expect(rows.rows.filter(({ method }) => method === 'collab').map(({ name }) => name)).toEqual(['m1']);
    expect(sums.notices.find(({ code }) => code === 'summary-no-borrowing')?.message).toMatch(/^m1: /);
  });

  test('pass@k', async () => {
    const { rows, sums } = await both({ repeated: 1 });
    expect(rows.repeats).toHaveLength(3);
    expect(noticeCodes(sums)).toContain('summary-no-tries');
  });
});

test('fifths stored as FLOAT are still ratings', async () => {
  const inFifths: World['change'] = (cells) => (cells[3] = Math.fround(Number(cells[3]) / 5));
  const { summary } = await summarise(logOf({ kind: 'rating', change: inFifths }), { metric: 'judge' });
  expect((await analyze({ analysis: 'combine', inputs: [summary] })).metrics[0].scale.kind).toBe('rating');
});

test('two nearly equal scores, on the only rows that one judge missed, are no reason to refuse', () => {
  const change: World['change'] = (cells, _, item) => item < 2 && cells.splice(2, 3, '', 0.999998 + item * 1e-6, '');
  return expectSameReports(logOf({ kind: 'continuous', change }), { judge: 'judge,second' }, [{}]);
});

test("a summary's options are never silently lost on other files, nor in the panel's way", async () => {
  const rows = { analysis: 'report', inputs: ['test/fixtures/format-1/warehouse-rows.csv'], compare: true };
  expect((await new Session().run(rows)).analysis).toBe('compare');
  const inputs = [
    scratchFile('estimates.csv', [
      'name,unbiased,unbiased_se,bias,bias_se,correlation',
      ...times(6, (k) => `${'abcdef'[k]},0.5,0.1,0.0${k},0.1,-0.5`),
    ]),
  ];
  const estimates = { analysis: 'combine', inputs, baseline: 'a', scale: [0, 1] };
  await expect(new Session().run(estimates)).rejects.toThrow(/--baseline is for the result of evalbars sql/);
  expect((await new Session(true).run(estimates)).analysis).toBe('combine');
  const summary = { analysis: 'score', inputs: ['test/fixtures/format-1/warehouse-summary.csv'] };
  expect((await new Session(true).run({ ...summary, covariates: [], metric: [] })).analysis).toBe('score');
});

test('models that tie stand in the order of their names', async () => {
  const scores = [
    [0.3, 0.2, 0.1],
    [0.1, 0.2, 0.3],
    [0.2, 0.3, 0.1],
    [0.7, 0, -0.1],
  ];
  const lines = scores.flatMap((own, model) => own.map((score, item) => `${item},m${model},${score}`));
  const { raw, summary } = await summarise(['item,model,score', ...lines], { metric: 'score' });
  for (const path of [raw, summary])
    expect((await analyze({ analysis: 'score', inputs: [path] })).rows.map(({ name }) => name).join()).toBe(
      'm0,m1,m2,m3',
    );
});

test('a summary in format 1 still opens', async () => {
  const [raw, summary] = ['rows', 'summary'].map((name) => `test/fixtures/format-1/warehouse-${name}.csv`);
  const gap = reportGap(
    await analyze({ analysis: 'compare', inputs: [raw] }),
    await analyze({ analysis: 'compare', inputs: [summary] }),
  );
  expect(gap.unlike).toEqual([]);
  expect(gap.largest).toBeLessThan(1e-9);
});

test('labels picked by the judge are warned of', async () => {
  const { summary } = await summarise(logOf({ labelled: 0.3, change: (cells) => cells[3] === 1 && (cells[2] = '') }));
  expect(noticeCodes(await analyze({ analysis: 'combine', inputs: [summary] }))).toContain('labels-not-random');
});

test('a summary that is not whole, or cannot answer, is refused', async () => {
  const { summary } = await summarise(logOf({}));
  const lines = readFileSync(summary, 'utf8').trim().split('\n');
  const without = (part: string) =>
    lines.toSpliced(
      lines.findIndex((line) => line.startsWith(part)),
      1,
    );
  const cases: [string[], object, RegExp][] = [
    [lines.slice(0, 100), {}, /is cut off, perhaps by a limit on rows/],
    [without('row'), {}, /accounts for 1199 of the 1200 rows/],
    [without('sums').map((line) => line.replace(/,\d+$/, ',0')), {}, /sums are missing/],
    [without('pair'), {}, /has 275 of the 276 lines/],
    [[...lines, ...lines.slice(1)], {}, /a second result/],
    [lines.map((line) => line.replace(/^(total.*,1200),1\.0/, '$1,2')), {}, /format 2\. Update/],
    [lines, { analysis: 'score', quantile: 0.5 }, /--quantile needs every row/],
    [lines, { analysis: 'score', judge: 'second' }, /Give --judge to evalbars sql/],
    [lines, { method: 'stratified' }, /The method stratified needs every row/],
    [lines, { analysis: 'regress' }, /The analysis regress needs every row/],
    [lines, { scale: '0,0.5' }, /outside the scale/],
  ];
  for (const [own, options, message] of cases)
    await expect(analyze({ analysis: 'combine', inputs: [scratchFile('s.csv', own)], ...options })).rejects.toThrow(
      message,
    );
});

test.each<[World, RegExp]>([
  [{ change: (cells, _, item) => item === 7 && (cells[0] = '') }, /"item" is empty on 3 rows/],
  [{ kind: 'continuous', change: (cells) => (cells[3] = 1e9 + Number(cells[3])) }, /varies so little for its size/],
  [{ change: (cells, _, item) => item === 7 && (cells[3] = 'inf') }, /not a finite number/],
])('a table that sums would misstate is refused (%#)', async (world, message) => {
  const { summary } = await summarise(logOf(world));
  await expect(analyze({ analysis: 'combine', inputs: [summary] })).rejects.toThrow(message);
});

test.each([
  ['postgres', '"a""b`c\\"'],
  ['snowflake', '"a""b`c\\"'],
  ['trino', '"a""b`c\\"'],
  ['spark', '`a"b``c\\`'],
  ['bigquery', '`a"b\\`c\\\\`'],
  ['clickhouse', '`a"b\\`c\\\\`'],
] as const)('%s quotes names its own way, and says whether it was run', (dialect, quoted) => {
  const query = sql({ table: 'logs.results', dialect, judge: 'a"b`c\\' });
  expect(query).toContain(quoted);
  expect(query.replaceAll(quoted, '')).not.toContain('\\');
  expect(query.includes('has not been run')).toBe(!DIALECTS[dialect].tested);
});

test.each<[SqlFlags, RegExp]>([
  [{ table: 'a..b' }, /no table's name/],
  [{ model: 'a\nb' }, /control character/],
  [{ model: 'item' }, /two roles/],
  [{ metric: 'score', judge: 'judge' }, /--metric is for a score with no judge/],
  [{ judge: 'a,b,c,d,e' }, /1 to 4 columns/],
  [{ dialect: 'spark', item: '${env:HOME}' }, /for a variable/],
  [{ dialect: 'oracle' }, /dialect/],
])('no query is written for %o', (flags, message) => {
  expect(() => sql({ table: 'results', ...flags })).toThrow(message);
});
