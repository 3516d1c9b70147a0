import { distance } from 'fastest-levenshtein';

const MOST_LISTED = 12;

/** A sentence to end a message with, which starts with a space. Empty unless a known name is near. */
export function didYouMean(given: string, known: readonly string[]): string {
  const gaps = known.map((name) => distance(given.toLowerCase(), name.toLowerCase()));
  const least = gaps.reduce((smallest, gap) => Math.min(smallest, gap), Infinity);
  return least <= Math.max(2, given.length / 2) ? ` Did you mean "${known[gaps.indexOf(least)]}"?` : '';
}

/** The same, or else the known names. */
export function suggestion(given: string, known: readonly string[]): string {
  const listed = `${known.slice(0, MOST_LISTED).join(', ')}${known.length > MOST_LISTED ? ' and others' : ''}`;
  return didYouMean(given, known) || ` Choose from ${listed}.`;
}
