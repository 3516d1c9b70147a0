import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parse } from 'csv-parse/sync';

/** Public data sets and reference values are read from a folder beside the checkout, when there is one. */
export function sharedPath(name: string): string {
  return resolve('../shared', name);
}

export const hasShared = existsSync(sharedPath('data'));

export function readRecords(path: string): Record<string, string>[] {
  return parse(readFileSync(path), { columns: true });
}
