// Which contests people should vote on next.
import { drawWithChances } from '../../estimators/planning/sampling';
import { namedColumn, readNumbers } from '../../input/columns';
import { placeOf, type Table } from '../../input/table';
import type { Ballots } from '../../input/votes/ballots';
import { positionsWhere } from '../../numeric/arrays';
import type { Random } from '../../numeric/random';
import { InputError } from '../../report/input-error';
import type { Pick } from '../labelling/batch';
import type { Joined } from '../labelling/join-log';
import type { PlanSettings } from './options';
import { voteChances, type Criterion } from './vote-design';

export function criterionOf({ allocation = 'auto' }: PlanSettings): Criterion | 'uniform' {
  if (allocation === 'auto') return 'a-optimal';
  if (allocation === 'uniform' || allocation === 'a-optimal' || allocation === 'd-optimal') return allocation;
  throw new InputError(`The allocation ${allocation} is for scores. For votes, use a-optimal, d-optimal or uniform.`);
}

/** The contests with no human vote that were never drawn, in an order that does not depend on the file's. */
export function openContests({ data, results, ledger }: Joined<Ballots>): Int32Array {
  const { rowCount, human, item, seats, judges } = data;
  const drawn = new Set(ledger.taken.map(({ row }) => row));
  const keys = [item?.codes, seats.codes, seats.codes.subarray(rowCount), ...judges.map(({ shares }) => shares)];
  return positionsWhere(rowCount, (row) => {
    const [first, second] = results.modelsOf(row);
    const isContest = first !== second && first !== '(blank)' && second !== '(blank)';
    return isContest && Number.isNaN(human?.shares[row] ?? NaN) && !drawn.has(row);
  }).sort((a, b) => keys.reduce((order: number, key) => order || (key ? key[a] - key[b] || 0 : 0), 0));
}

function costsOf({ origin }: Ballots, rows: Int32Array, { voteCost }: PlanSettings): Float64Array | undefined {
  if (voteCost === undefined || voteCost === 'none') return undefined;
  const columns = new Map<Table, Float64Array>();
  return Float64Array.from(rows, (whole) => {
    const {
      stretch: { table },
      row,
    } = origin(whole);
    if (!columns.has(table)) columns.set(table, readNumbers(table, namedColumn(table, voteCost)[0], []));
    const cost = columns.get(table)?.[row] ?? NaN;
    if (cost > 0) return cost;
    throw new InputError(
      `${placeOf(table, row)}: "${voteCost}" must be above 0. Correct it, or leave out --vote-cost.`,
    );
  });
}

export function drawVotes(joined: Joined<Ballots>, settings: PlanSettings) {
  const criterion = criterionOf(settings);
  return (budget: number, random: Random): Pick[] => {
    const free = openContests(joined);
    const chances =
      criterion === 'uniform'
        ? new Float64Array(free.length).fill(Math.min(1, budget / free.length))
        : voteChances(
            joined.data,
            { ...settings, method: undefined },
            free,
            budget,
            criterion,
            costsOf(joined.data, free, settings),
          );
    return drawWithChances(chances, random).map((k) => ({ row: free[k], probability: chances[k], stratum: '' }));
  };
}
