// Every method's answers on one slice of the rows.
import { boundedMetrics, type BoundedMetric } from '../../estimators/classifiers/bounded';
import { steadiedClasses } from '../../estimators/classifiers/calibration-error';
import { curvesOf, type Curves } from '../../estimators/classifiers/curves';
import { judgedEvidence, plainEvidence } from '../../estimators/classifiers/evidence';
import { METRICS, metricsOf, sampledMetrics, type MetricName } from '../../estimators/classifiers/metrics';
import { chancesAt, ensembleOf, labelledRows, predictionsAt } from '../../estimators/classifiers/predictions';
import { hiddenUnevenness, labelledSampling, samplingAt } from '../../estimators/classifiers/sampling';
import { viewOf } from '../../estimators/classifiers/view';
import type { Probabilities } from '../../input/probabilities';
import { gather } from '../../numeric/arrays';
import { Random } from '../../numeric/random';
import { DEFAULT_SEED, FEWEST_CORRECTING_LABELS } from '../common-options';
import type { Design } from './design';
import { drawsFor, type Guess } from './guesses';
import type { Method } from './methods';
import type { ClassifierSettings } from './options';

export const FEWEST_LABELS = 2;

export interface Study {
  data: Probabilities;
  design: Design;
  settings: ClassifierSettings;
  alpha: number;
  methods: Method[];
  guesses: Guess[];
}

/** One method on one classifier. */
export interface Answer {
  method: Method;
  metrics: Partial<Record<MetricName, BoundedMetric>>;
  /** On the overall slice. */
  curves?: Curves;
}

export interface Slice {
  group: string | null;
  items: number;
  labelled: number;
  /** How many of those are independent: the clusters that have a label. */
  units: number;
  /** For each classifier, those of the methods that could run, in their order. */
  answers: Answer[][];
}

export function answerSlice(
  study: Study,
  group: string | null,
  rows: Int32Array,
  advance: (fraction: number) => void,
): Slice {
  const { data, design, settings, alpha, methods, guesses } = study;
  const { textbook, seed = DEFAULT_SEED } = settings;
  const draws = drawsFor(settings, data.labels.length);
  const { classifiers, labels } = rows.length === data.labels.length ? data : predictionsAt(data, rows);
  const labelled = labelledRows(labels);
  const isComplete = labelled.length === rows.length;
  const sampling = samplingAt(design, rows);
  const units = sampling.clusters ? new Set(gather(sampling.clusters, labelled)).size : labelled.length;
  const plain = plainEvidence(
    labels.filter(Number.isFinite),
    data.classes.length,
    labelledSampling(sampling, labelled),
  );
  const corrects = methods.includes('ppi++') && !isComplete && units >= FEWEST_CORRECTING_LABELS;
  const judge = corrects ? ensembleOf(classifiers) : undefined;
  const bounding = { alpha, textbook, unevenness: hiddenUnevenness(sampling, labelled) };
  const isDrawn = group === null;

  const answers = classifiers.map((chances, c) => {
    const view = viewOf(chances, sampling.weights);
    return methods.flatMap((method, m): Answer | [] => {
      const progress = (fraction: number) => advance((c + (m + fraction) / methods.length) / classifiers.length);
      progress(0);
      if (method === 'classical') {
        if (units < FEWEST_LABELS) return [];
        const own =
          isComplete && !sampling.propensities ? view : viewOf(chancesAt(chances, labelled), plain.sampling.weights);
        const curves = isDrawn ? curvesOf(own, plain.corrected) : undefined;
        return { method, metrics: boundedMetrics(own, plain, bounding), curves };
      }
      if (method === 'ppi++') {
        if (!judge) return [];
        const judged = judgedEvidence(labels, judge, chances, sampling);
        const curves = isDrawn ? curvesOf(view, steadiedClasses(view, judged)) : undefined;
        return { method, metrics: boundedMetrics(view, judged, { ...bounding, judge }), curves };
      }
      const guess = guesses.find((own) => own.method === method);
      if (!guess || isComplete) return [];
      const posterior = chancesAt(guess.posteriors[c], rows);
      // Another stream than the one that drew the mixture's start, and the same for every classifier.
      const values = settings.expected
        ? metricsOf(view, posterior)
        : sampledMetrics(view, posterior, { draws, random: new Random(seed + 1), advance: progress });
      const known = METRICS.filter((metric) => Number.isFinite(values[metric]));
      return {
        method,
        metrics: Object.fromEntries(
          known.map((metric) => [metric, { value: values[metric], lower: null, upper: null }]),
        ),
        curves: isDrawn ? curvesOf(view, posterior) : undefined,
      };
    });
  });
  return { group, items: rows.length, labelled: labelled.length, units, answers };
}
