import { columnsOf, type TitledTable } from './item-tables';
import { groupBy } from './layout';
import { capitalised, grouped, numberFormat } from './numbers';
import type { DrawnRow, PlanDetails, Report, Row } from './report';

const chance = (probability: number) => `${Number((100 * probability).toPrecision(3))}%`;

function methodTable({ rows, methods, metrics }: Report, { unit }: PlanDetails): TitledTable[] {
  const lines = groupBy(
    rows.filter(({ name }) => name !== 'drawn'),
    ({ method }) => method,
  );
  const widths = rows.flatMap(({ name, estimate }) => (name === 'half-width' ? { lower: 0, upper: estimate } : []));
  const cell = (name: string, show: (row: Row) => string | undefined) => (own: Row[]) =>
    own.filter((row) => row.name === name).map(show)[0];
  const cells = {
    Approach: ([{ method }]: Row[]) => capitalised(methods.find(({ id }) => id === method)?.label ?? method),
    [`${capitalised(unit)}s needed`]: cell('labels', ({ estimate, reachable }) =>
      reachable === false ? 'needs more rows' : grouped(estimate),
    ),
    'Still to come': cell('labels', ({ more, labelled, reachable }) =>
      more !== undefined && labelled > 0 && reachable ? grouped(more) : undefined,
    ),
    'In both groups': cell('total-labels', ({ estimate, reachable }) =>
      reachable === false ? undefined : grouped(estimate),
    ),
    Within: cell('half-width', ({ estimate }) => `±${numberFormat(metrics[0].scale, widths).gap(estimate)}`),
    'Chance to find the gap': cell('power', ({ estimate }) => `${Math.round(100 * estimate)}%`),
  };
  return lines.length > 1 && rows.some(({ reachable, name }) => reachable ?? name === 'half-width')
    ? [{ title: '', columns: columnsOf(lines, cells, 1) }]
    : [];
}

function drawTables({ draw }: Report): TitledTable[] {
  if (!draw) return [];
  const order = (row: DrawnRow) => [row.model, row.opponent, row.stratum].join('\0');
  const sorted = draw.rows.toSorted((a, b) => order(a).localeCompare(order(b), 'en', { numeric: true }));
  const groups = groupBy(sorted, order);
  const summary = {
    Model: ([{ model }]: DrawnRow[]) => model,
    Against: ([{ opponent }]: DrawnRow[]) => opponent,
    Group: ([{ stratum }]: DrawnRow[]) => stratum,
    Drawn: ({ length }: DrawnRow[]) => length,
    Chance: (rows: DrawnRow[]) => {
      const chances = rows.map(({ probability }) => probability).sort((a, b) => a - b);
      return [...new Set([chances[0], chances[chances.length - 1]].map(chance))].join(' to ');
    },
  };
  const each = {
    Task: ({ task }: DrawnRow) => task,
    Item: ({ item }: DrawnRow) => item,
    Model: ({ model }: DrawnRow) => model,
    Against: ({ opponent }: DrawnRow) => opponent,
    Chance: ({ probability }: DrawnRow) => chance(probability),
  };
  return [{ title: '', columns: draw.written ? columnsOf(groups, summary, 3) : columnsOf(draw.rows, each, 4) }];
}

/** A plan's tables, which stand in place of a table of scores. */
export function planTables(report: Report): TitledTable[] {
  const { plan } = report;
  if (!plan) return [];
  const { models = [], pairs = [], items = [], unit } = plan;
  const table = <Line>(title: string, lines: Line[], cells: Parameters<typeof columnsOf<Line>>[1], words: number) =>
    lines.length > 0 ? [{ title, columns: columnsOf(lines, cells, words) }] : [];
  return [
    ...drawTables(report),
    ...table(
      '',
      pairs,
      { Model: ({ name }) => name, Against: ({ opponent }) => opponent, Contests: ({ votes }) => votes },
      2,
    ),
    ...table('', items, { Model: ({ name }) => name, Item: ({ item }) => item }, 2),
    ...methodTable(report, plan),
    ...table(
      `What ${models.length < report.counts.models - 1 ? 'the hardest models need' : 'each model needs'}${unit === 'vote' ? ', in votes on all models' : ''}`,
      models,
      {
        Model: ({ name }) => name,
        [`${capitalised(unit)}s now`]: ({ labelled }) => grouped(labelled),
        Needed: ({ needed }) => grouped(needed),
        'Enough rows?': ({ reachable }) => (reachable ? '' : 'too few'),
      },
      1,
    ),
  ];
}
