import type * as vscode from 'vscode';
import { registerReports } from './editor/reports';
import type { Report } from './report/report';

export function activate(context: vscode.ExtensionContext): { onDidReport: vscode.Event<Report> } {
  return { onDidReport: registerReports(context) };
}
