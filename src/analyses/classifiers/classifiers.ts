import { METRICS } from '../../estimators/classifiers/metrics';
import { countClasses } from '../../estimators/classifiers/predictions';
import { readProbabilities, type Probabilities } from '../../input/probabilities';
import { groupByCode, range } from '../../numeric/arrays';
import { sum } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import { counted, quotedNames, SHARES } from '../../report/numbers';
import type { Report } from '../../report/report';
import { DEFAULT_CONFIDENCE } from '../common-options';
import type { Inputs } from '../datasets';
import { methodsUsed } from '../method-table';
import { Notices } from '../notices';
import { addCautions } from './cautions';
import { assumptionsOf, verdictOf } from './describe';
import { designOf } from './design';
import { figuresOf } from './figures';
import { guessLabels } from './guesses';
import { CLASSIFIER_METHODS, isGuess, isMixture, methodsFor, type Method } from './methods';
import type { ClassifierSettings } from './options';
import { rowsOf } from './rows';
import { answerSlice, FEWEST_LABELS, type Study } from './slice';

const PLAIN_METRICS = {
  accuracy: 'Accuracy',
  ece: 'Calibration error (ECE, lower is better)',
  auc: 'Area under the ROC curve (AUC)',
  auprc: 'Area under the precision-recall curve (AUPRC)',
};
/** The curves of more classifiers than this would bury the report. */
const MOST_DRAWN = 12;

function checkLabels({ classes, columns }: Probabilities, counts: number[], methods: Method[]): void {
  const labels = sum(counts);
  const missing = classes.filter((_, k) => counts[k] === 0);
  if (labels < FEWEST_LABELS && (methods[0] !== 'ensemble' || methods.some(isMixture))) {
    const lack =
      columns.gold === undefined
        ? 'No column holds the true class. Name it with --gold'
        : `"${columns.gold}" holds ${counted(labels, 'label')}. Label 20 or more rows at random`;
    throw new InputError(`${lack}, or use --method ensemble for a guess that needs no labels.`);
  }
  if (missing.length > 0 && methods.some(isMixture)) {
    throw new InputError(
      `The ${missing.length > 1 ? 'classes' : 'class'} ${quotedNames(missing)} ${missing.length > 1 ? 'have' : 'has'} no label among the ${labels}, and every class needs one. Label more rows at random, or use --method ppi++ for accuracy and calibration error alone.`,
    );
  }
}

/** How good are these classifiers, with few labels? */
export function classifiers(inputs: Inputs, settings: ClassifierSettings, advance: (fraction: number) => void): Report {
  if (inputs.tables.length > 1)
    throw new InputError('Classifiers are read from one file. Put them side by side in one, with a row for each item.');
  const [table] = inputs.tables;
  const data = readProbabilities(table, inputs.labels, settings);
  const { names, classes, labels, by } = data;
  const notices = new Notices({ notices: data.notices, locate: table.locate });
  for (const { path } of inputs.logs)
    notices.add(
      'warning',
      'labels-unused',
      `The labels in ${path} score answers and name no class, so they were not used.`,
    );
  const counts = countClasses(labels, classes.length);
  const methods = sum(counts) === labels.length ? ['classical' as const] : methodsFor(settings.method ?? ['auto']);
  checkLabels(data, counts, methods);

  const guessing = methods.filter(isGuess);
  const fitShare = guessing.some(isMixture) ? 0.5 : 0;
  const guesses = guessing.map((method, m) =>
    guessLabels(method, data, settings, (fraction) => advance((fitShare * (m + fraction)) / guessing.length)),
  );
  const { confidence = DEFAULT_CONFIDENCE } = settings;
  const study: Study = { data, design: designOf(data, notices), settings, alpha: 1 - confidence, methods, guesses };
  const parts = [range(labels.length), ...(by ? groupByCode(by.codes) : [])];
  const slices = parts.map((rows, s) =>
    answerSlice(study, by && s > 0 ? by.name(by.codes[rows[0]]) : null, rows, (fraction) =>
      advance(fitShare + ((1 - fitShare) * (s + fraction)) / parts.length),
    ),
  );
  const rows = METRICS.flatMap((metric) => slices.flatMap((slice) => rowsOf(study, slice, metric)));
  addCautions(study, slices, rows, notices);

  const accuracies = rows.filter(({ metric, group }) => metric === 'accuracy' && group === null);
  if (accuracies.length === 0)
    throw new InputError(
      `An interval needs labels ${data.columns.cluster ? `in ${FEWEST_LABELS} or more groups of "${data.columns.cluster}". Label more, or pass --cluster none` : `on ${FEWEST_LABELS} or more rows. Add more`}.`,
    );
  const drawn = accuracies.filter(({ primary }) => primary).slice(0, MOST_DRAWN);
  if (names.length > MOST_DRAWN)
    notices.add(
      'info',
      'curves-left-out',
      `Curves are drawn for the ${MOST_DRAWN} most accurate classifiers. Name others with --classifiers.`,
    );
  return {
    formatVersion: 1,
    analysis: 'classifiers',
    inputs: [table.summary],
    columns: data.columns,
    verdict: verdictOf(accuracies),
    rows,
    notices: notices.list(),
    confidence,
    counts: { models: names.length, rows: table.rowCount, labels: sum(counts) },
    metrics: METRICS.filter((name) => rows.some(({ metric }) => metric === name)).map((name) => ({
      name,
      scale: SHARES,
    })),
    judges: [],
    methods: methodsUsed(CLASSIFIER_METHODS, rows),
    assumptions: assumptionsOf(study, rows),
    figures: drawn.flatMap(({ name }, place) =>
      figuresOf(name, slices[0].answers[names.indexOf(name)], { prominent: place === 0, classes: classes.length }),
    ),
    wording: { noun: 'classifier', estimate: 'Estimate', plain: PLAIN_METRICS },
    classifiers: { classes, labelled: counts, mixtures: guesses.flatMap(({ mixtures }) => mixtures) },
    ...(data.labelFile && { labelFile: data.labelFile }),
  };
}
