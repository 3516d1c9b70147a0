import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CLI } from '../../scripts/project';
import { median } from '../../src/numeric/moments';

export const scratch = mkdtempSync(join(tmpdir(), 'evalbars-'));
process.once('exit', () => rmSync(scratch, { recursive: true }));

const PROBE = join(scratch, 'probe.cjs');
// The kernel's own figure, since on Linux a child's maxRSS starts from its parent's.
writeFileSync(
  PROBE,
  `const fs = require('fs');
  const peak = () => (process.platform === 'linux' ? /VmHWM:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1] : process.resourceUsage().maxRSS);
  if (require('worker_threads').isMainThread) process.on('exit', () => fs.writeSync(3, String(peak())));`,
);

export interface Cost {
  seconds: number;
  megabytes: number;
}

/** As a whole process. Only Evalbars reports its memory. */
export function costOf(program: string, args: string[]): Cost {
  const started = performance.now();
  const { status, output } = spawnSync(program, args, { stdio: ['ignore', 'ignore', 'inherit', 'pipe'] });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed.`);
  return { seconds: (performance.now() - started) / 1000, megabytes: (Number(String(output[3])) * 1024) / 1e6 };
}

export function costOfCommand(args: string[]): Cost {
  return costOf(process.execPath, ['--require', PROBE, CLI, ...args]);
}

/** The median costs of some jobs, which take turns so that a slow spell of the machine falls on all. */
export function medians(runs: number, ...jobs: (() => Cost)[]): Cost[] {
  const rounds = Array.from({ length: runs }, () => jobs.map((job) => job()));
  const of = (j: number, part: keyof Cost) => median(rounds.map((round) => round[j][part]));
  return jobs.map((_, j) => ({ seconds: of(j, 'seconds'), megabytes: of(j, 'megabytes') }));
}

/** A figure in words. One that is past its limit is marked, and fails the benchmark. */
export function checked(value: number, unit: string, limit = Infinity): string {
  if (!(value <= limit)) process.exitCode = 1;
  const bound = limit < Infinity ? ` (limit ${limit}${value <= limit ? '' : ', MISSED'})` : '';
  return `${value.toFixed(value < 20 ? 2 : 0)} ${unit}${bound}`;
}

export function writeRows(name: string, header: string, rows: number, lineOf: (row: number) => string): string {
  const path = join(scratch, name);
  writeFileSync(path, `${header}\n`);
  for (let start = 0; start < rows; start += 10_000) {
    const lines = Array.from({ length: Math.min(10_000, rows - start) }, (_, k) => `${lineOf(start + k)}\n`);
    appendFileSync(path, lines.join(''));
  }
  return path;
}
