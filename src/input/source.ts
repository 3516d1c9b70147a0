import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { InputError } from '../report/input-error';
import { PIECE_BYTES, piecesBetween } from './file-pieces';
import { checkUnpacked } from './limits';
import type { ReadOptions } from './table';

export const STANDARD_INPUT = '-';
const HEAD_BYTES = 65536;
const BYTE_ORDER_MARK = Buffer.from('\ufeff');

/** The length of UTF-8 without a last character that is cut short. */
function wholeLength(bytes: Buffer): number {
  const { length } = bytes;
  // Only bytes that continue a character may follow its first. "é" and a line end in Windows-1252 are no such thing.
  let back = 0;
  while (back < 2 && bytes[length - 1 - back] >> 6 === 2) back++;
  return bytes[length - 1 - back] >= [0xc0, 0xe0, 0xf0][back] ? length - 1 - back : length;
}

function knownEncoding(name: string): string {
  try {
    return new TextDecoder(name.replace(/^cp932$/i, 'shift_jis').replace(/^cp949$/i, 'euc-kr')).encoding;
  } catch {
    throw new InputError(`There is no encoding "${name}". Give one such as windows-1251, shift_jis, gbk or euc-kr.`);
  }
}

export function changedWhileRead(path: string): InputError {
  return new InputError(`${path} changed while it was being read. Run again once it is written.`);
}

/** The bytes of one input, unpacked if it is gzipped. They can be read more than once. */
export class Source {
  /** The first bytes. */
  head = Buffer.alloc(0);
  gzipped = false;
  encoding = 'utf-8';
  /** Where the bytes are: at `path`, or in a copy of what was piped in. */
  file: string;
  size = 0;
  /** Of the stored bytes, once they have been read to their end. A file that is still written has more than `size`. */
  whole?: { sha256: string; bytes: number };
  private scratch?: string;
  private share = 0;
  private inode = 0;

  private constructor(
    readonly path: string,
    readonly options: ReadOptions,
  ) {
    this.file = path;
  }

  static async use<T>(path: string, options: ReadOptions, read: (source: Source) => Promise<T>): Promise<T> {
    const source = new Source(path, options);
    try {
      await source.open();
      return await read(source);
    } finally {
      if (source.scratch) await rm(source.scratch, { recursive: true, force: true });
    }
  }

  /** The bytes, in pieces. Unless the file is gzipped, each is valid only until the next is asked for. */
  async *chunks(pieceBytes = this.options.sniff ? HEAD_BYTES : PIECE_BYTES): AsyncGenerator<Buffer> {
    const hash = createHash('sha256');
    const { file, size, options, gzipped } = this;
    let [packed, unpacked] = [0, 0];
    const advance = (bytes: number) => (this.share = Math.min(1, (packed += bytes) / size));
    async function* raw() {
      for (const chunk of piecesBetween(file, 0, Infinity, gzipped ? HEAD_BYTES : pieceBytes)) {
        hash.update(chunk);
        const fraction = advance(chunk.length);
        options.onProgress?.({ stage: 'reading', fraction });
        yield gzipped ? Buffer.from(chunk) : chunk;
        // A program that uses the library gets on with its other work.
        await setImmediate();
      }
    }
    if (!gzipped) yield* raw();
    else {
      const gunzip = createGunzip({ chunkSize: HEAD_BYTES });
      // A failure upstream destroys the last stream, and so is thrown by the loop.
      pipeline(Readable.from(raw()), gunzip).catch(() => {});
      for await (const chunk of gunzip as AsyncIterable<Buffer>) {
        checkUnpacked(this.path, (unpacked += chunk.length), gunzip.bytesWritten + HEAD_BYTES);
        yield chunk;
      }
    }
    this.whole = { sha256: hash.digest('hex'), bytes: packed };
  }

  /** The text, in pieces. Bytes that are not UTF-8 throw, and `readText` then starts again. */
  async *text(): AsyncGenerator<string> {
    const decoder = new TextDecoder(this.encoding, { fatal: this.encoding === 'utf-8' });
    // Longer strings would be slower to make and to collect.
    for await (const chunk of this.chunks())
      for (let at = 0; at < chunk.length; at += HEAD_BYTES)
        yield decoder.decode(chunk.subarray(at, at + HEAD_BYTES), { stream: true });
  }

  /** Whether the stored bytes are the text, in UTF-8. Any stretch of it can then be read by itself. */
  isPlainUtf8(): boolean {
    return !this.gzipped && this.encoding === 'utf-8';
  }

  /** Where text in UTF-8 starts, after any byte-order mark. */
  get textStart(): number {
    return this.head.subarray(0, 3).equals(BYTE_ORDER_MARK) ? 3 : 0;
  }

  /** The text as bytes of UTF-8, in whole characters. Where `isPlainUtf8`, `stretch` can stand for the whole. */
  async *utf8(stretch?: Iterable<Buffer>): AsyncGenerator<Buffer> {
    if (this.encoding !== 'utf-8') {
      for await (const text of this.text()) yield Buffer.from(text);
      return;
    }
    let [begun, start] = [Buffer.alloc(0), stretch ? 0 : this.textStart];
    for await (const chunk of stretch ?? this.chunks()) {
      const bytes = begun.length > 0 ? Buffer.concat([begun, chunk]) : chunk;
      const whole = bytes.subarray(start, wholeLength(bytes));
      // The decoder throws the error that `readText` knows.
      if (!isUtf8(whole)) new TextDecoder('utf-8', { fatal: true }).decode(whole);
      [begun, start] = [Buffer.from(bytes.subarray(wholeLength(bytes))), 0];
      yield whole;
    }
  }

  /** Whether another file has taken this one's name. Stretches that were read apart may then be of either. */
  async wasReplaced(): Promise<boolean> {
    return (await stat(this.file)).ino !== this.inode;
  }

  /** How much of the file has been read. 1 for formats that are read out of order, where that is unknown. */
  shareRead(): number {
    return this.share || 1;
  }

  headText(): string {
    return new TextDecoder(this.encoding).decode(this.head).trimStart();
  }

  async readText<T>(read: () => Promise<T>): Promise<T> {
    try {
      return await read();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error;
      this.encoding = 'windows-1252';
      return read();
    }
  }

  /** Of the file as it is stored. Empty when only a look was taken. */
  async sha256(): Promise<string> {
    if (!this.whole && !this.options.sniff) await finished(Readable.from(this.chunks()).resume());
    return this.whole?.sha256 ?? '';
  }

  /** A file that holds the unpacked bytes, for formats that are read out of order. */
  onDisk(): Promise<string> {
    return this.gzipped ? this.spool('unpacked', this.chunks()) : Promise.resolve(this.file);
  }

  private async spool(name: string, bytes: AsyncIterable<Buffer>): Promise<string> {
    const file = join((this.scratch ??= await mkdtemp(join(tmpdir(), 'evalbars-'))), name);
    await pipeline(bytes, createWriteStream(file));
    return file;
  }

  private async open(): Promise<void> {
    const { path } = this;
    const kind = path === STANDARD_INPUT ? undefined : await stat(path);
    if (kind?.isCharacterDevice() || kind?.isBlockDevice() || kind?.isDirectory() || (!kind && process.stdin.isTTY))
      throw new InputError(`${path} is not a file, and nothing is piped into it. Name a file of results.`);
    if (!kind?.isFile())
      this.file = await this.spool('piped', kind && path !== '/dev/stdin' ? createReadStream(path) : process.stdin);
    ({ size: this.size, ino: this.inode } = await stat(this.file));
    const readHead = async () => {
      for await (const chunk of this.chunks(HEAD_BYTES)) return chunk;
      return Buffer.alloc(0);
    };
    this.head = Buffer.from(await readHead());
    this.gzipped = this.head[0] === 0x1f && this.head[1] === 0x8b;
    if (this.gzipped) this.head = Buffer.from(await readHead());
    this.share = 0;
    const [a, b, c, d] = this.head;
    if (this.options.encoding !== undefined) this.encoding = knownEncoding(this.options.encoding);
    if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) this.encoding = 'utf-16le';
    if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) this.encoding = 'utf-16be';
  }
}
