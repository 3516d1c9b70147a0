import { counted } from '../report/numbers';
import type { Row } from '../report/report';

/** Those that the leader of some ranked rows cannot be told apart from: "beta", or "3 others". */
export function describeRivals([top, ...rest]: Row[], count: number): string {
  // Ranks name a rival only if nothing else beats it either.
  const unbeaten = rest.filter((row) => row.league?.number === top.league?.number && (row.league ?? row).rankLow === 1);
  return count === 1 && unbeaten.length === 1 ? unbeaten[0].name : counted(count, 'other');
}
