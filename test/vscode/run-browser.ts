import assert from 'node:assert/strict';
import { mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Release } from '../../scripts/install-server';
import { DOWNLOADS, VSIX } from '../../scripts/project';
import { checkAccessibility } from './accessibility';
import { Checks, type Check, type Tally } from './checks';
import { eventually, start } from './driver';
import { useFirstTime } from './first-use';
import { useHarnessLogs } from './harness-logs';
import { useInterruptions } from './interruptions';
import { useLabelling } from './labelling';
import { useModels } from './models';
import { useFiles, usePanel } from './panel';
import { useSidePanel } from './side-panel';

const MOST_VSIX_BYTES = 3_000_000;

/** Each writes the files that it needs, and can run alone. */
export const PARTS = {
  panel: usePanel,
  files: useFiles,
  'first-use': useFirstTime,
  interruptions: useInterruptions,
  harnesses: useHarnessLogs,
  labelling: useLabelling,
  models: useModels,
  'side-panel': useSidePanel,
  accessibility: checkAccessibility,
};

/** Drives the packaged VSIX from a browser. The folder is untrusted, so all of this also tests Restricted Mode. */
export async function runBrowserSuite(scratch: string, release: Release, parts: string[]): Promise<Tally> {
  const folder = join(scratch, 'browser');
  mkdirSync(folder);
  const checks = new Checks();
  const code = await start({ release, folder, vsix: VSIX, restricted: true, viewport: { width: 1440, height: 1000 } });
  const [violations, errors]: string[][] = [[], []];
  code.page.on('console', (message) => {
    if (/Content.Security.Policy/i.test(message.text())) violations.push(message.text());
  });
  code.page.on('pageerror', ({ stack = '' }) => stack.includes('evalbars.evalbars') && errors.push(stack));
  const check: Check = async (name, body, skipped) => {
    const passed = await checks.run(name, body, skipped);
    if (!passed) await code.page.screenshot({ path: join(DOWNLOADS, `failure-${release}-${checks.failed}.png`) });
    return passed;
  };

  try {
    await check('is under 3 MB, and runs in Restricted Mode', async () => {
      assert.ok(statSync(VSIX).size < MOST_VSIX_BYTES, `The VSIX has ${statSync(VSIX).size} bytes.`);
      await code.page.locator('.part.statusbar').getByText('Restricted Mode').waitFor();
    });
    for (const [name, use] of Object.entries(PARTS)) if (parts.includes(name)) await use(code, folder, check);

    await check('opens the sample from the palette, and has neither thrown nor violated its strict CSP', async () => {
      await code.command('Evalbars: Open Sample Report');
      const view = await code.webview('tr[data-model=atlas-large]');
      const policy = await view.locator('meta[http-equiv=Content-Security-Policy]').getAttribute('content');
      assert.match(policy ?? '', /default-src 'none'/);
      assert.doesNotMatch(policy ?? '', /unsafe-/);
      assert.deepEqual([violations, errors], [[], []]);
      // Shows that the listener would have heard of one.
      await view.evaluate(`document.body.setAttribute('style', 'margin: 0')`);
      await eventually(async () => assert.notEqual(violations.length, 0));
    });
  } finally {
    await code.stop();
  }
  return checks;
}
