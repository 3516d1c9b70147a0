// Counts with variance mean + mean² / size, where the size is fitted by maximum likelihood too.
import { addRow, crossProducts, rowTimes } from '../../learners/design';
import { POISSON } from '../../learners/family';
import { linearPredictors } from '../../learners/glm';
import { addScaled, multiply } from '../../numeric/linear-algebra';
import { clamp, dot } from '../../numeric/moments';
import { equationOf, inverseOf, scoresOf, type Equation } from './equation';
import type { LinearFit, Linearisable } from './linearised';
import { glm } from './models';
import { Unfit, type View } from './problem';

const MOST_ROUNDS = 200;
/** At this size the counts are Poisson to every digit shown. */
const LARGEST_SIZE = 1e6;
/** Past this size the likelihood's curve in it is mostly rounding, and the coefficients no longer follow it. */
const NEARLY_POISSON = 1e3;

/** The first two derivatives of the log of the gamma function, by recurrence and then their asymptotic series. */
function polygammas(x: number): [number, number] {
  let [first, second] = [0, 0];
  for (; x < 8; x++) {
    first -= 1 / x;
    second += 1 / (x * x);
  }
  const s = 1 / (x * x);
  return [
    first + Math.log(x) - 0.5 / x - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s / 240))),
    second + 1 / x + s / 2 + (s / x) * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s / 30))),
  ];
}

/** The log-likelihood's first two derivatives in the size, and each row's part in the first. */
function sizeSlopes(size: number, counts: Float64Array, means: Float64Array, weights: Float64Array) {
  const [base, baseSlope] = polygammas(size);
  const parts = new Float64Array(counts.length);
  let curve = 0;
  for (let row = 0; row < counts.length; row++) {
    if (weights[row] === 0) continue;
    const [first, second] = polygammas(counts[row] + size);
    const whole = size + means[row];
    const excess = (means[row] - counts[row]) / whole;
    parts[row] = first - base - Math.log1p(means[row] / size) + excess;
    curve += weights[row] * (second - baseSlope + 1 / size - (1 + excess) / whole);
  }
  return { parts, slope: dot(weights, parts), curve };
}

/** Newton's step in the log of the size, held to a length of 1. */
function sizeStep(size: number, counts: Float64Array, means: Float64Array, weights: Float64Array): number {
  const { slope, curve } = sizeSlopes(size, counts, means, weights);
  const bend = slope + size * curve;
  return bend < 0 ? clamp(-slope / bend, -1, 1) : Math.sign(slope);
}

function atSize(poisson: Equation, size: number): Equation {
  return equationOf({
    width: poisson.width,
    addScore({ design, response }, row, theta, factor, target) {
      const mean = Math.exp(rowTimes(design, row, theta));
      addRow(design, row, (factor * (mean - response[row])) / (1 + mean / size), target);
    },
    curvature: ({ design, response }, weights, theta) =>
      crossProducts(
        design,
        weights.map((weight, row) => {
          const mean = weight && Math.exp(rowTimes(design, row, theta));
          return (weight * mean * (1 + response[row] / size)) / (1 + mean / size) ** 2;
        }),
      ),
    extreme: poisson.extreme,
  });
}

function fitWithSize(poisson: Equation, view: View, weights: Float64Array, start?: Float64Array) {
  const { design, response } = view;
  let theta = poisson.fit(view, weights, start);
  let means = linearPredictors(design, theta).map(Math.exp);
  let [excess, squares] = [0, 0];
  weights.forEach((weight, row) => {
    if (weight === 0) return;
    excess += weight * ((response[row] - means[row]) ** 2 - response[row]);
    squares += weight * means[row] ** 2;
  });
  // Counts that vary no more than Poisson's have their maximum at an infinite size.
  let size = excess > 0 ? squares / excess : Infinity;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    if (size > LARGEST_SIZE) return { theta, size, means };
    theta = atSize(poisson, size).fit(view, weights, theta);
    means = linearPredictors(design, theta).map(Math.exp);
    const step = sizeStep(size, response, means, weights);
    if (Math.abs(step) < 1e-6 * Math.max(1, size)) return { theta, size, means };
    size *= Math.exp(step);
  }
  throw new Unfit('no-convergence', "The counts' spread could not be fitted. Use --family poisson.");
}

/** The sandwich of coefficients and size together. The size's error moves the coefficients only if their form is wrong. */
function linearise(poisson: Equation, view: View, weights: Float64Array): LinearFit {
  const { width } = poisson;
  const { design, response } = view;
  const { theta, size, means } = fitWithSize(poisson, view, weights);
  const equation = atSize(poisson, size);
  const [curvature, scores] = [equation.curvature(view, weights, theta), scoresOf(equation, view, theta, weights)];
  const bySize = size < NEARLY_POISSON && sizeSlopes(size, response, means, weights);
  if (bySize && bySize.curve < 0) {
    const link = new Float64Array(width);
    weights.forEach((weight, row) => {
      const mean = means[row];
      if (weight !== 0) addRow(design, row, (weight * (response[row] - mean) * mean) / (size + mean) ** 2, link);
    });
    link.forEach((own, j) => {
      addScaled(curvature.subarray(j * width, (j + 1) * width), link, own / bySize.curve);
      addScaled(scores[j], bySize.parts, own / bySize.curve);
    });
  }
  const influence = multiply(inverseOf(curvature, width), scores);
  return { values: theta, influence: influence.map((own) => own.map((pull, row) => -weights[row] * pull)) };
}

export function negativeBinomial(width: number): Linearisable {
  const poisson = glm(POISSON, width);
  return {
    width,
    fit: (view, weights, start) => fitWithSize(poisson, view, weights, start).theta,
    linearise: (view, weights) => linearise(poisson, view, weights),
  };
}
