// Chances that are divided by.
import { clamp, effectiveSize } from '../../numeric/moments';
import type { Caution } from '../regression/problem';

export const DEFAULT_CLIP = 0.01;
const MOST_CLIPPED = 0.05;
const FEWEST_EFFECTIVE_ROWS = 30;

export interface Clipped {
  values: Float64Array;
  /** How many were moved, and to how near 0 or 1. */
  count: number;
  limit: number;
}

/** A limit of 0 still keeps a chance from being exactly 0 or 1. */
export function clip(chances: Float64Array, limit = DEFAULT_CLIP): Clipped {
  const least = Math.max(limit, 1e-12);
  const values = chances.map((chance) => clamp(chance, least, 1 - least));
  return { values, limit, count: values.reduce((count, value, row) => count + Number(value !== chances[row]), 0) };
}

/** `what` names the chance, and `remedy` is a sentence for when many were clipped. */
function clipCautions({ values, count, limit }: Clipped, what: string, remedy: string): Caution[] {
  if (count === 0) return [];
  const near = `${Number((100 * limit).toPrecision(6))}%`;
  const message = `For ${count} of ${values.length} rows, ${what} is within ${near} of never or always, and was held at that limit.`;
  return count > MOST_CLIPPED * values.length
    ? [
        {
          level: 'warning',
          code: 'poor-overlap',
          message: `Poor overlap. ${message} The result leans on guesses for such rows, and its interval may be too narrow. ${remedy}`,
        },
      ]
    : [{ level: 'info', code: 'clipped', message }];
}

/** How many equally weighted rows each arm is worth, untreated first. By default the weights are inverse chances. */
export function effectiveArms(treated: Float64Array, chances: Float64Array, tilt?: Float64Array): number[] {
  return [0, 1].map(
    (arm) =>
      effectiveSize(
        chances.map((chance, row) => (treated[row] === arm ? (tilt?.[row] ?? 1) / (arm ? chance : 1 - chance) : 0)),
      ) || 0,
  );
}

/** The warnings that every design with two arms gives. */
export function overlapCautions(
  treated: Float64Array,
  chances: Clipped,
  remedy: string,
  tilt?: Float64Array,
): Caution[] {
  const thin = effectiveArms(treated, chances.values, tilt).flatMap((size, arm): Caution[] => {
    const message = `Once weighted, the ${arm ? 'treated' : 'untreated'} rows count as only ${Math.floor(size)}, so the interval may be too narrow. ${remedy}`;
    return size < FEWEST_EFFECTIVE_ROWS ? [{ level: 'warning', code: 'thin-arm', message }] : [];
  });
  return [...clipCautions(chances, 'the chance of being treated', remedy), ...thin];
}
