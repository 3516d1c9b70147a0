// Runs inside a real extension host, on a desktop or in the VS Code server.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import type { Report } from '../../../src/report/report';
import { Checks } from '../checks';
import { resultsCsv, THREE_MODELS, TWO_MODELS } from '../fixtures';

function write(name: string, text: string): vscode.Uri {
  const path = join(vscode.workspace.workspaceFolders![0].uri.fsPath, name);
  writeFileSync(path, text);
  return vscode.Uri.file(path);
}

function execute(command: string, ...args: unknown[]): Thenable<Report | undefined> {
  return vscode.commands.executeCommand(`evalbars.${command}`, ...args);
}

function models(report: Report | undefined): string[] {
  return [...new Set(report?.rows.map((row) => row.name))].sort();
}

function tabs(label: string): vscode.Tab[] {
  return vscode.window.tabGroups.all.flatMap((group) => group.tabs).filter((tab) => tab.label === label);
}

async function until(condition: () => boolean, what: string): Promise<void> {
  for (const deadline = Date.now() + 60_000; !condition(); await new Promise((wake) => setTimeout(wake, 100))) {
    assert.ok(Date.now() < deadline, `Timed out waiting for ${what}`);
  }
}

/** Copies what is logged, which no API reads back. This suite and the extension share one `vscode` object. */
function overhearLog(): string[] {
  const lines: string[] = [];
  const create = vscode.window.createOutputChannel;
  const createOutputChannel = (name: string, options: { log: true }) => {
    const channel = create(name, options);
    for (const level of ['info', 'error'] as const) {
      const write = channel[level].bind(channel);
      channel[level] = (line: string) => write((lines[lines.length] = line));
    }
    return channel;
  };
  Object.assign(vscode.window, { createOutputChannel });
  return lines;
}

export async function run(): Promise<void> {
  const checks = new Checks();
  const logged = overhearLog();
  const extension = vscode.extensions.getExtension<{ onDidReport: vscode.Event<Report> }>('evalbars.evalbars')!;
  const { onDidReport } = await extension.activate();

  await checks.run('registers every command that it contributes', async () => {
    const registered = await vscode.commands.getCommands();
    const contributed: { command: string }[] = extension.packageJSON.contributes.commands;
    for (const { command } of contributed) assert.ok(registered.includes(command), command);
  });

  await checks.run('reports on a file with no question asked, and leaves it unchanged', async () => {
    const uri = write('results.csv', resultsCsv(TWO_MODELS));
    const report = await execute('openReport', uri);
    assert.deepEqual(models(report), ['alpha', 'beta']);
    assert.equal(report?.columns.gold, 'human');
    for (const { lower, estimate, upper } of report.rows.filter((row) => row.primary)) {
      assert.ok(lower !== null && upper !== null && lower < estimate && estimate < upper);
    }
    await until(() => tabs('Evalbars: results.csv').length === 1, 'the panel');
    assert.equal(readFileSync(uri.fsPath, 'utf8'), resultsCsv(TWO_MODELS));
  });

  await checks.run('compares models', async () => {
    const report = await execute('compare', write('pair.csv', resultsCsv(TWO_MODELS)));
    assert.equal(report?.analysis, 'compare');
    assert.ok(report.rows.some((row) => row.primary && row.baseline !== null && row.outcome !== 'unclear'));
  });

  await checks.run('takes several files as several models', async () => {
    const uris = ['one', 'two'].map((name) => write(`${name}.csv`, 'item,score\na,1\nb,0\nc,1\nd,1\ne,0\nf,1\n'));
    assert.deepEqual(models(await execute('openReport', uris[0], uris)), ['one', 'two']);
  });

  await checks.run('puts an unreadable cell in the Problems panel, at its line and column', async () => {
    const uri = write('flawed.csv', 'item,score\nfirst,1\nsecond,oops\nthird,0\n');
    await execute('openReport', uri);
    const ranges = vscode.languages
      .getDiagnostics(uri)
      .map(({ range: { start, end } }) => [start.line, start.character, end.character]);
    assert.deepEqual(ranges, [[2, 7, 11]]);
    await until(() => tabs('Evalbars: flawed.csv').length === 1, 'the panel');
    await vscode.window.tabGroups.close(tabs('Evalbars: flawed.csv'));
    await until(() => vscode.languages.getDiagnostics(uri).length === 0, 'the problem to go with its report');
  });

  await checks.run('logs each run, and nothing from its rows', async () => {
    await execute('openReport', write('refused.csv', 'item,model,answer\nq1,alpha,oops\nq2,alpha,third\n'));
    await execute('showLog');
    const log = logged.join('\n');
    assert.match(log, /flawed\.csv[^]* took \d+ ms: score of \d rows[^]*unreadable-cells[^]*refused its files/);
    assert.doesNotMatch(log, /alpha|oops|third/);
  });

  await checks.run('opens the sample', async () => {
    assert.equal(models(await execute('openSample')).length, 6);
  });

  await checks.run('settles without a report on an empty file', async () => {
    assert.equal(await execute('openReport', write('empty.csv', '')), undefined);
  });

  await checks.run('reports again when the file changes', async () => {
    await execute('openReport', write('live.csv', resultsCsv(TWO_MODELS)));
    let refreshed = false;
    const listener = onDidReport((report) => (refreshed ||= models(report).includes('gamma')));
    // A new watcher misses the first writes, so keep writing.
    const writer = setInterval(() => write('live.csv', resultsCsv(THREE_MODELS)), 3000);
    await until(() => refreshed, 'a new report').finally(() => clearInterval(writer));
    listener.dispose();
  });

  // VS Code exits with 0 if the host dies, so the runner believes only this file.
  writeFileSync(process.env.EVALBARS_TALLY!, JSON.stringify(checks));
}
