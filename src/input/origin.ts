import type { Column } from './column';
import { headed } from './columns';
import { PROMPT, TASK } from './headings';
import type { Table } from './table';

/** A stretch of a dataset's rows, as its table has them: a long table, or one model's part of a wide one. */
export interface Stretch {
  table: Table;
  item?: Column;
  task?: Column;
  prompt?: Column;
  /** What names the model, or the two in a vote: a column, or a wide table's header. None if the file's name does. */
  models: (Column | string)[];
  /** The automatic scores, which a human label would correct. */
  judges: Column[];
}

export interface Origin {
  stretch: Stretch;
  /** The row in the stretch's table. */
  row: number;
}

export function stretchOf(table: Table, roles: Pick<Stretch, 'item' | 'models' | 'judges'>): Stretch {
  const task = table.columns.find((column) => column !== roles.item && headed(TASK)(column));
  return { table, ...roles, task, prompt: table.columns.find(headed(PROMPT)) };
}

/** Finds where a row came from, in stretches that were stacked. */
export function origins(stretches: Stretch[]): (row: number) => Origin {
  return (whole) => {
    let [index, row] = [0, whole];
    while (row >= stretches[index].table.rowCount) row -= stretches[index++].table.rowCount;
    return { stretch: stretches[index], row };
  };
}

/** A row's item as its file has it. Parts that the file lacks are empty. */
export function describeItem({ stretch: { item, task }, row }: Origin) {
  return { id: item?.text(row) ?? '', task: task?.text(row) ?? '' };
}
