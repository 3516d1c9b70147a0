// Fits whose error can be told row by row, so that a formula can take the place of resampling.
import type { Rows } from '../../numeric/linear-algebra';
import { inverseOf, isEquation, pulls, type Equation, type Estimator } from './equation';
import type { Caution, View } from './problem';

export interface LinearFit {
  values: Float64Array;
  /** For each coefficient, each row's contribution to its error. */
  influence: Rows;
  cautions?: Caution[];
}

/** An estimator that is no estimating equation, but knows each row's influence. */
export interface Linearisable extends Estimator {
  linearise(view: View, weights: Float64Array): LinearFit;
}

export function isLinearisable(estimator: Estimator): estimator is Linearisable {
  return 'linearise' in estimator;
}

export function lineariseEquation(equation: Equation, view: View, weights: Float64Array): LinearFit {
  const values = equation.fit(view, weights);
  const bread = inverseOf(equation.curvature(view, weights, values), equation.width);
  const influence = pulls(equation, view, values, bread, weights);
  for (const own of influence) for (let row = 0; row < own.length; row++) own[row] *= weights[row];
  return { values, influence };
}

/** The fit, with its influence where the estimator has a formula for that. */
export function fitWithInfluence(
  estimator: Estimator,
  view: View,
  weights: Float64Array,
): Partial<LinearFit> & Pick<LinearFit, 'values'> {
  if (isLinearisable(estimator)) return estimator.linearise(view, weights);
  return isEquation(estimator) ? lineariseEquation(estimator, view, weights) : { values: estimator.fit(view, weights) };
}
