import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeFile } from '../../../src/analyses/detect';
import { Desk } from '../../../src/analyses/labelling/desk';
import { Session } from '../../../src/analyses/session';
import { Random } from '../../../src/numeric/random';
import type { Report } from '../../../src/report/report';
import { scratchFile, scratchFolder } from '../../support/files';
import { drawFrom, labelAt } from '../../support/labelling';
import { csvOf, effectOf, judgedTickets, type Log } from '../../validation/backdoor-worlds';

const OPTIONS = { learner: 'glm', splits: 1, covariates: 'topic,words' };
const WHOLE: Log = judgedTickets(() => 0.3)
  .draw(new Random(1), 400)
  .map((row, k) => ({ id: `t${k}`, ...row }));
const LOG: Log = WHOLE.map(({ human: _, ...row }) => row);
const LABELLED = WHOLE.filter(({ human }) => human !== '');
const LABELS = LABELLED.map(({ id, human }) => ({ id, human })).toReversed();
const codes = ({ notices }: Report) => notices.map(({ code }) => code);

/** Labels in "apart.csv" are named, and those in "log.labels.csv" are left to be found. */
function run(log: Log, labels: Log, options = {}, name = 'apart.csv') {
  const folder = scratchFolder({ 'log.csv': csvOf(log), [name]: csvOf(labels) });
  const named = name === 'apart.csv' && { labels: join(folder, name) };
  return new Session().run({ analysis: 'effect', inputs: [join(folder, 'log.csv')], ...OPTIONS, ...named, ...options });
}

describe('labels kept apart', () => {
  it('correct the judge as a column of the log does', async () => {
    const { rows } = await effectOf(WHOLE, OPTIONS);
    for (const options of [{}, { gold: 'human' }, { outcome: 'judge' }, { outcome: 'judge', gold: 'human' }]) {
      const report = await run(LOG, LABELS, options);
      expect(report.rows).toEqual(rows);
      expect(report.labelFile?.matched).toBe(LABELS.length);
    }
    const beside = await run(LOG, LABELS, {}, 'log.labels.csv');
    expect(beside.rows).toEqual(rows);
    expect(codes(beside)).toContain('labels-beside');
    const half = WHOLE.map((row, k) => (k < 200 ? row : { ...row, human: '' }));
    expect((await run(half, LABELS.slice(0, -10))).rows).toEqual(rows);
  });

  it('are weighted by the chances that they give', async () => {
    const chanceOf = ({ judge }: Log[number]) => (judge ? 0.2 : 0.5);
    const given = WHOLE.map((row) => ({ ...row, chance: chanceOf(row) }));
    const labels = LABELLED.map((row) => ({ id: row.id, human: row.human, probability: chanceOf(row) }));
    const [apart, within] = [await run(LOG, labels), await effectOf(given, { ...OPTIONS, labelChance: 'chance' })];
    expect(apart.rows[0].estimate).toBeCloseTo(within.rows[0].estimate, 9);
  });

  it('must name the arm where an item was run under both', async () => {
    const paired = WHOLE.map((row, k): Log[number] => ({ ...row, id: `t${k >> 1}`, treatment: k % 2 }));
    const log = paired.map(({ human: _, ...row }) => row);
    await expect(
      run(
        log,
        paired.map(({ id, human }) => ({ id, human })),
      ),
    ).rejects.toThrow('Add a "treatment" column');
    const labels = paired.map(({ id, treatment, human }) => ({ id, treatment, human }));
    expect((await run(log, labels)).rows[0].estimate).toBeCloseTo(
      (await effectOf(paired, OPTIONS)).rows[0].estimate,
      9,
    );
  });

  it('are left alone, with a warning, beside a result that is no score or under another design', async () => {
    for (const options of [
      { outcome: 'words', covariates: 'topic' },
      { design: 'importance', outcome: 'judge' },
    ]) {
      const report = await run(LOG, LABELS, options, 'log.labels.csv');
      expect([report.rows[0].metric, codes(report).includes('labels-unused')]).toEqual([options.outcome, true]);
    }
  });

  it('need ids, and count those that match no row', async () => {
    await expect(run(LOG, LABELS, { item: 'none' })).rejects.toThrow('Name it with --item');
    expect(codes(await run(LOG, [...LABELS, { id: 'lost', human: 1 }]))).toContain('unmatched-labels');
  });

  it('may be those of a drawn batch', async () => {
    const log = LOG.map((row, k) => ({ ...row, response: `answer ${k}${k % 3 ? '' : '?'}` }));
    const path = join(scratchFolder({ 'log.csv': csvOf(log) }), 'log.csv');
    const seen = new Set<string>();
    await labelAt(
      new Desk(await drawFrom(path, 40), 'ann'),
      Infinity,
      ([answer]) => (seen.add(answer), answer.endsWith('?') ? '0' : '1'),
    );
    const report = await new Session().run({ analysis: 'effect', inputs: [path], ...OPTIONS });
    const column = log.map((row) => ({
      ...row,
      human: seen.has(row.response) ? Number(!row.response.endsWith('?')) : '',
    }));
    expect(report.counts.labels).toBe(40);
    expect(report.rows.at(-1)?.estimate).toBeCloseTo((await effectOf(column, OPTIONS)).rows.at(-1)?.estimate ?? NaN, 9);
    expect(report.rows[0].method).toBe('dml');
  });
});

it.each([
  [['plan,treatment,outcome', 'pro,new,1', 'free,old,0'], 'Rollout of a change'],
  [['id,treated,human,judge', '1,1,,1'], 'Rollout of a change'],
  [['plot,treatment,height', '1,lime,3.2'], undefined],
])('the list of result files takes %j for %s', async (lines, kind) => {
  expect(await describeFile(scratchFile('file.csv', lines))).toBe(kind);
});
