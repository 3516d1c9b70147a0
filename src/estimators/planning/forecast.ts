// The formulas promise more than small-sample intervals give. So the real estimator is run on simulated tables, and
// what it falls short by is added to the formulas' variance.
import { criticalValue, upperTail } from '../../numeric/distributions';
import { clamp, mean, variance } from '../../numeric/moments';
import type { Lean } from '../ppi/textbook-mean';
import type { Population } from './population';
import {
  allowedVariance,
  explainedBy,
  firstEnough,
  mostLabels,
  powerAt,
  reachOf,
  unlabelledIn,
  varianceAt,
  type Arm,
  type Goal,
} from './power';
import { trialsOf, type TrialArm, type Trials } from './trials';

export interface Design {
  /** The first less the second, if there are two. Without populations, only the formulas are used. */
  arms: (Arm & { population?: Population })[];
  lean: Lean;
  alpha: number;
  seed: number;
  /** How many models learn about the judge together. */
  peers?: number;
}

/** Larger plans are simulated in miniature. */
const MOST = { labels: 400, rows: 4000, peers: 3 };
/** `dominance` is how many times the labels' part of the variance is to outweigh that of the unlabelled rows. */
const EFFORTS = {
  rough: { runs: 120, dominance: 8 },
  halfWidth: { runs: 400, dominance: 20 },
  power: { runs: 2000, dominance: 20 },
};
/** Fewer labels than this correct no judge. */
const FEWEST_LABELS = 5;

type Effort = typeof EFFORTS.rough;

/** The arms with few enough rows to simulate: only so many unlabelled ones that the labels still decide the width. */
function miniature({ arms, lean }: Design, labels: number, { dominance }: Effort): TrialArm[] {
  const shrink = Math.min(1, MOST.labels / (labels * Math.max(...arms.map(({ ratio }) => ratio))));
  const first = Math.max(2, Math.round(labels * shrink));
  return arms.flatMap(({ population, pool, ratio }) => {
    if (!population) return [];
    const { moments } = population;
    const labelled = Math.max(2, Math.round(first * ratio));
    const wanted =
      labelled * Math.max(4, (dominance * explainedBy(moments)) / (moments.label - explainedBy(moments)) || 0);
    const held = unlabelledIn(pool, labels * ratio) * shrink;
    const unlabelled = lean === 0 ? 0 : Math.round(Math.min(held, wanted, MOST.rows));
    return { population, moments, labelled, ratio: labelled / first, pool: { unlabelled } };
  });
}

function simulate(design: Design, labels: number, effort: Effort): Trials {
  const { alpha, seed, peers = 1 } = design;
  const arms = miniature(design, labels, effort);
  const lean = arms.some(({ pool }) => pool.unlabelled === 0) ? 0 : design.lean;
  const isAlone = arms.length * arms[0].population.models === 1;
  const copies = isAlone && lean === 'tuned' ? Math.min(peers, MOST.peers) : 1;
  return trialsOf({ arms, lean, alpha, seed, copies, runs: effort.runs });
}

const canSimulate = ({ arms }: Design) => arms.every(({ population }) => population);

/** What real intervals add to the variance, times the labels. It changes slowly with their number. */
export function excessAt(design: Design, goal: Goal, labels: number, rough = false): number {
  if (!canSimulate(design)) return 0;
  const trials = simulate(design, labels, EFFORTS[rough ? 'rough' : 'effect' in goal ? 'power' : 'halfWidth']);
  const misses = 'effect' in goal && (goal.effect > 0 ? trials.below : trials.above);
  const reach = misses && 'power' in goal ? misses[Math.floor(goal.power * misses.length)] : trials.halfWidth;
  return ((reach / reachOf(goal, design.alpha).errors) ** 2 - trials.variance) * trials.labels;
}

/** The mean half-width of the intervals that so many labels give. */
export function halfWidthAt(design: Design, labels: number, rough = false): number {
  const excess = excessAt(design, { halfWidth: 1 }, labels, rough) / labels;
  return (
    criticalValue(design.alpha / 2) * Math.sqrt(Math.max(0, varianceAt(design.arms, design.lean, labels) + excess))
  );
}

/** The chance that the interval leaves out a value that lies `effect` below the truth. */
export function chanceAt(design: Design, effect: number, labels: number, rough = false): number {
  const formula = varianceAt(design.arms, design.lean, labels);
  if (!canSimulate(design)) return powerAt(effect, formula, design.alpha);
  const trials = simulate(design, labels, EFFORTS[rough ? 'rough' : 'power']);
  const distance = Math.abs(effect) * Math.sqrt(trials.variance / formula);
  const misses = effect > 0 ? trials.below : trials.above;
  return rough
    ? upperTail((mean(misses) - distance) / Math.sqrt(variance(misses)))
    : misses.filter((miss) => miss < distance).length / misses.length;
}

/** The labels that the first arm needs. The formulas' count is not rounded. Undefined if its table is too small. */
export function labelsFor(design: Design, goal: Goal, rough = false): number | undefined {
  const { arms, lean, alpha } = design;
  const most = mostLabels(arms);
  // What real intervals add is mostly a small-sample effect, which fades faster than the variance does.
  const solve = (excess: number, at = 1) =>
    firstEnough(
      (labels) => varianceAt(arms, lean, labels) + (excess * (excess > 0 ? at / labels : 1)) / labels,
      allowedVariance(goal, alpha),
      most,
    );
  if (!canSimulate(design)) return solve(0);
  const fewest = Math.min(FEWEST_LABELS, most);
  const bounded = (labels = most) => Math.round(clamp(labels, fewest, most));
  let labels = bounded(solve(0));
  for (let pass = 0; pass < 6; pass++) {
    const last = labels;
    labels = bounded(solve(excessAt(design, goal, labels, true), labels));
    if (Math.abs(labels - last) <= 0.08 * last) break;
  }
  const needed = solve(excessAt(design, goal, labels, rough), labels);
  // At small sizes one label moves the power by two points, so the nearest count is the truest.
  return needed && bounded(needed);
}
