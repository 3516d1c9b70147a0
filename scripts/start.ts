import { execFileSync, execSync, spawnSync } from 'node:child_process';
import { dirname, relative } from 'node:path';
import { CLI, ROOT, runScript, SAMPLE, VSIX } from './project';
import { startServer } from './server';

const NEXT_STEP = 'Right-click support-bot.csv and choose "Open Evaluation Report".';

/** Runs the user's `code`, and says whether it succeeded. On Windows that is a batch file, which needs a shell. */
function code(args: string[], stdio: 'ignore' | 'inherit' = 'inherit'): boolean {
  const shell = process.platform === 'win32';
  return spawnSync('code', shell ? args.map((arg) => `"${arg}"`) : args, { shell, stdio }).status === 0;
}

function openInDesktop(): void {
  if (!code(['--install-extension', VSIX, '--force']) || !code([dirname(SAMPLE), SAMPLE])) {
    throw new Error('`code` failed. In VS Code, run "Extensions: Install from VSIX..." and choose the file above.');
  }
  console.log(`Installed in VS Code. ${NEXT_STEP}`);
}

async function openInServer(): Promise<void> {
  console.log('There is no `code` command here, so starting a VS Code server on this machine only...');
  const server = await startServer({ vsix: VSIX });
  const address = server.address(dirname(SAMPLE), { openFile: SAMPLE });
  console.log(`\nOpen this address in a browser:\n\n  ${address}\n\n${NEXT_STEP}\nPress Ctrl+C to stop.`);
}

runScript(async () => {
  const inRoot = { cwd: ROOT, stdio: 'inherit' } as const;
  execSync('npm run --silent build', inRoot);
  console.log('The report of a simulated sample:\n');
  execFileSync(process.execPath, [CLI, 'report', relative(ROOT, SAMPLE)], inRoot);
  // The list of packed files would push the report off the screen.
  execSync('npm run --silent vsix', { cwd: ROOT, stdio: ['ignore', 'ignore', 'inherit'] });
  console.log(`\nThe extension is packaged: ${VSIX}`);
  if (!process.stdin.isTTY || !process.stdout.isTTY) return;
  if (code(['--version'], 'ignore')) openInDesktop();
  else await openInServer();
});
