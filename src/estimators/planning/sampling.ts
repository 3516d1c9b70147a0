import { sum } from '../../numeric/moments';
import type { Random } from '../../numeric/random';

/** Amounts in proportion to `wishes` that sum to `total`, each held between its bounds. The bounds must allow that. */
export function shareOut(
  wishes: ArrayLike<number>,
  total: number,
  least: (k: number) => number,
  most: (k: number) => number,
): Float64Array {
  const top = Float64Array.from(wishes).reduce((a, b) => Math.max(a, b), 0) || 1;
  // What wishes for nothing must still take its part once the others are full.
  const own = Float64Array.from(wishes, (wish) => Math.max(wish / top, 1e-9));
  const at = (level: number) => own.map((wish, k) => Math.min(most(k), Math.max(least(k), level * wish)));
  let [low, high] = [1e-12, 1e9 * (total + 1)];
  for (let step = 0; step < 60; step++) {
    const middle = Math.sqrt(low * high);
    if (sum(at(middle)) < total) low = middle;
    else high = middle;
  }
  return at(high);
}

/** Draws each position with its chance, and as many in all as the chances sum to: systematic sampling in random order. */
export function drawWithChances(chances: Float64Array, random: Random): number[] {
  const drawn: number[] = [];
  let reached = random.uniform();
  for (const position of random.shuffled([...chances.keys()])) {
    reached += chances[position];
    if (reached < 1) continue;
    reached -= 1;
    drawn.push(position);
  }
  return drawn;
}

/** Whole numbers with the same total, by the largest remainders. */
export function wholeCounts(amounts: Float64Array): number[] {
  const counts = Array.from(amounts, (amount) => Math.floor(amount + 1e-6));
  const left = Math.round(sum(amounts)) - sum(counts);
  const remainder = (k: number) => Math.round(1e6 * (amounts[k] - counts[k]));
  for (const k of [...counts.keys()].sort((a, b) => remainder(b) - remainder(a)).slice(0, left)) counts[k]++;
  return counts;
}
