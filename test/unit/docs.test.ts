// Runs the manual. `npm run docs` brings its excerpts and docs/options.md up to date; docs/development.md has the rules.
import { spawnSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as library from '../../src';
import { createProgram } from '../../src/cli/program';
import { copyToCsv, runInDuckDb } from '../support/duckdb';
import { scratchFolder } from '../support/files';
import { anchorsOf, mapBlocks, PAGES, parseCommand, proseOf, refreshExcerpt } from '../support/manual';
import { optionsPage } from '../support/options-page';

/** Commands of other programs, which the manual shows and this does not run. */
const NOT_RUN = /^(npm|npx|code|psql) /;
/** These speak of the flags of the project's own scripts. */
const FOR_MAINTAINERS = /development|evidence|speed/;

const read = (path: string) => readFileSync(path, 'utf8');
let built: string;

beforeAll(async () => {
  built = mkdtempSync(join(tmpdir(), 'evalbars-'));
  const entryPoints = { cli: 'src/cli/main.ts', 'node_modules/evalbars/index': 'src/index.ts' };
  await build({ entryPoints, outdir: built, bundle: true, platform: 'node' });
});
afterAll(() => rmSync(built, { recursive: true }));

/** What a checkout's root holds for the examples. */
function checkout(): string {
  const folder = scratchFolder({});
  cpSync('media/samples', join(folder, 'media/samples'), { recursive: true });
  return folder;
}

function runNode(cwd: string, args: string[], expected = 0): string {
  const { stdout, stderr, status } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  expect(status, `${args.slice(1).join(' ')}\n${stderr}`).toBe(expected);
  return stdout + stderr;
}

function runLine(cwd: string, line: string): string {
  if (line === '' || NOT_RUN.test(line)) return '';
  const { words, status } = parseCommand(line.replace(/^node dist\/cli\.js/, 'evalbars'));
  const [program, ...args] = words;
  expect(['evalbars', 'cp'], line).toContain(program);
  if (program === 'evalbars') return runNode(cwd, [join(built, 'cli.js'), ...args], status);
  copyFileSync(join(cwd, args[0]), join(cwd, args[1]));
  return '';
}

function runProgram(cwd: string, code: string): string {
  const path = join(built, 'example.mjs');
  writeFileSync(path, code);
  return runNode(cwd, [path]);
}

test('the page of options is what the declarations give', async () => {
  await expect(optionsPage()).toMatchFileSnapshot(resolve('docs/options.md'));
});

test.each(PAGES.filter((path) => /^```(sh|js)/m.test(read(path))))('%s: the examples run as shown', async (path) => {
  const cwd = checkout();
  let output = '';
  const refreshed = mapBlocks(read(path), ({ language, file, body }) => {
    if (file) writeFileSync(join(cwd, file), body);
    if (language === 'js') output = runProgram(cwd, body);
    if (language === 'sh') output = body.split('\n').reduce((all, line) => all + runLine(cwd, line), '');
    return language === 'text' ? refreshExcerpt(body, output) : body;
  });
  await expect(refreshed).toMatchFileSnapshot(resolve(path));
});

test('an excerpt that is stale or out of order does not stand', () => {
  const output = 'a leads at 81%.\n\nb trails at 60%.\n';
  expect(refreshExcerpt('a leads at 80%.\n...\n', output)).toBe('a leads at 81%.\n...\n');
  expect(refreshExcerpt('b trails at 60%.\na leads at 81%.\n', output)).not.toContain('a leads');
});

test("the bundled summary is what the warehouse page's query gives", async () => {
  const cwd = checkout();
  const command = /^evalbars sql .*duckdb.*/m.exec(read('docs/warehouses.md'))![0];
  runLine(cwd, command);
  await runInDuckDb([
    `CREATE TABLE results AS FROM 'media/samples/support-bot.csv'`,
    copyToCsv(read(join(cwd, 'summary.sql')), join(cwd, 'summary.csv')),
  ]);
  const linesOf = (path: string) => read(path).split('\n').sort();
  expect(linesOf(join(cwd, 'summary.csv'))).toEqual(linesOf('media/samples/support-bot-summary.csv'));
});

test.each(PAGES)('%s: links, paths and flags exist', (path) => {
  const [page, prose] = [read(path), proseOf(read(path))];
  const links = [...prose.matchAll(/\]\((?!https?:)([^)\s]+)\)/g)].map(([, link]) => link);
  const broken = links.filter((link) => {
    const [file, anchor] = link.split('#');
    const target = file ? join(dirname(path), file) : path;
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(read(target)).includes(anchor));
  });
  const paths = prose.match(/(?<=`)(src|test|scripts|webview|media|docs)\/[a-z\d./-]+(?=`)/g) ?? [];
  const known = createProgram().commands.flatMap(({ options }) => options.map(({ long }) => long));
  // Commands that are not run, as in a workflow, are checked here.
  const mentions = [prose, ...(page.match(/run: evalbars .*/g) ?? [])].join('\n');
  const flags = FOR_MAINTAINERS.test(path) ? [] : (mentions.match(/(?<=[` ])--[a-z][a-z\d-]*/g) ?? []);
  expect([
    ...broken,
    ...paths.filter((own) => !existsSync(own)),
    ...flags.filter((flag) => ![...known, '--help', '--version'].includes(flag)),
  ]).toEqual([]);
});

test('the README lists every page, and the reference every export', () => {
  const pages = PAGES.filter((path) => path.startsWith('docs/'));
  expect(pages.filter((path) => !read('README.md').includes(`(${path})`))).toEqual([]);
  expect(Object.keys(library).filter((name) => !read('docs/reference.md').includes(`| \`${name}`))).toEqual([]);
});
