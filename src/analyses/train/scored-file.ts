// A copy of a table, with a scorer's column added.
import { Column } from '../../input/column';
import { cutOff } from '../../input/long-cells';
import { applyMapping } from '../../input/mapping';
import { STANDARD_INPUT } from '../../input/source';
import { linesOf, type Table } from '../../input/table';
import { wholeCells } from '../../input/whole-cells';
import { positionsWhere } from '../../numeric/arrays';
import { dot } from '../../numeric/moments';
import { csvLine } from '../../report/csv';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Notice } from '../../report/report';
import { rowsThatTrained } from './fingerprints';
import type { TrainSettings } from './options';
import { requireFeatures, scoreTable, type Scorer } from './scorer';

/** `score` takes a column of this name for a judge. */
const COLUMN = 'scorer_judge';

export const isScorerColumn = (name: string) => name.startsWith(COLUMN);

/** Gives a way to each of a table's cells, whole. */
async function allCells(table: Table, settings: TrainSettings): Promise<(cell: string) => string> {
  const { path } = table.summary;
  const long = table.columns.flatMap((column) => column.distinct().filter(cutOff));
  const whole = await wholeCells(path, long, settings);
  if (long.some((cell) => whole(cell) === undefined))
    throw new InputError(
      `The long cells of ${path === STANDARD_INPUT ? 'standard input' : path} cannot be read again to be copied. Save the table as a CSV file, and score that.`,
    );
  return (cell) => whole(cell) ?? cell;
}

function withTextKept(table: Table, { features }: Scorer, whole: (cell: string) => string): Table {
  const isText = ({ name }: Column) =>
    features.some(({ kind, column }) => kind === 'text' && column.toLowerCase() === name.toLowerCase());
  const kept = (column: Column) => {
    const own = new Column(column.name, column.decimalMark, true);
    for (let row = 0; row < column.length; row++) own.push(whole(column.text(row)));
    return own;
  };
  return { ...table, columns: table.columns.map((column) => (isText(column) ? kept(column) : column)) };
}

/** Classes that are numbers give their expected value. Words give the likeliest, and `score` needs --map for those. */
function cellsFor({ family, classes = [] }: Scorer, outputs: Float64Array, write: (value: number) => string): string[] {
  if (family !== 'softmax') return [write(outputs[0])];
  const values = classes.map(Number);
  const likeliest = classes[outputs.findIndex((chance) => chance === Math.max(...outputs))] ?? '';
  return [values.every(Number.isFinite) ? write(dot(outputs, values)) : likeliest, ...Array.from(outputs, write)];
}

function trainedRowsNotice(scorer: Scorer, table: Table): Notice[] {
  const rows = rowsThatTrained(scorer, table);
  const isSameFile = scorer.trainedOn.files.includes(table.summary.sha256);
  if (rows.length === 0 && !isSameFile) return [];
  const lead = isSameFile ? 'This file holds the rows' : `This file has ${counted(rows.length, 'row')} like those`;
  const message = `${lead} whose labels trained the scorer. It is too good on them, so with those labels score would give intervals that are too narrow. Use it as a judge beside new labels only.`;
  return [
    {
      level: 'warning',
      code: 'scored-training-rows',
      message,
      ...(rows.length > 0 && { lines: linesOf(table, rows) }),
    },
  ];
}

export function onlyTable(tables: Table[]): Table {
  if (tables.length > 1)
    throw new InputError(
      `Scores are added to one table at a time, and ${tables.length} were given. Score each by itself.`,
    );
  return tables[0];
}

export async function scoredCopy(scorer: Scorer, table: Table, settings: TrainSettings) {
  const { scored: path = '', map } = settings;
  if (/\.(jsonl?|ndjson|parquet|xlsx|gz)$/i.test(path))
    throw new InputError(`The scored table is written as CSV, so ${path} would be misnamed. End its name in .csv.`);
  requireFeatures(scorer, table);
  const whole = await allCells(table, settings);
  const notices = trainedRowsNotice(scorer, table);
  const scores = scoreTable(scorer, withTextKept(applyMapping(table, map, [scorer.target]), scorer, whole), notices);
  const gaps = [...positionsWhere(table.rowCount, (row) => Number.isNaN(scores[row][0]))];
  const message = `${counted(gaps.length, 'row')} got no score, for want of a feature.`;
  if (gaps.length > 0)
    notices.push({ level: 'warning', code: 'missing-covariate', message, lines: linesOf(table, gaps) });

  const names = table.columns.map(({ name }) => name);
  let ending = '';
  while (names.includes(COLUMN + ending)) ending = String(Number(ending || 1) + 1);
  const chances = scorer.family === 'softmax' ? (scorer.classes ?? []).map((name) => `chance${ending}_${name}`) : [];
  // The cells are copied as they are, so a file with decimal commas keeps them, and its semicolons.
  const mark = table.columns[0].decimalMark;
  const delimiter = /\.tsv$/i.test(path) ? '\t' : mark === ',' ? ';' : ',';
  const write = (value: number) =>
    Number.isNaN(value) ? '' : String(value).replace('.', delimiter === ';' ? mark : '.');
  const lines = scores.map((outputs, row) => [
    ...table.columns.map((column) => whole(column.text(row))),
    ...cellsFor(scorer, outputs, write),
  ]);
  return {
    text: [[...names, COLUMN + ending, ...chances], ...lines].map((cells) => `${csvLine(cells, delimiter)}\n`).join(''),
    column: COLUMN + ending,
    rows: table.rowCount - gaps.length,
    notices,
  };
}
