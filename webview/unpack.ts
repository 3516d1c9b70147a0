import { inflateSync } from 'fflate';
import type { PackedReport } from '../src/report/protocol';
import type { Report } from '../src/report/report';

export function inflated(packed: Uint8Array): string {
  return new TextDecoder().decode(inflateSync(packed));
}

export function unpack({ packed }: PackedReport): Report {
  return JSON.parse(inflated(packed)) as Report;
}
