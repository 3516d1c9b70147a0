// Overlap and balance: whether the arms can be compared at all, and whether weighting made them alike.
import { standardisedGaps } from '../../../estimators/causal/backdoor/balance';
import { armWeights, populationOf, type Fitted } from '../../../estimators/causal/backdoor/weighted-effect';
import { effectiveArms, overlapCautions } from '../../../estimators/causal/propensity';
import { mean } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { listNames } from '../../../report/numbers';
import type { Figure } from '../../../report/report';
import { emptyCells, overlapFigure } from '../overlap';
import type { Study } from '../study';
import { tableOf } from '../tables';
import { clipped, tiltOf } from './estimate';

const BALANCED = 0.1;
const MOST_SHOWN = 20;
/** A cell is called empty when its arm's overall share would have put this many rows in it. */
const FEWEST_EXPECTED = 3;
/** A row could have had the other arm if its chance of that is at least this share of that arm's rate. */
const OPEN_SHARE = 0.1;

const TO_OVERLAP = { label: 'Keep to rows that could have gone either way', options: { estimand: ['ato'] } };
const OVERLAP_REMEDY =
  'Use --estimand ato for the rows that could have gone either way, or log rows of both arms where one is lacking.';

export function refuseNoOverlap({ frame }: Study, { treated, chances }: Fitted): void {
  const rate = mean(treated);
  const open = chances.filter(
    (chance, row) => (treated[row] ? (1 - chance) / (1 - rate) : chance / rate) >= OPEN_SHARE,
  ).length;
  if (open < Math.min(10, chances.length / 10))
    throw new InputError(
      `The other columns all but decide "${frame.named.treatment[0]}" (no overlap), so no row can be compared with a like one in the other arm. Take any column that only restates the treatment out of --covariates, or log rows of both arms under the same conditions.`,
    );
}

/** Gives whether overlap is poor for this estimand. */
export function warnOfOverlap(study: Study, estimand: string, given: Fitted): boolean {
  const tilt = tiltOf(study, estimand);
  const { chances, fitted } = clipped(study, given, tilt);
  const canNarrow = tilt.unbounded.includes(true);
  const cautions = overlapCautions(
    fitted.treated,
    chances,
    canNarrow ? OVERLAP_REMEDY : 'Log more rows of that arm.',
    populationOf(fitted, tilt),
  );
  for (const caution of cautions)
    study.frame.notices.put({ ...caution, ...(canNarrow && caution.level === 'warning' && { remedy: TO_OVERLAP }) });
  const empty = emptyCells(study, fitted.treated, FEWEST_EXPECTED)
    .filter(({ lacking }) => tilt.unbounded[1 - lacking])
    .map(({ words }) => words);
  if (empty.length > 0)
    study.frame.notices.put({
      level: 'warning',
      code: 'empty-cell',
      message: `One arm is empty for ${listNames(empty)}, so the effect there is a guess. ${OVERLAP_REMEDY}`,
      remedy: TO_OVERLAP,
    });
  return empty.length > 0 || cautions.some(({ code }) => code === 'poor-overlap');
}

export function diagnostics(study: Study, estimand: string, given: Fitted) {
  const tilt = tiltOf(study, estimand);
  const { chances, fitted } = clipped(study, given, tilt);
  const weightings = [fitted.weights, armWeights(fitted, tilt)];
  const balance = study.frame
    .columns('covariates')
    .flatMap(
      ({ name, values, levels }) =>
        levels?.map((level, code) => ({
          name: `${name}=${level}`,
          values: values.map((own) => Number(own === code)),
        })) ?? [{ name, values }],
    )
    .map(({ name, values }) => {
      const [before, after] = standardisedGaps(values, fitted.treated, weightings);
      return { name, before, after };
    })
    .sort((a, b) => Math.max(Math.abs(b.before), Math.abs(b.after)) - Math.max(Math.abs(a.before), Math.abs(a.after)));
  const uneven = balance.filter(({ after }) => Math.abs(after) > BALANCED).map(({ name }) => `"${name}"`);
  if (uneven.length > 0)
    study.frame.notices.add(
      'warning',
      'imbalance',
      `Even when weighted, the arms differ in ${listNames(uneven)} by over ${BALANCED} standard deviations, so the result leans on the predictions there. ${tilt.unbounded.includes(true) ? '--estimand ato usually balances better.' : 'More rows would help.'}`,
    );
  const shown = balance.slice(0, MOST_SHOWN);
  const sizes = (when: 'before' | 'after') => shown.map((own, k): [number, number] => [k + 1, Math.abs(own[when])]);
  const figure: Figure = {
    id: 'balance',
    title: 'Balance',
    caption: `How far the arms differ in ${shown.length < balance.length ? `the ${shown.length} most uneven of ${balance.length} covariates and levels` : 'each covariate'}. Weighting should bring every gap within the dashed line.`,
    prominent: true,
    x: 'Covariate',
    y: 'Gap (standard deviations)',
    names: shown.map(({ name }) => name),
    series: [
      { label: 'As logged', kind: 'bars', points: sizes('before') },
      { label: 'Weighted', kind: 'points', points: sizes('after') },
      {
        label: 'Close enough',
        kind: 'dashed',
        points: [
          [0.5, BALANCED],
          [shown.length + 0.5, BALANCED],
        ],
      },
    ],
  };
  const cells = shown.map(({ name, before, after }) => [
    name,
    ...[before, after].map((gap) => (Math.round(100 * gap) / 100).toFixed(2)),
  ]);
  return {
    figures: [overlapFigure(given.chances, given.treated), ...(shown.length > 0 ? [figure] : [])],
    tables:
      shown.length > 0
        ? [tableOf('Gaps between the arms, in standard deviations', ['Covariate', 'As logged', 'Weighted'], cells)]
        : [],
    details: {
      balance,
      clipped: chances.count,
      effectiveRows: effectiveArms(fitted.treated, fitted.chances, populationOf(fitted, tilt)),
    },
  };
}
