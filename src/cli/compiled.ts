// Parsing the command's bundle takes longer than most reports do, so the build saves what V8 made of it.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Script } from 'node:vm';

const SEAL_BYTES = 20;

/** V8 would take the saved code for any source of the same length, and on any kind of machine. */
function sealOf(source: Buffer, code: Buffer): Buffer {
  const machine = `${process.version} ${process.platform} ${process.arch}`;
  return createHash('sha1').update(machine).update(source).update(code).digest();
}

/** Runs `command.js` of a folder, from saved code if that fits. Gives a way to save all that has been compiled since. */
export function startCommand(folder: string): { save(): void } {
  const [filename, saved] = ['command.js', 'command.cache'].map((name) => join(folder, name));
  const source = readFileSync(filename);
  const stored = existsSync(saved) ? readFileSync(saved) : Buffer.alloc(0);
  const code = stored.subarray(SEAL_BYTES);
  const cachedData = sealOf(source, code).equals(stored.subarray(0, SEAL_BYTES)) ? code : undefined;
  const script = new Script(`(function (require, __dirname) {${source.toString()}\n})`, { filename, cachedData });
  (script.runInThisContext() as (load: NodeJS.Require, folder: string) => void)(createRequire(filename), folder);
  return {
    save() {
      const compiled = script.createCachedData();
      writeFileSync(saved, Buffer.concat([sealOf(source, compiled), compiled]));
    },
  };
}
