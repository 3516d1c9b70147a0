import { describe, expect, it } from 'vitest';
import { TRUE_EFFECT } from '../../../scripts/backdoor-sample';
import { BACKDOOR } from '../../../src/analyses/effect/backdoor/design';
import { findCopies } from '../../../src/analyses/effect/copies';
import { DESIGNS } from '../../../src/analyses/effect/designs';
import { Session } from '../../../src/analyses/session';
import { sigmoid } from '../../../src/numeric/distributions';
import { Random } from '../../../src/numeric/random';
import { FORMATS, render } from '../../../src/report/render';
import type { Report, Row } from '../../../src/report/report';
import { hasShared, sharedPath } from '../../support/shared';
import { effectOf, judgedTickets, WORLDS, type Log } from '../../validation/backdoor-worlds';

const random = new Random(1);
const LOG: Log = Array.from({ length: 400 }, (_, row) => {
  const x = random.normal();
  const e = sigmoid(0.8 * x);
  const treatment = random.flip(e);
  return {
    id: `r${row}`,
    x,
    region: ['eu', 'us', 'none'][random.below(3)],
    treatment,
    outcome: 2 * x + treatment + random.normal(),
  };
});
const changed = (change: (row: Log[number], k: number) => Log[number]) =>
  LOG.map((row, k) => ({ ...row, ...change(row, k) }));
const quick = (log: Log, options = {}) => effectOf(log, { design: 'backdoor', splits: 1, ...options });
const covers = ({ lower, upper }: Row, truth: number) => Number(lower) <= truth && truth <= Number(upper);
const notice = ({ notices }: Report, code: string) => notices.find((own) => own.code === code);
const byMethod = ({ rows }: Report, method: string) => rows.filter((row) => row.method === method)[0];

describe('backdoor', () => {
  it('undoes non-linear confounding that straight lines cannot, with nothing named', async () => {
    const report = await effectOf(WORLDS['Squares and products'].draw(new Random(2), 1500), {
      splits: 1,
      method: 'auto,full-sample',
    });
    expect(report.rows[0]).toMatchObject({ name: 'ate', method: 'dml', primary: true });
    expect(Math.abs(report.rows[0].estimate - 1)).toBeLessThan(0.25);
    expect(byMethod(report, 'full-sample').lower).toBeGreaterThan(2);
    expect(byMethod(report, 'naive').lower).toBeGreaterThan(2);
    expect(report.effect?.graph.nodes.map(({ label }) => label)).toEqual(['x1, x2, x3 and x4', 'treatment', 'outcome']);
    expect(render(report)).toMatch(/^All rows.*●.*×/m);
    expect(report.figures.map(({ id }) => id)).toEqual(['overlap', 'balance', 'hidden-cause']);
    expect(report.figures[1].names?.toSorted()).toEqual(['x1', 'x2', 'x3', 'x4']);
  });

  it('gives every estimand by every method that can, in every format', async () => {
    const method = ['dml', 'dml-1', 'full-sample', 'tmle', 'tmle-score', 'gec', 'outcome-model', 'ipw'];
    const report = await quick(LOG, { estimand: Object.keys(BACKDOOR.estimands), method, splits: 2 });
    expect(report.rows.filter(({ primary }) => primary).map(({ name }) => name)).toEqual(
      Object.keys(BACKDOOR.estimands),
    );
    for (const row of report.rows.filter(({ method, scale }) => !scale && method !== 'naive'))
      expect(Math.abs(row.estimate - 1)).toBeLessThan(0.5);
    expect(notice(report, 'outside-theory')?.message).toMatch(/^matching, trapezoid and trim/);
    for (const format of FORMATS) expect(render(report, format)).not.toMatch(/NaN|undefined|Infinity/);
  });

  it('is the same in any row order, and follows the units and the arms', async () => {
    const { rows } = await quick(LOG);
    expect((await quick(new Random(3).shuffled(LOG))).rows).toEqual(rows);
    const rescaled = await quick(
      changed(({ x, outcome }) => ({ x: 1000 * Number(x), outcome: 50 * Number(outcome) + 7 })),
    );
    expect(rescaled.rows[0].estimate).toBeCloseTo(50 * rows[0].estimate, 4);
    const worded = changed(({ treatment }) => ({ treatment: treatment ? 'new' : 'old' }));
    expect((await quick(worded)).rows).toEqual(rows);
    const [forth, back] = [
      await quick(LOG, { method: 'full-sample' }),
      await quick(worded, { method: 'full-sample', treated: 'old' }),
    ];
    expect(back.rows[0].estimate).toBeCloseTo(-forth.rows[0].estimate, 6);
  });

  it("uses the user's fitted columns and weights as they are", async () => {
    const log = changed(({ x }, k) => ({ e: 0.5, m0: 2 * Number(x), m1: 2 * Number(x) + 1, w: k % 3 }));
    const report = await quick(log, { propensity: 'e', mu0: 'm0', mu1: 'm1', weight: 'w' });
    const own = log as Record<string, number>[];
    const total = own.reduce(
      (sum, { w, treatment, outcome, m0, m1 }) => sum + w * (1 + 2 * (treatment ? outcome - m1 : m0 - outcome)),
      0,
    );
    expect(report.rows[0].estimate).toBeCloseTo(total / own.reduce((sum, { w }) => sum + w, 0), 10);
    expect(report.assumptions.join()).toContain('out of fold');
    expect(report.assumptions.join()).not.toContain('had to be learnt');
  });

  it('gains nothing from rows that repeat an id', async () => {
    const [once, twice] = [
      await quick(LOG, { method: 'full-sample' }),
      await quick([...LOG, ...LOG], { method: 'full-sample' }),
    ];
    expect(twice.rows[0].standardError).toBeCloseTo(Number(once.rows[0].standardError), 6);
  });

  it('asks of a hidden cause about the strength that one truly has', async () => {
    // There is no effect. The hidden cause explains a fifth of the outcome, and 0.09 / 0.25 of the weights' variance.
    const log = Array.from({ length: 4000 }, () => {
      const hidden = random.flip(0.5);
      return { treatment: random.flip(0.2 + 0.6 * hidden), outcome: hidden + 0.8 * random.normal() };
    });
    const { toZero } = (await quick(log)).effect?.details?.hiddenCause as { toZero: number };
    expect(toZero).toBeGreaterThan(0.2);
    expect(toZero).toBeLessThan(0.36);
  });

  it('reports progress to the end', async () => {
    const fractions: number[] = [];
    const request = { analysis: 'report', inputs: ['media/samples/rollout-backdoor.evalbars.json'], splits: 1 };
    const report = await new Session().run(
      request,
      ({ stage, fraction }) => void (stage === 'analysing' && fractions.push(fraction)),
    );
    expect(fractions.slice(-3)).toEqual([34 / 35, 1, 1]);
    expect(['dml', 'judge-only', 'naive'].map((method) => covers(byMethod(report, method), TRUE_EFFECT))).toEqual([
      true,
      false,
      false,
    ]);
  });

  it.skipIf(!hasShared)('matches the published check on the 401(k) file', async () => {
    const request = {
      inputs: [sharedPath('data/causal/sipp_401k.csv')],
      treatment: 'e401',
      outcome: 'net_tfa',
      method: 'full-sample',
    };
    const [{ estimate, standardError }] = (await new Session().run({ analysis: 'effect', ...request })).rows;
    expect([estimate, standardError].map((value) => Math.round(Number(value)))).toEqual([1906, 3553]);
  });
});

describe('copied rows', () => {
  const bare = LOG.map(({ id: _, ...row }) => row);
  const straight = (log: Log, options = {}) => quick(log, { method: 'full-sample', ...options });
  const errorOf = ({ rows }: Report) => Number(rows[0].standardError);

  it.each([
    ['a score', bare],
    ['pass or fail', bare.map((row) => ({ ...row, outcome: Number(Number(row.outcome) > 0) }))],
  ])('counts each set once, for %s, unless told not to', async (_, log) => {
    const copies = [...log, ...log, ...log];
    const [once, joined, apart] = [
      await straight(log),
      await straight(copies),
      await straight(copies, { cluster: 'none' }),
    ];
    expect(notice(once, 'copied-rows')).toBeUndefined();
    expect(errorOf(joined)).toBeCloseTo(errorOf(once), 6);
    expect(notice(joined, 'copied-rows')?.message).toMatch(/^800 rows repeat.*counted as one/);
    expect(errorOf(once) / errorOf(apart)).toBeCloseTo(Math.sqrt(3), 2);
    expect(notice(apart, 'copied-rows')?.message).toContain('too narrow');
  });

  it('warns of copies under new ids, and not of those under the same', async () => {
    const renamed = changed(({ id }) => ({ id: `again ${id}` }));
    expect(notice(await straight([...LOG, ...renamed]), 'copied-rows')?.message).toContain('too narrow');
    expect(notice(await straight([...LOG, ...LOG]), 'copied-rows')).toBeUndefined();
  });

  it('warns when a join gave each row its own number of copies', async () => {
    const own = new Random(5);
    const log = bare.flatMap((row) => new Array<typeof row>(Math.ceil(-Math.log(own.uniform()))).fill(row));
    expect(notice(await straight(log), 'copied-rows')?.message).toContain('too narrow');
  });

  it('finds none among independent rows, however coarse', () => {
    const own = new Random(6);
    for (let run = 0; run < 100; run++) {
      const [size, kinds, power] = [50 + own.below(1000), 2 ** own.below(12), 1 + own.below(3)];
      const kind = new Float64Array(size).map(() => Math.floor(kinds * own.uniform() ** power));
      const result = kind.map((code) => own.flip(code % 2 ? 0.99 : 0.3));
      expect(findCopies(result, [kind])).toBeUndefined();
    }
  });

  it('does not join the trials of a balanced experiment', () => {
    const own = new Random(7);
    const cell = new Float64Array(2000).map((_, row) => Math.floor(row / 10));
    expect(
      findCopies(
        cell.map(() => own.flip(0.97)),
        [cell],
      ),
    ).toMatchObject({ codes: undefined });
  });
});

describe('a judged outcome', () => {
  const log = judgedTickets((judge) => (judge ? 0.1 : 0.5)).draw(new Random(4), 1000);

  it('takes --outcome for the judge or the labels, and notices selective labels', async () => {
    const report = await quick(log, { gold: 'human', judge: 'judge' });
    expect(report.rows.map(({ method }) => method)).toEqual(['dml', 'classical', 'judge-only', 'naive']);
    expect(notice(report, 'labels-not-random')).toBeDefined();
    for (const roles of [{ outcome: 'judge', gold: 'human' }, { outcome: 'human', judge: 'judge' }, {}])
      expect((await quick(log, roles)).rows).toEqual(report.rows);
  });

  it('says when it has only the judge', async () => {
    const report = await quick(log, { gold: 'none', judge: 'judge' });
    expect(report.rows[0].method).toBe('judge-only');
    expect(notice(report, 'judge-only')?.message).toContain('--gold');
  });

  it('refuses an arm with no labels', async () => {
    await expect(quick(log.map((row) => (row.treatment === 'new' ? { ...row, human: '' } : row)))).rejects.toThrow(
      'new has only 0 human labels',
    );
  });
});

describe('messages', () => {
  it('warns when curves move the result by many intervals, and not when straight lines or known chances do', async () => {
    const warns = async (shape: (x: number) => number, options = {}) => {
      const own = new Random(1);
      const log = Array.from({ length: 1500 }, () => {
        const x = own.normal();
        const e = sigmoid(shape(x) - 0.8);
        const treatment = own.flip(e);
        return { x, e, treatment, outcome: 10 * shape(x) + treatment + own.normal() };
      });
      const { notices } = await quick(log, { covariates: ['x'], ...options });
      return notices.some(({ code }) => code === 'intricate-adjustment');
    };
    expect(await warns(Math.abs)).toBe(true);
    expect(await warns(Math.abs, { propensity: 'e' })).toBe(false);
    expect(await warns((x) => x)).toBe(false);
  });

  it.each([
    ['a constant treatment', changed(() => ({ treatment: 1 })), {}, /same "treatment".*Add rows/],
    ['a constant outcome', changed(() => ({ outcome: 1 })), {}, /same "outcome"/],
    [
      'two roles',
      LOG,
      { outcome: 'outcome', covariates: 'x,Outcome' },
      /"outcome" has two roles, --outcome and --covariates/,
    ],
    ['three arms', LOG, { treatment: 'region' }, /3 values.*--treated and --control/],
    ['a tiny arm', changed((_, k) => ({ treatment: Number(k < 2) })), {}, /only 2 independent rows/],
    ['no overlap', changed(({ treatment }) => ({ copy: treatment })), {}, /no overlap.*--covariates/],
    [
      'a chance of 1',
      changed((_, k) => ({ e: k === 3 ? 1 : 0.5 })),
      { propensity: 'e' },
      /line 5: 1 in "e" is not a chance/,
    ],
    ['half of the predictions', LOG, { mu0: 'x' }, /--mu0 and --mu1 together/],
    ['trees with no folds', LOG, { folds: 1 }, /--learner glm/],
    ['a method that cannot serve', LOG, { method: 'gec', estimand: 'att' }, /gec cannot give the estimand att/],
    ['no treatment', LOG, { treatment: 'none' }, /Name it with --treatment/],
  ])('refuses %s', async (_, log, options, message) => {
    await expect(quick(log, options)).rejects.toThrow(message);
  });

  it.each([
    ['rare-outcome', changed((_, k) => ({ outcome: Number(k < 4) })), {}, /the 4 rows where/],
    ['unused-options', LOG, { trim: 0.2 }, /--trim did nothing.*--estimand trim/],
    ['cluster-unused', changed((_, k) => ({ user_id: `u${k % 8}` })), {}, /"user_id".*8 values.*--cluster/],
  ])('warns of %s', async (code, log, options, message) => {
    const given = { method: 'full-sample', covariates: 'x' };
    expect(notice(await quick(log, { ...given, ...options }), code)?.message).toMatch(message);
    expect(notice(await quick(LOG, given), code)).toBeUndefined();
  });

  it('warns of poor overlap, and its remedy ends the warning', async () => {
    const log = changed(({ x }) => ({ treatment: random.flip(sigmoid(5 * Number(x))) }));
    const { remedy } = notice(await quick(log), 'poor-overlap') ?? {};
    expect(remedy?.options).toEqual({ estimand: ['ato'] });
    expect(notice(await quick(log, remedy?.options), 'poor-overlap')).toBeUndefined();
  });

  it('names a group with one arm, unless the estimand leaves it out', async () => {
    const log = changed(({ region, treatment }) => ({ treatment: region === 'eu' ? 0 : treatment }));
    expect(notice(await quick(log), 'empty-cell')?.message).toMatch(/"region" = eu \(\d+ rows, none treated\)/);
    expect(notice(await quick(log, { estimand: 'att' }), 'empty-cell')).toBeUndefined();
  });

  it('counts rows with a gap, and leads to their lines', async () => {
    const report = await quick(changed(({ x }, k) => ({ x: k === 9 ? '' : x })));
    expect(report.rows[0].items).toBe(399);
    expect(notice(report, 'missing-cells')).toMatchObject({ lines: [{ line: 11 }] });
  });

  it('reads a few numbers and a word as names', async () => {
    const report = await quick(
      changed((_, k) => ({ turns: ['1', '2', '3+'][k % 3] })),
      { method: 'full-sample' },
    );
    expect(report.rows[0].items).toBe(400);
    expect(render(report)).toContain('turns=3+');
  });

  it('takes the design from the roles and the treatment', async () => {
    const designOf = async (options: object) => (await effectOf(LOG, { learner: 'glm', ...options })).effect?.design;
    expect(await designOf({ splits: 1 })).toBe('backdoor');
    expect(await designOf({ treatment: 'x' })).toBe('derivative');
    const dial = await effectOf(
      changed(({ treatment }, k) => ({ treatment: Number(treatment) + (k % 2) })),
      { learner: 'glm' },
    );
    expect([dial.effect?.design, notice(dial, 'dial-guessed')?.level]).toEqual(['derivative', 'warning']);
    expect(notice(await effectOf(LOG, { learner: 'glm', mediator: 'x' }), 'design-guessed')?.remedy).toBeDefined();
  });

  it('does not take a row of averages for a third setting', async () => {
    const log = [...LOG, { id: 'Average', x: 0, region: 'eu', treatment: 0.48, outcome: 0.5 }];
    const report = await effectOf(log, { learner: 'glm' });
    expect([report.effect?.design, report.rows[0].items]).toEqual(['backdoor', 400]);
    expect(notice(report, 'totals-row')).toBeDefined();
  });

  it('takes two spellings of one accent for one arm', async () => {
    const log = changed(({ treatment }, k) => ({
      treatment: treatment ? 'modifié'.normalize(k % 2 ? 'NFC' : 'NFD') : 'ancien',
    }));
    expect((await quick(log, { treated: 'modifié'.normalize('NFD') })).rows).toEqual((await quick(LOG)).rows);
  });

  it.each(['EU', 'eu.', 'ｅｕ'])('warns that %s is taken for another name than eu', async (spelling) => {
    const report = await quick(
      changed(({ region }, k) => ({ region: k === 0 ? spelling : region })),
      { learner: 'glm' },
    );
    expect(notice(report, 'lookalike-names')?.message).toContain(spelling);
  });

  it('picks two of three arms where a dial would also do', async () => {
    const report = await effectOf(LOG, {
      design: 'derivative',
      learner: 'glm',
      treatment: 'region',
      treated: 'us',
      control: 'eu',
    });
    expect(report.rows[0].items).toBe(LOG.filter(({ region }) => region !== 'none').length);
  });

  it('compares two of three arms, and says when it guessed which is the change', async () => {
    const report = await quick(LOG, { treatment: 'region', treated: 'us', control: 'eu' });
    expect(report.rows[0].items).toBe(LOG.filter(({ region }) => region !== 'none').length);
    const guessed = await quick(changed(({ treatment }) => ({ treatment: treatment ? 'pear' : 'fig' })));
    expect(notice(guessed, 'guessed-arms')?.remedy?.options).toEqual({ treated: 'fig' });
  });
});

it.each([
  ['upwards out of fold', LOG, {}],
  [
    'upwards with few labels',
    changed(({ outcome }, k) => ({ judge: Number(outcome) + (k % 3), outcome: k % 2 ? '' : outcome })),
    { gold: 'outcome' },
  ],
  [
    'downwards in sample',
    changed(({ x, treatment, outcome }) => ({ outcome: Number(outcome) + 2 * Number(x) * Number(treatment) })),
    { learner: 'glm', folds: 1 },
  ],
])("stretches the interval of the effect's variance %s", async (way, log, options) => {
  const [row] = (await quick(log, { estimand: 'vte', ...options })).rows;
  const [below, above] = [row.estimate - (row.lower ?? NaN), (row.upper ?? NaN) - row.estimate];
  const [long, short] = way.startsWith('up') ? [above, below] : [below, above];
  expect(long).toBeGreaterThan(2.05 * (row.standardError ?? NaN));
  expect(short).toBeLessThan(long);
});

describe.each(Object.keys(DESIGNS))('the progress of %s', (design) => {
  const inputs = [`media/samples/rollout-${design}.evalbars.json`];
  const request = {
    analysis: 'report',
    inputs,
    learner: 'glm',
    folds: 5,
    ...(design === 'front-door' && { permutations: 19 }),
  };

  it('rises in steps to the end', async () => {
    const fractions: number[] = [];
    await new Session().run(request, ({ stage, fraction }) => void (stage === 'analysing' && fractions.push(fraction)));
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(new Set(fractions).size).toBeGreaterThan(10);
    expect(fractions.at(-1)).toBe(1);
  });

  it('stops at once when the listener throws', async () => {
    const [cancelled, late] = [new Error('Cancelled'), [] as number[]];
    const run = new Session().run(request, ({ stage, fraction }) => {
      if (stage !== 'analysing' || fraction < 0.1) return;
      late.push(fraction);
      throw cancelled;
    });
    await expect(run).rejects.toBe(cancelled);
    expect(late).toEqual([expect.closeTo(0.1, 0.5)]);
  });
});
