// Gradient descent on labels and a judge: Algorithm 1 of Shoham and others, and what they compare it with.
import { addScaled } from '../../numeric/linear-algebra';
import { clamp, dot } from '../../numeric/moments';
import { drawRows, requireBounded, type Course, type Run } from './course';
import { flatWeights, meanGradient, predict, squaredLength, type Examples, type Split } from './examples';
import { OPTIMISERS } from './optimisers';

/** A fixed weight on the judge, one that is tuned at each step, or the judge's scores taken for labels. */
export type Lean = number | 'online' | 'pseudo-labels';

const DEFAULT_STEPS = 1000;
/** In a batch. Equal numbers would leave the judge little to add. */
const UNLABELLED_A_LABEL = 10;
const CHECKPOINT_SPACING = 1.2;
/** With a gradient this short, further steps on the same rows change nothing. */
const SETTLED = 1e-6;

/**
 * The slope, in the weight on the judge, of the corrected gradient's variance, up to a constant factor. `own` and
 * `judged` are the labelled rows' mean gradients, by their labels and by the judge.
 */
function varianceSlope(
  examples: Examples,
  { labelled, unlabelled }: Split,
  weights: Float64Array,
  { own, judged, lambda }: { own: Float64Array; judged: Float64Array; lambda: number },
): number {
  const { design, loss, labels, judge, masses } = examples;
  const prediction = new Float64Array(labels.length);
  let [shared, spread] = [-dot(own, judged), -dot(judged, judged)];
  for (const row of labelled) {
    predict(examples, weights, row, prediction);
    const reach = ((masses ? masses[row] ** 2 : 1) * squaredLength(design, row)) / labelled.length;
    for (let k = 0; k < prediction.length; k++) {
      const byJudge = loss.slope(prediction[k], judge[k][row]);
      shared += reach * byJudge * loss.slope(prediction[k], labels[k][row]);
      spread += reach * byJudge * byJudge;
    }
  }
  return lambda * spread * (1 + labelled.length / unlabelled.length) - shared;
}

export function descend(examples: Examples, split: Split, lean: Lean, run: Run): Course {
  const { labels, judge } = examples;
  const { steps = DEFAULT_STEPS, batch = Infinity, optimiser = 'adagrad', textbook, random } = run;
  // As published, the weights start at zero and the first step has a length of 1, both on the labels' own scale.
  const weights = flatWeights(examples, split.labelled);
  if (textbook) weights.fill(0).fill(-examples.centre / examples.unit, 0, 1);
  const stepSize = run.stepSize ?? (textbook && optimiser === 'adagrad' ? 1 / examples.unit : undefined);
  const move = OPTIMISERS[optimiser](weights.length, stepSize);
  const batchOf = (rows: Int32Array, size: number) => (size < rows.length ? drawRows(rows, size, random) : rows);
  const seesAll = batch >= split.labelled.length && UNLABELLED_A_LABEL * batch >= split.unlabelled.length;
  let [lambda, squaredSlopes] = [typeof lean === 'number' ? lean : 1, 0];
  // The paper's weight descends on the gradient's squared length, which on fresh batches measures its variance. On the
  // same rows at every step it only measures how far the fit has come, so there the variance itself is worked out.
  const onVariance = seesAll && !textbook;
  const tune = (slope: number) => {
    squaredSlopes += slope ** 2;
    if (squaredSlopes > 0) lambda = clamp(lambda - slope / Math.sqrt(2 * squaredSlopes), 0, 1);
  };

  const takeStep = () => {
    const labelled = batchOf(split.labelled, batch);
    const gradient = meanGradient(examples, labels, labelled, weights);
    if (lean !== 0) {
      const pull = meanGradient(examples, judge, batchOf(split.unlabelled, UNLABELLED_A_LABEL * batch), weights);
      const judged = lean === 'pseudo-labels' ? undefined : meanGradient(examples, judge, labelled, weights);
      if (judged) addScaled(pull, judged, -1);
      const own = gradient.slice();
      addScaled(gradient, pull, lambda);
      if (lean === 'online' && judged)
        tune(onVariance ? varianceSlope(examples, split, weights, { own, judged, lambda }) : 2 * dot(gradient, pull));
    }
    // AdaGrad would stretch a first gradient that is only rounding error into a whole step.
    if (dot(gradient, gradient) < SETTLED ** 2) return seesAll;
    move(weights, gradient);
    requireBounded(weights);
    return false;
  };

  const course: Course = [];
  for (let step = 1, next = 1, settled = false; step <= steps; step++) {
    settled ||= takeStep();
    if (!settled) run.pulse?.();
    if (step < next && step < steps) continue;
    course.push({ step, weights: weights.slice(), ...(lean !== 'pseudo-labels' && { lambda }) });
    next = step * CHECKPOINT_SPACING;
  }
  return course;
}
