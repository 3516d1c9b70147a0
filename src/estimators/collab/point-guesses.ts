// The comparators of CollabEval that can be biased, and so get no interval.
import { presentPositions } from '../../numeric/arrays';
import { dot, mean } from '../../numeric/moments';
import { helpersOf, itemProfiles, type Benchmark } from './benchmark';
import { LowRankCompleter } from './low-rank';

/** Each target's scores with the gaps filled by one run of IterativeSVD, uncorrected. */
export function naiveImputation({ scores }: Benchmark, targets: number[]): Float64Array[] {
  const completed = new LowRankCompleter().iterativeSvd(scores);
  return targets.map((target) => completed[target]);
}

/** Anchor points, with the scored items as the points: every other item takes the score of those most like it. */
export function anchorPoints(benchmark: Benchmark, targets: number[]): Float64Array[] {
  return targets.map((target) => {
    const [own, helpers] = [benchmark.scores[target], helpersOf(benchmark, target)];
    const scored = [...presentPositions(own)];
    const profiles = itemProfiles(helpers.length > 0 ? helpers : [new Float64Array(own.length)]);
    const lengths = scored.map((j) => dot(profiles[j], profiles[j]));
    return own.map((score, i) => {
      if (!Number.isNaN(score)) return score;
      const distances = scored.map((j, k) => lengths[k] - 2 * dot(profiles[i], profiles[j]));
      const least = distances.reduce((a, b) => Math.min(a, b));
      return mean(scored.filter((_, k) => distances[k] <= least + 1e-9 * Math.abs(least)).map((j) => own[j]));
    });
  });
}
