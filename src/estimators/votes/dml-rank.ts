// DMLRank, by Frauen, Deviyani, van der Schaar and Feuerriegel: a score averaged over contexts, plus a one-step
// correction that removes the first-order error of the learnt preferences.
import { positionsWhere } from '../../numeric/arrays';
import { sigmoid } from '../../numeric/distributions';
import { addScaled, zeros } from '../../numeric/linear-algebra';
import { average, fillIn, IMAGINARY_ERROR, learnPreferences, prepare, type DmlFit, type DmlOptions } from './one-step';
import type { Preferences } from './scores';
import { learnSelection, normaliseByPair } from './selection';
import { independentTotals, isLabelled, pairOf, pairTotals, pickVotes, type Credits, type Votes } from './votes';

/** Every row twice, the second time with the seats swapped. That pools the two orders of each pair. */
function mirrored(votes: Votes): Votes {
  const twice = pickVotes(
    votes,
    Int32Array.from({ length: 2 * votes.first.length }, (_, row) => row >> 1),
  );
  const swap = <T extends Int32Array | Float64Array>(own: T, other: (row: number) => number) =>
    own.map((value, row) => (row % 2 ? other(row) : value)) as T;
  return {
    ...twice,
    first: swap(twice.first, (row) => twice.second[row]),
    second: swap(twice.second, (row) => twice.first[row]),
    credits: [0, 1].map((seat) => swap(twice.credits[seat], (row) => twice.credits[1 - seat][row])) as Credits,
    judges: twice.judges.map((verdicts) => swap(verdicts, (row) => 1 - verdicts[row])),
    style: twice.style.map((gaps) => swap(gaps, (row) => -gaps[row])),
  };
}

/** Equation 11, which assumes nothing of the preferences. Every ordered pair needs human votes, unless `poolSeats`. */
export function debiasedScores(given: Votes, options: DmlOptions, poolSeats: boolean): DmlFit {
  const { score, random, distort = (predictor) => predictor } = options;
  const chances = poolSeats
    ? Float64Array.from({ length: 2 * given.first.length }, (_, row) => options.chances[row >> 1])
    : options.chances;
  const prepared = prepare(poolSeats ? mirrored(given) : given, chances, options);
  const { votes, contexts, folds, rowsOf, masses } = prepared;
  const size = votes.modelCount;
  const played = pairTotals(votes, () => 1);
  const inverseChances = chances.map((chance, row) => Number(isLabelled(votes, row)) / chance);
  const standsFor = normaliseByPair(votes, inverseChances, (pair) => played[pair]);
  const complementary = votes.credits[0].every((credit, row) => !(Math.abs(credit + votes.credits[1][row] - 1) > 1e-9));
  const form = { sign: -1, pairEffects: true, seat: true } as const;
  const seats = votes.credits.slice(0, complementary ? 1 : 2).map((credits) => {
    const { filled, pseudo } = fillIn(votes, credits, standsFor, random);
    return { pseudo, fitAt: learnPreferences(prepared, filled, form) };
  });
  const selection = learnSelection(votes, contexts, folds, random);
  const rarities = new Float64Array(votes.first.length);
  rowsOf.forEach((rows, context) => {
    const tilt = selection(context);
    for (const row of rows) rarities[row] = masses[row] / tilt(votes.first[row], votes.second[row]);
  });
  const weights = normaliseByPair(votes, rarities, () => contexts.count);

  const bothSeats = ([first, second]: Float64Array[], whole: number): Preferences => [
    first,
    second ?? first.map((credit) => whole - credit),
  ];
  const evaluate = (context: number) => {
    const tables = seats.map(({ fitAt }) => {
      const { predictor } = fitAt(context);
      return played.map((count, pair) =>
        count > 0 ? sigmoid(distort(predictor(Math.floor(pair / size), pair % size))) : 0.5,
      );
    });
    return { tables, ...score(bothSeats(tables, 1), size) };
  };
  const byFold = new Map<number, ReturnType<typeof evaluate>>();
  const typical = zeros(seats.length, size * size);
  const term = (context: number): [Float64Array, Float64Array] => {
    const local = byFold.get(folds.of[context]) ?? evaluate(context);
    if (contexts.basis.width === 0) byFold.set(folds.of[context], local);
    const changes = local.tables.map((table, seat) => {
      addScaled(typical[seat], table, 1 / contexts.count);
      const change = new Float64Array(table.length);
      for (const row of rowsOf[context])
        change[pairOf(votes, row)] += weights[row] * (seats[seat].pseudo[row] - table[pairOf(votes, row)]);
      return change;
    });
    return [local.values, local.shift(bothSeats(changes, 0))];
  };
  const imaginary = () => {
    const { shift } = score(bothSeats(typical, 1), size);
    const labelled = independentTotals(votes);
    return [...positionsWhere(labelled.length, (pair) => labelled[pair] > 0)].map((pair) => {
      const change = new Float64Array(size * size);
      change[pair] = Math.sqrt(IMAGINARY_ERROR * (poolSeats ? 2 : 1)) / labelled[pair];
      return shift(bothSeats([change], 0));
    });
  };
  return average(prepared, term, imaginary, options.careful);
}
