import { InputError } from '../report/input-error';
import { readDelimited } from './formats/delimited';
import { readJson } from './formats/json';
import { BrokenJson } from './formats/json-scanner';
import { Source } from './source';
import type { ReadOptions, Table } from './table';

/** Formats that we know by their first bytes and do not read. */
const UNSUPPORTED: [magic: string, name: string][] = [
  ['\xd0\xcf\x11\xe0', 'an old or encrypted Excel workbook. Save it as .xlsx or CSV, without a password'],
  ['\x28\xb5\x2f\xfd', 'packed with Zstandard. Unpack it first'],
  ['BZh9', 'packed with bzip2. Unpack it first'],
  ['\xfd7zXZ', 'packed with xz. Unpack it first'],
  ['ARROW1', 'an Arrow file. Save it as Parquet or CSV'],
  ['SQLite format', 'a database. Export its results as CSV'],
  ['version https://git-lfs', 'a Git LFS pointer, not the file itself. Run git lfs pull'],
];

export function explainFailure(path: string, error: NodeJS.ErrnoException): never {
  if (error.code?.startsWith('Z_'))
    throw new InputError(`${path} is cut off or damaged (${error.message}). Copy or write it again.`);
  if (!error.syscall) throw error;
  throw new InputError(
    `Cannot read ${path}: ${error.code === 'ENOENT' ? 'there is no such file' : error.code}. Check the path.`,
  );
}

/** The libraries behind binary formats throw plain errors on damaged files. */
async function orDamaged({ path }: Source, kind: string, read: () => Promise<Table>): Promise<Table> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${path} is ${kind} that is cut off or damaged (${(error as Error).message.split('\n')[0]}). Copy or write it again.`,
    );
  }
}

async function readArchive(source: Source): Promise<Table> {
  const [{ useArchive }, { isWorkbook, readWorkbook }, { isInspectArchive, readInspectArchive }] = await Promise.all([
    import('./formats/zip'),
    import('./formats/xlsx'),
    import('./harnesses/inspect'),
  ]);
  return useArchive(source, (archive) => {
    if (isWorkbook(archive)) return readWorkbook(archive, source);
    if (isInspectArchive(archive)) return readInspectArchive(archive, source);
    throw new InputError(
      `${source.path} is a zip archive, but neither an .xlsx workbook nor an Inspect log. Unpack it, and name its folder.`,
    );
  });
}

/** Picks the reader by content. Those of binary formats are loaded only when they are needed. */
async function readSource(source: Source): Promise<Table> {
  const { path } = source;
  const magic = source.head.toString('latin1', 0, 32);
  if (magic.startsWith('PK\x03\x04') || magic.startsWith('PK\x05\x06'))
    return orDamaged(source, 'a zip archive', () => readArchive(source));
  if (/^PAR1[\0-\x1f]/.test(magic))
    return orDamaged(source, 'a Parquet file', async () => (await import('./formats/parquet')).readParquet(source));
  const known = UNSUPPORTED.find(([start]) => magic.startsWith(start));
  if (known) throw new InputError(`${path} is ${known[1]}.`);
  const text = source.headText();
  if (text.includes('\0') || (text.match(/[\x01-\x08\x0e-\x1a]/g)?.length ?? 0) > text.length / 50)
    throw new InputError(
      `${path} is binary, and in no format that Evalbars reads. Export it as CSV, JSON, Parquet or xlsx.`,
    );
  if (/^(```|\/\/|\/\*).*\s+[[{]\s*["{[]/.test(text))
    throw new InputError(`${path} is JSON with a comment or a code fence above it. Delete that line.`);
  const isJson = /^(\{\s*("|\}|$)|\[\s*([[{"\]]|$|-?[\d.]+\s*,))/.test(text);
  const isGuessed = () => source.encoding === 'windows-1252' && source.options.encoding === undefined;
  const table = await source
    .readText(() => (isJson ? readJson(source) : readDelimited(source)))
    .catch((error: unknown) => {
      // In Shift JIS and its like, half of a character can read as a backslash.
      if (!(error instanceof BrokenJson) || !isGuessed()) throw error;
      throw new InputError(`${error.message} It is not UTF-8, so it may only need its --encoding.`);
    });
  const message = `${path} is not UTF-8, and was read as Windows-1252. If names look wrong, give its --encoding.`;
  if (isGuessed()) table.notices.push({ level: 'info', code: 'encoding', message });
  return { ...table, isText: !source.gzipped };
}

export function readTable(path: string, options: ReadOptions = {}): Promise<Table> {
  return Source.use(path, options, readSource).catch((error: Error) => explainFailure(path, error));
}
