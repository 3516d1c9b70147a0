import * as vscode from './vscode';
import { describeFiles } from '../report/layout';
import { EXPORTS, isAnalysis, isPanelRequest, type PanelRequest } from '../report/protocol';
import type { Report } from '../report/report';
import { isRecipeName, mayHoldResults } from '../report/result-files';
import { askToOpen, pathsOnDisk } from './dialogs';
import { askAboutEffect } from './effect-questions';
import { forExtensions } from './for-extensions';
import { offerEffectRecipe, openRecipe, registerRecipes } from './recipes';
import { NO_REQUEST, ReportPanel } from './report-panel';
import { pickSample, sampleCopy } from './samples';
import { startingOptions } from './settings';

const VIEW_TYPE = 'evalbars.report';

/** Registers the commands that open reports, and brings panels back after a reload. */
export function registerReports(context: vscode.ExtensionContext): vscode.Event<Report> {
  const { extensionUri, subscriptions } = context;
  const panels = new Set<ReportPanel>();
  const reported = new vscode.EventEmitter<Report>();
  const activePanel = () => [...panels].find(({ view }) => view.active);

  function adopt(view: vscode.WebviewPanel, request: PanelRequest, recipe?: vscode.Uri): ReportPanel {
    const panel = new ReportPanel(view, request, extensionUri, recipe);
    panels.add(panel);
    view.iconPath = vscode.Uri.joinPath(extensionUri, 'media/icon.svg');
    panel.onDidFinish((shown) => shown && reported.fire(forExtensions(shown)));
    view.onDidDispose(() => panels.delete(panel));
    return panel;
  }

  async function chooseFiles(uri: unknown, uris: unknown): Promise<string[]> {
    const given = (Array.isArray(uris) && uris.length > 0 ? (uris as unknown[]) : [uri]).filter(
      (entry) => entry instanceof vscode.Uri,
    );
    if (given.length > 0) return pathsOnDisk(given);
    const shown = activePanel()?.request.inputs;
    if (shown) return shown;
    const edited = vscode.window.activeTextEditor?.document.uri;
    if (edited && (mayHoldResults(edited.path) || isRecipeName(edited.path))) return pathsOnDisk([edited]);
    return askToOpen({ canSelectMany: true, title: 'Choose result files' });
  }

  async function open(
    analysis: PanelRequest['analysis'],
    uri?: unknown,
    uris?: unknown,
    options?: PanelRequest['options'],
  ): Promise<Report | undefined> {
    const inputs = (await chooseFiles(uri, uris)).toSorted();
    if (inputs.length === 0) return undefined;
    if (inputs.length === 1 && isRecipeName(inputs[0])) {
      await openRecipe(inputs[0]);
      return undefined;
    }
    const title = `Evalbars: ${describeFiles(inputs)}`;
    const earlier = [...panels].find(
      ({ request, recipe }) => !recipe && request.inputs.join('\0') === inputs.join('\0'),
    );
    earlier?.view.reveal();
    const request = { analysis, inputs, options: { ...startingOptions(inputs), ...options } };
    const panel =
      earlier ?? adopt(vscode.window.createWebviewPanel(VIEW_TYPE, title, vscode.ViewColumn.Active), request);
    return new Promise((resolve) => {
      const listener = panel.onDidFinish((shown) => {
        listener.dispose();
        if (analysis === 'report' && inputs.length === 1 && shown?.brief.analysis === 'score')
          void offerEffectRecipe(inputs[0]);
        // The palette passes no file, and a menu passes more than the file.
        resolve(shown && forExtensions(shown, uri === undefined || uris !== undefined));
      });
      // A report that is open already keeps its options, unless others are given.
      panel.run(options ? request : { analysis });
    });
  }

  const { registerCommand } = vscode.commands;
  subscriptions.push(
    reported,
    registerCommand('evalbars.openReport', (uri?: unknown, uris?: unknown) => open('report', uri, uris)),
    registerCommand('evalbars.compare', (uri?: unknown, uris?: unknown) => open('compare', uri, uris)),
    registerCommand('evalbars.openSample', async (name?: unknown, analysis?: unknown) =>
      open(isAnalysis(analysis) ? analysis : 'report', await sampleCopy(context, name)),
    ),
    registerCommand('evalbars.pickSample', async () => {
      const name = await pickSample();
      return name && open('report', await sampleCopy(context, name));
    }),
    registerCommand('evalbars.plan', (uri?: unknown, uris?: unknown) => open('plan', uri, uris)),
    registerCommand('evalbars.regress', (uri?: unknown, uris?: unknown) => open('regress', uri, uris)),
    registerCommand('evalbars.effect', async (uri?: unknown, uris?: unknown) => {
      const files = (await chooseFiles(uri, uris)).map((path) => vscode.Uri.file(path));
      const options = files.length > 0 && (await askAboutEffect(files[0].fsPath));
      return options ? open('effect', files[0], files, options) : undefined;
    }),
    registerCommand('evalbars.label', async () => {
      const size = await vscode.window.showInputBox({
        prompt: 'How many rows, over all models? The number is fixed once you start.',
        value: '30',
        validateInput: (text) => (/^[1-9]\d{0,4}$/.test(text) ? undefined : 'Give a whole number, such as 30.'),
      });
      if (size) await activePanel()?.receive({ type: 'startLabelling', size: Number(size) });
    }),
    registerCommand('evalbars.copyMarkdown', () => activePanel()?.receive({ type: 'copy' })),
    registerCommand('evalbars.copyCommand', () => activePanel()?.receive({ type: 'copyCommand' })),
    registerCommand('evalbars.saveRecipe', () => activePanel()?.receive({ type: 'saveRecipe' })),
    registerCommand('evalbars.export', async () => {
      const picked = await vscode.window.showQuickPick(EXPORTS, { title: 'Export the report as' });
      if (picked) await activePanel()?.receive({ type: 'export', format: picked.format });
    }),
    registerCommand('evalbars.openWalkthrough', () =>
      vscode.commands.executeCommand('workbench.action.openWalkthrough', `${context.extension.id}#start`),
    ),
    registerRecipes((view, recipe) => adopt(view, NO_REQUEST, recipe)),
    vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
      deserializeWebviewPanel(view, state: unknown) {
        // The view keeps more than its request there.
        if (isPanelRequest(state))
          adopt(view, { analysis: state.analysis, inputs: state.inputs, options: state.options }).run();
        else view.dispose();
        return Promise.resolve();
      },
    }),
  );
  return reported.event;
}
