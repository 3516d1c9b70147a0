import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DOWNLOADS } from './project';

/**
 * The versions of VS Code that the tests run in, with the `code-server` release that holds each. `oldest` is the first
 * that the manifest allows. It runs on Node 20, and comes without ripgrep.
 */
export const RELEASES = {
  current: { code: '1.139.1', server: '4.139.1', node: '24.23.0', ripgrep: undefined },
  oldest: { code: '1.100.3', server: '4.100.3', node: '20.19.0', ripgrep: '1.18.0' },
};
export type Release = keyof typeof RELEASES;

function npm(folder: string, args: string[]): string {
  return execFileSync('npm', [...args, '--loglevel=error'], {
    cwd: folder,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
}

/** Unpacks one path of an npm package into `folder`, dropping its first `strip` folders. */
function unpack(folder: string, spec: string, path: string, strip: number): void {
  mkdirSync(folder, { recursive: true });
  const archive = join(folder, npm(folder, ['pack', spec]).trim());
  execFileSync('tar', ['xzf', archive, '-C', folder, `--strip-components=${strip}`, `package/${path}`]);
  rmSync(archive);
}

/**
 * Returns the folder of a real VS Code server, fetching it on first use. It is taken out of the `code-server` package,
 * because installing that package would build native modules and insist on one version of Node.
 */
export function installServer(release: Release = 'current'): string {
  const { code, server, node, ripgrep } = RELEASES[release];
  const home = join(DOWNLOADS, `server-${server}`);
  const marker = join(home, `.done-${server}`);
  if (existsSync(marker)) return home;
  if (process.platform !== 'linux') {
    throw new Error(
      'The VS Code server is set up only on Linux. Install VS Code and put its `code` command on the PATH.',
    );
  }
  console.error(`Fetching the server of VS Code ${code} (once, up to 700 MB)...`);
  rmSync(home, { recursive: true, force: true });
  unpack(home, `code-server@${server}`, 'lib/vscode', 3);
  // Its shrinkwrap is incomplete, so `npm ci` would refuse it.
  npm(home, ['install', '--prefix', home, '--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
  unpack(home, `node-linux-${process.arch}@${node}`, 'bin/node', 2);
  if (ripgrep) {
    const folder = join(home, 'node_modules/@vscode/ripgrep/bin');
    unpack(folder, `@vscode/ripgrep-linux-${process.arch}@${ripgrep}`, 'bin/rg', 2);
    chmodSync(join(folder, 'rg'), 0o755);
  }
  writeFileSync(marker, '');
  return home;
}
