// Example E7 of DMLRank: how far a judge's verdicts on each model are from what people would say.
import type { Random } from '../../numeric/random';
import { predictVotes } from './pseudo-votes';
import { borda, type Score } from './scores';
import { firstShares, votesWhere, type Votes } from './votes';

/**
 * Votes whose credit, to both seats, is the first judge's error. For a verdict f, a vote y and its prediction m, the
 * debiased squared gap (f - m)² is (f - y)² - (y - m)². That lies from -1 to 1, and is moved onto 0 to 1.
 */
export function judgeErrorVotes(human: Votes, random: Random): Votes {
  const votes = votesWhere(human, (row) => !Number.isNaN(human.judges[0][row]));
  const shares = firstShares(votes);
  const predictions = predictVotes(votes, shares, random);
  const errors = shares.map(
    (share, row) => (1 + (votes.judges[0][row] - share) ** 2 - (share - predictions[row]) ** 2) / 2,
  );
  return { ...votes, credits: [errors, errors], judges: [] };
}

/** The mean error over a model's opponents, from those votes. */
export const judgeError: Score = (preferences, size) => {
  const { values, shift } = borda(preferences, size);
  return {
    values: values.map((value) => 2 * value - 1),
    shift: (change, pairs) => shift(change, pairs).map((moved) => 2 * moved),
  };
};
