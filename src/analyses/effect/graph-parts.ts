// What the reports on two sources, the front door and the napkin have in common.
import { chanceHistograms } from '../../estimators/causal/backdoor/balance';
import { withHeavyTails } from '../../estimators/causal/backdoor/weighted-effect';
import type { Link } from '../../estimators/causal/targeting';
import type { Estimate } from '../../estimators/inference/estimate';
import { interval } from '../../estimators/inference/interval';
import { median } from '../../numeric/moments';
import { counted, isRate, numberFormat, percent } from '../../report/numbers';
import type { Bounded, Figure } from '../../report/report';
import { tableOf } from './table';
import type { Study } from './study';

const BINS = 20;
const FEW_EXCEPTIONS = 10;

export const WIDENING = 'Intervals widen when a few rows carry most of the variance.';

export function widened({ settings }: Study, estimate: Estimate): Estimate {
  return settings.textbook ? estimate : withHeavyTails(estimate);
}

export function boundsOf(study: Study, estimate: Estimate): Bounded {
  return { estimate: estimate.value, ...interval(widened(study, estimate), study.alpha) };
}

/** Targeting keeps a bounded outcome within its range. */
export function linkOf({ scale }: Study): Link {
  return isRate(scale) || scale.kind === 'rating' ? 'logistic' : 'linear';
}

/** `means` has the untreated first. */
export function armsTitle(estimand: string): string {
  const rows = { ate: 'All rows', att: 'The rows that got the change', atc: 'The rows that did not' }[estimand];
  return `${rows ?? 'The weighted rows'}, under each arm`;
}

export function meansTable({ scale, alpha }: Study, title: string, means: Bounded[], header = 'Mean') {
  const { value, interval: span } = numberFormat(scale, means);
  const cells = means.map(({ estimate, lower, upper }, arm) => [
    arm ? 'With the change' : 'Without it',
    value(estimate),
    span(lower, upper),
  ]);
  return tableOf(title, ['Arm', header, `${percent(1 - alpha)} interval`], cells.toReversed());
}

export type LevelEffect = Bounded & { level: string; weight: number };

export function levelsTable({ scale, alpha }: Study, column: string, levels: LevelEffect[]) {
  const { value, interval: span } = numberFormat(scale, levels, true);
  return tableOf(
    `The effect as found at each value of "${column}"`,
    [column, 'Effect', `${percent(1 - alpha)} interval`, 'Weight'],
    levels.map(({ level, estimate, lower, upper, weight }) => [
      level,
      value(estimate),
      span(lower, upper),
      weight.toFixed(2),
    ]),
  );
}

export function overlapFigure(chances: Float64Array, treated: Float64Array, caption: string): Figure {
  const [untreated, changed] = chanceHistograms(chances, treated, BINS).map((shares) =>
    shares.map((share, bin): [number, number] => [(100 * (bin + 0.5)) / BINS, 100 * share]),
  );
  return {
    id: 'overlap',
    title: 'Overlap',
    caption,
    prominent: true,
    x: 'Chance of getting the change (%)',
    y: 'Share of the arm (%)',
    series: [
      { label: 'Without the change', kind: 'bars', points: untreated },
      { label: 'With the change', kind: 'line', points: changed },
    ],
  };
}

/** The independent units among the rows that pass. */
export function unitsWhere({ frame }: Study, test: (row: number) => boolean): number {
  return new Set(frame.clusters.filter((_, row) => test(row))).size;
}

/** `outcome` is that of the rows on which the interval rests. */
export function warnOfRareOutcome({ frame, metric }: Study, outcome: Float64Array): void {
  const usual = median(outcome);
  const exceptions = outcome.filter((value) => value !== usual).length;
  if (exceptions < FEW_EXCEPTIONS)
    frame.notices.add(
      'warning',
      'rare-outcome',
      `The interval rests on the ${counted(exceptions, 'row')} where "${metric}" is not ${usual}, and may be too narrow. Log more rows.`,
    );
}

export const rounded = (value: number) => String(Number(value.toPrecision(3)));
