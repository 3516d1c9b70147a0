import { appendFileSync, chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sql } from '../../src';
import { Session } from '../../src/analyses/session';
import { Random } from '../../src/numeric/random';
import { reportGap } from '../support/report-gap';
import type { Line, Section } from './section';
import { SEED } from './tally';
import { findProgram, startClickHouse, startPostgres } from './warehouse-servers';

const MODELS = 4;
const TOLERANCE = 1e-9;

const TABLES = [
  { table: 'awkward', rows: 20_000, labelled: 0.02, repeated: 0.1, model: 'the "model"', judge: "it's `a` \\judge" },
  {
    table: 'large',
    rows: Number(process.env.WAREHOUSE_ROWS ?? 1e8),
    labelled: 1e-4,
    repeated: 0,
    model: 'model',
    judge: 'judge',
  },
];
type Log = (typeof TABLES)[number];

const WAREHOUSES = [
  {
    name: 'PostgreSQL',
    dialect: 'postgres',
    start: startPostgres,
    quote: (name: string) => `"${name.replaceAll('"', '""')}"`,
  },
  {
    name: 'ClickHouse, two shards',
    dialect: 'clickhouse',
    start: startClickHouse,
    quote: (name: string) => `\`${name.replace(/[`\\]/g, '\\$&')}\``,
  },
];

/** The last model skips an item in twenty, and the judge fails on a row in a hundred. Both warehouses take \N for NULL. */
function writeLog(path: string, { rows, labelled, repeated, model, judge }: Log): void {
  const random = new Random(SEED);
  writeFileSync(path, `${['item', model, 'human', judge].map(WAREHOUSES[0].quote).join()}\n`);
  let text = '';
  for (let row = 0, item = 0, own = 0, ease = random.uniform(); row < rows; row++) {
    const human = random.flip(0.2 + 0.6 * ease + 0.01 * own);
    const score = random.flip(0.01) ? '\\N' : `0.${100 + 350 * human + random.below(550)}`;
    text += `${item},m${own},${random.flip(labelled) ? human : '\\N'},${score}\n`;
    if (!random.flip(repeated) && ++own >= MODELS - Number(item % 20 === 0))
      [item, own, ease] = [item + 1, 0, random.uniform()];
    if (text.length < 2 ** 16 && row < rows - 1) continue;
    appendFileSync(path, text);
    text = '';
  }
}

async function bothReports(path: string, roles: object = {}) {
  const session = new Session();
  return [
    await session.run({ analysis: 'score', inputs: [path], ...roles }),
    await session.run({ analysis: 'compare', inputs: [path], ...roles }),
  ];
}

async function* compareWithRows(scratch: string): AsyncIterable<Line> {
  for (const log of TABLES) {
    const [csv, summary] = [join(scratch, `${log.table}.csv`), join(scratch, 'summary.csv')];
    const roles = { model: log.model, judge: [log.judge] };
    writeLog(csv, log);
    const expected = await bothReports(csv, roles);
    for (const { name, dialect, start, quote } of WAREHOUSES) {
      const folder = mkdtempSync(join(scratch, dialect));
      chmodSync(folder, 0o711);
      const warehouse = await start(folder);
      try {
        await warehouse.load(
          log.table,
          [
            ['item', 'id'],
            [quote(log.model), 'text'],
            ['human', 'number'],
            [quote(log.judge), 'number'],
          ],
          csv,
        );
        await warehouse.save(sql({ table: log.table, dialect, ...roles }), summary);
      } finally {
        await warehouse.stop();
        rmSync(folder, { recursive: true });
      }
      const found = await bothReports(summary);
      const gaps = found.map((report, k) => reportGap(expected[k], report));
      const [largest, unlike] = [Math.max(...gaps.map((gap) => gap.largest)), gaps.flatMap((gap) => gap.unlike)];
      for (const place of unlike) console.log(place);
      yield {
        name: `${name}, ${log.rows.toLocaleString('en')} rows${log.repeated ? ' with repeats and odd names' : ''}`,
        figures: [found[0].inputs[0].rows, gaps[0].numbers + gaps[1].numbers, 1e12 * largest, unlike.length],
        met: largest < TOLERANCE && unlike.length === 0,
      };
    }
  }
}

export const SECTIONS: Record<string, Section> = {
  warehouse: {
    title: 'Summaries from a warehouse',
    design:
      'A simulated log of four models, with a continuous judge that sometimes fails, and items that one model skips. The `score` and `compare` reports from the result of `evalbars sql` are set against those from the rows themselves. Gaps are in units of 1e-12, and relative for numbers above 1.',
    runs: 1,
    target: 'Every number within 1e-9, and everything else the same',
    headers: ['Warehouse', 'Lines in the summary', 'Numbers compared', 'Largest gap', 'Other differences'],
    skip: () =>
      ['initdb', 'psql', 'clickhouse-server', 'clickhouse-client'].every(findProgram)
        ? undefined
        : "it needs Debian's postgresql, clickhouse-server and clickhouse-client",
    async *lines() {
      const scratch = mkdtempSync(join(tmpdir(), 'evalbars-'));
      // PostgreSQL may run as another user, who must be able to reach its folder.
      chmodSync(scratch, 0o711);
      try {
        yield* compareWithRows(scratch);
      } finally {
        rmSync(scratch, { recursive: true, force: true });
      }
    },
  },
};
