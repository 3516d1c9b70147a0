// Columns whose cells are lists of numbers, such as embeddings.
import type { Covariate } from '../../input/covariates';
import { cutOff } from '../../input/long-cells';
import { wholeCells } from '../../input/whole-cells';
import { InputError } from '../../report/input-error';
import type { Frame } from './frame';
import type { RegressSettings } from './options';

const isList = (cell: string) => /^\[\s*-?\.?\d/.test(cell) && (cell.endsWith(']') || cutOff(cell) !== undefined);

/** As JSON writes a list, or as NumPy prints one. */
function numbersIn(cell: string): Float64Array {
  return Float64Array.from(cell.slice(1, -1).match(/[^\s,]+/g) ?? [], Number);
}

/** A covariate for each place in the lists, all under the column's name. `cells` are its levels, whole. */
function unpacked({ name, values }: Covariate, cells: string[]): Covariate[] {
  if (cells.some(cutOff))
    throw new InputError(`The long lists in "${name}" cannot be read again in full. Save the table as a file.`);
  const lists = cells.map(numbersIn);
  const [{ length }] = lists;
  if (lists.some((list) => list.length !== length || !list.every(Number.isFinite)))
    throw new InputError(
      `The lists in "${name}" must hold numbers only, and as many in every row. Write them out in full, or leave the column out.`,
    );
  return Array.from({ length }, (_, place) => ({
    name,
    values: values.map((level) => (Number.isNaN(level) ? NaN : lists[level][place])),
  }));
}

/** The frame, with auxiliary lists taken as their numbers. As names, each would be a level that no other row has. */
export async function withVectors(frame: Frame, settings: RegressSettings): Promise<Frame> {
  const auxiliary: Covariate[][] = [];
  for (const column of frame.auxiliary) {
    let cells = column.levels;
    if (!cells?.length || !cells.every(isList)) {
      auxiliary.push([column]);
      continue;
    }
    for (const { path, columns } of frame.dataset.inputs) {
      if (!columns.includes(column.name)) continue;
      const whole = await wholeCells(path, cells, settings);
      cells = cells.map((cell) => whole(cell) ?? cell);
    }
    auxiliary.push(unpacked(column, cells));
  }
  return { ...frame, auxiliary: auxiliary.flat() };
}
