import { helpersOf, itemMeans, type Benchmark } from '../../estimators/collab/benchmark';
import { clumpingChance } from '../../estimators/collab/subset-check';
import { randomLabelsChance } from '../../estimators/ppi/judge-quality';
import type { Sample } from '../../estimators/ppi/sample';
import { positionsWhere } from '../../numeric/arrays';
import { SUSPICIOUS_CHANCE } from '../selective-labels';
import type { Cell } from './cells';

/** A run with this share of the items is as good as complete. Its gaps are more likely failures than a sample. */
export const NEARLY_ALL = 0.9;
/** Fewer scores than this say too little of how a model relates to the others. */
export const FEWEST_SCORES = 10;
/** With this many other runs, no single one needs to be complete. */
const ENOUGH_RUNS = 5;
/** The grid of all models by all items may be this much larger than the scores in it. */
const MOST_EMPTINESS = 50;

/** All the models' runs, laid over the items that any of them has. */
export interface Runs extends Benchmark {
  cells: Cell[];
  /** Those items, with no labels. */
  frame: Sample;
  slices?: Int32Array;
  /** Where each item first stands in the files, in the fullest run that has it. */
  rows: Int32Array;
}

/** Undefined if every model has every item, or they have too little in common to learn from each other. */
export function layOutRuns(cells: Cell[]): Runs | undefined {
  const sizes = cells.map(({ sample }) => sample.items.length);
  const seen = new Uint8Array(1 + cells.reduce((last, { sample }) => Math.max(last, sample.items.at(-1) ?? 0), 0));
  for (const { sample } of cells) for (const item of sample.items) seen[item] = 1;
  const items = positionsWhere(seen.length, (item) => seen[item] === 1);
  const total = sizes.reduce((a, b) => a + b);
  const grid = items.length * cells.length;
  if (total === grid || total < 1.01 * items.length || grid > MOST_EMPTINESS * total) return undefined;

  const positionOf = new Int32Array(seen.length);
  items.forEach((item, position) => (positionOf[item] = position));
  const fullestLast = cells.toSorted((a, b) => a.sample.items.length - b.sample.items.length);
  const spread = <T extends Int32Array | Float64Array>(whole: T, from: Cell[], pick: (cell: Cell) => T | undefined) => {
    for (const cell of from) pick(cell)?.forEach((value, k) => (whole[positionOf[cell.sample.items[k]]] = value));
    return whole;
  };
  const codes = (pick: (cell: Cell) => Int32Array | undefined) =>
    spread(new Int32Array(items.length), fullestLast, pick);
  const blank = () => new Float64Array(items.length).fill(NaN);
  const [{ sample: first, slices }] = cells;
  const clusters = codes(({ sample }) => sample.clusters);
  return {
    cells,
    clusters,
    scores: cells.map((cell) => spread(blank(), [cell], ({ sample }) => sample.labels)),
    slices: slices && codes((cell) => cell.slices),
    rows: codes((cell) => cell.rows),
    frame: {
      items,
      clusters,
      labels: blank(),
      judges: [],
      weights: first.weights && spread(blank(), fullestLast, ({ sample }) => sample.weights),
      strata: first.strata && codes(({ sample }) => sample.strata),
    },
  };
}

/** Whether a run looks like a sample of what other runs completed, so that borrowing is called for unasked. */
export function looksSampled({ cells, frame }: Runs, model: number, errored: number): boolean {
  const sizes = cells.map(({ sample }, m) => sample.items.length + (m === model ? errored : 0));
  const [whole, largest] = [frame.items.length, sizes.reduce((a, b) => Math.max(a, b))];
  if (largest >= NEARLY_ALL * whole) return sizes[model] <= NEARLY_ALL * whole && sizes[model] < largest;
  return cells.length > ENOUGH_RUNS && largest > whole / 2 && sizes[model] <= largest / 2;
}

/** Whether a run lacks a whole slice or stratum, for which its other scores cannot speak. */
export function skipsGroup({ scores, slices, frame }: Runs, model: number): boolean {
  const scored = (i: number) => !Number.isNaN(scores[model][i]);
  const share = positionsWhere(frame.items.length, scored).length / frame.items.length;
  return [slices, frame.strata].some((groups) => {
    const missed = new Map<number, number>();
    groups?.forEach((group, i) => missed.set(group, scored(i) ? -Infinity : (missed.get(group) ?? 0) + 1));
    return [...missed.values()].some((size) => size > 0 && (1 - share) ** size * missed.size < SUSPICIOUS_CHANCE);
  });
}

/** Why a run's items do not look like a random subset, if they do not. */
export function subsetFlaw(runs: Runs, model: number, sample: Sample): string | undefined {
  const { clusters, rows } = runs;
  const firsts = [...positionsWhere(clusters.length, (i) => clusters[i] !== clusters[i - 1])];
  const clumped = [firsts, firsts.toSorted((a, b) => rows[a] - rows[b])].some(
    (order) => clumpingChance(order.map((i) => !Number.isNaN(sample.labels[i]))) < SUSPICIOUS_CHANCE,
  );
  if (clumped) return 'they stand together, as when a run stops after the first few';
  const helpers = helpersOf(runs, model);
  if (helpers.length > 0 && randomLabelsChance([{ ...sample, judges: [itemMeans(helpers)] }]) < SUSPICIOUS_CHANCE)
    return 'other models score differently on them than on the rest';
  return undefined;
}
