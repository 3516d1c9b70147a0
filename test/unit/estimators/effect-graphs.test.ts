import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { GRAPH_SAMPLES, TRUE_EFFECTS } from '../../../scripts/graph-samples';
import { Session } from '../../../src/analyses/session';
import { locationScale } from '../../../src/estimators/causal/conditional-law';
import { frontDoorEffect } from '../../../src/estimators/causal/front-door/estimate';
import { learnFrontDoor } from '../../../src/estimators/causal/front-door/learn';
import { meanOf } from '../../../src/estimators/causal/influence';
import { rangePivot } from '../../../src/estimators/causal/pivots';
import { agreement, leastVarianceWeights } from '../../../src/estimators/causal/pooling';
import { range } from '../../../src/numeric/arrays';
import { criticalValue, sigmoid } from '../../../src/numeric/distributions';
import { dot, mean, sum, variance } from '../../../src/numeric/moments';
import { Random } from '../../../src/numeric/random';
import type { Report, Row } from '../../../src/report/report';
import { effectOf } from '../../validation/backdoor-worlds';
import {
  anchorRow,
  columnOf,
  continuousAnchorRow,
  featuresOf,
  FRONT_DOOR_TRUTHS,
  frontDoorRow,
  GRAPH_WORLDS,
  linearTables,
  napkinRow,
  rowsOf,
  shiftedTables,
  unevenRow,
  unsplit,
} from '../../validation/graph-worlds';

type Log = Record<string, number>[];

const LINES = { learner: 'glm', folds: 1, textbook: true };
const SOURCES = { source: 'source', trusted: '1', covariates: 'x', learner: 'glm' };
const FRONT = { design: 'front-door', mediator: 'm', covariates: 'x', ...LINES };
const NAPKIN = { trapdoor: 'z', upstream: 'w', covariates: 'none', ...LINES };

function drawn<Line>(size: number, row: (random: Random, index: number) => Line): Line[] {
  const random = new Random(1);
  return rowsOf(size, (index) => row(random, index));
}

const codes = ({ notices }: Report) => notices.map(({ code }) => code);
const detail = <Value>({ effect }: Report, key: string) => effect?.details?.[key] as Value;
const where = (log: Log, values: Record<string, number>) =>
  log.filter((row) => Object.entries(values).every(([key, value]) => row[key] === value));
const meanIn = (log: Log, name: string) => mean(columnOf(log, name));
const covers = ({ lower, upper }: Row, truth: number) => (lower ?? NaN) <= truth && truth <= (upper ?? NaN);
const expectNear = ({ estimate, standardError }: Row, truth: number) =>
  expect(Math.abs(estimate - truth)).toBeLessThan(3 * (standardError ?? 0));

async function coverage(runs: number, truth: number, report: (random: Random) => Promise<Report>): Promise<number> {
  const random = new Random(1);
  let covered = 0;
  for (let run = 0; run < runs; run++) covered += Number(covers((await report(random)).rows[0], truth));
  return covered / runs;
}

const tables = linearTables(new Random(1), 4).slice(0, 1400);
const binaryMediator = drawn(1000, (random) => frontDoorRow(random, true));
const [twoLevels, continuous] = [true, false].map((isBinary) => drawn(1000, (random) => napkinRow(random, isBinary)));

describe('shared parts', () => {
  it('integrates and interpolates a polynomial exactly', () => {
    const values = Float64Array.of(1.2, 2.9, 4);
    const { nodes, masses, pulls, own } = rangePivot(values, [1, 3], Float64Array.of(0.25, 0.001, 1), 0.01);
    const powers = nodes.map((node) => node ** 7);
    expect(dot(masses, powers)).toBeCloseTo((3 ** 8 - 1) / 16, 8);
    expect(own(powers.map((power) => values.map(() => power)))[0]).toBeCloseTo(1.2 ** 7, 8);
    expect([...pulls]).toEqual([2, 100, 0]);
  });

  it('blends by least variance, and tests agreement', () => {
    const scores = [
      [1, -1, 1, -1],
      [3, 3, -1, -1],
      [2.1, -1.9, 1.9, -2.1],
    ];
    const [a, b, twice] = scores.map((own) => meanOf(Float64Array.from(own), range(4)));
    expect(leastVarianceWeights([a, b])[0]).toBeCloseTo(0.8, 9);
    expect(leastVarianceWeights([a, twice])[1]).toBeLessThan(0);
    expect(leastVarianceWeights([a, twice], true)).toEqual([1, 0]);
    expect(leastVarianceWeights([a, a])[0]).toBeCloseTo(0.5, 9);
    expect(agreement([[a, b]])?.statistic).toBeCloseTo(3 / 5, 9);
  });

  it('learns a density that is not normal', () => {
    const [z, w] = featuresOf(continuous, 'z', 'w');
    const law = locationScale(unsplit(1000), z, [w], 'kernel');
    expect(mean(law.density().map((own, row) => own / continuous[row].density))).toBeCloseTo(0.95, 1);
    expect(sum(law.points().map(({ masses }) => masses[0]))).toBeCloseTo(1, 9);
  });
});

describe('two sources', () => {
  const supplied = tables.map((row) => ({ ...row, tau: 2 + 3 * row.x, w: 1 + 0.5 * row.x }));
  const given = { ...SOURCES, fittedEffect: 'tau', trustedChance: 0.5, method: 'randomised', textbook: true };
  const [small, large] = [1, 0].map((source) => where(supplied, { source }));
  const errors = small.map(({ treatment, outcome, tau }) => (treatment ? 2 : -2) * outcome - tau);
  const predictions = columnOf(large, 'tau');
  const [smallWeights, largeWeights] = [small, large].map((own) => columnOf(own, 'w'));

  it('matches Equations 6 to 8', async () => {
    const [row] = (await effectOf(supplied, given)).rows;
    expect(row.estimate).toBeCloseTo(mean(predictions) + mean(errors), 9);
    expect(row.standardError).toBeCloseTo(Math.sqrt(variance(errors) / 199 + variance(predictions) / 1199), 9);
  });

  it.each([
    ['large', mean(predictions) + mean(errors, smallWeights)],
    [
      'trusted',
      mean(
        predictions,
        largeWeights.map((own) => 1 / own),
      ) + mean(errors),
    ],
    ['other', mean(predictions, largeWeights) + mean(errors, smallWeights)],
  ])('weights the right sums for the population %s', async (population, expected) => {
    expect((await effectOf(supplied, { ...given, weight: 'w', population })).rows[0].estimate).toBeCloseTo(expected, 9);
  });

  it("gives Hoeffding's interval, and refuses a range that the data break", async () => {
    const [{ estimate, upper }] = (await effectOf(supplied, { ...given, method: 'bounded', errorRange: '-10,10' }))
      .rows;
    const sampling = criticalValue(0.0125, 1199) * Math.sqrt(variance(predictions) / 1199);
    expect(upper).toBeCloseTo(estimate + 20 * Math.sqrt(Math.log(80) / 400) + sampling, 9);
    await expect(effectOf(supplied, { ...given, method: 'bounded', errorRange: '-1,1' })).rejects.toThrow(
      'outside --error-range',
    );
  });

  it('covers, and narrows the interval when the effect varies', async () => {
    expect(
      await coverage(40, 1, (random) => effectOf(linearTables(random, 4).slice(0, 1000), SOURCES)),
    ).toBeGreaterThan(0.85);
    const report = await effectOf(tables, SOURCES);
    expect(detail(report, 'widthRatio')).toBeLessThan(0.8);
    expect(codes(report)).toEqual([]);
  });

  it('keeps weights that only the trusted rows have out of the naive comparison', async () => {
    const tables = shiftedTables(new Random(1), 600, 0.8);
    const blanked = tables.map((row) => ({ ...row, w: row.source ? row.w : '' }));
    const { rows } = await effectOf(blanked, { ...SOURCES, weight: 'w' });
    const [without, changed] = [0, 1].map((treatment) => meanIn(where(tables, { treatment }), 'outcome'));
    expect(rows.at(-1)?.estimate).toBeCloseTo(changed - without, 9);
  });

  it('takes two files in place of a column', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'evalbars-'));
    const inputs = [small, large].map((log, k) => {
      const path = join(folder, `${['trial', 'log'][k]}.csv`);
      writeFileSync(
        path,
        ['x,treatment,outcome', ...log.map(({ x, treatment, outcome }) => [x, treatment, outcome])].join('\n'),
      );
      return path;
    });
    const report = await new Session().run({ analysis: 'effect', inputs, trusted: 'trial.csv', learner: 'glm' });
    rmSync(folder, { recursive: true });
    expect(report.rows[0].labelled).toBe(200);
    expectNear(report.rows[0], 1);
  });

  it('warns of unlike tables, and of a large one that is not', async () => {
    const shifted = tables.filter(({ source, x }) => source === 1 || x > 0);
    expect(codes(await effectOf(shifted, SOURCES))).toEqual(
      expect.arrayContaining(['covariate-shift', 'sources-alike-in-size']),
    );
  });

  it.each([
    ['no trusted source', tables, { trusted: undefined }, 'Give --trusted one of "0" and "1"'],
    ['an unknown one', tables, { trusted: 'rct' }, '"rct" does not name one source'],
    ['one source', where(tables, { source: 0 }), {}, 'comes from one source'],
    [
      'copied rows',
      [...tables, ...tables.slice(0, 50).map((row) => ({ ...row, source: 0 }))],
      {},
      'repeats 50 trusted rows',
    ],
    ['an empty arm', tables.filter((row) => !row.source || row.treatment), {}, 'trusted table has 0 independent rows'],
    [
      'trusted rows that are all alike',
      tables.map((row) => (row.source ? { ...row, outcome: 1 } : row)),
      {},
      'Every trusted row',
    ],
    ['an unknown chance', tables, { method: 'randomised' }, 'Give --trusted-chance'],
  ])('refuses %s', (_, log, options, message) =>
    expect(effectOf(log, { ...SOURCES, ...options })).rejects.toThrow(message),
  );
});

describe('the front door', () => {
  it('matches the formula on a table of cells', async () => {
    const fitted = binaryMediator.map((row) => {
      const [mu0, mu1] = [0, 1].map((treatment) => meanIn(where(binaryMediator, { treatment, m: row.m }), 'outcome'));
      return { ...row, mu0, mu1 };
    });
    const shift = meanIn(where(fitted, { treatment: 1 }), 'm') - meanIn(where(fitted, { treatment: 0 }), 'm');
    const [atc, att] = ['mu0', 'mu1'].map(
      (name) => shift * (meanIn(where(fitted, { m: 1 }), name) - meanIn(where(fitted, { m: 0 }), name)),
    );
    const rate = meanIn(fitted, 'treatment');
    const options = { ...FRONT, covariates: 'none', estimand: 'ate,att,atc', method: 'tmle,one-step,tmle-shortcut' };
    const { rows } = await effectOf(fitted, { ...options, mu0: 'mu0', mu1: 'mu1' });
    const expected: Record<string, number> = { att, atc, ate: rate * att + (1 - rate) * atc };
    for (const { name, estimate } of rows.filter(({ method }) => method !== 'naive'))
      expect(estimate).toBeCloseTo(expected[name], 5);
  });

  it.each(['density', 'bayes', 'ratio'])('tells the treated from the untreated by the route %s', async (route) => {
    const { rows } = await effectOf(drawn(1500, unevenRow), {
      design: 'front-door',
      mediator: 'm',
      covariates: 'x',
      route,
      estimand: 'ate,att,atc',
    });
    const truths: Record<string, number> = { ate: 2, att: 3, atc: 1 };
    for (const row of rows.filter(({ method }) => method !== 'naive')) expectNear(row, truths[row.name]);
  });

  it('covers', async () => {
    const report = (random: Random) =>
      effectOf(
        rowsOf(400, () => frontDoorRow(random, true)),
        FRONT,
      );
    expect(await coverage(60, FRONT_DOOR_TRUTHS.binary, report)).toBeGreaterThan(0.85);
  });

  it.each(['linear', 'logistic'] as const)('mends a wrong model of the result by %s targeting', (link) => {
    const log = drawn(4000, (random) => frontDoorRow(random, false));
    const [treated, outcome] = ['treatment', 'outcome'].map((name) => columnOf(log, name));
    const rows = { treated, outcome, mediators: featuresOf(log, 'm'), covariates: featuresOf(log, 'x') };
    const means = [0, 1].map(() => outcome.map(() => mean(outcome)));
    const { under } = learnFrontDoor(unsplit(4000), rows, { route: 'bayes', shape: 'normal', known: { means } });
    const { effect, cautions } = frontDoorEffect(
      under,
      { treated, outcome, clusters: range(4000), link },
      'ate',
      'tmle',
    );
    expect(Math.abs(effect.value - 1)).toBeLessThan(3 * Math.sqrt(effect.variance));
    expect(cautions).toEqual([]);
  });

  it('finds a direct path with an anchor, and none where there is none', async () => {
    const reports = await Promise.all(
      [0, 2].map((direct) =>
        effectOf(
          drawn(2000, (random) => anchorRow(random, direct)),
          { ...FRONT, anchor: 'z', permutations: 99 },
        ),
      ),
    );
    expect(reports.map((report) => codes(report).includes('anchor-test'))).toEqual([false, true]);
    const tests = detail<Record<string, { pValue: number }>>(reports[1], 'anchorTests');
    for (const test of ['ccm', 'drCcm', 'dual']) expect(tests[test].pValue).toBeLessThan(0.05);
  });

  it('warns of a rare result, and does without an anchor whose levels are thin', async () => {
    const log = drawn(60, (random, index) => ({ ...anchorRow(random, 0), outcome: Number(index < 4) }));
    const report = await effectOf(log, { ...FRONT, anchor: 'z', permutations: 19 });
    expect(codes(report)).toContain('rare-outcome');
    expect(report.rows.map(({ method }) => method)).toEqual(['tmle', 'one-step', 'naive']);
  });

  it('warns of weak overlap before any chance is clipped', async () => {
    const run = (chanceOf?: (x: number) => number) =>
      effectOf(
        drawn(1000, (random) => frontDoorRow(random, true, chanceOf)),
        FRONT,
      );
    expect(codes(await run((x) => x))).toEqual(['weak-overlap']);
    expect(codes(await run())).toEqual([]);
  });

  it('uses a continuous anchor', async () => {
    const log = drawn(1500, continuousAnchorRow);
    expectNear(
      (await effectOf(log, { ...FRONT, covariates: 'none', anchor: 'z', method: 'anchored', permutations: 19 }))
        .rows[0],
      1,
    );
  });

  it('gives only the effect on the treated when the others never have the mediator', async () => {
    const oneSided = binaryMediator.map((row) => ({
      ...row,
      m: row.m * row.treatment,
      outcome: row.outcome - row.m * (1 - row.treatment),
    }));
    await expect(effectOf(oneSided, FRONT)).rejects.toThrow('or use --estimand att');
    expectNear(
      (await effectOf(oneSided, { ...FRONT, estimand: 'att' })).rows[0],
      meanIn(where(oneSided, { treatment: 1 }), 'm'),
    );
  });

  it.each([
    ['no mediator', binaryMediator, { mediator: undefined }, 'Name it with --mediator'],
    [
      'a mediator that the change decides',
      binaryMediator.map((row) => ({ ...row, m: row.treatment })),
      {},
      'all but decides "m"',
    ],
    [
      'a continuous one',
      binaryMediator.map((row) => ({ ...row, m: 5 * row.treatment + row.x })),
      {},
      'all but decides "m"',
    ],
    ['a constant one', binaryMediator.map((row) => ({ ...row, m: 1 })), {}, 'the same "m"'],
    ['two roles', binaryMediator, { covariates: 'm' }, 'two roles'],
    ['a missing anchor', binaryMediator, { method: 'anchored' }, 'Name it with --anchor'],
  ])('refuses %s', (_, log, options, message) =>
    expect(effectOf(log, { ...FRONT, ...options })).rejects.toThrow(message),
  );
});

describe('the napkin', () => {
  const methods = { method: 'one-step,equation,tmle' };

  it.each([0, 1])('matches the ratio of adjusted means at level %i', async (z) => {
    const [without, changed] = [0, 1].map((treatment) => {
      const shares = [0, 1].map(
        (w) =>
          (where(twoLevels, { w }).length * where(twoLevels, { w, z, treatment }).length) /
          where(twoLevels, { w, z }).length,
      );
      return mean(
        [0, 1].map((w) => meanIn(where(twoLevels, { w, z, treatment }), 'outcome')),
        shares,
      );
    });
    const { rows } = await effectOf(twoLevels, { ...NAPKIN, ...methods, trapdoorLevels: String(z) });
    for (const { estimate } of rows.slice(0, 4)) expect(estimate).toBeCloseTo(changed - without, 5);
  });

  it('gives one number by Equations 7 and 9, and mends wrong fits', async () => {
    const chanceOf = ({ z, w }: Log[number]) => (z ? sigmoid(w - 1) : sigmoid(1 - w));
    const log = twoLevels.map((row) => ({
      ...row,
      f: chanceOf(row),
      p0: 0.3,
      p1: 0.6,
      a0: 3,
      a1: 3.5,
      b0: 4 + row.w,
      b1: 5,
    }));
    const fits = { trapdoorDensity: 'f', propensityByLevel: 'p0,p1', mu0ByLevel: 'a0,a1', mu1ByLevel: 'b0,b1' };
    const { rows } = await effectOf(log, { ...NAPKIN, ...methods, ...fits });
    expect(rows[0].estimate).toBeCloseTo(rows[1].estimate, 9);
    for (const row of rows.slice(0, 3)) expectNear(row, 1);
    expect(covers(rows[0], rows[3].estimate)).toBe(false);
  });

  it('covers', async () => {
    const report = (random: Random) =>
      effectOf(
        rowsOf(600, () => napkinRow(random, true)),
        NAPKIN,
      );
    expect(await coverage(60, 1, report)).toBeGreaterThan(0.85);
  });

  it.each(['Napkin: three levels, a confounder', 'Napkin: continuous', 'Napkin: continuous, a confounder'] as const)(
    'finds the effect by every method in %s',
    async (name) => {
      const { row, options, truth } = GRAPH_WORLDS[name];
      const report = await effectOf(drawn(2000, row), { ...options, ...LINES, ...methods });
      for (const own of report.rows.slice(0, 3)) expectNear(own, truth);
      expect(codes(report)).not.toContain('not-converged');
    },
  );

  it('warns when the levels contradict the graph', async () => {
    const broken = twoLevels.map((row) => ({ ...row, outcome: row.outcome + row.z * row.treatment }));
    expect(codes(await effectOf(broken, NAPKIN))).toContain('levels-disagree');
  });

  it.each([
    [
      'an empty cell',
      twoLevels.filter((row) => !row.z || row.treatment),
      {},
      'no row has "treatment" = 0. Log at least 5 of each arm there, or use --trapdoor-levels 0.',
    ],
    ['a trapdoor that cannot vary', twoLevels.map((row) => ({ ...row, z: row.w })), {}, 'no overlap'],
    ['nor a continuous one', continuous.map((row) => ({ ...row, w: 2 * row.z })), {}, 'no overlap'],
    ['a constant trapdoor', where(twoLevels, { z: 1 }), {}, 'the same "z"'],
    ['an unknown level', twoLevels, { trapdoorLevels: '7' }, 'No row has "7"'],
    ['a range past the data', continuous, { trapdoorRange: '0,0.25' }, 'reaches past the values'],
    ['fits for too few levels', twoLevels, { mu0ByLevel: 'density' }, 'at all 2 levels'],
  ])('refuses %s', (_, log, options, message) =>
    expect(effectOf(log, { ...NAPKIN, ...options })).rejects.toThrow(message),
  );
});

describe.each([
  ['two sources', tables, SOURCES],
  ['the front door', binaryMediator, FRONT],
  ['the napkin', continuous, { ...NAPKIN, method: 'tmle' }],
] as [string, Log, Record<string, unknown>][])('properties of %s', (_, log, options) => {
  it('ignores the order of rows, and follows the units of the result', async () => {
    const { rows } = await effectOf(log, options);
    expect((await effectOf(new Random(2).shuffled(log), options)).rows).toEqual(rows);
    const [scaled] = (
      await effectOf(
        log.map((row) => ({ ...row, outcome: 1e4 * row.outcome + 7 })),
        options,
      )
    ).rows;
    expect(scaled.estimate / 1e4).toBeCloseTo(rows[0].estimate, 5);
  });

  it('changes sign with the arms', async () => {
    const [[row], [swapped]] = [
      (await effectOf(log, options)).rows,
      (await effectOf(log, { ...options, treated: '0' })).rows,
    ];
    expect(Math.abs(row.estimate + swapped.estimate)).toBeLessThan((row.standardError ?? 0) / 2);
  });
});

it.each(Object.entries(TRUE_EFFECTS))(
  'the sample for %s is up to date, and only its naive answer is wrong',
  async (design, truth) => {
    const path = `media/samples/rollout-${design}`;
    expect(readFileSync(`${path}.csv`, 'utf8')).toBe(
      `${GRAPH_SAMPLES[`rollout-${design}`](new Random(1)).join('\n')}\n`,
    );
    const { options } = JSON.parse(readFileSync(`${path}.evalbars.json`, 'utf8'));
    const { rows } = await new Session().run({
      analysis: 'effect',
      inputs: [`${path}.csv`],
      ...options,
      ...(options.anchor && { permutations: 19 }),
    });
    expect(
      rows.filter(({ primary, method }) => primary || method === 'naive').map((row) => covers(row, truth)),
    ).toEqual([true, false]);
  },
);
