// What the report says and draws of an effect that varies.
import { listNames, numberFormat, percent, quotedNames, SHARES } from '../../../report/numbers';
import type { Figure, Row } from '../../../report/report';
import type { Study } from '../study';
import { rounded } from '../tables';

const QUANTILES = 50;
/** A smaller cut does not show in the digits printed. */
const LEAST_CUT = 0.0005;

const isEstablished = ({ lower }: Row) => (lower ?? 0) > 0;

/** A variance or a share, kept within what it can be, and its estimate as found. */
export interface Cut {
  row: Row;
  uncut: number;
}

export function warnOfEdges({ frame: { notices } }: Study, vte: Cut, shares: Cut[]): void {
  if (!isEstablished(vte.row))
    notices.add(
      'warning',
      'no-heterogeneity',
      vte.uncut > 0
        ? 'It is not established that the effect varies at all (heterogeneity), so the shares may be noise. Log more rows before acting on them.'
        : `It is not established that the effect varies at all (heterogeneity): its variance came out at ${rounded(vte.uncut)} and is shown as 0, so there are no shares of it to give. Log more rows, or other --covariates.`,
    );
  const past = shares
    .filter(({ row, uncut }) => Math.abs(row.estimate - uncut) >= LEAST_CUT)
    .map(({ row, uncut }) => `"${row.name}" (${(100 * uncut).toFixed(1)}%)`);
  if (past.length > 0)
    notices.add(
      'info',
      'share-at-edge',
      `Noise put the share of ${listNames(past)} outside 0 to 100%. Such a share is shown at the nearer limit, where its interval is cut too. That does not make it exact.`,
    );
}

/** `shares` has the largest first. */
export function verdictOf(study: Study, found: { ate: Row; naive: Row; vte: Row; shares: Row[] }): string[] {
  const { ate, naive, vte, shares } = found;
  const average = study.sentences(
    ate,
    `Over all rows${study.frame.arms ? '' : ', for each unit that it goes up'}`,
    naive,
  );
  const [lower, upper] = [vte.lower, vte.upper].map((bound) => bound && Math.sqrt(bound));
  const { gap } = study.format({ ...ate, lower, upper });
  if (!isEstablished(vte) || lower === null || upper === null) {
    const limit = upper === null ? '' : ` Its standard deviation may be up to ${gap(upper)}.`;
    return [`The data do not show that the effect differs from one kind of row to another.${limit}`, ...average];
  }
  const [top] = shares;
  const { value, interval } = numberFormat(SHARES, [top]);
  const rivals = shares.filter((row) => row !== top && (row.upper ?? 1) >= (top.lower ?? 0));
  const role = top.metric === 'importance' ? 'cannot be explained without' : 'is explained by';
  return [
    `The effect differs from one kind of row to another, with a standard deviation of ${gap(Math.sqrt(vte.estimate))} (${percent(1 - study.alpha)} interval ${gap(lower)} to ${gap(upper)}).`,
    isEstablished(top)
      ? `${value(top.estimate)} of that variance (${interval(top.lower, top.upper)}) ${role} "${top.name}"${rivals.length > 0 ? `, though ${quotedNames(rivals.map(({ name }) => name))} may matter as much` : ''}.`
      : 'No one column or group clearly accounts for that.',
    ...average,
  ];
}

export function effectsFigure({ metric }: Study, effects: Float64Array): Figure {
  const sorted = effects.toSorted();
  return {
    id: 'row-effects',
    title: 'The effect, row by row',
    caption: 'The learnt effects in order. They include noise, so they spread out even where the true effect does not.',
    x: 'Rows with a smaller effect (%)',
    y: `Effect on ${metric}`,
    series: [
      {
        label: 'Learnt effect',
        kind: 'line',
        points: Array.from({ length: QUANTILES }, (_, k) => {
          const share = (k + 0.5) / QUANTILES;
          return [100 * share, sorted[Math.floor(share * sorted.length)]];
        }),
      },
    ],
  };
}
