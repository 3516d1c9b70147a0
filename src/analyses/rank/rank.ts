import { interval } from '../../estimators/inference/interval';
import { marginal } from '../../estimators/inference/joint';
import { among, pickVotes } from '../../estimators/votes/votes';
import { LIMITS } from '../../input/limits';
import type { Ballots } from '../../input/votes/ballots';
import { countPresent, gather, groupByCode } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { SHARES } from '../../report/numbers';
import type { Report, ScaleSummary, VoteDetails } from '../../report/report';
import { DEFAULT_CONFIDENCE } from '../common-options';
import { methodsUsed } from '../method-table';
import { Notices } from '../notices';
import { warnOfSelfJudging } from '../self-judging';
import { boardRows, rankBoard } from './boards';
import { assumptions, checkSettings } from './cautions';
import { holdElection, judgesView } from './election';
import { exactTest, headToHead, summariseJudges } from './meetings';
import { RANK_METHODS, type RankSettings } from './options';
import { jointRegion } from './region';
import { standingRows } from './standings';
import { rankVerdict } from './verdict';

/** Who leads, from pairwise votes? */
export function rank(ballots: Ballots, settings: RankSettings, advance: (fraction: number) => void): Report {
  const notices = new Notices(ballots);
  const election = holdElection(ballots, settings, notices);
  const { votes, names, hasHumans } = election;
  if (names.length > LIMITS.rankedModels)
    throw new InputError(
      `The votes name ${names.length} models, and the limit is ${LIMITS.rankedModels}. Check the two columns of models, or split the file.`,
    );
  checkSettings(election, settings, ballots.inputs[0].format, notices);
  warnOfSelfJudging([...ballots.judgeNames, ...ballots.judges.map(({ name }) => name)], names, hasHumans, notices);
  const confidence = settings.confidence ?? DEFAULT_CONFIDENCE;
  const alpha = 1 - confidence;
  const overall = rankBoard(votes, null, election, settings, notices);
  if (overall.length === 0)
    throw new InputError('No vote sets two models against each other. Check the votes, and --vote-weights.');
  const { by } = ballots;
  const codes = by ? gather(by.codes, election.rows) : new Int32Array(0);
  const slices = groupByCode(codes)
    .map((rows) => ({ rows, name: by?.name(codes[rows[0]]) ?? '' }))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ rows, name }, s, all) => {
      advance((s + 1) / (all.length + 1));
      return rankBoard(pickVotes(votes, rows), name, election, settings, notices);
    });
  const rows = [[overall], slices].flatMap((family) =>
    family.flatMap((board) =>
      boardRows(board, (standing) => standingRows(standing, settings, alpha, alpha / family.flat().length)),
    ),
  );
  for (const { name, group, lopsided } of rows) {
    const message = `${lopsided === 'unbeaten' ? 'never lost or tied' : 'never won or tied'} against the rest, so the votes set no limit on the gap. The score is kept finite, and the true one may lie beyond its interval.`;
    if (lopsided) notices.add('warning', lopsided, message, group === null ? name : `${name} (${group})`);
  }

  const [main] = overall;
  const [{ joint, extras, votes: decisive }] = main.rankings;
  const scale: ScaleSummary =
    main.league.scoreName === 'bradley-terry'
      ? { kind: 'continuous', low: null, high: null, guessed: false, elo: true }
      : SHARES;
  const { region, figures } = jointRegion(main, scale, alpha);
  const order = rows.filter(({ primary, group }) => primary && group === null).map(({ name }) => name);
  const leaderFirst = main.league.names[0] === order[0] ? [0, 1] : [1, 0];
  const details: VoteDetails = {
    headToHead: headToHead(main.rankings[0].method === 'judge-only' ? judgesView(votes) : votes, names, order, alpha),
    style: extras.map((name, k) => {
      const effect = marginal(joint, joint.values.length - extras.length + k);
      return { name, estimate: effect.value, ...interval(effect, alpha) };
    }),
    ...(region && { region }),
    // Votes that were drawn with unequal chances allow no exact test.
    ...(main.league.names.length === 2 &&
      !decisive.propensities && { exactTest: exactTest(among(decisive, leaderFirst)) }),
  };
  const lengthGaps = ballots.lengthGaps && gather(ballots.lengthGaps, election.rows);
  const judges = summariseJudges(
    votes,
    ballots.judges.map(({ name }) => name),
    lengthGaps,
    alpha,
  );
  return {
    formatVersion: 1,
    analysis: 'rank',
    inputs: ballots.inputs,
    columns: ballots.columns,
    verdict: rankVerdict(rows, scale, details, judges, alpha),
    rows,
    notices: notices.list(),
    confidence,
    counts: {
      models: overall.reduce((count, { league }) => count + league.names.length, 0),
      rows: ballots.rowCount,
      labels: countPresent(votes.credits[0]),
    },
    metrics: [{ name: main.league.scoreName, scale }],
    judges,
    methods: methodsUsed(RANK_METHODS, rows).map((method, m) =>
      m === 0 && main.rankings[0].usesJudge && method.kind === 'corrected'
        ? { ...method, label: "with the judge's help" }
        : method,
    ),
    assumptions: assumptions(ballots, election, main, settings),
    figures,
    votes: details,
    ...ballots.labelSources,
  };
}
