import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Frame } from 'playwright-core';
import type { Check } from './checks';
import { eventually, OPEN, type Workbench } from './driver';
import { covariatesCsv, millionRowsCsv } from './fixtures';

/** Runs that are cancelled, crash, or run out of memory. */
export async function useInterruptions(code: Workbench, folder: string, check: Check): Promise<void> {
  writeFileSync(join(folder, 'big.csv'), millionRowsCsv());
  writeFileSync(join(folder, 'big-rollout.csv'), covariatesCsv('rollout', 100_000));
  writeFileSync(join(folder, 'big-answers.csv'), covariatesCsv('answers', 100_000));
  const recipe = (name: string, analysis: string, file: string, options: object) =>
    writeFileSync(join(folder, `${name}.evalbars.json`), JSON.stringify({ analysis, inputs: [file], options }));
  const covariates = ['x1', 'x2', 'x3', 'x4', 'x5'];
  recipe('big-effect', 'effect', 'big-rollout.csv', { covariates });
  recipe('big-regress', 'regress', 'big-answers.csv', { covariates, method: 'ptd' });

  const workers = () => code.processes('supervisor.js');
  const noWorkers = () => eventually(async () => assert.deepEqual(workers(), []));
  const analysing = async (name: string) => {
    await code.closeEditors();
    await noWorkers();
    await code.contextMenu(`${name}.evalbars.json`, OPEN);
    return code.webview('.busy:has-text("Analysing")');
  };
  const says = (view: Frame, text: RegExp) => view.getByTestId('error').getByText(text).waitFor();

  for (const name of ['big-effect', 'big-regress']) {
    await check(`cancels ${name} in the middle of its analysis, and leaves nothing running`, async () => {
      const view = await analysing(name);
      await view.getByRole('button', { name: 'Cancel' }).press('Enter');
      await says(view, /cancelled/);
      await noWorkers();
    });
  }

  await check('says so when its worker is killed, and starts another on Retry', async () => {
    const view = await analysing('big-effect');
    const [first] = workers();
    process.kill(first, 'SIGKILL');
    await says(view, /stopped unexpectedly \(SIGKILL\)/);
    await view.getByRole('button', { name: 'Retry' }).click();
    await view.locator('.busy', { hasText: 'Analysing' }).waitFor();
    await eventually(async () => assert.equal(workers().filter((id) => id !== first).length, 1));
  });

  await check('stops at the memory limit, finishes on Retry once that is raised, and frees it on closing', async () => {
    const host = code.processes('--type=extensionHost');
    code.server.configure({ 'evalbars.memoryLimit': 128 });
    // The setting takes a moment to arrive.
    const view = await eventually(async () => {
      await code.closeEditors();
      const opened = await code.report('big.csv');
      assert.equal(await opened.locator('tr[data-model]').count(), 0);
      return opened;
    });
    await says(view, /out of memory, at its limit of 128 MB/);
    await noWorkers();
    code.server.configure({ 'evalbars.memoryLimit': 0 });
    await eventually(async () => {
      await view.getByRole('button', { name: 'Retry' }).click();
      await view.locator('.content[aria-busy=false]').waitFor();
      assert.equal(await view.locator('tr[data-model]').count(), 20);
    });
    assert.deepEqual([workers().length, code.processes('--type=extensionHost')], [1, host]);
    await code.closeEditors();
    await noWorkers();
  });
}
