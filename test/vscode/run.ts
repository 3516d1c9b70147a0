// With no arguments: everything on the current VS Code. `--oldest` runs it on the oldest that the manifest allows.
// Other arguments name the parts to run: `host`, or those of run-browser.ts.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { RELEASES, type Release } from '../../scripts/install-server';
import { runScript } from '../../scripts/project';
import { summary, type Tally } from './checks';
import { PARTS, runBrowserSuite } from './run-browser';
import { isHeadless, runHostSuite } from './run-host';

const ALL = ['host', ...Object.keys(PARTS)];

async function runParts(release: Release, parts: string[]): Promise<Tally[]> {
  const scratch = mkdtempSync(join(tmpdir(), 'evalbars-'));
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));
  const tallies: Tally[] = [];
  if (parts.includes('host')) {
    console.log('In the extension host');
    tallies.push(await runHostSuite(scratch, release));
  }
  if (isHeadless && parts.some((part) => part !== 'host')) {
    console.log(`The installed VSIX, from a browser, in VS Code ${RELEASES[release].code}`);
    tallies.push(await runBrowserSuite(scratch, release, parts));
  }
  return tallies;
}

runScript(async () => {
  const { values, positionals } = parseArgs({ options: { oldest: { type: 'boolean' } }, allowPositionals: true });
  const unknown = positionals.find((part) => !ALL.includes(part));
  if (unknown) throw new Error(`There is no part "${unknown}". The parts are ${ALL.join(', ')}.`);
  const tallies = await runParts(values.oldest ? 'oldest' : 'current', positionals.length > 0 ? positionals : ALL);
  if (!isHeadless) console.log('The browser suite is skipped: it runs on Linux with no display.');
  console.log(summary(...tallies));
  if (tallies.some(({ failed }) => failed > 0)) process.exitCode = 1;
});
