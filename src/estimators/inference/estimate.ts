import type { Series } from '../../numeric/series';

/** Each independent unit's contribution to an estimate's error. Ids ascend, and are shared between estimates. */
export interface Influence extends Series {
  ids: Int32Array;
}

/** The second and third moments of influence values, as observed. */
export interface Moments {
  secondMoment: number;
  thirdMoment: number;
}

/** What the inference layer needs to give an interval or a p-value. */
export interface Uncertain {
  value: number;
  /** NaN when the data cannot tell. */
  variance: number;
  degreesOfFreedom: number;
  /** Absent for the textbook interval, value ± t × standard error. */
  smallSample?: SmallSample;
}

export interface SmallSample extends Moments {
  /** Limits that the true value cannot pass. May be infinite. */
  low: number;
  high: number;
  /** Set when the variance falls towards the limits as a rate's does: the size of that rate's Wilson interval. */
  wilsonSize?: number;
  /** The effective number of independent labels. */
  labels: number;
  /** How far one label can be off by surprise: 1 for pass/fail, a point on a rating scale, 0 if continuous. */
  step: number;
  /** The same for continuous scores that pile up at the ends. Wilson's interval allows for this already. */
  leap?: number;
}

/** What an estimator returns. Estimates that share units can be combined, which is how differences get paired. */
export interface Estimate extends Uncertain {
  influence: Influence;
  /** The part of the variance that allows for what few labels fail to show. It never cancels in a difference. */
  allowance: number;
}

export function momentsOf(values: Float64Array): Moments {
  let secondMoment = 0;
  let thirdMoment = 0;
  for (let i = 0; i < values.length; i++) {
    const square = values[i] * values[i];
    secondMoment += square;
    thirdMoment += square * values[i];
  }
  return { secondMoment, thirdMoment };
}

/** An estimate that has no interval. */
export function pointOnly(value: number): Estimate {
  const influence = { ids: new Int32Array(0), values: new Float64Array(0) };
  return { value, variance: NaN, degreesOfFreedom: Infinity, influence, allowance: 0 };
}
