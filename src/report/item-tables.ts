// Tables about single rows and items, which every view shows below the main ones.
import { counted, numberFormat, SHARES } from './numbers';
import type { Bounded, ItemNote, Place, Report, TableColumn } from './report';

export interface TitledTable {
  title: string;
  columns: TableColumn[];
  /** Where each line comes from. */
  places?: Place[];
}

/** A table whose first `words` columns are text. A column with nothing in it is left out. */
export function columnsOf<Line>(
  lines: Line[],
  cells: Record<string, (line: Line) => string | number | null | undefined>,
  words: number,
): TableColumn[] {
  return Object.entries(cells)
    .map(([header, cell], c) => ({ header, numeric: c >= words, cells: lines.map((line) => String(cell(line) ?? '')) }))
    .filter((column) => column.cells.some(Boolean));
}

const ITEM_CELLS = {
  Task: ({ task }: ItemNote) => task,
  Item: ({ item, line }: ItemNote) => item || `line ${line}`,
  Text: ({ text }: ItemNote) => text,
};

/** Empty unless some row errored, or went unscored for a reason other than a partial run. */
export function outcomeTables({ outcomes = [], notices }: Report): TitledTable[] {
  if (!notices.some(({ code }) => code === 'errored' || code === 'missing-score') || outcomes.length === 0) return [];
  const cells = { Model: 'name', Rows: 'rows', Errored: 'errored', Unscored: 'unscored', Wrong: 'wrong' } as const;
  const readers = Object.entries(cells).map(
    ([header, key]) => [header, (own: (typeof outcomes)[number]) => own[key]] as const,
  );
  return [{ title: 'Errored, unscored and wrong', columns: columnsOf(outcomes, Object.fromEntries(readers), 1) }];
}

export function repeatTables({ repeats = [] }: Report): TitledTable[] {
  if (repeats.length === 0) return [];
  const format = numberFormat(
    SHARES,
    repeats.map(({ passAtK }) => passAtK),
  );
  const rate = ({ estimate, lower, upper }: Bounded) => `${format.value(estimate)} (${format.interval(lower, upper)})`;
  const summary = columnsOf(
    repeats,
    {
      Model: ({ name }) => name,
      Tries: ({ k }) => k,
      'Passes at least once': ({ passAtK }) => rate(passAtK),
      'Passes every time': ({ allPass }) => rate(allPass),
      Items: ({ items }) => items,
      Flip: ({ flipped }) => flipped,
    },
    1,
  );
  const flips = repeats.flatMap(({ name, flips: own }) => own.map((flip) => ({ ...flip, name })));
  const listed = columnsOf(
    flips,
    { Model: ({ name }) => name, ...ITEM_CELLS, Passed: ({ passes, tries }) => `${passes} of ${tries}` },
    4,
  );
  return [
    { title: 'Repeated tries', columns: summary },
    ...(flips.length > 0 ? [{ title: 'Items that flip', columns: listed, places: flips }] : []),
  ];
}

export function changeTables({ changes }: Report): TitledTable[] {
  if (!changes) return [];
  const { name, baseline, sharedItems } = changes;
  return (['broke', 'fixed'] as const).map((kind) => {
    const { count, items } = changes[kind];
    const shown = (value: number) => Number(value.toPrecision(3));
    return {
      title: `${name} ${kind} ${count} of the ${counted(sharedItems, 'item')} that it shares with ${baseline}${count > items.length ? ` (the first ${items.length})` : ''}`,
      columns: columnsOf(
        items,
        {
          ...ITEM_CELLS,
          By: ({ byJudge }) => (byJudge ? 'the judge' : ''),
          Before: ({ before }) => shown(before),
          After: ({ after }) => shown(after),
        },
        4,
      ),
      places: items,
    };
  });
}
