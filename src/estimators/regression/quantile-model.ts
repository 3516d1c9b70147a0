// Quantile regression by the simplex method (Barrodale and Roberts), which needs few steps from a nearby fit.
import { addRow, crossProducts, pickRows, rowTimes, type Design } from '../../learners/design';
import { gather, positionsWhere } from '../../numeric/arrays';
import { addScaled, applyRows, combineRows, identity, zeros, type Rows } from '../../numeric/linear-algebra';
import { dot, sum } from '../../numeric/moments';
import { collinear, inverseOf, type Estimator } from './equation';
import { attempt, Unfit, type View } from './problem';
import { weightedQuantile } from './ranks';

const MOST_PIVOTS_PER_COLUMN = 1000;
/** Tied responses could stall the method, so each is moved by up to this share of the residuals' size. */
const JITTER = 1e-7;
/** Where several fits are equally good, a level that is lower by this share picks the lowest, whatever the start. */
const TIE_BREAK = 1e-7;
const ROUNDING = 1e-11;
/** About this many times the root of the rows times the columns change sides in a resample, with room to spare. */
const NEAR_ROWS = 5;

/** A fit that passes through one row for each column. Along edge `j` only `basis[j]` leaves it, by 1. */
interface Vertex {
  basis: Int32Array;
  edges: Rows;
}

/** Of the first `count` candidates, the one by whose distance the gains add up to `needed`. -1 if they never do. */
function crossing(candidates: Int32Array, count: number, distances: Float64Array, gains: Float64Array, needed: number) {
  let found = -1;
  for (let low = 0, high = count; low < high;) {
    const middle = (low + high) >>> 1;
    const chosen = candidates[middle];
    candidates[middle] = candidates[high - 1];
    let split = low;
    let nearer = gains[chosen];
    for (let at = low; at < high - 1; at++) {
      const other = candidates[at];
      if (distances[other] >= distances[chosen]) continue;
      nearer += gains[other];
      candidates[at] = candidates[split];
      candidates[split++] = other;
    }
    if (nearer >= needed) {
      found = chosen;
      high = split;
    } else {
      needed -= nearer;
      low = split;
      high--;
    }
  }
  return found;
}

/**
 * The best vertex, or undefined if the loss has no least value. `pull` is minus the loss's gradient at the fit that left
 * the `residuals`, and may take in further rows that keep their sides. Both are written over.
 */
function descend(
  design: Design,
  weights: Float64Array,
  level: number,
  residuals: Float64Array,
  pull: Float64Array,
): Vertex | undefined {
  const { width, rowCount: size } = design;
  if (attempt(() => inverseOf(crossProducts(design, weights), width)) instanceof Unfit) return undefined;
  const [rates, distances, gains] = zeros(3, size);
  /** Each row's part in `pull`, for a unit of weight. Those of the basis have none. */
  const sides = new Float64Array(size);
  const candidates = new Int32Array(size);
  const sideOf = (residual: number) => (residual < 0 ? level - 1 : level);
  const turn = (k: number, side: number) => {
    addRow(design, k, weights[k] * (side - sides[k]), pull);
    sides[k] = side;
  };
  for (let k = 0; k < size; k++) sides[k] = sideOf(residuals[k]);
  const mass = sum(weights);
  // The basis starts empty, with the coefficients' own axes for edges, and is filled first.
  const [basis, edges] = [new Int32Array(width).fill(-1), identity(width)];
  for (let pivots = 0; pivots < MOST_PIVOTS_PER_COLUMN * width; pivots++) {
    let [leaving, sign, fall] = [pivots, 1, ROUNDING * mass];
    if (pivots < width) {
      const along = dot(pull, edges[leaving]);
      [sign, fall] = [along < 0 ? -1 : 1, Math.abs(along)];
    } else {
      leaving = -1;
      for (let j = 0; j < width; j++) {
        const along = dot(pull, edges[j]);
        const gain = Math.abs(along) - weights[basis[j]] * (along < 0 ? level : 1 - level);
        if (gain > fall) [leaving, sign, fall] = [j, along < 0 ? -1 : 1, gain];
      }
      if (leaving < 0) return { basis, edges };
    }
    const edge = edges[leaving];
    let fastest = 0;
    for (let k = 0; k < size; k++) {
      rates[k] = sides[k] === 0 ? 0 : sign * rowTimes(design, k, edge);
      fastest = Math.max(fastest, Math.abs(rates[k]));
    }
    let count = 0;
    for (let k = 0; k < size; k++) {
      if (rates[k] * sides[k] <= 0 || Math.abs(rates[k]) <= ROUNDING * fastest) continue;
      distances[k] = residuals[k] / rates[k];
      gains[k] = weights[k] * Math.abs(rates[k]);
      candidates[count++] = k;
    }
    const entering = crossing(candidates, count, distances, gains, fall);
    if (entering < 0) return undefined;
    const distance = distances[entering];
    for (let k = 0; k < size; k++) {
      if (rates[k] === 0) continue;
      residuals[k] -= distance * rates[k];
      if (residuals[k] * sides[k] < 0) turn(k, sideOf(residuals[k]));
    }
    if (basis[leaving] >= 0) {
      residuals[basis[leaving]] = -sign * distance;
      turn(basis[leaving], sideOf(-sign));
    }
    turn((basis[leaving] = entering), 0);
    const reach = sign * rates[entering];
    for (let j = 0; j < width; j++) edge[j] /= reach;
    for (const other of edges) if (other !== edge) addScaled(other, edge, -rowTimes(design, entering, other));
  }
  throw new Unfit('no-convergence', 'The quantile fit did not converge. Use fewer covariates, or --family linear.');
}

/** A number between -1/2 and 1/2 that follows no pattern in the row, so that no column can account for it. */
function scatter(row: number): number {
  const mixed = Math.imul(row + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) / 2 ** 32;
}

function leastSquares({ design, response }: View, weights: Float64Array): Float64Array {
  const moments = new Float64Array(design.width);
  weights.forEach((weight, row) => addRow(design, row, weight * response[row], moments));
  return applyRows(inverseOf(crossProducts(design, weights), design.width), moments);
}

/** The jittered residuals at `theta`, their mean size, and minus the loss's gradient. Rows that do not count get NaN. */
function survey({ design, response }: View, weights: Float64Array, level: number, theta: Float64Array) {
  const [residuals, pull] = [new Float64Array(weights.length), new Float64Array(design.width)];
  let total = 0;
  let count = 0;
  for (let row = 0; row < weights.length; row++) {
    residuals[row] = weights[row] > 0 ? response[row] - rowTimes(design, row, theta) : NaN;
    if (!(weights[row] > 0)) continue;
    total += Math.abs(residuals[row]);
    count++;
  }
  const size = total / count;
  for (let row = 0; row < weights.length; row++) {
    if (!(weights[row] > 0)) continue;
    residuals[row] += JITTER * size * scatter(row);
    addRow(design, row, weights[row] * (residuals[row] < 0 ? level - 1 : level), pull);
  }
  return { residuals, pull, size, count };
}

function keepsFarSides(design: Design, residuals: Float64Array, band: number, move: Float64Array): boolean {
  for (let row = 0; row < residuals.length; row++)
    if (Math.abs(residuals[row]) > band && rowTimes(design, row, move) / residuals[row] > 1) return false;
  return true;
}

/** Rows far from the start keep their side, so they are left out until one does not (Portnoy and Koenker). */
function fitQuantile(view: View, weights: Float64Array, given: number, start?: Float64Array): Float64Array {
  const { design, response } = view;
  const [level, from] = [given * (1 - TIE_BREAK), start ?? leastSquares(view, weights)];
  const { residuals, pull, size, count } = survey(view, weights, level, from);
  if (size === 0) return from;
  for (let share = start ? NEAR_ROWS * Math.sqrt(design.width / count) : 1; ; share *= 3) {
    const band = share < 0.5 ? 1.5 * share * size : Infinity;
    const near = positionsWhere(residuals.length, (row) => Math.abs(residuals[row]) <= band);
    const vertex = descend(pickRows(design, near), gather(weights, near), level, gather(residuals, near), pull.slice());
    if (!vertex && band === Infinity) throw collinear();
    if (!vertex) continue;
    const [basis, edges] = [gather(near, vertex.basis), vertex.edges];
    if (!keepsFarSides(design, residuals, band, combineRows(gather(residuals, basis), edges))) continue;
    // A coefficient that ties pin down must show no spread over resamples, not even that of rounding.
    return combineRows(gather(response, basis), edges).map((value, j) => {
      const noise = ROUNDING * sum(edges.map((edge, k) => Math.abs(edge[j]) * (size + Math.abs(response[basis[k]]))));
      return [start?.[j] ?? 0, 0].find((round) => Math.abs(value - round) <= noise) ?? value;
    });
  }
}

export function quantileModel(width: number, level: number): Estimator {
  return {
    width,
    fit: (view, weights, start) =>
      width === 1
        ? Float64Array.of(weightedQuantile(view.response, weights, level))
        : fitQuantile(view, weights, level, start),
  };
}
