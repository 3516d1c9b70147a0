import { stat, writeFile } from 'node:fs/promises';
import { InputError } from '../report/input-error';
import type { ProgressListener } from '../report/progress';

const QUIET_MILLISECONDS = 300;

/** A progress line on standard error, in a terminal, once the work has taken long enough to notice. */
export function showProgress(): { update: ProgressListener; clear: () => void } {
  let last = Date.now();
  let shown = false;
  return {
    update({ stage, fraction }) {
      if (!process.stderr.isTTY || Date.now() - last < QUIET_MILLISECONDS) return;
      [last, shown] = [Date.now(), true];
      process.stderr.write(`\r\x1b[K${stage} ${Math.round(100 * fraction)}%`);
    },
    clear() {
      if (shown) process.stderr.write('\r\x1b[K');
    },
  };
}

/** The same for every name of a file, links included. */
function identity(path: string): Promise<string | undefined> {
  return stat(path, { bigint: true }).then(
    ({ dev, ino }) => `${dev}:${ino}`,
    () => undefined,
  );
}

export async function writeReport(text: string, out: string | undefined, inputs: string[]): Promise<void> {
  if (out === undefined) {
    process.stdout.write(text);
    return;
  }
  const target = await identity(out);
  if (target && (await Promise.all(inputs.map(identity))).includes(target)) {
    throw new InputError(`${out} is one of the result files, which are never written to. Give --out another name.`);
  }
  await writeFile(out, text).catch((error: NodeJS.ErrnoException) => {
    throw new InputError(`Cannot write ${out} (${error.code}). Check that its folder exists and can be written to.`);
  });
}
