import { exec } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ROOT, SAMPLE } from '../../scripts/project';
import type { Report } from '../../src/report/report';

const INSTALL_TIME = 480_000;
const REQUEST = `{ analysis: 'score', inputs: ['results.csv'], gold: 'human', judge: ['judge'] }`;
const COMMAND = 'npx --no-install evalbars score results.csv --gold human --judge judge --format json';

const scratch = mkdtempSync(join(tmpdir(), 'evalbars-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

async function run(command: string, cwd: string): Promise<string> {
  return (await promisify(exec)(command, { cwd })).stdout;
}

async function tarball(): Promise<string> {
  await run(`npm pack --silent --pack-destination "${scratch}"`, ROOT);
  return join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz'))!,
  );
}

/** A new repository of the working tree, so that uncommitted changes are tested too. */
async function gitUrl(): Promise<string> {
  const copy = join(scratch, 'repository');
  const generated = ['.git', 'node_modules', 'dist', '.vscode-test'];
  cpSync(ROOT, copy, { recursive: true, filter: (path) => !generated.includes(relative(ROOT, path)) });
  const git = 'git -c user.name=Test -c user.email=test@example.invalid -c commit.gpgsign=false';
  await run(`git init -q && git add . && ${git} commit -qm Test`, copy);
  return `git+${pathToFileURL(copy).href}`;
}

describe.each([
  { source: 'npm pack', prepare: tarball },
  { source: 'a git URL', prepare: gitUrl },
])('installed from $source', ({ prepare }) => {
  const project = join(scratch, prepare.name);
  const write = (name: string, text: string) => writeFileSync(join(project, name), text);

  beforeAll(async () => {
    mkdirSync(project);
    write('package.json', '{ "private": true }');
    cpSync(SAMPLE, join(project, 'results.csv'));
    await run(`npm install --prefer-offline --no-audit --no-fund "${await prepare()}"`, project);
  }, INSTALL_TIME);

  test('brings licence notices, and no sources or other packages', () => {
    const modules = join(project, 'node_modules');
    expect(readdirSync(modules).filter((name) => !name.startsWith('.'))).toEqual(['evalbars']);
    expect(existsSync(join(modules, 'evalbars/dist/THIRD-PARTY-NOTICES.txt'))).toBe(true);
    expect(existsSync(join(modules, 'evalbars/src'))).toBe(false);
  });

  test('gives one report as a command, by import and by require', async () => {
    const print = `analyze(${REQUEST}).then((report) => console.log(JSON.stringify(report)));`;
    write('use.mjs', `import { analyze } from 'evalbars'; ${print}`);
    write('use.cjs', `const { analyze } = require('evalbars'); ${print}`);
    const report = JSON.parse(await run(COMMAND, project)) as Report;
    expect(report.rows.filter((row) => row.primary)).toHaveLength(6);
    expect(JSON.parse(await run('node use.mjs', project))).toEqual(report);
    expect(JSON.parse(await run('node use.cjs', project))).toEqual(report);
  });

  test.runIf(availableParallelism() > 1)('reads a large file on two threads, as one thread does', async () => {
    const lineOf = (row: number) =>
      `q${row >> 1},m${row % 2},${Number(row % 7 < 3 + (row % 2))},"Answer ${row},\n${'and so on '.repeat(15)}"\n`;
    write('large.csv', `id,model,score,response\n${Array.from({ length: 200_000 }, (_, row) => lineOf(row)).join('')}`);
    const listen = `process.on('worker', (thread) => thread.on('message', ({ count }) => console.log(count)));`;
    const print = `.then((report) => console.log(JSON.stringify(report)));`;
    write('large.cjs', `${listen} require('evalbars').analyze({ analysis: 'score', inputs: ['large.csv'] })${print}`);
    const [count, report] = (await run('node large.cjs', project)).split('\n');
    expect(Number(count)).toBeGreaterThan(50_000);
    rmSync(join(project, 'node_modules/evalbars/dist/evalbars-reader.js'));
    expect(await run('node large.cjs', project)).toBe(`${report}\n`);
  });

  test('exits with 2 on a missing file', async () => {
    await expect(run('npx --no-install evalbars score missing.csv', project)).rejects.toMatchObject({ code: 2 });
  });

  test('has types that compile strictly without those of Node', async () => {
    write(
      'typed.mts',
      `import { analyze, type Report } from 'evalbars';
      const report: Report = await analyze(${REQUEST});
      export const estimate: number = report.rows[0].estimate;
      // @ts-expect-error An estimate is a number.
      export const wrong: string = report.rows[0].estimate;
      // @ts-expect-error There is no such option.
      await analyze({ analysis: 'score', inputs: [], glod: 'human' });`,
    );
    const compilerOptions = { strict: true, module: 'nodenext', lib: ['es2022'], types: [], noEmit: true };
    write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['typed.mts'] }));
    const tsc = run(`node "${join(ROOT, 'node_modules/typescript/bin/tsc')}"`, project);
    expect(await tsc.catch((error: { stdout: string }) => error.stdout || 'tsc failed')).toBe('');
  });
});
