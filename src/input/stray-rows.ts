import { positionsWhere } from '../numeric/arrays';
import { InputError } from '../report/input-error';
import { counted } from '../report/numbers';
import type { Notice } from '../report/report';
import { isValue } from './cells';
import type { Column } from './column';
import type { Roles } from './roles';
import { keepRows, linesOf, placeOf, type Table } from './table';

const TOTAL = /^(grand |sub-?)?(totals?|sum|average|avg|mean|overall|median|std|stdev):?$/i;
const UNIT = /^([([].*[)\]]|%|-|)$/;
/** More nameless rows than this are merged cells or a wrong column, not slips. */
const MOST_NAMELESS_SHARE = 0.2;

function totalsRows({ columns }: Table, { item, model }: Pick<Roles, 'item' | 'model'>): number[] {
  const inColumn = (column?: Column) => column?.rowsMatching(TOTAL) ?? [];
  // A model or a task may really be called "mean". It then has items, or many rows.
  const isSummary = (row: number, _: number, rows: number[]) => (item ? item.text(row) === '' : rows.length === 1);
  // So may an item, where items are words. Totals stand at the end, or among ids.
  const named = inColumn(item);
  const amongIds = item !== undefined && /\d/.test(item.text(0));
  const atEnd = (row: number) => row >= columns[0].length - named.length;
  return [
    ...named.filter((row) => amongIds || atEnd(row) || model?.text(row) === ''),
    ...inColumn(model).filter(isSummary),
    ...inColumn(columns[0] === item || columns[0] === model ? undefined : columns[0]).filter(isSummary),
  ];
}

/** A row of units or hints under the header. */
function unitsRows({ columns, rowCount }: Table): number[] {
  const cells = columns.map((column) => column.text(0));
  const hints = cells.filter((cell) => UNIT.test(cell));
  return rowCount > 1 &&
    !cells.some(isValue) &&
    hints.length >= cells.length - 1 &&
    hints.some((cell) => cell.length > 1)
    ? [0]
    : [];
}

/** The table less the rows that are no results, with a notice for each kind. The same table if there are none. */
export function withoutStrayRows(table: Table, roles: Pick<Roles, 'item' | 'model'>): Table {
  const stray = new Set<number>();
  const notices: Notice[] = [];
  const leaveOut = (code: string, reason: string, found: number[]) => {
    const rows = [...new Set(found)].filter((row) => !stray.has(row)).sort((a, b) => a - b);
    for (const row of rows) stray.add(row);
    const message = `${counted(rows.length, 'row')} left out for ${reason}.`;
    if (rows.length > 0) notices.push({ level: 'warning', code, message, lines: linesOf(table, rows) });
    return rows;
  };
  leaveOut('units-row', 'holding units, not results', unitsRows(table));
  leaveOut('totals-row', 'holding totals or averages, not results', totalsRows(table, roles));
  const nameless = leaveOut('no-model', 'naming no model', roles.model?.rowsMatching(/^$/) ?? []);
  if (nameless.length > Math.max(1, MOST_NAMELESS_SHARE * table.rowCount)) {
    throw new InputError(
      `${placeOf(table, nameless[0])}: "${roles.model?.name}" is empty here and in ${counted(nameless.length - 1, 'more row')}. Fill in the model on every row, or pass --model none.`,
    );
  }
  if (stray.size === 0) return table;
  if (stray.size === table.rowCount)
    throw new InputError(`${table.summary.path} holds no results. It needs a row for each model and item.`);
  const kept = positionsWhere(table.rowCount, (row) => !stray.has(row));
  return { ...keepRows(table, kept), notices: [...table.notices, ...notices] };
}
