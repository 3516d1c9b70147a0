// The methods that reweight the labelled rows until they match what is known of all rows, and their options.
import type { MethodEntry } from '../../method-table';
import type { Options, Parsed } from '../../options';
import type { WeightingSettings } from './gai-d2s3-options';

export const CALIBRATION_METHODS = {
  epi: {
    choice: 'Labels matched to the judges',
    label: 'labels matched to the judges',
    kind: 'corrected',
    description:
      "EPI. The labelled rows get the evenest weights under which their judges' scores average as all rows' do. Its likelihood-ratio intervals follow skewed scores.",
    citation: 'Wang, Wen and Zou, "Empirical Likelihood Meets Prediction-Powered Inference"',
  },
  gec: {
    choice: 'Labels matched to all rows',
    label: 'labels matched to all rows',
    kind: 'corrected',
    description:
      'Generalized entropy calibration. The labelled rows get the evenest weights under which they match all rows in their guessed labels and in their chances of a label.',
    citation:
      'Pervin, Wang and Kim, "Generalized Entropy Calibration for Inference with Partially Observed Data: A Unified Framework"',
  },
} as const satisfies Record<string, MethodEntry>;

export const CALIBRATION_OPTIONS = {
  constraints: {
    kind: 'choice',
    label: 'Match the labels to',
    choices: [
      { value: 'pooled', label: "All rows' averages" },
      { value: 'cross-fitted', label: 'Guessed labels' },
      { value: 'known', label: 'The known means alone' },
    ],
    help: 'For epi: what the weighted labelled rows must match, besides any --known-means.',
  },
  basis: {
    kind: 'choice',
    label: 'Averages to match',
    panel: 'more',
    choices: [
      { value: 'auto', label: 'Automatic' },
      { value: 'judges', label: 'The judges' },
      { value: 'linear', label: 'The judges and the other columns' },
      { value: 'interactions', label: 'The drivers times the judges and each other' },
      { value: 'polynomial', label: 'Powers and products of all columns' },
      { value: 'spline', label: 'Smooth curves of each column' },
    ],
    help: "For epi: which of all rows' averages the labelled rows must match. Each takes about 20 labels.",
  },
  degree: {
    kind: 'number',
    label: 'Degree',
    integer: true,
    between: [0, 7],
    help: "For epi: the highest power in a polynomial basis, or the number of a spline's pieces. The default is 2.",
  },
  knownMeans: {
    kind: 'texts',
    label: 'Known means',
    help: 'For epi: columns whose true mean you know exactly, such as length=212.5,judge=0.81.',
  },
  unrelated: {
    kind: 'columns',
    label: 'Unrelated to the errors',
    help: "For epi: columns that you know to be uncorrelated with the fit's errors. Each adds an equation.",
  },
  testAt: {
    kind: 'numbers',
    label: 'Test the values',
    help: 'For epi: one value for each coefficient, to be tested together and one by one.',
  },
  entropy: {
    kind: 'choice',
    label: 'Evenness of weights',
    choices: [
      { value: 'exponential', label: 'Exponential tilting' },
      { value: 'hellinger', label: 'Hellinger distance' },
      { value: 'likelihood', label: 'Empirical likelihood' },
      { value: 'squared', label: 'Squared loss, which allows negative weights' },
    ],
    help: 'For gec: how the unevenness of weights is measured.',
  },
  reweight: {
    kind: 'column',
    label: 'Reweight groups',
    help: 'For gec: also fit each group of this column, reweighted to look like the same rows.',
  },
  reweightTo: {
    kind: 'texts',
    label: 'To look like',
    help: 'The groups of --reweight that all are made to look like. The default is all of them together.',
  },
} as const satisfies Options;

export type CalibrationSettings = Parsed<typeof CALIBRATION_OPTIONS> & WeightingSettings;
