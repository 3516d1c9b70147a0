// Cross-fitting for recipes in which one model learns from another's predictions.
import { mean } from '../../numeric/moments';
import { crossFit, type Fitting, type Folds, type Regression } from './nuisance';

/** The rows outside one fold. With one fold, all of them. */
export interface Training {
  /** 1 for a row that may be learnt from. */
  rows: Float64Array;
  /** With no folds, for a model that takes `rows` as its weights. */
  fitting: Fitting;
  /** Learns from those rows, and predicts every row. */
  learn(regression: Regression): Float64Array;
}

export function wholeSample(rowCount: number): Folds {
  return { count: 1, of: new Int32Array(rowCount) };
}

/** Runs the whole recipe once without each fold, so that no step of it has seen that fold. */
export function foldByFold<Result>(fitting: Fitting, recipe: (training: Training) => Result): Result[] {
  const { count, of } = fitting.folds;
  const unsplit = { ...fitting, folds: wholeSample(of.length) };
  return Array.from({ length: count }, (_, fold) => {
    const rows = Float64Array.from(of, (own) => Number(count === 1 || own !== fold));
    const learn = ({ weights, ...rest }: Regression) =>
      crossFit(unsplit, { ...rest, weights: weights?.map((weight, row) => weight * rows[row]) ?? rows }).predict();
    return recipe({ rows, fitting: unsplit, learn });
  });
}

/** Each row's value from the run that never saw it. */
export function heldOut<Result>({ of }: Folds, runs: Result[], part: (run: Result) => Float64Array): Float64Array {
  const parts = runs.map(part);
  return Float64Array.from(of, (fold, row) => parts[fold][row]);
}

/** The mean squared error of a fit, from how its runs without each fold disagree. */
export function jackknifeNoise(runs: Float64Array[]): number {
  const squares = runs[0].map((_, row) => {
    const centre = runs.reduce((total, run) => total + run[row], 0) / runs.length;
    return runs.reduce((total, run) => total + (run[row] - centre) ** 2, 0);
  });
  return mean(squares);
}
