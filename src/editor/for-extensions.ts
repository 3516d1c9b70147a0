import { unpack } from '../report/protocol';
import type { Report } from '../report/report';
import type { Reported } from '../worker/protocol';

/** A report of this many bytes is unpacked in about 10 ms. */
const LARGE = 2_000_000;

/**
 * The report as other extensions get it. VS Code serialises what a command returns even when a menu ran it, so a large
 * report does not list its keys, and is unpacked only when one of them is read.
 */
export function forExtensions({ json, keys }: Pick<Reported, 'json' | 'keys'>): Report {
  if (json.length < LARGE) return unpack(json);
  let report: Report | undefined;
  const getters = keys.map((key) => [key, { get: () => (report ??= unpack(json))[key as keyof Report] }]);
  return Object.defineProperties({}, Object.fromEntries(getters)) as Report;
}
