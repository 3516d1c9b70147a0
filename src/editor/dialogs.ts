import * as vscode from './vscode';
import { RESULT_ENDINGS } from '../report/result-files';

/** The path of another scheme's file, such as a version in git, would lead to a different file on this disk. */
export function pathsOnDisk(uris: readonly vscode.Uri[]): string[] {
  const other = uris.find(({ scheme }) => scheme !== 'file');
  if (!other) return uris.map(({ fsPath }) => fsPath);
  void vscode.window.showErrorMessage(
    `Evalbars reads and writes files on the workspace's disk, and ${other.toString(true)} is not one. Use a copy there.`,
  );
  return [];
}

export async function askToOpen(options: vscode.OpenDialogOptions): Promise<string[]> {
  const filters = { Results: [...RESULT_ENDINGS, 'gz'] };
  return pathsOnDisk((await vscode.window.showOpenDialog({ filters, ...options })) ?? []);
}

export async function askToSave(title: string, suggested: string): Promise<string | undefined> {
  const picked = await vscode.window.showSaveDialog({ title, defaultUri: vscode.Uri.file(suggested) });
  return pathsOnDisk(picked ? [picked] : []).at(0);
}
