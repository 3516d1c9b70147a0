import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runScript } from '../../scripts/project';
import { summary } from './checks';
import { runBrowserSuite } from './run-browser';
import { isHeadless, runHostSuite } from './run-host';

runScript(async () => {
  const scratch = mkdtempSync(join(tmpdir(), 'evalbars-'));
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));
  console.log('In the extension host');
  const tallies = [await runHostSuite(scratch)];
  if (isHeadless) {
    console.log('The installed VSIX, from a browser');
    tallies.push(await runBrowserSuite(scratch));
  } else {
    console.log('The browser suite is skipped: it runs on Linux with no display.');
  }
  console.log(summary(...tallies));
  if (tallies.some(({ failed }) => failed > 0)) process.exitCode = 1;
});
