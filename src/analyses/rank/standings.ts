import { interval, pValue } from '../../estimators/inference/interval';
import { bonferroniLevels, gapOf, marginal, maxGaussianLevels, type Joint } from '../../estimators/inference/joint';
import { rankRanges } from '../../estimators/inference/ranks';
import { lopsidedModels } from '../../estimators/votes/graph';
import { appearances, isLabelled } from '../../estimators/votes/votes';
import { clamp } from '../../numeric/moments';
import { Random } from '../../numeric/random';
import type { Row } from '../../report/report';
import { DEFAULT_SEED } from '../common-options';
import { worth } from '../scores/describe';
import type { League, Ranking } from './league';
import { exactTest } from './meetings';
import type { RankSettings } from './options';

export interface Standing {
  league: League;
  group: string | null;
  /** The primary one first. */
  rankings: Ranking[];
}

/** The scores' part of a fit. */
export function scoresOf({ joint, extras }: Ranking): Joint {
  const count = joint.values.length - extras.length;
  const first = (values: Float64Array) => values.subarray(0, count);
  return {
    values: first(joint.values),
    degreesOfFreedom: first(joint.degreesOfFreedom),
    covariance: joint.covariance.slice(0, count).map(first),
  };
}

/** The sign test, where it asks what the ranking asks: two models, and nothing adjusted for. */
function decidingTest({ league, rankings: [primary] }: Standing) {
  const isPlain = league.names.length === 2 && league.subjects === league.names && league.scoreName !== 'judge-error';
  const adjusted =
    primary.usesJudge || primary.extras.length > 0 || primary.method === 'plugin' || primary.votes.propensities;
  if (!isPlain || adjusted) return undefined;
  const test = exactTest(primary.votes);
  // Prompts and votes can point different ways when a few prompts have most of the votes.
  return (test.wins - test.losses) * gapOf(primary.joint, 0, 1).value >= 0 ? test : undefined;
}

/** A league's rows, best first. `jointAlpha` is its share of the chance that any joint claim is wrong. */
export function standingRows(standing: Standing, settings: RankSettings, alpha: number, jointAlpha: number): Row[] {
  const { league, group, rankings } = standing;
  const { subjects, names, scoreName } = league;
  const limits = scoreName === 'bradley-terry' || settings.textbook ? [-Infinity, Infinity] : [0, 1];
  const within = (value: number) => clamp(value, limits[0], limits[1]);
  const bounded = (joint: Joint, k: number, level: number) => {
    const { lower, upper } = interval(marginal(joint, k), level);
    // An estimate that is moved back onto the scale takes its interval along.
    const moved = within(joint.values[k]) - joint.values[k];
    return lower === null || upper === null ? [null, null] : [within(lower + moved), within(upper + moved)];
  };
  const { unbeaten, winless } =
    subjects === names && scoreName !== 'judge-error'
      ? lopsidedModels(rankings[0].votes)
      : { unbeaten: [], winless: [] };
  const humanAlone = rankings.find(({ method }) => method === 'mle')?.joint;
  const exact = decidingTest(standing);
  const tables = rankings.map((ranking, r) => {
    const { method, votes, usesJudge } = ranking;
    const joint = scoresOf(ranking);
    const simulated =
      settings.bands !== 'bonferroni' && (r === 0 || settings.method?.includes(method)) && joint.covariance[0][0] >= 0;
    const levels = simulated
      ? maxGaussianLevels(joint, jointAlpha, new Random(settings.seed ?? DEFAULT_SEED))
      : bonferroniLevels(subjects.length, jointAlpha);
    const gapChance = (first: number, second: number) =>
      r === 0 && exact ? exact.pValue : pValue(gapOf(joint, first, second));
    const ranks =
      r === 0
        ? rankRanges(subjects.length, (a, b) => ((gapChance(a, b) ?? 1) < levels.gaps ? gapOf(joint, a, b).value : 0))
        : [];
    const tally = (counts: (row: number) => boolean) => {
      const each = appearances(votes, counts);
      return (k: number) => (subjects === names ? each[k] : each.reduce((a, b) => a + b) / 2);
    };
    const [played, labelled] = [tally(() => true), tally((row) => method !== 'judge-only' && isLabelled(votes, row))];
    return subjects.map((name, k): Row => {
      const { variance } = marginal(joint, k);
      const [[lower, upper], [simultaneousLower, simultaneousUpper]] = [
        bounded(joint, k, alpha),
        bounded(joint, k, levels.each),
      ];
      const gain = usesJudge ? worth(labelled(k), played(k), variance, humanAlone?.covariance[k][k]) : labelled(k);
      const lopsided = unbeaten.includes(k) ? 'unbeaten' : winless.includes(k) ? 'winless' : undefined;
      return {
        name,
        metric: scoreName,
        group,
        method,
        baseline: null,
        primary: r === 0,
        estimate: within(joint.values[k]),
        lower,
        upper,
        standardError: Number.isFinite(variance) ? Math.sqrt(variance) : null,
        items: played(k),
        labelled: labelled(k),
        effectiveLabels: method === 'judge-only' || method === 'plugin' ? null : gain,
        simultaneousLower,
        simultaneousUpper,
        ...ranks.at(k),
        ...(subjects.length === 2 && { pValue: gapChance(0, 1) }),
        ...(r === 0 && lopsided && { lopsided }),
      };
    });
  });
  const [primary] = tables;
  return [...subjects.keys()]
    .sort((a, b) => primary[b].estimate - primary[a].estimate)
    .flatMap((k) => tables.map((rows) => rows[k]));
}
