import { totalmem, userInfo } from 'node:os';
import * as vscode from './vscode';
import { DEFAULT_CONFIDENCE } from '../analyses/common-options';
import type { PanelRequest } from '../report/protocol';

export const EXCLUDE_SETTINGS = ['files.exclude', 'search.exclude', 'evalbars.exclude'];
/** A worker needs about this much before it has read anything. */
const LEAST_MEGABYTES = 128;

function setting(name: string, scope?: vscode.Uri): unknown {
  return vscode.workspace.getConfiguration(undefined, scope).get(name);
}

/** Settings reach an analysis only as its options, so its controls, its command and its recipe all show them. */
export function startingOptions([path]: string[]): PanelRequest['options'] {
  const confidence = setting('evalbars.confidence', path === undefined ? undefined : vscode.Uri.file(path));
  return confidence === DEFAULT_CONFIDENCE ? {} : { confidence };
}

/** In megabytes, for each worker. */
export function memoryLimit(): number {
  const given = Number(setting('evalbars.memoryLimit'));
  const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.round(Math.max(LEAST_MEGABYTES, given > 0 ? given : machine / 2 ** 20 / 2));
}

export function rater(): string {
  const named = String(setting('evalbars.rater') ?? '').replace(/\s+/g, ' ');
  try {
    return named.trim() || userInfo().username;
  } catch {
    // A container's user may have no name.
    return '';
  }
}

export function excludesOf({ uri }: vscode.WorkspaceFolder): string[] {
  return EXCLUDE_SETTINGS.flatMap((name) =>
    Object.entries(setting(name, uri) ?? {}).flatMap(([glob, on]) => (on === true ? [glob] : [])),
  );
}
