// Predict-Then-Debias and PSPS: one estimate, with a percentile interval or a normal one.
import { concatenate } from '../../numeric/arrays';
import { multiply, type Rows } from '../../numeric/linear-algebra';
import { sum } from '../../numeric/moments';
import { leapingBounds, percentileBounds, requireUnits, seriesCovariance, type Resampling } from './bootstrap';
import { debias, shiftChances, type Tuning } from './debias';
import type { Estimator } from './equation';
import { Unfit, type Caution, type Problem, type Solution, type View } from './problem';
import { covarianceOf } from './sandwich';
import type { Scheme } from './scheme';
import { rowShares } from './shares';
import {
  canDrawNormally,
  drawFits,
  fitSubset,
  jointInfluence,
  planFits,
  type SubsetFit,
  type ThreeFits,
} from './three-fits';

/** From this many unlabelled rows and units, their fit is as good as normal, and refitting it is most of the work. */
const LARGE = { rows: 1000, units: 100 };

export interface Debiasing extends Resampling {
  tuning: Tuning;
  /** Where the covariance comes from. `formula` falls back on `resampled`, which picks one of the other two by size. */
  source: 'formula' | 'resampled' | 'bootstrap' | 'gaussian';
  percentiles: boolean;
  published: boolean;
}

export interface DebiasedFit extends Solution {
  cautions: Caution[];
  source: 'formula' | 'bootstrap' | 'gaussian';
  failed: number;
  /** Absent where the judge could not be used. */
  judge?: {
    weights: Float64Array[];
    /** What a weight comes to on the gap between all rows and the labelled ones. */
    reach: number;
    overlaps: boolean;
    /** Bonferroni's bound over the coefficients. */
    shiftChance: number;
  };
}

const unitsOf = ({ blocks }: Scheme, labelled: boolean) =>
  sum(blocks.flat().map((pool) => (pool.labelled === labelled ? pool.units.length : 0)));

function measure(estimator: Estimator, fits: SubsetFit[], scheme: Scheme, options: Debiasing) {
  const influence = jointInfluence(fits, scheme);
  if (influence && options.source === 'formula') {
    const covariance = covarianceOf(influence, scheme.unitOf);
    return { source: 'formula' as const, covariance, influence, failed: 0, cautions: [], series: undefined };
  }
  const isLarge = fits[2]?.rows.length > LARGE.rows && unitsOf(scheme, false) >= LARGE.units;
  const wanted = options.source === 'gaussian' || (options.source !== 'bootstrap' && isLarge);
  const normally = wanted && fits.length === 3 && canDrawNormally(fits as ThreeFits, scheme);
  const draws = drawFits(estimator, fits, scheme, { ...options, normally });
  const source = normally ? ('gaussian' as const) : ('bootstrap' as const);
  return { ...draws, source, covariance: seriesCovariance(draws.series), influence };
}

/** Where the judge is of no use, the answer is the labels' own fit, with a caution that says why. */
export function predictThenDebias(
  estimator: Estimator,
  problem: Problem,
  proxy: View,
  options: Debiasing,
): DebiasedFit {
  const { tuning, percentiles, published } = options;
  const { width } = estimator;
  const { scheme, labelShares, otherShares, overlaps } = planFits(problem, width, published);
  const labelledUnits = unitsOf(scheme, true);
  requireUnits(labelledUnits);
  const labels = fitSubset(estimator, problem.gold, labelShares);
  const boundsOf = (draws: Rows | undefined, fit: Pick<Solution, 'values' | 'covariance'>) => {
    if (draws && percentiles) return percentileBounds(draws, fit.values);
    return draws && options.leaps ? leapingBounds(labels.view, draws, fit) : undefined;
  };
  const alone = (level: Caution['level'], message: string): DebiasedFit => {
    const { series, cautions, ...spread } = measure(estimator, [labels], scheme, options);
    return {
      ...spread,
      values: labels.values,
      bounds: boundsOf(series, { ...spread, values: labels.values }),
      tuned: 0,
      cautions: [{ level, code: 'judge-unused', message }, ...(labels.cautions ?? []), ...cautions],
    };
  };
  if (!problem.labelled.includes(0)) return alone('info', 'Every row has a label, so the judge has nothing to add.');

  let fits, spread;
  try {
    fits = [labels, fitSubset(estimator, proxy, labelShares), fitSubset(estimator, proxy, otherShares)];
    spread = measure(estimator, fits, scheme, options);
  } catch (error) {
    if (!(error instanceof Unfit)) throw error;
    return alone(
      'warning',
      "The same fit cannot be made to the judge's scores, as when they hardly vary or a covariate decides them, so the labels stand alone. Label more rows, or give the judge's probabilities in place of its verdicts.",
    );
  }
  const { series, influence, source, failed } = spread;
  const estimates = { values: concatenate(fits.map(({ values }) => values)), covariance: spread.covariance };
  const { values, covariance, weights, mixture } = debias(estimates, tuning);
  const cautions = [...(labels.cautions ?? []), ...spread.cautions];
  if (weights.every((row) => row.every((weight) => weight === 0)))
    cautions.push({
      level: 'info',
      code: 'judge-unused',
      message: "The judge's scores or the labels do not vary, so the judge gets no weight.",
    });
  const unlabelledShare = sum(rowShares(problem).filter((_, row) => problem.labelled[row] === 0));
  const chances = shiftChances(estimates, published ? Infinity : Math.max(labelledUnits / 2, labelledUnits - width));
  return {
    values,
    covariance,
    influence: influence && multiply(mixture, influence),
    bounds: boundsOf(series && multiply(mixture, series), { values, covariance }),
    tuned: { none: 0, diagonal: 1, full: width }[tuning],
    cautions,
    source,
    failed,
    judge: {
      weights,
      reach: overlaps ? 1 : 1 / unlabelledShare,
      overlaps,
      shiftChance: Math.min(1, width * Math.min(...chances)),
    },
  };
}
