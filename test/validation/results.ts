// Each section's last result is a small file of its own, so that sections can be run and committed apart.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import type { Line, Section } from './section';

export const RESULTS_FOLDER = 'test/validation/results';

export interface Result {
  runs?: number | string;
  headers: string[];
  lines: Line[];
}

const pathOf = (name: string) => `${RESULTS_FOLDER}/${name}.json`;

export async function formatted(path: string, text: string): Promise<string> {
  return format(text, { ...(await resolveConfig(path)), filepath: path });
}

export async function storeResult(name: string, { runs, headers }: Section, lines: Line[]): Promise<void> {
  const rounded = (_: string, value: unknown) =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(6)) : value;
  writeFileSync(pathOf(name), await formatted(pathOf(name), JSON.stringify({ runs, headers, lines }, rounded)));
}

/** Undefined if the section has not been run since its columns last changed. */
export function storedResult(name: string, { headers }: Section): Result | undefined {
  if (!existsSync(pathOf(name))) return undefined;
  // JSON has no NaN.
  const result: Result = JSON.parse(readFileSync(pathOf(name), 'utf8'), (_, value) => value ?? NaN);
  return result.headers.join('\n') === headers.join('\n') ? result : undefined;
}
