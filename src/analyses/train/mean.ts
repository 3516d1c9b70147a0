// With no features, all that ppi-svrg has to learn is the mean.
import { interval } from '../../estimators/inference/interval';
import { correctedMean } from '../../estimators/ppi/corrected-mean';
import { textbookMean } from '../../estimators/ppi/textbook-mean';
import type { Uncertain } from '../../estimators/inference/estimate';
import { attempt, Unfit } from '../../estimators/regression/problem';
import { svrgMean } from '../../estimators/training/svrg-mean';
import { range } from '../../numeric/arrays';
import { present } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import { numberFormat } from '../../report/numbers';
import type { Figure, Row } from '../../report/report';
import { DEFAULT_CONFIDENCE, TEXTBOOK_WARNING } from '../common-options';
import { methodsUsed } from '../method-table';
import { inferScale } from '../scores/scale';
import { STEPS_AXIS } from './figures';
import type { Findings } from './findings';
import { NOTICEABLE_NOISE } from './fitting';
import type { Lesson } from './lesson';
import { MEAN_METHODS } from './methods';
import type { TrainSettings } from './options';
import { judgeOnScale } from './targets';
import { runOf, scheduleOf } from './tuning';

function checkRequest({ gold, judges }: Lesson, settings: TrainSettings): void {
  if (settings.save !== undefined || settings.scored !== undefined)
    throw new InputError(
      'With no features there is only a mean, and no scorer to save or score with. Give --covariates or --text.',
    );
  if (gold.levels)
    throw new InputError(
      `"${gold.name}" holds words, which have no mean. Say what each is worth, as in --map "good=1,bad=0".`,
    );
  if (judges.length === 0)
    throw new InputError('ppi-svrg needs a judge. Name its column with --judge, or use score for a plain mean.');
  if (scheduleOf(settings) === 'batches')
    throw new InputError(
      'Mini-batches do not settle, so they give no mean with an interval. Leave out --schedule and --optimiser.',
    );
}

function traceOf({ trace, direct }: ReturnType<typeof svrgMean>): Figure {
  const points = trace.map(([step, value]): [number, number] => [Math.log10(step), value]);
  return {
    id: 'learning-curve',
    title: 'The mean after each epoch',
    caption: 'The steps head for the directly corrected mean. What is left between the two is noise.',
    x: STEPS_AXIS,
    y: 'Mean',
    series: [
      { label: MEAN_METHODS['ppi-svrg'].label, kind: 'line', points },
      { label: MEAN_METHODS.ppi.label, kind: 'dashed', points: points.map(([step]) => [step, direct]) },
    ],
  };
}

export function meanFindings(lesson: Lesson, settings: TrainSettings, advance: (fraction: number) => void): Findings {
  checkRequest(lesson, settings);
  const { gold, units, weights, notices, dataset } = lesson;
  const { textbook, confidence = DEFAULT_CONFIDENCE } = settings;
  const scale = inferScale(gold.values, settings.scale);
  const judge = judgeOnScale(lesson, scale);
  const sample = { items: range(units.length), clusters: units, labels: gold.values, judges: [judge], weights };
  const alpha = 1 - confidence;
  const fit = attempt(() => svrgMean(sample, scale, { ...runOf(settings, () => advance(0)), alpha }));
  if (fit instanceof Unfit) throw new InputError(fit.message);
  const [items, labelled] = [units.length, present(gold.values).length];
  const rowOf = (method: string, estimate: number, own: Pick<Row, 'lower' | 'upper' | 'standardError'>): Row => ({
    ...{ name: 'intercept', metric: gold.name, group: null, baseline: null, method, primary: method === 'ppi-svrg' },
    ...{ estimate, lower: own.lower, upper: own.upper, standardError: own.standardError },
    ...{ items, labelled, effectiveLabels: null },
  });
  const beside = (method: string, own: Uncertain) =>
    rowOf(method, own.value, {
      ...interval(own, alpha),
      standardError: own.variance >= 0 ? Math.sqrt(own.variance) : null,
    });
  // The published PPI averages the judge over the unlabelled rows, which this weight turns into all rows.
  const shrunk = { ...sample, judges: [judge.map((score) => score * (1 - labelled / items))] };
  const alone = textbook ? textbookMean(sample, 0) : correctedMean(sample, scale);
  const direct = textbook ? textbookMean(shrunk, 1) : correctedMean(sample, scale, { values: judge, fitted: 0 });
  const rows = [rowOf('ppi-svrg', fit.value, fit), beside('ppi', direct), beside('classical', alone)];

  if (textbook) notices.add('warning', 'textbook', TEXTBOOK_WARNING);
  if (dataset.model.count > 1 || dataset.by)
    notices.add(
      'info',
      'pooled-rows',
      'This is the mean of all rows together. score gives one for each model and group.',
    );
  const remedy = 'Give it more --epochs, or take the directly corrected mean.';
  if (fit.distance > 1)
    notices.add(
      'warning',
      'not-converged',
      `The steps did not reach the mean that they head for, so there is no interval. ${remedy}`,
    );
  else if (fit.noise > NOTICEABLE_NOISE)
    notices.add(
      'warning',
      'optimiser-noise',
      `The random steps add noise of ${fit.noise.toFixed(1)} standard errors. ${remedy}`,
    );
  const format = numberFormat(scale.summary, rows);
  return {
    verdict: [
      `The mean of "${gold.name}" is ${format.value(fit.value)} (${format.interval(fit.lower, fit.upper)}).`,
      fit.standardError ** 2 < alone.variance
        ? 'The judge makes it more precise than the labels alone. Correcting directly, as score does, is as good.'
        : 'Taken in full, the judge adds nothing to the labels alone. score leans on it only as far as it helps.',
    ],
    rows,
    metrics: [{ name: gold.name, scale: scale.summary }],
    methods: methodsUsed(MEAN_METHODS, rows),
    assumptions: [
      'The labelled rows are a random sample, and the judge never saw their labels.',
      `The interval comes from running the steps again on 100 resamples${textbook ? '' : ', and is never narrower than the small-sample interval of the directly corrected mean'}.`,
    ],
    figures: [traceOf(fit)],
    wording: { noun: 'term', estimate: 'Mean' },
    training: {
      family: 'mean',
      fits: [{ method: 'ppi-svrg', step: fit.trace[fit.trace.length - 1][0], distance: fit.distance }],
      heldOut: [],
    },
  };
}
