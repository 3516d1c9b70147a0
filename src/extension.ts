import type * as vscode from 'vscode';
import { registerLog } from './editor/log';
import { registerReports } from './editor/reports';
import { registerSidePanel } from './editor/side-panel';
import type { Report } from './report/report';

export function activate(context: vscode.ExtensionContext): { onDidReport: vscode.Event<Report> } {
  registerLog(context);
  registerSidePanel(context);
  return { onDidReport: registerReports(context) };
}
