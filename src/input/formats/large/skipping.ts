// Leaves a large file's unused columns unread, and reads them after all if something asks.
import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { Column } from '../../column';
import { piecesBetween } from '../../file-pieces';
import { SkippedColumn } from '../../skipped-column';
import { changedWhileRead, type Source } from '../../source';
import type { TableBuilder } from '../../table-builder';
import { unusedColumns } from '../../unused-columns';
import { PlainRecords } from '../plain-records';

/** Fills the gaps of some columns of one table, which all have the same gaps. */
function recover(
  wanted: SkippedColumn[],
  { columns, lines }: TableBuilder,
  source: Source,
  file: string,
  delimiter: string,
) {
  const [{ gaps, length }] = wanted;
  const positions = wanted.map((column) => columns.indexOf(column));
  const wholes = wanted.map(({ name, decimalMark, keepsText }) => new Column(name, decimalMark, keepsText));
  let [row, kept, gap] = [0, 0, 0];
  const copyKept = () => {
    for (const to = gaps[gap]?.from ?? length; row < to; row++, kept++)
      wholes.forEach((whole, k) => whole.push(wanted[k].kept.text(kept)));
  };
  copyKept();
  const plain = new PlainRecords(delimiter, (rows) => {
    for (let r = 0; r < rows.count && gap < gaps.length && rows.width === columns.length; r++) {
      if (rows.lines[r] !== lines.lineOf(row)) continue;
      for (let k = 0; k < wholes.length; k++) wholes[k].pushRaw(rows, positions[k], r, r + 1);
      if (++row < gaps[gap].to) continue;
      gap++;
      copyKept();
    }
  });
  const hash = createHash('sha256');
  let skipped = source.textStart;
  try {
    // A file that has only grown since still has the same cells.
    for (const piece of piecesBetween(file, 0, source.whole?.bytes ?? 0)) {
      hash.update(piece);
      plain.read(piece.subarray(skipped));
      skipped = 0;
    }
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall ? changedWhileRead(source.path) : error;
  }
  if (hash.digest('hex') !== source.whole?.sha256 || row < length) throw changedWhileRead(source.path);
  wholes.forEach((whole, k) => (wanted[k].recovered = whole).seal());
}

/** From the next row on, the builder only counts the cells of the columns that seem unused. */
export function skipUnused(builder: TableBuilder, source: Source, delimiter: string): void {
  const { needs } = source.options;
  // What was piped in is gone by the time that it could be wanted.
  if (!needs || source.file !== source.path) return;
  const file = resolve(source.file);
  const recoverOne = (column: SkippedColumn): Column => {
    const left = skipped.filter(({ recovered }) => !recovered);
    // An analysis that wants a second column may want them all, and each reading takes as long as the first.
    recover(left.length < skipped.length ? left : [column], builder, source, file, delimiter);
    return column.recovered as Column;
  };
  const skipped = unusedColumns(builder.columns, needs).map((column) => new SkippedColumn(column, recoverOne));
  for (const column of skipped) builder.columns[builder.columns.indexOf(column.kept)] = column;
}
