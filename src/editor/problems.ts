import * as vscode from './vscode';
import type { Notice, Place } from '../report/report';

/** Shows one report's unreadable cells in the Problems panel, for as long as the report is open. */
export class Problems implements vscode.Disposable {
  /** It has no name, since VS Code wants each name to be used once. */
  private readonly collection = vscode.languages.createDiagnosticCollection();

  show(notices: Notice[]): void {
    const cells = notices.flatMap(({ code, lines = [] }) => (code === 'unreadable-cells' ? lines : []));
    this.collection.clear();
    this.collection.set(
      cells.flatMap((place) =>
        place.column === undefined ? [] : [[vscode.Uri.file(place.path), [diagnose(place)]] as const],
      ),
    );
  }

  dispose(): void {
    this.collection.dispose();
  }
}

function diagnose({ line, column = 1, heading, text = '' }: Place): vscode.Diagnostic {
  const range = new vscode.Range(line - 1, column - 1, line - 1, column - 1 + text.length);
  const message = `"${text}" in "${heading}" is not a score or a vote, so it counts as empty.`;
  return Object.assign(new vscode.Diagnostic(range, message, vscode.DiagnosticSeverity.Warning), {
    source: 'Evalbars',
  });
}
