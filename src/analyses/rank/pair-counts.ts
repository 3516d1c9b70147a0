// Whether the pairs of models have votes enough to be taken one by one.
import { DEFAULT_SCORE } from './options';

/** The human votes that every pair needs to stand on its own: at all, unasked, and unasked for a score of log-odds. */
export const VOTES_A_PAIR = { possible: 2, plain: 10, odds: 30 };
/** Log-odds are unsteady with fewer wins or losses than this. */
const FEWEST_UPSETS = 5;

/** The fewest of something in any ordered pair, and in any pair with its two orders pooled. */
export function thinnest(totals: Float64Array): { ordered: number; pooled: number } {
  const size = Math.sqrt(totals.length);
  const least = { ordered: Infinity, pooled: Infinity };
  totals.forEach((total, pair) => {
    const [first, second] = [Math.floor(pair / size), pair % size];
    if (first === second) return;
    least.ordered = Math.min(least.ordered, total);
    least.pooled = Math.min(least.pooled, total + totals[second * size + first]);
  });
  return least;
}

/** Whether every pair can stand on its own, given each ordered pair's human votes and what each seat won of them. */
export function pairsStandAlone(counts: Float64Array, wins: Float64Array[], score = DEFAULT_SCORE): boolean {
  const votes = thinnest(counts);
  if (score !== 'bradley-terry' && score !== 'softmax') return votes.pooled >= VOTES_A_PAIR.plain;
  return votes.ordered >= VOTES_A_PAIR.odds && wins.every((won) => thinnest(won).ordered >= FEWEST_UPSETS);
}

/** Whether some pair has too few human votes in one order of seats to keep the two orders apart. */
export function poolsSeats(counts: Float64Array): boolean {
  return thinnest(counts).ordered < VOTES_A_PAIR.plain / 2;
}
