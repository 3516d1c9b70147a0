import { remembered } from './remembered';

/** What a scale is guessed from. */
export interface ValueFacts {
  count: number;
  total: number;
  squares: number;
  least: number;
  most: number;
  /** Whether any value lies strictly between those two. */
  hasMiddle: boolean;
  /** Those of `DIVISIONS` whose fractions account for every value. */
  divisions: number[];
}

/** Averaging several raters gives halves, thirds and so on. */
export const DIVISIONS = [1, 2, 3, 4, 5, 6];
/** A value this near zero, but not zero, is no fraction of those. */
export const SMALLEST_FRACTION = 0.1;

/** Whether a value is near enough to a fraction. Thirds and sixths are written rounded, and a FLOAT rounds fifths. */
export function isNearFraction(distance: number, parts: number): boolean {
  return distance <= (parts % 3 === 0 ? 0.004 : parts === 5 ? 1e-6 : 0);
}

function fits(value: number, parts: number): boolean {
  return (
    isNearFraction(Math.abs(value - Math.round(value * parts) / parts), parts) && Math.abs(value) > SMALLEST_FRACTION
  );
}

function gatherFacts(values: Float64Array): ValueFacts {
  let count = 0;
  let total = 0;
  let squares = 0;
  let least = Infinity;
  let most = -Infinity;
  let hasMiddle = false;
  let divisions = DIVISIONS;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (Number.isNaN(value)) continue;
    count++;
    total += value;
    squares += value * value;
    // One test in place of two, since pass/fail scores would make each unpredictable.
    if ((value - least) * (value - most) === 0) continue;
    hasMiddle ||= least < most && value !== least && value !== most;
    if (value < least) least = value;
    if (value > most) most = value;
    if (divisions.length > 0 && !Number.isInteger(value)) divisions = fitting(divisions, value);
  }
  return { count, total, squares, least, most, hasMiddle, divisions };
}

function fitting(divisions: number[], value: number): number[] {
  return divisions.every((parts) => fits(value, parts)) ? divisions : divisions.filter((parts) => fits(value, parts));
}

/** Of the values that are not NaN. They must not be written to afterwards. */
export const factsOf = remembered(gatherFacts);

export function joinFacts(parts: ValueFacts[]): ValueFacts {
  const total = (part: 'count' | 'total' | 'squares') => parts.reduce((sum, own) => sum + own[part], 0);
  const ends = parts.flatMap(({ count, least, most }) => (count > 0 ? [least, most] : []));
  return {
    count: total('count'),
    total: total('total'),
    squares: total('squares'),
    least: Math.min(...ends),
    most: Math.max(...ends),
    hasMiddle: new Set(ends).size > 2 || parts.some(({ hasMiddle }) => hasMiddle),
    divisions: DIVISIONS.filter((own) => parts.every(({ divisions }) => divisions.includes(own))),
  };
}
