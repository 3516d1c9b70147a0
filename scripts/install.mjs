// @ts-check
// Installs the dependencies unless they already match the lockfile. It runs first, so it may import only Node.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** @typedef {{ version?: string, optional?: boolean, devOptional?: boolean }} Package */

const root = fileURLToPath(new URL('..', import.meta.url));

/** @param {string} folder @returns {string | undefined} */
function installedVersion(folder) {
  const manifest = join(root, folder, 'package.json');
  return existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')).version : undefined;
}

/** @type {{ packages: Record<string, Package> }} */
const lock = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
const current = Object.entries(lock.packages).every(
  ([folder, wanted]) => !folder || wanted.optional || wanted.devOptional || installedVersion(folder) === wanted.version,
);

if (!current) {
  console.error('Installing dependencies...');
  // No dependency needs its install script, and our own `prepare` would lead back here.
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error', {
    cwd: root,
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  process.exitCode = status ?? 1;
}
