import { dirname } from 'node:path';
import * as vscode from './vscode';
import type { CATALOGUE } from '../analyses/catalogue';
import { FORMATS } from '../report/formats';
import { isPanelRequest, isToHost, type PanelRequest, type ToHost, type ToView } from '../report/protocol';
import { withEnding } from '../report/result-files';
import { Clipboard } from './clipboard';
import { askToOpen, askToSave } from './dialogs';
import { copyCommand, copyMarkdown, exportReport, saveRecipe, type Shown } from './exports';
import { drawRequest, Labelling } from './labelling';
import { deferred } from './load-deferred';
import { log } from './log';
import { forView, showPage } from './page';
import { Problems } from './problems';
import { startingOptions } from './settings';
import { showPlaces } from './show-places';
import { watchFiles } from './watch';
import { Runner, type Outcome } from './workers';

/** What a recipe's panel holds until its text has been read, and while that has a fault. */
export const NO_REQUEST: PanelRequest = { analysis: 'report', inputs: [], options: {} };

/** One report: its webview, its worker, and the watchers of its files. */
export class ReportPanel {
  private readonly finished = new vscode.EventEmitter<Shown | undefined>();
  /** Fires after each run, with nothing if it failed. */
  readonly onDidFinish = this.finished.event;
  private readonly runner = new Runner((outcome) => (this.drawing ? this.showDraw(outcome) : this.show(outcome)));
  private outcome?: Outcome;
  /** The report on show, with the request that made it, which may no longer be the latest. */
  private shown?: Shown;
  private running: PanelRequest;
  /** Set while the run in hand is drawing rows to label. */
  private drawing = false;
  /** VS Code would queue what is posted before the view is ready, and a report would be sent and drawn twice. */
  private listening = false;
  private closed = false;
  private readonly problems = new Problems();
  private readonly clipboard = new Clipboard((message) => this.post(message));
  private watching?: { paths: string; watcher: vscode.Disposable };
  private readonly labelling = new Labelling({
    post: (state) => this.post(state),
    showRow: (place) => void showPlaces([place], this.view.viewColumn),
    leave: () => this.run(),
  });

  /** `recipe` is the file that the panel shows, if it shows one. */
  constructor(
    readonly view: vscode.WebviewPanel,
    public request: PanelRequest,
    root: vscode.Uri,
    readonly recipe?: vscode.Uri,
  ) {
    this.running = request;
    showPage(view.webview, root, 'webview');
    view.webview.onDidReceiveMessage((message: unknown) => isToHost(message) && void this.receive(message));
    view.onDidDispose(() => {
      this.closed = true;
      this.finished.fire(undefined);
      for (const resource of [this.runner, this.finished, this.problems, this.watching?.watcher]) resource?.dispose();
    });
  }

  run(changes: Partial<PanelRequest> = {}): void {
    const request = { ...this.request, ...changes };
    if (!isPanelRequest(request) || this.closed) return;
    [this.request, this.drawing] = [request, false];
    this.start(request);
    this.watch(request);
    this.post({ type: 'start', request });
    this.show({ type: 'progress', stage: 'working', fraction: 0 });
  }

  /** Shows a fault in the recipe, which then has no request to run again. */
  refuse(message: string): void {
    [this.request, this.drawing] = [NO_REQUEST, false];
    this.post({ type: 'start', request: NO_REQUEST });
    this.runner.stop({ type: 'failure', cause: 'input', message });
  }

  async receive(message: ToHost): Promise<void> {
    const { shown, request, recipe, view } = this;
    const brief = shown?.brief;
    const { executeCommand } = vscode.commands;
    switch (message.type) {
      case 'ready':
        return this.greet();
      case 'run':
        // Files are written only by the buttons that say so.
        return this.run({ analysis: message.analysis, options: deferred().readOnly(message.options ?? {}) });
      case 'reset':
        return this.run({ options: recipe ? {} : startingOptions(request.inputs) });
      case 'cancel':
        return this.runner.stop({ type: 'failure', cause: 'cancelled', message: 'The analysis was cancelled.' });
      case 'showLog':
        return log().show();
      case 'editMemoryLimit':
        return executeCommand('workbench.action.openSettings', 'evalbars.memoryLimit');
      case 'copy':
        return shown && copyMarkdown(shown, this.clipboard);
      case 'copied':
        return this.clipboard.hear(message.isCopied);
      case 'copyCommand':
        return shown && copyCommand(shown);
      case 'export':
        return shown && exportReport(shown, FORMATS.find((format) => format === message.format) ?? 'html');
      case 'saveRecipe':
        return shown && saveRecipe(shown, recipe?.fsPath);
      case 'editRecipe':
        return recipe && executeCommand('vscode.openWith', recipe, 'default', vscode.ViewColumn.Beside);
      case 'showRows':
        return showPlaces(brief?.notices[message.notice]?.lines ?? [], view.viewColumn);
      case 'showItem':
        return showPlaces(brief?.inputs.some(({ path }) => path === message.path) ? [message] : [], view.viewColumn);
      case 'pickFile':
        return this.pickFile(message.option);
      case 'startLabelling':
        this.drawing = true;
        this.post({ type: 'progress', stage: 'drawing', fraction: 0 });
        return this.start(drawRequest(request, brief, message));
      default:
        return this.labelling.receive(message);
    }
  }

  /** Tells a page that has just loaded all that it missed. */
  private greet(): void {
    const { CATALOGUE: catalogue, designControls } = deferred();
    this.listening = true;
    this.post({ type: 'setup', catalogue, designs: designControls(), fromRecipe: this.recipe !== undefined });
    this.post({ type: 'start', request: this.request });
    if (this.outcome) this.post(forView(this.outcome));
    this.labelling.refresh();
  }

  private start(request: PanelRequest): void {
    if (this.closed) return;
    this.running = request;
    this.runner.run(request);
  }

  private post(message: ToView<typeof CATALOGUE>): void {
    if (this.listening && !this.closed) void this.view.webview.postMessage(message);
  }

  private show(outcome: Outcome): void {
    this.outcome = outcome;
    this.post(forView(outcome));
    if (outcome.type === 'progress') return;
    this.shown = outcome.type === 'report' ? { ...outcome, request: this.running } : undefined;
    this.problems.show(this.shown?.brief.notices ?? []);
    this.finished.fire(this.shown);
  }

  /** A draw names its rows' models, so it stays here, and the view gets one row at a time. */
  private showDraw(outcome: Outcome): void {
    if (outcome.type === 'progress') return this.post(outcome);
    this.drawing = false;
    const refuse = (problem?: string) => {
      this.post({ type: 'desk', problem });
      this.run();
    };
    if (outcome.type === 'failure') return refuse(outcome.message);
    const { draw, notices } = outcome.brief;
    // Items to run and pairs to play are a list to take away.
    if (!draw) return this.show(outcome);
    if (draw.written) return this.labelling.start(draw);
    refuse(
      notices.find(({ code }) => code === 'draw-not-saved')?.message ??
        'Labels are turned off. Remove "none" from Labels file.',
    );
  }

  /** A file to read stays among the options. One to write is for a single run. */
  private async pickFile(name: string): Promise<void> {
    const { inputs, options } = this.request;
    const declared = Object.values(deferred().CATALOGUE).flatMap((entry) =>
      Object.hasOwn(entry.options, name) ? entry.options[name] : [],
    );
    if (declared.length === 0 || inputs.length === 0) return;
    const [{ kind, label: title, ending = '' }] = declared;
    if (kind === 'output') {
      const path = await askToSave(title, withEnding(inputs[0], ending));
      if (!path) return;
      this.show({ type: 'progress', stage: 'saving', fraction: 0 });
      return this.start({ ...this.request, options: { ...options, [name]: path } });
    }
    const [path] = await askToOpen({ title, defaultUri: vscode.Uri.file(dirname(inputs[0])) });
    if (path) this.run({ options: { ...options, [name]: path } });
  }

  /** Starts watching afresh only when the files differ, since a new watcher misses the first changes. */
  private watch({ inputs, options: { labels } }: PanelRequest): void {
    const paths = typeof labels === 'string' && labels !== 'none' ? [...inputs, labels] : inputs;
    if (this.watching?.paths === paths.join('\0')) return;
    this.watching?.watcher.dispose();
    const watcher = watchFiles(paths, () => this.drawing || this.labelling.active || this.run());
    this.watching = { paths: paths.join('\0'), watcher };
  }
}
