import { COMMON_OPTIONS } from '../common-options';
import { methodOption } from '../method-table';
import { unlisted, type Options, type Parsed } from '../options';
import { SCORE_OPTIONS } from '../scores/options';
import { METHODS } from './methods';

const { gold, labels, by, map, errors, item, model, cluster, strata, weight, propensity, layout, scale } =
  SCORE_OPTIONS;
const { confidence, textbook, ...common } = COMMON_OPTIONS;

const choices = (labelled: Record<string, string>) =>
  Object.entries(labelled).map(([value, label]) => ({ value, label }));
const count = (label: string, most: number, help: string) =>
  ({ kind: 'number', label, integer: true, between: [0, most + 1], help }) as const;

const TUNING_OPTIONS = {
  optimiser: {
    kind: 'choice',
    label: 'Optimiser',
    panel: 'more',
    choices: choices({ auto: 'Automatic', adagrad: 'AdaGrad', sgd: 'Plain steps', momentum: 'Momentum', adam: 'Adam' }),
    help: 'How to step. The default is adagrad. With ppi-svrg, momentum and adam mean --schedule batches.',
  },
  stepSize: { kind: 'number', label: 'Step size', between: [0, Infinity], help: 'In standard units of the features.' },
  steps: count('Steps', 1_000_000, 'How many steps to take at most. The default is 1,000.'),
  batch: count(
    'Batch',
    1_000_000,
    'Labelled rows drawn for each step, beside ten times as many others. The default is all, or 32 for --schedule batches.',
  ),
  stop: {
    kind: 'choice',
    label: 'Stop',
    panel: 'more',
    choices: choices({ early: 'When held-out error is least', never: 'After all steps' }),
    help: 'Which step to keep. ppi-svrg always keeps its last.',
  },
  lambda: { kind: 'number', label: 'Weight on the judge', help: 'For ppi: the weight on the judge, from 0 to 1.' },
  schedule: {
    kind: 'choice',
    label: 'Schedule',
    choices: choices({ doubling: 'Doubling epochs', fixed: 'Equal epochs', batches: 'Mini-batches' }),
    help: 'For ppi-svrg: how its steps are arranged.',
  },
  epochs: count('Epochs', 10_000, 'For ppi-svrg. The default is 7 when doubling, 10 when fixed, and 100 in batches.'),
  epochLength: count('Epoch length', 10_000_000, "For ppi-svrg: the first epoch's steps."),
  calibrate: {
    kind: 'switch',
    label: 'Calibrate the judge',
    help: "For ppi-svrg: first learn what label each of the judge's scores stands for.",
  },
  temperature: {
    kind: 'number',
    label: 'Temperature',
    between: [0.1, 100],
    help: "For --schedule batches: how far the judge's chances are softened.",
  },
  ramp: {
    kind: 'number',
    label: 'Ramp',
    between: [0, 1],
    help: 'For --schedule batches: the share of the training over which the judge is brought in.',
  },
} as const satisfies Options;

export const TRAIN_OPTIONS = {
  gold,
  judge: {
    kind: 'columns',
    label: 'Judge',
    panel: 'main',
    help: "The judge's scores. For classes: its verdicts, or a column of chances for each class.",
  },
  covariates: { kind: 'columns', label: 'Features', panel: 'main', help: 'Numbers or categories to score from.' },
  text: { kind: 'column', label: 'Text', panel: 'main', help: 'A column of text to score from.' },
  method: { ...methodOption(METHODS), help: 'How to train. The first is primary, and the others stand beside it.' },
  save: {
    kind: 'output',
    label: 'Save the scorer',
    panel: 'main',
    ending: '.scorer.json',
    help: 'Write the scorer here.',
  },
  apply: { kind: 'file', label: 'Saved scorer', panel: 'more', help: 'Use this saved scorer, and train none.' },
  scored: {
    kind: 'output',
    label: 'Save the scores',
    panel: 'more',
    ending: '.scored.csv',
    help: "Write a copy of the table here, with the scorer's column added.",
  },
  family: {
    kind: 'choice',
    label: 'Predicts',
    panel: 'more',
    choices: choices({
      auto: 'Automatic',
      linear: 'A mean score',
      absolute: 'A median score',
      logistic: 'The chance of a pass',
      softmax: 'A class',
    }),
    help: 'What the scorer predicts. The default goes by the labels.',
  },
  by: { ...by, help: 'Also give the held-out error for each value of this column.' },
  categorical: { kind: 'columns', label: 'Categories', help: 'Features whose numbers are only names.' },
  dimensions: count(
    'Text dimensions',
    200,
    'How many numbers a text becomes. The default is a fifth of the labels, from 2 to 32.',
  ),
  validation: {
    kind: 'column',
    label: 'Held out',
    panel: 'more',
    help: 'Marks the labelled rows to test on and never train on, with 1, true, "validation" or "test".',
  },
  folds: count('Folds', 20, 'Without --validation, the labels are held out in so many parts (5). 1 holds out none.'),
  assumeRandom: {
    kind: 'switch',
    label: 'Labels are random',
    panel: 'more',
    help: 'Go on although the labelled rows look unlike the rest.',
  },
  ...TUNING_OPTIONS,
  labels: { ...labels, panel: 'more' },
  map,
  ...unlisted({ errors, item, model, cluster, strata, weight, propensity, layout, scale, confidence }),
  textbook: {
    ...textbook,
    help: "Run pp-ssl as published, from zero in the labels' own units, and give a mean the bootstrap interval alone.",
  },
  ...common,
} as const satisfies Options;

export type TrainSettings = Parsed<typeof TRAIN_OPTIONS>;
