import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/project';
import type { Check } from './checks';
import { eventually, type Workbench } from './driver';

const entry = (model: string) => `li[data-model="${model}"]`;

/** From the activity bar to a leaderboard, and on to the full report. */
export async function useSidePanel(code: Workbench, folder: string, check: Check): Promise<void> {
  const votes = (name: string) => copyFileSync(join(ROOT, 'media/samples/arena-votes.csv'), join(folder, name));
  mkdirSync(join(folder, '.vscode'));
  writeFileSync(join(folder, '.vscode/settings.json'), JSON.stringify({ 'search.exclude': { '**/archive': true } }));
  mkdirSync(join(folder, 'archive'));
  votes('archive/old-votes.csv');
  writeFileSync(join(folder, 'customers.csv'), 'id,name,score\n1,first,640\n2,second,710\n');
  // Only the rows in view exist in the page, so these names sort first.
  for (const run of ['a-gone', 'a-run-one', 'a-run-two'])
    writeFileSync(join(folder, `${run}.csv`), 'item,correct\na,1\nb,0\nc,1\n');

  await check('lists result files under the activity bar, and follows changes', async () => {
    await code.closeEditors();
    await code.openSidePanel();
    await code.resultFile('a-gone.csv').getByText("One model's scores").waitFor();
    rmSync(join(folder, 'a-gone.csv'));
    votes('arena.csv');
    await code.resultFile('arena.csv').getByText('Pairwise votes').waitFor();
    await code.resultFile('a-gone.csv').waitFor({ state: 'detached' });
    // The workspace's settings may arrive late, and the list is then made again.
    await eventually(async () => {
      for (const name of ['customers.csv', 'empty.csv', 'old-votes.csv'])
        assert.equal(await code.resultFile(name).count(), 0, name);
      assert.equal(await code.resultFile('arena.csv').count(), 1);
    });
  });

  await check('shows a leaderboard that fits 250 pixels, and opens its report', async () => {
    await code.resultFile('arena.csv').click();
    const side = await code.webview(entry('atlas-large'));
    assert.match(await side.locator('li').first().innerText(), /^1\b[^]*atlas-large[^]*\d{4} – \d{4}/);
    await side.evaluate(`document.body.style.width = '226px'`);
    assert.ok(await side.evaluate<boolean>('document.body.scrollWidth <= 250'));
    await side.getByRole('button', { name: 'Open full report' }).click();
    const view = await code.webview('.matrix');
    await view.locator('[data-option=styleControl]').click();
    await view.getByText('twice as long').waitFor();
  });

  await check('compares several selected files', async () => {
    await code.resultFile('a-run-one.csv').click();
    await code.resultFile('a-run-two.csv').click({ modifiers: ['Control'] });
    const side = await code.webview(entry('a-run-two'));
    assert.equal(await side.locator('li[data-model]').count(), 2);
  });

  await check('shows pooled intervals on request', async () => {
    await code.command('Evalbars: Open Sample Report');
    const view = await code.webview('[data-option=pooled]');
    assert.equal(await view.locator('.pooled').count(), 0);
    await view.locator('[data-option=pooled]').click();
    await view.locator('figure svg').waitFor();
    assert.equal(await view.locator('table .pooled').count(), 6);
  });
}
