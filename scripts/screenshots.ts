// Photographs the panel in a real VS Code, into the folder given.
import { join } from 'node:path';
import { name, version } from '../package.json';
import { start } from '../test/vscode/driver';
import { runScript } from './project';

runScript(async () => {
  const folder = process.argv[2] ?? '.vscode-test/screenshots';
  const code = await start({ folder: 'media/samples', vsix: `${name}-${version}.vsix` });
  const shoot = async (title: string) => {
    await code.page.waitForTimeout(800);
    await code.page.screenshot({ path: join(folder, `${title}.png`) });
  };
  try {
    await code.contextMenu('support-bot.csv', 'Open Evaluation Report');
    const view = await code.webview('tr[data-model]');
    await code.command('View: Toggle Primary Side Bar Visibility');
    await code.theme('Light Modern');
    await shoot('report');
    await code.theme('Dark Modern');
    await view.getByRole('tab', { name: 'Compare' }).click();
    await shoot('compare');
    await code.theme('Dark High Contrast');
    await view.getByRole('tab', { name: 'Scores' }).click();
    await code.page.setViewportSize({ width: 560, height: 800 });
    await shoot('narrow-high-contrast');
  } finally {
    await code.stop();
  }
});
