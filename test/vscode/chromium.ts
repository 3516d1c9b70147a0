import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

function onPath(names: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** The browser's path: from `CHROMIUM`, from the PATH, or installed with apt where that needs no password. */
export function findChromium(): string {
  const present = process.env.CHROMIUM || onPath(NAMES);
  if (present) return present;
  if (process.getuid?.() === 0 && onPath(['apt-get'])) {
    console.error('Installing Chromium with apt...');
    execSync('apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium', {
      env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  }
  const installed = onPath(NAMES);
  if (installed) return installed;
  throw new Error('The editor tests need Chromium. Run `sudo apt-get install chromium`, or set CHROMIUM to its path.');
}
