import { transpose, type Rows } from '../../numeric/linear-algebra';
import { mean, present } from '../../numeric/moments';

/** Several models' scores on one list of items. */
export interface Benchmark {
  /** One row for each model, NaN where it was not scored. */
  scores: Rows;
  /** Each item's independent unit. */
  clusters: Int32Array;
}

/** A row less its mean, and 0 where it has no score. */
export function centred(row: Float64Array): Float64Array {
  const centre = mean(present(row));
  return row.map((score) => (Number.isNaN(score) ? 0 : score - centre));
}

/**
 * Whether a model was scored about as often on the target's items as on the others. One that ran on the target's
 * items alone would predict them well and the rest not at all, and so make the error look smaller than it is.
 */
function coversEvenly(helper: Float64Array, target: Float64Array): boolean {
  const [sizes, hits] = [new Float64Array(2), new Float64Array(2)];
  target.forEach((score, i) => {
    const side = Number(Number.isNaN(score));
    sizes[side]++;
    hits[side] += Number(!Number.isNaN(helper[i]));
  });
  const [within, beyond] = [hits[0] / sizes[0], hits[1] / sizes[1]];
  const rate = (hits[0] + hits[1]) / target.length;
  const noise = Math.sqrt(rate * (1 - rate) * (1 / sizes[0] + 1 / sizes[1]));
  return hits[0] > 0 && hits[1] > 0 && Math.abs(within - beyond) <= 0.1 * rate + 2 * noise;
}

/** The models whose scores can predict the target's. They need not be complete. */
export function helpersOf({ scores }: Benchmark, target: number): Rows {
  return scores.filter((row, model) => model !== target && coversEvenly(row, scores[target]));
}

/** For each item, the helpers' centred scores. */
export function itemProfiles(helpers: Rows): Rows {
  return transpose(helpers.map(centred));
}

/** Each item's mean score among the helpers, allowing for which of them took it. */
export function itemMeans(helpers: Rows): Float64Array {
  const level = mean(helpers.map((row) => mean(present(row))));
  const takers = helpers[0].map((_, i) => helpers.reduce((count, row) => count + Number(!Number.isNaN(row[i])), 0));
  return Float64Array.from(itemProfiles(helpers), (profile, i) =>
    takers[i] > 0 ? level + (mean(profile) * profile.length) / takers[i] : level,
  );
}
