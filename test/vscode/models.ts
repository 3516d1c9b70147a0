import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/project';
import type { Check } from './checks';
import { OPEN, type Workbench } from './driver';
import { reviewedCsv } from './fixtures';

/** The analyses that fit a model: drivers, a correction for selective labels, classifiers and an effect. */
export async function useModels(code: Workbench, folder: string, check: Check): Promise<void> {
  writeFileSync(join(folder, 'reviewed.csv'), reviewedCsv());
  for (const name of ['support-bot.csv', 'spam-filters.csv', 'rollout-napkin.csv'])
    copyFileSync(join(ROOT, 'media/samples', name), join(folder, name));

  await check(
    'corrects selective labels from the warning, and carries that over to what drives the score',
    async () => {
      await code.contextMenu('reviewed.csv', OPEN);
      const view = await code.webview('tr[data-model=reviewed]');
      const scoreOf = async () =>
        parseFloat(await view.locator('tr[data-model=reviewed] td.number').first().innerText());
      assert.ok((await scoreOf()) < 40);
      await view.getByRole('button', { name: 'Correct for it' }).click();
      await view.getByRole('button', { name: 'Correct for it' }).waitFor({ state: 'detached' });
      assert.ok(Math.abs((await scoreOf()) - 50) < 10);
      await view.getByRole('tab', { name: 'Drivers' }).click();
      await view.locator('tr[data-model=words] .range').waitFor();
      assert.match(
        await view.getByTestId('verdict').innerText(),
        /For each 1 more in words, the odds of a pass are 0\.9/,
      );
      assert.equal(await view.getByRole('button', { name: 'Correct for it' }).count(), 0);
    },
  );

  await check('saves a scorer, applies it, and saves its scores', async () => {
    await code.closeEditors();
    const view = await code.report('support-bot.csv');
    const says = (text: RegExp) => view.getByTestId('verdict').getByText(text).waitFor();
    await view.getByRole('tab', { name: 'Train' }).click();
    await view.locator('[data-option=save]').click();
    await code.saveAsSuggested(join(folder, 'support-bot.scorer.json'));
    await says(/The scorer is saved/);
    await view.getByText('More options').click();
    await view.locator('[data-option=apply] button').click();
    await code.chooseToOpen(join(folder, 'support-bot.scorer.json'));
    await says(/can score 2,400 rows/);
    await view.locator('[data-option=scored]').click();
    await code.saveAsSuggested(join(folder, 'support-bot.scored.csv'));
    await says(/Scored 2,400 rows/);
  });

  await check("recognises classifiers' probabilities", async () => {
    await code.contextMenu('spam-filters.csv', OPEN);
    const view = await code.webview('h1:has-text("classifiers")');
    await view.locator('figure').first().waitFor();
  });

  await check('asks about a rollout in plain words, and draws its graph', async () => {
    await code.explorerItem('rollout-napkin.csv').dblclick();
    await code.page.locator('.tab.active', { hasText: 'rollout-napkin.csv' }).waitFor();
    await code.command('Evalbars: Estimate an Effect');
    await code.pick('All common causes are logged');
    for (const column of ['assistant', 'merged']) await code.pick(column);
    await code.page.getByPlaceholder('Tick all that apply').waitFor();
    await code.pick('tier');
    await code.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
    const view = await code.webview('[data-testid=graph]');
    const graph = (await view.getByTestId('graph').textContent()) ?? '';
    for (const column of ['assistant', 'merged', 'tier']) assert.ok(graph.includes(column), graph);
    await code.closeEditors();
  });
}
