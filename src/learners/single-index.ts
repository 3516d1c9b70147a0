// A curve along a mix of several features, such as sin(a + b), takes very many products to imitate. One step of
// projection pursuit finds the mix, which can then be bent as one more feature.
import { solveFactored } from '../numeric/cholesky';
import { addScaled, gram, product, symmetricEigen } from '../numeric/linear-algebra';
import { variance } from '../numeric/moments';
import { curveAtoms, quantilesOf, readerOf, type Term } from './atoms';
import { combineColumns, factorOf, lowerProducts, quickDot, type Position } from './dense-glm';
import type { Feature } from './splines';

const FEWEST_PRODUCTS = 2;
const MOST_SAMPLED = 200;
/** A feature with a smaller part in the first guess stays out of the mix. */
const LEAST_LOADING = 0.15;
const CURVES = 5;
const STEPS = 3;
/** In standard deviations, for slopes by differences. */
const NUDGE = 0.05;

export type Mix = (features: Feature[]) => Feature;

function mixOf(places: number[], weights: ArrayLike<number>): Mix {
  return (features) => ({
    values: combineColumns(
      places.map((place) => features[place]),
      weights,
    ),
  });
}

/** The direction in which the products change most, in standard deviations of each feature. */
function steepest(features: Feature[], places: number[], spreads: number[], read: ReturnType<typeof readerOf>) {
  const size = Math.min(MOST_SAMPLED, features[0].values.length);
  const sample = features.map(({ values }) => ({
    values: new Float64Array(size).map((_, k) => values[Math.floor((k * values.length) / size)]),
  }));
  const base = read(sample, size);
  const slopes = places.map((place, k) => {
    const nudged = sample.with(place, { values: sample[place].values.map((value) => value + NUDGE * spreads[k]) });
    return read(nudged, size).map((value, row) => value - base[row]);
  });
  return symmetricEigen(gram(slopes)).vectors[0];
}

/** One Gauss-Newton step on the weights of the mix. `pulls` are the weighted working response. */
function improved(columns: Feature[], weights: Float64Array, pulls: Float64Array, curvatures: Float64Array) {
  const values = combineColumns(columns, weights);
  const curves = curveAtoms(values, quantilesOf(values), 0).slice(0, CURVES);
  if (curves.length === 0) return weights;
  const solve = (own: Feature[]) => {
    const products = lowerProducts(own, curvatures);
    const factor = factorOf(
      products,
      own.map((_, j) => 1e-8 * products[j][j]),
    );
    return solveFactored(
      factor,
      own.map((column) => quickDot(column.values, pulls)),
    );
  };
  const fixed = [...curves.map(({ seen }) => ({ values: seen })), { values: values.map(() => 1) }, ...columns];
  const heights = solve(fixed);
  const nudge = NUDGE * Math.sqrt(variance(values));
  const [ahead, slopes] = [values.map((value) => value + nudge), new Float64Array(values.length)];
  curves.forEach(({ atom, seen }, k) => {
    addScaled(slopes, atom.at(ahead), heights[k] / nudge);
    addScaled(slopes, seen, -heights[k] / nudge);
  });
  // The first weight sets the scale, and stays.
  const moves = solve([...fixed, ...columns.slice(1).map((own) => ({ values: product(own.values, slopes) }))]);
  return weights.map((weight, k) => (k === 0 ? weight : weight + moves[fixed.length + k - 1]));
}

/** Undefined unless the fit has several smooth products of the `curved` features. */
export function findMix(features: Feature[], curved: number[], terms: Term[], position: Position): Mix | undefined {
  const { coefficients, curvatures } = position;
  const within = (places: number[], fewest: number) =>
    [...terms.keys()].filter(
      (j) =>
        terms[j].atoms.length >= fewest && terms[j].atoms.every((own) => places.includes(own.feature) && !own.isJump),
    );
  const products = within(curved, 2);
  if (products.length < FEWEST_PRODUCTS) return undefined;
  const involved = [...new Set(products.flatMap((j) => terms[j].atoms.map(({ feature }) => feature)))];
  const spreads = involved.map((place) => Math.sqrt(variance(features[place].values)));
  const read = readerOf(
    products.map((j) => terms[j].atoms),
    products.map((j) => coefficients[j]),
  );
  const loadings = steepest(features, involved, spreads, read);
  const kept = [...involved.keys()]
    .filter((k) => Math.abs(loadings[k]) >= LEAST_LOADING)
    .sort((a, b) => Math.abs(loadings[b]) - Math.abs(loadings[a]));
  const places = kept.map((k) => involved[k]);
  if (within(places, 2).length < FEWEST_PRODUCTS) return undefined;

  // The curve is to stand in for all that the fit has made of these features alone.
  const replaced = within(places, 1);
  const pulls = product(
    combineColumns(
      replaced.map((j) => terms[j]),
      replaced.map((j) => coefficients[j]),
    ),
    curvatures,
  );
  addScaled(pulls, position.slopes, 1);
  const lines = places.map((place) => terms[within([place], 1)[0]]);
  let weights: Float64Array = Float64Array.from(kept, (k) => Math.sign(loadings[kept[0]]) * loadings[k]);
  for (let step = 0; step < STEPS; step++) weights = improved(lines, weights, pulls, curvatures);
  return weights.every(Number.isFinite)
    ? mixOf(
        places,
        weights.map((weight, k) => weight / spreads[kept[k]]),
      )
    : undefined;
}
