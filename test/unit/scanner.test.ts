import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { describeFile } from '../../src/analyses/detect';
import { Scanner } from '../../src/worker/scanner';
import { scratchFile } from '../support/files';

test.each([
  [['item,model,human,judge', '1,a,,1'], 'Judge scores and human labels'],
  [['model_a,model_b,winner', 'x,y,tie'], 'Pairwise votes'],
  [['Question ID,Model,Score', '1,a,4'], 'Scores by model'],
  [['id,correct', '1,TRUE'], "One model's scores"],
  [['item,a,b,c', '1,0,1,', '2,1,1,0.5'], 'Scores of 3 models'],
  [['id,name,score', '1,first,88'], undefined],
  [['make,model,year,rating', 'ford,focus,2019,4'], undefined],
  [['item,price,quantity', 'nail,0.5,12'], undefined],
  [['case,judge,verdict', '1,first,guilty'], undefined],
  [['date,value', '2024-01-01,1'], undefined],
  [['"never closed'], undefined],
])('%j is %s', async (lines, kind) => {
  expect(await describeFile(scratchFile('file.csv', lines))).toBe(kind);
});

test.each(['backdoor', 'front-door', 'mediation'])(
  'the %s sample is known for a rollout by its recipe',
  async (name) => {
    expect(await describeFile(`media/samples/rollout-${name}.csv`)).toBe('Rollout of a change: open its recipe');
  },
);

test('only the start of a file is read, wherever that ends', async () => {
  const rows = Array.from({ length: 3000 }, (_, item) => `${item},1,"a long\nanswer, in two lines"`);
  expect(await describeFile(scratchFile('file.csv', ['item,score,answer', ...rows, 'too,many,cells,here']))).toBe(
    "One model's scores",
  );
});

test('the scanner honours excludes and follows changes', async () => {
  const root = dirname(scratchFile('top.csv', ['item,score', '1,1']));
  for (const folder of ['runs/new', 'old', 'node_modules/package']) {
    mkdirSync(join(root, folder), { recursive: true });
    writeFileSync(join(root, folder, 'run.csv'), 'item,score\n1,1\n');
  }
  const listed = new Set<string>();
  const scanner = new Scanner(({ path, kind }) => listed[kind ? 'add' : 'delete'](relative(root, path)));
  const scan = (...paths: string[]) =>
    scanner.scan({ root, excludes: ['**/old'], paths: paths.map((path) => join(root, path)) });
  await scan('', 'old/run.csv');
  expect([...listed]).toEqual(['top.csv', join('runs/new/run.csv')]);
  rmSync(join(root, 'runs'), { recursive: true });
  writeFileSync(join(root, 'top.csv'), 'date,price\n1,1\n');
  await scan('runs', 'top.csv');
  expect([...listed]).toEqual([]);
});
