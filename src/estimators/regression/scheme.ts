// How the rows came to be sampled, which both resampling and the sandwich covariance must follow.
import { groupByCode } from '../../numeric/arrays';
import type { Random } from '../../numeric/random';

/** Units whose number is kept in every resample: one stratum's labelled ones, or its others. */
interface Pool {
  units: Int32Array;
  labelled: boolean;
}

export interface Scheme {
  /** Each row's independent unit, numbered from 0. */
  unitOf: Int32Array;
  unitCount: number;
  /** The pools of one block grow and shrink together, as a stratum's share of the table would. */
  blocks: Pool[][];
  /** Whether the blocks' shares are taken as known. */
  fixedShares: boolean;
}

interface Sampling {
  clusters: Int32Array;
  labelled: ArrayLike<number>;
  strata?: Int32Array;
}

/** Strata that clusters cut across are left to the weights alone, which errs on the wide side. */
export function schemeOf({ clusters, labelled, strata }: Sampling, knownShares = false): Scheme {
  const unitOf = new Int32Array(clusters.length);
  let nested = true;
  for (let row = 1; row < clusters.length; row++) {
    const isNew = clusters[row] !== clusters[row - 1];
    unitOf[row] = unitOf[row - 1] + Number(isNew);
    if (!isNew && strata?.[row] !== strata?.[row - 1]) nested = false;
  }
  const unitCount = unitOf[clusters.length - 1] + 1;
  const poolsBy = (stratumOf?: Int32Array) => {
    const codes = new Int32Array(unitCount);
    for (let row = 0; row < unitOf.length; row++)
      codes[unitOf[row]] |= 2 * (stratumOf?.[row] ?? 0) + Number(labelled[row] > 0);
    return groupByCode(codes).map((units) => ({
      units,
      labelled: codes[units[0]] % 2 === 1,
      stratum: codes[units[0]] >> 1,
    }));
  };
  const pools = strata && nested ? poolsBy(strata) : [];
  // A stratum with one labelled unit would show no variance of its own.
  if (pools.length === 0 || pools.some(({ units, labelled }) => labelled && units.length < 2))
    return { unitOf, unitCount, blocks: poolsBy().map((pool) => [pool]), fixedShares: false };
  const blocks = groupByCode(Int32Array.from(pools, ({ stratum }) => stratum));
  return { unitOf, unitCount, blocks: blocks.map((own) => Array.from(own, (k) => pools[k])), fixedShares: knownShares };
}

const sizeOf = (block: Pool[]) => block.reduce((total, { units }) => total + units.length, 0);

export function totalOver({ units }: Pool, byUnit: Float64Array): number {
  let total = 0;
  for (let k = 0; k < units.length; k++) total += byUnit[units[k]];
  return total;
}

export function unitTotals({ unitOf, unitCount }: Scheme, byRow: Float64Array): Float64Array {
  const totals = new Float64Array(unitCount);
  for (let row = 0; row < unitOf.length; row++) totals[unitOf[row]] += byRow[row];
  return totals;
}

/** Rows' influences, less what strata keep from varying. Their sums by unit then give the covariance. */
export function asSampled(scheme: Scheme, influence: Float64Array): Float64Array {
  const { unitOf, blocks, fixedShares } = scheme;
  if (!fixedShares && blocks.every(({ length }) => length === 1)) return influence;
  const totals = unitTotals(scheme, influence);
  const shifts = new Float64Array(totals.length);
  for (const block of blocks) {
    const between = fixedShares ? 0 : block.reduce((all, pool) => all + totalOver(pool, totals), 0) / sizeOf(block);
    for (const pool of block) {
      const shift = between - totalOver(pool, totals) / pool.units.length;
      for (const unit of pool.units) shifts[unit] = shift;
    }
  }
  return influence.map((value, row) =>
    row > 0 && unitOf[row] === unitOf[row - 1] ? value : value + shifts[unitOf[row]],
  );
}

/**
 * Writes how much each unit counts in one resample into `counts`, and returns each block's growth. With `labelledOnly`
 * the other pools are left as they are.
 */
export function drawCounts(scheme: Scheme, random: Random, counts: Float64Array, labelledOnly: boolean): number[] {
  return scheme.blocks.map((block) => {
    const growth = scheme.fixedShares ? 1 : Math.exp(random.normal() / Math.sqrt(sizeOf(block)));
    for (const { units, labelled } of block) {
      if (labelledOnly && !labelled) continue;
      for (let k = 0; k < units.length; k++) counts[units[k]] = 0;
      for (let k = 0; k < units.length; k++) counts[units[random.below(units.length)]] += growth;
    }
    return growth;
  });
}
