// How much the effect varies, and how much of that a set of covariates accounts for.
import { gather, positionsWhere } from '../../../numeric/arrays';
import { upperTail } from '../../../numeric/distributions';
import { clamp, mean } from '../../../numeric/moments';
import type { Estimate } from '../../inference/estimate';
import { interval, type Interval } from '../../inference/interval';
import { meanOf, ratioOf } from '../influence';
import type { Effects, Reduced } from './effects';

/** `leave-out`: what is lost when only the subset is kept. `keep-in`: what the subset explains by itself. */
export type Sense = 'leave-out' | 'keep-in';

export interface Importance {
  estimate: Estimate;
  /** How far error in the learnt effects may have pulled the estimate down, in each case allowed for. Negative if up. */
  shifts: number[];
}

/** About the chi-square that a term must reach to be learnt. */
const FAINTEST_FOUND = 12;

/** The variance of a pattern in the effect that is just too faint to be learnt. Every fold misses it, so they agree. */
function faintVariance({ scores, full }: Effects): number {
  return (FAINTEST_FOUND * mean(scores.map((score, row) => (score - full[row]) ** 2))) / scores.length;
}

/** How much better `richer` predicts each score than `poorer` does. Equation (5.4). */
function gains(scores: Float64Array, poorer: Float64Array, richer: Float64Array): Float64Array {
  return scores.map((score, row) => (score - poorer[row]) ** 2 - (score - richer[row]) ** 2);
}

function partOf({ scores, full, constant }: Effects, { effects, noise }: Reduced, sense: Sense) {
  return sense === 'leave-out'
    ? { values: gains(scores, effects, full), noise }
    : { values: gains(scores, constant.effects, effects), noise: Math.max(0, constant.noise - noise) };
}

/** Θ. Leaving out everything gives the variance of the effect. */
export function explainedVariance(effects: Effects, subset: Reduced, sense: Sense, clusters: Int32Array): Importance {
  const { values, noise } = partOf(effects, subset, sense);
  return { estimate: meanOf(values, clusters), shifts: [noise + faintVariance(effects)] };
}

/** Ψ, equation (5.5). The variance of the effect must be positive. */
export function explainedShare(effects: Effects, subset: Reduced, sense: Sense, clusters: Int32Array): Importance {
  const [part, whole] = [partOf(effects, subset, sense), partOf(effects, effects.constant, 'leave-out')];
  const estimate = ratioOf(part.values, whole.values, clusters);
  const faint = faintVariance(effects);
  const total = mean(whole.values) + whole.noise + faint;
  // The faint pattern may lie outside the group or within it.
  return { estimate, shifts: [0, faint].map((own) => (mean(part.values) + part.noise + own) / total - estimate.value) };
}

/** Wald's interval, stretched by the shifts and kept from 0 to `most`. An estimate past an end is read as at it. */
export function importanceInterval({ estimate, shifts }: Importance, alpha: number, most: number): Interval {
  const [low, high] = [Math.min(0, ...shifts), Math.max(0, ...shifts)].map((shift) =>
    interval({ ...estimate, value: clamp(estimate.value + shift, 0, most) }, alpha),
  );
  return {
    lower: low.lower === null ? null : Math.max(0, low.lower),
    upper: high.upper === null ? null : Math.min(most, high.upper),
  };
}

/** One-sided. Two means that are equal under the null come from separate halves, so that their errors cannot cancel. */
function splitTest(larger: Float64Array, smaller: Float64Array, halves: Int32Array, clusters: Int32Array) {
  const [first, second] = [larger, smaller].map((values, half) => {
    const rows = positionsWhere(values.length, (row) => halves[row] === half);
    return meanOf(gather(values, rows), gather(clusters, rows));
  });
  const error = Math.sqrt((first.variance || 0) + (second.variance || 0));
  const freedom = Math.min(first.degreesOfFreedom, second.degreesOfFreedom);
  return error > 0 && freedom > 0 ? upperTail((first.value - second.value) / error, freedom) : null;
}

/** The p-value of "this importance is zero", where Wald's test fails. `halves` holds 0 or 1 for each row. */
export function zeroImportanceTest(
  { scores, full, constant }: Effects,
  subset: Reduced,
  sense: Sense,
  split: { halves: Int32Array; clusters: Int32Array },
): number | null {
  const [richer, poorer] = sense === 'leave-out' ? [full, subset.effects] : [subset.effects, constant.effects];
  // Beside a constant there is no variance to compare with, so the two mean squares are compared.
  const origin = poorer === constant.effects ? new Float64Array(scores.length) : constant.effects;
  return splitTest(gains(scores, origin, richer), gains(scores, origin, poorer), split.halves, split.clusters);
}
