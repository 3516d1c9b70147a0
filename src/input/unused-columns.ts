// Which columns are worth skipping. A wrong guess costs time, and changes no result.
import type { Column } from './column';
import { columnsHeaded, headed } from './columns';
import { DESIGN, ITEM, MODEL, PROMPT, TASK } from './headings';
import { isPlainText } from './plain-text';
import type { ColumnNeeds } from './table';

/** More texts than a covariate, a list of judges or --map may have. */
const FEWEST_TEXTS = 50;
const LOOKED_AT = 200;
const LEAST_TEXT_SHARE = 0.9;
const NAMES_ROWS = [...MODEL, TASK, ...Object.values(DESIGN), /^(model|system|player)( name)? ?([ab12]|left|right)$/];

function isFreeText(column: Column): boolean {
  if (!column.hasMoreTextsThan(FEWEST_TEXTS)) return false;
  const cells = Array.from({ length: Math.min(LOOKED_AT, column.length) }, (_, row) => Buffer.from(column.text(row)));
  const filled = cells.filter(({ length }) => length > 0);
  return filled.filter((cell) => isPlainText(cell, 0, cell.length)).length > LEAST_TEXT_SHARE * filled.length;
}

/** The columns of free text, such as answers, reasons and times, that have no role. Their first rows are enough. */
export function unusedColumns(columns: Column[], { named, prompts }: ColumnNeeds): Column[] {
  // Rows of totals are looked for in the first column.
  const used = [columns[0], columnsHeaded(columns, ITEM).at(0), prompts ? columns.find(headed(PROMPT)) : undefined];
  const hasRole = (column: Column) =>
    used.includes(column) ||
    named.some((name) => name.toLowerCase() === column.name.toLowerCase()) ||
    NAMES_ROWS.some((pattern) => headed(pattern)(column));
  return columns.filter((column) => !hasRole(column) && isFreeText(column));
}
