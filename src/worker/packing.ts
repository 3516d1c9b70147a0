import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Report } from '../report/report';

export function deflated(text: string): Uint8Array {
  // A copy, since a small Buffer is a window on a larger one, all of which would be sent.
  return new Uint8Array(deflateRawSync(text, { level: 1 }));
}

export function inflated(packed: Uint8Array): string {
  return inflateRawSync(packed).toString();
}

/** `size` is that of its JSON, in characters. */
export function pack(report: Report): { packed: Uint8Array; size: number } {
  const json = JSON.stringify(report);
  return { packed: deflated(json), size: json.length };
}

export function unpack(packed: Uint8Array): Report {
  return JSON.parse(inflated(packed)) as Report;
}
