import { COMMON_OPTIONS, LABELS_OPTION } from '../common-options';
import { methodOption } from '../method-table';
import type { Options, Parsed } from '../options';
import { SCORE_OPTIONS } from '../scores/options';
import { CLASSIFIER_METHODS } from './methods';

const { strata, cluster, weight, propensity } = SCORE_OPTIONS;

const COUNT = { kind: 'number', integer: true, between: [0, 100_000] } as const;

export const CLASSIFIER_OPTIONS = {
  gold: {
    kind: 'column',
    label: 'True class',
    panel: 'main',
    help: 'The true class. An empty cell is an unlabelled row.',
  },
  classifiers: {
    kind: 'columns',
    label: 'Classifiers',
    panel: 'main',
    help: 'Columns of the chance of the positive class, or prefixes of columns for each class: bert for bert_p0, bert_p1, ...',
  },
  by: { kind: 'column', label: 'Slice by', panel: 'main', help: 'Also report each value of this column apart.' },
  method: methodOption(CLASSIFIER_METHODS),
  item: { kind: 'column', label: 'Item', panel: 'more', help: "Each row's id." },
  positive: {
    kind: 'text',
    label: 'Positive class',
    panel: 'more',
    help: 'Which of two classes is to be found. The default is 1.',
  },
  labels: {
    ...LABELS_OPTION,
    panel: 'more',
    help: 'A table of items and their true classes. --gold then names its column. "none" also ignores NAME.labels.csv.',
  },
  strata,
  cluster,
  weight,
  propensity,
  preset: {
    kind: 'choice',
    label: 'Mixture settings',
    panel: 'more',
    choices: [
      { value: 'code', label: "As in its authors' code" },
      { value: 'paper', label: 'As in its paper' },
    ],
    help: "The mixture's bandwidth, iterations, label weight and draws, and the size of its network.",
  },
  expected: {
    kind: 'switch',
    label: 'No random draws',
    panel: 'more',
    help: "Compute the guesses' metrics from each row's chances, and not from classes drawn at random.",
  },
  bandwidth: {
    kind: 'number',
    label: 'Bandwidth',
    between: [1e-100, Infinity],
    help: "The kernels' width, in log-odds.",
  },
  iterations: { ...COUNT, label: 'Iterations', help: 'How many times the mixture is refitted.' },
  labelWeight: {
    kind: 'number',
    label: 'Label weight',
    between: [1e-6, 1e6],
    help: 'How many unlabelled rows a label counts as in the mixture.',
  },
  draws: { ...COUNT, label: 'Draws', help: "How many times the missing labels are drawn for a guess's metrics." },
  epochs: { ...COUNT, label: 'Epochs', help: "How many times the mixture's network goes through the rows." },
  fitRows: {
    ...COUNT,
    between: [99, 5001],
    label: 'Rows to fit',
    help: 'The most rows that a mixture is fitted to. The default is 2000.',
  },
  ...COMMON_OPTIONS,
} as const satisfies Options;

export type ClassifierSettings = Parsed<typeof CLASSIFIER_OPTIONS>;
