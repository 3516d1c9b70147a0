import { connectedGroups } from '../../estimators/votes/graph';
import { labellingChances } from '../../estimators/votes/pseudo-votes';
import { appearances, isLabelled, pickVotes, votesWhere, type Votes } from '../../estimators/votes/votes';
import { positionsWhere } from '../../numeric/arrays';
import type { Notices } from '../notices';

/** With fewer human votes than this on a model, nothing can be learnt of how the judges treat it. */
const FEWEST_CORRECTING_VOTES = 5;

/** The human votes, with the judged rows that they can correct, and each row's chance of a human vote. */
export function withJudges(all: Votes, names: string[], say: Notices['add']): { votes: Votes; chances: Float64Array } {
  const counts = appearances(all, (row) => isLabelled(all, row));
  const enough = (row: number) => Math.min(counts[all.first[row]], counts[all.second[row]]) >= FEWEST_CORRECTING_VOTES;
  const groupOf = new Int32Array(all.modelCount);
  connectedGroups(votesWhere(all, enough)).forEach((group, g) => group.forEach((model) => (groupOf[model] = g)));
  const correctable = (votes: Votes, row: number) => groupOf[votes.first[row]] === groupOf[votes.second[row]];
  const votes = votesWhere(all, (row) => isLabelled(all, row) || correctable(all, row));
  const unlabelled = appearances(all, (row) => !isLabelled(all, row));
  names.forEach((name, model) => {
    const message = `fewer than ${FEWEST_CORRECTING_VOTES} human votes are too few to correct a judge, so those alone are used.`;
    if (counts[model] < FEWEST_CORRECTING_VOTES && unlabelled[model] > 0) say('warning', 'few-labels', message, name);
  });
  const chances = new Float64Array(votes.first.length).fill(1);
  if (!votes.credits[0].some(Number.isNaN)) return { votes, chances };
  const core = positionsWhere(chances.length, (row) => correctable(votes, row));
  const learnt = labellingChances(pickVotes(votes, core));
  core.forEach((row, k) => (chances[row] = learnt.chances[k]));
  if (learnt.uneven) {
    const message =
      "People voted more on some models, or on some of the judges' verdicts, than on others. That is allowed for, but any other way of picking the rows is not.";
    say('warning', 'labels-not-random', message);
  }
  return { votes, chances };
}
