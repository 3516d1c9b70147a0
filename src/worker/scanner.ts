import { lstat, readdir, stat } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import picomatch from 'picomatch';
import { describeFile } from '../analyses/detect';
import { mayHoldResults } from '../report/result-files';
import type { ScanRequest, ScanUpdate } from './protocol';

/** Folders of other people's files, which are never worth the walk. */
const ALWAYS_EXCLUDED = ['**/{.git,node_modules,.venv,site-packages,__pycache__}'];
const FILES_AT_ONCE = 16;

/** Keeps the list of a workspace's result files up to date, and tells of each change to it. */
export class Scanner {
  private readonly known = new Map<string, string>();

  constructor(private readonly onChange: (file: ScanUpdate['files'][number]) => void) {}

  async scan({ root, excludes, paths }: ScanRequest): Promise<void> {
    const matches = picomatch(
      [...ALWAYS_EXCLUDED, ...excludes.map((glob) => glob.replace(/^\.?\/|\/$/g, '')).filter(Boolean)],
      { dot: true },
    );
    const isExcluded = (path: string) => path !== root && matches(relative(root, path).replaceAll(sep, '/'));
    const isHidden = (path: string): boolean =>
      path.length > root.length && (isExcluded(path) || isHidden(dirname(path)));
    const found = new Set<string>();
    const sniff = async (path: string) => {
      // A pipe or a device would never finish being read.
      const kind = (await stat(path).catch(() => undefined))?.isFile() ? await describeFile(path) : undefined;
      if (!kind) return;
      found.add(path);
      if (this.known.get(path) !== kind) this.onChange({ path, kind });
      this.known.set(path, kind);
    };
    // Links to folders are not followed, so the walk cannot loop.
    const walk = async (folder: string) => {
      const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
      const pathsOf = (test: (entry: (typeof entries)[number]) => boolean) =>
        entries
          .filter(test)
          .map(({ name }) => join(folder, name))
          .filter((path) => !isExcluded(path));
      const files = pathsOf((entry) => !entry.isDirectory() && mayHoldResults(entry.name));
      for (let from = 0; from < files.length; from += FILES_AT_ONCE)
        await Promise.all(files.slice(from, from + FILES_AT_ONCE).map(sniff));
      for (const inner of pathsOf((entry) => entry.isDirectory())) await walk(inner);
    };
    for (const path of paths.filter((given) => !isHidden(given))) {
      if (path === root || (await lstat(path).catch(() => undefined))?.isDirectory()) await walk(path);
      else if (mayHoldResults(path)) await sniff(path);
    }
    const asked = new Set(paths);
    const wasAsked = (path: string): boolean => asked.has(path) || (path !== dirname(path) && wasAsked(dirname(path)));
    for (const path of this.known.keys()) {
      if (found.has(path) || !wasAsked(path)) continue;
      this.known.delete(path);
      this.onChange({ path });
    }
  }
}
