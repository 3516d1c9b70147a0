import { expect, test } from 'vitest';
import { analyze, render, type Request } from '../../../src';
import { sigmoid } from '../../../src/numeric/distributions';
import { Random } from '../../../src/numeric/random';
import { rankOf, tournament } from '../../support/ballots';
import { primaryRows, times } from '../../support/datasets';
import { scratchFile } from '../../support/files';
import { noticeCodes } from '../../support/reports';

const SAMPLE = 'media/samples/arena-votes.csv';
type Flags = Partial<Extract<Request, { analysis: 'rank' | 'report' }>>;
const rankFile = (path: string, flags: Flags = {}) => analyze({ analysis: 'rank', inputs: [path], ...flags });
const rankLines = (lines: string[], flags?: Flags) => rankFile(scratchFile('votes.csv', lines), flags);
const repeat = (line: string, count: number) => times(count, () => line);
const HEADER = 'model_a,model_b,winner';

test('a right-click on votes ranks them, with the judge corrected and its leanings named', async () => {
  const report = await rankFile(SAMPLE, { analysis: 'report' });
  expect(report.methods.map(({ id }) => id)).toEqual(['dml-bt', 'mle', 'judge-only']);
  const rows = primaryRows(report);
  expect(rows.reduce((total, { estimate }) => total + estimate, 0)).toBeCloseTo(0, 10);
  expect(rows[0]).toMatchObject({ name: 'atlas-large', metric: 'bradley-terry', rankLow: 1 });
  for (const row of rows) expect(row.effectiveLabels).toBeGreaterThan(row.labelled);
  expect(report.judges[0].seatBias?.lower).toBeGreaterThan(0);
  expect(report.judges[0].lengthBias?.lower).toBeGreaterThan(0);
  expect(report.votes?.headToHead).toHaveLength(15);
  expect(report.votes?.region).toMatchObject({ dimension: 5 });
  for (const format of ['text', 'markdown'] as const)
    expect(render(report, format)).toMatch(/Head to head[^]*For the longer answer/);
});

test('style control takes away what a wordy model gains, by switch or by covariates', async () => {
  const wordy = async (flags: Flags) =>
    primaryRows(await rankFile(SAMPLE, flags)).filter(({ name }) => name === 'cedar-chat')[0].estimate;
  const controlled = await wordy({ styleControl: true });
  expect(controlled).toBeLessThan((await wordy({})) - 0.1);
  expect(await wordy({ covariates: 'chars_a,chars_b' })).toBe(controlled);
});

test.each(['bradley-terry', 'borda', 'rank-centrality', 'softmax', 'copeland'])(
  'every method agrees on the leader by %s',
  async (score) => {
    const report = await rankFile(SAMPLE, {
      score,
      method: 'dml,dml-bt,mle,plugin',
      covariates: 'topic',
      learner: 'splines',
    });
    expect(report.rows.slice(0, 4).map(({ name, method, lower }) => [name, method, lower === null])).toEqual(
      ['dml', 'dml-bt', 'mle', 'plugin'].map((method) => ['atlas-large', method, method === 'plugin']),
    );
    expect(render(report)).not.toMatch(/NaN|undefined/);
  },
);

test("orders, the judge's error and categories", async () => {
  const orders = primaryRows(
    await rankFile(SAMPLE, { score: 'kemeny', rankings: 'dune-7b>atlas-large,atlas-large>dune-7b' }),
  );
  expect(orders[0].name).toBe('atlas-large>dune-7b');
  expect(orders[0].estimate + orders[1].estimate).toBeCloseTo(1, 9);
  for (const { estimate } of primaryRows(await rankFile(SAMPLE, { score: 'judge-error' })))
    expect(estimate).toBeLessThan(0.15);
  const { rows } = await rankFile(SAMPLE, { by: 'topic' });
  expect(rows.filter(({ primary, group }) => primary && group === 'billing')).toHaveLength(6);
});

test("a prompt's text is context", async () => {
  const random = new Random(1);
  const lines = times(600, (id) => {
    const coding = id % 2;
    const [first, second] = random.shuffled(['coder', 'poet']);
    const text = `${'please '.repeat(60)}${coding ? 'fix this python bug' : 'write a short poem'} ${id}`;
    return `${first},${second},${random.flip(coding ? 0.9 : 0.1) ? 'coder' : 'poet'},${text}`;
  });
  const error = async (flags: Flags) =>
    (await rankLines([`${HEADER},text`, ...lines], { score: 'borda', ...flags })).rows[0];
  const [plain, informed] = [await error({}), await error({ prompt: 'text', method: 'dml,plugin' })];
  expect(informed.estimate).toBeCloseTo(plain.estimate, 1);
  const strengths = await rankLines([`${HEADER},text`, ...lines.filter((_, id) => id % 2 || id % 8 === 0)], {
    prompt: 'text',
  });
  // Four prompts in five favour one model at odds of nine to one. Ignoring which would give 0.52 here.
  expect(strengths.rows[0].estimate).toBeGreaterThan(0.57);
});

test('two models get an exact test and a plain verdict', async () => {
  const report = await rankLines([
    HEADER,
    ...repeat('old,new,model_b', 15),
    ...repeat('new,old,model_b', 5),
    'old,new,tie (bothbad)',
  ]);
  expect(report.verdict[0]).toBe('new beats old: 15 wins, 5 losses and 1 tie (exact p = 0.041).');
  expect(report.rows[0]).toMatchObject({ rankHigh: 1, pValue: expect.closeTo(0.04138947, 7) });
  const repeated = await rankLines([`${HEADER},question_id`, ...times(20, (k) => `old,new,b,${k % 2}`)]);
  expect(repeated.verdict[0]).toContain('cannot be told apart');
});

test.each([false, true])('an unbeaten model stays finite and is flagged (published formulas: %s)', (textbook) => {
  const battles = [
    ...tournament(new Random(1), [0, 0, 0], 60),
    ...times(12, (k) => ({ first: 3, second: k % 3, vote: 1 })),
  ];
  const report = rankOf(battles, { textbook, method: ['mle'] });
  expect(report.rows[0]).toMatchObject({ name: '3', lopsided: 'unbeaten' });
  expect((report.rows[0].upper ?? NaN) - (report.rows[0].lower ?? NaN)).toBeGreaterThan(3);
  expect(report.rows[0].upper).toBeLessThan(10);
  expect(noticeCodes(report)).toContain('unbeaten');
});

test('groups that never met are ranked apart', () => {
  const random = new Random(1);
  const far = tournament(random, [1, -1], 200).map(({ first, second, vote }) => ({
    first: first + 3,
    second: second + 3,
    vote,
  }));
  const report = rankOf([...tournament(random, [2, 0, -2], 300), ...far]);
  expect(report.rows.map(({ name, rankLow, rankHigh, league }) => [name, rankLow, rankHigh, league?.number])).toEqual([
    ['0', 1, 3, 1],
    ['1', 2, 4, 1],
    ['2', 3, 5, 1],
    ['3', 1, 4, 2],
    ['4', 2, 5, 2],
  ]);
  expect(noticeCodes(report)).toContain('disconnected');
});

test('a model that only the judge saw is not ranked, and with no human votes all is the judge’s view', () => {
  const judged = tournament(new Random(1), [0, 0, 0, 0], 400).map((battle) => ({ ...battle, judges: [battle.vote] }));
  const report = rankOf(
    judged.map((battle, k) => (k % 2 || battle.first === 3 || battle.second === 3 ? { ...battle, vote: NaN } : battle)),
  );
  expect([report.counts.models, noticeCodes(report)]).toEqual([3, expect.arrayContaining(['no-votes'])]);
  expect(rankOf(judged.map((battle) => ({ ...battle, vote: NaN }))).verdict[0]).toMatch(/^In the judge's view/);
});

test.each([
  [[HEADER, 'x,y,model_a', 'y,x,model_a', 'x,y,model_a', 'x,y,tie']],
  [['Model 1,Model 2,Vote', 'x,y,A', 'y,x,left', 'x,y,Model 1', 'x,y,both_bad']],
  [['model_a,model_b,human', 'x,y,1', 'y,x,1', 'x,y,1', 'x,y,0.5']],
  [
    [
      `${HEADER},judge`,
      'x,y,x,user_1',
      'y,x,y,user_2',
      'x,y,x,user_1',
      'x,y,draw,user_3',
      'x,x,x,user_1',
      'x,y,,user_1',
    ],
  ],
  [['model_a,model_b,winner_model_a,winner_model_b,winner_tie', 'x,y,1,0,0', 'y,x,1,0,0', 'x,y,1,0,0', 'x,y,0,0,1']],
])('votes are read from %j', async (lines) => {
  expect((await rankLines(lines)).votes?.headToHead).toMatchObject([{ name: 'x', wins: 2, ties: 1, losses: 1 }]);
});

test('models that are called A and B are told from the seats', async () => {
  const wins = async (...lines: string[]) =>
    (await rankLines([HEADER, ...lines])).votes?.headToHead.map(({ name, wins }) => [name, wins]);
  expect(await wins('B,C,A', 'B,C,A', 'A,B,B')).toEqual([
    ['B', 1],
    ['B', 2],
  ]);
  expect(await wins('B,A,A', 'A,B,A')).toEqual([['A', 2]]);
});

test('weights decide what a draw is worth', async () => {
  const lines = [
    HEADER,
    ...repeat('x,y,a', 10),
    ...repeat('y,x,a', 10),
    ...repeat('x,y,both_bad', 10),
    ...repeat('y,x,both_bad', 10),
  ];
  expect((await rankLines(lines, { score: 'borda' })).rows[0].estimate).toBeCloseTo(0.5, 2);
  expect((await rankLines(lines, { score: 'borda', voteWeights: '1,0,1,0,0.5' })).rows[0].estimate).toBeCloseTo(
    0.25,
    2,
  );
});

test.each<[string[], Flags, string]>([
  [[HEADER, 'x,y,1', 'x,y,1', 'x,y,2'], {}, 'line 4: "2" in "winner" is no vote'],
  [['model_a,model_b,note', 'x,y,z'], {}, 'no column of votes'],
  [['item,score', '1,1'], {}, 'does not look like pairwise votes'],
  [[HEADER, 'x,x,a'], {}, 'No row holds a vote'],
  [[HEADER, 'x,y,a', 'y,z,b'], { method: 'dml' }, 'on every pair of models'],
  [[HEADER, 'x,y,a'], { score: 'kemeny', rankings: 'x>w' }, 'names "w"'],
  [[HEADER, 'x,y,a'], { voteWeights: '1,0' }, 'five numbers'],
])('%j with %j is refused', async (lines, flags, message) => {
  await expect(rankLines(lines, flags)).rejects.toThrow(message);
});

test('many votes on a few prompts count as few', () => {
  const battles = tournament(new Random(1), [0.5, 0, -0.5], 36).map((battle, item) => ({ ...battle, item }));
  const settings = { bands: 'bonferroni' };
  const [once, often] = [1, 20].map((copies) =>
    rankOf(
      battles.flatMap((battle) => times(copies, () => battle)),
      settings,
    ),
  );
  expect(often.methods[0].id).toBe('dml-bt');
  primaryRows(often).forEach(({ standardError }, k) =>
    expect(standardError! / primaryRows(once)[k].standardError!).toBeGreaterThan(0.9),
  );
});

test("a simple model of the context is warned of, and its intervals allow for a flexible one's gap", () => {
  const random = new Random(1);
  const battles = times(1500, () => {
    const [x, first] = [2 * random.uniform() - 1, random.flip(0.5)];
    const vote = random.flip(sigmoid((first ? -1 : 1) * (5 * x * x - 0.5)));
    return { first, second: 1 - first, context: [x], vote };
  });
  const [linear, flexible] = ['linear', 'auto'].map((learner) => rankOf(battles, { learner }));
  const [[own], [other]] = [linear, flexible].map(primaryRows);
  expect(noticeCodes(linear)).toContain('simple-learner');
  expect(other.estimate - own.estimate).toBeGreaterThan(2 * other.standardError!);
  expect(own.standardError).toBeCloseTo(Math.hypot(other.standardError!, other.estimate - own.estimate), 10);
});

test.each<[Flags, string]>([
  [{ rankings: 'x>y' }, '--rankings was not used. It is for --score kemeny.'],
  [{ learner: 'linear' }, '--learner was not used.'],
  [{ covariates: 'topic', learner: 'linear' }, 'Context is not used'],
])('what mle has no use for is pointed out, and not claimed: %j', async (flags, message) => {
  const report = await rankFile(SAMPLE, { ...flags, method: 'mle', bands: 'bonferroni' });
  expect(report.notices).toMatchObject([{ message: expect.stringContaining(message) }]);
  expect(report.assumptions.join(' ')).not.toContain('contexts');
});

test('a method with no interval does not say who can be told apart', async () => {
  expect((await rankFile(SAMPLE, { method: 'plugin' })).verdict[0]).toContain('cannot say how sure');
});
