// Reads a stretch of a file's rows into columns of their own. This is all that the second thread does.
import { Column } from '../../column';
import { piecesBetween } from '../../file-pieces';
import { LineIndex } from '../../line-index';
import { tallyText, type TextTally } from '../../plain-text';
import { forecast, type PackedRows } from '../../table-builder';
import { PlainRecords } from '../plain-records';

export interface StretchJob {
  file: string;
  /** Places in the file. A record starts at `from`, unless the first thread finds otherwise. */
  from: number;
  to: number;
  delimiter: string;
  headerStarts: number[];
  columns: { name: string; keepsText: boolean; isSkipped: boolean }[];
}

/** The rows up to the first that is not plainly a result, and the bytes and lines that they fill. */
export interface Stretch extends PackedRows {
  bytes: number;
  lines: number;
}

export function readStretch({ file, from, to, delimiter, headerStarts, columns }: StretchJob): Stretch {
  const parts = columns.map(({ name, keepsText, isSkipped }): Column | TextTally =>
    isSkipped ? { filled: 0, plainText: 0 } : new Column(name, '.', keepsText),
  );
  const kept = parts.filter((part) => part instanceof Column);
  const index = new LineIndex();
  let [bytes, lines, isStopped] = [0, 0, false];
  const plain = new PlainRecords(delimiter, (rows) => {
    isStopped ||= rows.resultsFrom(0, headerStarts) < rows.count;
    if (isStopped) return;
    parts.forEach((part, c) =>
      part instanceof Column ? part.pushRaw(rows, c, 0, rows.count) : tallyText(part, rows, c, 0, rows.count),
    );
    index.addRaw(rows, 0, rows.count);
    ({ bytes, lines } = plain);
    forecast(kept, index.count, rows.count, bytes / (to - from));
  });
  for (const piece of piecesBetween(file, from, to)) {
    plain.read(piece);
    if (isStopped || plain.gaveUp) break;
  }
  const packed = parts.map((part) => (part instanceof Column ? part.pack() : part));
  return { columns: packed, count: index.count, jumps: index.jumps, bytes, lines };
}
