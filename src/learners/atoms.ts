// The functions of one feature from which models are put together. Each can be read at new values.
import { positionsWhere } from '../numeric/arrays';
import { addScaled, product } from '../numeric/linear-algebra';
import { clamp, mean, variance } from '../numeric/moments';
import { quickDot, type DenseColumn } from './dense-glm';
import type { Feature } from './splines';

export interface Atom {
  feature: number;
  /** Set for a level's indicator. Other atoms have mean 0 and variance 1, or nearly. */
  isLevel?: boolean;
  isJump?: boolean;
  at(values: Float64Array): Float64Array;
}

/** A product of atoms, each of another feature. */
export interface Term extends DenseColumn {
  atoms: Atom[];
}

/** An atom, and its values on the rows that it was made from. */
export interface Seen {
  atom: Atom;
  seen: Float64Array;
}

/** Knots and cuts come from at most this many values. */
const MOST_SORTED = 400;
/** In the order in which they add detail. The first two are the ends, past which a curve is flat. */
const KNOT_SHARES = [0.005, 0.995, 0.5, 0.2, 0.8, 0.06, 0.94, 0.35, 0.65, 0.12, 0.88, 0.025, 0.975];

function distinctOf(sorted: Float64Array): number[] {
  const distinct = [sorted[0]];
  for (let k = 1; k < sorted.length; k++) if (sorted[k] !== sorted[k - 1]) distinct.push(sorted[k]);
  return distinct;
}

const orders = new WeakMap<Float64Array, Int32Array>();

/** The rows from the least value to the greatest. Sorting bare numbers is several times quicker than comparing rows. */
export function orderOf(values: Float64Array): Int32Array {
  let order = orders.get(values);
  if (order) return order;
  const [sorted, taken] = [values.slice().sort(), new Int32Array(values.length)];
  order = new Int32Array(values.length);
  for (let row = 0; row < values.length; row++) {
    let first = 0;
    for (let left = values.length; left > 1; left -= left >> 1)
      first += (left >> 1) * Number(sorted[first + (left >> 1) - 1] < values[row]);
    order[first + taken[first]++] = row;
  }
  orders.set(values, order);
  return order;
}

/** At most `MOST_SORTED` values, evenly spaced in rank. */
export function quantilesOf(values: Float64Array): Float64Array {
  const order = orderOf(values);
  const sample = new Float64Array(Math.min(MOST_SORTED, values.length));
  const stride = (values.length - 1) / Math.max(1, sample.length - 1);
  for (let k = 0; k < sample.length; k++) sample[k] = values[order[Math.round(k * stride)]];
  return sample;
}

export function standardised(feature: number, raw: Atom['at'], values: Float64Array): Atom[] {
  const seen = raw(values);
  const [centre, spread] = [mean(seen), Math.sqrt(variance(seen))];
  const at = (given: Float64Array) => {
    const own = raw(given).slice();
    for (let i = 0; i < own.length; i++) own[i] = (own[i] - centre) / spread;
    return own;
  };
  return spread > 0 ? [{ feature, at }] : [];
}

/** A line for a number, and an indicator for each level that occurs. */
export function mainAtoms({ values, levels }: Feature, feature: number): Atom[] {
  if (levels === undefined) return standardised(feature, (given) => given, values);
  return Array.from(new Set(values), (level) => ({
    feature,
    isLevel: true,
    at(given: Float64Array) {
      const flags = new Float64Array(given.length);
      for (let i = 0; i < given.length; i++) if (given[i] === level) flags[i] = 1;
      return flags;
    },
  }));
}

export function columnOf(atom: Atom, features: Feature[]): DenseColumn {
  const values = atom.at(features[atom.feature].values);
  return { values, rows: atom.isLevel ? positionsWhere(values.length, (row) => values[row] === 1) : undefined };
}

/** Splines with common knots. One is the four coefficients of its cubic on each stretch, and is flat past the ends. */
class Splines {
  private readonly sorted: Float64Array;

  constructor(
    private readonly low: number,
    private readonly high: number,
    /** From 0 to 1. */
    private readonly knots: number[],
  ) {
    this.sorted = Float64Array.from(knots).sort();
  }

  /** A constant, a line, and one natural spline for each knot. */
  basis(): Float64Array[] {
    const starts = [0, ...this.sorted];
    const onEach = (cubic: (start: number) => number[]) => Float64Array.from(starts.flatMap(cubic));
    const bent = this.knots.map((knot) => {
      const past = [-(knot ** 3), 3 * knot ** 2, -3 * knot, knot].map((own) => own / (1 - knot));
      return onEach((start) => (start < knot ? [0, 0, 0, -1] : past));
    });
    return [onEach(() => [1, 0, 0, 0]), onEach(() => [0, 1, 0, 0]), ...bent];
  }

  read(splines: Float64Array[], values: Float64Array): Float64Array[] {
    const { low, high, sorted } = this;
    const [places, stretches] = [new Float64Array(values.length), new Uint8Array(values.length)];
    for (let i = 0; i < values.length; i++) {
      places[i] = clamp((values[i] - low) / (high - low), 0, 1);
      let passed = 0;
      for (let k = 0; k < sorted.length; k++) passed += Number(places[i] >= sorted[k]);
      stretches[i] = 4 * passed;
    }
    return splines.map((cubics) => {
      const own = new Float64Array(values.length);
      for (let i = 0; i < own.length; i++) {
        const x = places[i];
        const at = stretches[i];
        own[i] = cubics[at] + x * (cubics[at + 1] + x * (cubics[at + 2] + x * cubics[at + 3]));
      }
      return own;
    });
  }

  atom(feature: number, spline: Float64Array): Atom {
    return { feature, at: (given) => this.read([spline], given)[0] };
  }
}

/** Natural cubic splines, smoothest first, each uncorrelated on the `sample` with a line and with those before it. */
export function curveAtoms(values: Float64Array, sample: Float64Array, feature: number): Seen[] {
  const distinct = distinctOf(sample);
  if (distinct.length < 3) return [];
  const source = distinct.length <= KNOT_SHARES.length ? distinct : sample;
  const [low, high, ...inner] = new Set(KNOT_SHARES.map((share) => source[Math.round(share * (source.length - 1))]));
  const knots = inner.map((knot) => (knot - low) / (high - low)).filter((knot) => knot > 0 && knot < 1);
  if (knots.length === 0) return [];
  const splines = new Splines(low, high, knots);
  const basis = splines.basis();
  const columns = splines.read(basis, sample);
  let count = 0;
  for (; count < basis.length; count++) {
    const [own, seen] = [basis[count], columns[count]];
    const before = quickDot(seen, seen);
    for (let k = 0; k < count; k++) {
      const shared = quickDot(seen, columns[k]) / seen.length;
      addScaled(seen, columns[k], -shared);
      addScaled(own, basis[k], -shared);
    }
    const after = quickDot(seen, seen);
    if (!(after > 1e-14 * before)) break;
    for (const part of [own, seen]) addScaled(part, part, Math.sqrt(seen.length / after) - 1);
  }
  const curves = basis.slice(2, count);
  return splines.read(curves, values).map((seen, k) => ({ atom: splines.atom(feature, curves[k]), seen }));
}

/** A square, or a log where the values are positive and skewed. Splines flatten in the tails, and these do not. */
export function powerAtoms(values: Float64Array, sample: Float64Array, feature: number): Atom[] {
  if (distinctOf(sample).length <= KNOT_SHARES.length) return [];
  const [least, middle, centre] = [sample[0], sample[sample.length >> 1], mean(values)];
  const square = (given: Float64Array) => {
    const own = new Float64Array(given.length);
    for (let i = 0; i < own.length; i++) own[i] = (given[i] - centre) * (given[i] - centre);
    return own;
  };
  const log = (given: Float64Array) => given.map((value) => Math.log(Math.max(value, least / 2)));
  const isSkewed = least > 0 && centre - middle > 0.1 * Math.sqrt(variance(sample));
  return standardised(feature, isSkewed ? log : square, values);
}

/** Reads a sum of terms at any values. It keeps their atoms, and lets their columns go. */
export function readerOf(terms: Atom[][], coefficients: ArrayLike<number>) {
  return (features: Feature[], rowCount: number): Float64Array => {
    const known = new Map([...new Set(terms.flat())].map((atom) => [atom, atom.at(features[atom.feature].values)]));
    const [total, scratch] = [new Float64Array(rowCount), new Float64Array(rowCount)];
    terms.forEach((atoms, j) => {
      scratch.fill(1);
      for (const values of atoms.flatMap((atom) => known.get(atom) ?? [])) product(scratch, values, scratch);
      addScaled(total, scratch, coefficients[j]);
    });
    return total;
  };
}
