import { closeSync, openSync, readSync } from 'node:fs';

export const PIECE_BYTES = 2 ** 18;

/**
 * A stretch of a file. Each piece is written over by the next, which spares the system clearing fresh memory. Reading
 * one takes less time than passing the job to Node's pool of threads.
 */
export function* piecesBetween(file: string, from: number, to: number, pieceBytes = PIECE_BYTES): Generator<Buffer> {
  const descriptor = openSync(file, 'r');
  const room = Buffer.allocUnsafe(pieceBytes);
  try {
    for (let at = from, length; at < to; at += length) {
      length = readSync(descriptor, room, 0, Math.min(pieceBytes, to - at), at);
      if (length === 0) return;
      yield room.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}
