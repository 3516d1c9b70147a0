import type { Uncertain } from '../../estimators/inference/estimate';
import { countLabels } from '../../estimators/ppi/sample';
import type { Dataset } from '../../input/dataset';
import { describeScale } from '../../report/layout';
import type { Report } from '../../report/report';
import { DEFAULT_CONFIDENCE } from '../common-options';
import { methodsUsed } from '../method-table';
import type { Fit } from './fit';
import { isCollab, METHODS, type Method } from './methods';
import { countOutcomes } from './outcomes';
import { summariseRepeats } from './repeats';
import { wholeFacts } from './summarised';
import type { Study } from './study';
import { ADDS_NOTHING } from './verdict';

function assumptions({ columns, propensities }: Dataset, { context, measure, overall }: Study): string[] {
  const { settings, scale } = context;
  return [
    `The ${columns.cluster ? `clusters in "${columns.cluster}"` : 'items'} are independent draws from the work you care about. Intervals are for that work, not only for these rows.`,
    ...context.assumptions,
    measure.labels !== undefined &&
      measure.judges.length > 0 &&
      !overall.some(({ fits, cell }) => fits[0].sample.propensities && !cell.sample.propensities) &&
      `The labelled rows were picked at random${columns.strata ? ` within each "${columns.strata}"` : ''}${propensities ? `, with the chances in ${columns.propensity ? `"${columns.propensity}"` : 'the labels file'}` : ''}, and the judge was not tuned on them.`,
    overall.some(({ fits }) => isCollab(fits[0].method)) &&
      'A model that ran on part of the items ran on a random part. The other models only sharpen its estimate: they cannot bias it.',
    columns.weight !== undefined && `Items count in proportion to "${columns.weight}".`,
    `The scale is ${describeScale(scale.summary)}. Rank 1 is the highest score.`,
    settings.quantile !== undefined && `Scores are the ${settings.quantile} quantile, not the mean.`,
    !settings.textbook &&
      'Intervals allow for errors that a few labels can fail to show, so they are wider than the published formulas give.',
    "Each interval holds by itself. Rank ranges, adjusted p-values and verdicts hold for all comparisons at once, by Bonferroni's rule.",
  ].filter((sentence) => sentence !== false);
}

/** The parts of a row that a score and a difference have in common. */
export function rowBasics({ measure, context }: Study, group: string | null, method: Method, sliced: boolean) {
  const judge = context.judgeScales[0];
  return {
    metric: measure.name,
    group,
    method,
    ...(sliced &&
      group === null && {
        averaging: context.settings.average === 'slices' ? ('slices' as const) : ('items' as const),
      }),
    ...(method === 'judge-only' && !judge.shared && { scale: judge.scale.summary }),
  };
}

export function hasNoWorth(method: Method): boolean {
  return ['judge', 'guess'].includes(METHODS[method].kind);
}

export function labelsIn({ method, sample }: Fit): number {
  return method === 'judge-only' ? 0 : countLabels(sample);
}

export function standardError({ variance, smallSample }: Uncertain): number | null {
  return variance > 0 || (variance === 0 && !smallSample) ? Math.sqrt(variance) : null;
}

/** How many labels alone would be as precise. A judge can never be worth more than labelling every item. */
export function worth(labelled: number, items: number, variance: number, labelsAloneVariance = NaN): number {
  const ratio = labelsAloneVariance / variance;
  return Math.min(items, Number.isFinite(ratio) && ratio > 0 ? labelled * ratio : labelled);
}

export function assembleReport(
  dataset: Dataset,
  studies: Study[],
  answer: Pick<Report, 'analysis' | 'verdict' | 'rows' | 'judges' | 'changes'>,
): Report {
  const [{ context, measure }] = studies;
  const repeats = summariseRepeats(studies, dataset);
  if (answer.verdict.some((sentence) => sentence.includes(ADDS_NOTHING)))
    context.notices.add(
      'info',
      'useless-judge',
      'The judge hardly narrows the intervals. More human labels, or a judge that agrees with them better, would.',
    );
  const borrows = answer.rows.some(({ method }) => isCollab(method));
  const classical = { ...METHODS.classical, ...(borrows && { label: 'own scores alone' }) };
  return {
    formatVersion: 1,
    analysis: answer.analysis,
    inputs: dataset.inputs,
    columns: dataset.columns,
    verdict: answer.verdict,
    rows: answer.rows,
    notices: context.notices.list(),
    confidence: context.settings.confidence ?? DEFAULT_CONFIDENCE,
    counts: {
      models: new Set(studies.flatMap(({ overall }) => overall.map(({ cell }) => cell.name))).size,
      rows: dataset.sourceRows ?? dataset.inputs.reduce((total, { rows }) => total + rows, 0),
      // A vote gives each of its two models a row.
      labels: measure.labels ? wholeFacts(measure, measure.labels).count / (dataset.meetsOthers ? 2 : 1) : 0,
    },
    metrics: studies.map((study) => ({ name: study.measure.name, scale: study.context.scale.summary })),
    judges: answer.judges,
    methods: methodsUsed({ ...METHODS, classical }, answer.rows),
    assumptions: assumptions(dataset, studies[0]),
    figures: context.figures,
    outcomes: countOutcomes(dataset),
    ...(repeats.length > 0 && { repeats }),
    ...(answer.changes && { changes: answer.changes }),
    ...dataset.labelSources,
  };
}
