import { counted, isRate, numberFormat, unitsOf, type NumberFormat } from './numbers';
import type { Report, Row, ScaleSummary } from './report';

/** A primary row, with the rows that stand beside it. */
export interface Line {
  row: Row;
  beside: Row[];
}

export interface Axis {
  low: number;
  high: number;
  /** Where a value falls, from 0 to 1. */
  position(value: number): number;
  /** Every other one, never zero, is `minor`, and loses its label where there is little room. */
  ticks: { value: number; label: string; minor: boolean }[];
}

/** One table: a metric within a slice. A metric's sections share a format, and usually an axis. */
export interface Section {
  metric: string;
  group: string | null;
  /** Empty when the report has one section. */
  title: string;
  differences: boolean;
  /** Whether the rows are set against zero, whose line then stands out. */
  showsZero: boolean;
  lines: Line[];
  format: NumberFormat;
  axis: Axis;
}

/** How many typical intervals the axis reaches past the estimates. */
const MOST_REACH = 2;
/** A section gets an axis of its own when the shared one is over this many times too long for it. */
const MOST_SQUEEZE = 4;

export function groupBy<T>(values: T[], key: (value: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const value of values) {
    const group = groups.get(key(value));
    if (group) group.push(value);
    else groups.set(key(value), [value]);
  }
  return [...groups.values()];
}

function axisOf(rows: Row[], scale: ScaleSummary, differences: boolean): Axis {
  const estimates = rows.map(({ estimate }) => estimate).sort((a, b) => a - b);
  const widths = rows
    .flatMap(({ lower, upper }) => (lower === null || upper === null ? [] : upper - lower))
    .sort((a, b) => a - b);
  // One interval from a handful of rows must not squeeze all the others into a dot. It runs off the axis instead.
  const reach = MOST_REACH * (widths.at(widths.length >> 1) ?? Infinity);
  const values = rows
    .flatMap((row) => [
      row.estimate,
      row.lower,
      row.upper,
      ...(row.primary ? [row.simultaneousLower, row.simultaneousUpper] : []),
    ])
    .flatMap((value) => value ?? [])
    .map((value) => Math.min(estimates[estimates.length - 1] + reach, Math.max(estimates[0] - reach, value)));
  if (differences) values.push(0);
  const { factor, offset } = unitsOf(scale);
  const origin = differences ? 0 : offset;
  const round = roundTicks(values.map((value) => origin + factor * value));
  const ticks = round.map((shown, k) => ({
    value: (shown - origin) / factor,
    minor: (k - Math.max(0, round.indexOf(origin))) % 2 !== 0,
    label: `${differences && shown > 0 ? '+' : ''}${shown}${isRate(scale) && !differences ? '%' : ''}`,
  }));
  const [low, high] = [ticks[0].value, ticks[ticks.length - 1].value];
  return { low, high, ticks, position: (value) => Math.min(1, Math.max(0, (value - low) / (high - low))) };
}

/** Evenly spaced round numbers that span the values. */
export function roundTicks(values: number[]): number[] {
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  const rough = (most - least || Math.abs(most) || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const first = Math.floor(least / step + 1e-9);
  const last = Math.max(first + 1, Math.ceil(most / step - 1e-9));
  return Array.from({ length: last - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

export function plainName({ wording }: Report, name: string): string {
  return wording?.plain && Object.hasOwn(wording.plain, name) ? wording.plain[name] : name;
}

/** Arranges a report's rows into tables, in the report's order. */
export function sectionsOf(report: Report): Section[] {
  // A plan's rows are counts, with no intervals to draw.
  if (report.plan) return [];
  return report.metrics.flatMap(({ name: metric, scale, unsigned }) => {
    const rows = report.rows.filter((row) => row.metric === metric);
    if (rows.length === 0) return [];
    const differences =
      ((report.regression ?? report.effect) !== undefined && !unsigned) || rows.some((row) => row.baseline !== null);
    const onScale = rows.filter((row) => !row.scale);
    const axis = axisOf(onScale.length > 0 ? onScale : rows, scale, differences);
    const format = numberFormat(
      scale,
      onScale.filter((row) => row.primary),
      differences,
    );
    return groupBy(rows, (row) => JSON.stringify([row.group, row.league?.number])).map((slice) => {
      const { group, averaging, league } = slice[0];
      const overall = averaging
        ? `Overall, each ${averaging === 'items' ? 'item' : 'slice'} counting equally`
        : report.columns.by && 'Overall';
      const parts = [
        report.metrics.length > 1 && plainName(report, metric),
        group === null ? overall : `${report.columns.by}: ${group}`,
        league && `Group ${league.number}`,
      ];
      const lines = groupBy(slice, (row) => JSON.stringify([row.name, row.baseline])).map((line) => ({
        row: line.find((row) => row.primary) ?? line[0],
        beside: line.filter((row) => !row.primary),
      }));
      const own = slice.some((row) => !row.scale)
        ? axisOf(
            slice.filter((row) => !row.scale),
            scale,
            differences,
          )
        : axis;
      const fits = MOST_SQUEEZE * (own.high - own.low) >= axis.high - axis.low;
      const { low, high } = fits ? axis : own;
      const isTested = lines.some(({ row }) => row.nullValue === 0);
      return {
        metric,
        group,
        title: parts.filter(Boolean).join(' · '),
        differences,
        showsZero: differences || (isTested && low <= 0 && high >= 0),
        lines,
        format,
        axis: fits ? axis : own,
      };
    });
  });
}

/** "results.csv", or "3 files". */
export function describeFiles(paths: string[]): string {
  if (paths.length === 0) return 'Evalbars';
  return paths.length === 1 ? paths[0].replace(/^.*[\\/]/, '') : counted(paths.length, 'file');
}

/** "results.csv · 12 models · 3,554 rows · 360 human labels" */
export function headline({ inputs, counts, columns, votes, wording }: Report): string {
  if (inputs.length === 0) return 'A plan from typed figures';
  const files = describeFiles(inputs.map(({ path }) => path));
  const labels =
    columns.gold === undefined ? [] : [counted(counts.labels, votes || columns.seats ? 'human vote' : 'human label')];
  return [files, counted(counts.models, wording?.noun ?? 'model'), counted(counts.rows, 'row'), ...labels].join(' · ');
}

/** "pass/fail (guessed)", "ratings from 1 to 5". */
export function describeScale({ kind, low, high, guessed, elo }: ScaleSummary): string {
  if (elo) return 'ratings around 1000';
  const ends = low === null ? '' : ` from ${low} to ${high}`;
  const words = kind === 'pass-fail' ? 'pass/fail' : kind === 'rating' ? `ratings${ends}` : `continuous${ends}`;
  return guessed ? `${words} (guessed)` : words;
}
