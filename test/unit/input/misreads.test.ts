// Files that could be read in a wrong way with nothing to show it.
import { describe, expect, test } from 'vitest';
import { analyze } from '../../../src';
import { mergeRuns } from '../../../src/input/merge-runs';
import { readTable } from '../../../src/input/read';
import { wholeCells } from '../../../src/input/whole-cells';
import { times } from '../../support/datasets';
import { scratchBytes, scratchFile } from '../../support/files';
import { jsonLines, lmEvalSamples, workbook } from '../../support/logs';
import { brief, noticeCodes, scoreFiles, type ScoreFlags } from '../../support/reports';

const scoreLines = (lines: string[], flags?: ScoreFlags) => scoreFiles(scratchFile('results.csv', lines), flags);
const LONG_TEXT = 'word '.repeat(100).trim();

describe('--map', () => {
  const ratings = ['item,score', '1,1', '2,2', '3,3.0', '4,4.0', '5,5', '6,'];

  test.each(['1=0,2=0,3=0,4=1,5=1', '4=1,5=1,*=0'])('%s recodes ratings, and leaves the ids alone', async (map) => {
    const report = await scoreLines(ratings, { map });
    expect(brief(report)).toEqual(['results score 0.4/5']);
    expect(report.notices.find(({ code }) => code === 'mapped')?.message).toContain('applied to "score".');
  });

  test('leaves alone models that are named as grades are', async () => {
    const rows = ['1,A,A', '2,A,A', '1,B,A', '2,B,B'];
    const expected = ['A score 1/2', 'B score 0.5/2'];
    expect(brief(await scoreLines(['item,model,score', ...rows], { map: 'A=1,B=0' }))).toEqual(expected);
    expect(brief(await scoreLines(['item,arm,score', ...rows], { map: 'A=1,B=0', model: 'arm' }))).toEqual(expected);
  });

  test('keeps a model that has only texts that * covers', async () => {
    const report = await scoreLines(['item,x,y', '1,good,bad', '2,bad,bad'], { map: 'good=1,*=0' });
    expect(brief(report)).toEqual(['x score 0.5/2', 'y score 0/2']);
  });

  test('says when it changed nothing', async () => {
    const { notices } = await scoreLines(ratings, { map: 'good=1' });
    expect(notices.find(({ code }) => code === 'mapped')?.message).toContain('changed nothing');
  });
});

describe('chances of a label', () => {
  // Half of the rows pass, and those are four times as often labelled.
  const rows = times(200, (item) => {
    const [pass, chance] = item < 100 ? [1, 0.4] : [0, 0.1];
    return { item, human: item % 10 < 10 * chance ? pass : '', chance };
  });

  test.each(['propensity', 'inclusion_prob'])('"%s" is used with no judge', async (heading) => {
    const report = await scoreLines([`item,human,${heading}`, ...rows.map((row) => Object.values(row).join())]);
    expect(report.rows[0].estimate).toBeCloseTo(0.5, 9);
  });

  test('are pointed out where the labels come from another file', async () => {
    const labels = scratchFile('labels.csv', ['item,human', ...rows.map(({ item, human }) => `${item},${human}`)]);
    const lines = ['item,score,propensity', ...rows.map(({ item, chance }) => `${item},${item % 2},${chance}`)];
    expect(noticeCodes(await scoreLines(lines, { labels }))).toContain('design-ignored');
    expect(noticeCodes(await scoreLines(lines, { labels, propensity: 'propensity' }))).not.toContain('design-ignored');
  });
});

test('ids that restart in each task are pointed out', async () => {
  const lines = ['task,id,score', 'sums,1,1', 'sums,2,0', 'code,1,0'];
  const { notices } = await scoreLines(lines);
  expect(notices.find(({ code }) => code === 'restarting-ids')?.lines).toMatchObject([{ line: 4 }]);
  expect(noticeCodes(await scoreLines(lines, { by: 'task' }))).not.toContain('restarting-ids');
  const labels = scratchFile('labels.csv', ['id,human', '1,1']);
  await expect(scoreLines(lines, { by: 'task', labels })).rejects.toThrow('occurs in several tasks');
  expect(noticeCodes(await scoreLines(lines.with(3, 'sums,1,0')))).not.toContain('restarting-ids');
});

test("labels for another task do not land on this one's items, even when they come first", async () => {
  const log = scratchBytes('m/samples_one.jsonl', lmEvalSamples(times(40, (id) => id % 2)));
  const labels = scratchFile('labels.csv', [
    'task,doc_id,human',
    ...times(20, (id) => `${id < 8 ? 'two' : 'one'},${id},1`),
  ]);
  expect((await scoreFiles(log, { labels })).labelFile).toMatchObject({ matched: 12, unmatched: 8 });
});

describe('votes', () => {
  const rank = (lines: string[], flags: object) =>
    analyze({ analysis: 'rank', inputs: [scratchFile('votes.csv', lines)], ...flags });

  test('that name the seats are refused with the seats swapped, unlike those that name the winner', async () => {
    const votes = (winners: string[]) => ['model_a,model_b,winner', ...winners.map((winner) => `x,y,${winner}`)];
    const seats = ['model_b', 'model_a'];
    await expect(rank(votes(['model_a', 'tie']), { seats })).rejects.toThrow('--seats model_a,model_b');
    const named = await rank(votes(['x', 'x', 'y', 'tie']), { seats });
    expect(named.votes?.headToHead).toMatchObject([{ name: 'x', wins: 2, losses: 1 }]);
  });

  test("on one turn are not taken for the next turn's", async () => {
    const header = 'question_id,turn,model_a,model_b,winner';
    const vote = (id: number, turn: number) => `${id},${turn},x,y,${(id + turn) % 3 ? 'model_a' : 'model_b'}`;
    const labels = scratchFile('human.csv', [header, ...times(20, (id) => vote(id, 1))]);
    const report = await rank([header, ...times(80, (k) => vote(k >> 1, 1 + (k % 2)))], { labels });
    expect(report.judges).toMatchObject([{ agreement: 1, labelled: 20 }]);
  });

  test('with a missing name add no model to the win rates', async () => {
    const report = await scoreLines(['model_a,model_b,winner', 'x,y,model_a', 'y,x,tie', 'x,,tie']);
    expect(brief(report)).toEqual(['x win_rate 0.75/2', 'y win_rate 0.25/2']);
    expect(report.counts.labels).toBe(2);
    expect(JSON.stringify(report)).not.toContain('(blank)');
  });
});

test("a footnote's mark is no digit", async () => {
  const report = await scoreLines(['item,score', '1,1²', '2,0', '3,１']);
  expect([brief(report), noticeCodes(report)]).toEqual([
    ['results score 0.5/2'],
    expect.arrayContaining(['unreadable-cells']),
  ]);
});

test('columns beside a column of objects are not passed over in silence', async () => {
  const path = scratchBytes('columns.json', JSON.stringify({ score: [1, 0], meta: [{ level: 0.2 }, { level: 0.7 }] }));
  expect(noticeCodes(await scoreFiles(path))).toContain('json-columns');
});

test('two logs of OpenAI evals in one file are not averaged', async () => {
  const run = (model: string) => [
    { spec: { eval_name: 'sums', completion_fns: [model] } },
    { sample_id: 'a', type: 'match', data: { correct: true } },
  ];
  const path = scratchBytes('both.jsonl', jsonLines([...run('x'), ...run('y')]));
  await expect(scoreFiles(path)).rejects.toThrow('line 3: another run starts here');
});

test("a workbook's long answers can be had whole", async () => {
  const path = scratchBytes(
    'book.xlsx',
    workbook({
      Sheet: [
        ['item', 'response', 'score'],
        ['a', LONG_TEXT, 1],
      ],
    }),
  );
  const cell = (await readTable(path)).columns[1].text(0);
  expect((await wholeCells(path, [cell], {}))(cell)).toBe(LONG_TEXT);
});

test("a harness's long answers stay whole where their text is wanted", async () => {
  const log = scratchBytes('samples_one.jsonl', lmEvalSamples([1], { resps: [[LONG_TEXT]] }));
  const { columns } = mergeRuns([await readTable(log, { texts: ['response'] })]);
  expect(columns.find(({ name }) => name === 'response')?.text(0)).toBe(LONG_TEXT);
});

test('an empty column beside the only other model is named', async () => {
  expect(noticeCodes(await scoreLines(['item,alpha,beta', '1,1,', '2,0,']))).toContain('unused-columns');
});

test('JSON that its code page breaks is refused with that cause', async () => {
  const path = scratchBytes('run.jsonl', Buffer.from('{"score": 1, "model": "\x95\x5c"}\n'.repeat(3), 'latin1'));
  await expect(scoreFiles(path)).rejects.toThrow('may only need its --encoding');
  expect(brief(await scoreFiles(path, { encoding: 'cp932' }))).toEqual(['表 score 1/3']);
});
