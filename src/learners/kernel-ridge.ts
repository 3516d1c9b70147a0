import { gather, groupByCode } from '../numeric/arrays';
import { cholesky, logDeterminant, solveFactored } from '../numeric/cholesky';
import { softmax } from '../numeric/distributions';
import { addScaled, flatten, gram, zeros, type Rows } from '../numeric/linear-algebra';
import { dot, mean, sum, variance } from '../numeric/moments';

/** Prior variances, in units of the noise's. */
const INTERCEPT = 10;
const STRENGTHS = [0.1, 0.5, 2];
/** Kernels with less of the marginal likelihood than this are not worth an inverse. */
const NEGLIGIBLE = 0.05;

/** Predictions are remembered for points of up to this many numbers, and for this many points. */
const MOST_KEYED = 12;
const MOST_KINDS = 10_000;

interface KernelData {
  /** One centred row for each item. */
  points: Rows;
  /** A single number for each item that is likely to matter most. */
  trend: Float64Array;
  response: Float64Array;
  /** The items to learn from. */
  training: Int32Array;
  clusters: Int32Array;
}

/** Gives the trend, linear and radial kernels between an item and the training items. */
function kernelsOf({ points, trend, training }: KernelData) {
  const lengths = points.map((point) => dot(point, point));
  const [unit, centre, spread] = [mean(lengths) || 1, mean(trend), variance(trend) || 1];
  const known = Array.from(training, (i) => points[i]);
  const knownTrend = gather(trend, training).map((value) => (value - centre) / spread);
  return (i: number, into = zeros(3, training.length)): Rows => {
    const [base, linear, radial] = into;
    for (let k = 0; k < training.length; k++) {
      base[k] = INTERCEPT + knownTrend[k] * (trend[i] - centre);
      linear[k] = dot(known[k], points[i]) / unit;
      radial[k] = Math.exp(linear[k] - (lengths[i] + lengths[training[k]]) / (2 * unit));
    }
    return into;
  };
}

/** The columns of a lower factor's inverse, whose inner products are the entries of the factored matrix's inverse. */
function inverseColumns(factor: Float64Array, size: number): Rows {
  return zeros(size, size).map((column, j) => {
    for (let i = j; i < size; i++) {
      let rest = Number(i === j);
      for (let k = j; k < i; k++) rest -= factor[i * size + k] * column[k];
      column[i] = rest / factor[i * size + i];
    }
    return column;
  });
}

/**
 * Kernel ridge regression with trend, linear and radial kernels, averaged over their strengths by marginal likelihood.
 * A training item's prediction leaves out its own cluster, in closed form.
 */
export function kernelRidge(data: KernelData): Float64Array {
  const { training, clusters } = data;
  const size = training.length;
  const known = gather(data.response, training);
  const centre = mean(known);
  const response = known.map((value) => value - centre);
  const predictions = new Float64Array(data.points.length).fill(centre);
  if (variance(known) === 0) return predictions;

  const kernelsAt = kernelsOf(data);
  const kernels = Array.from(training, (item) => kernelsAt(item));
  const fits = STRENGTHS.flatMap((linear) => STRENGTHS.map((radial) => ({ linear, radial }))).map((mix) => {
    const matrix = new Float64Array(size * size);
    kernels.forEach(([base, linear, radial], k) => {
      for (let j = 0; j <= k; j++) matrix[k * size + j] = base[j] + mix.linear * linear[j] + mix.radial * radial[j];
      matrix[k * size + k]++;
    });
    const factor = cholesky(matrix, size);
    const duals = solveFactored(factor, response);
    return {
      mix,
      factor,
      duals,
      evidence: -(size * Math.log(dot(duals, response)) + logDeterminant(factor, size)) / 2,
    };
  });
  const shares = softmax(fits.map(({ evidence }) => evidence)).map((share) => (share < NEGLIGIBLE ? 0 : share));
  const groups = groupByCode(gather(clusters, training));
  // The fits are averaged before they are applied, so that no item's kernels need be kept.
  const [byBase, byLinear, byRadial, heldOut] = zeros(4, size);
  fits.forEach(({ mix, factor, duals }, f) => {
    const share = shares[f] / sum(shares);
    if (share === 0) return;
    addScaled(byBase, duals, share);
    addScaled(byLinear, duals, share * mix.linear);
    addScaled(byRadial, duals, share * mix.radial);
    const columns = inverseColumns(factor, size);
    for (const group of groups) {
      const block = flatten(gram(Array.from(group, (k) => columns[k])));
      const residuals = solveFactored(cholesky(block, group.length), gather(duals, group));
      group.forEach((k, g) => (heldOut[k] += share * (response[k] - residuals[g])));
    }
  });
  const places = new Map(Array.from(training, (item, k) => [item, k]));
  const scratch = zeros(3, size);
  // A few models that pass or fail leave a few kinds of item, however many items there are.
  const byKind = new Map<string, number>();
  return predictions.map((_, item) => {
    const place = places.get(item);
    if (place !== undefined) return centre + heldOut[place];
    const kind = data.points[item].length <= MOST_KEYED ? `${data.trend[item]} ${data.points[item].join()}` : '';
    let prediction = byKind.get(kind);
    if (prediction !== undefined) return prediction;
    const [base, linear, radial] = kernelsAt(item, scratch);
    prediction = centre + dot(base, byBase) + dot(linear, byLinear) + dot(radial, byRadial);
    if (kind && byKind.size < MOST_KINDS) byKind.set(kind, prediction);
    return prediction;
  });
}
