import { gather } from '../../numeric/arrays';
import { clamp, dot, mean } from '../../numeric/moments';
import type { Chances } from './predictions';
import { BINS, type Ranking, type View } from './view';

export type Point = [x: number, y: number];

export interface Curves {
  /** Stated chance, and how often it comes true. */
  reliability: Point[];
  /** Empty unless every class occurs. With several classes, the mean height of each against the rest. */
  roc: Point[];
  precisionRecall: Point[];
}

const STEPS = 50;

function reliabilityOf({ claimed, confidence, weights }: View, classes: Chances): Point[] {
  // Bins of equal count would crowd into a corner for a confident classifier.
  const bins = Array.from({ length: BINS }, () => ({ rows: 0, stated: 0, found: 0 }));
  confidence.forEach((stated, i) => {
    const bin = bins[Math.min(BINS - 1, Math.floor(stated * BINS))];
    bin.rows += weights[i];
    bin.stated += weights[i] * stated;
    bin.found += weights[i] * classes[claimed[i]][i];
  });
  return bins.flatMap(({ rows, stated, found }): Point[] => (rows ? [[stated / rows, clamp(found / rows, 0, 1)]] : []));
}

/** The true positive rate at each step of the false one, and the precision at each step of recall. */
function heightsOf({ positive, order, ends, weights, reached }: Ranking, classes: Chances) {
  const positives = dot(weights, gather(classes[positive], order));
  const negatives = reached[ends.length - 1] - positives;
  if (!(positives > 0 && negatives > 0)) return undefined;
  const [roc, precisions]: number[][] = [[], []];
  let [found, recall, alarms] = [0, 0, 0];
  ends.forEach((end, block) => {
    for (let k = block > 0 ? ends[block - 1] : 0; k < end; k++) found += weights[k] * classes[positive][order[k]];
    // Corrected classes can lie outside 0 to 1, and a rate must not fall back.
    const [nextRecall, nextAlarms] = [
      clamp(found / positives, recall, 1),
      clamp((reached[block] - found) / negatives, alarms, 1),
    ];
    while (roc.length / STEPS < nextAlarms)
      roc.push(recall + ((nextRecall - recall) * (roc.length / STEPS - alarms)) / (nextAlarms - alarms));
    while ((precisions.length + 1) / STEPS <= nextRecall + 1e-9) precisions.push(clamp(found / reached[block], 0, 1));
    [recall, alarms] = [nextRecall, nextAlarms];
  });
  return { roc: [...roc.slice(0, STEPS), 1], precisions };
}

export function curvesOf(view: View, classes: Chances): Curves {
  const heights = view.rankings.flatMap((ranking) => heightsOf(ranking, classes) ?? []);
  const averaged = (curve: 'roc' | 'precisions', first: number) =>
    heights.length < view.rankings.length
      ? []
      : heights[0][curve].map((_, k): Point => [(first + k) / STEPS, mean(heights.map((own) => own[curve][k]))]);
  const roc = averaged('roc', 0);
  return {
    reliability: reliabilityOf(view, classes),
    roc: roc.length > 0 ? [[0, 0], ...roc] : [],
    precisionRecall: averaged('precisions', 1),
  };
}
