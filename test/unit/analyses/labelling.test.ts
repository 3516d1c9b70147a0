import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { analyze, render } from '../../../src';
import { Desk } from '../../../src/analyses/labelling/desk';
import { Random } from '../../../src/numeric/random';
import { csvLine } from '../../../src/report/csv';
import { labelChoices } from '../../../src/report/label-choices';
import { times } from '../../support/datasets';
import { scratchFile, scratchFolder } from '../../support/files';
import { drawFrom, labelAt, labelBatch, marking } from '../../support/labelling';
import { lmEvalSamples } from '../../support/logs';
import { quizFiles, quizLines } from '../../support/quiz';
import { noticeCodes, scoreFiles } from '../../support/reports';

const rewrite = (path: string, change: (text: string) => string) =>
  writeFileSync(path, change(readFileSync(path, 'utf8')));
const names = (rows: { item: string; model: string }[]) => rows.map(({ item, model }) => `${item} ${model}`);

describe('drawing', () => {
  test('gives the budget exactly, whatever the row order, and never the same row twice', async () => {
    const [header, ...lines] = quizLines(['a', 'b', 'c']);
    const { results } = quizFiles([header, ...lines]);
    const shuffled = await drawFrom(quizFiles([header, ...new Random(1).shuffled(lines)]).results, 31);
    const [first, second] = [await labelBatch(results, 31), await labelBatch(results, 200)];
    expect(names(first.rows)).toEqual(names(shuffled.rows));
    expect([first.rows.length, new Set(names([...first.rows, ...second.rows])).size]).toEqual([31, 180]);
    await expect(drawFrom(results, 1)).rejects.toThrow('Every row has a label');
  });

  test.each(['uniform', 'proportional', 'heuristic'])(
    '%s: a comparison gets the same items for all',
    async (allocation) => {
      const { rows } = await drawFrom(quizFiles(quizLines(['a', 'b'])).results, 40, { baseline: 'a', allocation });
      const itemsOf = (name: string) => rows.flatMap(({ model, item }) => (model === name ? item : [])).sort();
      expect(itemsOf('a')).toHaveLength(20);
      expect(itemsOf('b')).toEqual(itemsOf('a'));
    },
  );

  test('the chances that are written are those with which rows get drawn', async () => {
    const lines = times(30, (item) => `q${item},${item < 20 ? 0.99 : 0.5}`);
    const path = scratchFile('a.csv', ['item,judge', ...lines]);
    const counts = new Map<string, number>();
    for (let seed = 0; seed < 300; seed++) {
      const { rows } = await drawFrom(path, 10, { allocation: 'heuristic', seed, dryRun: true });
      for (const { item, probability } of rows) counts.set(item, (counts.get(item) ?? 0) + 1 / probability / 300);
      expect(new Set(rows.map(({ probability }) => probability))).toEqual(new Set([0.15, 0.7]));
    }
    expect(counts.size).toBe(30);
    for (const share of counts.values()) expect(Math.abs(share - 1)).toBeLessThan(0.5);
    expect(existsSync(path.replace('.csv', '.labels.csv'))).toBe(false);
  });

  test("goes by the judge's confidence in each level, where that is given", async () => {
    const lines = times(200, (item) => (item < 100 ? `q${item},1,0.98,0.02,0` : `q${item},2,0.4,0.2,0.4`));
    const path = scratchFile('a.csv', ['item,judge,low,mid,high', ...lines]);
    const flags = { allocation: 'heuristic', scale: [1, 3], confidences: 'low,mid,high', textbook: true };
    const { rows } = await drawFrom(path, 52, flags);
    // The spreads are 0.14 and 0.894.
    expect(rows.filter(({ stratum }) => stratum === 'judge 1')).toHaveLength(7);
  });

  test('a batch that nobody has begun is drawn again as it was, or gives way to another', async () => {
    const { results, log } = quizFiles();
    const first = await drawFrom(results, 10);
    const written = readFileSync(log, 'utf8');
    expect([await drawFrom(results, 10), readFileSync(log, 'utf8')]).toEqual([first, written]);
    expect(names((await drawFrom(results, 25, { resume: true })).rows)).toEqual(names(first.rows));
    await labelBatch(results, 60);
    expect((await scoreFiles(results)).labelling).toMatchObject({ used: 60, open: 0 });
  });

  test('tops up the models that have the fewest labels', async () => {
    const lines = ['a', 'b'].flatMap((model) =>
      times(50, (k) => `q${k},${model},${model === 'a' && k < 20 ? k % 2 : ''},${k % 2}`),
    );
    const { rows } = await drawFrom(scratchFile('a.csv', ['item,model,human,judge', ...lines]), 30);
    expect(rows.filter(({ model }) => model === 'b')).toHaveLength(25);
  });

  test.each([
    [{ allocation: 'optimal' }, 'Label a uniform batch first'],
    [{ allocation: 'd-optimal' }, 'is for votes'],
    [{ allocation: 'proportional', budget: 3 }, 'need at least 4 labels'],
    [{ answer: 'respnse' }, 'Did you mean "response"?'],
  ])('%j is refused, and writes nothing', async (flags, message) => {
    const { results, log } = quizFiles();
    await expect(analyze({ analysis: 'plan', inputs: [results], budget: 20, ...flags })).rejects.toThrow(message);
    expect(existsSync(log)).toBe(false);
  });
});

describe('a batch', () => {
  test('changes nothing until it is whole, and then gives what the same labels in the file would', async () => {
    const { results } = quizFiles();
    const [before, original] = [await scoreFiles(results), readFileSync(results, 'utf8')];
    const draw = await drawFrom(results, 20);
    const desk = new Desk(draw, 'ann');
    await labelAt(desk, 19);
    expect(await scoreFiles(results)).toMatchObject({ rows: before.rows, labelling: { held: 19, open: 1, used: 0 } });
    await labelAt(desk);
    const inFile = quizLines().map((line, k) => {
      const drawn = draw.rows.find(({ item }) => line.startsWith(`${item},`));
      return `${line},${k === 0 ? 'human' : drawn ? marking(drawn.answers) : ''}`;
    });
    expect((await scoreFiles(results)).rows).toEqual((await scoreFiles(quizFiles(inFile).results)).rows);
    expect((await scoreFiles(results, { labels: 'none' })).rows).toEqual(before.rows);
    expect(readFileSync(results, 'utf8')).toBe(original);
  });

  test('shows neither model nor verdict, counts skips, and takes labels back', async () => {
    const { results } = quizFiles(quizLines(['secret']));
    const desk = new Desk(await drawFrom(results, 8), 'ann');
    expect(JSON.stringify(await desk.card())).not.toMatch(/secret|judge/);
    await expect(desk.answer(0, '7')).rejects.toThrow('not on the scale');
    await labelAt(desk, 2, () => 'skip');
    await labelAt(desk, 1, () => '0');
    await desk.undo();
    expect(await desk.card()).toMatchObject({ position: 2, done: 2, skipped: 2, size: 8 });
    await labelAt(desk, Infinity, () => '1');
    const report = await scoreFiles(results, { method: 'classical' });
    expect([report.rows[0].estimate, report.labelling?.used, report.labelling?.skipped]).toEqual([1, 6, 2]);
    expect(report.notices).toContainEqual(expect.objectContaining({ code: 'skipped-labels', level: 'warning' }));
  });

  test('averages raters, and reports their agreement', async () => {
    const { results } = quizFiles();
    const draw = await labelBatch(results, 10);
    await new Desk(draw, 'bo').answer(0, String(1 - Number(marking(draw.rows[0].answers))));
    const report = await scoreFiles(results, { method: 'classical' });
    const others = draw.rows.slice(1).reduce((total, { answers }) => total + Number(marking(answers)), 0);
    expect(report.rows[0].estimate).toBeCloseTo((others + 0.5) / 10);
    expect(noticeCodes(report)).toContain('rater-agreement');
  });

  test('shows long texts whole, and keeps them out of the log', async () => {
    const long = (item: number) => `${'word '.repeat(3000)}\n"${item}"`;
    const { results, log } = quizFiles([
      'item,prompt,response,judge',
      ...times(12, (k) => csvLine([`q${k}`, long(k), long(-k - 1), '1'])),
    ]);
    const [row] = (await drawFrom(results, 5)).rows;
    const item = Number(row.item.slice(1));
    expect([row.prompt, row.answers]).toEqual([long(item), [long(-item - 1)]]);
    expect(readFileSync(log, 'utf8')).not.toContain('word');
  });

  test.each([
    [
      [1, 2, 5],
      ['1', '2', '3', '4', '5'],
    ],
    [
      [0.13, 0.52, 0.97],
      ['1', '0'],
    ],
    [[1.37, 48.2, 730], []],
  ])("offers keys that fit a judge's scores of %j", async (scores, keys) => {
    const { scale } = await drawFrom(
      scratchFile('a.csv', ['item,judge', ...times(9, (k) => `q${k},${scores[k % 3]}`)]),
      3,
    );
    expect(labelChoices(scale).map(({ label }) => label)).toEqual(keys);
  });
});

describe('when the results are made again', () => {
  test('labels of changed answers are set aside, come back with the old answer, and are asked for first', async () => {
    const { results } = quizFiles();
    const { rows } = await labelBatch(results, 20);
    const [before, original] = [await scoreFiles(results), readFileSync(results, 'utf8')];
    const changed = rows.slice(0, 3).map(({ item }) => item);
    const [header, ...lines] = quizLines().map((line) =>
      changed.includes(line.split(',')[0]) ? line.replace('It is', 'Maybe') : line,
    );
    writeFileSync(results, [header, ...lines.toReversed(), ''].join('\r\n'));
    const after = await scoreFiles(results);
    expect([after.counts.labels, after.labelling?.changed, noticeCodes(after)]).toEqual([17, 3, ['labels-set-aside']]);

    const again = await labelBatch(results, 30);
    expect([again.status, again.rows.map(({ item }) => item)]).toEqual(['changed', changed]);
    expect(await scoreFiles(results)).toMatchObject({ labelling: { used: 20, changed: 0 } });
    writeFileSync(results, original);
    expect((await scoreFiles(results)).rows).toEqual(before.rows);
  });

  test('rows that were added later are warned of, until a batch is drawn from them too', async () => {
    const { results } = quizFiles(['item,response,judge', ...times(100, (k) => `q${k},right,1`)]);
    await labelBatch(results, 50);
    rewrite(results, (text) => text + times(400, (k) => `new${k},wrong?,1\n`).join(''));
    expect(noticeCodes(await scoreFiles(results))).toContain('labels-outgrown');
    const { rows } = await labelBatch(results, 50);
    const report = await scoreFiles(results);
    const old = rows.filter(({ item }) => item.startsWith('q')).length;
    expect(report.rows[0].estimate).toBeCloseTo((50 + 9 * old) / 500, 10);
    expect(noticeCodes(report)).not.toContain('labels-outgrown');
  });

  test('a gate does not pass on the labels that are left', async () => {
    const { results } = quizFiles(quizLines(['a', 'b'], 200));
    await labelBatch(results, 200, { baseline: 'a' });
    const outcome = async () =>
      (await scoreFiles(results, { analysis: 'compare', baseline: 'a', failIfWorse: 0.3 })).gate?.checks[0].outcome;
    expect(await outcome()).toBe('passed');
    rewrite(results, (text) => text.replace(/(q\d*[05],b,.*),It is/g, '$1,Maybe'));
    expect(await outcome()).toBe('unreliable');
  });

  test("the right answer is not taken for the model's", async () => {
    const lines = times(10, (k) => `q${k},${k},guess ${k},1`);
    const { results } = quizFiles(['item,answer,prediction,judge', ...lines]);
    const [{ answers, reference }] = (await labelBatch(results, 10)).rows;
    expect(answers).toEqual([`guess ${reference}`]);
    const lone = quizFiles(['item,answer,note,judge', ...lines]).results;
    await labelBatch(lone, 10);
    rewrite(lone, (text) => text.replace('guess', 'other'));
    expect(noticeCodes(await scoreFiles(lone))).toContain('labels-unchecked');
  });

  test('a change at the far end of a long answer counts, and a new judge does not', async () => {
    const lines = times(10, (k) => `q${k},${'x'.repeat(9000)} end${k},1`);
    const { results } = quizFiles(['item,response,judge', ...lines]);
    await labelBatch(results, 10);
    rewrite(results, (text) => text.replace('end3', 'END3').replaceAll(',1\n', ',0\n'));
    expect((await scoreFiles(results)).labelling).toMatchObject({ used: 9, changed: 1 });
  });

  test("with no answers in the file, the judge's score is checked, and the doubt is stated", async () => {
    const results = scratchFile('a.csv', ['item,judge', ...times(12, (k) => `q${k},${k % 2}`)]);
    await labelAt(new Desk(await drawFrom(results, 12), 'ann'), Infinity, () => '1');
    expect(noticeCodes(await scoreFiles(results))).not.toContain('labels-unchecked');
    rewrite(results, (text) => text.replace('q0,0', 'q0,1').replace('q1,1', 'q1,1.0').replace('q2,0\n', ''));
    const report = await scoreFiles(results);
    expect(report.labelling).toMatchObject({ used: 10, changed: 1, gone: 1 });
    expect(noticeCodes(report)).toContain('labels-unchecked');
  });

  test('with neither ids nor answers, any change sets all aside', async () => {
    const results = scratchFile('a.csv', ['judge', ...times(12, () => '1')]);
    await labelAt(new Desk(await drawFrom(results, 6), 'ann'), Infinity, () => '1');
    expect((await scoreFiles(results)).labelling?.used).toBe(6);
    rewrite(results, (text) => `${text}0\n`);
    expect((await scoreFiles(results)).labelling).toMatchObject({ used: 0, changed: 6 });
    expect(await labelAt(new Desk(await drawFrom(results, 6), 'ann'), Infinity, () => '0')).toBe(6);
    expect((await scoreFiles(results)).labelling).toMatchObject({ used: 6, changed: 0 });
  });

  test('a label stays with its own answer among repeats that changed places', async () => {
    const lines = times(20, (k) => [`q${k},right,1`, `q${k},wrong?,0`]).flat();
    const { results } = quizFiles(['item,response,judge', ...lines]);
    const { rows } = await labelBatch(results, 16);
    const before = await scoreFiles(results);
    writeFileSync(results, ['item,response,judge', ...lines.toReversed(), ''].join('\n'));
    expect(new Set(rows.map(({ item }) => item)).size).toBe(16);
    expect([before.judges[0].agreement, (await scoreFiles(results)).rows]).toEqual([1, before.rows]);
  });
});

describe('labels are found', () => {
  test('beside each of several files, alone, in a folder, through a glob, and after renaming', async () => {
    const text = `${quizLines()
      .map((line) => line.replace(/,(a|model),/, ','))
      .join('\n')}\n`;
    const folder = scratchFolder({ 'old.csv': text, 'new.csv': text });
    const [old, fresh] = ['old', 'new'].map((name) => join(folder, `${name}.csv`));
    await labelBatch([old, fresh], 24);
    const counts = async (...inputs: string[]) => (await scoreFiles(inputs)).counts;
    expect(await counts(folder)).toEqual({ models: 2, rows: 120, labels: 24 });
    expect(await counts(old, join(folder, 'old.labels.csv'))).toEqual({ models: 1, rows: 60, labels: 12 });
    for (const ending of ['.csv', '.labels.csv']) renameSync(join(folder, `new${ending}`), join(folder, `v2${ending}`));
    expect((await counts(join(folder, 'v2.csv'))).labels).toBe(12);
    await expect(counts(join(folder, 'v2.labels.csv'))).rejects.toThrow('holds labels, not results');
  });

  test("for a harness's log, whose scores become the judge", async () => {
    const folder = scratchFolder({ 'm/samples_sums.jsonl': lmEvalSamples(times(40, (k) => Number(k % 3 > 0))) });
    await labelAt(new Desk(await drawFrom(folder, 12), 'ann'), Infinity, () => '1');
    expect((await scoreFiles(folder)).rows[0]).toMatchObject({ method: 'ppi++', labelled: 12, items: 40 });
  });

  test('for a table with columns for each model', async () => {
    const { results } = quizFiles([
      'item,a,b,a response,b response',
      ...times(30, (k) => `q${k},${k % 2},${Number(k % 3 > 0)},sure,maybe?`),
    ]);
    await labelBatch(results, 20);
    const { rows } = await scoreFiles(results, { method: 'classical' });
    expect(rows.filter(({ primary }) => primary).map(({ name, estimate }) => [name, estimate])).toEqual([
      ['a', 1],
      ['b', 0],
    ]);
  });

  test('only for the score that they were given for', async () => {
    const { results } = quizFiles(quizLines().map((line, k) => `${line},${k === 0 ? 'brevity' : k % 2}`));
    await labelBatch(results, 10);
    const report = await scoreFiles(results, { metric: 'brevity', labels: results.replace('.csv', '.labels.csv') });
    expect([report.rows[0].labelled, noticeCodes(report)]).toEqual([60, ['labels-for-other-score']]);
  });

  test('for votes, with both answers on show', async () => {
    const contest = (k: number) =>
      `q${k},${['a,b', 'b,c', 'c,a'][k % 3]},Why?,first ${k},second ${k},model_${k % 5 ? 'a' : 'b'}`;
    const { results } = quizFiles([
      'question_id,model_a,model_b,prompt,response_a,response_b,judge',
      ...times(150, contest),
    ]);
    for (const allocation of ['a-optimal', 'd-optimal']) {
      const desk = new Desk(await drawFrom(results, 30, { allocation }), 'ann');
      expect((await desk.card())?.answers).toEqual([expect.stringMatching(/^first/), expect.stringMatching(/^second/)]);
      await labelAt(desk, Infinity, ([first]) => (first.endsWith('0') ? 'tie' : 'model_a'));
    }
    const report = await analyze({ analysis: 'rank', inputs: [results] });
    expect([report.counts.labels, report.methods[0].label]).toEqual([60, "with the judge's help"]);
  });

  test('with dear contests drawn less often, at the cost of an even draw', async () => {
    // Each contest has a twin that costs four times as much, so their chances must be as 2 to 1.
    const contest = (k: number) => `${k},m${(k >> 1) % 3},m${((k >> 1) + 1) % 3},model_a,${k % 2 ? 4 : 1}`;
    const inputs = [scratchFile('votes.csv', ['question_id,model_a,model_b,judge,minutes', ...times(600, contest)])];
    const request = { analysis: 'plan', inputs, budget: 60, dryRun: true, voteCost: 'minutes' } as const;
    const rows = (await analyze(request)).draw?.rows ?? [];
    const [cheap, dear] = [0, 1].map((odd) => rows.find(({ item }) => Number(item) % 2 === odd)?.probability ?? NaN);
    expect(cheap / dear).toBeCloseTo(2, 6);
    expect(300 * (cheap + 4 * dear)).toBeCloseTo(60 * 2.5, 4);
    await expect(analyze({ ...request, allocation: 'uniform' })).rejects.toThrow('--vote-cost is for');
    await expect(analyze({ ...request, voteCost: 'question_id' })).rejects.toThrow('must be above 0');
  });

  test('in a table of the plain kind, which is never appended to', async () => {
    const { results, log } = quizFiles();
    const text = `item,human\n${times(10, (k) => `q${k},1\n`).join('')}`;
    writeFileSync(log, text);
    expect((await scoreFiles(results)).counts.labels).toBe(10);
    expect(noticeCodes(await analyze({ analysis: 'plan', inputs: [results], budget: 5 }))).toContain('draw-not-saved');
    expect(readFileSync(log, 'utf8')).toBe(text);
  });

  test('in format 1, as it was first written', async () => {
    const report = await scoreFiles('test/fixtures/format-1/results.csv');
    expect(report.labelling).toEqual({ used: 19, held: 1, open: 3, skipped: 1, changed: 0, gone: 0 });
    expect(report.rows[0]).toMatchObject({ method: 'ppi++', labelled: 19 });
  });
});

describe('in a spreadsheet', () => {
  /** Fills in a draw, and saves it as a European Excel would. */
  async function filledIn(results: string, path: string, flags: object) {
    const report = await analyze({ analysis: 'plan', inputs: [results], budget: 16, dryRun: true, ...flags });
    const records: Record<string, string>[] = parse(render(report, 'csv'), { columns: true });
    const filled = records.map((record) => ({
      ...record,
      label: record.label || (marking([record.answer]) === '1' ? 'Pass' : 'FAIL'),
      probability: record.probability.replace('.', ','),
    }));
    const lines = [Object.keys(filled[0]), ...filled.map((record) => Object.values(record))].map((cells) =>
      csvLine(cells, ';'),
    );
    writeFileSync(path, `\uFEFF${lines.join('\r\n')}\r\n`);
    return records;
  }

  test('two rounds through CSV give what two rounds in the panel give, and formulas stay text', async () => {
    const lines = quizLines(['=1+2']).map((line) =>
      line.replace(/,What is (\d+) \+ 1\?,/, ',"What is\n$1, ""plus"" 1?",'),
    );
    const [sheet, panel] = [quizFiles(lines), quizFiles(lines)];
    const [first, second] = ['first', 'second'].map((name) => join(sheet.folder, `${name}.csv`));
    expect((await filledIn(sheet.results, first, {}))[0].model).toBe("'=1+2");
    await filledIn(sheet.results, second, { labels: first, allocation: 'optimal' });
    await labelBatch(panel.results, 16);
    await labelBatch(panel.results, 16, { allocation: 'optimal' });
    const report = await scoreFiles(sheet.results, { labels: second });
    expect([report.counts.labels, report.rows]).toEqual([32, (await scoreFiles(panel.results)).rows]);
  });

  test('a slip of the hand, a misspelt file and two files with one log are refused', async () => {
    const { results, log, folder } = quizFiles();
    await drawFrom(results, 1);
    rewrite(log, (text) => text.replace(',,0.', ',10,0.'));
    await expect(scoreFiles(results)).rejects.toThrow('outside the scale 0 to 1');
    await expect(drawFrom(results, 5, { labels: join(folder, 'typo.csv'), dryRun: true })).rejects.toThrow(
      'no such file',
    );
    writeFileSync(join(folder, 'quiz.tsv'), quizLines().join('\n').replaceAll(',', '\t'));
    await expect(scoreFiles([results, join(folder, 'quiz.tsv')])).rejects.toThrow('would share the labels');
  });

  test("a plain table's chances are used too", async () => {
    const { results, folder } = quizFiles();
    const labels = join(folder, 'kept.csv');
    writeFileSync(
      labels,
      `item,label,probability\n${times(10, (k) => `q${k},${k < 5 ? '1,0.1' : '0,0.4'}\n`).join('')}`,
    );
    expect((await scoreFiles(results, { labels, method: 'classical' })).rows[0].estimate).toBeCloseTo(0.8);
  });

  test.each([
    [/,,0\./, ',great,0.', '"great" is no label'],
    [/,,0\.\d+,/, ',1,7,', 'the probability "7"'],
    [/,1\n$/, ',2\n', 'Update Evalbars'],
  ])('a line with %s changed to %j is refused by its number', async (from, to, message) => {
    const { results, log } = quizFiles();
    await drawFrom(results, 1);
    rewrite(log, (text) => text.replace(from, to));
    await expect(scoreFiles(results)).rejects.toThrow(new RegExp(`line 2: .*${message}`));
  });
});
