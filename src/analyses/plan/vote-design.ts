// Where the next human votes do most for the scores, as `rank` will estimate them.
import { optimalChances, type Block, type Criterion } from '../../estimators/planning/acquisition';
import { contestsForPairs, contestsForStrengths } from '../../estimators/planning/contests';
import { forecastVotes, impliedShares, likelyStrengths, pairMeans } from '../../estimators/votes/forecast';
import { connectedGroups } from '../../estimators/votes/graph';
import { pairEffects, pairInfluence, strengthInfluence } from '../../estimators/votes/influence';
import { impliedBy } from '../../estimators/votes/scores';
import {
  among,
  appearances,
  firstShares,
  isLabelled,
  pairOf,
  pairTotals,
  standsFor,
  styleColumns,
  votesWhere,
  type Votes,
} from '../../estimators/votes/votes';
import type { Ballots } from '../../input/votes/ballots';
import { gather, positionsWhere } from '../../numeric/arrays';
import { identity } from '../../numeric/linear-algebra';
import { sum } from '../../numeric/moments';
import { Notices } from '../notices';
import { holdElection, type Election } from '../rank/election';
import type { RankSettings } from '../rank/options';
import { pairsStandAlone, poolsSeats } from '../rank/pair-counts';
import { scoreFor } from '../rank/scores';

export type { Criterion };

/** The election that `rank` would hold, with the `free` rows in it even where they have no vote yet. */
function electionWith(ballots: Ballots, settings: RankSettings, free: Int32Array): Election {
  const placeholder = { name: '', shares: new Float64Array(ballots.rowCount).fill(NaN) };
  for (const row of free) placeholder.shares[row] = 0.5;
  const widened = { ...ballots, context: [], prompt: undefined, judges: [...ballots.judges, placeholder] };
  const election = holdElection(widened, settings, new Notices(ballots));
  const judges = settings.method?.[0] === 'mle' ? [] : election.votes.judges.slice(0, -1);
  return { ...election, votes: { ...election.votes, judges } };
}

/** Whether `rank` will let every pair stand on its own, once each has these human votes and these mean shares. */
function takesEveryPair(
  { controlsStyle }: Election,
  { score, method }: RankSettings,
  counts: Float64Array,
  shares: Float64Array,
): boolean {
  const wanted = method?.[0];
  if (score === 'judge-error' || wanted === 'dml') return true;
  if (controlsStyle || wanted === 'dml-bt' || wanted === 'mle') return false;
  const wins = counts.map((count, pair) => count * shares[pair]);
  return pairsStandAlone(counts, [wins, counts.map((count, pair) => count - wins[pair])], score);
}

interface Round {
  /** The chance that an even draw would give each free row. */
  even: number;
  /** Its share of all the human votes, once it is done. That is about its weight among the rounds. */
  share: number;
}

function blockOf(
  votes: Votes,
  names: string[],
  open: Int32Array,
  round: Round,
  election: Election,
  settings: RankSettings,
): Block {
  const forecast = forecastVotes(votes);
  const noise = settings.score === 'judge-error' ? forecast.noise.map(() => 0.25) : forecast.noise;
  const strengths = likelyStrengths(votes, forecast.shares);
  const shares = pairMeans(votes, (row) => forecast.shares[row], impliedShares(strengths));
  const counts = pairTotals(votes, (row) => Number(isLabelled(votes, row)));
  for (const row of open) counts[pairOf(votes, row)] += round.even;
  const score = scoreFor(settings, names);
  const influence = takesEveryPair(election, settings, counts, shares)
    ? pairInfluence(votes, score, shares, poolsSeats(counts))
    : strengthInfluence(votes, score, strengths, styleColumns(votes, election.controlsStyle));

  // Each row's variance if people voted on all, and then what each round adds by drawing only some.
  const evenWeight = noise.length / sum(noise.map((_, row) => Number(isLabelled(votes, row))));
  const fixed = noise.map((variance, row) => {
    const strayed = (forecast.shares[row] - shares[pairOf(votes, row)]) ** 2;
    if (!isLabelled(votes, row)) return strayed + variance;
    const weight = votes.propensities ? standsFor(votes, row) : evenWeight;
    return strayed + (1 - round.share) ** 2 * weight * Math.max(0, weight - 1) * variance;
  });
  const reducible = gather(noise, open).map((variance) => round.share ** 2 * variance);
  open.forEach((row, k) => (fixed[row] -= reducible[k]));
  return { ...influence, fixed, open, reducible };
}

/** For each of the `free` rows, which name two models and have no human vote, its chance of being drawn for one. */
export function voteChances(
  ballots: Ballots,
  settings: RankSettings,
  free: Int32Array,
  budget: number,
  criterion: Criterion,
  costs?: Float64Array,
): Float64Array {
  if (budget <= 0 || budget >= free.length) return new Float64Array(free.length).fill(Number(budget > 0));
  const election = electionWith(ballots, settings, free);
  const { votes, rows, names } = election;
  const places = new Int32Array(ballots.rowCount).fill(-1);
  free.forEach((row, place) => (places[row] = place));
  const voted = positionsWhere(rows.length, (row) => isLabelled(votes, row)).length;
  const round = { even: budget / free.length, share: budget / (budget + voted) };
  const ties = votes.credits[0].map(() => 0.5);
  const leagues = connectedGroups({ ...votes, credits: [ties, ties] })
    .filter(({ length }) => length > 1)
    .map((models) => {
      const members = new Set(models);
      const own = gather(places, rows).filter((_, row) => members.has(votes.first[row]));
      return { models, places: own, open: positionsWhere(own.length, (row) => own[row] >= 0) };
    })
    .filter(({ open }) => open.length > 0);
  const blocks = leagues.map(({ models, open }) =>
    blockOf(
      among(votes, models),
      models.map((model) => names[model]),
      open,
      round,
      election,
      settings,
    ),
  );
  const order = Int32Array.from(leagues.flatMap((league) => [...gather(league.places, league.open)]));
  const found = optimalChances(blocks, criterion, budget, costs && gather(costs, order));
  const chances = new Float64Array(free.length);
  order.forEach((place, k) => (chances[place] = found[k]));
  return chances;
}

/** Which pairs should play the next contests, most first. Each pair's seats are taken to be dealt at random. */
export function pairsToPlay(
  ballots: Ballots,
  settings: RankSettings,
  budget: number,
  criterion: Criterion,
): { name: string; opponent: string; share: number; votes: number }[] {
  const election = electionWith(ballots, settings, new Int32Array(0));
  const appeared = appearances(election.votes, () => true);
  const models = [...positionsWhere(appeared.length, (model) => appeared[model] > 0)];
  const names = models.map((model) => election.names[model]);
  const size = models.length;
  const all = among(election.votes, models);
  const votes = votesWhere(all, (row) => isLabelled(all, row));
  const cast = firstShares(votes);
  const strengths = likelyStrengths(votes, cast);
  const implied = impliedShares(strengths);
  const shares = pairMeans(votes, (row) => cast[row], implied);
  const counts = pairTotals(votes, () => 1);
  const evenly = counts.map((count) => count + budget / (size * (size - 1)));
  const everyPair = takesEveryPair(election, settings, evenly, shares);
  const coins = implied.map((share) => (settings.score === 'judge-error' ? 0.25 : share * (1 - share)));
  const variances =
    everyPair && settings.score !== 'judge-error'
      ? pairMeans(votes, (row) => (cast[row] - shares[pairOf(votes, row)]) ** 2, coins)
      : coins;
  const pairs = models.flatMap((_, first) =>
    models.slice(first + 1).map((_, later) => {
      const second = first + 1 + later;
      const bothOrders = (table: Float64Array) => table[first * size + second] + table[second * size + first];
      return { first, second, played: bothOrders(counts), variance: bothOrders(variances) / 2 };
    }),
  );
  const score = scoreFor(settings, names);
  const byPair = () => {
    const effects = pairEffects(score, shares);
    return pairs.map(({ first, second }) =>
      effects[first * size + second].map((effect, k) => effect - effects[second * size + first][k]),
    );
  };
  const contests = everyPair
    ? contestsForPairs(pairs, byPair(), criterion, budget)
    : contestsForStrengths(pairs, identity(size).map(impliedBy(score, strengths).shift), criterion, budget);
  return pairs
    .map(({ first, second }, p) => ({
      name: names[first],
      opponent: names[second],
      share: contests[p] / budget,
      votes: contests[p],
    }))
    .filter((pair) => pair.votes > 0)
    .sort((a, b) => b.votes - a.votes);
}
