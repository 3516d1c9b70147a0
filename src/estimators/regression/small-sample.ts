// One small-sample correction for every method. docs/regression.md gives the formulas.
import { distinctSorted, gather, sumRuns } from '../../numeric/arrays';
import { cholesky, invertFactored } from '../../numeric/cholesky';
import { criticalValue } from '../../numeric/distributions';
import { addScaled, identity, product } from '../../numeric/linear-algebra';
import { dot, effectiveSize, mean, median, sum } from '../../numeric/moments';
import type { Uncertain } from '../inference/estimate';
import { interval, type Interval } from '../inference/interval';
import { productsOfRows, timesRows } from './dense';
import type { Estimator } from './equation';
import type { Problem, Solution } from './problem';
import { labelShares } from './shares';
import { subsetOf, type Subset } from './subset';

/** Imaginary labels on which the judge knows nothing, as in the corrected mean. */
const IMAGINARY = { stepped: 2, continuous: 1 };
/** With more different labels than this, they count as continuous. */
const MOST_STEPS = 10;
const MOST_LEVERAGE = 0.8;

export interface Inference {
  estimates: Uncertain[];
  bounds(alpha: number): Interval[];
}

export interface Care {
  estimator: Estimator;
  /** Each coefficient's variance from the labels alone. */
  alone: number[];
  /** What the coefficients measure, where that says how far a label can lie from the fit: the labels' units, or odds. */
  scale?: 'labels' | 'odds';
}

/** What the labelled rows' covariates, and how much each row tells, say of each column's coefficient. */
function leverageOf(
  { view: { design }, weights: shares }: Subset,
  clusters: Int32Array,
  information: Float64Array,
  power: number,
) {
  const { width } = design;
  const weights = product(shares, information);
  const inverse = invertFactored(cholesky(productsOfRows(design, weights), width), width);
  const leverages = new Float64Array(shares.length);
  identity(width).forEach((axis, j) =>
    addScaled(leverages, product(timesRows(design, axis), timesRows(design, inverse[j])), 1),
  );
  const byUnit = (values: Float64Array) => sumRuns(clusters, values).values;
  const inflations = byUnit(product(leverages, weights)).map((own) => 1 / (1 - Math.min(MOST_LEVERAGE, own)) ** power);
  const [masses, units] = [product(shares, weights), inflations.length];
  return inverse.map((line) => {
    const reach = timesRows(design, line);
    const parts = byUnit(product(product(reach, reach, reach), masses, reach));
    const size = sum(parts);
    return {
      /** The coefficient's variance if the rows are independent, and vary just as their information says. */
      size,
      inflation: dot(parts, inflations) / size || 1,
      labels: effectiveSize(parts) || 1,
      freedom: Math.max(1, units - Math.min(width, units / 2)),
    };
  });
}

function widened({ values, covariance, bounds }: Solution, estimates: Uncertain[]): Inference {
  return {
    estimates,
    bounds(alpha) {
      const own = bounds?.(alpha);
      return estimates.map((estimate, j) => {
        const plain = interval(estimate, alpha);
        if (!own) return plain;
        if (plain.upper === null) return own[j];
        if (!(covariance[j][j] > 0)) return plain;
        // A method's own interval keeps its shape. What the labels fail to show has no side, so both arms get it alike.
        const [z, t] = [Infinity, estimate.degreesOfFreedom].map((freedom) => criticalValue(alpha / 2, freedom));
        const added = Math.max(0, estimate.variance - covariance[j][j]);
        const [lower, upper] = [own[j].lower, own[j].upper].map((end, side) =>
          end === null ? null : values[j] + (side ? t : -t) * Math.sqrt(((end - values[j]) / z) ** 2 + added),
        );
        return { lower, upper };
      });
    },
  };
}

/** The published intervals. */
export function asPublished(solution: Solution): Inference {
  const { values, covariance } = solution;
  const estimates = Array.from(values, (value, j) => ({
    value,
    variance: covariance[j][j],
    degreesOfFreedom: Infinity,
  }));
  return { estimates, bounds: (alpha) => solution.bounds?.(alpha) ?? estimates.map((own) => interval(own, alpha)) };
}

/**
 * Gives back what rows of high leverage hide of their own error, counts degrees of freedom by how few rows a
 * coefficient rests on, and allows for errors that the labels fail to show.
 */
export function withCare(solution: Solution, problem: Problem, { estimator, alone, scale }: Care): Inference {
  const { values, covariance, tuned } = solution;
  const labelled = subsetOf(problem.gold, labelShares(problem, solution.chances));
  const { view, rows, weights } = labelled;
  // Choices and ranks have no coefficient for each column, so the last column speaks for them all.
  const blocks = values.length / view.design.width;
  const byColumn = Number.isInteger(blocks);
  const steps = distinctSorted(view.response);
  const isStepped = steps.length <= MOST_STEPS;
  const isBinomial = scale === 'odds' && steps.every(Number.isInteger);
  const step = scale === 'labels' && isStepped ? median(steps.subarray(1).map((next, k) => next - steps[k])) : 0;
  const columns = Array.from({ length: byColumn ? blocks : 1 }, (_, block) => {
    const information = estimator.information?.(view, values, block) ?? weights.map(() => 1);
    return leverageOf(labelled, gather(problem.clusters, rows), information, isBinomial ? 1 : 2);
  }).flat();
  // A group whose few labels all agree shows no variance, so the others' spread is lent to it.
  const typical = (j: number) => {
    const first = j - (j % estimator.width);
    const own = columns.slice(first, first + estimator.width);
    return (
      mean(
        own.map(({ size }, k) => alone[first + k] / size),
        own.map(({ labels }) => labels),
      ) || 0
    );
  };
  const estimates = Array.from(values, (value, j) => {
    const { size, inflation, labels, freedom } = columns[byColumn ? j : columns.length - 1];
    const imaginary = IMAGINARY[isStepped ? 'stepped' : 'continuous'];
    const doubt = imaginary / (labels + imaginary);
    const overfit = (1 + tuned / labels) * (freedom / Math.max(freedom / 2, freedom - tuned));
    // Passes and failures vary as their chance says. A few that show less, as rare failures often do, are not believed.
    const hidden = isBinomial && alone[j] > 0 ? Math.max(inflation, size / alone[j]) : inflation;
    const unseen = Math.max(alone[j], byColumn ? typical(j) * size : 0, covariance[j][j]);
    // The rule of three: m labels can miss rows that are a step off and make up 3/m of all, which is two standard errors.
    const least = j < estimator.width ? ((1.5 * step) ** 2 * size) / (labels + 3) || 0 : 0;
    const variance = Math.max(least, (1 - doubt) * overfit * hidden * covariance[j][j] + doubt * inflation * unseen);
    return {
      value,
      variance: variance > 0 ? variance : NaN,
      degreesOfFreedom: Math.min(freedom, Math.max(2, 1.5 * labels)),
    };
  });
  return widened(solution, estimates);
}
