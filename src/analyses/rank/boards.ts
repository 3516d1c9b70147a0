import { connectedGroups } from '../../estimators/votes/graph';
import { among, appearances, type Votes } from '../../estimators/votes/votes';
import type { Row } from '../../report/report';
import { Notices } from '../notices';
import { judgesView, type Election } from './election';
import { League, type Ranking } from './league';
import type { RankMethod, RankSettings } from './options';
import type { Standing } from './standings';

const FEW_PROMPTS = 10;

/** One leaderboard: a standing for each group of models that the votes connect. */
export function rankBoard(
  all: Votes,
  group: string | null,
  election: Election,
  settings: RankSettings,
  notices: Notices,
): Standing[] {
  const say: Notices['add'] = (level, code, message, name) =>
    notices.add(level, code, message, name === undefined || group === null ? name : `${name} (${group})`);
  const wanted = (settings.method?.length ? settings.method : ['auto']) as (RankMethod | 'auto')[];
  const trustsJudge = !election.hasHumans || wanted[0] === 'judge-only';
  const groups = connectedGroups(trustsJudge ? judgesView(all) : all);
  const played = appearances(all, () => true);
  for (const [model] of groups.filter((models) => models.length === 1 && played[models[0]] > 0))
    say(
      'warning',
      'no-votes',
      `no ${trustsJudge ? 'verdict' : 'human vote'} sets it against another model, so it is not ranked.`,
      election.names[model],
    );
  const leagues = groups.filter(({ length }) => length > 1);
  if (leagues.length > 1) {
    const message =
      'Some groups of models never met, even through others. Each is ranked apart, and their scores cannot be compared. A few votes between them would join them.';
    say('warning', 'disconnected', group === null ? message : `Within some slices: ${message}`);
  }
  return leagues.map((models) => {
    const league = new League(
      among(all, models),
      models.map((model) => election.names[model]),
      election,
      settings,
      say,
    );
    const rankings: Ranking[] = [];
    const add = (method: RankMethod | 'auto') => {
      const isJudges = method === 'judge-only';
      const lacksVotes = !isJudges && trustsJudge && connectedGroups(league.human).length > 1;
      const ranking = lacksVotes || rankings.some((done) => done.method === method) ? undefined : league.rank(method);
      if (ranking && !rankings.some((done) => done.method === ranking.method)) rankings.push(ranking);
    };
    for (const method of election.hasHumans ? wanted : (['judge-only'] as const)) add(method);
    if (rankings.some(({ usesJudge }) => usesJudge)) add('mle');
    if (all.judges.length > 0 && league.scoreName !== 'judge-error') add('judge-only');
    const [{ method }] = rankings;
    if (election.features.length > 0 && (method === 'mle' || method === 'judge-only'))
      notices.add(
        'warning',
        'context-unused',
        'Context is not used, since that needs human votes and the method auto, dml or dml-bt.',
      );
    if (new Set(rankings[0].votes.clusters).size < FEW_PROMPTS)
      notices.add(
        'warning',
        'small-sample',
        `this rests on fewer than ${FEW_PROMPTS} prompts, so it is rough.`,
        group ?? 'The ranking',
      );
    return { league, group, rankings };
  });
}

/** With several leagues, a model's rank among all could also be below every model of the others. */
export function boardRows(board: Standing[], rowsOf: (standing: Standing) => Row[]): Row[] {
  if (board.length === 1) return rowsOf(board[0]);
  const total = board.reduce((count, { league }) => count + league.subjects.length, 0);
  return board.flatMap((standing, s) => {
    const rows = rowsOf(standing);
    const ranks = new Map(
      rows.flatMap(({ name, rankLow = 1, rankHigh = 1, primary }) => (primary ? [[name, { rankLow, rankHigh }]] : [])),
    );
    return rows.map((row) => {
      const own = ranks.get(row.name) ?? { rankLow: 1, rankHigh: 1 };
      const rankHigh = own.rankHigh + total - standing.league.subjects.length;
      return { ...row, ...(row.primary && { rankHigh }), league: { number: s + 1, ...own } };
    });
  });
}
