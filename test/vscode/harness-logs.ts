import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { times } from '../support/datasets';
import { INSPECT_HEADER, inspectSample, lmEvalSamples, zstandardZip } from '../support/logs';
import type { Check } from './checks';
import { OPEN, type Workbench } from './driver';

const MARKUP = '<img src=x onerror=alert(1)>';

/** Right-clicks on a harness's files, and joins labels through the picker. */
export async function useHarnessLogs(code: Workbench, folder: string, check: Check): Promise<void> {
  const header = { ...INSPECT_HEADER, eval: { ...INSPECT_HEADER.eval, model: MARKUP } };
  writeFileSync(
    join(folder, 'sums.eval'),
    zstandardZip([
      ['header.json', header],
      ['summaries.json', times(60, (id) => inspectSample(id, id % 3 ? 'C' : 'I'))],
    ]),
  );
  writeFileSync(
    join(folder, 'checked.csv'),
    `id,human\n${times(20, (id) => `${id},${Number(id % 3 > 0)}\n`).join('')}`,
  );
  const addRun = (model: string) => {
    mkdirSync(join(folder, 'lm-runs', model), { recursive: true });
    for (const task of ['sums', 'words'])
      writeFileSync(
        join(folder, 'lm-runs', model, `samples_${task}.jsonl`),
        lmEvalSamples(times(30, (id) => Number(id % model.length > 0))),
      );
  };
  for (const model of ['old', 'newer']) addRun(model);

  await check("opens a harness's log, whose text stays text, and joins labels from the picker", async () => {
    await code.contextMenu('sums.eval', OPEN);
    const view = await code.webview('h1:has-text("sums.eval")');
    assert.ok((await view.locator('tr[data-model]').innerText()).includes(MARKUP));
    assert.equal(await view.locator('img').count(), 0);
    await view.locator('[data-option=labels] button').click();
    await code.page.locator('.quick-input-list').getByText('checked.csv').click();
    await view.locator('h1', { hasText: '20 human labels' }).waitFor();
  });

  await check('opens a folder of runs as one leaderboard, sliced by task', async () => {
    await code.contextMenu('lm-runs', OPEN);
    const view = await code.webview('tr[data-model=newer]');
    assert.deepEqual((await view.locator('h2').allInnerTexts()).slice(1), ['task: sums', 'task: words']);
  });
}
