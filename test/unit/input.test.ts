import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { analyze, InputError } from '../../src';
import { primaryRows } from '../support/datasets';
import { scratchFile } from '../support/files';

const CLEAN = ['item,model,score', '007,é,0.5', '7,é,1', '8,é,0'];
const scoreFile = (path: string) => analyze({ analysis: 'score', inputs: [path] });
const scoreLines = (lines: string[]) => scoreFile(scratchFile('results.csv', lines));

test.each([
  ['a byte-order mark and CRLF', Buffer.from(`\ufeff${CLEAN.join('\r\n')}`)],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN.join('\n')}`, 'utf16le')],
  ['Windows-1252', Buffer.from(CLEAN.join('\n'), 'latin1')],
  ['semicolons and decimal commas', Buffer.from('sep=;\nitem;model;score\n007;é;0,5\n;;\n7;é;1\n8;é;0')],
  ['words and percentages', Buffer.from('item,model,score\n007,é,50%\n7,é,TRUE\n8,é,fail\n9,é,N/A')],
])('%s reads as the clean table', async (_, bytes) => {
  const path = scratchFile('results.csv', []);
  writeFileSync(path, bytes);
  expect(primaryRows(await scoreFile(path))).toMatchObject([{ name: 'é', estimate: 0.5, items: 3 }]);
});

test('roles are guessed from wordy headers, and sizes are not scores', async () => {
  const { columns } = await scoreLines([
    'Question ID,Model,Human Label,LLM Judge Score,tokens',
    '1,a,1,1,90',
    '2,a,,0,70',
  ]);
  expect(columns).toMatchObject({
    item: 'Question ID',
    model: 'Model',
    gold: 'Human Label',
    judge: ['LLM Judge Score'],
  });
});

test('an unreadable cell leads to its line, past cells of several lines', async () => {
  const { notices } = await scoreLines(['prompt,score', '"two', 'lines",1', '', 'b,oops', 'c,0']);
  expect(notices.find(({ code }) => code === 'unreadable-cells')?.lines).toMatchObject([{ line: 5 }]);
});

test.each([
  [[], 'is empty'],
  [['item,score', '1,0', 'Total,0'], 'row of totals'],
  [['run,run 2', 'item,score', '1,0'], 'second header'],
  [['item,score'], 'empty below its header'],
  [['item,answer', '1,Paris'], 'no usable score column'],
  [['score,score', '1,0'], 'two columns named'],
  [['item,score', '1,0,1'], 'line 2 has 3 cells'],
  [['item,score', '"1,0'], 'never closed'],
  [['model_a,model_b,human', 'x,y,1'], 'pairwise votes'],
  [['score,weight', '1,-2'], 'line 2: "weight" must be'],
])('%j is refused', async (lines, message) => {
  const failure = scoreLines(lines);
  await expect(failure).rejects.toThrow(InputError);
  await expect(failure).rejects.toThrow(message);
});
