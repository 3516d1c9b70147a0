// Jumps: where one is, where two meet in a corner, and where each is best put once the rest of a fit is known.
import { firstWhere } from '../numeric/arrays';
import { mean, sum } from '../numeric/moments';
import { orderOf, type Atom, type Term } from './atoms';
import type { Position } from './dense-glm';
import type { Feature } from './splines';

const FEWEST_ROWS = 20;
/** Corners are sought on this coarse a grid, and then moved. */
const CELLS = 8;
/** The chi-square that a move must gain. */
const WORTH_MOVING = 1;

class Jump implements Atom {
  readonly isJump = true;
  readonly low: number;
  readonly high: number;

  /** `share` of the rows lie above the cut. */
  constructor(
    readonly feature: number,
    public cut: number,
    share: number,
  ) {
    this.low = -Math.sqrt(share / (1 - share));
    this.high = -1 / this.low;
  }

  readonly at = (values: Float64Array): Float64Array => {
    const own = new Float64Array(values.length);
    for (let i = 0; i < own.length; i++) own[i] = values[i] > this.cut ? this.high : this.low;
    return own;
  };
}

/** The jump just after the row of this rank. */
function jumpAfter(values: Float64Array, feature: number, rank: number): Jump {
  const order = orderOf(values);
  return new Jump(feature, (values[order[rank]] + values[order[rank + 1]]) / 2, 1 - (rank + 1) / values.length);
}

function canCut(values: Float64Array, order: Int32Array, rank: number): boolean {
  return rank + 1 >= FEWEST_ROWS && rank < order.length - FEWEST_ROWS && values[order[rank]] < values[order[rank + 1]];
}

/** The jump that best matches what a fit leaves unexplained, if it is worth more than `least`. */
export function bestJump(
  values: Float64Array,
  feature: number,
  { slopes, curvatures }: Position,
  least: number,
): Atom[] {
  const [order, mass] = [orderOf(values), sum(curvatures)];
  let slope = 0;
  let below = 0;
  let best = least;
  let found = -1;
  for (let rank = 0; rank < order.length - FEWEST_ROWS; rank++) {
    slope += slopes[order[rank]];
    below += curvatures[order[rank]];
    const worth = (slope * slope * mass) / (below * (mass - below));
    if (!(worth > best && canCut(values, order, rank))) continue;
    best = worth;
    found = rank;
  }
  return found < 0 ? [] : [jumpAfter(values, feature, found)];
}

/** Each row's cell, and the last rank of each cell but the top one. */
function gridOf(values: Float64Array) {
  const order = orderOf(values);
  const [cells, ends] = [new Uint8Array(values.length), [] as number[]];
  for (let rank = 0, part = 0; rank < order.length; rank++) {
    cells[order[rank]] = ends.length;
    const reached = Math.floor(((rank + 1) * CELLS) / order.length);
    if (reached === part || !canCut(values, order, rank)) continue;
    part = reached;
    ends.push(rank);
  }
  return { cells, ends };
}

/** Gives, for each pair of these features, the two jumps whose product best matches what a fit leaves unexplained. */
export function cornerFinder(features: Feature[], places: number[]) {
  const grids = places.map((place) => gridOf(features[place].values));
  const sums = new Float64Array(CELLS * CELLS);
  return ({ slopes, curvatures }: Position, least: number): Atom[][] => {
    const [size, mass] = [slopes.length, mean(curvatures) * slopes.length];
    return grids.flatMap((first, a) =>
      grids.slice(0, a).flatMap((second, b) => {
        sums.fill(0);
        for (let i = 0; i < size; i++) sums[CELLS * first.cells[i] + second.cells[i]] += slopes[i];
        for (let at = 0; at < sums.length; at++) if (at % CELLS > 0) sums[at] += sums[at - 1];
        for (let at = CELLS; at < sums.length; at++) sums[at] += sums[at - CELLS];
        let best = { worth: least, ranks: [] as number[] };
        first.ends.forEach((one, i) =>
          second.ends.forEach((other, j) => {
            const p = (one + 1) / size;
            const q = (other + 1) / size;
            const slope = sums[CELLS * i + j] - q * sums[CELLS * (i + 1) - 1] - p * sums[CELLS * (CELLS - 1) + j];
            const worth = (slope * slope) / (mass * p * (1 - p) * q * (1 - q));
            if (worth > best.worth) best = { worth, ranks: [one, other] };
          }),
        );
        const pair = [places[a], places[b]];
        const jumps = best.ranks.map((rank, k) => jumpAfter(features[pair[k]].values, pair[k], rank));
        return jumps.length > 0 ? [jumps] : [];
      }),
    );
  };
}

/** Moves each jump to where it fits best, with the coefficients held, and mends the terms. Gives whether any moved. */
export function moveJumps(features: Feature[], terms: Term[], position: Position, noise: number): boolean {
  const { coefficients, curvatures } = position;
  const slopes = position.slopes.slice();
  const [shifts, gains] = [new Float64Array(slopes.length), new Float64Array(slopes.length)];
  let hasMoved = false;
  for (const jump of new Set(terms.flatMap(({ atoms }) => atoms).filter((atom) => atom instanceof Jump))) {
    const { values } = features[jump.feature];
    const [order, before] = [orderOf(values), jump.at(values)];
    const places = [...terms.keys()].filter((j) => terms[j].atoms.includes(jump));
    // What each row's predictor would gain by crossing to the other side.
    shifts.fill(0);
    const [up, down] = [jump.low, jump.high].map((side) => (jump.low + jump.high) / side - 2);
    for (const j of places) {
      const [own, coefficient] = [terms[j].values, coefficients[j]];
      for (let i = 0; i < own.length; i++) shifts[i] += coefficient * own[i] * (before[i] === jump.low ? up : down);
    }
    // Worked out in the rows' own order, since reading several columns in order of rank is slow.
    for (let row = 0; row < values.length; row++) {
      const own = shifts[row] * (2 * slopes[row] - curvatures[row] * shifts[row]);
      gains[row] = before[row] === jump.low ? -own : own;
    }
    const rowsBelow = () => firstWhere(order.length, (rank) => values[order[rank]] > jump.cut);
    const from = rowsBelow();
    let gain = 0;
    let here = 0;
    let best = -Infinity;
    let found = -1;
    for (let rank = 0; rank < order.length; rank++) {
      gain += gains[order[rank]];
      if (rank < from) here = gain;
      if (!(gain > best && canCut(values, order, rank))) continue;
      best = gain;
      found = rank;
    }
    if (!(best - here > WORTH_MOVING * noise)) continue;
    jump.cut = jumpAfter(values, jump.feature, found).cut;
    const to = rowsBelow();
    const ratio = to < from ? jump.high / jump.low : jump.low / jump.high;
    for (const row of order.subarray(Math.min(from, to), Math.max(from, to))) {
      slopes[row] -= curvatures[row] * shifts[row];
      for (const j of places) terms[j].values[row] *= ratio;
    }
    hasMoved = true;
  }
  return hasMoved;
}
