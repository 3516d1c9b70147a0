import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Report } from '../report/report';

/** `size` is that of its JSON, in characters. */
export function pack(report: Report): { packed: Uint8Array; size: number } {
  const json = JSON.stringify(report);
  // A copy, since a small Buffer is a window on a larger one, all of which would be sent.
  return { packed: new Uint8Array(deflateRawSync(json, { level: 1 })), size: json.length };
}

export function unpack(packed: Uint8Array): Report {
  return JSON.parse(inflateRawSync(packed).toString()) as Report;
}
