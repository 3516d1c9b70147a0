// What a ranking refuses, warns of and assumes.
import { seatsVary } from '../../estimators/votes/votes';
import type { Ballots } from '../../input/votes/ballots';
import { InputError } from '../../report/input-error';
import { TEXTBOOK_WARNING } from '../common-options';
import { Notices } from '../notices';
import { noteUnused } from '../unused-options';
import type { Election } from './election';
import { SCORE_CHOICES, type RankSettings } from './options';
import type { Standing } from './standings';

export function checkSettings(
  { votes, hasHumans, features }: Election,
  settings: RankSettings,
  format: string,
  notices: Notices,
): void {
  const { method = [], textbook, score } = settings;
  const needing = method.find((name) => name !== 'auto' && name !== 'judge-only');
  if (needing && !hasHumans)
    throw new InputError(
      `The method ${needing} needs human votes, and there are none. Name their column with --gold, or use the method auto.`,
    );
  if (method.includes('judge-only') && votes.judges.length === 0)
    throw new InputError(
      "The method judge-only needs a judge's verdicts, and there are none. Name their column with --judge.",
    );
  noteUnused(
    settings,
    {
      rankings: score !== 'kemeny' && '--score kemeny',
      temperature: score !== 'copeland' && '--score copeland',
      learner: features.length === 0 && 'context, which is named with --covariates or --prompt',
      method: score === 'judge-error' && method.some((name) => name !== 'dml') && 'scores other than judge-error',
    },
    notices,
  );
  if (textbook) notices.add('warning', 'textbook', TEXTBOOK_WARNING);
  if (!hasHumans || method[0] === 'judge-only')
    notices.add(
      'warning',
      'judge-only',
      "This is the judge's view alone, and the intervals do not cover its bias. Human votes on random rows correct it.",
    );
  if (method[0] === 'plugin')
    notices.add('warning', 'no-interval', 'This method can be biased, and so gives no interval.');
  // In MT-bench the judge has seen each pair both ways round.
  if (!seatsVary(votes) && format !== 'mt-bench-pair')
    notices.add(
      'info',
      'one-order',
      'No pair met in both orders, so any liking for the first answer cannot be told from the models themselves.',
    );
}

export function assumptions(
  { columns }: Ballots,
  election: Election,
  { league, rankings }: Standing,
  settings: RankSettings,
): string[] {
  const unit = columns.cluster ?? columns.item ?? columns.prompt;
  return [
    `A model's score is ${SCORE_CHOICES.find(({ value }) => value === league.scoreName)?.meaning}.`,
    settings.voteWeights
      ? `A win, a loss, both good, both bad and a tie are worth ${settings.voteWeights.join(', ')}.`
      : 'Every kind of tie is half a win.',
    unit
      ? `Votes with the same "${unit}" may be related. Otherwise they are independent draws from the work you care about.`
      : 'The votes are independent draws from the work you care about.',
    rankings[0].usesJudge &&
      'The rows that people voted on were picked at random, and the judge was not tuned on them.',
    rankings[0].usesContext &&
      "Scores are averaged over the prompts' contexts. Which pairs were played depends on nothing else that sways votes.",
    election.controlsStyle &&
      'Scores are for equally long answers in either seat. If longer answers are really better, that takes away real merit too.',
    !settings.textbook &&
      'One imaginary tie for each model keeps scores finite, and intervals allow for what a few votes can fail to show.',
    `Each interval holds by itself. Rank ranges and the "All at once" intervals hold for all models together, by ${settings.bands === 'bonferroni' ? "Bonferroni's rule" : 'the largest of their correlated errors'}.`,
  ].filter((sentence) => sentence !== false);
}
