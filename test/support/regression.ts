import type { RegressSettings } from '../../src/analyses/regress/options';
import { regress } from '../../src/analyses/regress/regress';
import { Column } from '../../src/input/column';
import type { Table } from '../../src/input/table';
import type { Report } from '../../src/report/report';

export type Line = Record<string, number | string>;

/** A table in memory, so that simulations run the real analysis without the cost of files. NaN is an empty cell. */
export function tableFrom(lines: Line[]): Table {
  const columns = Object.keys(lines[0]).map((name) => {
    const column = new Column(name);
    for (const line of lines) column.push(Number.isNaN(line[name]) ? '' : String(line[name]));
    return column;
  });
  const path = 'simulated.csv';
  const summary = { path, format: 'csv', rows: lines.length, sha256: '', columns: Object.keys(lines[0]) };
  return { summary, columns, rowCount: lines.length, notices: [], locate: (row) => ({ path, line: row + 2 }) };
}

export function regressOn(lines: Line[], settings: RegressSettings = {}): Promise<Report> {
  return regress({ tables: [tableFrom(lines)], logs: [] }, settings, () => {});
}

/** The lines with only the first `labels` keeping their label. */
export function withLabels(lines: Line[], labels: number): Line[] {
  return lines.map((line, row) => (row < labels ? line : { ...line, human: NaN }));
}
