import * as vscode from './vscode';
import { describeFiles } from '../report/layout';
import { RECIPE_ENDING, withEnding } from '../report/result-files';
import { deferred } from './load-deferred';
import type { ReportPanel } from './report-panel';

const RECIPE_VIEW = 'evalbars.recipe';
/** A recipe is often edited beside its report, and half-typed text is no reason for a run. */
const SETTLE_MILLISECONDS = 400;

export function openRecipe(path: string): Thenable<unknown> {
  return vscode.commands.executeCommand('vscode.openWith', vscode.Uri.file(path), RECIPE_VIEW);
}

/** A rollout's columns can seldom be guessed, so its log opens as scores. A recipe beside it may say what it is. */
export async function offerEffectRecipe(file: string): Promise<void> {
  const path = withEnding(file, RECIPE_ENDING);
  const { readRecipe } = deferred();
  // Most files have no recipe, and a broken one says so when it is opened.
  const recipe = await readRecipe(path).catch(() => undefined);
  if (recipe?.analysis !== 'effect' || !recipe.inputs.includes(file)) return;
  const message = `The recipe beside ${describeFiles([file])} reads it as the rollout of a change, and not as scores.`;
  if (await vscode.window.showInformationMessage(message, 'Show the Effect')) await openRecipe(path);
}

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
