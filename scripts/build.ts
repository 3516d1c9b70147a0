import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import { recipeSchema } from '../src/analyses/recipe';
import { writeDeclarations } from './declarations';
import { licenceNotices } from './licence-notices';
import { ROOT, runScript, SAMPLE } from './project';

// Less text is quicker to load. Names are kept, for stack traces.
const NODE: BuildOptions = { platform: 'node', format: 'cjs', target: 'node20', minifyWhitespace: true };

const BUNDLES: BuildOptions[] = [
  { ...NODE, entryPoints: { extension: 'src/extension.ts' }, external: ['vscode'] },
  { ...NODE, entryPoints: { deferred: 'src/editor/deferred.ts' } },
  { ...NODE, entryPoints: { worker: 'src/worker/main.ts' } },
  { ...NODE, entryPoints: { supervisor: 'src/worker/supervisor.ts' } },
  { ...NODE, entryPoints: { scan: 'src/worker/scan.ts' } },
  { ...NODE, entryPoints: { 'evalbars-reader': 'src/input/formats/large/thread-main.ts' } },
  { ...NODE, entryPoints: { cli: 'src/cli/launch.ts' }, banner: { js: '#!/usr/bin/env node' } },
  { ...NODE, entryPoints: { command: 'src/cli/main.ts' } },
  // For Node, esbuild lists a CommonJS bundle's exports in a form that named ESM imports can see.
  { ...NODE, entryPoints: { index: 'src/index.ts' } },
  {
    entryPoints: { webview: 'webview/main.ts', leaderboard: 'webview/leaderboard.ts' },
    platform: 'browser',
    format: 'iife',
    target: 'es2022',
    minify: true,
  },
];

/** Resolves to the source files that went into the bundle. */
async function bundle(options: BuildOptions): Promise<string[]> {
  const { metafile } = await build({ ...options, absWorkingDir: ROOT, outdir: 'dist', bundle: true, metafile: true });
  return Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
}

runScript(async () => {
  // Let every bundle finish, so that one run shows all the errors.
  const results = await Promise.allSettled(BUNDLES.map(bundle));
  if (results.some(({ status }) => status === 'rejected')) throw new Error('The build failed.');
  const sources = results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
  writeFileSync(join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt'), licenceNotices(sources));
  writeFileSync(join(ROOT, 'dist/recipe.schema.json'), `${JSON.stringify(recipeSchema(), null, 2)}\n`);
  writeDeclarations();
  const compiling = ['--import', 'tsx', 'scripts/compile-command.ts', 'score', SAMPLE];
  execFileSync(process.execPath, compiling, { cwd: ROOT, stdio: ['ignore', 'ignore', 'inherit'] });
});
