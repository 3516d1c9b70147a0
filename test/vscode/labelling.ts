import assert from 'node:assert/strict';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Frame } from 'playwright-core';
import { ROOT } from '../../scripts/project';
import type { Check } from './checks';
import { eventually, OPEN, type Workbench } from './driver';

const ROW = 'tr[data-model=atlas-small]';

/** Marks the sum on show by its reference, with one key, and waits for the next. */
async function markSum(code: Workbench, view: Frame, number: number): Promise<void> {
  await view.getByText(`Row ${number} of 30`).waitFor();
  const [, answer, reference] = await view.locator('.passage').allInnerTexts();
  await code.page.keyboard.press(answer.includes(`So ${reference} `) ? '1' : '0');
}

/** From a judge-only file to a corrected interval, a recipe and an export. */
export async function useLabelling(code: Workbench, folder: string, check: Check): Promise<void> {
  copyFileSync(join(ROOT, 'media/samples/quiz-answers.csv'), join(folder, 'quiz.csv'));

  const began = await check('labels from the keyboard, blind, with skip and undo', async () => {
    await code.closeEditors();
    await code.contextMenu('quiz.csv', OPEN);
    const view = await code.webview(ROW);
    assert.match(await view.getByTestId('verdict').innerText(), /In the judge's view/);
    await view.getByRole('button', { name: 'Label 30 rows' }).press('Enter');
    await view.getByText('Row 1 of 30').waitFor();
    assert.doesNotMatch(await view.locator('body').innerText(), /atlas|birch|%/);
    await code.page.keyboard.press('s');
    await view.getByText('1 skipped').waitFor();
    await code.page.keyboard.press('u');
    for (let number = 1; number <= 12; number++) await markSum(code, view, number);
    await view.getByText('Row 13 of 30').waitFor();
  });
  if (!began) return;

  await check('resumes the batch after a reload, and shows the corrected interval only when it is done', async () => {
    await code.reload();
    const view = await code.webview(ROW);
    assert.match(await view.getByTestId('verdict').innerText(), /In the judge's view/);
    await view.getByRole('button', { name: 'Resume labelling: 18 left' }).click();
    for (let number = 13; number <= 30; number++) await markSum(code, view, number);
    await view.locator('h1', { hasText: '30 human labels' }).waitFor();
    assert.doesNotMatch(await view.getByTestId('verdict').innerText(), /judge's view/);
    await view.locator(`${ROW} .point`).waitFor();
  });

  await check('keeps the labels over a reload', async () => {
    const before = await (await code.webview(ROW)).locator(ROW).innerText();
    await code.reload();
    const view = await code.webview('h1:has-text("30 human labels")');
    assert.equal(await view.locator(ROW).innerText(), before);
  });

  await check('plans, and copies the plan as a command', async () => {
    const view = await code.webview(ROW);
    await view.getByRole('button', { name: 'How many do I need?' }).click();
    await view.locator('figure').waitFor();
    await view.locator('[data-option=halfWidth] input').fill('0.09');
    await code.page.keyboard.press('Enter');
    await view
      .getByTestId('verdict')
      .getByText(/within ±9\.0 points, it takes \d+ labels/)
      .waitFor();
    await view.getByText('Export', { exact: true }).click();
    await view.getByRole('button', { name: 'Copy as command' }).click();
    await code.clipboardHolds(/^evalbars plan quiz.csv --half-width 0.09$/);
  });

  await check('exports a page, saves a recipe, and opens the recipe as the same report', async () => {
    const view = await code.webview('figure');
    const verdict = await view.getByTestId('verdict').innerText();
    await view.getByText('Export', { exact: true }).click();
    await view.getByRole('button', { name: 'Web page' }).click();
    await code.saveAsSuggested(join(folder, 'quiz.plan.html'));
    await eventually(async () => assert.match(readFileSync(join(folder, 'quiz.plan.html'), 'utf8'), /SHA-256/));
    await code.command('Evalbars: Save Settings as Recipe…');
    await code.saveAsSuggested(join(folder, 'quiz.evalbars.json'));
    await code.closeEditors();
    await code.explorerItem('quiz.evalbars.json').dblclick();
    const opened = await code.webview('figure');
    assert.equal(await opened.getByTestId('verdict').innerText(), verdict);
    await code.closeEditors();
  });
}
