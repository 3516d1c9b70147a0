import { expect, test } from 'vitest';
import { numberFormat } from '../../../src/report/numbers';
import { render } from '../../../src/report/render';
import { compareOf, scoreOf, times } from '../../support/datasets';

const results = times(80, (i) => ({ model: i % 2, item: i >> 1, label: Number(i % 5 > i % 2) }));

test('text draws each interval, and a comparison its zero line', () => {
  expect(render(scoreOf(results)).match(/├─+●─+┤/g)).toHaveLength(2);
  expect(render(compareOf(results))).toMatch(/[┼┆]/);
});

test('names stay text', () => {
  const report = scoreOf(results);
  report.rows[0].name = '<b>a|b\u001b[2J';
  expect(render(report, 'markdown')).toContain('| \\<b\\>a\\|b \\[2J |');
  expect(render(report, 'text')).not.toContain('\u001b');
});

test('digits follow the width of the interval', () => {
  const scale = { kind: 'continuous', low: null, high: null, guessed: true } as const;
  expect(numberFormat(scale, [{ lower: 100, upper: 160 }]).value(123.456)).toBe('123');
  expect(numberFormat(scale, [{ lower: 1, upper: 1.04 }], true).value(1.23456)).toBe('+1.235');
  expect(numberFormat({ ...scale, low: 0, high: 1 }, [{ lower: 0.7, upper: 0.9 }]).value(0.8064)).toBe('80.6%');
});
