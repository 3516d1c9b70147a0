import { headline, sectionsOf, type Axis, type Line, type Section } from './layout';
import { printable } from './printable';
import { sideTables } from './side-tables';
import type { Report, TableColumn } from './report';
import { columnsBeforePlot, describeMethods, describeNotice, describeRoles, NOTICE_LEADS, tableColumns } from './table';

const PLOT_WIDTH = 31;

function cellAt(axis: Axis, value: number): number {
  return Math.round(axis.position(value) * (PLOT_WIDTH - 1));
}

function drawLine({ row, beside }: Line, { axis, showsZero }: Section): string {
  if (row.scale) return '';
  const cells = Array<string>(PLOT_WIDTH).fill(' ');
  const [from, to] = [cellAt(axis, row.lower ?? row.estimate), cellAt(axis, row.upper ?? row.estimate)];
  cells.fill('─', from, to + 1);
  cells[from] = (row.lower ?? -Infinity) < axis.low - 1e-9 ? '‹' : '├';
  cells[to] = (row.upper ?? Infinity) > axis.high + 1e-9 ? '›' : '┤';
  if (showsZero) cells[cellAt(axis, 0)] = cells[cellAt(axis, 0)] === ' ' ? '┆' : '┼';
  const naive = beside.find(({ method }) => method === 'naive');
  if (naive) cells[cellAt(axis, naive.estimate)] = '×';
  const judge = beside.find(({ method, scale }) => method === 'judge-only' && !scale);
  if (judge) cells[cellAt(axis, judge.estimate)] = '◇';
  cells[cellAt(axis, row.estimate)] = '●';
  return cells.join('');
}

/** Tick labels, each centred on its place. One that would touch its neighbour is left out. */
function drawAxis(axis: Axis): string {
  let text = '';
  for (const { value, label } of axis.ticks) {
    const start = Math.max(0, Math.min(PLOT_WIDTH - label.length, cellAt(axis, value) - (label.length >> 1)));
    if (text === '' || start > text.length) text = text.padEnd(start) + label;
  }
  return text;
}

function drawTable(report: Report, section: Section): string[] {
  const columns = tableColumns(report, section);
  const plot: TableColumn = {
    header: drawAxis(section.axis),
    numeric: false,
    cells: section.lines.map((line) => drawLine(line, section)),
  };
  columns.splice(columnsBeforePlot(columns), 0, plot);
  return [...(section.title ? [section.title] : []), ...align(columns)];
}

function align(columns: TableColumn[]): string[] {
  const padded = columns.map(({ header, numeric, cells }) => {
    const texts = [header, ...cells];
    const width = texts.reduce((widest, text) => Math.max(widest, text.length), 0);
    return texts.map((text) => (numeric ? text.padStart(width) : text.padEnd(width)));
  });
  return padded[0].map((_, i) =>
    padded
      .map((texts) => texts[i])
      .join('  ')
      .trimEnd(),
  );
}

export function renderText(report: Report): string {
  const showsJudge = report.rows.some(({ method, primary, scale }) => method === 'judge-only' && !primary && !scale);
  const showsNaive = report.rows.some(({ method }) => method === 'naive');
  const keys = [...(showsJudge ? ['◇ judge alone'] : []), ...(showsNaive ? ['× naive'] : [])];
  const blocks = [
    [headline(report), describeRoles(report)],
    report.verdict,
    ...sectionsOf(report).map((section) => drawTable(report, section)),
    keys.length > 0 ? [[`● ${report.methods[0].label}`, ...keys].join('   ')] : [],
    ...sideTables(report).map(({ title, columns }) =>
      [title, ...(columns.length > 0 ? align(columns) : [])].filter(Boolean),
    ),
    report.notices.map((notice) => `${NOTICE_LEADS[notice.level]}: ${describeNotice(notice)}`),
    ['Method and assumptions', ...describeMethods(report).map((sentence) => `- ${sentence}`)],
  ];
  return `${blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map(printable).join('\n'))
    .join('\n\n')}\n`;
}
