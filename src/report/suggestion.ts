import { distance } from 'fastest-levenshtein';

const MOST_LISTED = 12;

/** A sentence to end a message with: the nearest known name, or else the known names. It starts with a space. */
export function suggestion(given: string, known: readonly string[]): string {
  const gaps = known.map((name) => distance(given.toLowerCase(), name.toLowerCase()));
  const least = gaps.reduce((smallest, gap) => Math.min(smallest, gap), Infinity);
  if (least <= Math.max(2, given.length / 2)) return ` Did you mean "${known[gaps.indexOf(least)]}"?`;
  return ` Choose from ${known.slice(0, MOST_LISTED).join(', ')}${known.length > MOST_LISTED ? ' and others' : ''}.`;
}
