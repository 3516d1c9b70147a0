import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { runTests } from '@vscode/test-electron';
import { build } from 'esbuild';
import { RELEASES, type Release } from '../../scripts/install-server';
import { DOWNLOADS, ROOT } from '../../scripts/project';
import type { Tally } from './checks';
import { start } from './driver';

const SUITE = join(DOWNLOADS, 'suite.js');
const TIME_LIMIT = 300_000;

export const isHeadless = process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY;

async function runInServer(folder: string, env: NodeJS.ProcessEnv, release: Release): Promise<void> {
  const code = await start({ release, folder, env, devPath: ROOT, testsPath: SUITE, onLog: console.log });
  try {
    await Promise.race([code.exitCode, setTimeout(TIME_LIMIT, undefined, { ref: false })]);
  } finally {
    await code.stop();
  }
}

async function runOnDesktop(folder: string, env: NodeJS.ProcessEnv): Promise<void> {
  // VS Code's terminal sets this, and it would start Electron as plain Node.
  delete process.env.ELECTRON_RUN_AS_NODE;
  await runTests({
    version: RELEASES.oldest.code,
    cachePath: DOWNLOADS,
    extensionDevelopmentPath: ROOT,
    extensionTestsPath: SUITE,
    extensionTestsEnv: env,
    launchArgs: [folder, '--disable-extensions', `--user-data-dir=${folder}-data`],
  });
}

/** Runs the in-host suite in whichever VS Code this machine can show. */
export async function runHostSuite(scratch: string, release: Release): Promise<Tally> {
  const folder = join(scratch, 'host');
  const tally = join(scratch, 'tally.json');
  mkdirSync(folder);
  const entryPoints = [join(__dirname, 'host/suite.ts')];
  await build({ entryPoints, outfile: SUITE, bundle: true, platform: 'node', external: ['vscode'] });
  await (isHeadless ? runInServer : runOnDesktop)(folder, { EVALBARS_TALLY: tally }, release);
  if (existsSync(tally)) return JSON.parse(readFileSync(tally, 'utf8')) as Tally;
  console.log('  FAIL  the suite never finished');
  return { passed: 0, failed: 1, skipped: 0 };
}
