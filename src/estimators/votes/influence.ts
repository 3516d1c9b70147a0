// How far one vote moves the scores, under each of the two estimators.
import { buildDesign, crossProducts } from '../../learners/design';
import { cholesky, invertFactored } from '../../numeric/cholesky';
import type { Rows } from '../../numeric/linear-algebra';
import type { Influence } from '../planning/acquisition';
import { impliedShares } from './forecast';
import { impliedBy, type Score } from './scores';
import { contestDesign, pairOf, pairTotals, type Votes } from './votes';

/** Through the Bradley-Terry strengths, with pairs weighted by play. `others` are the columns besides the models'. */
export function strengthInfluence(
  votes: Votes,
  score: Score,
  strengths: Float64Array,
  others: Float64Array[],
): Influence {
  const design = contestDesign(votes, others);
  const shares = impliedShares(strengths);
  const curvatures = Float64Array.from(votes.first, (_, row) => shares[pairOf(votes, row)]).map(
    (share) => share * (1 - share),
  );
  const inverse = invertFactored(cholesky(crossProducts(design, curvatures), design.width), design.width);
  const { shift } = impliedBy(score, strengths);
  return { design, effects: inverse.map((row) => shift(row.subarray(0, votes.modelCount))) };
}

/** The score's Jacobian: a row for the first seat's share in each ordered pair. */
export function pairEffects(score: Score, shares: Float64Array): Rows {
  const { shift } = score([shares, shares.map((share) => 1 - share)], Math.sqrt(shares.length));
  const [gained, lost] = [new Float64Array(shares.length), new Float64Array(shares.length)];
  return Array.from(shares, (_, pair) => {
    [gained[pair], lost[pair]] = [1, -1];
    const effect = shift([gained, lost], [pair]);
    gained[pair] = lost[pair] = 0;
    return effect;
  });
}

/** Through the mean vote of the row's own pair, in its own order of seats unless `poolSeats`. */
export function pairInfluence(votes: Votes, score: Score, shares: Float64Array, poolSeats: boolean): Influence {
  const played = pairTotals(votes, () => 1);
  const design = buildDesign(votes.first.length, played.length, (row, put) => {
    const [own, swapped] = [pairOf(votes, row), votes.second[row] * votes.modelCount + votes.first[row]];
    const part = 1 / (played[own] + (poolSeats ? played[swapped] : 0));
    put(own, part);
    if (poolSeats) put(swapped, -part);
  });
  return { design, effects: pairEffects(score, shares) };
}
