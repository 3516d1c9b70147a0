import { basename } from 'node:path';
import * as vscode from './vscode';
import type { Place } from '../report/report';

const PACKED = /\.(gz|eval|parquet|xlsx)$/i;

/** Selects lines in their files, beside the report. A file that an editor cannot show has its rows named instead. */
export async function showPlaces(places: Place[], reportColumn: vscode.ViewColumn | undefined): Promise<void> {
  // The first file is opened last, so that it ends in front.
  for (const file of [...new Set(places.map(({ path }) => path))].reverse()) {
    const lines = [...new Set(places.filter(({ path }) => path === file).map(({ line }) => line))];
    const options = { viewColumn: (reportColumn ?? 1) + 1, preview: false };
    const editor = PACKED.test(file)
      ? undefined
      : await vscode.window.showTextDocument(vscode.Uri.file(file), options).then(undefined, () => undefined);
    if (!editor) {
      void vscode.window.showInformationMessage(
        `${basename(file)} cannot be shown as text here. See its rows ${lines.join(', ')}.`,
      );
      continue;
    }
    editor.selections = lines.map((line) => new vscode.Selection(line - 1, 0, line, 0));
    editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenter);
  }
}
