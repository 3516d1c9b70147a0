// Without further packages a table can neither shrink nor cross pages, so it is cut into parts that fit.
import type { TableColumn } from './report';
import { escapeLatex, spelt } from './latex-text';
import { largest, textWidth, total, wrap } from './text-fit';

/** In points, for `\footnotesize` on the article class's page. */
const [SIZE, PAGE_WIDTH, WIDEST_CELL, COLUMN_GAP] = [8, 345, 110, 8];
const MOST_LINES = 40;
/** A longer cell is cut short, so that one row always fits a page. */
const LONGEST_CELL = 400;

interface SizedColumn extends TableColumn {
  width: number;
}

function sized(column: TableColumn): SizedColumn {
  const cells = column.cells.map((cell) => spelt(cell).replace(new RegExp(`(?<=^.{${LONGEST_CELL}}).+`), '…'));
  const widest = largest([spelt(column.header), ...cells].map((cell) => textWidth(cell, SIZE)));
  return { ...column, cells, width: Math.min(WIDEST_CELL, widest) };
}

/** Consecutive runs of items, each as long as its sizes allow. */
function runs<Item>(items: Item[], sizeOf: (item: Item) => number, room: number): Item[][] {
  const all: Item[][] = [[]];
  let used = 0;
  for (const item of items) {
    const size = sizeOf(item);
    if (used > 0 && used + size > room) {
      all.push([]);
      used = 0;
    }
    all[all.length - 1].push(item);
    used += size;
  }
  return all;
}

/** Groups of columns that fit across a page. Each starts with those that name the row. */
function panelsOf(columns: SizedColumn[]): SizedColumn[][] {
  const span = ({ width }: SizedColumn) => width + COLUMN_GAP;
  const leading = columns.findIndex(({ numeric }) => numeric);
  const names = columns.slice(0, Math.max(1, leading));
  while (total(names.map(span)) + WIDEST_CELL > PAGE_WIDTH + COLUMN_GAP) names.pop();
  const room = PAGE_WIDTH + COLUMN_GAP - total(names.map(span));
  return runs(columns.slice(names.length), span, room).map((rest) => [...names, ...rest]);
}

function tabular(columns: SizedColumn[], rows: number[]): string {
  const wraps = ({ width }: SizedColumn) => width === WIDEST_CELL;
  const cell = (column: SizedColumn, text: string) => {
    const escaped = escapeLatex(column.numeric ? text.replace(/(?<=^|[ (])-(?=\d)/g, '−') : text);
    return wraps(column) ? `\\${column.numeric ? 'raggedleft' : 'raggedright'} ${escaped}` : escaped;
  };
  // In a ragged cell, the usual row end would only end the cell's line.
  const end = wraps(columns[columns.length - 1]) ? '\\tabularnewline' : '\\\\';
  const line = (text: (column: SizedColumn) => string) =>
    `${columns.map((column) => cell(column, text(column))).join(' & ')} ${end}`;
  const alignment = columns.map((column) => (wraps(column) ? `p{${WIDEST_CELL}pt}` : column.numeric ? 'r' : 'l'));
  return [
    `\\begin{tabular}{@{}${alignment.join('')}@{}}`,
    '\\toprule',
    line(({ header }) => header),
    '\\midrule',
    ...rows.map((i) => line(({ cells }) => cells[i])),
    '\\bottomrule',
    '\\end{tabular}',
  ].join('\n');
}

export function latexTables(columns: TableColumn[]): string[] {
  if (columns.length === 0) return [];
  return panelsOf(columns.map(sized)).flatMap((panel) => {
    const linesIn = (i: number) => largest(panel.map(({ cells }) => wrap(cells[i], SIZE, WIDEST_CELL).length));
    return runs([...panel[0].cells.keys()], linesIn, MOST_LINES).map(
      (rows) => `{\\footnotesize\\setlength{\\tabcolsep}{${COLUMN_GAP / 2}pt}%\n${tabular(panel, rows)}\\par}`,
    );
  });
}
