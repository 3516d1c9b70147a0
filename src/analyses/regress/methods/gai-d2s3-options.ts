// The methods that weight each label by its chance, and their options.
import type { MethodEntry } from '../../method-table';
import type { Options, Parsed } from '../../options';

const D2S3 =
  'Testa and others, "Semiparametric semi-supervised learning for general targets under distribution shift and decaying overlap"';

export const WEIGHTING_METHODS = {
  gai: {
    choice: 'Judge as a clue, corrected',
    label: 'corrected, judge as a clue',
    kind: 'corrected',
    description:
      "GAI. Each row's label is guessed from whatever the judges gave, on any scale, and the labels correct the guesses.",
    citation: 'Lu and others, "Generative Augmented Inference"',
  },
  d2s3: {
    choice: 'Corrected for which rows were labelled',
    label: 'corrected for selection',
    kind: 'corrected',
    description:
      "D2S3. Each row's label is guessed, and the labels correct the guesses, each weighted by how unlikely its row was to be labelled.",
    citation: D2S3,
  },
  ipw: {
    choice: 'Labels alone, reweighted',
    label: 'labels reweighted',
    kind: 'labels',
    description:
      'Inverse-probability weighting. Each label counts for more, the less likely its row was to be labelled.',
    citation: D2S3,
  },
  'outcome-regression': {
    choice: 'Guessed labels (no interval)',
    label: 'guessed labels',
    kind: 'guess',
    description: "Outcome regression. Each row's label is guessed, with no correction. It can be biased.",
    citation: D2S3,
  },
} as const satisfies Record<string, MethodEntry>;

export const WEIGHTING_OPTIONS = {
  folds: {
    kind: 'number',
    label: 'Folds',
    integer: true,
    between: [1, 101],
    help: 'Into how many parts the rows are split, so that each is guessed from the others.',
  },
  learner: {
    kind: 'choice',
    label: 'Guess labels by',
    panel: 'more',
    choices: [
      { value: 'auto', label: 'Automatic' },
      { value: 'ridge', label: 'A straight line' },
      { value: 'splines', label: 'Smooth curves' },
      { value: 'boosting', label: 'Boosted trees' },
      { value: 'constant', label: 'Their average' },
      { value: 'judge', label: 'The first judge, as it is' },
    ],
    help: 'How a label is guessed from the judges and the other columns.',
  },
  ridgePenalty: {
    kind: 'number',
    label: 'Ridge penalty',
    between: [0, Infinity],
    help: "Fix the learner's penalty on standardised columns, in place of tuning it.",
  },
  averageFolds: {
    kind: 'switch',
    label: 'Average the folds',
    help: "For gai and d2s3: guess the unlabelled rows by the average of every fold's model.",
  },
  chanceModel: {
    kind: 'choice',
    label: 'Chance of a label',
    panel: 'more',
    choices: [
      { value: 'auto', label: 'Automatic' },
      { value: 'logistic', label: 'Learnt from the columns' },
      { value: 'constant', label: 'The same for every row' },
      { value: 'known', label: 'As given' },
    ],
    help: "Where each row's chance of being labelled comes from.",
  },
  fitted: {
    kind: 'column',
    label: 'Own guesses',
    help: "Your own guess at every row's label, from a model that never saw that row's label.",
  },
} as const satisfies Options;

export type WeightingSettings = Parsed<typeof WEIGHTING_OPTIONS>;
