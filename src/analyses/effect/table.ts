import type { TableColumn } from '../../report/report';

/** From rows of cells, of which the first names the row and the others are numbers. */
export function tableOf(title: string, headers: string[], rows: string[][]): { title: string; columns: TableColumn[] } {
  return {
    title,
    columns: headers.map((header, c) => ({ header, numeric: c > 0, cells: rows.map((cells) => cells[c]) })),
  };
}
