// PPI-SVRG: steps on one label at a time, steadied by the judge's gradient over all rows at a snapshot.
import { addScaled } from '../../numeric/linear-algebra';
import { dot, mean } from '../../numeric/moments';
import { attempt, Unfit } from '../regression/problem';
import { requireBounded, type Course, type Run } from './course';
import { directFit } from './direct';
import { addGradient, allRows, flatWeights, meanGradient, predict, rowGradients, squaredLength } from './examples';
import type { Examples, Split } from './examples';

const DEFAULT_STEP = 0.01;
const DEFAULT_EPOCHS = { doubling: 7, fixed: 10 };
const STEPS_A_PULSE = 4096;
/** A gradient that has grown, and is this many times its noise, is not going to settle. */
const CLEAR_GROWTH = 3;

/** The labels' own fit, or their average where they are too few to have one. */
export function labelledStart(examples: Examples, { labelled }: Split): Float64Array {
  const fit = attempt(() => directFit(examples, { labelled, unlabelled: new Int32Array(0) }));
  return fit instanceof Unfit ? flatWeights(examples, labelled) : fit;
}

/** The default stays below a quarter of the inverse smoothness, which the paper's rate of convergence needs. */
function stepSizeOf({ design, loss, masses }: Examples, { labelled }: Split, { stepSize }: Run): number {
  let longest = 0;
  for (const row of labelled) longest = Math.max(longest, (masses?.[row] ?? 1) * squaredLength(design, row));
  return stepSize ?? Math.min(DEFAULT_STEP, 0.99 / (4 * loss.mostBend * longest));
}

/**
 * With the `fixed` schedule this is the paper's Algorithm 1, whose next snapshot is a random iterate. Otherwise it is
 * Algorithm 2: epochs double, the snapshot is their average, and the steps go on from the last iterate.
 */
export function svrg(examples: Examples, split: Split, start: Float64Array, run: Run): Course {
  const { labels, judge } = examples;
  const { labelled } = split;
  const doubles = run.schedule !== 'fixed';
  const { epochs = DEFAULT_EPOCHS[doubles ? 'doubling' : 'fixed'], random } = run;
  const first = run.epochLength ?? (doubles ? 1 : 2) * labelled.length;
  const [stepSize, rows] = [stepSizeOf(examples, split, run), allRows(split)];
  const [prediction, weights] = [new Float64Array(labels.length), start.slice()];
  const course: Course = [];
  for (let epoch = 0, step = 0, snapshot = start; epoch < epochs; epoch++) {
    const length = doubles ? first * 2 ** epoch : first;
    const anchor = meanGradient(examples, judge, rows, snapshot);
    const average = new Float64Array(weights.length);
    // Steps past the iterate that Algorithm 1 keeps would be thrown away.
    const taken = doubles ? length : random.below(length);
    for (let t = 0; t < taken; t++) {
      if (t % STEPS_A_PULSE === 0) run.pulse?.();
      addScaled(average, weights, 1 / length);
      const row = labelled[random.below(labelled.length)];
      addGradient(examples, labels, row, predict(examples, weights, row, prediction), -stepSize, weights);
      addGradient(examples, judge, row, predict(examples, snapshot, row, prediction), stepSize, weights);
      addScaled(weights, anchor, -stepSize);
    }
    snapshot = doubles ? average : weights.slice();
    course.push({ step: (step += length), weights: snapshot });
  }
  return course;
}

/**
 * Each epoch corrects for all rows with the curvature of the labelled ones. Where that is under half of the whole, it
 * overshoots by more each time, whatever the step size.
 */
export function requireSettling(examples: Examples, split: Split, start: Float64Array, end: Float64Array, run: Run) {
  const { labels, judge } = examples;
  const { labelled } = split;
  const squaredGradient = (weights: Float64Array) => {
    const gradient = meanGradient(examples, labels, labelled, weights);
    addScaled(gradient, meanGradient(examples, judge, allRows(split), weights), 1);
    addScaled(gradient, meanGradient(examples, judge, labelled, weights), -1);
    return dot(gradient, gradient);
  };
  const [own, judged] = [labels, judge].map((targets) => rowGradients(examples, targets, labelled, start));
  own.forEach((gradient, i) => addScaled(gradient, judged[i], -1));
  const noise = mean(own.map((gap) => dot(gap, gap))) * Math.max(1 / labelled.length, DEFAULT_STEP);
  if (squaredGradient(end) <= Math.max(squaredGradient(start), CLEAR_GROWTH ** 2 * noise, 1e-12))
    return requireBounded(end);
  throw new Unfit(
    'diverged',
    `Training diverged: it ended further from the answer than it began. That happens when the labels are too few for the features${run.stepSize ? ', or --step-size is too large' : ''}. Label more rows, use fewer features, or use --method pp-ssl.`,
  );
}
