import { asyncBufferFromFile, parquetMetadataAsync, parquetReadObjects, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { InputError } from '../../report/input-error';
import { quotedNames } from '../../report/numbers';
import { isResponseDetail, lighteval, lightevalColumns } from '../harnesses/lighteval';
import type { Collector } from '../harnesses/run-builder';
import { LIMITS, megabytes } from '../limits';
import type { Source } from '../source';
import type { Table } from '../table';
import { withoutFields } from './parquet-fields';
import { formatOf } from './records';

/** Rows become objects, so only about this many cells are taken at once. */
const CELLS_AT_ONCE = 2_000_000;
/** A column that averages more bytes a row than this holds long texts. */
const LONG_TEXT_BYTES = 256;
const SNIFF = { rows: 20, bytes: 2 ** 24 };

/** Reads a row group at a time. Columns of long texts are left out where they would not fit. */
export async function readParquet(source: Source): Promise<Table> {
  const { path, options } = source;
  const file = await asyncBufferFromFile(await source.onDisk());
  const stored = await parquetMetadataAsync(file);
  const names = parquetSchema(stored).children.map(({ element }) => element.name);
  const details = lightevalColumns(names);
  const metadata = details ? withoutFields(stored, isResponseDetail) : stored;
  const sizeOf = (chosen: string[]) =>
    metadata.row_groups.reduce((most, { columns }) => {
      const own = columns.filter(({ meta_data }) => chosen.includes(meta_data?.path_in_schema[0] ?? ''));
      return Math.max(
        most,
        own.reduce((total, { meta_data }) => total + Number(meta_data?.total_uncompressed_size ?? 0), 0),
      );
    }, 0);
  const limit = options.sniff ? SNIFF.bytes : LIMITS.rowGroupBytes;
  const groupRows = metadata.row_groups.reduce((most, { num_rows }) => Math.max(most, Number(num_rows)), 0);
  const wanted = details ? [...details.scores, ...details.answers] : names;
  const heavy =
    sizeOf(wanted) > limit / 2
      ? (details?.answers ?? names.filter((name) => sizeOf([name]) > LONG_TEXT_BYTES * groupRows))
      : [];
  const columns = wanted.filter((name) => !heavy.includes(name));
  if (sizeOf(columns) > limit || groupRows * columns.length > LIMITS.rowGroupBytes / 4)
    throw new InputError(
      `${path} has a row group of over ${megabytes(limit)}, which is past the limit. Write it with smaller row groups.`,
    );

  let collector: Collector | undefined;
  let row = 0;
  for (const group of metadata.row_groups.slice(0, options.sniff ? 1 : undefined)) {
    const end = row + Math.min(Number(group.num_rows), options.sniff ? SNIFF.rows : Infinity);
    for (let rowStart = row; rowStart < end; rowStart = row) {
      const rowEnd = Math.min(end, rowStart + Math.ceil(CELLS_AT_ONCE / columns.length));
      const records = await parquetReadObjects({ file, metadata, columns, compressors, rowStart, rowEnd });
      if (records.length !== rowEnd - rowStart) throw new Error('rows are missing');
      for (const record of records)
        (collector ??= (details ? lighteval : formatOf(record)).collect(source, 'parquet')).add(record, ++row);
      options.onProgress?.({ stage: 'reading', fraction: row / Number(metadata.num_rows) });
    }
  }
  if (!collector) throw new InputError(`${path} is empty. It needs a row for each result.`);
  const table = await collector.finish();
  const message = `${quotedNames(heavy)} held too much text to read at once, and could not be used.`;
  return heavy.length > 0
    ? { ...table, notices: [...table.notices, { level: 'info', code: 'long-columns', message }] }
    : table;
}
