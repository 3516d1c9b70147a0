import { stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import * as vscode from './vscode';
import { isLabelsName, logBeside, mayHoldResults } from '../report/result-files';

/** A file is usually written in several steps. */
const SETTLE_MILLISECONDS = 300;

/** Calls back once the files, the result files in the folders, or their labels, have changed and gone quiet. */
export function watchFiles(given: string[], onChange: () => void): vscode.Disposable {
  const paths = [...given, ...given.map(logBeside)];
  let timer: NodeJS.Timeout | undefined;
  const watch = (folder: string, glob: string, matters: (path: string) => boolean) => {
    const watcher = vscode.workspace.createFileSystemWatcher(new vscode.RelativePattern(vscode.Uri.file(folder), glob));
    const refresh = ({ fsPath }: vscode.Uri) => {
      if (!matters(fsPath)) return;
      clearTimeout(timer);
      timer = setTimeout(onChange, SETTLE_MILLISECONDS);
    };
    for (const event of [watcher.onDidChange, watcher.onDidCreate, watcher.onDidDelete]) event(refresh);
    return watcher;
  };
  // A file's name may hold glob characters, so its folder is watched instead.
  const watchers = [...new Set(paths.map((path) => dirname(path)))].map((folder) => {
    const names = new Set(paths.filter((path) => dirname(path) === folder).map((path) => basename(path)));
    return watch(folder, '*', (path) => names.has(basename(path)));
  });
  let disposed = false;
  const watchWithin = async (folder: string) => {
    if ((await stat(folder).catch(() => undefined))?.isDirectory() && !disposed)
      watchers.push(watch(folder, '**/*', (path) => mayHoldResults(path) || isLabelsName(path)));
  };
  for (const path of given) void watchWithin(path);
  return new vscode.Disposable(() => {
    disposed = true;
    clearTimeout(timer);
    for (const watcher of watchers) watcher.dispose();
  });
}
