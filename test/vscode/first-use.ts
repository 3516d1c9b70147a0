import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Frame } from 'playwright-core';
import { contributes } from '../../package.json';
import { ROOT } from '../../scripts/project';
import type { Check } from './checks';
import { eventually, type Workbench } from './driver';
import { resultsCsv, TWO_MODELS } from './fixtures';

/** Presses Tab until the focus is on what the selector names. */
async function tabTo(code: Workbench, view: Frame, selector: string, key = 'Tab'): Promise<void> {
  for (let presses = 0; (await view.locator(selector).and(view.locator(':focus')).count()) === 0; presses++) {
    assert.ok(presses < 50, `${key} never reached ${selector}`);
    await code.page.keyboard.press(key);
  }
}

/** The walkthrough, a setting, and a report with no mouse. */
export async function useFirstTime(code: Workbench, folder: string, check: Check): Promise<void> {
  const { page } = code;
  writeFileSync(join(folder, 'first.csv'), resultsCsv(TWO_MODELS));

  await check('leads from the walkthrough to a sample', async () => {
    await code.closeEditors();
    await code.command('Evalbars: Get Started');
    const [{ steps }] = contributes.walkthroughs;
    for (const { title } of steps) await page.locator('.getting-started-step').getByText(title).waitFor();
    await code.webview('svg:has-text("How good is each model?")');
    await page.locator('.getting-started-step').getByText(steps[1].title).click();
    await page.getByRole('button', { name: 'Compare the Models' }).click();
    await code.webview('tr[data-pair]');
  });

  await check('starts from the confidence in the settings, and puts it in the command', async () => {
    code.server.configure({ 'evalbars.confidence': 0.9 });
    await eventually(async () => {
      await code.closeEditors();
      const view = await code.report('first.csv');
      assert.equal(await view.locator('th', { hasText: '90% interval' }).count(), 1);
    }).finally(() => code.server.configure({ 'evalbars.confidence': 0.95 }));
    await code.command('Evalbars: Copy Report as Command');
    await code.clipboardHolds(/^evalbars score first.csv --confidence 0.9$/);
  });

  await check('works from the keyboard alone, and keeps its place through each redraw', async () => {
    const view = await code.webview('tr[data-model]');
    const press = (key: string) => page.keyboard.press(key);
    await view.getByRole('tab', { name: 'Scores' }).focus();
    await press('ArrowRight');
    await view.locator('tr[data-pair]').waitFor();
    await view.locator('[role=tab][aria-selected=true]:focus', { hasText: 'Compare' }).waitFor();
    await tabTo(code, view, '[data-option=confidence]');
    for (const key of ['Enter', 'ArrowDown', 'Enter']) await press(key);
    await view.locator('th', { hasText: '99% interval' }).waitFor();
    await view.locator('[data-option=confidence]:focus').waitFor();
    await tabTo(code, view, 'tr[data-pair] .link');
    await press('Enter');
    await view.locator('[data-testid=changes]:focus').waitFor();
    await tabTo(code, view, '.menu > summary', 'Shift+Tab');
    for (const key of ['ArrowUp', 'ArrowUp', 'Enter']) await press(key);
    await code.clipboardHolds(/^evalbars compare first.csv --confidence 0.99 /);
    await view.locator('.menu:not([open]) > summary:focus').waitFor();
  });

  await check("leads from a rollout's log to the effect, where a recipe beside it names its columns", async () => {
    for (const name of ['rollout-napkin.csv', 'rollout-napkin.evalbars.json'])
      copyFileSync(join(ROOT, 'media/samples', name), join(folder, name));
    await code.closeEditors();
    await code.report('rollout-napkin.csv');
    // The test driver keeps messages from popping up.
    await code.command('Notifications: Show Notifications');
    await page.getByRole('button', { name: 'Show the Effect' }).click();
    await code.webview('[role=tabpanel]:has-text("The naive comparison gives")');
  });

  await check("leads from an error's flag to its control", async () => {
    writeFileSync(join(folder, 'fruit.csv'), 'item,model,answer\nq1,alpha,pear\nq2,alpha,plum\n');
    await code.closeEditors();
    const view = await code.report('fruit.csv');
    await view.getByTestId('error').getByRole('button', { name: 'Scores' }).click();
    await view.locator('[data-option=metric] > summary:focus').waitFor();
    await code.closeEditors();
  });
}
