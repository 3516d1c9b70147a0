import type { Joint } from '../../estimators/inference/joint';
import { fitStrengths } from '../../estimators/votes/bradley-terry';
import { debiasedScores } from '../../estimators/votes/dml-rank';
import { restrictedScores } from '../../estimators/votes/dml-restricted';
import { connectedGroups, lopsidedModels } from '../../estimators/votes/graph';
import { judgeErrorVotes } from '../../estimators/votes/judge-error';
import { allowingForGap, type DmlFit, type DmlOptions } from '../../estimators/votes/one-step';
import { predictVotes } from '../../estimators/votes/pseudo-votes';
import type { Score } from '../../estimators/votes/scores';
import {
  appearances,
  firstShares,
  independentTotals,
  isLabelled,
  pairTotals,
  styleColumns,
  votesWhere,
  type Votes,
} from '../../estimators/votes/votes';
import { Random } from '../../numeric/random';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import { DEFAULT_SEED } from '../common-options';
import type { Notices } from '../notices';
import { judgesView, type Election } from './election';
import { withJudges } from './judged-rows';
import { DEFAULT_SCORE, type RankMethod, type RankSettings, type ScoreName } from './options';
import { pairsStandAlone, poolsSeats, thinnest, VOTES_A_PAIR } from './pair-counts';
import { scoreFor } from './scores';

/** With fewer than this, one step from a model's learnt strength can land anywhere. */
const FEWEST_VOTES_IN_CONTEXT = 20;
/** Trees must predict every pair in every context, so unasked they are kept to this many predictions. */
const MOST_TREE_PREDICTIONS = 300_000;

export interface Ranking {
  method: RankMethod;
  joint: Joint;
  /** The names of the values that follow the scores. */
  extras: string[];
  usesJudge: boolean;
  usesContext: boolean;
  /** The rows that it rests on. */
  votes: Votes;
}

/** Models that votes connect, and the ways to rank them. */
export class League {
  readonly scoreName: ScoreName;
  /** What the scores are of: the models, or the given orders. */
  readonly subjects: string[];
  readonly human: Votes;
  private readonly score: Score;

  constructor(
    readonly votes: Votes,
    readonly names: string[],
    private readonly election: Election,
    private readonly settings: RankSettings,
    private readonly say: Notices['add'],
  ) {
    this.scoreName = (settings.score ?? DEFAULT_SCORE) as ScoreName;
    this.subjects = this.scoreName === 'kemeny' ? (settings.rankings ?? []) : names;
    this.human = votesWhere(votes, (row) => isLabelled(votes, row));
    this.score = scoreFor(settings, names);
  }

  /** Undefined for the judge's view, where its verdicts do not connect the models. */
  rank(wanted: RankMethod | 'auto'): Ranking | undefined {
    if (this.scoreName === 'judge-error') return this.unrestricted(this.judgedVotes(), 'dml');
    if (wanted === 'mle') return this.byStrengths('mle', this.human);
    if (wanted === 'judge-only') {
      const view = judgesView(this.votes);
      const verdicts = votesWhere(view, (row) => isLabelled(view, row));
      return connectedGroups(verdicts).length === 1 ? this.byStrengths(wanted, verdicts) : undefined;
    }
    if (wanted === 'dml') return this.unrestricted(this.votes, wanted);
    const standsAlone = wanted !== 'dml-bt' && this.pairsStandAlone();
    const method = wanted === 'plugin' ? wanted : standsAlone ? 'dml' : 'dml-bt';
    if (standsAlone) return this.unrestricted(this.votes, method);
    if (wanted === 'auto' && this.names.length > 2 && !this.election.controlsStyle) {
      const message =
        'Some pairs met too seldom, or in one order only, to stand on their own. So each model is given one strength, and who beats whom follows from those.';
      this.say('info', 'sparse-pairs', message);
    }
    const { votes, chances } = withJudges(this.votes, this.names, this.say);
    if (method === 'dml-bt' && !this.canUseContext()) return this.byStrengths(method, votes, chances);
    return this.debiased(method, votes, chances, (options) => restrictedScores(votes, options));
  }

  private canUseContext(): boolean {
    if (this.election.features.length === 0) return false;
    if (appearances(this.human, () => true).every((count) => count >= FEWEST_VOTES_IN_CONTEXT) && !lopsided(this.human))
      return true;
    const message = `Context is not used, since that needs ${FEWEST_VOTES_IN_CONTEXT} or more human votes on every model, some won and some lost.`;
    this.say('warning', 'context-unused', message);
    return false;
  }

  private random(): Random {
    return new Random(this.settings.seed ?? DEFAULT_SEED);
  }

  private judgedVotes(): Votes {
    const { human, election } = this;
    if (!election.hasHumans || human.judges.length === 0)
      throw new InputError(
        "The score judge-error needs both human votes and a judge's verdicts. Name them with --gold and --judge.",
      );
    return judgeErrorVotes(human, this.random());
  }

  private pairsStandAlone(): boolean {
    const { human } = this;
    const wins = human.credits.map((credits) => independentTotals(human, (row) => credits[row]));
    const counts = independentTotals(human);
    return !this.election.controlsStyle && pairsStandAlone(counts, wins, this.scoreName);
  }

  private unrestricted(given: Votes, method: RankMethod): Ranking {
    if (this.election.controlsStyle)
      throw new InputError('Style control needs one strength for each model. Use the method auto, dml-bt or mle.');
    const counts = pairTotals(given, (row) => Number(isLabelled(given, row)));
    const fewest = thinnest(counts).pooled;
    if (fewest < VOTES_A_PAIR.possible) {
      const remedy =
        this.scoreName === 'judge-error' ? 'Collect more, or choose another score' : 'Use the method auto or dml-bt';
      throw new InputError(
        `This needs ${counted(VOTES_A_PAIR.possible, 'human vote')} or more on every pair of models, and some have fewer. ${remedy}.`,
      );
    }
    const poolSeats = poolsSeats(counts);
    if (poolSeats)
      this.say('info', 'seats-pooled', 'Some pairs seldom met in both orders, so the two orders are pooled.');
    if (thinnest(independentTotals(given)).pooled < VOTES_A_PAIR.plain)
      this.say(
        'warning',
        'thin-pairs',
        'Some pairs have only a few human votes, each of which weighs heavily. The method auto is steadier.',
      );
    const { votes, chances } = withJudges(given, this.names, this.say);
    return this.debiased(method, votes, chances, (options) => debiasedScores(votes, options, poolSeats));
  }

  private debiased(
    method: RankMethod,
    votes: Votes,
    chances: Float64Array,
    estimate: (options: DmlOptions) => DmlFit,
  ): Ranking {
    const { learner: asked = 'auto', textbook } = this.settings;
    const { features } = this.election;
    const flexible =
      new Set(votes.contexts).size * votes.modelCount ** 2 <= MOST_TREE_PREDICTIONS ? 'trees' : 'splines';
    const fitBy = (learner: DmlOptions['learner']) =>
      estimate({ score: this.score, features, learner, chances, careful: !textbook, random: this.random() });
    const fit = fitBy((asked === 'auto' ? flexible : asked) as DmlOptions['learner']);
    const isSimple = (asked === 'linear' || asked === 'constant') && features.length > 0 && method !== 'plugin';
    if (isSimple) {
      const message = `If votes depend on context in ways that this simple model misses, ${textbook ? 'the intervals are too narrow' : 'the scores are off. The intervals were widened by how far a more flexible model moves them'}. Leave out --learner to use the best.`;
      this.say('warning', 'simple-learner', message);
    }
    const { plugin, coarse, ...joint } = isSimple && !textbook ? allowingForGap(fit, fitBy(flexible)) : fit;
    if (coarse) {
      const message =
        'With so many models, the context is followed by straight lines only, and its last columns may be left out. If votes depend on it in other ways, the intervals can be wrong. Name fewer columns.';
      this.say('warning', 'context-simplified', message);
    }
    const pointOnly = { ...joint, values: plugin, covariance: joint.covariance.map((row) => row.map(() => NaN)) };
    return {
      method,
      votes,
      extras: [],
      joint: method === 'plugin' ? pointOnly : joint,
      usesJudge: votes.credits[0].some(Number.isNaN),
      usesContext: features.length > 0,
    };
  }

  private byStrengths(method: RankMethod, votes: Votes, chances?: Float64Array): Ranking {
    const { controlsStyle, styleNames } = this.election;
    const others = styleColumns(votes, controlsStyle);
    const shares = firstShares(votes);
    const help =
      chances && shares.some(Number.isNaN)
        ? { chances, predictions: predictVotes(votes, shares, this.random()) }
        : undefined;
    const careful = !this.settings.textbook || lopsided(votes);
    const joint = fitStrengths(votes, { score: this.score, careful, others, help });
    return {
      method,
      joint,
      votes,
      extras: others.length > styleNames.length ? ['first seat', ...styleNames] : styleNames,
      usesJudge: help !== undefined,
      usesContext: false,
    };
  }
}

/** Whether the plain likelihood has no maximum. */
function lopsided(votes: Votes): boolean {
  const { unbeaten, winless } = lopsidedModels(votes);
  return unbeaten.length + winless.length > 0;
}
