import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { ROOT } from './project';

const OUT = join(ROOT, 'dist/types');

/** Maps each declaration file's path to its text. */
function emitDeclarations(): Map<string, string> {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const program = ts.createProgram(
    [join(ROOT, 'src/index.ts'), ...fileNames.filter((name) => name.endsWith('.d.ts'))],
    {
      ...options,
      noEmit: false,
      declaration: true,
      emitDeclarationOnly: true,
      // Members that need Node's types are marked, since users may not have those.
      stripInternal: true,
      rootDir: join(ROOT, 'src'),
      outDir: OUT,
    },
  );
  const files = new Map<string, string>();
  const { diagnostics } = program.emit(undefined, (path, text) => files.set(resolve(path), text));
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  return files;
}

/** Writes the declarations that the library's entry point reaches. They must need no other package. */
export function writeDeclarations(): void {
  const files = emitDeclarations();
  const reached = new Set([join(OUT, 'index.d.ts')]);
  rmSync(OUT, { recursive: true, force: true });
  for (const path of reached) {
    const text = files.get(path);
    if (text === undefined) throw new Error(`No declarations were emitted for ${path}.`);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (!fileName.startsWith('.')) throw new Error(`${path} exposes "${fileName}", which users will not have.`);
      reached.add(resolve(dirname(path), `${fileName}.d.ts`));
    }
  }
}
