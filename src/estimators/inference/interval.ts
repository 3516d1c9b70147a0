import { betaProbability, betaQuantile, criticalValue, upperTail } from '../../numeric/distributions';
import { clamp } from '../../numeric/moments';
import type { Uncertain } from './estimate';

/** A null bound means that the data give none. */
export interface Interval {
  lower: number | null;
  upper: number | null;
}

/** +1 looks above the estimate, -1 below. */
type Side = 1 | -1;

/**
 * One reason to doubt the estimate on one side. A value is rejected only when every reason rejects it, so the interval
 * takes the longest reach and the p-value the largest chance. The two functions are each other's inverse.
 */
interface Doubt {
  reach(alpha: number): number;
  chance(distance: number): number;
}

/** A score test whose variance at a distance d from the estimate is `base + slope d - bend d²`. */
function scoreDoubt(curve: { base: number; slope: number; bend: number }, tails: 1 | 2, df: number): Doubt {
  const { base, slope, bend } = curve;
  return {
    reach(alpha) {
      const squared = Math.max(0, criticalValue(alpha / tails, df)) ** 2;
      const leading = 1 + squared * bend;
      const half = (squared * slope) / 2;
      return (half + Math.sqrt(half * half + leading * squared * base)) / leading;
    },
    chance(distance) {
      const variance = base + slope * distance - bend * distance * distance;
      return variance > 0 ? tails * upperTail(distance / Math.sqrt(variance), df) : 0;
    },
  };
}

/** The rule of three: n labels can miss a kind of row that makes up 3/n of all, and each such row is a step off. */
function unseenRowsDoubt(labels: number, step: number, room: number): Doubt {
  const chances = (labels * room) / step;
  return {
    reach: (alpha) => room * (1 - alpha ** (1 / chances)),
    chance: (distance) => Math.max(0, 1 - distance / room) ** chances,
  };
}

/** Scores whose step is this much of the whole scale behave as pass/fail. */
const NEARLY_PASS_FAIL = 0.9;
/** Past this many rare outcomes, Wilson's interval is already the longer. */
const FEW_RARE_OUTCOMES = 10;

/** Wilson's interval stops too far from 100% after two or three failures. This is the exact one-sided bound. */
function rareOutcomesDoubt(size: number, ahead: number, span: number): Doubt {
  const rare = (size * ahead) / span;
  return {
    reach: (alpha) => ahead - span * betaQuantile(alpha, rare, size - rare + 1),
    chance: (distance) => betaProbability((ahead - distance) / span, rare, size - rare + 1),
  };
}

function doubts({ value, variance, degreesOfFreedom: df, smallSample }: Uncertain, side: Side): Doubt[] {
  const symmetric = scoreDoubt({ base: variance, slope: 0, bend: 0 }, 2, df);
  if (!smallSample) return [symmetric];
  const { low, high, wilsonSize, secondMoment, thirdMoment, labels, step } = smallSample;
  const ahead = side > 0 ? high - value : value - low;
  const behind = high - low - ahead;
  const found = [
    wilsonSize
      ? scoreDoubt(
          { base: (ahead * behind) / wilsonSize, slope: (ahead - behind) / wilsonSize, bend: 1 / wilsonSize },
          2,
          df,
        )
      : symmetric,
  ];
  // When errors run one way, a sample with too few of them also shows too little variance. On a scale with steps
  // the other side then hardly ever misses, so the long side may spend all of alpha.
  if (secondMoment > 0) {
    const bounded = step > 0 || wilsonSize !== undefined;
    const curve = { base: secondMoment, slope: (side * thirdMoment) / secondMoment, bend: bounded ? 1 / labels : 0 };
    found.push(scoreDoubt(curve, bounded && side * thirdMoment > 0 ? 1 : 2, df));
  }
  const surprise = wilsonSize ? step : Math.max(step, smallSample.leap ?? 0);
  if (surprise > 0 && ahead > 0)
    found.push(unseenRowsDoubt(labels, surprise, Math.min(ahead, (high - low) / (wilsonSize ? 1 : 2))));
  const span = high - low;
  if (wilsonSize && step > NEARLY_PASS_FAIL * span && ahead < behind) {
    const rare = (wilsonSize * ahead) / span;
    if (rare > 1 && rare < FEW_RARE_OUTCOMES) found.push(rareOutcomesDoubt(wilsonSize, ahead, span));
  }
  return found;
}

/** False when there is no honest interval. Only the textbook formula may give one of zero width. */
export function hasInterval({ variance, smallSample }: Uncertain): boolean {
  return Number.isFinite(variance) && (variance > 0 || !smallSample);
}

/** The two-sided interval that misses with probability `alpha`. */
export function interval(estimate: Uncertain, alpha: number): Interval {
  if (!hasInterval(estimate)) return { lower: null, upper: null };
  const { low = -Infinity, high = Infinity } = estimate.smallSample ?? {};
  const bound = (side: Side) => {
    const reach = Math.max(...doubts(estimate, side).map((doubt) => doubt.reach(alpha)));
    return clamp(estimate.value + side * reach, low, high);
  };
  return { lower: bound(-1), upper: bound(1) };
}

/** The smallest alpha at which `interval` leaves out `hypothesis`, so the two never disagree. */
export function pValue(estimate: Uncertain, hypothesis = 0): number | null {
  if (!hasInterval(estimate)) return null;
  const gap = hypothesis - estimate.value;
  if (gap === 0) return 1;
  return Math.min(1, Math.max(...doubts(estimate, gap > 0 ? 1 : -1).map((doubt) => doubt.chance(Math.abs(gap)))));
}

/** The chance to find a gap, at which it counts as detectable. */
export const POWER = 0.8;

/** The smallest true gap that a test at level `alpha` would find four times in five, at this precision. */
export function detectableGap(estimate: Uncertain, alpha: number): number | null {
  const { lower, upper } = interval(estimate, alpha);
  if (lower === null || upper === null) return null;
  return (upper - lower) / 2 + criticalValue(1 - POWER, estimate.degreesOfFreedom) * Math.sqrt(estimate.variance);
}
