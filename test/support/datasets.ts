import { compare } from '../../src/analyses/scores/compare';
import type { Settings } from '../../src/analyses/scores/options';
import { score } from '../../src/analyses/scores/score';
import { Column } from '../../src/input/column';
import type { Dataset, Keys } from '../../src/input/dataset';
import type { Stretch } from '../../src/input/origin';
import type { Report, Row } from '../../src/report/report';

/** One row of a simulated file. Models, items and groups are numbers; a missing label is NaN. */
export interface Result {
  model?: number;
  item?: number;
  label: number;
  judges?: number[];
  by?: number;
  strata?: number;
  cluster?: number;
  weight?: number;
  propensity?: number;
}

/** Builds a dataset in memory, so that simulations run the real analyses without the cost of files. */
export function datasetOf(results: Result[]): Dataset {
  const [first] = results;
  const numbers = (pick: (result: Result) => number | undefined) => {
    const values = new Float64Array(results.length);
    for (let row = 0; row < values.length; row++) values[row] = pick(results[row]) ?? 0;
    return values;
  };
  const keys = (role: 'model' | 'item' | 'by' | 'strata' | 'cluster'): Keys => {
    const codes = new Int32Array(numbers((result) => result[role]));
    return { codes, count: codes.reduce((a, b) => Math.max(a, b)) + 1, name: String };
  };
  const optional = (role: 'item' | 'by' | 'strata' | 'cluster') => (first[role] === undefined ? undefined : keys(role));
  const judges = (first.judges ?? []).map((_, j) => ({
    name: `judge${j}`,
    scores: numbers((result) => result.judges?.[j]),
  }));
  return {
    rowCount: results.length,
    model: keys('model'),
    item: optional('item'),
    by: optional('by'),
    strata: optional('strata'),
    cluster: optional('cluster'),
    weights: first.weight === undefined ? undefined : numbers(({ weight }) => weight),
    propensities: first.propensity === undefined ? undefined : numbers(({ propensity }) => propensity),
    measures: [{ name: 'human', labels: numbers(({ label }) => label), judges }],
    inputs: [{ path: 'simulated.csv', format: 'csv', rows: results.length, sha256: '', columns: [] }],
    columns: {
      layout: 'long',
      gold: 'human',
      ...(first.propensity !== undefined && { propensity: 'chance' }),
      guessed: [],
    },
    notices: [],
    origin: simulatedOrigin(results.map(({ item }, row) => item ?? row)),
    locate: (row) => ({ path: 'simulated.csv', line: row + 2 }),
  };
}

let last: { ids: number[]; origin: Dataset['origin'] } | undefined;

/** Rows that come from a table of nothing but their ids. The runs of a simulation share it, as it is slow to make. */
export function simulatedOrigin(ids: number[]): Dataset['origin'] {
  if (last?.ids.length === ids.length && last.ids.every((id, row) => id === ids[row])) return last.origin;
  let stretch: Stretch | undefined;
  const make = (): Stretch => {
    const item = new Column('item');
    for (const id of ids) item.push(String(id));
    const summary = { path: 'simulated.csv', format: 'csv', rows: ids.length, sha256: '', columns: ['item'] };
    const locate = (row: number) => ({ path: summary.path, line: row + 2 });
    return {
      table: { summary, rowCount: ids.length, columns: [item], notices: [], locate },
      item,
      models: [],
      judges: [],
    };
  };
  last = { ids, origin: (row) => ({ stretch: (stretch ??= make()), row }) };
  return last.origin;
}

export function scoreOf(results: Result[], settings: Settings = {}): Report {
  return score(datasetOf(results), settings, () => {});
}

export function compareOf(results: Result[], settings: Settings = {}): Report {
  return compare(datasetOf(results), settings, () => {});
}

export function primaryRows({ rows }: Report): Row[] {
  return rows.filter(({ primary, group }) => primary && group === null);
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  // A loop, since Array.from with a callback is several times slower, and simulations spend their time here.
  const made: T[] = [];
  for (let index = 0; index < Math.floor(count); index++) made.push(make(index));
  return made;
}
