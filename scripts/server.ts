import { execFileSync, spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { installServer, type Release } from './install-server';

const QUIET_SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'workbench.enableExperiments': false,
  'workbench.startupEditor': 'none',
  'workbench.editor.useModal': 'off',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'security.workspace.trust.startupPrompt': 'never',
  'chat.disableAIFeatures': true,
  'git.enabled': false,
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
};
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface ServerOptions {
  release?: Release;
  /** An extension to install first. */
  vsix?: string;
  settings?: Record<string, unknown>;
  env?: NodeJS.ProcessEnv;
  flags?: string[];
}

export interface Server {
  /** The address, with its token, that opens a folder. The payload's values are paths on this machine. */
  address(folder: string, payload?: Record<string, string>): string;
  /** Changes settings, as the user would on this machine. They take effect a moment later. */
  configure(settings: Record<string, unknown>): void;
  /** The process group of the server and all that it starts. */
  group: number;
  stop(): void;
}

/** Resolves to the host and port that the server chose. */
function listening(server: ChildProcessWithoutNullStreams): Promise<string> {
  return new Promise((found, failed) => {
    let log = '';
    const read = (chunk: Buffer) => {
      log = (log + chunk.toString()).slice(-10_000);
      const match = /bound to (127\.0\.0\.1:\d+) /.exec(log);
      if (match) found(match[1]);
    };
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    server.once('error', failed).once('exit', () => failed(new Error(`The VS Code server stopped:\n${log}`)));
  });
}

/** Starts VS Code on loopback, behind a connection token, with a throw-away profile. It ends with this process. */
export async function startServer({ release, vsix, settings, env, flags = [] }: ServerOptions): Promise<Server> {
  const home = installServer(release);
  const profile = mkdtempSync(join(tmpdir(), 'evalbars-vscode-'));
  let group: number | undefined;
  // A signal would otherwise skip the exit handler, and leave the server running.
  const exit = (signal: NodeJS.Signals) => process.exit(128 + constants.signals[signal]);
  const stop = () => {
    process.off('exit', stop);
    for (const signal of SIGNALS) process.off(signal, exit);
    try {
      if (group !== undefined) process.kill(-group, 'SIGKILL');
    } catch {
      // It has already ended.
    }
    group = undefined;
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  };
  process.once('exit', stop);
  for (const signal of SIGNALS) process.once(signal, exit);

  const token = randomUUID();
  mkdirSync(join(profile, 'data/User'), { recursive: true });
  writeFileSync(join(profile, 'data/User/settings.json'), JSON.stringify({ ...QUIET_SETTINGS, ...settings }));
  const changed = {};
  const configure = (changes: Record<string, unknown>) =>
    writeFileSync(join(profile, 'data/Machine/settings.json'), JSON.stringify(Object.assign(changed, changes)));
  mkdirSync(join(profile, 'data/Machine'));
  configure({});
  // In a file, because other users can read a command line.
  writeFileSync(join(profile, 'token'), token, { mode: 0o600 });

  const node = join(home, 'node');
  const common = [
    join(home, 'out/server-main.js'),
    `--server-data-dir=${profile}`,
    `--user-data-dir=${join(profile, 'data')}`,
    `--extensions-dir=${join(profile, 'extensions')}`,
    '--disable-telemetry',
  ];
  const options = { env: { PATH: process.env.PATH, HOME: profile, EXTENSIONS_GALLERY: '{}', ...env } };
  if (vsix) execFileSync(node, [...common, '--install-extension', resolve(vsix)], { ...options, stdio: 'pipe' });
  const listen = ['--host=127.0.0.1', '--port=0', `--connection-token-file=${join(profile, 'token')}`];
  // Its own process group, so that the extension host and the file watcher end with it.
  const server = spawn(node, [...common, ...listen, '--disable-update-check', ...flags], {
    ...options,
    detached: true,
  });
  group = server.pid;
  const host = await listening(server);

  return {
    stop,
    configure,
    group: server.pid!,
    address(folder, payload = {}) {
      const query = new URLSearchParams({ tkn: token, folder: resolve(folder) });
      const uris = Object.entries(payload).map(([key, path]) => [key, `vscode-remote://${host}${resolve(path)}`]);
      if (uris.length > 0) query.set('payload', JSON.stringify(uris));
      return `http://${host}/?${query}`;
    },
  };
}
