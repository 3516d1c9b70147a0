import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { describeFile } from '../../../src/analyses/detect';
import { times } from '../../support/datasets';
import { scratchBytes, scratchFolder } from '../../support/files';
import {
  INSPECT_HEADER,
  inspectSample,
  jsonLines,
  lmEvalSamples,
  parquet,
  promptfooRow,
  zip,
  zstandardZip,
} from '../../support/logs';
import { brief, noticeCodes, scoreFiles } from '../../support/reports';
import { hasShared, sharedPath } from '../../support/shared';

const json = JSON.stringify;
const TIME = '2025-01-02T03-04-05.6';
const SAMPLES = [inspectSample(1, 'C'), inspectSample(1, 'I', 2), inspectSample('two', 'P'), inspectSample(3, true)];
const helmStat = (name: string, split: string, mean?: number, perturbation?: object) => ({
  name: { name, split, perturbation },
  count: Number(mean !== undefined),
  mean,
});
const alpaca = (instruction: string, preference: number | null, annotator = 'judge-x') => ({
  instruction,
  output_1: '',
  output_2: '',
  generator_1: 'base',
  generator_2: 'new',
  annotator,
  preference,
});
const games = (...scores: (string | null)[]) => scores.map((score) => ({ score }));

interface Expected {
  path: string;
  format: string;
  model: string | null;
  mean: number;
  items: number;
}

describe.skipIf(!hasShared)('public samples', () => {
  const entries: Expected[] = hasShared ? JSON.parse(readFileSync(sharedPath('formats/expected.json'), 'utf8')) : [];
  test.each(entries)('$path gives $mean', async ({ path, format, model, mean, items }) => {
    const mapping =
      format === 'label-studio' ? { metric: 'turn1_response_address_intent', map: 'Fully Addressed=1,*=0' } : {};
    const { rows } = await scoreFiles(sharedPath(`formats/${path}`), mapping);
    expect(rows).toContainEqual(
      expect.objectContaining({ name: expect.stringContaining(model ?? ''), estimate: expect.closeTo(mean, 6), items }),
    );
    expect(await describeFile(sharedPath(`formats/${path}`))).toBeDefined();
  });
});

test.each<[string, string, string | Uint8Array, string[], string?]>([
  [
    'lm-eval, with a corpus metric',
    `org__m/samples_qa_${TIME}.jsonl`,
    lmEvalSamples([1, 0], { bleu: ['a', 'b'] }),
    ['org__m acc 0.5/2'],
    'corpus-metrics',
  ],
  [
    'lm-eval, with unnamed filters',
    `m/samples_qa_${TIME}.jsonl`,
    lmEvalSamples([1, 0]) + lmEvalSamples([1, 1]),
    ['m acc,filter 1 0.5/2', 'm acc,filter 2 1/2'],
  ],
  [
    'early lm-eval',
    'pretrained=org__m,dtype=float_arc_easy.jsonl',
    `[${lmEvalSamples([1, 0]).trim().replace('\n', ',\n')}]`,
    ['org__m acc 0.5/2'],
  ],
  [
    "lm-eval's results",
    'results.json',
    json({
      results: { qa: { 'acc,none': 0.75, 'acc_stderr,none': 0.25, 'ppl,none': 9, 'ppl_stderr,none': 'N/A' } },
      configs: {},
      'n-samples': { qa: { effective: 4 } },
      model_name: 'm',
    }),
    ['m acc 0.75/4'],
    'no-standard-error',
  ],
  [
    'Inspect JSON, with NaN',
    'log.json',
    json({ ...INSPECT_HEADER, samples: [...SAMPLES, inspectSample(4, 'nan!')] }).replace('"nan!"', 'NaN'),
    ['vendor/small match 0.667/3'],
    'missing-score',
  ],
  [
    'Inspect, with odd grades',
    'log.json',
    json({
      ...INSPECT_HEADER,
      samples: [inspectSample(1, { a: 'yes', b: 'odd' }), inspectSample(2, { a: '0.5', b: 'N' })],
    }),
    ['vendor/small match.a 0.75/2', 'vendor/small match.b 0/2'],
    'unknown-grade',
  ],
  [
    "Inspect's reducer",
    'log.json',
    json({
      ...INSPECT_HEADER,
      eval: { ...INSPECT_HEADER.eval, config: { epochs_reducer: ['max'] } },
      samples: SAMPLES,
    }),
    ['vendor/small match 0.833/3', 'vendor/small match (each epoch) 0.667/3'],
  ],
  [
    'Inspect in Zstandard, with a name twice',
    'log.eval',
    zstandardZip([
      ['summaries.json', [inspectSample(1, 'I')]],
      ['header.json', INSPECT_HEADER],
      ['summaries.json', SAMPLES],
    ]),
    ['vendor/small match 0.667/3'],
  ],
  [
    'an unfinished Inspect run',
    'log.eval',
    zip({
      '_journal/start.json': { eval: INSPECT_HEADER.eval },
      'samples/1_epoch_1.json': SAMPLES[0],
      'samples/2_epoch_1/sample.json': SAMPLES[2],
      'samples/2_epoch_1/events/0.json': [],
    }),
    ['vendor/small match 0.75/2'],
    'unfinished-run',
  ],
  [
    'the oldest promptfoo',
    'out.json',
    json({
      results: [true, false].map((success, k) => ({ success, vars: { k }, prompt: { raw: 'p', display: 'p' } })),
      stats: {},
    }),
    ['out pass 0.5/2'],
  ],
  [
    'one line of promptfoo',
    'out.jsonl',
    jsonLines([promptfooRow('a', 'p', 'pass')]),
    ['p pass 1/1', 'p score 1/1'],
    'no-interval',
  ],
  [
    'promptfoo CSV',
    'out.csv',
    'q,[p] Ask,Status,Score,Named Scores\na,x,PASS,1.00,\na,x,ERROR,0.00,\nb,"x\ny",FAIL,0.50,\n',
    ['p pass 0.25/2', 'p score 0.5/2'],
    'errored',
  ],
  [
    'promptfoo CSV from a spreadsheet',
    'out.csv',
    'Run 4\nq;[p] Ask;STATUS;SCORE\na;x;Pass;1,00\nb;x;FAIL;0,50\n',
    ['p pass 0.5/2', 'p score 0.75/2'],
  ],
  [
    'Inspect with its samples first',
    'log.json',
    json({ samples: SAMPLES.map((sample) => ({ ...sample, target: '' })), ...INSPECT_HEADER }),
    ['vendor/small match 0.667/3'],
  ],
  [
    'model-graded OpenAI evals',
    'run.jsonl',
    jsonLines([
      { spec: { eval_name: 'e', completion_fns: ['m'] } },
      ...[1, 0, null].map((score, k) => ({ sample_id: `e.${k}`, type: 'metrics', data: { choice: 'A', score } })),
    ]),
    ['m score 0.5/2'],
    'missing-score',
  ],
  [
    'HELM, with splits and perturbations',
    'qa-model=m/per_instance_stats.json',
    json([
      { instance_id: 'a', stats: [helmStat('num_bytes', 'test', 9), helmStat('exact_match', 'test', 1)] },
      { instance_id: 'b', stats: [helmStat('exact_match', 'test', 0)] },
      {
        instance_id: 'a',
        perturbation: { name: 'typos' },
        stats: [helmStat('exact_match', 'test', 0, { name: 'typos' })],
      },
      { instance_id: 'c', stats: [helmStat('exact_match', 'valid', 1)] },
    ]),
    ['m exact_match 0.5/2', 'm exact_match,typos 0/1', 'm exact_match,valid 1/1'],
  ],
  [
    'AlpacaEval',
    'annotations.json',
    json([alpaca('a', 2), alpaca('b', 0), alpaca('c', 1.25), alpaca('d', null)]),
    ['new win_rate 0.583/3'],
    'judged-scores',
  ],
  [
    'MT-bench',
    'single.jsonl',
    jsonLines(
      [
        [1, 8],
        [1, 6],
        [2, -1],
        [2, 4],
      ].map(([id, score]) => ({ question_id: id, model: 'gpt-4-0613', judge: ['gpt-4'], score, turn: 1 })),
    ),
    ['gpt-4-0613 score 5.5/2'],
    'self-judging',
  ],
  [
    'Arena-Hard',
    'm.jsonl',
    jsonLines(
      [games('A<<B', 'A=B'), games('A>B', 'B>A'), games('B>A', null)].map((own, uid) => ({
        uid,
        model: 'm',
        games: own,
      })),
    ),
    ['m win_rate_weighted 0.583/2'],
    'errored',
  ],
  [
    'SWE-bench',
    'gpt-4.1.first.json',
    json({ resolved_ids: ['a'], submitted_ids: ['a', 'b', 'c', 'd'], error_ids: ['b'], total_instances: 9 }),
    ['gpt-4.1 resolved 0.25/4'],
    'denominator',
  ],
  [
    'DeepEval',
    'run.json',
    json({
      testCases: [0.8, 0.2].map((score, k) => ({
        name: 'test',
        input: `q${k}`,
        success: score > 0.5,
        metricsData: [{ name: 'Relevancy', score }],
      })),
    }),
    ['run Relevancy 0.5/2', 'run success 0.5/2'],
  ],
  [
    'RAGAS',
    'run.csv',
    'user_input,retrieved_contexts,response,reference,faithfulness,context_recall\nq1,[],4,4,1,0.5\nq2,[],7,8,0,0.5\n',
    ['run faithfulness 0.5/2', 'run context_recall 0.5/2'],
  ],
  [
    'promptfoo CSV, with an empty cell in its first row',
    'output.csv',
    'q,[a] {{q}},[b] {{q}}\n1,,[PASS] (1.00) x\n2,[FAIL] (0.00) x,[PASS] (1.00) x\n',
    ['b pass 1/2', 'a pass 0/1', 'b score 1/2', 'a score 0/1'],
  ],
  [
    'promptfoo, with a reason for failure in quotes',
    'results.jsonl',
    jsonLines([
      promptfooRow('q', 'p', 'pass'),
      { ...promptfooRow('r', 'p', 'error'), score: null, failureReason: '2' },
    ]),
    ['p pass 0.5/2', 'p score 0.5/2'],
  ],
  [
    "lm-eval's results, with a mean in quotes and one that is missing",
    'm/results.json',
    json({
      results: {
        qa: { alias: 'qa', 'f1,none': null, 'f1_stderr,none': 0.1, 'acc,none': '0.5', 'acc_stderr,none': 0.1 },
      },
      'n-samples': { qa: { effective: 26 } },
    }),
    ['m acc 0.5/26'],
    'no-standard-error',
  ],
  [
    'HELM, with a figure that has no name',
    'model=m/per_instance_stats.json',
    json([{ instance_id: 'a', stats: [helmStat('', 'test', 4), helmStat('exact_match', 'test', 1)] }]),
    ['m exact_match 1/1'],
  ],
  [
    'lighteval',
    `details/org/m/${TIME}/details_qa|0_${TIME}.parquet`,
    parquet({
      doc: [0, 1, 2].map((id) => ({ id, query: `q${id}` })),
      model_response: ['a', 'b', 'c'],
      metric: [1, 0, 1].map((em) => ({ em })),
    }),
    ['org/m em 0.667/3'],
  ],
])('%s', async (_, name, content, expected, notice) => {
  const path = scratchBytes(name, content);
  const report = await scoreFiles(path);
  expect(brief(report)).toEqual(expected);
  expect(noticeCodes(report)).toEqual(expect.arrayContaining(notice ? [notice] : []));
  expect(await describeFile(path)).toBeDefined();
});

test("lm-eval's results give back the reported standard error", async () => {
  const results = {
    results: { qa: { 'f1,none': 31.5, 'f1_stderr,none': 1.25 } },
    'n-samples': { qa: { effective: 101 } },
  };
  expect((await scoreFiles(scratchBytes('results.json', json(results)))).rows[0]).toMatchObject({
    estimate: expect.closeTo(31.5, 9),
    standardError: expect.closeTo(1.25, 9),
  });
});

test('a folder of runs is one leaderboard, paired by item and sliced by task', async () => {
  const run = (model: string, time: string, scores: number[]) => ({
    [`${model}/results_${time}.json`]: json({
      results: { sums: { 'acc,none': 0.5, 'acc_stderr,none': 0.1 } },
      'n-samples': { sums: { effective: 26 } },
      model_name: `org/${model}`,
    }),
    [`${model}/samples_sums_${time}.jsonl`]: lmEvalSamples(scores),
    [`${model}/samples_long_words_${time}.jsonl`]: lmEvalSamples(scores.slice(0, 2)),
  });
  const folder = scratchFolder({
    ...run('old', TIME, [1, 0, 0, 0]),
    ...run('new', `${TIME}1`, [1, 1, 1, 0]),
    'notes.json': '{"owner": "team"}',
  });
  const report = await scoreFiles(folder);
  expect(brief(report)).toEqual(['org/new acc 0.833/6', 'org/old acc 0.333/6']);
  expect([...new Set(report.rows.map(({ group }) => group))]).toEqual([null, 'long_words', 'sums']);
  expect(noticeCodes(report)).toEqual(expect.arrayContaining(['fewer-samples', 'files-skipped']));
  const { rows, changes } = await scoreFiles(folder, { analysis: 'compare', changes: 'org/new' });
  expect(rows[0].sharedItems).toBe(6);
  expect(changes?.fixed.items[0]).toMatchObject({
    item: '1',
    text: 'What is 1?',
    before: 0,
    after: 1,
    line: 2,
    path: expect.stringContaining(join(folder, 'new')),
  });
  expect([changes?.fixed.count, changes?.broke.count]).toEqual([3, 0]);
});

test('two runs of one model are told apart, and files of single instances are joined', async () => {
  const report = (resolved: string[]) => json({ resolved_ids: resolved, submitted_ids: ['a', 'b'] });
  expect(
    brief(await scoreFiles(scratchFolder({ 'm.one.json': report(['a', 'b']), 'm.two.json': report(['a']) }))),
  ).toEqual(['m (one) resolved 1/2', 'm (two) resolved 0.5/2']);
  const instances = {
    'run/m/a/report.json': json({ a: { resolved: true } }),
    'run/m/b/report.json': json({ b: { resolved: false } }),
  };
  expect(brief(await scoreFiles(scratchFolder(instances)))).toEqual(['m resolved 0.5/2']);
});

test('documents that differ are not paired, and neither are scores under different judges', async () => {
  const shuffled = lmEvalSamples([1, 0, 1]).replaceAll('"hash', '"other');
  const runs = scratchFolder({
    [`a/samples_qa_${TIME}.jsonl`]: lmEvalSamples([1, 1, 0]),
    [`b/samples_qa_${TIME}.jsonl`]: shuffled,
  });
  const compared = await scoreFiles(runs, { analysis: 'compare' });
  expect([compared.rows[0].sharedItems, noticeCodes(compared)]).toEqual([
    0,
    expect.arrayContaining(['unshared-items']),
  ]);
  const judged = await scoreFiles(
    scratchFolder({ 'x.json': json([alpaca('a', 2)]), 'y.json': json([alpaca('a', 1, 'judge-y')]) }),
  );
  expect(brief(judged)).toEqual(['new win_rate (judge-x against base) 1/1', 'new win_rate (judge-y against base) 0/1']);
});

test('a model gains nothing by running an easier task', async () => {
  const [hard, easy] = [0, 1].map((score) => lmEvalSamples(times(60, (id) => (id < 3 ? 1 - score : score))));
  const folder = scratchFolder({
    'a/samples_hard.jsonl': hard,
    'b/samples_hard.jsonl': hard,
    'b/samples_easy.jsonl': easy,
    'c/samples_easy.jsonl': easy,
  });
  const report = await scoreFiles(folder);
  expect(report.rows.filter(({ group }) => group === null).map(({ rankLow, rankHigh }) => [rankLow, rankHigh])).toEqual(
    times(3, () => [1, 3]),
  );
  expect(noticeCodes(report)).toContain('different-tasks');
  expect(noticeCodes(await scoreFiles(folder, { analysis: 'compare' }))).toContain('not-comparable');
});

test.each(['instruction', 'preference'])('AlpacaEval is known when its first record lacks "%s"', async (field) => {
  const records = [{ ...alpaca('a', 2), [field]: undefined }, alpaca('b', 1), alpaca('c', 2)];
  const { inputs, rows } = await scoreFiles(scratchFolder({ 'annotations.json': json(records) }));
  expect(inputs[0].format).toBe('alpaca-eval');
  expect(rows[0].estimate).toBeCloseTo(field === 'instruction' ? 2 / 3 : 1 / 2, 12);
});

test.each(['\r', '\r\n', '\n'])('a fault in JSON is placed by lines that end in %j', async (end) => {
  // The padding puts a line end across the first two pieces in which a file is read.
  const first = `{"score": 1, "note": "${'x'.repeat(65_511)}"}`;
  const files = {
    'lines.jsonl': [first, '{"score": 0}', '{"score": }', '{"score": 1}'],
    'list.json': ['[', '{"score": 0},', '{"score": },', '{"score": 1}]'],
  };
  for (const [name, lines] of Object.entries(files))
    await expect(scoreFiles(join(scratchFolder({ [name]: lines.join(end) }), name))).rejects.toThrow(
      'line 3: the JSON',
    );
});
