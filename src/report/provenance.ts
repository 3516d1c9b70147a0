// What every export says about where its figures came from.
import { headline } from './layout';
import { percent } from './numbers';
import type { Report } from './report';
import { describeMethods, describeRoles } from './table';

interface Source {
  path: string;
  sha256: string;
}

const ROLES = { inputs: 'Input', labelFile: 'Labels', labelLogs: 'Label log' };

/** Exports are passed on, so they leave out the folders that all the paths share. */
function shortened(sources: Source[]): Source[] {
  const paths = sources.map(({ path }) => path.split(/[\\/]/));
  let shared = 0;
  while (paths.length > 0 && paths.every((parts) => shared < parts.length - 1 && parts[shared] === paths[0][shared]))
    shared++;
  return sources.map(({ sha256 }, k) => ({ path: paths[k].slice(shared).join('/'), sha256 }));
}

/** The files that were read, under their key in the report. */
export function sourcesOf(report: Report): { key: string; role: string; files: Source[] }[] {
  return Object.entries(ROLES)
    .map(([key, role]) => ({ key, role, files: shortened([report[key as keyof typeof ROLES] ?? []].flat()) }))
    .filter(({ files }) => files.length > 0);
}

export type Sources = Pick<Report, keyof typeof ROLES>;

/** The paths of all the files that were read, which an export must not replace. */
export function filesRead({ inputs, labelFile, labelLogs = [] }: Sources): string[] {
  return [...inputs, labelFile ?? [], labelLogs].flat().map(({ path }) => path);
}

/** Each file's hash, and the words that go before it. */
export function fingerprints(report: Report): { label: string; sha256: string }[] {
  return sourcesOf(report).flatMap(({ role, files }) =>
    files.map(({ path, sha256 }) => ({ label: `${role} ${path}, SHA-256`, sha256 })),
  );
}

/** The counts, then the methods by the names that `--method` takes. */
export function describeRun(report: Report): string[] {
  const methods = report.methods.map(({ id, label }) => (id === label ? id : `${id} (${label})`));
  return [headline(report), `Method: ${methods.join(', ')}. Confidence: ${percent(report.confidence)}.`];
}

/** The sentences of "Method and assumptions", which the fingerprints follow. */
export function describeInFull(report: Report): string[] {
  return [...describeRun(report), describeRoles(report), ...describeMethods(report)];
}
