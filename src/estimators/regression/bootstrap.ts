// The one bootstrap. A resample is a set of weights on the rows, and each refit starts from the fit to them all.
import { gather } from '../../numeric/arrays';
import { criticalValue } from '../../numeric/distributions';
import { gram, transpose, type Rows } from '../../numeric/linear-algebra';
import { mean } from '../../numeric/moments';
import { Random } from '../../numeric/random';
import type { Interval } from '../inference/interval';
import type { Estimator } from './equation';
import { isLinearisable } from './linearised';
import { Unfit, type Caution, type Solution, type View } from './problem';
import { covarianceOf } from './sandwich';
import { drawCounts, schemeOf, type Scheme } from './scheme';
import { subsetOf, type Subset } from './subset';

/** Past these shares of failed resamples, the rest are first doubtful and then worthless. */
const FAILURES = { doubtful: 0.02, worthless: 0.5 };
/** A percentile with fewer draws than this beyond it is too noisy to use. */
const FEWEST_IN_TAIL = 5;
/** Labels count as tied when their different values number less than this share of them. */
const TIED_BELOW = 0.8;

export interface Resampling {
  resamples: number;
  seed: number;
  /** Whether the estimate is a quantile, whose normal interval is to be widened where labels tie. */
  leaps?: boolean;
  advance(fraction: number): void;
}

export interface Draws {
  /** For each number, its value in every resample that could be fitted. */
  series: Rows;
  failed: number;
  cautions: Caution[];
}

/** The fit to a subset, given how much each unit counts. */
export function refitter(estimator: Estimator, { rows, view, weights }: Subset, scheme: Scheme, start: Float64Array) {
  const units = gather(scheme.unitOf, rows);
  const drawn = new Float64Array(rows.length);
  return (counts: Float64Array) => {
    let total = 0;
    for (let k = 0; k < drawn.length; k++) total += drawn[k] = weights[k] * counts[units[k]];
    if (total === 0) throw new Unfit('few-labels', 'Too few rows are left to fit. Label more rows.');
    return estimator.fit(view, drawn, start);
  };
}

/** Calls `draw` for each resample. Those that cannot be fitted are counted and left out. */
export function resample(draw: (random: Random) => Float64Array, { resamples, seed, advance }: Resampling): Draws {
  const random = new Random(seed);
  const kept: Rows = [];
  let failed = 0;
  for (let b = 0; b < resamples; b++) {
    advance(b / resamples);
    try {
      kept.push(draw(random));
    } catch (error) {
      if (!(error instanceof Unfit)) throw error;
      if (++failed > FAILURES.worthless * resamples)
        throw new Unfit(error.code, `Most resamples of the rows could not be fitted. ${error.message}`);
    }
  }
  const isDoubtful = failed > FAILURES.doubtful * resamples;
  const caution: Caution = {
    level: isDoubtful ? 'warning' : 'info',
    code: 'failed-resamples',
    message: `${failed} of ${resamples} resamples could not be fitted and were left out.${isDoubtful ? ' The intervals may be too narrow. Label more rows, or use fewer covariates.' : ''}`,
  };
  return { series: transpose(kept), failed, cautions: failed > 0 ? [caution] : [] };
}

export function seriesCovariance(series: Rows): Rows {
  const scale = Math.sqrt(series[0].length - 1);
  return gram(
    series.map((own) => {
      const centre = mean(own);
      return own.map((value) => (value - centre) / scale);
    }),
  );
}

/** Interpolated as R's type 7 is. Draws that never vary give no bounds. */
export function percentileBounds(series: Rows, values: Float64Array): (alpha: number) => Interval[] {
  const ordered = series.map((own) => own.slice().sort());
  return (alpha) =>
    ordered.map((own, j) => {
      const last = own.length - 1;
      // Beyond the draws' reach, the last sound percentile is stretched as a normal tail would be.
      const tail = Math.max(alpha / 2, Math.min(0.025, FEWEST_IN_TAIL / own.length));
      const stretch = tail > alpha / 2 ? criticalValue(alpha / 2) / criticalValue(tail) : 1;
      const [lower, upper] = [tail * last, (1 - tail) * last].map((place) => {
        const below = Math.floor(place);
        const end = own[below] + (place - below) * (own[Math.min(last, below + 1)] - own[below]);
        return values[j] + stretch * (end - values[j]);
      });
      return lower < upper ? { lower, upper } : { lower: null, upper: null };
    });
}

/**
 * A quantile of tied labels leaps from one value to another, further than its standard error suggests. The percentiles
 * reach the value that it may have leapt from, and the normal interval serves on a side where the draws never move.
 * Undefined where the labels hardly tie.
 */
export function leapingBounds(
  { response }: View,
  series: Rows,
  { values, covariance }: Pick<Solution, 'values' | 'covariance'>,
): Solution['bounds'] {
  if (new Set(response).size >= TIED_BELOW * response.length) return undefined;
  const percentiles = percentileBounds(series, values);
  return (alpha) =>
    percentiles(alpha).map(({ lower, upper }, j) => {
      const reach = criticalValue(alpha / 2) * Math.sqrt(covariance[j][j]);
      if (!(reach > 0)) return { lower: null, upper: null };
      return {
        lower: Math.min(values[j] - reach, lower ?? Infinity),
        upper: Math.max(values[j] + reach, upper ?? -Infinity),
      };
    });
}

export function requireUnits(count: number): void {
  if (count < 2)
    throw new Unfit('few-labels', 'One labelled row or cluster shows nothing of how labels vary. Label more of them.');
}

/** One view's fit, with a bootstrap covariance unless the estimator has a formula of its own. */
export function bootstrapFit(
  estimator: Estimator,
  view: View,
  weights: Float64Array,
  clusters: Int32Array,
  resampling: Resampling,
): Solution {
  const subset = subsetOf(view, weights);
  requireUnits(new Set(gather(clusters, subset.rows)).size);
  if (isLinearisable(estimator)) {
    const fit = estimator.linearise(view, weights);
    return { ...fit, covariance: covarianceOf(fit.influence, clusters), tuned: 0 };
  }
  const scheme = schemeOf({ clusters, labelled: weights });
  const values = estimator.fit(subset.view, subset.weights);
  const refit = refitter(estimator, subset, scheme, values);
  const counts = new Float64Array(scheme.unitCount);
  const { series, cautions } = resample((random) => {
    drawCounts(scheme, random, counts, true);
    return refit(counts);
  }, resampling);
  const solution = { values, covariance: seriesCovariance(series), tuned: 0, cautions };
  return resampling.leaps ? { ...solution, bounds: leapingBounds(subset.view, series, solution) } : solution;
}
