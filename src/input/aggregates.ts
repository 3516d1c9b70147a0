// A warehouse's summary as a dataset: the rows of the labelled items, and sums for all the others.
import { countPresent, gather } from '../numeric/arrays';
import type { PowerSums } from '../numeric/bulk';
import { DIVISIONS, isNearFraction, joinFacts, SMALLEST_FRACTION, type ValueFacts } from '../numeric/value-facts';
import { InputError } from '../report/input-error';
import { counted } from '../report/numbers';
import type { Notice } from '../report/report';
import { AggregateFile } from './aggregate-file';
import { productsOf, summedColumns, TALLIED } from './aggregate-format';
import { Column } from './column';
import type { Dataset, Keys, Measure, Summarised } from './dataset';
import { joinKeys } from './keys';
import { LIMITS } from './limits';
import { stretchOf } from './origin';
import type { Table } from './table';

/** Sums of squares keep too few digits of a spread that is this small beside the scores. */
const LEAST_RELATIVE_SPREAD = 1e-5;

function factsAt(file: AggregateFile, row: number, column: number, count: number): ValueFacts {
  const [total, squares, least, most, smallest, ...distances] = TALLIED.map((_, k) =>
    file.value(row, column * TALLIED.length + k),
  );
  if (Number.isNaN(total + squares + least + most)) file.refuse(row, 'a figure is missing');
  // The sum of (score - least) × (most - score), which only scores between the two add to.
  const between = (least + most) * total - squares - count * least * most;
  return {
    count,
    total,
    squares,
    least,
    most,
    hasMiddle: least < most && between > 1e-10 * (squares + count * (most - least) ** 2),
    divisions: smallest <= SMALLEST_FRACTION ? [] : DIVISIONS.filter((parts, k) => isNearFraction(distances[k], parts)),
  };
}

/** A model's tallies are judged together, since one of a few rows can be narrow by chance. */
function checkSpreads({ roles }: AggregateFile, tallies: Summarised['tallies']): void {
  for (const model of new Set(tallies.map(({ model }) => model))) {
    const own = tallies.filter((tally) => tally.model === model);
    summedColumns(roles).forEach((name, j) => {
      const { count, total, squares, least, most } = joinFacts(own.flatMap(({ facts }) => facts[j] ?? []));
      if (least < most && squares / count - (total / count) ** 2 < (LEAST_RELATIVE_SPREAD * (total / count)) ** 2)
        throw new InputError(
          `"${name}" varies so little for its size that sums lose its spread. Take ${least} off it in a view, and summarise that.`,
        );
    });
  }
}

/** The sums on a row. `order` lists its models in the order wanted. */
function sumsAt(file: AggregateFile, row: number, order: number[], columns: number): PowerSums {
  const patterns = [file.number(row, 'pattern'), file.number(row, 'other_pattern')];
  const sums = new Map([['', file.number(row, 'n')]]);
  productsOf(order.length * columns).forEach((product, k) => {
    const isScored = product.every((column) => patterns[Math.floor(column / columns)] & (1 << (column % columns)));
    if (isScored && Number.isNaN(file.value(row, k))) file.refuse(row, 'a sum is missing');
    sums.set(product.join(), isScored ? file.value(row, k) : 0);
  });
  const z = [[], ...order.flatMap((side) => Array.from({ length: columns }, (_, j) => [side * columns + j]))];
  const sumOf = (product: number[]) => sums.get(product.sort((a, b) => a - b).join()) ?? 0;
  return {
    patterns: order.map((side) => patterns[side]),
    cube: z.map((i) => z.map((j) => z.map((k) => sumOf([...i, ...j, ...k])))),
  };
}

function readSummarised(file: AggregateFile, codeOf: (row: number, heading: string) => number): Summarised {
  const columns = summedColumns(file.roles).length;
  const isNamed = (heading: string) => (row: number) => codeOf(row, heading) >= 0;
  const sums = new Map<string, PowerSums[]>();
  const add = (row: number, headings: string[]) => {
    const models = headings.map((heading) => codeOf(row, heading));
    const order = [...models.keys()].sort((a, b) => models[a] - models[b]);
    const [key, own] = [order.map((side) => models[side]).join(), sumsAt(file, row, order, columns)];
    const known = sums.get(key) ?? [];
    if (models[0] === models[1] || known.some(({ patterns }) => patterns.join() === own.patterns.join()))
      file.refuse(row, 'these sums are given twice, or two models differ only by spaces');
    sums.set(key, [...known, own]);
  };
  for (const row of file.rows.sums.filter(isNamed('model'))) add(row, ['model']);
  for (const row of file.rows.pair.filter(isNamed('model')).filter(isNamed('other'))) add(row, ['model', 'other']);
  const tallies = file.rows.tally.filter(isNamed('model')).map((row) => {
    const [model, pattern, rows] = [codeOf(row, 'model'), file.number(row, 'pattern'), file.number(row, 'n')];
    if (!sums.has(String(model))) file.refuse(row, "this model's sums are missing");
    const facts = Array.from({ length: columns }, (_, j) =>
      pattern & (1 << j) ? factsAt(file, row, j, rows) : undefined,
    );
    return { model, pattern, rows, facts };
  });
  checkSpreads(file, tallies);
  return {
    tallies,
    sumsOf: (first, second) => sums.get(second === undefined ? `${first}` : `${first},${second}`) ?? [],
  };
}

/** Numbers the models, and gives the number of the one in a cell: -1 if it names none. */
function readModels(file: AggregateFile): {
  models: Omit<Keys, 'codes'>;
  codeOf(row: number, heading: string): number;
} {
  const { roles, table } = file;
  if (roles.model === undefined) return { models: { count: 1, name: () => roles.table }, codeOf: () => 0 };
  const names = new Column('model');
  for (const name of file.column('model').distinct()) if (name !== '') names.push(name);
  if (names.length === 0 || names.length > LIMITS.models)
    throw new InputError(
      `${table.summary.path} gives ${names.length} models, and there must be 1 to ${LIMITS.models}. Check which column --model names.`,
    );
  const models = joinKeys([{ names, length: names.length }]);
  const codes = new Map(Array.from(models.codes, (code) => [models.name(code), code]));
  return { models, codeOf: (row, heading) => codes.get(file.column(heading).text(row)) ?? -1 };
}

function readMeasure(file: AggregateFile, rows: Int32Array, summarised: Summarised): Measure {
  const { gold, judge, metric } = file.roles;
  const listed = (position: number) => Float64Array.from(rows, (row) => file.value(row, position));
  if (metric !== undefined) return { name: metric, labels: listed(0), judges: [], summarised };
  const judges = judge.map((name, j) => ({ name, scores: listed(1 + j) }));
  return gold !== undefined && countPresent(listed(0)) > 0
    ? { name: gold, labels: listed(0), judges, summarised }
    : { name: judges[0].name, judges, summarised };
}

export function readAggregates(table: Table): Dataset {
  const file = new AggregateFile(table);
  const { model, item, gold, judge, metric } = file.roles;
  const { models, codeOf } = readModels(file);
  const rows = Int32Array.from(file.rows.row).filter((row) => codeOf(row, 'model') >= 0);
  const summarised = readSummarised(file, codeOf);
  const nameless = summarised.tallies.reduce((left, tally) => left - tally.rows, file.sourceRows - rows.length);
  const message = `${counted(nameless, 'row')} left out for naming no model.`;
  const notices: Notice[] = nameless > 0 ? [{ level: 'warning', code: 'no-model', message }] : [];
  const items = joinKeys([{ names: file.column('item'), length: table.rowCount }]);
  const stretch = stretchOf(table, { item: file.column('item'), models: [file.column('model')], judges: [] });
  const named = [item, model, gold, ...judge, metric].filter((name) => name !== undefined);
  return {
    rowCount: rows.length,
    sourceRows: file.sourceRows,
    model: { ...models, codes: rows.map((row) => codeOf(row, 'model')) },
    item: item === undefined ? undefined : { ...items, codes: gather(items.codes, rows) },
    measures: [readMeasure(file, rows, summarised)],
    inputs: [{ ...table.summary, columns: named, summarised: true }],
    columns: {
      layout: 'long',
      ...Object.fromEntries(Object.entries({ item, model, gold }).filter(([, name]) => name !== undefined)),
      ...(metric === undefined ? { judge } : { metric: [metric] }),
      guessed: [],
    },
    notices,
    locate: (row) => table.locate(rows[row]),
    origin: (row) => ({ stretch, row: rows[row] }),
  };
}
