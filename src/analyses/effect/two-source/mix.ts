// Whether the two tables hold the same mix of rows.
import { standardisedGaps } from '../../../estimators/causal/backdoor/balance';
import type { Sources } from '../../../estimators/causal/two-source';
import { criticalValue } from '../../../numeric/distributions';
import { effectiveSize, mean } from '../../../numeric/moments';
import { listNames } from '../../../report/numbers';
import { unitsWhere } from '../checks';
import type { Study } from '../study';
import { tableOf } from '../tables';

/** The chance of a warning when the tables are alike. */
const FALSE_ALARMS = 0.01;
const MOST_SHOWN = 20;

export function compareMix(
  study: Study,
  { trusted, heldOut }: Sources,
  isTrusted: Float64Array,
  predictions: Float64Array,
) {
  const { frame } = study;
  const weights = new Float64Array(frame.rowCount);
  const sizes = [trusted, heldOut].map(({ rows, weights: given }) => {
    rows.forEach((row, k) => (weights[row] = given?.[k] ?? 1));
    const members = new Set(rows);
    return unitsWhere(study, (row) => members.has(row)) * (given ? effectiveSize(given) / rows.length : 1);
  });
  const columns = frame.columns('covariates').flatMap(({ name, values, levels }) => {
    if (levels)
      return levels.map((level, code) => ({
        name: `${name}=${level}`,
        values: values.map((own) => Number(own === code)),
      }));
    const centre = mean(values);
    const spread = { name: `the spread of ${name}`, values: values.map((own) => Math.abs(own - centre)) };
    return [{ name, values }, ...(new Set(values).size > 2 ? [spread] : [])];
  });
  const gaps = [...columns, { name: 'the predicted effect', values: predictions }]
    .map(({ name, values }) => ({ name, gap: standardisedGaps(values, isTrusted, [weights])[0] }))
    .sort((a, b) => Math.abs(b.gap) - Math.abs(a.gap));
  const bar = criticalValue(FALSE_ALARMS / (2 * gaps.length)) * Math.sqrt(1 / sizes[0] + 1 / sizes[1]);
  const unlike = gaps.filter(({ gap }) => Math.abs(gap) > bar).map(({ name }) => name);
  if (unlike.length > 0)
    frame.notices.put({
      level: 'warning',
      code: 'covariate-shift',
      message: `The two tables differ in ${listNames(unlike)}, so the combined effect may be that of neither. ${frame.named.weight ? 'Check --weight and --population' : 'Give --weight: how much commoner each kind of row is in the large table'}, or use --method trusted-only.`,
      remedy: { label: 'Use the trusted table alone', options: { method: ['trusted-only'] } },
    });
  const cells = gaps.slice(0, MOST_SHOWN).map(({ name, gap }) => [name, (Math.round(100 * gap) / 100).toFixed(2)]);
  return {
    isShifted: unlike.length > 0,
    gaps,
    table: tableOf('The trusted table less the large one, in standard deviations', ['Column', 'Gap'], cells),
  };
}
