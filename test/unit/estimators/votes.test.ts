import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { analyze } from '../../../src';
import { maxGaussianLevels } from '../../../src/estimators/inference/joint';
import { judgeError } from '../../../src/estimators/votes/judge-error';
import { mergeRows } from '../../../src/estimators/votes/merged-rows';
import {
  borda,
  bradleyTerry,
  kemeny,
  plackettLuce,
  rankCentrality,
  softCopeland,
  type Preferences,
} from '../../../src/estimators/votes/scores';
import { BINOMIAL, type Task } from '../../../src/learners/family';
import { sigmoid, signTest } from '../../../src/numeric/distributions';
import { identity } from '../../../src/numeric/linear-algebra';
import { sum } from '../../../src/numeric/moments';
import { Random } from '../../../src/numeric/random';
import { rankOf, tournament } from '../../support/ballots';
import { primaryRows, times } from '../../support/datasets';
import { hasShared, sharedPath } from '../../support/shared';
import { measureUnderfit, measureVotes, nonlinearTies, VOTE_SCENARIOS } from '../../validation/votes';

const STRENGTHS = [0.9, 0.2, -0.3, -0.8];
const table = (cell: (j: number, k: number) => number) =>
  Float64Array.from({ length: 16 }, (_, pair) => cell(pair >> 2, pair & 3));

test.each(
  Object.entries({
    borda,
    bradleyTerry,
    rankCentrality,
    plackettLuce,
    copeland: softCopeland(0.1),
    kemeny: kemeny([[2, 0, 1, 3]]),
    judgeError,
  }),
)('one step of %s removes the first-order error', (_, score) => {
  const random = new Random(1);
  const [truth, direction] = [() => 0.2 + 0.6 * random.uniform(), () => random.normal()].map((cell): Preferences => [
    table(cell),
    table(cell),
  ]);
  const errorAt = (size: number) => {
    const scaled = (factor: number, from?: Preferences) =>
      direction.map((own, s) => own.map((step, pair) => (from?.[s][pair] ?? 0) + factor * step)) as Preferences;
    const { values, shift } = score(scaled(size, truth), 4);
    const corrected = shift(scaled(-size));
    return Math.max(...score(truth, 4).values.map((value, k) => Math.abs(values[k] + corrected[k] - value)));
  };
  expect(errorAt(1e-5)).toBeLessThan(1e-8);
});

test('the scores of known preferences', () => {
  const first = table((j, k) => sigmoid(STRENGTHS[j] - STRENGTHS[k] + 0.5));
  bradleyTerry([first, first.map((chance) => 1 - chance)], 4).values.forEach((value, k) =>
    expect(value).toBeCloseTo(STRENGTHS[k], 12),
  );
  const chances = table((j, k) => sigmoid(STRENGTHS[j] - STRENGTHS[k]));
  const preferences: Preferences = [chances, chances.map((chance) => 1 - chance)];
  expect(borda(preferences, 4).values[0]).toBeCloseTo((chances[1] + chances[2] + chances[3]) / 3, 12);
  let shares = [0.25, 0.25, 0.25, 0.25];
  const pull = (from: number, to: number) => (from === to ? 0 : chances[4 * to + from]);
  const total = (term: (k: number) => number) => times(4, term).reduce((a, b) => a + b);
  for (let step = 0; step < 300; step++)
    shares = times(4, (to) => total((from) => (shares[from] * pull(from, to)) / total((k) => pull(from, k))));
  rankCentrality(preferences, 4).values.forEach((value, k) => expect(value).toBeCloseTo(shares[k], 9));
});

test('the sign test matches binom.test in R, and independent errors give the Šidák level', () => {
  expect(signTest(15, 5)).toBeCloseTo(0.04138947, 7);
  expect([signTest(3, 3), signTest(0, 0), signTest(0, 6)]).toEqual([1, 1, expect.closeTo(0.03125, 9)]);
  const joint = { values: new Float64Array(5), covariance: identity(5), degreesOfFreedom: new Float64Array(5) };
  expect(maxGaussianLevels(joint, 0.2, new Random(1)).each).toBeCloseTo(1 - 0.8 ** 0.2, 2);
});

test.skipIf(!hasShared)('the published maximum-likelihood fit matches evalica and statsmodels', async () => {
  const entries: { id: string; terms: string[]; estimate: number[]; lower: number[] | null; tolerance: number }[] =
    JSON.parse(readFileSync(sharedPath('reference/expected.json'), 'utf8'));
  const { rows } = await analyze({
    analysis: 'rank',
    inputs: [sharedPath('reference/battles.csv')],
    method: 'mle',
    textbook: true,
  });
  for (const { terms, estimate, lower, tolerance } of entries.filter(({ id }) => id.startsWith('battles.bt.'))) {
    expect(rows.map(({ name }) => name)).toEqual(terms);
    rows.forEach((row, k) => expect(Math.abs(row.estimate - estimate[k])).toBeLessThan(tolerance));
    lower?.forEach((bound, k) => expect(Math.abs((rows[k].lower ?? NaN) - bound)).toBeLessThan(tolerance));
  }
});

test('with a context that means nothing, the restricted estimator agrees with maximum likelihood', () => {
  const random = new Random(2);
  const battles = tournament(random, STRENGTHS, 3000).map((battle) => ({ ...battle, context: [random.uniform()] }));
  const { rows } = rankOf(battles, { method: ['dml-bt', 'mle'] });
  for (let k = 0; k < rows.length; k += 2) {
    expect(Math.abs(rows[k].estimate - rows[k + 1].estimate)).toBeLessThan(0.015);
    // The correction as printed in the paper would double this.
    expect((rows[k].standardError ?? 0) / (rows[k + 1].standardError ?? 0)).toBeCloseTo(1, 1);
  }
});

test('merged rows keep each fold apart, and the loss as it was', () => {
  const random = new Random(4);
  const [response, weights] = times(2, () => Float64Array.from(times(200, () => random.uniform())));
  const [of, key] = times(2, () => Int32Array.from(times(200, () => random.below(3))));
  const task = { family: BINOMIAL, response, weights };
  const merged = mergeRows(task, { count: 3, of }, [key]);
  const loss = (own: Task, rows: number[]) =>
    sum(rows.map((row, k) => own.weights[k] * BINOMIAL.loss(key[row] - of[row] / 2, own.response[k])));
  expect([...merged.folds.of]).toEqual([0, 0, 0, 1, 1, 1, 2, 2, 2]);
  expect(loss(merged.task, [...merged.rows])).toBeCloseTo(loss(task, [...of.keys()]), 10);
});

test.each(VOTE_SCENARIOS)('covers: $name', (scenario) => {
  expect(measureVotes(scenario, 40, { bands: 'bonferroni' }).coverage).toBeGreaterThan(0.88);
});

test("the paper's simulator: bands cover, and the correction beats an underfitted plug-in", () => {
  expect(measureVotes(nonlinearTies('bradley-terry', 500), 25).together).toBeGreaterThanOrEqual(0.84);
  const { debiased, plugin } = measureUnderfit('bradley-terry', 500, 10);
  expect(debiased).toBeLessThan(plugin);
});

test('row order changes nothing, and neither do the seats or the names', () => {
  const random = new Random(3);
  const battles = tournament(random, STRENGTHS, 200);
  const judged = battles.map((battle) => ({
    ...battle,
    judges: [random.flip(0.2 + 0.6 * battle.vote)],
    vote: random.flip(0.4) ? battle.vote : NaN,
  }));
  expect(rankOf(random.shuffled(judged)).rows).toEqual(rankOf(judged).rows);
  const turned = battles.map(({ first, second, vote }) => ({ first: 3 - second, second: 3 - first, vote: 1 - vote }));
  primaryRows(rankOf(turned)).forEach(({ name, lower }, k) => {
    const original = primaryRows(rankOf(battles))[k];
    expect([3 - Number(name), lower]).toEqual([Number(original.name), expect.closeTo(original.lower ?? NaN, 7)]);
  });
});
