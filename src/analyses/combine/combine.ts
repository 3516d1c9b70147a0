import { interval, pValue } from '../../estimators/inference/interval';
import { falseDiscoveryRates } from '../../estimators/inference/ranks';
import { FEWEST_GROUPS } from '../../estimators/rebias/rebias';
import type { Table } from '../../input/table';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Figure, Report, Row } from '../../report/report';
import { DEFAULT_CONFIDENCE } from '../common-options';
import { methodsUsed } from '../method-table';
import { Notices } from '../notices';
import { flagOf } from '../options';
import { isRebias } from '../rebiasing/methods';
import { poolBiases } from '../rebiasing/pool';
import { COMBINE_METHODS, WAREHOUSE_OPTIONS, type CombineSettings } from './options';
import { readGiven, type Given } from './given';

function checkMethods(methods: string[], { groups, corrected }: Given): void {
  if (methods.includes('psps') && !corrected)
    throw new InputError(
      'The method psps needs the columns human, judge_labelled and judge_unlabelled. A biased and an unbiased estimate do not show how the judge differs between the two sets of rows. Use the method auto.',
    );
  if (!methods.some(isRebias)) return;
  if (groups.length === 0)
    throw new InputError('Pooling the bias needs independent rows, and these share a covariance. Use the method auto.');
  if (groups.length < FEWEST_GROUPS)
    throw new InputError(
      `Pooling the bias needs ${FEWEST_GROUPS} or more rows, and there are ${groups.length}. Use the method auto.`,
    );
}

/** Intervals from estimates that were computed elsewhere. */
export function combine(tables: Table[], settings: CombineSettings): Report {
  if (tables.length > 1) throw new InputError('Summaries are read from one file. Put them all in one.');
  const [table] = tables;
  const stray = Object.keys(WAREHOUSE_OPTIONS).find((name) => name in settings);
  if (stray)
    throw new InputError(`${flagOf(stray)} is for the result of evalbars sql, which this is not. Leave it out.`);
  const found = [...table.notices];
  const given = readGiven(table, settings, found);
  const notices = new Notices({
    notices: found,
    locate: table.locate,
  });
  const { names, groups, offered } = given;
  const { confidence = DEFAULT_CONFIDENCE, null: nullValue = 0, method: wanted = ['auto'] } = settings;
  const alpha = 1 - confidence;
  const methods = [...new Set([...wanted.flatMap((method) => (method === 'auto' ? offered : method)), 'classical'])];
  checkMethods(methods, given);

  const figures: Figure[] = [];
  const answers = methods.map((method, m) => {
    if (isRebias(method)) {
      const limits = { low: -Infinity, high: Infinity };
      const pooled = poolBiases(names, groups, {
        method,
        primary: m === 0,
        published: settings.textbook ?? false,
        alpha,
        nullValue,
        limits,
        notices,
      });
      figures.push(pooled.figure);
      return pooled.results;
    }
    const chosen = (method === 'psps' && given.corrected) || given.alone;
    const estimates = chosen.map((estimate) => ({ ...estimate, degreesOfFreedom: Infinity }));
    const pValues = estimates.map((estimate) => pValue(estimate, nullValue) ?? 1);
    const adjusted = falseDiscoveryRates(pValues);
    return estimates.map((own, g) => ({
      estimate: own.value,
      variance: own.variance,
      bounds: interval(own, alpha),
      details: { nullValue, pValue: pValues[g], adjustedPValue: adjusted[g] },
    }));
  });
  const rows = [...names.keys()]
    .sort((a, b) => answers[0][b].estimate - answers[0][a].estimate)
    .flatMap((g) =>
      methods.map((method, m): Row => {
        const { estimate, variance, bounds, details } = answers[m][g];
        const counts = { items: 0, labelled: 0, effectiveLabels: null };
        return {
          name: names[g],
          metric: 'estimate',
          group: null,
          baseline: null,
          method,
          primary: m === 0,
          estimate,
          ...bounds,
          standardError: Math.sqrt(variance),
          ...counts,
          ...details,
        };
      }),
    );
  const findings = (m: number) => answers[m].filter(({ details }) => details.adjustedPValue < alpha).length;
  const pooledAt = methods.findIndex((method, m) => m > 0 && isRebias(method));
  return {
    formatVersion: 1,
    analysis: 'combine',
    inputs: [table.summary],
    columns: { layout: 'long', guessed: [] },
    verdict: [
      `Of ${counted(names.length, 'estimate')}, ${findings(0) || 'none'} can be told apart from ${nullValue}.`,
      ...(methods[0] === 'psps'
        ? [`From the labels alone, ${findings(methods.indexOf('classical')) || 'none'} can.`]
        : []),
      ...(pooledAt > 0 ? [`With the bias pooled, ${findings(pooledAt) || 'none'} can.`] : []),
      ...(answers[0].some(({ details }) => details.pValue < alpha && details.adjustedPValue >= alpha)
        ? [`With this many, an interval that only just misses ${nullValue} can be luck, and is not called.`]
        : []),
    ],
    rows,
    notices: notices.list(),
    confidence,
    counts: { models: names.length, rows: table.rowCount, labels: 0 },
    metrics: [{ name: 'estimate', scale: { kind: 'continuous', low: null, high: null, guessed: false } }],
    judges: [],
    wording: { noun: 'estimate', estimate: 'Value' },
    methods: methodsUsed(COMBINE_METHODS, rows),
    assumptions: [
      ...given.assumptions,
      "Adjusted p-values are Benjamini and Hochberg's: they bound the share of false findings, not the chance of any.",
    ],
    figures,
  };
}
