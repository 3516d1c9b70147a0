import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as vscode from './vscode';
import { RECIPE_ENDING } from '../report/result-files';
import { deferred } from './load-deferred';

const ROLLOUT = 'rollout-';
const RESULTS = [
  { name: 'support-bot', label: 'A judge and a few human labels' },
  { name: 'quiz-answers', label: 'A judge alone, with answers for you to label' },
  { name: 'partial-benchmark', label: 'A model that ran on part of a benchmark' },
  { name: 'arena-votes', label: 'Pairwise votes' },
  { name: 'spam-filters', label: "Classifiers' probabilities" },
  { name: 'rated-replies', label: 'Ratings, and what may drive them' },
  { name: 'task-gains', label: 'Estimates that were computed elsewhere' },
  { name: 'support-bot-summary', label: "A warehouse's summary of its rows" },
];
const rollouts = () =>
  Object.entries(deferred().DESIGNS).map(([design, { label }]) => ({ name: `${ROLLOUT}${design}`, label }));

/** Labels and exports are written beside a file, and the extension's own folder may be read-only. */
async function copyOut({ extensionUri, globalStorageUri }: vscode.ExtensionContext, file: string): Promise<vscode.Uri> {
  const copy = join(globalStorageUri.fsPath, file);
  const [bundled, kept] = await Promise.all([
    readFile(join(extensionUri.fsPath, 'media/samples', file)),
    readFile(copy).catch(() => undefined),
  ]);
  await mkdir(globalStorageUri.fsPath, { recursive: true });
  if (!kept?.equals(bundled)) await writeFile(copy, bundled);
  return vscode.Uri.file(copy);
}

/** A copy of the named sample, or else of the first. A rollout is opened by its recipe, which names its columns. */
export async function sampleCopy(context: vscode.ExtensionContext, name?: unknown): Promise<vscode.Uri> {
  const stem = ([...RESULTS, ...rollouts()].find((known) => known.name === name) ?? RESULTS[0]).name;
  const table = await copyOut(context, `${stem}.csv`);
  return stem.startsWith(ROLLOUT) ? copyOut(context, `${stem}${RECIPE_ENDING}`) : table;
}

export async function pickSample(): Promise<string | undefined> {
  const heading = (label: string) => ({ label, kind: vscode.QuickPickItemKind.Separator, name: undefined });
  const items = [heading('Evaluations'), ...RESULTS, heading('Effects of a rollout'), ...rollouts()];
  return (await vscode.window.showQuickPick(items, { placeHolder: 'All samples are simulated' }))?.name;
}
