import assert from 'node:assert/strict';
import { source, type AxeResults } from 'axe-core';
import type { Frame } from 'playwright-core';
import type { Check } from './checks';
import { THEMES, type Workbench } from './driver';
import { tour, unfold, writeTour } from './views';

/** These stops hold every colour between them, so they are checked in each theme. */
const COLOURFUL = ['changes', 'labelling', 'leaderboard'];

/** What axe-core finds in a webview, by all of its default rules or by the one named. */
export async function faultsOf(view: Frame, rule?: string): Promise<string[]> {
  if (!(await view.evaluate('"axe" in window'))) await view.evaluate(source);
  // To preload is to fetch the style sheet, which the page's policy forbids.
  const options = { preload: false, resultTypes: ['violations'], ...(rule && { runOnly: [rule] }) };
  const violations = await view.evaluate<AxeResults['violations']>(
    `axe.run(document, ${JSON.stringify(options)}).then(({ violations }) => violations)`,
  );
  return violations.map(({ id, nodes }) => `${id} (${nodes.length}): ${nodes[0].html} ${nodes[0].failureSummary}`);
}

/** Every view, with all that is folded laid open. */
export async function checkAccessibility(code: Workbench, folder: string, check: Check): Promise<void> {
  // A folder of its own, since the Explorer draws only the files that fit.
  writeTour(`${folder}-tour`);
  await code.openFolder(`${folder}-tour`);
  let last: Frame;
  for (const [name, reach] of tour(code)) {
    await check(`axe-core finds no fault in the view "${name}"`, async () => {
      const view = (last = await reach());
      await unfold(view);
      assert.deepEqual(await faultsOf(view), []);
      assert.doesNotMatch(await view.locator('body').innerText(), /NaN|undefined|\[object/);
      // The first theme comes last, and is left on.
      for (const theme of COLOURFUL.includes(name) ? THEMES.toReversed() : []) {
        await code.theme(theme, view);
        assert.deepEqual(await faultsOf(view, 'color-contrast'), [], theme.label);
      }
    });
  }
  await check('axe-core would have found a fault', async () => {
    await last.evaluate(`document.querySelector('main').append(document.createElement('button'))`);
    assert.match((await faultsOf(last)).join(), /button-name/);
  });
}
