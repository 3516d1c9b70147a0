import * as vscode from './vscode';
import { Leaderboard } from './leaderboard';
import { ResultFiles } from './result-files';

const RELIST_MILLISECONDS = 200;

/** Registers the two views of the activity-bar item. */
export function registerSidePanel({ extensionUri, subscriptions }: vscode.ExtensionContext): void {
  const files = new ResultFiles();
  const leaderboard = new Leaderboard(extensionUri);
  const tree = vscode.window.createTreeView('evalbars.files', { treeDataProvider: files, canSelectMany: true });
  subscriptions.push(
    files,
    leaderboard,
    tree,
    tree.onDidChangeSelection(({ selection }) => leaderboard.select(selection)),
    files.onDidCount((message) => (tree.message = message)),
    // A click that lands while the list is being rebuilt is reported as no selection, so it is read again afterwards.
    files.onDidList(() => setTimeout(() => leaderboard.select(tree.selection), RELIST_MILLISECONDS)),
    vscode.workspace.onDidChangeConfiguration(
      (event) => event.affectsConfiguration('evalbars.confidence') && leaderboard.rerun(),
    ),
    vscode.window.registerWebviewViewProvider('evalbars.leaderboard', leaderboard),
    vscode.commands.registerCommand('evalbars.refreshFiles', () => files.refresh()),
  );
}
