import { describeScale, plainName, type Line, type Section } from './layout';
import {
  capitalised,
  formatPValue,
  formatRank,
  numberFormat,
  percent,
  SHARES,
  UNITLESS,
  type NumberFormat,
} from './numbers';
import type { Bounded, JudgeSummary, Report, Row, TableColumn } from './report';

const OUTCOMES = { higher: 'higher', lower: 'lower', unclear: 'too close to call' };

/** Whether a row's interval for all comparisons at once differs from its own. */
export function isWidened({ lower, upper, simultaneousLower = lower, simultaneousUpper = upper }: Row): boolean {
  return simultaneousLower !== lower || simultaneousUpper !== upper;
}

/** The columns that text and Markdown share. A column with nothing in it is left out. */
export function tableColumns(report: Report, { lines, format, differences }: Section): TableColumn[] {
  const bare = report.wording?.bare;
  const formatOf = (row: Row, leader = row): NumberFormat => {
    if (bare) return { ...format, value: (value) => value.toPrecision(3), interval: () => '' };
    if (row.scale) return numberFormat(row.scale, [row], differences);
    // Coefficients each have units of their own.
    return report.regression ? numberFormat(UNITLESS, [leader], differences) : format;
  };
  const column = (header: string, numeric: boolean, cell: (line: Line) => string): TableColumn => ({
    header,
    numeric,
    cells: lines.map(cell),
  });
  const judged = report.methods.length > 1;
  const counts = !differences && !bare && lines.some(({ row }) => row.items > 0);
  const partial = counts && lines.some(({ row }) => row.labelled < row.items);
  const [whole, part] = report.votes
    ? ['Rows', 'Votes']
    : ['Items', (report.columns.judge ?? report.classifiers) ? 'Labels' : 'Scored'];
  const judgeOnly = (row: Row) => row.method === 'judge-only';
  const beside = report.methods.map(({ id, label, kind }) =>
    column(capitalised(label), true, (line) => {
      const row = line.beside.find(({ method }) => method === id);
      if (!row) return '';
      const { value, interval } = formatOf(row, line.row);
      const bounds = kind === 'judge' || kind === 'guess' ? '' : interval(row.lower, row.upper);
      return value(row.estimate) + (bounds && ` (${bounds})`) + (row.unusualBias ? ' ⚠' : '');
    }),
  );
  return [
    column('Rank', false, ({ row }) => (lines.length > 1 ? formatRank(row) : '')),
    column(
      capitalised(report.wording?.noun ?? 'model'),
      false,
      ({ row }) =>
        (report.effect ? plainName(report, row.name) : row.name) +
        (judged && judgeOnly(row) ? " (judge's view)" : '') +
        (row.lopsided ? ` (${row.lopsided})` : ''),
    ),
    column('Against', false, ({ row }) => row.baseline ?? ''),
    column(
      lines.every(({ row }) => judgeOnly(row)) && lines[0].row.baseline === null
        ? "Judge's view"
        : (report.wording?.estimate ?? (differences ? 'Gap' : 'Score')),
      true,
      ({ row }) => formatOf(row).value(row.estimate),
    ),
    column(`${percent(report.confidence)} interval`, true, ({ row }) => formatOf(row).interval(row.lower, row.upper)),
    column('All at once', true, ({ row }) =>
      isWidened(row) ? formatOf(row).interval(row.simultaneousLower ?? null, row.simultaneousUpper ?? null) : '',
    ),
    column('Ratio', true, ({ row }) => row.ratio?.estimate.toPrecision(3) ?? ''),
    column('Result', false, ({ row }) => (row.outcome ? OUTCOMES[row.outcome] : '')),
    column('Adjusted p', true, ({ row }) => formatPValue(row.adjustedPValue)),
    column('Detectable', true, ({ row }) => (row.detectableGap ? formatOf(row).gap(row.detectableGap) : '')),
    column(report.votes && !partial ? part : whole, true, ({ row }) => (counts ? String(row.items) : '')),
    column(part, true, ({ row }) => (judged && partial ? String(row.labelled) : '')),
    column('Worth', true, ({ row }) => (judged && partial ? (row.effectiveLabels?.toFixed(0) ?? '') : '')),
    column('Full run', true, ({ row: { fullRun } }) => (fullRun ? format.interval(fullRun.lower, fullRun.upper) : '')),
    ...beside,
  ].filter(({ cells }) => cells.some(Boolean));
}

/** How many of a section's columns go before its plot. */
export function columnsBeforePlot(columns: TableColumn[]): number {
  const interval = columns.findIndex(({ header }) => header.endsWith('% interval'));
  return (interval >= 0 ? interval : columns.findIndex(({ numeric }) => numeric)) + 1;
}

/** Each judge's bias and agreement, over all models and for each. */
export function judgeColumns({ judges, metrics, confidence }: Report): TableColumn[] {
  const lean = (bias?: Bounded | null) => {
    const { value, interval } = numberFormat(SHARES, bias ? [bias] : [], true);
    return bias && `${value(bias.estimate)} (${interval(bias.lower, bias.upper)})`;
  };
  const format = numberFormat(
    metrics[0].scale,
    judges.flatMap(({ bias }) => bias ?? []),
    true,
  );
  const column = (header: string, numeric: boolean, cell: (judge: JudgeSummary) => string | null | undefined) => ({
    header,
    numeric,
    cells: judges.map((judge) => cell(judge) ?? ''),
  });
  return [
    column('Judge', false, ({ judge }) => judge),
    column('Model', false, ({ name }) => name ?? 'All'),
    column('Bias', true, ({ bias }) => bias && format.value(bias.estimate)),
    column(`${percent(confidence)} interval`, true, ({ bias }) => bias && format.interval(bias.lower, bias.upper)),
    column('For the first answer', true, ({ seatBias }) => lean(seatBias)),
    column('For the longer answer', true, ({ lengthBias }) => lean(lengthBias)),
    column('Agreement', true, ({ agreement }) => (agreement === null ? '' : `${Math.round(100 * agreement)}%`)),
    column('Correlation', true, ({ correlation }) => correlation?.toFixed(2)),
    column('Labels', true, ({ labelled }) => String(labelled)),
  ].filter(({ cells }) => cells.some(Boolean));
}

/** What style control found, in rating points. */
export function styleColumns({ votes, confidence }: Report): TableColumn[] {
  const effects = votes?.style ?? [];
  const format = numberFormat({ ...SHARES, low: null, high: null, elo: true }, effects, true);
  // An answer twice as long leads by a third of the two lengths' sum.
  const shown = effects.map(({ name, estimate, lower, upper }) => {
    const [label, unit] = name === 'length' ? ['twice as long', 1 / 3] : [name, 1];
    const [from, to] = [lower, upper].map((bound) => (bound === null ? null : bound * unit));
    return [label, format.value(estimate * unit), format.interval(from, to)];
  });
  const headers = effects.length > 0 ? ['Style', 'Rating points', `${percent(confidence)} interval`] : [];
  return headers.map((header, c) => ({ header, numeric: c > 0, cells: shown.map((cells) => cells[c]) }));
}

/** "Columns: item = id, gold = human (guessed: item). Scale: pass/fail (guessed)." */
export function describeRoles({ columns, metrics, plan, regression, effect, training }: Report): string {
  const { guessed, layout, ...roles } = columns;
  const parts = Object.entries(roles).flatMap(([role, names]) =>
    names?.length ? [`${role} = ${[names].flat().join(' + ')}`] : [],
  );
  if (layout === 'wide') parts.push('one column for each model');
  const guesses = guessed.length > 0 ? ` (guessed: ${guessed.join(', ')})` : '';
  const scale =
    plan?.design === 'draw' || (regression ?? effect ?? training) ? '' : `Scale: ${describeScale(metrics[0].scale)}.`;
  return `${parts.length > 0 ? `Columns: ${parts.join(', ')}${guesses}. ` : ''}${scale}`.trim();
}

export const NOTICE_LEADS = { warning: 'Warning', info: 'Note' };

export function describeNotice({ message, lines }: Report['notices'][number]): string {
  if (!lines?.length) return message;
  const { path } = lines[0];
  const numbers = [...new Set(lines.filter((place) => place.path === path).map(({ line }) => line))];
  return `${message} See ${path}, ${numbers.length > 1 ? 'lines' : 'line'} ${numbers.slice(0, 5).join(', ')}${numbers.length > 5 ? ', …' : '.'}`;
}

export function describeMethods({ methods, assumptions }: Report): string[] {
  return [
    ...methods.map(
      ({ label, description, citation }) => `"${label}": ${description}${citation ? ` ${citation}.` : ''}`,
    ),
    ...assumptions,
  ];
}
