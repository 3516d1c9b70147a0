import * as vscode from './vscode';
import { deferred } from './load-deferred';
import type { ReportPanel } from './report-panel';

export const RECIPE_VIEW = 'evalbars.recipe';
/** A recipe is often edited beside its report, and half-typed text is no reason for a run. */
const SETTLE_MILLISECONDS = 400;

/** Opens recipes as their reports, which follow changes to the text. */
export function registerRecipes(
  adopt: (view: vscode.WebviewPanel, recipe: vscode.Uri) => ReportPanel,
): vscode.Disposable {
  return vscode.window.registerCustomEditorProvider(RECIPE_VIEW, {
    resolveCustomTextEditor(document, view) {
      const panel = adopt(view, document.uri);
      const follow = () => {
        try {
          panel.run(deferred().parseRecipe(document.getText(), document.uri.fsPath));
        } catch (error) {
          panel.refuse((error as Error).message);
        }
      };
      let timer: NodeJS.Timeout | undefined;
      const changes = vscode.workspace.onDidChangeTextDocument((event) => {
        if (event.document !== document || event.contentChanges.length === 0) return;
        clearTimeout(timer);
        timer = setTimeout(follow, SETTLE_MILLISECONDS);
      });
      view.onDidDispose(() => {
        clearTimeout(timer);
        changes.dispose();
      });
      follow();
    },
  } satisfies vscode.CustomTextEditorProvider);
}
