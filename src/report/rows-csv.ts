import { csvLine, defuse } from './csv';
import { sourcesOf } from './provenance';
import type { Report, Row } from './report';

const ALWAYS: (keyof Row)[] = [
  'name',
  'metric',
  'group',
  'baseline',
  'method',
  'primary',
  'estimate',
  'lower',
  'upper',
  'standardError',
  'items',
  'labelled',
  'effectiveLabels',
];

/** Nested fields get dotted names, such as `fullRun.lower`. */
function flattened(record: object, prefix = ''): [string, unknown][] {
  return Object.entries(record).flatMap(([key, value]): [string, unknown][] => {
    if (value === undefined) return [];
    return typeof value === 'object' && value !== null ? flattened(value, `${prefix}${key}.`) : [[prefix + key, value]];
  });
}

function cellOf(value: unknown): string {
  // Quotes can hold tabs and line ends. Other control characters would stop a reader or drive a terminal.
  if (typeof value === 'string') return defuse(value.replace(/(?![\t\r\n])\p{Cc}/gu, '\ufffd'));
  return typeof value === 'boolean' || Number.isFinite(value) ? String(value) : '';
}

/** One line for each row of the report, and for each item or pair that a plan drew. Each says where it came from. */
export function renderCsv(report: Report): string {
  const { items = [], pairs = [] } = report.plan ?? {};
  const rows = [...report.rows, ...items, ...pairs].map((row) => new Map(flattened(row)));
  const fields = [...new Set([...ALWAYS, ...rows.flatMap((row) => [...row.keys()])])];
  const sources = sourcesOf(report).map(({ key, files }) => [
    key,
    { path: files.map(({ path }) => path).join(' | '), sha256: files.map(({ sha256 }) => sha256).join(' | ') },
  ]);
  const shared = flattened({ confidence: report.confidence, counts: report.counts, ...Object.fromEntries(sources) });
  const sharedCells = shared.map(([, value]) => cellOf(value));
  return [
    [...fields, ...shared.map(([field]) => field)],
    ...rows.map((row) => [...fields.map((field) => cellOf(row.get(field))), ...sharedCells]),
  ]
    .map((cells) => `${csvLine(cells)}\n`)
    .join('');
}
