import type { Section } from '../src/report/layout';
import { counted } from '../src/report/numbers';
import type { Report, TableColumn } from '../src/report/report';
import { columnsBeforePlot, tableColumns } from '../src/report/table';
import { element, keyed, plainButton } from './dom';
import { memory, remember } from './host';
import { axisLabels, plot } from './plot';
import { LONG_FROM, LongTable, scroller } from './scroller';
import { checkbox, textField } from './toolkit';

const FILTER_FROM = 15;
/** A column of text with a longer cell may wrap. */
const WORDY_FROM = 24;
/** Columns past this many characters would not fit a usual panel beside the plot, and wait for "All columns". */
const MOST_CHARACTERS = 105;
/** A heading as short as this stays on one line. */
const SHORT_HEADING = 10;
const HINTS: Record<string, string> = {
  Rank: 'The places that it could hold, given how sure the scores are',
  'All at once': 'The interval that holds for all rows together',
  'Adjusted p': 'The p-value, allowing for the number of rows',
  Detectable: 'The smallest true gap that these data would find four times in five',
  Worth: 'How many labels alone would be as precise',
  'Full run': 'What it would score on these items, were all of them run',
};

function longest({ cells }: TableColumn): string {
  return cells.reduce((most, cell) => (cell.length > most.length ? cell : most), '');
}

function lookOf(column: TableColumn): string {
  return column.numeric ? 'number' : longest(column).length >= WORDY_FROM ? 'wordy' : '';
}

/** The first number in a cell such as "<0.001" or "at most 3.2". A cell with none sorts as the least. */
function numberIn(cell: string): number {
  return Number(/-?[\d.]+(e[-+]?\d+)?/.exec(cell)?.[0] ?? -Number.MAX_VALUE);
}

function orderBy({ cells, numeric }: TableColumn): (a: number, b: number) => number {
  const { compare } = new Intl.Collator('en', { numeric: true });
  return (a, b) => (numeric ? numberIn(cells[a]) - numberIn(cells[b]) || 0 : compare(cells[a], cells[b]));
}

/** A table that only shows its columns. With `show`, each line leads to its row. */
export function plainTable(columns: TableColumn[], show?: (line: number) => void): HTMLElement {
  const looks = columns.map(lookOf);
  const row = (tag: string, cell: (column: TableColumn) => string, last?: HTMLElement) =>
    element('tr', {}, ...columns.map((column, c) => element(tag, { class: looks[c] }, cell(column))), last);
  const link = (i: number) => plainButton({ class: 'link' }, 'Show row', () => show?.(i));
  const lineAt = (i: number) => row('td', ({ cells }) => cells[i], show && element('td', {}, link(i)));
  const head = row('th', ({ header }) => header, show && element('td'));
  const lines = [...columns[0].cells.keys()];
  if (lines.length < LONG_FROM || looks.includes('wordy')) return scroller('plain', head, lines.map(lineAt));
  const table = new LongTable('plain', head, row('td', longest));
  table.show(lines.length, lineAt);
  return table.node;
}

/** One section's table, which sorts and filters, with its intervals on one axis. */
export function sectionTable(report: Report, section: Section, showChanges?: (pair: string[]) => void): HTMLElement {
  const { lines, axis } = section;
  const columns = tableColumns(report, section);
  const beforePlot = columnsBeforePlot(columns);
  const isEssential = (c: number) => c < beforePlot || columns[c].header === 'Result';
  let characters = 0;
  const looks = columns.map((column, c) => {
    characters += Math.max(longest(column).length, Math.min(column.header.length, SHORT_HEADING));
    const rank = isEssential(c) ? '' : characters > MOST_CHARACTERS ? 'extra surplus' : 'extra';
    return { class: `${lookOf(column)} ${rank} ${column.header.length > SHORT_HEADING ? 'wraps' : ''}` };
  });
  const cellsOf = (text: (column: TableColumn) => string) =>
    columns.map((column, c) => element('td', looks[c], text(column)));
  const row = (cells: HTMLElement[], drawing?: HTMLElement, attributes = {}) =>
    element('tr', attributes, ...cells.toSpliced(beforePlot, 0, element('td', { class: 'drawn' }, drawing)));

  function lineAt(i: number): HTMLElement {
    const { name, baseline, sharedItems } = lines[i].row;
    const cells = cellsOf((column) => column.cells[i]);
    if (showChanges && baseline !== null && sharedItems) {
      const [gap, title] = [cells[beforePlot - 2], `List the items that ${name} fixed and broke`];
      const link = plainButton({ class: 'link', title }, gap.textContent ?? '', () => showChanges([name, baseline]));
      gap.replaceChildren(keyed(`gap ${name} ${baseline}`, link));
    }
    const names = baseline === null ? { 'data-model': name } : { 'data-pair': `${name} ${baseline}` };
    return row(cells, plot(lines[i], section, report), names);
  }

  const state = { filter: '', column: -1, direction: 1 };
  const headers = columns.map(({ header }, c) => {
    const sort = () => draw({ column: c, direction: state.column === c ? -state.direction : 1 });
    const hint: Record<string, string> = Object.hasOwn(HINTS, header) ? { title: HINTS[header] } : {};
    return element('th', { scope: 'col', ...looks[c] }, plainButton(hint, header, sort));
  });
  const head = row(headers, axisLabels(axis));
  const long = lines.length >= LONG_FROM && new LongTable('forest', head, row(cellsOf(longest)));
  const table = long ? long.node : scroller('forest', head, []);

  function draw(changes: Partial<typeof state>): void {
    const { filter, column, direction } = Object.assign(state, changes);
    headers.forEach(
      (header, c) => (header.ariaSort = c !== column ? null : direction > 0 ? 'ascending' : 'descending'),
    );
    const order = column < 0 ? () => 0 : orderBy(columns[column]);
    const matches = [...lines.keys()]
      .filter((i) => `${lines[i].row.name} ${lines[i].row.baseline ?? ''}`.toLowerCase().includes(filter))
      .sort((a, b) => direction * order(a, b));
    if (long) long.show(matches.length, (k) => lineAt(matches[k]));
    else table.querySelector('tbody')?.replaceChildren(...matches.map(lineAt));
  }
  draw({});

  const prompt = `Filter ${counted(lines.length, report.wording?.noun ?? (section.differences ? 'pair' : 'model'))}`;
  const filter = () => textField('', prompt, 'input', (text) => draw({ filter: text.toLowerCase() }));
  return element(
    'section',
    {},
    section.title !== '' && element('h2', {}, section.title),
    lines.length >= FILTER_FROM && Object.assign(filter(), { ariaLabel: prompt }),
    table,
  );
}

/** Shown only while a table hides its last columns. */
export function allColumnsSwitch(): HTMLElement {
  const apply = () => document.body.classList.toggle('all-columns', memory.allColumns ?? false);
  apply();
  const box = checkbox('All columns', memory.allColumns ?? false, (allColumns) => {
    remember({ allColumns });
    apply();
  });
  return element('div', { class: 'when-hidden' }, keyed('all columns', box));
}
