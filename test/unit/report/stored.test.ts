import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { render, type Report } from '../../../src';
import { FORMATS } from '../../../src/report/formats';

/** One report of each analysis, as the first release wrote it. They are never written again. */
const FOLDER = 'test/fixtures/format-1/reports';

test.each(readdirSync(FOLDER))('the stored report %s is drawn in every format', (name) => {
  const report = JSON.parse(readFileSync(join(FOLDER, name), 'utf8')) as Report;
  expect(JSON.parse(render(report, 'json'))).toEqual(report);
  expect(render(report)).toContain(report.verdict.join('\n'));
  expect(render(report, 'csv').trim().split('\n').length).toBeGreaterThan(report.rows.length);
  const words = report.verdict[0].match(/[a-z]+/gi)!;
  for (const format of FORMATS.filter((own) => own !== 'json' && own !== 'csv')) {
    const drawn = render(report, format);
    expect(drawn, format).not.toMatch(/undefined|NaN|\[object/);
    expect(words.filter((word) => !drawn.includes(word))).toEqual([]);
    if (format !== 'text') expect(drawn, format).toContain(report.inputs[0].sha256.slice(0, 8));
  }
});
