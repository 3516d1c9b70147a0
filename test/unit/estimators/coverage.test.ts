// Short versions of `npm run validate`. Each bound is the target less three standard errors of so few runs.
import { describe, expect, test } from 'vitest';
import { hasShared } from '../../support/shared';
import { measureFalseSeparation, measureRealSet, measureScenario, REAL_SETS } from '../../validation/scores';
import { DESIGNS, DIFFERENCES, EQUAL_MODELS, JUDGES_AND_SCALES, PASS_RATE_GRID } from '../../validation/scenarios';

const RUNS = 300;
const SLACK = 3 * Math.sqrt((0.95 * 0.05) / RUNS);

describe.each(Object.entries({ PASS_RATE_GRID, JUDGES_AND_SCALES, DESIGNS, DIFFERENCES }))('%s', (_, scenarios) => {
  test.each(scenarios)('$name', (scenario) => {
    const { coverage, narrowest, bounded } = measureScenario(scenario, RUNS);
    expect(coverage).toBeGreaterThan(0.95 - SLACK);
    expect(narrowest).toBeGreaterThan(0);
    expect(bounded).toBeGreaterThan(0.9);
  });
});

test('the simulation can tell: the published formula fails it', () => {
  const hardest = PASS_RATE_GRID.filter(({ name }) => name === 'rate 0.95, agreement 0.95, 20 labels')[0];
  expect(measureScenario(hardest, RUNS, true).coverage).toBeLessThan(0.7);
});

test.each(EQUAL_MODELS)('equal models are seldom separated: $name', (design) => {
  expect(measureFalseSeparation(design, RUNS)).toBeLessThan(0.05 + SLACK);
});

test.skipIf(!hasShared).each(REAL_SETS)('public data: $name', (set) => {
  const { coverage, relativeWidth } = measureRealSet(set, 2500);
  expect(coverage).toBeGreaterThanOrEqual(0.945);
  expect(relativeWidth).toBeLessThanOrEqual(set.widest);
});
