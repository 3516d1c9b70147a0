import { cutOff } from './long-cells';
import { readTable } from './read';
import { STANDARD_INPUT } from './source';
import type { ReadOptions } from './table';

/**
 * Tables keep only the start of long cells, so the file is read again for those that are wanted whole. Gives a way to
 * each of `cells`, which is undefined for one that could not be found again.
 */
export async function wholeCells(
  path: string,
  cells: string[],
  { sheet, encoding }: Pick<ReadOptions, 'sheet' | 'encoding'>,
) {
  const wanted = new Map(cells.flatMap((cell) => cutOff(cell)?.digest ?? []).map((digest) => [digest, '']));
  if (wanted.size > 0 && path !== STANDARD_INPUT) await readTable(path, { sheet, encoding, wanted });
  return (cell: string): string | undefined => {
    const cut = cutOff(cell);
    return cut ? wanted.get(cut.digest) || undefined : cell;
  };
}
