import { inflateSync } from 'fflate';
import type { PackedReport } from '../src/report/protocol';
import type { Report } from '../src/report/report';

export function unpack({ packed }: PackedReport): Report {
  return JSON.parse(new TextDecoder().decode(inflateSync(packed))) as Report;
}
