import { difference, negated } from '../../estimators/inference/contrast';
import type { Uncertain } from '../../estimators/inference/estimate';
import { pValue } from '../../estimators/inference/interval';
import { rankRanges } from '../../estimators/inference/ranks';
import { countLabels, labelsInBulk, sizeOf } from '../../estimators/ppi/sample';
import { countPresent, gather } from '../../numeric/arrays';
import { criticalValue } from '../../numeric/distributions';
import { countShared, forEachShared } from '../../numeric/id-sets';
import type { Fit } from './fit';
import { fitOf, rankable, type Entry, type Study } from './study';

export interface Pair {
  method: Fit['method'];
  gap: Uncertain;
  /** The two fits that were subtracted. */
  sides: [Fit, Fit];
  shared: number;
  /** Items that only one of the two has, and that were set aside. */
  setAside: number;
}

function gapBetween(first: Fit, second: Fit): Uncertain {
  const reversed = first.gapFrom ? undefined : second.gapFrom?.(first);
  return first.gapFrom?.(second) ?? (reversed && negated(reversed)) ?? difference(first.estimate, second.estimate);
}

/**
 * One fit less another. Two runs over mostly the same items are compared on those they share, since the items that
 * one of them skipped are seldom typical. Runs with little in common use all their items, paired where they overlap,
 * unless `onlyShared`.
 */
export function subtract(first: Fit, second: Fit, onlyShared = false): Pair {
  const whole: [Fit, Fit] = [first, second];
  const [own, other] = whole.map(({ sample }) => sample.bulk);
  const listed = countShared(first.sample.items, second.sample.items);
  const shared = listed + (own && other ? own.sharedTotal(other, [], []) : 0);
  const sizes = whole.map(({ sample }) => sizeOf(sample));
  const mostlyShared = shared < Math.max(...sizes) && shared > (onlyShared ? 0 : Math.min(...sizes) / 2);
  const positions = whole.map(() => new Int32Array(mostlyShared ? listed : 0));
  if (mostlyShared) {
    forEachShared(first.sample.items, second.sample.items, (i, j, nth) => {
      positions[0][nth] = i;
      positions[1][nth] = j;
    });
  }
  const bulks = mostlyShared && own && other ? [own.changed({ within: other }), other.changed({ within: own })] : [];
  const narrow =
    mostlyShared &&
    whole.every(({ sample }, side) => {
      const kept = countPresent(gather(sample.labels, positions[side])) + labelsInBulk(bulks[side]);
      return (onlyShared && kept > 0) || kept >= 20 || (kept >= 5 && kept >= countLabels(sample) / 2);
    });
  const sides = whole.map((fit, side) =>
    narrow && shared < sizes[side] ? fit.restrict(positions[side], bulks[side]) : fit,
  ) as [Fit, Fit];
  return {
    method: first.method === 'classical' ? second.method : first.method,
    gap: gapBetween(...sides),
    sides,
    shared,
    setAside: narrow ? sizes[0] + sizes[1] - 2 * shared : 0,
  };
}

/** Whether two models ran on different tasks, so that only the items that both have can set them apart. */
export function ranOtherTasks({ tasks: own }: Entry, { tasks: other }: Entry): boolean {
  return own !== other;
}

function comparedFit(entry: Entry): Fit {
  return (entry.fits[0].suspect ? fitOf(entry, 'classical') : undefined) ?? entry.fits[0];
}

/** The main comparison of two models. If only one has labels, all that they have in common is the judge's view. */
export function mainPair(entry: Entry, baseline: Entry): Pair | undefined {
  const judgeOnly = [entry, baseline].some(({ fits }) => fits[0].method === 'judge-only');
  const [first, second] = [entry, baseline].map((side) => (judgeOnly ? fitOf(side, 'judge-only') : comparedFit(side)));
  const pair = first && second && subtract(first, second, ranOtherTasks(entry, baseline));
  return ranOtherTasks(entry, baseline) && pair?.setAside === 0 ? undefined : pair;
}

export function pairCount(entries: unknown[]): number {
  return (entries.length * (entries.length - 1)) / 2;
}

/** Rank ranges that hold together: one family for the overall scores, and one for all the slices. */
export function rankStudy({ overall, slices, context }: Study, advance: (fraction: number) => void) {
  const ranks = new Map<Entry, { rankLow: number; rankHigh: number }>();
  for (const family of [[overall], slices]) {
    const tables = family.map(rankable);
    const comparisons = tables.reduce((total, entries) => total + pairCount(entries), 0);
    const least = criticalValue(context.alpha / 2 / Math.max(1, comparisons));
    let done = 0;
    for (const entries of tables) {
      const ranges = rankRanges(entries.length, (first, second) => {
        if (done++ % 64 === 0) advance(done / comparisons);
        const gap = mainPair(entries[first], entries[second])?.gap;
        // No interval is narrower than the normal one, which settles close pairs at little cost.
        if (!gap || (gap.value ** 2 < least ** 2 * gap.variance && !gap.smallSample?.wilsonSize)) return 0;
        return (pValue(gap) ?? 1) * comparisons < context.alpha ? gap.value : 0;
      });
      entries.forEach((entry, e) => ranks.set(entry, ranges[e]));
    }
  }
  return ranks;
}
