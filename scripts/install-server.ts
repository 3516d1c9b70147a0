import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DOWNLOADS } from './project';

/** The `code-server` release that holds VS Code 1.139.1, and the Node that it runs on. */
const SERVER_VERSION = '4.139.1';
const NODE_VERSION = '24.23.0';

function npm(folder: string, args: string[]): string {
  return execFileSync('npm', [...args, '--loglevel=error'], {
    cwd: folder,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
}

/** Unpacks one path of an npm package into `home`, dropping its first `strip` folders. */
function unpack(home: string, spec: string, path: string, strip: number): void {
  const archive = join(home, npm(home, ['pack', spec]).trim());
  execFileSync('tar', ['xzf', archive, '-C', home, `--strip-components=${strip}`, `package/${path}`]);
  rmSync(archive);
}

/**
 * Returns the folder of a real VS Code server, fetching it on first use. It is taken out of the `code-server` package,
 * because installing that package would build native modules and insist on one version of Node.
 */
export function installServer(): string {
  const home = join(DOWNLOADS, `server-${SERVER_VERSION}`);
  const marker = join(home, `.done-${SERVER_VERSION}`);
  if (existsSync(marker)) return home;
  if (process.platform !== 'linux') {
    throw new Error(
      'The VS Code server is set up only on Linux. Install VS Code and put its `code` command on the PATH.',
    );
  }
  console.error('Fetching the VS Code server (once, about 700 MB)...');
  rmSync(home, { recursive: true, force: true });
  mkdirSync(home, { recursive: true });
  unpack(home, `code-server@${SERVER_VERSION}`, 'lib/vscode', 3);
  // Its shrinkwrap is incomplete, so `npm ci` would refuse it.
  npm(home, ['install', '--prefix', home, '--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
  unpack(home, `node-linux-${process.arch}@${NODE_VERSION}`, 'bin/node', 2);
  writeFileSync(marker, '');
  return home;
}
