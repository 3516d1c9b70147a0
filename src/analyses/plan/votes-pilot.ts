// A plan for a ranking from votes, by formula alone.
import { criticalValue } from '../../numeric/distributions';
import { clamp } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import type { Report, Row } from '../../report/report';
import type { PlanSettings } from './options';
import { FEWEST_PILOT_LABELS } from './pilot';
import { givenPool, type Outlook } from './scenario';

/** Carries today's intervals forward: the part of their variance that is due to the votes falls as the votes grow. */
export function outlookForVotes(
  { rows, counts, metrics, confidence, columns }: Report,
  settings: PlanSettings,
): Outlook {
  if (counts.labels < FEWEST_PILOT_LABELS)
    throw new InputError(
      'There are too few human votes to plan from. Draw a first batch with --budget 100, and vote on it.',
    );
  const varianceOf = ({ lower, upper }: Row) =>
    (((upper ?? NaN) - (lower ?? NaN)) / 2 / criticalValue((1 - confidence) / 2)) ** 2;
  const judged = Boolean(columns.judge?.length) && counts.labels < counts.rows;
  const overall = rows.filter(({ group }) => group === null);
  const scenarios = overall
    .filter((row) => row.primary && varianceOf(row) > 0)
    .map((row) => {
      const alone = overall.find(({ name, method }) => name === row.name && method === 'mle') ?? row;
      const label = counts.labels * Math.max(varianceOf(alone), varianceOf(row));
      const explained = judged ? (label - counts.labels * varianceOf(row)) / (1 - counts.labels / counts.rows) : 0;
      const moments = { label, judge: label, covariance: Math.sqrt(label * clamp(explained, 0, label)) };
      const pool = givenPool(settings) ?? (judged ? { rows: counts.rows } : { unlabelled: 0 });
      return { name: row.name, labelled: counts.labels, arms: [{ moments, pool, ratio: 1 }] };
    });
  if (scenarios.length === 0) throw new InputError('These votes give no interval to plan from. Add more votes.');
  return {
    design: 'ranking',
    scenarios,
    methods: judged ? ['ppi++', 'classical'] : ['classical'],
    unit: 'vote',
    metric: metrics[0],
    assumptions: ["Today's intervals are carried forward, with new votes spread over the pairs as those so far are."],
  };
}
