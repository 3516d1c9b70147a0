import { logit, sigmoid, softmax } from '../../numeric/distributions';
import { applyRows, invert, zeros } from '../../numeric/linear-algebra';
import { clamp, dot, sum } from '../../numeric/moments';

/** Two flat tables of first seat by second seat: the credit that the first model can expect, and the second. */
export type Preferences = [first: Float64Array, second: Float64Array];

/** A score's value at some preferences, and its derivative: how a small change in them would move it. */
export interface Linearised {
  values: Float64Array;
  /** With `pairs`, only those cells of the change are read, so that one vote does not cost a pass over all pairs. */
  shift(change: Preferences, pairs?: number[]): Float64Array;
}

/** A generalised average ranking score, for one context. */
export type Score = (preferences: Preferences, modelCount: number) => Linearised;

/** Preferences are kept this far from 0 and 1 before their logit, whose slope would else be unbounded. */
const EDGE = 0.01;

/** Model j's credit against model k, averaged over both seat orders. */
function seatless([first, second]: Preferences, size: number): (j: number, k: number) => number {
  return (j, k) => (first[j * size + k] + second[k * size + j]) / 2;
}

function sumOverOpponents(size: number, term: (j: number, k: number) => number): Float64Array {
  const totals = new Float64Array(size);
  for (let j = 0; j < size; j++) for (let k = 0; k < size; k++) if (k !== j) totals[j] += term(j, k);
  return totals;
}

/** Visits both seats of each changed pair: the model there, its opponent, and how far that moves its seatless credit. */
function forEachChange(
  [first, second]: Preferences,
  size: number,
  pairs: Iterable<number> = first.keys(),
  visit: (j: number, k: number, amount: number, seat: 0 | 1) => void,
): void {
  for (const pair of pairs) {
    const [a, b] = [Math.floor(pair / size), pair % size];
    if (a === b) continue;
    visit(a, b, first[pair] / 2, 0);
    visit(b, a, second[pair] / 2, 1);
  }
}

/** The mean credit against the other models. */
export const borda: Score = (preferences, size) => {
  const shift: Linearised['shift'] = (change, pairs) => {
    const totals = new Float64Array(size);
    forEachChange(change, size, pairs, (j, _, amount) => (totals[j] += amount / (size - 1)));
    return totals;
  };
  return { values: shift(preferences), shift };
};

/** For each given order of models, the mean credit of the higher model in each of its pairs. */
export function kemeny(orders: number[][]): Score {
  const placings = orders.map((order) => new Map(order.map((model, place) => [model, place])));
  return (preferences, size) => {
    const shift: Linearised['shift'] = (change, pairs) =>
      Float64Array.from(placings, (places) => {
        let total = 0;
        forEachChange(change, size, pairs, (j, k, amount) => {
          if ((places.get(j) ?? NaN) < (places.get(k) ?? NaN)) total += amount;
        });
        return total / ((places.size * (places.size - 1)) / 2);
      });
    return { values: shift(preferences), shift };
  };
}

/**
 * The strengths whose gaps are closest to the pairs' log-odds. The paper takes a pair's log-odds from the side of its
 * lower-numbered model. Both sides are averaged here, which is the same unless a vote's credits do not sum to 1.
 */
export const bradleyTerry: Score = (preferences, size) => {
  const chances = preferences.map((table) => table.map((chance) => clamp(chance, EDGE, 1 - EDGE)));
  const odds = seatless([chances[0].map(logit), chances[1].map(logit)], size);
  return {
    values: sumOverOpponents(size, (j, k) => (odds(j, k) - odds(k, j)) / (2 * size)),
    shift(change, pairs) {
      const moved = new Float64Array(size);
      forEachChange(change, size, pairs, (j, k, amount, seat) => {
        const chance = chances[seat][seat === 0 ? j * size + k : k * size + j];
        const gap = amount / (chance * (1 - chance)) / (2 * size);
        moved[j] += gap;
        moved[k] -= gap;
      });
      return moved;
    },
  };
};

/** The chance of being picked first from all the models. */
export const plackettLuce: Score = (preferences, size) => {
  const strengths = bradleyTerry(preferences, size);
  const values = softmax(strengths.values);
  return {
    values,
    shift(change, pairs) {
      const moved = strengths.shift(change, pairs);
      const average = dot(values, moved);
      return values.map((share, j) => share * (moved[j] - average));
    },
  };
};

/** The share of opponents that a model beats more often than not, with the step at a half smoothed. */
export function softCopeland(temperature: number): Score {
  return (preferences, size) => {
    const credit = seatless(preferences, size);
    const wins = (j: number, k: number) => sigmoid((credit(j, k) - 0.5) / temperature);
    return {
      values: sumOverOpponents(size, (j, k) => wins(j, k) / (size - 1)),
      shift(change, pairs) {
        const moved = new Float64Array(size);
        forEachChange(change, size, pairs, (j, k, amount) => {
          moved[j] += (wins(j, k) * (1 - wins(j, k)) * amount) / (temperature * (size - 1));
        });
        return moved;
      },
    };
  };
}

/** The time that a walk spends at each model, if it moves to others in proportion to how far they are preferred. */
export const rankCentrality: Score = (preferences, size) => {
  const credit = seatless(preferences, size);
  const pull = (from: number, to: number) => Math.max(credit(to, from), 1e-9);
  const totals = sumOverOpponents(size, pull);
  const step = (from: number, to: number) => pull(from, to) / totals[from];
  const solver = invert(
    zeros(size, size).map((row, to) => row.map((_, from) => (from === to ? 2 : 1 - step(from, to)))),
  );
  const values = Float64Array.from(solver, sum);
  return {
    values,
    shift(change, pairs) {
      const [inflows, outflows] = zeros(2, size);
      forEachChange(change, size, pairs, (to, from, amount) => {
        inflows[to] += (values[from] * amount) / totals[from];
        outflows[from] += (values[from] * amount) / totals[from];
      });
      // What a model sends more of one way, it sends less of every other.
      outflows.forEach((flow, from) => {
        for (let to = 0; flow !== 0 && to < size; to++) if (to !== from) inflows[to] -= flow * step(from, to);
      });
      return applyRows(solver, inflows);
    },
  };
};

/** A score as a function of Bradley-Terry strengths, and its derivative in them. */
export function impliedBy(score: Score, strengths: Float64Array) {
  if (score === bradleyTerry) return { values: centre(strengths), shift: centre };
  const size = strengths.length;
  const table = (cell: (j: number, k: number, pair: number) => number) =>
    new Float64Array(size * size).map((_, pair) => cell(Math.floor(pair / size), pair % size, pair));
  const chances = table((j, k) => sigmoid(strengths[j] - strengths[k]));
  const { values, shift } = score([chances, chances.map((chance) => 1 - chance)], size);
  return {
    values,
    shift(change: Float64Array) {
      const moved = table((j, k, pair) => chances[pair] * (1 - chances[pair]) * (change[j] - change[k]));
      return shift([moved, moved.map((amount) => -amount)]);
    },
  };
}

function centre(strengths: Float64Array): Float64Array {
  const average = sum(strengths) / strengths.length;
  return strengths.map((strength) => strength - average);
}
