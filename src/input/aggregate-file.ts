// Reads the result of `evalbars sql`, and checks that it is whole.
import { InputError } from '../report/input-error';
import { counted } from '../report/numbers';
import {
  AGGREGATES_VERSION,
  decodeRoles,
  KEY_HEADINGS,
  LINES_HEADING,
  PARTS,
  summedColumns,
  valueHeading,
  type Part,
  type SummedRoles,
} from './aggregate-format';
import type { Column } from './column';
import { wordsOf } from './headings';
import { placeOf, type Table } from './table';

const AGAIN = 'Run the query of evalbars sql again, and save its whole result unchanged.';

function columnOf({ columns }: Table, heading: string): Column | undefined {
  return columns.find(({ name }) => wordsOf(name) === wordsOf(heading));
}

export function holdsAggregates(table: Table): boolean {
  return columnOf(table, KEY_HEADINGS[0]) !== undefined;
}

export class AggregateFile {
  readonly rows = Object.fromEntries(PARTS.map((part): [Part, number[]] => [part, []])) as Record<Part, number[]>;
  readonly roles: SummedRoles;
  /** The rows of the table that was summarised. */
  readonly sourceRows: number;
  private readonly found = new Map<string, Column>();

  constructor(readonly table: Table) {
    const { path } = table.summary;
    const parts = this.column('evalbars_part');
    const lists = parts
      .distinct()
      .map((text) => (Object.hasOwn(this.rows, text) ? this.rows[text as Part] : undefined));
    const strays: number[] = [];
    for (let row = 0; row < table.rowCount; row++) (lists[parts.codes[row]] ?? strays).push(row);
    const [total, another] = this.rows.total;
    if (total === undefined) throw new InputError(`${path} is cut off, perhaps by a limit on rows. ${AGAIN}`);
    if (another !== undefined) this.refuse(another, 'a second result starts or ends here');
    if (this.value(total, 0) !== AGGREGATES_VERSION)
      throw new InputError(`${path} is in format ${this.value(total, 0)}. Update Evalbars to read it.`);
    // psql ends its output with such a line.
    const stray = strays.find((row) => !/^\(\d+ rows\)$/.test(parts.text(row)));
    if (stray !== undefined) this.refuse(stray, `"${parts.display(stray)}" is no part of a summary`);
    this.roles = decodeRoles(this.rows.role.map((row) => this.column('item').text(row)));
    if (summedColumns(this.roles).length === 0) this.refuse(total, 'the rows that name the columns are missing');
    this.sourceRows = this.number(total, 'n');
    this.checkCounts(total);
    const [written, read] = [this.number(total, LINES_HEADING), table.rowCount - strays.length];
    if (written > 0 && written !== read)
      throw new InputError(`${path} has ${read} of the ${written} lines that the query returned. ${AGAIN}`);
  }

  column(heading: string): Column {
    const column = this.found.get(heading) ?? columnOf(this.table, heading);
    if (!column) throw new InputError(`${this.table.summary.path} has no column "${heading}". ${AGAIN}`);
    this.found.set(heading, column);
    return column;
  }

  /** NaN for an empty cell. */
  value(row: number, position: number): number {
    const heading = valueHeading(position);
    const { values, unreadable } = this.column(heading).numbers();
    if (unreadable.length === 0) return values[row];
    throw new InputError(
      `${placeOf(this.table, unreadable[0])}: "${this.column(heading).display(unreadable[0])}" is not a finite number. Leave out infinite scores with --where, and run the query again.`,
    );
  }

  number(row: number, heading: string): number {
    const value = this.column(heading).numbers().values[row];
    return Number.isInteger(value) && value >= 0 ? value : this.refuse(row, `"${heading}" is not a count`);
  }

  refuse(row: number, fault: string): never {
    throw new InputError(`${placeOf(this.table, row)}: ${fault}. ${AGAIN}`);
  }

  private checkCounts(total: number): void {
    const { rows, roles, sourceRows, table } = this;
    const nameless = this.value(total, 1);
    if (nameless > 0)
      throw new InputError(
        `In ${roles.table}, "${roles.item}" is empty on ${counted(nameless, 'row')}. Write the query again with a --where that leaves them out, or with --item none.`,
      );
    if (sourceRows === 0)
      throw new InputError(`The query found no rows in ${roles.table}. Check the table and --where.`);
    const found = rows.tally.reduce((sum, row) => sum + this.number(row, 'n'), rows.row.length);
    if (found !== sourceRows)
      throw new InputError(
        `${table.summary.path} accounts for ${found} of the ${sourceRows} rows in ${roles.table}. Lines were lost, or the table changed while it was read. ${AGAIN}`,
      );
  }
}
