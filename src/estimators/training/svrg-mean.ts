// A mean by PPI-SVRG. It converges to the closed-form prediction-powered mean, and can only add noise to that.
import { gather, positionsWhere } from '../../numeric/arrays';
import { criticalValue } from '../../numeric/distributions';
import { clamp, mean, variance } from '../../numeric/moments';
import { interval, type Interval } from '../inference/interval';
import { correctedMean } from '../ppi/corrected-mean';
import { labelledPositions, type Sample, type Scale } from '../ppi/sample';
import { withCalibratedJudge } from './calibrated-judge';
import { drawRows, requireBounded, type Course, type Run } from './course';
import { allRows, flatWeights, massesOf, standardise, type Split } from './examples';
import { svrg } from './svrg';

const RESAMPLES = 100;

export interface SvrgMean extends Interval {
  value: number;
  standardError: number;
  /** The closed form, and the estimate after each epoch. */
  direct: number;
  trace: [step: number, value: number][];
  /** In standard errors of the closed form: how far from it this run ended, and how far a run typically does. */
  distance: number;
  noise: number;
}

/** A fit that ends over a standard error from the closed form has not converged, and gets no interval. */
export function svrgMean(sample: Sample, scale: Scale, run: Run & { alpha: number }): SvrgMean {
  const { labels, judges, weights } = sample;
  const { random, alpha, textbook } = run;
  const labelled = labelledPositions(sample);
  const split = { labelled, unlabelled: positionsWhere(labels.length, (i) => Number.isNaN(labels[i])) };
  const masses = weights && massesOf(weights, labels);
  const given = { ...standardise('linear', [], [labels], [judges[0]]), masses };
  const examples = run.calibrate ? withCalibratedJudge(given, labelled, random) : given;
  const inOwnUnits = (value: number) => given.inOwnUnits(Float64Array.of(value))[0][0];
  const guesses = examples.judge[0].map(inOwnUnits);
  const endOf = (course: Course) => inOwnUnits(course[course.length - 1].weights[0]);
  const meanOver = (values: Float64Array, rows: Int32Array) =>
    mean(gather(values, rows), masses && gather(masses, rows));
  const fit = (own: Split) => {
    const course = svrg(examples, own, flatWeights(examples, own.labelled), run);
    requireBounded(course[course.length - 1].weights);
    const shift = meanOver(guesses, allRows(own)) - meanOver(guesses, own.labelled);
    return { course, end: endOf(course), direct: meanOver(labels, own.labelled) + shift };
  };
  const { course, end, direct } = fit(split);
  const resampled = (rows: Int32Array) => drawRows(rows, rows.length, random);
  const refits = Array.from({ length: RESAMPLES }, () =>
    fit({ labelled: resampled(labelled), unlabelled: resampled(split.unlabelled) }),
  );
  // The paper shrinks this by 0.95, which only makes its intervals miss more often.
  const spread = Math.sqrt((variance(refits.map((refit) => refit.end)) * RESAMPLES) / (RESAMPLES - 1));

  const careful = correctedMean(sample, scale, { values: guesses, fitted: 0 });
  const unit = Math.sqrt(careful.variance) || Infinity;
  const inScale = (value: number) => (textbook ? value : clamp(value, scale.low, scale.high));
  const reach = spread * criticalValue(alpha / 2, textbook ? Infinity : careful.degreesOfFreedom);
  const floor = textbook ? { lower: end, upper: end } : interval(careful, alpha);
  const distance = Math.abs(end - direct) / unit;
  return {
    value: inScale(end),
    lower: distance > 1 || floor.lower === null ? null : inScale(Math.min(end - reach, floor.lower)),
    upper: distance > 1 || floor.upper === null ? null : inScale(Math.max(end + reach, floor.upper)),
    standardError: textbook ? spread : Math.max(spread, Math.sqrt(careful.variance) || 0),
    direct,
    trace: course.map(({ step, weights }) => [step, inOwnUnits(weights[0])]),
    distance,
    noise: Math.sqrt(mean(refits.map((refit) => (refit.end - refit.direct) ** 2))) / unit,
  };
}
