// Quantile regression by the simplex method (Barrodale and Roberts), which needs few steps from a nearby fit.
import { addRow, crossProducts, rowTimes, type Design } from '../../learners/design';
import { positionsWhere } from '../../numeric/arrays';
import { addScaled, applyRows, combineRows, identity, type Rows } from '../../numeric/linear-algebra';
import { dot } from '../../numeric/moments';
import { collinear, inverseOf, type Estimator } from './equation';
import { Unfit, type View } from './problem';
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
 * The best vertex if only the `near` rows may change sides, or undefined if that leaves no least loss. `pull` is minus
 * the loss's gradient at the fit that left the residuals `first`.
 */
function descend(
  design: Design,
  weights: Float64Array,
  level: number,
  { near, first, pull }: { near: Int32Array; first: Float64Array; pull: Float64Array },
): Vertex | undefined {
  const { width } = design;
  const size = near.length;
  const [residuals, rates, distances, gains] = Array.from({ length: 4 }, () => new Float64Array(size));
  /** Each row's part in `pull`, for a unit of weight. Those of the basis have none. */
  const sides = new Float64Array(size);
  const candidates = new Int32Array(size);
  const sideOf = (residual: number) => (residual < 0 ? level - 1 : level);
  const turn = (k: number, side: number) => {
    addRow(design, near[k], weights[near[k]] * (side - sides[k]), pull);
    sides[k] = side;
  };
  let mass = 0;
  for (let k = 0; k < size; k++) {
    sides[k] = sideOf((residuals[k] = first[near[k]]));
    mass += weights[near[k]];
  }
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
        const gain = Math.abs(along) - weights[near[basis[j]]] * (along < 0 ? level : 1 - level);
        if (gain > fall) [leaving, sign, fall] = [j, along < 0 ? -1 : 1, gain];
      }
      if (leaving < 0) return { basis: basis.map((k) => near[k]), edges };
    }
    const edge = edges[leaving];
    let fastest = 0;
    for (let k = 0; k < size; k++) {
      rates[k] = sides[k] === 0 ? 0 : sign * rowTimes(design, near[k], edge);
      fastest = Math.max(fastest, Math.abs(rates[k]));
    }
    let count = 0;
    for (let k = 0; k < size; k++) {
      if (rates[k] * sides[k] <= 0 || Math.abs(rates[k]) <= ROUNDING * fastest) continue;
      distances[k] = residuals[k] / rates[k];
      gains[k] = weights[near[k]] * Math.abs(rates[k]);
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
    for (const other of edges) if (other !== edge) addScaled(other, edge, -rowTimes(design, near[entering], other));
  }
  throw new Unfit('no-convergence', 'The quantile fit did not converge. Use fewer covariates, or --family linear.');
}

/** A number between -1/2 and 1/2 that follows no pattern in the row, so that no column can account for it. */
function scatter(row: number): number {
  const mixed = Math.imul(row + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) / 2 ** 32;
}

/** Rows far from the start keep their side, so they are left out until one does not (Portnoy and Koenker). */
function fitQuantile({ design, response }: View, weights: Float64Array, given: number, start?: Float64Array) {
  const { width, rowCount } = design;
  const level = given * (1 - TIE_BREAK);
  const inverse = inverseOf(crossProducts(design, weights), width);
  const rows = positionsWhere(rowCount, (row) => weights[row] > 0);
  const moments = new Float64Array(width);
  if (!start) for (const row of rows) addRow(design, row, weights[row] * response[row], moments);
  const from = start ?? applyRows(inverse, moments);
  const [first, pull] = [new Float64Array(rowCount), new Float64Array(width)];
  let size = 0;
  for (let k = 0; k < rows.length; k++)
    size += Math.abs((first[rows[k]] = response[rows[k]] - rowTimes(design, rows[k], from))) / rows.length;
  if (size === 0) return from;
  for (let k = 0; k < rows.length; k++) {
    const row = rows[k];
    first[row] += JITTER * size * scatter(row);
    addRow(design, row, weights[row] * (first[row] < 0 ? level - 1 : level), pull);
  }
  const keepsSides = ({ basis, edges }: Vertex, band: number) => {
    const move = combineRows(
      Array.from(basis, (row) => first[row]),
      edges,
    );
    return rows.every((row) => Math.abs(first[row]) <= band || rowTimes(design, row, move) / first[row] <= 1);
  };
  for (let share = start ? NEAR_ROWS * Math.sqrt(width / rows.length) : 1; ; share *= 3) {
    const band = share < 0.5 ? 1.5 * share * size : Infinity;
    const near = band < Infinity ? rows.filter((row) => Math.abs(first[row]) <= band) : rows;
    const vertex = descend(design, weights, level, { near, first, pull: pull.slice() });
    if (!vertex && band === Infinity) throw collinear();
    if (!vertex || (band < Infinity && !keepsSides(vertex, band))) continue;
    // A coefficient that ties pin down must show no spread over resamples, not even that of rounding.
    return from.map((_, j) => {
      let [value, noise] = [0, 0];
      vertex.basis.forEach((row, k) => {
        value += vertex.edges[k][j] * response[row];
        noise += ROUNDING * Math.abs(vertex.edges[k][j]) * (size + Math.abs(response[row]));
      });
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
