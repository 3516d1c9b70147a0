// A tour of every view, which the accessibility check and the screenshots share.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Frame } from 'playwright-core';
import { ROOT } from '../../scripts/project';
import { DESIGNS } from '../../src/analyses/effect/designs';
import type { Workbench } from './driver';
import { reviewedCsv } from './fixtures';

/** Each stop goes on from the last. It resolves to the webview that shows it. */
export type Stop = [name: string, reach: () => Promise<Frame>];

/** The samples are copied, since labelling writes beside them. */
export function writeTour(folder: string): void {
  cpSync(join(ROOT, 'media/samples'), folder, { recursive: true, filter: (path) => !path.endsWith('.md') });
  writeFileSync(join(folder, 'reviewed.csv'), reviewedCsv());
  writeFileSync(join(folder, 'no-scores.csv'), 'item,model,answer\nq1,alpha,north\nq2,alpha,south\n');
}

export async function unfold(view: Frame): Promise<void> {
  await view.evaluate(`for (const fold of document.querySelectorAll('.fold')) fold.open = true`);
  await view.locator('.fold:not(:has(> div))').waitFor({ state: 'detached' });
}

export function tour(code: Workbench): Stop[] {
  let view: Frame;
  const open = (file: string) => async () => {
    await code.closeEditors();
    return (view = await code.report(file));
  };
  const click = (selector: string, shows: string) => async () => {
    await view.locator(selector).first().click();
    await view.locator(shows).first().waitFor();
    return view;
  };
  const tab = (name: string) =>
    click(`[role=tab]:text-is("${name}")`, `[role=tabpanel][aria-label="${name}"] > [aria-busy=false]`);
  const label = click('[data-testid=label]', '[data-testid=desk]');
  return [
    ['scores', open('support-bot.csv')],
    ['pooled', click('[data-option=pooled]', '.pooled')],
    ['compare', tab('Compare')],
    ['changes', click('tr[data-pair] .link', '[data-testid=changes]')],
    ['plan', tab('Plan')],
    ['drivers', tab('Drivers')],
    ['train', tab('Train')],
    ['export', click('.menu > summary', '.menu button')],
    ['selective', open('reviewed.csv')],
    ['partial', open('partial-benchmark.csv')],
    ['judge-alone', open('quiz-answers.csv')],
    ['labelling', label],
    ['ranking', open('arena-votes.csv')],
    ['voting', label],
    ['classifiers', open('spam-filters.csv')],
    ['warehouse', open('support-bot-summary.csv')],
    ['summaries', open('task-gains.csv')],
    ...Object.keys(DESIGNS).map((design): Stop => [`effect-${design}`, open(`rollout-${design}.evalbars.json`)]),
    ['failure', open('no-scores.csv')],
    [
      'leaderboard',
      async () => {
        await code.openSidePanel();
        await code.resultFile('arena-votes.csv').click();
        return code.webview('li[data-model]');
      },
    ],
  ];
}
