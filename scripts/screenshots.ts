// Photographs every view in a real VS Code, into the folder given, and makes the icon and the README's picture again.
// With --readme it makes only those two.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { eventually, start, THEMES, type Workbench } from '../test/vscode/driver';
import { tour, writeTour } from '../test/vscode/views';
import { DOWNLOADS, ROOT, runScript, VSIX } from './project';

const SIZES = { wide: { width: 1440, height: 2000 }, narrow: { width: 860, height: 2000 } };
const ICON = { width: 256, height: 256 };

/** The Marketplace takes no SVG. */
async function drawIcon({ page }: Workbench): Promise<void> {
  const sheet = await page.context().browser()!.newPage({ viewport: ICON });
  await sheet.setContent(`<body style="margin: 0">${readFileSync(join(ROOT, 'media/icon.svg'), 'utf8')}`);
  await sheet.screenshot({ path: join(ROOT, 'media/icon.png'), omitBackground: true });
  await sheet.close();
}

async function shootReadme(code: Workbench): Promise<void> {
  await code.page.setViewportSize({ width: 1440, height: 780 });
  await code.closeEditors();
  await code.command('Evalbars: Focus on Result Files View');
  // The list draws only the rows that fit, and this file is near its end.
  await eventually(async () => {
    await code.page.getByRole('tree', { name: 'Result Files' }).press('End');
    await code.resultFile('support-bot.csv').click({ timeout: 2000 });
  });
  const side = await code.webview('p:has-text("support-bot.csv")');
  await side.getByRole('button', { name: 'Open full report' }).click();
  await code.theme(THEMES[0], await code.webview('tr[data-model]'));
  await code.page.mouse.move(900, 740);
  await code.page.screenshot({ path: join(ROOT, 'docs/images/report.png') });
}

runScript(async () => {
  const { values, positionals } = parseArgs({ options: { readme: { type: 'boolean' } }, allowPositionals: true });
  const out = positionals[0] ?? join(DOWNLOADS, 'screenshots');
  const scratch = mkdtempSync(join(tmpdir(), 'evalbars-'));
  writeTour(join(scratch, 'samples'));
  const code = await start({ folder: join(scratch, 'samples'), vsix: VSIX, viewport: SIZES.wide });
  try {
    await drawIcon(code);
    for (const [name, reach] of values.readme ? [] : tour(code)) {
      const view = await reach();
      for (const theme of THEMES) {
        await code.theme(theme, view);
        for (const size of ['narrow', 'wide'] as const) {
          await code.page.setViewportSize(SIZES[size]);
          await code.page.screenshot({ path: join(out, `${name}-${theme.label}-${size}.png`) });
        }
      }
    }
    await shootReadme(code);
  } finally {
    await code.stop();
    rmSync(scratch, { recursive: true, force: true });
  }
});
