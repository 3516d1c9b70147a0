import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readRecords, sharedPath } from '../support/shared';
import { faultsOf } from './accessibility';
import type { Check } from './checks';
import { eventually, OPEN, type Workbench } from './driver';
import { judgedCsv, resultsCsv, summariesCsv, THREE_MODELS, TWO_MODELS, withFewLabels } from './fixtures';

const REAL_DATA = sharedPath('data/judged_nq301.csv');
const row = (model: string) => `tr[data-model="${model}"]`;

/** One panel, used as a person would. Each check goes on from where the last one ended. */
export async function usePanel(code: Workbench, folder: string, check: Check): Promise<void> {
  writeFileSync(join(folder, 'results.csv'), resultsCsv(TWO_MODELS));
  const opened = await check('opens a report from the context menu', async () => {
    await code.contextMenu('results.csv', OPEN);
    const view = await code.webview(row('alpha'));
    assert.match(await view.getByTestId('verdict').innerText(), /alpha/);
    await view
      .locator(`${row('beta')} .range`)
      .first()
      .waitFor();
    await view.locator('th', { hasText: '95% interval' }).first().waitFor();
  });
  if (!opened) return;
  const view = await code.webview(row('alpha'));

  await check('changes the confidence', async () => {
    const before = await view.locator(row('alpha')).first().innerText();
    const dropdown = view.locator('[data-option=confidence]');
    await dropdown.click();
    await dropdown.locator('vscode-option', { hasText: '99' }).click();
    await view.locator('th', { hasText: '99% interval' }).first().waitFor();
    assert.notEqual(await view.locator(row('alpha')).first().innerText(), before);
  });

  await check('copies Markdown', async () => {
    await view.getByRole('button', { name: 'Copy Markdown' }).click();
    await code.clipboardHolds(/99% interval[^]*\|\s*alpha\s*\|/);
  });

  await check('compares pairs', async () => {
    await view.getByRole('tab', { name: 'Compare' }).click();
    assert.match(await view.locator('tr[data-pair]').first().innerText(), /alpha[^]*beta|beta[^]*alpha/);
    await view.locator('tr[data-pair] .link').click();
    assert.match(
      await view.getByTestId('changes').innerText(),
      /alpha broke \d+ of the 200 items[^]*q\d+[^]*alpha fixed/,
    );
    await view.getByRole('tab', { name: 'Compare', selected: true }).press('ArrowLeft');
    await view.locator(row('alpha')).first().waitFor();
  });

  await check('changes the judges, and keeps their picker open', async () => {
    const picker = view.locator('[data-option=judge]');
    const box = picker.locator('vscode-checkbox', { hasText: 'judge' });
    await picker.locator('summary').click();
    await box.click();
    await view.locator('th', { hasText: 'Worth' }).waitFor({ state: 'detached' });
    await box.click();
    await view.locator('th', { hasText: 'Worth' }).waitFor();
    await box.press('Escape');
    await box.waitFor({ state: 'hidden' });
  });

  await check('refreshes when the file changes', () =>
    // A new watcher misses the first writes, so keep writing.
    eventually(async () => {
      writeFileSync(join(folder, 'results.csv'), resultsCsv(THREE_MODELS));
      await view.locator(row('gamma')).first().waitFor({ timeout: 10_000 });
    }),
  );

  await check('keeps the panel, its options and its open folds over a window reload', async () => {
    await view.getByText('Method and assumptions').click();
    await code.reload();
    const restored = await code.webview(row('gamma'));
    await restored.locator('th', { hasText: '99% interval' }).first().waitFor();
    await restored.locator('.fold[open]', { hasText: 'Method and assumptions' }).waitFor();
  });
}

/** Files of other kinds, some with flaws. */
export async function useFiles(code: Workbench, folder: string, check: Check): Promise<void> {
  writeFileSync(join(folder, 'other.tsv'), resultsCsv({ delta: 0.7, epsilon: 0.5 }).replaceAll(',', '\t'));
  writeFileSync(join(folder, 'empty.csv'), '');
  const many = Object.fromEntries(Array.from({ length: 20 }, (_, m) => [`m${m + 1}`, 0.3 + m / 40]));
  writeFileSync(join(folder, 'many.csv'), `${resultsCsv(many)}q200,m1,oops,1\n`);

  await check('sorts, filters, and leads from a notice to its row', async () => {
    await code.contextMenu('many.csv', OPEN);
    const view = await code.webview(row('m20'));
    const names = () => view.locator('tr[data-model] td:nth-child(2)').allInnerTexts();
    await view.getByRole('button', { name: 'Model', exact: true }).click();
    assert.deepEqual((await names()).slice(0, 3), ['m1', 'm2', 'm3']);
    await view.getByPlaceholder('Filter 20 models').last().fill('m2');
    assert.deepEqual(await names(), ['m2', 'm20']);
    await view.getByRole('button', { name: 'Show rows' }).first().click();
    await code.page.locator('.part.statusbar').getByText('Ln 4003,').waitFor();
    await code.closeEditors();
  });

  await check('copies a report too long to pass through the extension host', async () => {
    writeFileSync(join(folder, 'tasks.csv'), summariesCsv(30_000));
    const recipe = { analysis: 'combine', inputs: ['tasks.csv'], options: { method: 'classical' } };
    writeFileSync(join(folder, 'a-long.evalbars.json'), JSON.stringify(recipe));
    await (await code.report('a-long.evalbars.json')).getByRole('button', { name: 'Copy Markdown' }).click();
    await code.clipboardHolds(/Of 30,000 estimates[^]*<\/details>/);
    await code.closeEditors();
  });

  await check('reaches the last of 300 lines by the keyboard, and sorts and filters them all', async () => {
    writeFileSync(join(folder, 'long.csv'), judgedCsv({ models: 300, items: 20, labelled: 0.5 }));
    const view = await code.report('long.csv');
    await view.getByRole('button', { name: 'Model', exact: true }).click();
    await view.locator('.long').press('End');
    await view.locator(`${row('model-299')}[aria-rowindex="301"]`).waitFor();
    assert.equal(await view.locator(row('model-0')).count(), 0);
    assert.deepEqual(await faultsOf(view), []);
    await view.getByPlaceholder('Filter 300 models').last().fill('model-15');
    await view.locator(row('model-15')).waitFor();
    assert.equal(await view.locator('tr[data-model]').count(), 11);
    await code.closeEditors();
  });

  await check('opens a report from the editor title button', async () => {
    await code.explorerItem('other.tsv').dblclick();
    await code.page.locator('.editor-actions').getByRole('button', { name: OPEN }).click();
    await code.webview(row('delta'));
  });

  await check('says what is wrong with an empty file', async () => {
    await code.contextMenu('empty.csv', OPEN);
    const view = await code.webview('[data-testid=error]');
    assert.match(await view.getByTestId('error').innerText(), /empty/i);
  });

  await check(
    'reports on judged_nq301.csv with 30 labels a model',
    async () => {
      const real = readRecords(REAL_DATA);
      writeFileSync(join(folder, 'judged_nq301.csv'), withFewLabels(real, 30));
      const models = new Set(real.map((record) => record.model));
      await code.contextMenu('judged_nq301.csv', OPEN);
      const view = await code.webview(row(real[0].model));
      assert.equal(await view.locator('tr[data-model]').count(), models.size);
      const text = await view.locator('body').innerText();
      assert.match(text, new RegExp(`${30 * models.size} (human )?labels`));
      assert.doesNotMatch(text, /NaN|undefined/);
    },
    existsSync(REAL_DATA) ? undefined : 'the file is not beside the checkout',
  );
}
