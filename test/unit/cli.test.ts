import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { analyze } from '../../src';
import { scratchFile } from '../support/files';

const SAMPLE = 'media/samples/support-bot.csv';
const run = (...args: string[]) =>
  spawnSync(process.execPath, ['--import', 'tsx', 'src/cli/main.ts', ...args], { encoding: 'utf8' });

test('the command and the library give the same report', async () => {
  const { stdout, status } = run('compare', SAMPLE, '--by', 'topic', '--confidence', '0.9', '--format', 'json');
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toEqual(
    await analyze({ analysis: 'compare', inputs: [SAMPLE], by: 'topic', confidence: 0.9 }),
  );
});

test.each([
  [['score', SAMPLE, '--gold', 'humna'], 'Did you mean "human"?'],
  [['score', SAMPLE, '--confidence', '95'], '--confidence must be a number above 0.5 and below 1'],
  [['score', SAMPLE, '--method', 'clasical'], 'Did you mean "classical"?'],
  [['score', SAMPLE, '--scale', '1,5'], 'outside the scale 1 to 5'],
  [['compare', SAMPLE, '--baseline', 'nobody'], 'There is no model "nobody"'],
  [['score', 'no-such-file.csv'], 'no-such-file.csv'],
  [['scor', SAMPLE], 'Did you mean score?'],
])('%j exits with 2 and one message', (args, message) => {
  const { stdout, stderr, status } = run(...args);
  expect({ stdout, status }).toEqual({ stdout: '', status: 2 });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('--out writes the report, but never over the results', () => {
  const [input, out] = [scratchFile('a.csv', ['score', '1', '0', '1']), scratchFile('report.md', [])];
  expect(run('score', input, '--out', input).status).toBe(2);
  expect(readFileSync(input, 'utf8')).toBe('score\n1\n0\n1\n');
  expect(run('score', input, '--out', out, '--format', 'markdown').status).toBe(0);
  expect(readFileSync(out, 'utf8')).toContain('a scores 66.7%');
});
