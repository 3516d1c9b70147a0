// Runs the real estimator on simulated tables.
import { range } from '../../numeric/arrays';
import { criticalValue } from '../../numeric/distributions';
import { mean } from '../../numeric/moments';
import { Random } from '../../numeric/random';
import { difference } from '../inference/contrast';
import { interval } from '../inference/interval';
import { correctedMean, fullLean } from '../ppi/corrected-mean';
import { poolJudges } from '../ppi/pooled-judge';
import type { Sample } from '../ppi/sample';
import type { Lean } from '../ppi/textbook-mean';
import type { Population } from './population';
import { varianceAt, type Arm } from './power';

export interface TrialArm extends Arm {
  population: Population;
  labelled: number;
  pool: { unlabelled: number };
}

export interface Experiment {
  /** The first less the second, if there are two. */
  arms: TrialArm[];
  lean: Lean;
  alpha: number;
  seed: number;
  /** How many models like this one learn about the judge together. Each gives an interval. */
  copies: number;
  runs: number;
}

export interface Trials {
  /** The formulas' variance at the size that was simulated, and the labels there. */
  variance: number;
  labels: number;
  halfWidth: number;
  /** How far below the truth each lower bound fell, and how far above it each upper bound. Ascending. */
  below: Float64Array;
  above: Float64Array;
}

/** An arm's samples, drawn afresh at each call. They hold until the next, as making their arrays costs more than filling them. */
function samplerOf({ population, labelled, pool }: TrialArm, firstItem: number): (random: Random) => Sample[] {
  const items = range(labelled + pool.unlabelled).map((item) => item + firstItem);
  const [labels, scores] = [0, 1].map(() =>
    Array.from({ length: population.models }, () => new Float64Array(items.length).fill(NaN)),
  );
  return (random) => {
    population.draw(random, labelled, labels, scores);
    // What is known of an array is remembered by its identity, so each draw gets new views.
    return labels.map((own, m) => ({ items, clusters: items, labels: own.subarray(), judges: [scores[m].subarray()] }));
  };
}

/** The error of the estimate that knows how far to lean on the judge. */
function idealError(samples: Sample[], { labelled, population: { moments, truth } }: TrialArm, lean: Lean): number {
  const slope = lean === 'tuned' ? moments.covariance / moments.judge || 0 : lean;
  const [first, second = 0] = samples.map(
    ({ labels, judges: [scores] }) =>
      mean(labels.subarray(0, labelled)) + (slope && slope * (mean(scores) - mean(scores.subarray(0, labelled)))),
  );
  return first - second - truth;
}

function run({ arms, lean, alpha, seed, copies, runs }: Experiment): Trials {
  const [{ population, labelled }] = arms;
  const isGap = arms.length * population.models === 2;
  const truth = population.truth - (arms[1]?.population.truth ?? 0);
  const variance = varianceAt(arms, lean, labelled);
  // Labels that are all alike, on a scale with no ends, give no interval. A typical one stands in.
  const typical = criticalValue(alpha / 2) * Math.sqrt(variance);
  let items = 0;
  const sources = Array.from({ length: copies * arms.length }, (_, k) => {
    const arm = arms[k % arms.length];
    const draw = samplerOf(arm, items);
    items += arm.labelled + arm.pool.unlabelled;
    return { arm, draw, sign: k % arms.length === 0 ? 1 : -1 };
  });
  const random = new Random(seed);
  const found: { lower: number; upper: number }[] = [];
  let luck = 0;
  while (found.length < runs) {
    const samples: Sample[] = [];
    for (const { arm, draw, sign } of sources) {
      const own = draw(random);
      luck += sign * idealError(own, arm, lean);
      samples.push(...own);
    }
    const predictions = lean === 'tuned' ? poolJudges(samples) : lean === 1 ? samples.map(fullLean) : [];
    const estimates = samples.map((sample, s) => correctedMean(sample, population.scale, predictions[s]));
    for (const estimate of isGap ? [difference(estimates[0], estimates[1])] : estimates) {
      const { lower, upper } = interval(estimate, alpha);
      found.push({
        lower: (lower ?? estimate.value - typical) - truth,
        upper: (upper ?? estimate.value + typical) - truth,
      });
    }
  }
  // The ideal estimate has no bias, so its mean error is luck of the draw. Taking that out steadies the result.
  luck /= found.length;
  return {
    variance,
    labels: labelled,
    halfWidth: mean(found.map(({ lower, upper }) => (upper - lower) / 2)),
    below: Float64Array.from(found, ({ lower }) => luck - lower).sort(),
    above: Float64Array.from(found, ({ upper }) => upper - luck).sort(),
  };
}

const done = new WeakMap<Population, Map<string, Trials>>();

/** A plan's searches and its curve often come to the same sizes, so each experiment is run once. */
export function trialsOf(experiment: Experiment): Trials {
  const [{ population }] = experiment.arms;
  const known = done.get(population) ?? new Map<string, Trials>();
  const key = JSON.stringify(experiment);
  const trials = known.get(key) ?? run(experiment);
  done.set(population, known.set(key, trials));
  return trials;
}
