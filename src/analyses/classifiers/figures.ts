import type { Curves } from '../../estimators/classifiers/curves';
import type { Figure } from '../../report/report';
import { CLASSIFIER_METHODS } from './methods';
import type { Answer } from './slice';

type Series = Figure['series'][number];

const diagonal = (label: string): Series => ({
  label,
  kind: 'dashed',
  points: [
    [0, 0],
    [1, 1],
  ],
});

const PLOTS: Record<
  keyof Curves,
  { id: string; title: string; x: string; y: string; caption: string; guide?: Series }
> = {
  reliability: {
    id: 'reliability',
    title: 'Reliability',
    x: 'Stated probability',
    y: 'Share that came true',
    caption: 'Below the diagonal, the classifier states more than comes true.',
    guide: diagonal('calibrated'),
  },
  roc: {
    id: 'roc',
    title: 'ROC curve',
    x: 'Share of negatives flagged',
    y: 'Share of positives found',
    caption: 'What each threshold finds and wrongly flags. The area under it is the AUC.',
    guide: diagonal('chance'),
  },
  precisionRecall: {
    id: 'precision-recall',
    title: 'Precision and recall',
    x: 'Recall: share of positives found',
    y: 'Precision: right flags',
    caption: 'How often a flag is right as the threshold falls. The area under it is the AUPRC.',
  },
};

/** One classifier's curves by its primary method, with the labels alone beside them. */
export function figuresOf(
  name: string,
  answers: Answer[],
  { prominent, classes }: { prominent: boolean; classes: number },
): Figure[] {
  const drawn = answers.filter(({ method }, m) => m === 0 || method === 'classical');
  return (Object.keys(PLOTS) as (keyof Curves)[]).flatMap((curve) => {
    const { id, title, caption, guide, ...axes } = PLOTS[curve];
    const isReliability = curve === 'reliability';
    const series = drawn.flatMap(({ method, curves }, m): Series[] => {
      const points = (curves?.[curve] ?? []).map(
        (point) => point.map((value) => Number(value.toFixed(4))) as typeof point,
      );
      const kind = m === 0 ? (points.length > 1 ? 'line' : 'points') : isReliability ? 'points' : 'dotted';
      return points.length > 0 ? [{ label: CLASSIFIER_METHODS[method].label, kind, points }] : [];
    });
    if (series.length === 0) return [];
    const notes = [
      caption,
      classes > 2 &&
        (isReliability ? 'It is for the predicted class.' : 'It is the mean of each class against the rest.'),
      drawn[0].method !== 'classical' &&
        "With few labels the line leans on the classifiers' own guesses, and can be off by more than it seems.",
    ];
    return {
      id: `${id}:${name}`,
      title: `${title}: ${name}`,
      caption: notes.filter(Boolean).join(' '),
      ...(prominent && { prominent }),
      ...axes,
      series: guide ? [...series, guide] : series,
    };
  });
}
