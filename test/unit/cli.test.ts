import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyze } from '../../src';
import { scratchFile } from '../support/files';
import { quizFiles } from '../support/quiz';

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
  [['train', SAMPLE, '--save', 'same.json', '--out', './same.json'], '--out and --save both name'],
  [['sql', 'logs', '--cluster', 'user'], 'so it takes no --cluster'],
  [['sql', 'logs', '--out', 'results.csv'], 'End it in .sql'],
  [['sql', 'logs', '--table', 'other'], 'named twice'],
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

test('a gate sets the exit status, and says why wherever the report goes', () => {
  const out = scratchFile('summary.md', []);
  const gate = (baseline: string, ...more: string[]) =>
    run('compare', SAMPLE, '--baseline', baseline, '--fail-if-worse', '0.05', ...more);
  expect(gate('dune-7b')).toMatchObject({ status: 0, stdout: expect.stringContaining('Gate passed') });
  expect(gate('birch-pro', '--out', out)).toMatchObject({ status: 1, stderr: expect.stringContaining('Gate failed') });
  expect(readFileSync(out, 'utf8')).toMatch(/^\*\*Gate failed/);
});

test('a draw as CSV is a labels file of its own, which a later draw does not write over', () => {
  const { results, log, folder } = quizFiles();
  const out = join(folder, 'picks.csv');
  expect(run('plan', results, '--budget', '12', '--out', out).status).toBe(0);
  writeFileSync(out, readFileSync(out, 'utf8').replaceAll(',,0.2,', ',1,0.2,'));
  expect(run('score', results, '--labels', out).stdout).toContain('12 human labels');
  expect(run('plan', results, '--budget', '12', '--out', out).stderr).toContain('never written over');
  expect(existsSync(log)).toBe(false);
});

test('a plan needs no file', () => {
  expect(run('plan', '--sd', '1', '--effect', '0.2', '--textbook').stdout).toContain('197 labels');
});

test("a column's name may hold a comma", async () => {
  const inputs = [scratchFile('a.csv', ['"em,strict","em,loose",em', '1,1,0', '0,1,0', '0,0,1'])];
  const { metrics } = await analyze({ analysis: 'score', inputs, metric: 'em,strict,em,em,loose' });
  expect(metrics.map(({ name }) => name)).toEqual(['em,strict', 'em', 'em,loose']);
});
