// What the report says of a scorer, whether it was just trained or was read from a file.
import { LOSSES } from '../../estimators/training/losses';
import { counted } from '../../report/numbers';
import type { Report } from '../../report/report';
import { methodsUsed } from '../method-table';
import { figuresOf } from './figures';
import { describeTraining } from './fingerprints';
import type { Training } from './fitting';
import type { Lesson } from './lesson';
import { marksOf } from './marks';
import { METHODS } from './methods';
import { SCORER_FORMAT, SCORER_VERSION, type Scorer } from './scorer';
import type { Targets } from './targets';
import { describeWeights, metricsOf, weightRows, wordTables } from './weights';

export type Findings = Pick<Report, 'verdict' | 'rows' | 'metrics' | 'methods' | 'assumptions' | 'figures' | 'tables'> &
  Required<Pick<Report, 'wording' | 'training'>>;

/** One for each fit, the primary one first. */
export function scorersOf(lesson: Lesson, { family, classes, scale }: Targets, { fits, split }: Training): Scorer[] {
  const trainedOn = describeTraining(lesson, split.labelled);
  const hasEnds = !LOSSES[family].givesChances && Number.isFinite(scale.low);
  return fits.map(({ method, intercept, features }) => ({
    format: SCORER_FORMAT,
    formatVersion: SCORER_VERSION,
    family,
    method,
    target: lesson.gold.name,
    ...(classes && { classes }),
    ...(hasEnds && { range: [scale.low, scale.high] as [number, number] }),
    intercept,
    features,
    trainedOn,
  }));
}

export function scorerFindings(scorers: Scorer[]): Findings {
  const [scorer] = scorers;
  const { family, classes, target, trainedOn } = scorer;
  const rows = scorers.flatMap((own) => weightRows(own, own === scorer));
  return {
    verdict: [
      `The scorer for "${target}" was trained on ${counted(trainedOn.rows, 'row')}, with ${counted(trainedOn.labels, 'label')}.`,
    ],
    rows,
    metrics: metricsOf(scorer),
    methods: methodsUsed(METHODS, rows),
    assumptions: describeWeights(scorer),
    figures: [],
    tables: wordTables(scorer),
    wording: { noun: 'term', estimate: 'Weight', bare: true },
    training: { family, ...(classes && { classes }), fits: [], heldOut: [] },
  };
}

function describeExam({ exam, fits: [{ kept, course }] }: Training): string[] {
  if (!exam) return [];
  const last = course[course.length - 1];
  return [
    exam.setAside
      ? `${counted(exam.rows.length, 'label')} were set aside to test on and to choose when to stop. Count them too when you compare what methods cost.`
      : `The labels were held out in ${new Set(exam.folds).size} parts, each scored by a scorer trained on the others. The scorer shown was trained on all.`,
    ...(kept === last
      ? []
      : [`Training was stopped at step ${kept.step} of ${last.step}, where the held-out error was least.`]),
  ];
}

export function trainedFindings(lesson: Lesson, training: Training, scorers: Scorer[]): Findings {
  const plain = scorerFindings(scorers);
  const { heldOut, tables, verdict } = marksOf(lesson, training);
  const fits = training.fits.map(({ method, kept: { step, lambda }, distance }) => ({
    method,
    step,
    ...(lambda !== undefined && { lambda }),
    ...(distance !== undefined && { distance }),
  }));
  return {
    ...plain,
    verdict: verdict.length > 0 ? verdict : plain.verdict,
    tables: [...tables, ...(plain.tables ?? [])],
    figures: figuresOf(training),
    assumptions: [
      ...plain.assumptions,
      'The labelled rows are a random sample, and the judge was never trained or tuned on their labels.',
      ...(lesson.weights
        ? [`Each row counts by its "${lesson.columns.weight}", in training and in the held-out error.`]
        : []),
      ...describeExam(training),
      ...fits.flatMap(({ distance }) =>
        distance === undefined
          ? []
          : `ppi-svrg ended ${distance.toFixed(2)} standard errors from the prediction-powered fit, solved directly.`,
      ),
    ],
    training: { ...plain.training, fits, heldOut },
  };
}
