import { criticalValue, logNormalDensity, upperTail } from '../../numeric/distributions';

/** A mixture of normal distributions, whose weights sum to 1. A variance may be zero. */
export type Mixture = { weight: number; mean: number; variance: number }[];

const MOST_STEPS = 40;
/** In standard deviations. */
const SETTLED = 1e-9;

export function momentsOfMixture(mixture: Mixture): { mean: number; variance: number } {
  const mean = mixture.reduce((total, part) => total + part.weight * part.mean, 0);
  const variance = mixture.reduce((total, part) => total + part.weight * (part.variance + (part.mean - mean) ** 2), 0);
  return { mean, variance };
}

/** The chance of a value above `value` (side 1) or below it (side -1). */
function mixtureTail(mixture: Mixture, value: number, side: 1 | -1): number {
  return mixture.reduce((total, { weight, mean, variance }) => {
    const distance = side * (value - mean);
    return total + weight * (variance > 0 ? upperTail(distance / Math.sqrt(variance)) : Number(distance <= 0));
  }, 0);
}

export function twoSidedChance(mixture: Mixture, value: number): number {
  return Math.min(1, 2 * mixtureTail(mixture, value, 1), 2 * mixtureTail(mixture, value, -1));
}

/** The value that has `tail` of the mixture beyond it, on the given side. */
export function mixtureBound(mixture: Mixture, tail: number, side: 1 | -1): number {
  const { mean, variance } = momentsOfMixture(mixture);
  // By Cantelli's inequality, the bound is no further out than this.
  let [near, far] = [mean - side * Math.sqrt(variance), mean + side * Math.sqrt(variance / tail)];
  let guess = mean + side * criticalValue(tail) * Math.sqrt(variance);
  // Newton's method from the normal bound, or halving where a step would leave what is known.
  for (let step = 0; step < MOST_STEPS; step++) {
    const excess = mixtureTail(mixture, guess, side) - tail;
    if (excess > 0) near = guess;
    else far = guess;
    const next = guess + (side * excess) / mixtureDensity(mixture, guess);
    if (Math.abs(next - guess) < SETTLED * Math.sqrt(variance)) return next;
    guess = (next - near) * (far - next) > 0 ? next : (near + far) / 2;
  }
  return guess;
}

/** The mixture after normal noise is added. */
export function blurred(mixture: Mixture, noise: number): Mixture {
  return mixture.map(({ weight, mean, variance }) => ({ weight, mean, variance: variance + noise }));
}

export function mixtureDensity(mixture: Mixture, value: number): number {
  return mixture.reduce(
    (total, part) => total + part.weight * Math.exp(logNormalDensity(value - part.mean, part.variance)),
    0,
  );
}
