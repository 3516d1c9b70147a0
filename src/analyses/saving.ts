import { stat, writeFile } from 'node:fs/promises';
import { kindOfLabels, readLog } from '../input/labels/log-store';
import { InputError } from '../report/input-error';
import { filesRead, type Sources } from '../report/provenance';
import { isRecipeName } from '../report/result-files';

/** The same for every name of a file, links included. */
function identity(path: string): Promise<string | undefined> {
  return stat(path, { bigint: true }).then(
    ({ dev, ino }) => `${dev}:${ino}`,
    () => undefined,
  );
}

async function holdsLabels(path: string): Promise<boolean> {
  return (await kindOfLabels(path)) === 'log' && (await readLog(path)).entries.some(({ label }) => label !== '');
}

function write(path: string, text: string): Promise<void> {
  return writeFile(path, text).catch((error: NodeJS.ErrnoException) => {
    throw new InputError(`Cannot write ${path} (${error.code}). Check that its folder exists and can be written to.`);
  });
}

/** Writes a file, unless that would replace one that the report was made from, or anybody's labels. */
export async function saveExport(report: Sources, path: string, text: string, isRecipe = false): Promise<void> {
  const target = await identity(path);
  if (target && ((await Promise.all(filesRead(report).map(identity))).includes(target) || (await holdsLabels(path))))
    throw new InputError(`${path} holds results or labels, which are never written over. Choose another name.`);
  if (isRecipeName(path) !== isRecipe) throw new InputError(`${path} is a recipe's name. Choose another for a report.`);
  await write(path, text);
}

/** The ending keeps a slip from replacing a file of results. */
export async function saveQuery(path: string, query: string): Promise<void> {
  if (!/\.sql$/i.test(path)) throw new InputError(`${path} is no name for a query. End it in .sql.`);
  await write(path, query);
}
