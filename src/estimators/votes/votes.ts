import { buildDesign, type Design } from '../../learners/design';
import { gather, positionsWhere } from '../../numeric/arrays';
import { zeros } from '../../numeric/linear-algebra';

/** What each vote gives the model in the first seat, and the one in the second. NaN where there is no vote. */
export type Credits = [first: Float64Array, second: Float64Array];

/** Pairwise votes among models numbered from 0. Every array has one entry for each row. */
export interface Votes {
  modelCount: number;
  first: Int32Array;
  second: Int32Array;
  /** Ascending ids of the independent units: usually prompts. */
  clusters: Int32Array;
  /** Ascending ids of the contexts, each of which lies within one cluster. */
  contexts: Int32Array;
  credits: Credits;
  /** Each judge's credit for the first seat, NaN where it gave none. */
  judges: Float64Array[];
  /** By how much the first answer exceeds the second, in length and the like. */
  style: Float64Array[];
  /** One over how many rows each human vote stands for, if that is known. Rows with no such vote may hold anything. */
  propensities?: Float64Array;
}

export function isLabelled({ credits }: Votes, row: number): boolean {
  return !Number.isNaN(credits[0][row]);
}

/** How many rows this one's human vote stands for, or 1 if it has none. */
export function standsFor(votes: Votes, row: number): number {
  return votes.propensities && isLabelled(votes, row) ? 1 / votes.propensities[row] : 1;
}

/**
 * How much each row counts, so that those at hand stand for the ones that were left out for lack of a vote. `chances`
 * are those of a human vote among the rows at hand.
 */
export function rowMasses(votes: Votes, chances?: Float64Array): Float64Array {
  return votes.credits[0].map((_, row) =>
    votes.propensities && isLabelled(votes, row) ? (chances?.[row] ?? 1) / votes.propensities[row] : 1,
  );
}

/** The first seat's share of each vote, whatever the draws are worth. */
export function firstShares({ credits }: Votes): Float64Array {
  return credits[0].map((credit, row) => (credit + 1 - credits[1][row]) / 2);
}

export function pickVotes(votes: Votes, rows: Int32Array): Votes {
  const pick = <T extends Int32Array | Float64Array>(values: T) => gather(values, rows);
  return {
    modelCount: votes.modelCount,
    first: pick(votes.first),
    second: pick(votes.second),
    clusters: pick(votes.clusters),
    contexts: pick(votes.contexts),
    credits: [pick(votes.credits[0]), pick(votes.credits[1])],
    judges: votes.judges.map(pick),
    style: votes.style.map(pick),
    propensities: votes.propensities && pick(votes.propensities),
  };
}

export function votesWhere(votes: Votes, test: (row: number) => boolean): Votes {
  const rows = positionsWhere(votes.first.length, test);
  return rows.length === votes.first.length ? votes : pickVotes(votes, rows);
}

/** The votes among the given models, which are numbered afresh in that order. */
export function among(votes: Votes, models: number[]): Votes {
  const codes = new Int32Array(votes.modelCount).fill(-1);
  models.forEach((model, code) => (codes[model] = code));
  const kept = votesWhere(votes, (row) => codes[votes.first[row]] >= 0 && codes[votes.second[row]] >= 0);
  return { ...kept, modelCount: models.length, first: gather(codes, kept.first), second: gather(codes, kept.second) };
}

/** How many of the rows that `counts` each model takes part in. */
export function appearances(votes: Votes, counts: (row: number) => boolean): Int32Array {
  const totals = new Int32Array(votes.modelCount);
  votes.first.forEach((first, row) => {
    if (!counts(row)) return;
    totals[first]++;
    totals[votes.second[row]]++;
  });
  return totals;
}

/** The cell of a row's ordered pair, in a flat table of first seat by second seat. */
export function pairOf({ first, second, modelCount }: Votes, row: number): number {
  return first[row] * modelCount + second[row];
}

/** The sum of `amount` over each ordered pair's rows. */
export function pairTotals(votes: Votes, amount: (row: number) => number): Float64Array {
  const totals = new Float64Array(votes.modelCount ** 2);
  for (let row = 0; row < votes.first.length; row++) totals[pairOf(votes, row)] += amount(row);
  return totals;
}

/** The same over human votes, of which those on one ordered pair in one cluster count as one: they may all be alike. */
export function independentTotals(votes: Votes, amount: (row: number) => number = () => 1): Float64Array {
  const { clusters } = votes;
  const [totals, repeats] = zeros(2, votes.modelCount ** 2);
  for (let from = 0, to = 1; from < clusters.length; from = to++) {
    while (clusters[to] === clusters[from]) to++;
    for (let row = from; row < to; row++) repeats[pairOf(votes, row)] += Number(isLabelled(votes, row));
    for (let row = from; row < to; row++)
      if (isLabelled(votes, row)) totals[pairOf(votes, row)] += amount(row) / repeats[pairOf(votes, row)];
    for (let row = from; row < to; row++) repeats[pairOf(votes, row)] = 0;
  }
  // Twelve twelfths can fall a hair short of a threshold.
  return totals.map((total) => Math.round(1e6 * total) / 1e6);
}

/** Whether some pair met in both orders, without which the seat's effect cannot be told from the models'. */
export function seatsVary(votes: Votes): boolean {
  const size = votes.modelCount;
  const played = pairTotals(votes, () => 1);
  return played.some((count, pair) => count > 0 && played[(pair % size) * size + Math.floor(pair / size)] > 0);
}

/** What style control adjusts for: the seat, where that can be told from the models, and then the answers' style. */
export function styleColumns(votes: Votes, controlsStyle: boolean): Float64Array[] {
  return [...(controlsStyle && seatsVary(votes) ? [votes.credits[0].map(() => 1)] : []), ...votes.style];
}

/** A column for each model, +1 in the first seat and -1 in the second, and then the given columns. */
export function contestDesign({ first, second, modelCount }: Votes, others: Float64Array[] = []): Design {
  return buildDesign(first.length, modelCount + others.length, (row, put) => {
    put(first[row], 1);
    put(second[row], -1);
    for (let k = 0; k < others.length; k++) put(modelCount + k, others[k][row]);
  });
}
