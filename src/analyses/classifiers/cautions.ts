// Where a result deserves less trust than it seems to.
import { countClasses, ensembleOf, labelledRows } from '../../estimators/classifiers/predictions';
import { effectiveLabels, hiddenUnevenness } from '../../estimators/classifiers/sampling';
import { randomLabelsChance } from '../../estimators/ppi/judge-quality';
import { firstWhere, range } from '../../numeric/arrays';
import { groupBy } from '../../report/layout';
import { counted, grouped } from '../../report/numbers';
import type { Row } from '../../report/report';
import { FEWEST_CORRECTING_LABELS, TEXTBOOK_WARNING } from '../common-options';
import type { Notices } from '../notices';
import { SUSPICIOUS_CHANCE } from '../selective-labels';
import { forMethods, noteUnused } from '../unused-options';
import { CLASSIFIER_METHODS, isGuess, isMixture, type Method } from './methods';
import { FEWEST_LABELS, type Slice, type Study } from './slice';

const MOST_DIMENSIONS = 10;
/** A fit that takes less than this from the starting classes has only handed them back. */
const LEAST_MOVEMENT = 0.02;
const FEW_OF_A_CLASS = 10;
const FEW_HEAVY_LABELS = 100;

const KERNELS = ['ssme', 'ssme-single'];
const MIXTURES = [...KERNELS, 'ssme-flow'];
const READERS = {
  ...{ iterations: MIXTURES, labelWeight: MIXTURES, fitRows: MIXTURES },
  ...{ bandwidth: KERNELS, epochs: ['ssme-flow'] },
};

function warnOfGuesses({ data, guesses, settings }: Study, rows: Row[], notices: Notices): void {
  // Guesses that only stand beside the intervals, unasked, cannot make any answer wrong.
  const matters = settings.method?.some(isGuess) || rows.some(({ primary, method }) => primary && isGuess(method));
  const level = matters ? 'warning' : 'info';
  if (guesses.length > 0) {
    notices.add(
      level,
      'model-based',
      `The guesses have no interval, and keep any mistake that the classifiers share, however many rows there are.${matters ? '' : ' The estimates and their intervals do not use them.'}`,
    );
  }
  for (const { method, classifier, fittedRows, dimensions, movement } of guesses.flatMap(({ mixtures }) => mixtures)) {
    const subject = `${classifier === null ? 'The' : 'the'} ${CLASSIFIER_METHODS[method as Method].label}`;
    const say = (own: 'info' | 'warning', code: string, rest: string) =>
      notices.add(own, code, `${subject} ${rest}`, classifier ?? undefined);
    if (fittedRows < data.labels.length)
      say(
        'info',
        'subsampled',
        `was fitted to a random subsample of ${grouped(fittedRows)} of the ${counted(data.labels.length, 'row')}, and then applied to all. --fit-rows changes that.`,
      );
    if (movement < LEAST_MOVEMENT)
      say(
        level,
        'posteriors-unmoved',
        'barely moved from where it started, so it only repeats what the classifiers say on average.',
      );
    if (method === 'ssme-flow') continue;
    if (dimensions > MOST_DIMENSIONS)
      say(
        level,
        'many-dimensions',
        `works in ${dimensions} dimensions, and is unreliable past about ${MOST_DIMENSIONS}. Name fewer classifiers, or try --method ssme-flow.`,
      );
    if (settings.preset === 'paper' || settings.bandwidth !== undefined)
      notices.add(
        'warning',
        'oversmoothing',
        'A wide bandwidth blurs the classes at every iteration, which makes the mixture understate accuracy.',
      );
  }
  const overall = rows.filter(({ group }) => group === null);
  for (const line of groupBy(overall, ({ name, metric }) => `${metric} ${name}`)) {
    const { lower = null, upper = null } = line.find(({ method }) => method === 'classical') ?? {};
    const strays = ({ method, primary, estimate }: Row) =>
      (isMixture(method) || (primary && isGuess(method))) && (estimate < (lower ?? 0) || estimate > (upper ?? 1));
    for (const { name, metric, method } of line.filter(strays)) {
      const message = `the ${CLASSIFIER_METHODS[method as Method].label} lies outside the interval from the labels alone, so it is likely to be biased.`;
      notices.add(level, 'outside-labels', message, `${name} (${metric})`);
    }
  }
}

function warnOfFewLabels({ data, methods }: Study, slices: Slice[], notices: Notices): void {
  const onlyGuesses = isGuess(methods[0]);
  for (const { group, items, labelled, units, answers } of slices) {
    if (onlyGuesses && labelled < items) continue;
    const warn = (code: string, message: string) =>
      notices.add('warning', code, message, group === null ? 'Overall' : `${data.columns.by} ${group}`);
    const rest = methods.some(isGuess) && labelled < items ? 'only a guess is shown' : 'nothing is shown';
    const labels = data.clusters ? 'labelled clusters' : 'labels';
    if (units < FEWEST_LABELS)
      warn('no-interval', `an interval needs ${FEWEST_LABELS} ${labels}, so ${rest}. Label more rows.`);
    else {
      if (units < FEWEST_CORRECTING_LABELS && labelled < items && methods[0] === 'ppi++')
        warn(
          'few-labels',
          `fewer than ${FEWEST_CORRECTING_LABELS} ${labels} are too few to correct a guess, so the labels alone are used. Label 20 or more rows at random.`,
        );
      if (!answers[0][0].metrics.auc)
        warn('missing-class', `some class has no label, so ${rest} for AUC and AUPRC. Label more rows.`);
    }
  }
  const counts = countClasses(data.labels, data.classes.length);
  const fewest = Math.min(...counts);
  if (!onlyGuesses && fewest > 0 && fewest < FEW_OF_A_CLASS) {
    notices.add(
      'warning',
      'rare-class',
      `The class "${data.classes[counts.indexOf(fewest)]}" has ${counted(fewest, 'label')}, so AUC and AUPRC are rough. Go by their intervals.`,
    );
  }
}

/** Labels are often put where the classifiers say positive, or where they are unsure. */
function warnOfSelection({ data: { classifiers, labels }, design }: Study, notices: Notices): void {
  const { clusters, strata, propensities } = design;
  // Given chances say how the labels were picked.
  if (propensities && !strata) return;
  const average = ensembleOf(classifiers);
  const sureness = labels.map((_, i) => average.reduce((most, own) => Math.max(most, own[i]), 0));
  const ids = range(labels.length);
  // Ranks, since a few labels on a rare class would look like a huge shift in its probability.
  const ranked = (values: Float64Array) => {
    const sorted = values.slice().sort();
    return values.map((value) => firstWhere(sorted.length, (k) => sorted[k] >= value));
  };
  const samples = [sureness, ...average.slice(1)].map((scores) => ({
    items: ids,
    clusters: clusters ?? ids,
    strata,
    labels,
    judges: [ranked(scores)],
  }));
  if (randomLabelsChance(samples) < SUSPICIOUS_CHANCE) {
    notices.add(
      'warning',
      'labels-not-random',
      'The labelled rows do not look like a random sample: the classifiers score them unlike the rest. These intervals may be wrong. Label rows at random.',
    );
  }
}

function warnOfHeavyLabels({ data, design }: Study, units: number, notices: Notices): void {
  const labelled = labelledRows(data.labels);
  const effective = effectiveLabels(design, labelled) / hiddenUnevenness(design, labelled);
  if (effective < Math.min(FEW_HEAVY_LABELS, units / 2)) {
    const message = `Some rows count for far more than others, so all the labels together are worth about ${grouped(effective)}. The intervals can then be somewhat too narrow. Label more of the rows that count most.`;
    notices.add('warning', 'heavy-labels', message);
  }
}

export function addCautions(study: Study, slices: Slice[], rows: Row[], notices: Notices): void {
  const [{ items, labelled, units }] = slices;
  if (study.settings.textbook) notices.add('warning', 'textbook', TEXTBOOK_WARNING);
  if (labelled === items)
    notices.add('info', 'fully-labelled', 'Every row has a label, so nothing needs to be guessed.');
  else if (labelled > 0) warnOfSelection(study, notices);
  warnOfFewLabels(study, slices, notices);
  warnOfHeavyLabels(study, units, notices);
  warnOfGuesses(study, rows, notices);
  if (labelled < items) noteUnused(study.settings, forMethods(READERS, study.methods), notices);
}
