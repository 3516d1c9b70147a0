import type { ChildProcess } from 'node:child_process';
import { basename, dirname } from 'node:path';
import * as vscode from './vscode';
import { grouped } from '../report/numbers';
import { mayHoldResults } from '../report/result-files';
import type { ScanRequest, ScanUpdate } from '../worker/protocol';
import { log } from './log';
import { EXCLUDE_SETTINGS, excludesOf } from './settings';
import { startProcess } from './workers';

const SETTLE_MILLISECONDS = 500;
/** VS Code builds every item of a list in one go, and holds up the extension host meanwhile. */
const MOST_LISTED = 500;

/** The Result Files view. The walk and the sniffing are a worker's, which starts only when the view is first shown. */
export class ResultFiles implements vscode.TreeDataProvider<vscode.Uri>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly listed = new vscode.EventEmitter<void>();
  readonly onDidList = this.listed.event;
  private readonly counted = new vscode.EventEmitter<string | undefined>();
  /** Fires with a message for the view when the list is cut short, and with none when it is whole. */
  readonly onDidCount = this.counted.event;
  private readonly files = new Map<string, { uri?: vscode.Uri; kind: string }>();
  private readonly owned: vscode.Disposable[] = [this.changed, this.listed, this.counted];
  private readonly touched = new Set<string>();
  private paths: string[] = [];
  private worker?: ChildProcess;
  private timer?: NodeJS.Timeout;

  getChildren(parent?: vscode.Uri): vscode.Uri[] {
    if (parent) return [];
    if (!this.worker) this.refresh();
    this.listed.fire();
    // The tree knows an item by its identity, so a file keeps its URI.
    const uriOf = (path: string) => (this.files.get(path)!.uri ??= vscode.Uri.file(path));
    return this.paths.map(uriOf);
  }

  getTreeItem(uri: vscode.Uri): vscode.TreeItem {
    const kind = this.files.get(uri.fsPath)?.kind;
    const path = vscode.workspace.asRelativePath(uri);
    return {
      id: uri.fsPath,
      label: basename(path),
      resourceUri: uri,
      description: dirname(path) === '.' ? kind : `${basename(dirname(path))} · ${kind}`,
      tooltip: `${path}\n${kind}`,
    };
  }

  /** Forgets what was found, and looks through the whole workspace again. */
  refresh(): void {
    if (!this.worker) this.watch();
    this.worker?.kill();
    this.files.clear();
    this.relist([]);
    const worker = (this.worker = startProcess('scan.js', [], (how) => {
      this.apply({ files: [], idle: true });
      const message = `The search for result files stopped (${how}).`;
      log().error(message);
      void vscode.window.showWarningMessage(message, 'Retry').then((chosen) => chosen && this.refresh());
    }));
    worker.on('message', (update: ScanUpdate) => worker === this.worker && this.apply(update));
    const folders = vscode.workspace.workspaceFolders ?? [];
    void vscode.commands.executeCommand('setContext', 'evalbars.scanned', folders.length === 0);
    for (const folder of folders) this.scan(folder, [folder.uri.fsPath]);
    this.changed.fire();
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.worker?.kill();
    for (const resource of this.owned) resource.dispose();
  }

  private watch(): void {
    // A folder that is moved or deleted gives one event, so every path is watched and not only the likely endings.
    const watcher = vscode.workspace.createFileSystemWatcher('**/*');
    const touch = ({ fsPath }: vscode.Uri) => {
      this.touched.add(fsPath);
      this.timer ??= setTimeout(() => this.scanTouched(), SETTLE_MILLISECONDS);
    };
    watcher.onDidCreate(touch);
    watcher.onDidDelete(touch);
    watcher.onDidChange((uri) => mayHoldResults(uri.path) && touch(uri));
    this.owned.push(
      watcher,
      vscode.workspace.onDidChangeWorkspaceFolders(() => this.refresh()),
      vscode.workspace.onDidChangeConfiguration(
        (event) => EXCLUDE_SETTINGS.some((name) => event.affectsConfiguration(name)) && this.refresh(),
      ),
    );
  }

  private scan(folder: vscode.WorkspaceFolder, paths: string[]): void {
    const request: ScanRequest = { root: folder.uri.fsPath, excludes: excludesOf(folder), paths };
    if (this.worker?.connected) this.worker.send(request);
  }

  private scanTouched(): void {
    for (const folder of vscode.workspace.workspaceFolders ?? []) {
      const inside = vscode.Uri.joinPath(folder.uri, '_').fsPath.slice(0, -1);
      const paths = [...this.touched].filter((path) => path.startsWith(inside));
      if (paths.length > 0) this.scan(folder, paths);
    }
    this.touched.clear();
    this.timer = undefined;
  }

  /** Changes to files beyond the end of the list leave it as it is. */
  private relist(changes: ScanUpdate['files']): void {
    const { size } = this.files;
    const before = this.paths;
    this.paths = [...this.files.keys()].sort().slice(0, MOST_LISTED);
    const shown = new Set([...before, ...this.paths]);
    if (changes.some(({ path }) => shown.has(path))) this.changed.fire();
    const message = `The first ${MOST_LISTED} of ${grouped(size)} files. The setting evalbars.exclude leaves out folders.`;
    this.counted.fire(size > MOST_LISTED ? message : undefined);
  }

  private apply({ files, idle }: ScanUpdate): void {
    for (const { path, kind } of files) {
      if (kind) this.files.set(path, { ...this.files.get(path), kind });
      else this.files.delete(path);
    }
    if (files.length > 0) this.relist(files);
    if (idle) void vscode.commands.executeCommand('setContext', 'evalbars.scanned', true);
  }
}
