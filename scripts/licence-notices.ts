import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './project';

interface Manifest {
  name: string;
  version: string;
  license?: string;
  author?: string | { name: string };
}

function notice(folder: string): string {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
  const file = readdirSync(folder).find((entry) => /^(licen[cs]e|copying)/i.test(entry));
  if (file) return `${name} ${version}\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
  if (!license) throw new Error(`${name} is bundled, but states no licence.`);
  const holder = (typeof author === 'string' ? author : author?.name) ?? `the ${name} authors`;
  return `${name} ${version}\n\nCopyright (c) ${holder}. Licensed under ${license}; the package ships no licence file.\n`;
}

/** The licences of the packages that the given source files belong to. Bundling copies their code, so these go too. */
export function licenceNotices(sources: string[]): string {
  const folders = new Set(sources.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notices = [...folders].sort().map((folder) => notice(join(ROOT, folder)));
  return ['Evalbars bundles the following packages.\n', ...notices].join(`\n${'-'.repeat(80)}\n\n`);
}
