import type { Row, ScaleSummary } from './report';

export const SHARES: ScaleSummary = { kind: 'continuous', low: 0, high: 1, guessed: false };
export const UNITLESS: ScaleSummary = { ...SHARES, low: null, high: null };

/** Scores from 0 to 1 are shown as percentages, and their differences in points. */
export function isRate(scale: ScaleSummary): boolean {
  return scale.low === 0 && scale.high === 1;
}

/** How stored values become those that people see. A difference takes the factor alone. */
export function unitsOf(scale: ScaleSummary): { factor: number; offset: number } {
  return scale.elo ? { factor: 400 / Math.LN10, offset: 1000 } : { factor: isRate(scale) ? 100 : 1, offset: 0 };
}

export interface NumberFormat {
  /** "80.6%", or "+3.9 pts" for a difference. */
  value(value: number): string;
  /** The same without its unit. */
  bare(value: number): string;
  /** "71.2 – 88.0", or "-1.2 to +8.0" for a difference. */
  interval(lower: number | null, upper: number | null): string;
  /** An unsigned distance for a sentence: "3.9 points". */
  gap(value: number): string;
}

const SHORT_INTERVAL = 30;

/** Formats with no more digits than the intervals of `rows` support. */
export function numberFormat(
  scale: ScaleSummary,
  rows: readonly Pick<Row, 'lower' | 'upper'>[],
  differences = false,
): NumberFormat {
  const rate = isRate(scale);
  const { factor, offset } = unitsOf(scale);
  const widths = rows
    .flatMap(({ lower, upper }) =>
      lower !== null && upper !== null && upper > lower ? [(upper - lower) * factor] : [],
    )
    .sort((a, b) => a - b);
  const typical = widths.length > 0 ? widths[widths.length >> 1] : scale.elo ? 10 : 0.1;
  // Whole numbers would hide whether a short interval leaves out zero.
  const fewest = rate || (!scale.elo && typical < SHORT_INTERVAL) ? 1 : 0;
  const decimals = Math.min(rate ? 4 : 12, Math.max(fewest, 1 - Math.floor(Math.log10(typical))));
  const shown = (value: number) => value * factor + (differences ? 0 : offset);
  const digits = (value: number) => Math.abs(value).toFixed(decimals);
  const signed = (value: number) =>
    (Number(digits(value)) === 0 ? '' : value < 0 ? '-' : differences ? '+' : '') + digits(value);
  const bare = (value: number) => signed(shown(value));
  // A dash beside a minus sign is hard to read, and a column keeps to one form.
  const inWords = differences || rows.some(({ lower }) => lower !== null && shown(lower) < 0);
  return {
    bare,
    value: (value) => bare(value) + (rate ? (differences ? ' pts' : '%') : ''),
    gap: (value) => digits(value * factor) + (rate || scale.elo ? ' points' : ''),
    interval(lower, upper) {
      if (lower === null) return upper === null ? 'no interval' : `at most ${bare(upper)}`;
      if (upper === null) return `at least ${bare(lower)}`;
      return `${bare(lower)} ${inWords || shown(lower) < 0 ? 'to' : '–'} ${bare(upper)}`;
    },
  };
}

/** "3,554". */
export function grouped(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** "499.81", "12,400", in whatever currency the prices were. */
export function money(amount: number): string {
  return amount >= 1000 ? grouped(amount) : String(Number(amount.toPrecision(amount < 1 ? 2 : 5)));
}

/** "3,554 rows", "1 model". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

/** "95%", "99.9%". */
export function percent(fraction: number): string {
  return `${Number((fraction * 100).toPrecision(10))}%`;
}

export function formatPValue(value: number | null | undefined): string {
  if (value === null || value === undefined) return '';
  return value < 0.001 ? '<0.001' : value.toFixed(value < 0.0995 ? 3 : 2);
}

export function formatRank(row: Row): string {
  const { rankLow, rankHigh } = row.league ?? row;
  if (rankLow === undefined) return '';
  return rankLow === rankHigh ? String(rankLow) : `${rankLow}–${rankHigh}`;
}

export function capitalised(text: string): string {
  return text.replace(/^./, (letter) => letter.toUpperCase());
}

const MOST_NAMES = 3;

/** "a", "a and b", "a, b, c and 4 more". */
export function listNames(names: string[]): string {
  const parts =
    names.length > MOST_NAMES + 1 ? [...names.slice(0, MOST_NAMES), `${names.length - MOST_NAMES} more`] : names;
  return parts.length > 1 ? `${parts.slice(0, -1).join(', ')} and ${parts.at(-1)}` : parts[0];
}

export function quotedNames(names: string[]): string {
  return listNames(names.map((name) => `"${name}"`));
}
