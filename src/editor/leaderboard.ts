import * as vscode from './vscode';
import type { FromLeaderboard, ToLeaderboard, ViewOutcome } from '../report/protocol';
import { forView, showPage } from './page';
import { startingOptions } from './settings';
import { watchFiles } from './watch';
import { Runner } from './workers';

/** The Leaderboard view: the default report of the selected files, in brief. It runs nothing while it is hidden. */
export class Leaderboard implements vscode.WebviewViewProvider, vscode.Disposable {
  private readonly runner = new Runner((outcome) => this.post((this.outcome = forView(outcome))));
  private view?: vscode.WebviewView;
  private selection: readonly vscode.Uri[] = [];
  private watcher?: vscode.Disposable;
  /** Undefined while the selection has not been analysed. */
  private outcome?: ViewOutcome;

  constructor(private readonly root: vscode.Uri) {}

  resolveWebviewView(view: vscode.WebviewView): void {
    this.view = view;
    showPage(view.webview, this.root, 'leaderboard');
    view.webview.onDidReceiveMessage((message: FromLeaderboard | undefined) => {
      if (message?.type === 'ready') this.update();
      if (message?.type === 'retry') this.rerun();
      if (message?.type === 'open')
        void vscode.commands.executeCommand('evalbars.openReport', this.selection[0], this.selection);
    });
    view.onDidDispose(() => (this.view = undefined));
    // Its tables are not worth their memory while nobody looks, and the last outcome is kept.
    view.onDidChangeVisibility(() => view.visible || this.outcome?.type === 'progress' || this.runner.dispose());
  }

  select(files: readonly vscode.Uri[]): void {
    if (files.join() === this.selection.join()) return;
    this.selection = files;
    this.watcher?.dispose();
    this.watcher = watchFiles(this.inputs(), () => this.rerun());
    if (files.length === 0) this.runner.dispose();
    this.rerun();
  }

  dispose(): void {
    this.watcher?.dispose();
    this.runner.dispose();
  }

  private inputs(): string[] {
    return this.selection.map(({ fsPath }) => fsPath).sort();
  }

  rerun(): void {
    this.outcome = undefined;
    this.update();
  }

  private update(): void {
    if (!this.view?.visible) return;
    if (!this.outcome && this.selection.length > 0) {
      this.outcome = { type: 'progress', stage: 'working', fraction: 0 };
      const inputs = this.inputs();
      this.runner.run({ analysis: 'report', inputs, options: startingOptions(inputs) });
    }
    this.post(this.outcome ?? { type: 'empty' });
  }

  private post(message: ToLeaderboard): void {
    void this.view?.webview.postMessage(message);
  }
}
