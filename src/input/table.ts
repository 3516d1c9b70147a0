import type { ProgressListener } from '../report/progress';
import type { InputSummary, Notice, Place } from '../report/report';
import { Column } from './column';
import type { GivenRoles } from './dataset';

export interface Table {
  summary: InputSummary;
  rowCount: number;
  columns: Column[];
  notices: Notice[];
  /** In a binary format, the line is the row's number. */
  locate(row: number): Place;
  /** Whether an editor can show the file's lines. */
  isText?: boolean;
  delimiter?: string;
  harness?: Harness;
  /** The roles that the format implies. The user's own come first. */
  roles?: GivenRoles;
  /** In an export of Label Studio: the columns that people filled in. */
  questions?: string[];
}

/** What a harness's log says of itself. Its table has the columns of `RUN_COLUMNS`, and one for each metric. */
export interface Harness {
  /** The harness's name, for people. */
  label: string;
  /** Tells this run from another of the same model. */
  run: string;
  /** The columns to report unasked, the main one first. */
  metrics: string[];
  /** What the harness does with an answer that errored. */
  errorRule?: 'drop' | 'fail';
  /** The judge and baseline of the first metric. Scores on different bases cannot be compared. */
  basis?: string;
  judges?: string[];
  weighted?: boolean;
  /** Set when the same id in another task is another item. */
  idsRestart?: boolean;
  /** Set when the rows only stand in for a mean and its standard error. */
  summaryOnly?: boolean;
}

/** What an analysis uses besides the columns whose headers give them a role. */
export interface ColumnNeeds {
  /** Every name that its options hold. */
  named: string[];
  /** Whether it shows items by their prompts. */
  prompts: boolean;
}

export interface ReadOptions {
  onProgress?: ProgressListener;
  /** With this, a large file's other columns of free text are read only if something asks for them. */
  needs?: ColumnNeeds;
  /** The columns whose long cells are to be kept. */
  texts?: string[];
  /** Read only the start, to see what the file is. */
  sniff?: boolean;
  sheet?: string;
  encoding?: string;
  /** Long cells whose digests are keys here are put in it whole. */
  wanted?: Map<string, string>;
}

/** A notice points to at most this many lines. */
export const MOST_LINES = 20;

/** Where the first few of some rows are, for a notice. With a column, their cells in it. */
export function linesOf(table: Table, rows: readonly number[], column?: Column): Place[] {
  if (!column) return rows.slice(0, MOST_LINES).map(table.locate);
  return rows
    .slice(0, 5 * MOST_LINES)
    .map((row) => ({ ...table.locate(row), heading: column.name, text: column.display(row) }));
}

export function unfinishedLineNotice(place: Place): Notice {
  const message = 'The last line is only half written, as when an evaluation is still running. It was skipped.';
  return { level: 'warning', code: 'unfinished-line', message, lines: [place] };
}

/** "results.csv, line 7", to start a message with. */
export function placeOf(table: Pick<Table, 'locate'>, row: number): string {
  const { path, line } = table.locate(row);
  return `${path}, line ${line}`;
}

/** A column with each text changed. */
export function mapColumn(column: Column, change: (text: string) => string, name = column.name): Column {
  const texts = column.distinct().map(change);
  const changed = new Column(name, column.decimalMark, column.keepsText);
  for (let row = 0; row < column.length; row++) changed.push(texts[column.codes[row]]);
  return changed;
}

export function keepRows(table: Table, rows: Int32Array): Table {
  const columns = table.columns.map((column) => {
    const kept = new Column(column.name, column.decimalMark, column.keepsText);
    for (const row of rows) kept.push(column.text(row));
    return kept;
  });
  return { ...table, rowCount: rows.length, columns, locate: (row) => table.locate(rows[row]) };
}

/** Finds the file and line of a row, in tables that were stacked. */
export function locator(tables: Table[]): Table['locate'] {
  return (row) => {
    let [index, rest] = [0, row];
    while (rest >= tables[index].rowCount) rest -= tables[index++].rowCount;
    return tables[index].locate(rest);
  };
}
