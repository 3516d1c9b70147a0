import { interval, pValue } from '../../estimators/inference/interval';
import { correctedMean } from '../../estimators/ppi/corrected-mean';
import { PASS_FAIL, type Scale } from '../../estimators/ppi/sample';
import { isLabelled, seatsVary, standsFor, type Votes } from '../../estimators/votes/votes';
import { gather, groupByCode, positionsWhere, sumRuns } from '../../numeric/arrays';
import { signTest } from '../../numeric/distributions';
import { covariance, mean, variance } from '../../numeric/moments';
import type { Bounded, JudgeSummary, Meeting } from '../../report/report';

const GAPS: Scale = { low: -1, high: 1, step: 1, reachesEnds: true };

/** The first seat's share of a vote, whatever the draws are worth. */
function shareOf({ credits }: Votes, row: number): number {
  return 0.5 + (credits[0][row] - credits[1][row]) / 2;
}

function weightsOf(votes: Votes, rows: Int32Array): Float64Array | undefined {
  return votes.propensities && Float64Array.from(rows, (row) => standsFor(votes, row));
}

/** The mean over some rows, with votes on one prompt taken as related. */
function meanOver(votes: Votes, rows: Int32Array, value: (row: number) => number, scale: Scale) {
  return correctedMean(
    {
      items: rows,
      clusters: gather(votes.clusters, rows),
      labels: Float64Array.from(rows, value),
      judges: [],
      weights: weightsOf(votes, rows),
    },
    scale,
  );
}

/** The sign test between models 0 and 1. Each prompt counts once, for the model that won most of its votes. */
export function exactTest(votes: Votes) {
  const leads = votes.credits[0].map((_, row) => (votes.first[row] === 0 ? 1 : -1) * (shareOf(votes, row) - 0.5) || 0);
  const { values } = sumRuns(votes.clusters, leads);
  const [wins, losses] = [1, -1].map((side) => values.filter((lead) => side * lead > 1e-9).length);
  return { wins, losses, pValue: signTest(wins, losses) };
}

/** Each pair's own votes. `order` lists the models, and the earlier of each pair is the one described. */
export function headToHead(votes: Votes, names: string[], order: string[], alpha: number): Meeting[] {
  const places = names.map((name) => order.indexOf(name));
  const voted = positionsWhere(votes.first.length, (row) => isLabelled(votes, row));
  const ends = (row: number) => {
    const [a, b] = [votes.first[row], votes.second[row]];
    return (places[a] - places[b] || a - b) < 0 ? [a, b] : [b, a];
  };
  const pairs = groupByCode(voted.map((row) => ends(row)[0] * names.length + ends(row)[1])).map((found) =>
    gather(voted, found),
  );
  return pairs.map((rows) => {
    const [own, other] = ends(rows[0]);
    const share = (row: number) => (votes.first[row] === own ? shareOf(votes, row) : 1 - shareOf(votes, row));
    const [wins, losses] = [1, -1].map((side) => rows.filter((row) => side * (share(row) - 0.5) > 0).length);
    const rate = meanOver(votes, rows, share, PASS_FAIL);
    const clear = (pValue(rate, 0.5) ?? 1) * pairs.length < alpha;
    return {
      name: names[own],
      opponent: names[other],
      wins,
      ties: rows.length - wins - losses,
      losses,
      rate: { estimate: rate.value, ...interval(rate, alpha) },
      outcome: !clear ? 'unclear' : rate.value > 0.5 ? 'higher' : 'lower',
    };
  });
}

/** How each judge differs from people. With no human votes, only its leaning to a seat can be seen. */
export function summariseJudges(
  votes: Votes,
  names: string[],
  lengthGaps: Float64Array | undefined,
  alpha: number,
): JudgeSummary[] {
  const bothOrders = seatsVary(votes);
  const hasHumans = votes.credits[0].some((credit) => !Number.isNaN(credit));
  return votes.judges.map((verdicts, j) => {
    const truth = (row: number) => (hasHumans ? shareOf(votes, row) : 0.5);
    const rows = positionsWhere(verdicts.length, (row) => !Number.isNaN(verdicts[row] - truth(row)));
    const lean = (chosen: Int32Array, towards: (row: number) => number): Bounded | null => {
      if (chosen.length === 0) return null;
      const estimate = meanOver(votes, chosen, (row) => towards(row) * (verdicts[row] - truth(row)), GAPS);
      return { estimate: estimate.value, ...interval(estimate, alpha) };
    };
    const longer = (row: number) => Math.sign(lengthGaps?.[row] || 0);
    const compared = hasHumans && rows.length > 0;
    const [labels, scores, weights] = [Float64Array.from(rows, truth), gather(verdicts, rows), weightsOf(votes, rows)];
    const agreed = labels.map((label, k) => Number(Math.sign(scores[k] - 0.5) === Math.sign(label - 0.5)));
    const correlation =
      covariance(labels, scores, weights) / Math.sqrt(variance(labels, weights) * variance(scores, weights));
    return {
      judge: names[j],
      name: null,
      labelled: hasHumans ? rows.length : 0,
      bias: null,
      agreement: compared ? mean(agreed, weights) : null,
      correlation: compared && Number.isFinite(correlation) ? correlation : null,
      seatBias: bothOrders ? lean(rows, () => 1) : null,
      lengthBias: hasHumans
        ? lean(
            rows.filter((row) => longer(row) !== 0),
            longer,
          )
        : null,
    };
  });
}
