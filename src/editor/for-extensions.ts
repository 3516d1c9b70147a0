import type { Report } from '../report/report';
import { unpack } from '../worker/packing';
import type { Reported } from '../worker/protocol';

/** A report of this many characters is unpacked in about 10 ms. */
const LARGE = 2_000_000;

/**
 * The report as other extensions get it. A large one is unpacked only when one of its keys is read. VS Code serialises
 * what a command returns even when a menu ran it, so it then does not list them.
 */
export function forExtensions(
  { packed, size, keys }: Pick<Reported, 'packed' | 'size' | 'keys'>,
  byMenu = false,
): Report {
  if (size < LARGE) return unpack(packed);
  let report: Report | undefined;
  const getters = keys.map((key) => [
    key,
    { enumerable: !byMenu, get: () => (report ??= unpack(packed))[key as keyof Report] },
  ]);
  return Object.defineProperties({}, Object.fromEntries(getters)) as Report;
}
