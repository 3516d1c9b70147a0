import { counted, grouped, numberFormat, SHARES } from '../../report/numbers';
import type { Row } from '../../report/report';
import { describeRivals } from '../rivals';
import { drawsFor } from './guesses';
import { CLASSIFIER_METHODS, isGuess, isMixture, type Method } from './methods';
import type { Study } from './slice';

/** From the overall rows of accuracy, the best first. */
export function verdictOf(rows: Row[]): string[] {
  const primary = rows.filter((row) => row.primary);
  const [best] = primary;
  const { name, method, estimate, lower, upper, labelled, effectiveLabels } = best;
  const format = numberFormat(SHARES, isGuess(method) ? rows : primary);
  const value = format.value(estimate);
  if (isGuess(method)) {
    return [
      `By the ${CLASSIFIER_METHODS[method as Method].label}, ${name} ${primary.length > 1 ? 'is the most accurate, at' : 'has an accuracy of'} about ${value}.`,
      'That has no interval, and can be biased.',
    ];
  }
  const figure = `${value} (${format.interval(lower, upper)})`;
  const rivals = (best.rankHigh ?? 1) - 1;
  const guess = rows.find((row) => row.name === name && isGuess(row.method));
  return [
    primary.length === 1
      ? `${name} has an accuracy of ${figure}.`
      : `${name} is the most accurate at ${figure}, ${rivals > 0 ? `but cannot be told apart from ${describeRivals(primary, rivals)}` : 'clearly ahead of the rest'}.`,
    method === 'ppi++' &&
      ((effectiveLabels ?? 0) >= 1.1 * labelled
        ? `With the unlabelled rows, its ${counted(labelled, 'label')} are worth ${grouped(effectiveLabels ?? 0)}.`
        : `The unlabelled rows add little to its ${counted(labelled, 'label')}.`),
    guess !== undefined &&
      `The ${CLASSIFIER_METHODS[guess.method as Method].label} is ${format.value(guess.estimate)}, which ${guess.estimate < (lower ?? 0) || guess.estimate > (upper ?? 1) ? 'the labels contradict' : 'holds only if the classifiers are right on average'}.`,
  ].filter((sentence) => sentence !== false);
}

export function assumptionsOf({ data, design, settings, guesses }: Study, rows: Row[]): string[] {
  const { classes, labels, columns } = data;
  const isBinary = classes.length === 2;
  const hasIntervals = rows.some(({ method }) => !isGuess(method));
  return [
    `${columns.cluster ? `Rows with the same "${columns.cluster}" may be related. Otherwise they` : 'The rows'} are independent draws from the work you care about, and no classifier was trained or tuned on them. Intervals are for that work, not only for these rows.`,
    columns.weight !== undefined && `Each row counts by its "${columns.weight}".`,
    labels.some(Number.isNaN) &&
      `The labelled rows were picked at random${design.strata ? ' within each group' : design.propensities ? `, with the chances in "${columns.propensity}"` : ''}.`,
    isBinary
      ? `The positive class is "${classes[1]}", and it is predicted when its probability is above a half.`
      : `Of the ${classes.length} classes, the likeliest is predicted. AUC and AUPRC are means of each class against the rest.`,
    `"ece" is the calibration error: how far the ${isBinary ? 'stated probability is from the share of positives, in ten bins of equal count' : "predicted class's probability is from how often it is right, in ten bins of equal count for each class"}. Lower is better.`,
    '"auc" is the chance that a positive row outranks a negative one. "auprc" is the average precision.',
    hasIntervals &&
      'Calibration error has no unbiased estimate: noise in a bin counts as error, so few labels alone overstate it. Its interval is a pair of cautious bounds, which with few labels give little more than a ceiling.',
    hasIntervals &&
      "Each interval holds by itself. Rank ranges hold for all classifiers at once, by Bonferroni's rule.",
    guesses.length > 0 &&
      !settings.expected &&
      `A guess is the mean over ${counted(drawsFor(settings, labels.length), 'draw')} of the missing labels. Their spread would be no confidence interval, and is not shown.`,
    guesses.some(({ method }) => isMixture(method)) &&
      `The mixture is fitted once for all slices, from the preset "${settings.preset ?? 'code'}".`,
    guesses.some(({ method }) => method === 'ssme-flow') &&
      settings.preset !== 'paper' &&
      "The network is smaller than the published one, and trained for less long. --preset paper gives the paper's.",
  ].filter((sentence) => sentence !== false);
}
