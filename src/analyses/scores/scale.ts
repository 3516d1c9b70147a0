import type { Scale } from '../../estimators/ppi/sample';
import { clamp } from '../../numeric/moments';
import { factsOf, type ValueFacts } from '../../numeric/value-facts';
import type { ScaleSummary } from '../../report/report';

/** A scale as the estimators need it, and as the report shows it. */
export interface KnownScale extends Scale {
  summary: ScaleSummary;
}

/** Scales that people use, narrowest first. */
const USUAL_RANGES = [
  [0, 1],
  [-1, 1],
  [0, 2],
  [1, 5],
  [0, 5],
  [1, 10],
  [0, 10],
  [0, 100],
];
/** Continuous scores this close to an end, as a share of the range, can pile up against it. */
const NEAR_END = 0.05;

type Scores = Float64Array | ValueFacts;

function asFacts(scores: Scores): ValueFacts {
  return scores instanceof Float64Array ? factsOf(scores) : scores;
}

/** The range, times the scores' variance over the most that they could have. */
function leapOf({ count, total, squares }: ValueFacts, low: number, high: number): number {
  const centre = total / count;
  const share = (squares / count - centre ** 2) / ((centre - low) * (high - centre));
  // Rounding keeps the rows' order out of the last digits.
  return (high - low) * Number(clamp(share || 0, 0, 1).toFixed(4));
}

/** The declared range, or else the narrowest usual one that holds every value. */
export function inferScale(scores: Scores, declared?: [number, number]): KnownScale {
  const facts = asFacts(scores);
  const { least, most, divisions } = facts;
  const lattice = divisions.length > 0 ? 1 / divisions[0] : 0;
  const holds = ([low, high]: number[]) =>
    low <= least &&
    most <= high &&
    (high === 100 ? most > 50 && (least === 0 || most >= 95) : high === 1 || lattice > 0);
  const ends = declared ?? USUAL_RANGES.find((range) => holds(range) && (range[0] >= 0 || lattice > 0));
  const guessed = !declared;
  if (!ends) {
    const summary = { kind: 'continuous', low: null, high: null, guessed } as const;
    return { low: -Infinity, high: Infinity, step: 0, reachesEnds: false, summary };
  }
  const [low, high] = ends;
  // Scores that are only ever 0 or 100 are pass/fail in other units.
  const twoValued = least === low && most === high && !facts.hasMiddle;
  const step = twoValued ? high - low : Math.min(lattice, high - low);
  const kind = step === high - low ? 'pass-fail' : step > 0 && high - low <= 20 ? 'rating' : 'continuous';
  const nearEnd = Math.min(least - low, high - most) <= NEAR_END * (high - low);
  const reachesEnds = kind !== 'continuous' || nearEnd || least === most || !guessed;
  const leap = kind === 'continuous' && reachesEnds && least < most ? leapOf(facts, low, high) : 0;
  return { low, high, step: reachesEnds ? step : 0, reachesEnds, leap, summary: { kind, low, high, guessed } };
}

/** The labels' scale with the judge's own steps, if the judge's scores lie on it. Otherwise the judge's own scale. */
export function judgeScale(scores: Scores, labels: KnownScale): { scale: KnownScale; shared: boolean } {
  const { least, most } = asFacts(scores);
  const own = inferScale(scores);
  const fromZeroToOne = own.low === 0 && own.high === 1 && least < most && labels.high > 2;
  if (least < labels.low || most > labels.high || fromZeroToOne) return { scale: own, shared: false };
  return { scale: Number.isFinite(labels.low) ? inferScale(scores, [labels.low, labels.high]) : labels, shared: true };
}
