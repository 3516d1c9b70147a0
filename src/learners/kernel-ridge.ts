import { gather, groupByCode } from '../numeric/arrays';
import { cholesky, invertFactored, logDeterminant, solveFactored } from '../numeric/cholesky';
import { softmax } from '../numeric/distributions';
import { addScaled, applyRows, type Rows } from '../numeric/linear-algebra';
import { dot, mean, sum, variance } from '../numeric/moments';

/** Prior variances, in units of the noise's. */
const INTERCEPT = 10;
const STRENGTHS = [0.1, 0.5, 2];
/** Kernels with less of the marginal likelihood than this are not worth an inverse. */
const NEGLIGIBLE = 0.05;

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

/** The three kernels between every item and the training items. */
function kernelsOf({ points, trend, training }: KernelData) {
  const lengths = points.map((point) => dot(point, point));
  const [unit, centre, spread] = [mean(lengths) || 1, mean(trend), variance(trend) || 1];
  const known = Array.from(training, (i) => points[i]);
  const knownTrend = gather(trend, training).map((value) => (value - centre) / spread);
  return points.map((point, i) => {
    const linear = applyRows(known, point).map((product) => product / unit);
    return {
      base: knownTrend.map((value) => INTERCEPT + value * (trend[i] - centre)),
      linear,
      radial: linear.map((product, k) => Math.exp(product - (lengths[i] + lengths[training[k]]) / (2 * unit))),
    };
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

  const kernels = kernelsOf(data);
  const fits = STRENGTHS.flatMap((linear) => STRENGTHS.map((radial) => ({ linear, radial }))).map((mix) => {
    const matrix = new Float64Array(size * size);
    training.forEach((item, k) => {
      const { base, linear, radial } = kernels[item];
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
  fits.forEach(({ mix, factor, duals }, f) => {
    if (shares[f] === 0) return;
    const own = kernels.map(
      ({ base, linear, radial }) =>
        dot(base, duals) + mix.linear * dot(linear, duals) + mix.radial * dot(radial, duals),
    );
    const inverse = invertFactored(factor, size);
    for (const group of groups) {
      const block = Float64Array.from([...group].flatMap((k) => [...gather(inverse[k], group)]));
      const residuals = solveFactored(cholesky(block, group.length), gather(duals, group));
      group.forEach((k, g) => (own[training[k]] = response[k] - residuals[g]));
    }
    addScaled(predictions, own, shares[f] / sum(shares));
  });
  return predictions;
}
