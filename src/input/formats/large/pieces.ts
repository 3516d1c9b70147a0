// Two ways to read a large CSV file sooner: unused columns are skipped, and a second thread reads the later rows.
import { piecesBetween, PIECE_BYTES } from '../../file-pieces';
import { SkippedColumn } from '../../skipped-column';
import { changedWhileRead, type Source } from '../../source';
import type { Grid, PlainRows } from '../grid';
import { PlainRecords } from '../plain-records';
import { skipUnused } from './skipping';
import { startThread, type StretchThread } from './thread';

export const LARGE = {
  /** The rows that show what each column holds. */
  openingRows: 2000,
  /** Below this size, skipping saves less than reading again would cost. */
  skippedBytes: 4e6,
  /** About what the first thread reads while the second starts. */
  headStartBytes: 4e6,
  /** The least that is worth a thread. */
  sharedBytes: 10e6,
};
/** Besides its own rows, the first thread hashes the whole file. */
const SECOND_THREAD_SHARE = 0.54;
const LINE_FEED = 0x0a;
const TRIED = { lines: 200, bytes: 2 ** 15 };

/** A place after `near` from which records have the table's width. Not every line starts one: a cell may have several. */
function recordStart(file: string, near: number, delimiter: string, width: number): number | undefined {
  const [window] = piecesBetween(file, near, near + PIECE_BYTES);
  for (let tries = 0, at = 0; tries < TRIED.lines && (at = window?.indexOf(LINE_FEED, at) + 1) > 0; tries++) {
    const widths = new Set<number>();
    const plain = new PlainRecords(delimiter, (rows) => widths.add(rows.width));
    plain.read(window.subarray(at, at + TRIED.bytes));
    if (!plain.gaveUp && widths.size === 1 && widths.has(width)) return near + at;
  }
  return undefined;
}

/** Hands the later rows of what lies after `at` to a thread, if that is worth it. */
function share({ builder, headerStarts }: PlainRows, { file, size }: Source, delimiter: string, at: number) {
  const bytes = Math.floor(SECOND_THREAD_SHARE * (size - at - LARGE.headStartBytes));
  const from = bytes >= LARGE.sharedBytes && recordStart(file, size - bytes, delimiter, headerStarts.length);
  if (!from) return undefined;
  const columns = builder.columns.map((column) => ({
    name: column.name,
    keepsText: column.keepsText,
    isSkipped: column instanceof SkippedColumn,
  }));
  const thread = startThread({ file, from, to: size, delimiter, headerStarts, columns });
  return thread && { from, thread, builder };
}

interface Reader {
  plain: PlainRecords;
  grid: Grid;
  delimiter: string;
  /** Runs `add`, which adds rows and lines that the reader has not seen. */
  passOver(add: () => void): void;
}

/** A file's text in pieces, each of which `plain` must be given before the next is asked for. Less any that a thread read. */
export async function* piecesToSplit(
  source: Source,
  { plain, grid, delimiter, passOver }: Reader,
): AsyncGenerator<Buffer> {
  let [at, isOpening] = [source.textStart, source.isPlainUtf8() && !source.options.wanted];
  let second: { from: number; thread: StretchThread; builder: PlainRows['builder'] } | undefined;
  try {
    for await (const piece of source.utf8()) {
      const own = Math.max(0, (second?.from ?? Infinity) - at);
      at += piece.length;
      if (own > 0) yield piece.subarray(0, own);
      // The thread's rows count only if a record is seen to end just where it began.
      if (second && own > 0 && (plain.gaveUp || (own <= piece.length && plain.rest.length > 0))) {
        second.thread.close();
        second = undefined;
        yield piece.subarray(own);
      }
      const rows = grid.plainRows();
      if (!isOpening || plain.gaveUp || !rows || rows.builder.rowCount < LARGE.openingRows) continue;
      isOpening = false;
      if (source.size >= LARGE.skippedBytes) skipUnused(rows.builder, source, delimiter);
      second = share(rows, source, delimiter, at);
    }
    if (!second) return;
    const { from, thread, builder } = second;
    const stretch = await thread.result;
    const resume = from + (stretch?.bytes ?? 0);
    if (resume > at || (await source.wasReplaced())) throw changedWhileRead(source.path);
    if (stretch)
      passOver(() => {
        builder.append(stretch, plain.lines);
        plain.lines += stretch.lines;
      });
    yield* source.utf8(piecesBetween(source.file, resume, at));
  } finally {
    second?.thread.close();
  }
}
