import { describe, expect, test } from 'vitest';
import { analyze } from '../../../src';
import expected from '../../fixtures/reference/expected.json';
import { primaryRows, scoreOf, times } from '../../support/datasets';

describe('--textbook matches the published packages', () => {
  test.each(expected)('$id ($peer)', async (entry) => {
    const report = await analyze({
      analysis: 'score',
      inputs: [`test/fixtures/reference/${entry.file}`],
      method: [entry.method],
      confidence: 1 - entry.alpha,
      quantile: entry.quantile,
      textbook: true,
    });
    const [row] = primaryRows(report);
    // Clustered intervals use a t quantile, which jstat gives to eight digits.
    const digits = entry.file === 'clustered.csv' ? 8 : 10;
    expect(row.lower).toBeCloseTo(entry.lower, digits);
    expect(row.upper).toBeCloseTo(entry.upper, digits);
    if (entry.estimate !== null)
      expect(Math.abs(row.estimate - entry.estimate)).toBeLessThan(entry.estimateTolerance ?? 1e-10);
  });
});

describe('the default reduces to familiar intervals', () => {
  test("symmetric continuous scores give Student's interval", () => {
    const [row] = primaryRows(scoreOf([11.13, 12.13, 13.13, 14.13, 15.13].map((label) => ({ label }))));
    // qt(0.975, 4) is 2.776445, and the standard error is the square root of 0.5.
    expect(row.lower).toBeCloseTo(13.13 - 2.776445 * Math.SQRT1_2, 5);
    expect(row.upper).toBeCloseTo(13.13 + 2.776445 * Math.SQRT1_2, 5);
  });

  test("many pass/fail scores give Wilson's interval", () => {
    const [row] = primaryRows(scoreOf(times(150, (i) => ({ label: Number(i < 100) }))));
    // statsmodels: proportion_confint(100, 150, method="wilson"). Ours uses t for z.
    expect(row.lower).toBeCloseTo(0.5878976, 2);
    expect(row.upper).toBeCloseTo(0.7371124, 2);
    expect(row.lower).toBeLessThan(0.5878976);
  });

  test('a weighted mean is the plain one of repeated values', () => {
    const [row] = primaryRows(scoreOf([1, 2, 3, 4].map((weight) => ({ label: weight + 20.13, weight }))));
    expect(row.estimate).toBeCloseTo(23.13, 10);
  });
});
