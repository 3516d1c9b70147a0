import { randomBytes } from 'node:crypto';
import * as vscode from './vscode';
import type { ViewOutcome } from '../report/protocol';
import type { Outcome } from './workers';

/** An outcome less what only the host needs. */
export function forView(outcome: Outcome): ViewOutcome {
  return outcome.type === 'report' ? { type: 'report', packed: outcome.packed } : outcome;
}

/** Gives a webview its empty page. Its policy admits nothing but the extension's own script and styles. */
export function showPage(webview: vscode.Webview, root: vscode.Uri, script: 'webview' | 'leaderboard'): void {
  webview.options = {
    enableScripts: true,
    localResourceRoots: ['dist', 'media'].map((folder) => vscode.Uri.joinPath(root, folder)),
  };
  const nonce = randomBytes(16).toString('hex');
  const asset = (path: string) => webview.asWebviewUri(vscode.Uri.joinPath(root, path)).toString();
  webview.html = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource} 'nonce-${nonce}'; script-src 'nonce-${nonce}'">
<meta property="csp-nonce" content="${nonce}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" href="${asset('media/panel.css')}">
<title>Evalbars</title>
</head>
<body><script nonce="${nonce}" src="${asset(`dist/${script}.js`)}"></script></body>
</html>`;
}
