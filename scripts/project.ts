import { join, resolve } from 'node:path';
import { name, version } from '../package.json';

export const ROOT = resolve(__dirname, '..');
export const VSIX = join(ROOT, `${name}-${version}.vsix`);
export const CLI = join(ROOT, 'dist/cli.js');
export const SAMPLE = join(ROOT, 'media/samples/support-bot.csv');
/** Downloaded copies of VS Code. */
export const DOWNLOADS = join(ROOT, '.vscode-test');

/** Runs a script's body, and reports a failure in a line rather than a stack trace. */
export function runScript(main: () => Promise<void>): void {
  main().catch((error: unknown) => {
    console.error(error instanceof Error ? error.message : error);
    process.exit(1);
  });
}
