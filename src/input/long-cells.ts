import { hash } from 'node:crypto';

/** Longer cells keep only their start and a digest, which is enough to tell them apart. */
export const LONGEST = { cell: 256, start: 24, promptStart: 220, text: 8000 };
const SHORTENED = /…(\d+) ([\w-]{16})$/;

/** Git may change line ends on checkout, so they do not count. */
export function digestOf(text: string): string {
  return hash('sha1', text.replaceAll('\r\n', '\n'), 'base64url').slice(0, 16);
}

/** The length and digest that stand for the rest of a shortened cell. */
export function cutOff(cell: string): { length: number; digest: string } | undefined {
  const found = SHORTENED.exec(cell.slice(-40));
  return found ? { length: Number(found[1]), digest: found[2] } : undefined;
}

/** A prompt keeps enough of its start to be recognised. Other long cells, such as responses, keep next to nothing. */
export function shorten(cell: string, isPrompt = false, longest = LONGEST.cell): string {
  if (cell.length <= longest) return cell;
  const kept = longest > LONGEST.cell ? longest - 40 : isPrompt ? LONGEST.promptStart : LONGEST.start;
  const { length, digest } = cutOff(cell) ?? { length: cell.length, digest: digestOf(cell) };
  // Going through bytes lets go of the long string, which a slice would keep alive.
  return Buffer.from(`${cell.slice(0, kept)}…${length} ${digest}`).toString();
}

/** A cell that may have been shortened, for people to read. */
export function displayed(cell: string): string {
  return cell.replace(SHORTENED, '…');
}
