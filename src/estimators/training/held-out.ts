// Trains a scorer, and tests it on labels that it did not see.
import { dealFolds } from '../../learners/cross-fit';
import { gather, range } from '../../numeric/arrays';
import type { Rows } from '../../numeric/linear-algebra';
import { effectiveSize, mean, sum, variance } from '../../numeric/moments';
import type { Random } from '../../numeric/random';
import type { Checkpoint, Course, Run } from './course';
import { flatWeights, predict, type Examples, type Split } from './examples';
import type { Trained, Trainer } from './trainers';

/** The labelled rows that test a scorer. */
export interface Exam {
  rows: Int32Array;
  folds: Int32Array;
  /** Set when they never train it. Otherwise each fold is tested by a scorer that the other folds trained. */
  setAside: boolean;
}

export interface Tested extends Trained {
  kept: Checkpoint;
  /** The held-out error at each checkpoint, and the prediction for each row of the exam. Empty with no exam. */
  curve: number[];
  predictions: Rows;
}

/** Folds only stand in for the final fit, so they must gain this many standard errors before it is cut short. */
const CLEAR_GAIN = 1;

/** Rows of one unit, such as the answers to one question, stay in one fold. */
export function examOf(rows: Int32Array, units: Int32Array, folds: number, setAside: boolean, random: Random): Exam {
  return { rows, setAside, folds: dealFolds(gather(units, rows), folds, random).of };
}

export function errorsOf({ loss, labels }: Examples, rows: Int32Array, predictions: Rows): Float64Array {
  return Float64Array.from(rows, (row, i) => sum(labels.map((own, k) => loss.error(predictions[i][k], own[row]))));
}

/** What `learn` gives for each row of the exam, from labels outside that row's fold. */
function forEachRow<Learnt>(
  { rows, folds, setAside }: Exam,
  labelled: Int32Array,
  learn: (rows: Int32Array) => Learnt,
) {
  const learnt: Learnt[] = [];
  return Array.from(folds, (fold) =>
    setAside ? (learnt[0] ??= learn(labelled)) : (learnt[fold] ??= learn(rows.filter((_, i) => folds[i] !== fold))),
  );
}

/** The predictions of a scorer that ignores the features. */
export function flatPredictions(examples: Examples, { labelled }: Split, exam: Exam): Rows {
  return forEachRow(exam, labelled, (rows) => flatWeights(examples, rows)).map((weights, i) =>
    predict(examples, weights, exam.rows[i], new Float64Array(examples.labels.length)),
  );
}

export function trainAndTest(
  trainer: Trainer,
  examples: Examples,
  split: Split,
  exam: Exam | undefined,
  run: Run & { stopsEarly: boolean },
): Tested {
  const trained = trainer(examples, split, run);
  const { course } = trained;
  const last = course.length - 1;
  if (!exam) return { ...trained, kept: course[last], curve: [], predictions: [] };
  const { rows, folds, setAside } = exam;
  const courses = forEachRow(exam, split.labelled, (labelled): Course =>
    setAside ? course : trainer(examples, { ...split, labelled }, run).course,
  );
  const predictionAt = (stage: number, i: number) =>
    predict(examples, courses[i][stage].weights, rows[i], new Float64Array(examples.labels.length));
  const errors = course.map((_, stage) =>
    errorsOf(
      examples,
      rows,
      Array.from(rows, (_, i) => predictionAt(stage, i)),
    ),
  );
  const masses = examples.masses && gather(examples.masses, rows);
  const stopFor = (positions: Int32Array) => {
    const counts = masses && gather(masses, positions);
    const curve = errors.map((own) => mean(gather(own, positions), counts));
    const best = curve.indexOf(Math.min(...curve));
    const gains = gather(errors[last], positions).map((error, k) => error - errors[best][positions[k]]);
    const doubt = setAside
      ? 0
      : CLEAR_GAIN * Math.sqrt(variance(gains, counts) / (counts ? effectiveSize(counts) : gains.length));
    return run.stopsEarly && mean(gains, counts) > doubt ? best : last;
  };
  // A fold has no say in where its own scorer stops, or its error would be flattered.
  const stops: number[] = [];
  for (const fold of folds) stops[fold] ??= stopFor(range(rows.length).filter((i) => folds[i] !== fold));
  return {
    ...trained,
    kept: course[stopFor(range(rows.length))],
    curve: errors.map((own) => mean(own, masses)),
    predictions: Array.from(folds, (fold, i) => predictionAt(stops[fold], i)),
  };
}
