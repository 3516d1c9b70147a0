import jStat from 'jstat';

/** Past this jstat loses digits, and Student's t is normal to five of them. */
const NEARLY_NORMAL = 1e6;

/** An interval asks for the same two values several times over, and each takes a search. */
const recent = [0, 1].map(() => ({ tail: NaN, degreesOfFreedom: NaN, value: NaN }));

/** The value that Student's t exceeds with probability `tail`. Infinite degrees of freedom give the normal. */
export function criticalValue(tail: number, degreesOfFreedom = Infinity): number {
  if (!(tail > 0 && tail < 1)) throw new RangeError(`A tail probability must lie between 0 and 1, not ${tail}.`);
  if (degreesOfFreedom > NEARLY_NORMAL) return -jStat.normal.inv(tail, 0, 1);
  for (const known of recent)
    if (known.tail === tail && known.degreesOfFreedom === degreesOfFreedom) return known.value;
  recent[1] = recent[0];
  recent[0] = { tail, degreesOfFreedom, value: -jStat.studentt.inv(tail, degreesOfFreedom) };
  return recent[0].value;
}

/** The probability that Student's t exceeds `value`. Avoids 1 - cdf, which rounds small tails to zero. */
export function upperTail(value: number, degreesOfFreedom = Infinity): number {
  if (value < 0) return 1 - upperTail(-value, degreesOfFreedom);
  if (value === Infinity) return 0;
  const df = Math.min(degreesOfFreedom, NEARLY_NORMAL);
  // jstat's erfc is 1 - erf, so the far tail has to come from the incomplete beta function.
  if (degreesOfFreedom > NEARLY_NORMAL && value < 6) return jStat.erfc(value / Math.SQRT2) / 2;
  return jStat.ibeta(df / (df + value * value), df / 2, 0.5) / 2;
}

export function chiSquareTail(value: number, degreesOfFreedom: number): number {
  return Math.max(0, 1 - jStat.chisquare.cdf(value, degreesOfFreedom));
}

export function betaProbability(value: number, a: number, b: number): number {
  return value <= 0 ? 0 : value >= 1 ? 1 : jStat.ibeta(value, a, b);
}

export function betaQuantile(probability: number, a: number, b: number): number {
  return jStat.ibetainv(probability, a, b);
}

/** The value that chi-square exceeds with probability `tail`. */
export function chiSquareCritical(tail: number, degreesOfFreedom: number): number {
  return jStat.chisquare.inv(1 - tail, degreesOfFreedom);
}

export function logNormalDensity(distance: number, variance: number): number {
  return -0.5 * (Math.log(2 * Math.PI * variance) + (distance * distance) / variance);
}

export function sigmoid(value: number): number {
  return 1 / (1 + Math.exp(-value));
}

export function logit(probability: number): number {
  return Math.log(probability / (1 - probability));
}

/** Weights in proportion to exp(logWeights), which sum to 1. */
export function softmax(logWeights: ArrayLike<number>): Float64Array {
  const logs = Float64Array.from(logWeights);
  const top = logs.reduce((a, b) => Math.max(a, b));
  const weights = logs.map((value) => Math.exp(value - top));
  const total = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / total);
}

/** The exact two-sided chance of so uneven a split, if each side is equally likely. */
export function signTest(wins: number, losses: number): number {
  const [few, many] = [Math.min(wins, losses), Math.max(wins, losses)];
  return many === 0 ? 1 : Math.min(1, 2 * betaProbability(0.5, many, few + 1));
}
