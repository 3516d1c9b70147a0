// A plan for a ranking from votes, by formula alone.
import { criticalValue } from '../../numeric/distributions';
import { clamp } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import type { Report, Row } from '../../report/report';
import type { PlanSettings } from './options';
import { FEWEST_PILOT_LABELS } from './pilot';
import { aimOf, EACH_GAP_ALONE, givenPool, isRatio, pairsAmong, type Outlook } from './scenario';

/** The variance of one score, or of the gap between two. Scores that sum to zero err against each other. */
function varianceOf(rows: Row[], { confidence, votes }: Report): number {
  const [own, other] = rows.map(
    ({ lower, upper }) => ((upper ?? NaN) - (lower ?? NaN)) / 2 / criticalValue((1 - confidence) / 2),
  );
  if (rows.length === 1 || !votes?.region) return own ** 2;
  const { names, covariance } = votes.region;
  const [j, k] = rows.map(({ name }) => names.indexOf(name));
  const correlation = covariance[j][k] / Math.sqrt(covariance[j][j] * covariance[k][k]);
  return own ** 2 + other ** 2 - 2 * correlation * own * other;
}

/** Carries today's intervals forward: the part of their variance that is due to the votes falls as the votes grow. */
export function outlookForVotes(ranking: Report, settings: PlanSettings): Outlook {
  const { rows, counts, metrics, columns, votes } = ranking;
  if (counts.labels < FEWEST_PILOT_LABELS)
    throw new InputError(
      'There are too few human votes to plan from. Draw a first batch with --budget 100, and vote on it.',
    );
  const judged = Boolean(columns.judge?.length) && counts.labels < counts.rows;
  const overall = rows.filter(({ group }) => group === null);
  const primary = overall.filter((row) => row.primary);
  // Only models that the votes connect have a gap between them.
  const connected = primary.filter(({ name }) => votes?.region?.names.includes(name));
  const aim = aimOf(settings, connected.length, true);
  if (isRatio(aim) || aim === 'contrast')
    throw new InputError(`The design ${aim} is for scores. For votes, use one-sample, or paired for a gap.`);
  const isGap = aim !== 'one-sample' && connected.length > 1;
  const byHumans = (row: Row) => overall.find(({ name, method }) => name === row.name && method === 'mle') ?? row;
  const scenarios = (isGap ? pairsAmong(connected, aim, settings) : primary.map((row) => [row]))
    .filter((own) => varianceOf(own, ranking) > 0)
    .map((own) => {
      const today = varianceOf(own, ranking);
      const label = counts.labels * Math.max(varianceOf(own.map(byHumans), ranking), today);
      const explained = judged ? (label - counts.labels * today) / (1 - counts.labels / counts.rows) : 0;
      const moments = { label, judge: label, covariance: Math.sqrt(label * clamp(explained, 0, label)) };
      const pool = givenPool(settings) ?? (judged ? { rows: counts.rows } : { unlabelled: 0 });
      const name = own.map((row) => row.name).join(' against ');
      return { name, labelled: counts.labels, arms: [{ moments, pool, ratio: 1 }] };
    });
  if (scenarios.length === 0) throw new InputError('These votes give no interval to plan from. Add more votes.');
  return {
    design: 'ranking',
    scenarios,
    methods: judged ? ['ppi++', 'classical'] : ['classical'],
    unit: 'vote',
    metric: metrics[0],
    assumptions: [
      "Today's intervals are carried forward, with new votes spread over the pairs as those so far are.",
      ...(isGap && connected.length > 2 ? [EACH_GAP_ALONE] : []),
    ],
  };
}
