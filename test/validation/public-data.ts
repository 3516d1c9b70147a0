// The fully labelled public files in ../shared/data, as the simulations draw from them.
import type { RankSettings } from '../../src/analyses/rank/options';
import type { Random } from '../../src/numeric/random';
import { rankOf, type Battle } from '../support/ballots';
import { primaryRows, times } from '../support/datasets';
import { readRecords, sharedPath } from '../support/shared';

export type Entry = Record<string, string>;

export function readPublic(name: string): Entry[] {
  return readRecords(sharedPath(`data/${name}.csv`));
}

/** In the order in which the keys first occur. */
export function groupedBy<Row>(rows: Row[], keyOf: (row: Row) => unknown): Row[][] {
  const groups = new Map<unknown, Row[]>();
  for (const row of rows) {
    const group = groups.get(keyOf(row)) ?? [];
    group.push(row);
    groups.set(keyOf(row), group);
  }
  return [...groups.values()];
}

/** Products that share their reviews count once. */
export function judgedGroups(name: string, column = 'model'): Entry[][] {
  return groupedBy(readPublic(`judged_${name}`), (entry) => entry[column]).map((rows) =>
    rows.filter(({ model }) => model === rows[0].model),
  );
}

/** With replacement, so that the whole is the truth. */
export function drawFrom<Row>(rows: Row[], count: number, random: Random): Row[] {
  return times(count, () => rows[random.below(rows.length)]);
}

/** `item` numbers the prompts. */
export function readBattles(name: string): Battle[] {
  const records = readPublic(`battles_${name}`);
  const models = [...new Set(records.flatMap(({ model_a, model_b }) => [model_a, model_b]))];
  const judges = Object.keys(records[0]).filter((column) => /^judge(?!_unparsed)/.test(column));
  const share = (vote: string) => (vote === 'model_a' ? 1 : vote === 'model_b' ? 0 : 0.5);
  return groupedBy(records, ({ question_id }) => question_id).flatMap((rows, item) =>
    rows.map((row) => ({
      first: models.indexOf(row.model_a),
      second: models.indexOf(row.model_b),
      vote: share(row.winner),
      judges: judges.map((judge) => share(row[judge])),
      item,
    })),
  );
}

/** Each model's strength by all the human votes. */
export function wholeFit(battles: Battle[], method: RankSettings['method'] = ['mle']): number[] {
  const truth: number[] = [];
  for (const row of primaryRows(rankOf(battles, { method, textbook: true }))) truth[Number(row.name)] = row.estimate;
  return truth;
}
