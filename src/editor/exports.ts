// The ways in which a report leaves the panel.
import { basename, dirname, join } from 'node:path';
import * as vscode from './vscode';
import { ENDINGS, type Format } from '../report/formats';
import type { AnalysisName, PanelRequest } from '../report/protocol';
import { isRecipeName, RECIPE_ENDING, withEnding } from '../report/result-files';
import type { Reported } from '../worker/protocol';
import type { Clipboard } from './clipboard';
import { askToSave } from './dialogs';
import { deferred } from './load-deferred';
import { workOnce } from './workers';

/** A report on show, and the request that made it. */
export type Shown = Reported & { request: PanelRequest };

const STATUS_MILLISECONDS = 4000;

const asRun = ({ brief, request }: Shown) => ({ ...request, analysis: brief.analysis as AnalysisName });

/** Says in the status bar that the work is under way and then that it is done, or else says why it is not. */
async function announce(done: string, work: () => Thenable<unknown>): Promise<void> {
  try {
    await vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title: 'Evalbars' }, work);
    vscode.window.setStatusBarMessage(done, STATUS_MILLISECONDS);
  } catch (error) {
    void vscode.window.showErrorMessage((error as Error).message);
  }
}

function firstPath({ request }: Shown): string {
  return request.inputs.at(0) ?? join(vscode.workspace.workspaceFolders?.at(0)?.uri.fsPath ?? '', 'plan');
}

export function copyMarkdown({ packed }: Shown, clipboard: Clipboard): Promise<void> {
  return announce('Copied the report as Markdown', async () =>
    clipboard.write(await workOnce<Uint8Array>({ type: 'render', packed, format: 'markdown' })),
  );
}

/** Paths are taken from the workspace's folder, where a terminal starts. */
export function copyCommand(shown: Shown): Promise<void> {
  const first = firstPath(shown);
  const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(first))?.uri.fsPath ?? dirname(first);
  return announce('Copied the command', () => {
    const { commandLine, portable } = deferred();
    const [request, { budget }] = [portable(asRun(shown), folder), shown.request.options];
    const options = { ...request.options, ...(budget !== undefined && { budget }) };
    return vscode.env.clipboard.writeText(commandLine({ ...request, options }, process.platform === 'win32'));
  });
}

export async function exportReport(shown: Shown, format: Format): Promise<void> {
  const { packed, brief } = shown;
  const path = await askToSave('Export report', withEnding(firstPath(shown), `.${brief.analysis}${ENDINGS[format]}`));
  if (path) await announce(`Saved ${basename(path)}`, () => workOnce({ type: 'render', packed, format, path }));
}

export async function saveRecipe(shown: Shown, current?: string): Promise<void> {
  const picked = await askToSave('Save recipe', current ?? withEnding(firstPath(shown), RECIPE_ENDING));
  if (!picked) return;
  const path = isRecipeName(picked) ? picked : withEnding(picked, RECIPE_ENDING);
  const { saveExport, writeRecipe } = deferred();
  await announce(`Saved ${basename(path)}`, () => saveExport(shown.brief, path, writeRecipe(asRun(shown), path), true));
}
