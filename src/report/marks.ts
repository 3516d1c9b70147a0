// Which marks a line of a table gets, wherever it is drawn.
import type { Line, Section } from './layout';
import { percent } from './numbers';
import type { MethodSummary, Report, Row } from './report';
import { isWidened } from './table';

export type MarkKind = 'labels' | 'pooled' | 'together' | 'range' | 'judge' | 'guess' | 'other-guess' | 'point';

/** `from` and `to` run from 0 to 1 along the axis. An open end goes on past it. */
export interface Mark {
  kind: MarkKind;
  from: number;
  to: number;
  openLow?: boolean;
  openHigh?: boolean;
  /** What a legend calls it. */
  label: string;
}

const KEY_ORDER: MarkKind[] = ['point', 'range', 'together', 'judge', 'guess', 'other-guess', 'labels', 'pooled'];

/** Whether a mark stands at one place, where the others span an interval. */
export function isSpot(kind: MarkKind): boolean {
  return kind === 'point' || kind === 'judge' || kind === 'guess' || kind === 'other-guess';
}

/** One line's interval and those beside it, from back to front. */
export function marksOf({ row, beside }: Line, { axis }: Section, { methods }: Report): Mark[] {
  const methodOf = ({ method }: Row) => methods.find(({ id }) => id === method);
  const labelOf = (own: Row) => methodOf(own)?.label ?? own.method;
  const span = (kind: MarkKind, label: string, lower: number | null = null, upper: number | null = null) =>
    (lower ?? upper) !== null && {
      kind,
      label,
      from: axis.position(lower ?? axis.low),
      to: axis.position(upper ?? axis.high),
      openLow: (lower ?? -Infinity) < axis.low - 1e-9,
      openHigh: (upper ?? Infinity) > axis.high + 1e-9,
    };
  const spot = (own: Row, kind: MarkKind = methodOf(own)?.kind === 'judge' ? 'judge' : 'point'): Mark => ({
    kind,
    label: labelOf(own),
    from: axis.position(own.estimate),
    to: axis.position(own.estimate),
  });
  const other = (kind: MethodSummary['kind']) => beside.find((own) => methodOf(own)?.kind === kind && !own.scale);
  const [labels, judge, pooled] = [other('labels'), other('judge'), other('pooled')];
  const guesses = methods.filter(({ id, kind }) => kind === 'guess' && id !== row.method).map(({ id }) => id);
  // The naive comparison has the cross in the terminal too.
  const crossed = guesses.includes('naive') ? 'naive' : guesses[0];
  const guess = (own: Row) => spot(own, own.method === crossed ? 'guess' : 'other-guess');
  return [
    labels && span('labels', labelOf(labels), labels.lower, labels.upper),
    pooled && span('pooled', labelOf(pooled), pooled.lower, pooled.upper),
    !row.scale &&
      isWidened(row) &&
      span('together', 'holds for all rows at once', row.simultaneousLower, row.simultaneousUpper),
    !row.scale && span('range', labelOf(row), row.lower, row.upper),
    ...beside.map((own) => guesses.includes(own.method) && !own.scale && guess(own)),
    judge && spot(judge),
    !row.scale && spot(row),
  ].filter((mark) => mark !== false && mark !== undefined);
}

/** Each kind of mark that is drawn, and what it stands for. */
export function legendOf(report: Report, sections: Section[]): Pick<Mark, 'kind' | 'label'>[] {
  const drawn = sections.flatMap((section) => section.lines.flatMap((line) => marksOf(line, section, report)));
  return KEY_ORDER.flatMap((kind) => {
    const labels = new Set(drawn.filter((mark) => mark.kind === kind).map(({ label }) => label));
    if (labels.size === 0) return [];
    return { kind, label: kind === 'range' ? `${percent(report.confidence)} interval` : [...labels].join(', or ') };
  });
}
