import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { InputError, render } from '../../../src';
import { Random } from '../../../src/numeric/random';
import { times } from '../../support/datasets';
import { scratchBytes } from '../../support/files';
import {
  INSPECT_HEADER,
  inspectSample,
  jsonLines,
  labelStudioTask,
  lmEvalSamples,
  parquet,
  promptfooRow,
  workbook,
  zip,
  zstandardZip,
} from '../../support/logs';
import { scoreFiles } from '../../support/reports';

const HUGE = 40 * 2 ** 20;
const SAMPLES = times(3, (id) => inspectSample(id, id ? 'C' : 'I'));
const ARCHIVE = zip({ 'header.json': INSPECT_HEADER, 'summaries.json': SAMPLES });
const PARQUET = parquet({ item: ['a', 'b', 'c'], score: [1, 0, 0.5] });
const fieldsOfItsOwn = (line: number) => Object.fromEntries(times(20, (k) => [`f${line}_${k}`, 1]));
const cut = (bytes: Uint8Array) => bytes.subarray(0, bytes.length - 30);

test.each<[string, () => string | Uint8Array, string]>([
  ['a huge cell', () => `item,score\n${'x'.repeat(HUGE)},1\n`, 'past the limit'],
  ['a row of separators', () => `item,score\n${','.repeat(HUGE)}\n`, 'past the limit'],
  ['a huge record', () => `[{"score": 1, "text": "${'x'.repeat(HUGE)}"}]`, 'past the limit'],
  ['a huge list of numbers', () => `[${'1,'.repeat(HUGE / 4)}1]`, 'past the limit'],
  ['deep nesting', () => `{"a": ${'['.repeat(100_000)}`, 'nested over 200'],
  ['too many columns', () => `${times(6000, (k) => `m${k}`).join()}\n`, 'over 5000 columns'],
  ['too many fields', () => jsonLines(times(300, fieldsOfItsOwn)), 'over 5000 columns'],
  ['too many models', () => `model,score\n${times(3000, (k) => `m${k},1\n`).join('')}`, 'the limit is 2000'],
  [
    'a gzip bomb',
    () => Buffer.concat([gzipSync('['), ...Array<Buffer>(40).fill(gzipSync(' '.repeat(HUGE / 10)))]),
    'unpacks to over',
  ],
  ['a zip bomb', () => zip({ 'header.json': ' '.repeat(HUGE) }), 'unpacks to over'],
  ['cut gzip', () => cut(gzipSync(`score\n${times(900, (k) => `${k}\n`).join('')}`)), 'cut off or damaged'],
  ['a cut archive', () => cut(ARCHIVE), 'cut off or damaged'],
  ['cut Parquet', () => cut(PARQUET), 'cut off or damaged'],
  ['cut JSON', () => JSON.stringify({ ...INSPECT_HEADER, samples: SAMPLES }).slice(0, -30), 'broken or cut off'],
  [
    'a broken line in the middle',
    () => '{"score": 1}\n{"score": \n{"score": 0}\n{"score": 0}\n',
    'line 2: the JSON is broken',
  ],
  ['a picture', () => Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR', 'latin1'), 'is binary'],
  ['another archive', () => zip({ 'notes.txt': 'hello' }), 'neither an .xlsx workbook nor an Inspect log'],
  ['a log with no samples', () => JSON.stringify(INSPECT_HEADER), 'holds no scores'],
])('%s gets exit status 2 and one message, in a small heap', (_, content, message) => {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--max-old-space-size=512', 'dist/cli.js', 'score', scratchBytes('input', content())],
    { encoding: 'utf8' },
  );
  expect([status, stdout, stderr.trim().split('\n').length]).toEqual([2, '', 1]);
  expect(stderr).toContain(message);
});

const SEEDS: Record<string, string | Uint8Array> = {
  csv: 'Title\nitem,model,human,judge\n1,a,1,1\n2,a,,0\n"3",b,0,0.5\n4,b,1,1\n',
  votes: 'model_a,model_b,winner,judge\nx,y,model_a,tie\ny,z,,model_b\nz,x,tie,tie\n',
  lmEval: lmEvalSamples([1, 0, 1], { filter: 'strict', metrics: ['acc'] }),
  lmEvalResults: JSON.stringify({
    results: { qa: { 'acc,none': 0.75, 'acc_stderr,none': 0.25 } },
    'n-samples': { qa: { effective: 4 } },
  }),
  inspect: JSON.stringify({ ...INSPECT_HEADER, samples: SAMPLES }),
  promptfoo: JSON.stringify({
    results: { results: [promptfooRow('a', 'p', 'pass'), promptfooRow('b', 'p', 'error')] },
  }),
  promptfooCsv: 'q,[p] Ask,Status,Score,Named Scores\na,x,PASS,1.00,\nb,x,FAIL,0.50,\n',
  openAi: jsonLines([
    { spec: { eval_name: 'e', completion_fns: ['m'] } },
    { sample_id: 'a', type: 'match', data: { correct: true } },
  ]),
  helm: JSON.stringify([{ instance_id: 'a', stats: [{ name: { name: 'exact_match', split: 'test' }, mean: 1 }] }]),
  alpaca: JSON.stringify([{ instruction: 'a', generator_2: 'm', preference: 2 }]),
  mtBench: jsonLines(
    times(2, (id) => ({
      question_id: id,
      model_1: 'x',
      model_2: 'y',
      g1_winner: 'model_1',
      g2_winner: 'tie',
      judge: ['j'],
    })),
  ),
  arenaHard: jsonLines(times(2, (uid) => ({ uid, model: 'm', games: [{ score: 'A>B' }, { score: 'B>>A' }] }))),
  sweBench: JSON.stringify({ resolved_ids: ['a'], submitted_ids: ['a', 'b'], total_instances: 3 }),
  deepEval: JSON.stringify({ testCases: [{ input: 'q', success: true, metricsData: [{ name: 'm', score: 0.5 }] }] }),
  labelStudio: JSON.stringify([labelStudioTask(1, { item: 1 }, 'Yes', 'No')]),
  deflate: ARCHIVE,
  zstandard: zstandardZip([
    ['header.json', INSPECT_HEADER],
    ['summaries.json', SAMPLES],
  ]),
  workbook: workbook({
    Sheet: [
      ['item', 'score'],
      ['a', 1],
      ['b', 0],
    ],
  }),
  parquet: PARQUET,
};
const ODD_VALUES = [
  'null',
  '[]',
  '{}',
  '""',
  '-1',
  '1e999',
  'NaN',
  'true',
  '"__proto__"',
  '[[]]',
  '[null]',
  '{"toString": 1}',
];

function mutate(seed: string | Uint8Array, random: Random): Uint8Array {
  const values =
    typeof seed === 'string'
      ? [...seed.matchAll(/(?<=[:[,])("[^"]*"(?!:)|[\d.]+|true|false|\{[^{}]*\}|\[[^[\]]*\])/g)]
      : [];
  if (typeof seed === 'string' && values.length > 0 && random.flip(0.6)) {
    const { index, 0: old } = values[random.below(values.length)];
    return Buffer.from(
      seed.slice(0, index) + ODD_VALUES[random.below(ODD_VALUES.length)] + seed.slice(index + old.length),
    );
  }
  const bytes = Buffer.from(seed);
  const at = random.below(bytes.length);
  if (random.flip(0.3)) return Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + random.below(bytes.length))]);
  bytes[at] = random.flip(0.5) ? random.below(256) : bytes[random.below(bytes.length)];
  return bytes;
}

const FUZZ_RUNS = Number(process.env.FUZZ_RUNS ?? 60);

test.each(Object.keys(SEEDS))(
  'a damaged %s file gives a sound report or a message',
  { timeout: 2000 * FUZZ_RUNS },
  async (name) => {
    const [random, path] = [new Random(1), scratchBytes('input', '')];
    for (let run = 0; run < FUZZ_RUNS; run++) {
      const bytes = mutate(SEEDS[name], random);
      writeFileSync(path, bytes);
      const outcome = await scoreFiles(path, { analysis: 'report' }).catch((error: unknown) => error as Error);
      const input = Buffer.from(bytes).toString('latin1');
      if (outcome instanceof Error) expect(outcome, `${outcome.stack}\n${input}`).toBeInstanceOf(InputError);
      else {
        expect(outcome.rows.length > 0 && outcome.rows.every(({ estimate }) => Number.isFinite(estimate)), input).toBe(
          true,
        );
        expect(render(outcome), input).not.toContain('undefined');
      }
    }
  },
);
