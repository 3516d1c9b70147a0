import type { Options, Parsed } from '../options';

const METHOD_CHOICES = [
  { value: 'auto', label: 'Automatic' },
  { value: 'ppi++', label: 'Judge, corrected' },
  { value: 'stratified', label: 'Corrected within groups' },
  { value: 'ppi', label: 'Corrected, judge taken in full' },
  { value: 'classical', label: 'Labels alone' },
  { value: 'judge-only', label: 'Judge alone' },
] as const;

export type Method = Exclude<(typeof METHOD_CHOICES)[number]['value'], 'auto'>;

export const DEFAULT_CONFIDENCE = 0.95;

export const SCORE_OPTIONS = {
  gold: { kind: 'column', label: 'Human', panel: 'main', help: 'Human labels. An empty cell is an unlabelled row.' },
  judge: { kind: 'columns', label: 'Judges', panel: 'main', help: 'Scores from automatic judges.' },
  model: { kind: 'column', label: 'Model', panel: 'main', help: 'The model that a row belongs to.' },
  item: { kind: 'column', label: 'Item', panel: 'main', help: 'The question or task. Pairs models and joins repeats.' },
  method: {
    kind: 'choices',
    label: 'Method',
    panel: 'main',
    choices: METHOD_CHOICES,
    help: 'How to estimate. The first is primary, and the others stand beside it.',
  },
  confidence: {
    kind: 'number',
    label: 'Confidence',
    panel: 'main',
    between: [0.5, 1],
    choices: [0.95, 0.9, 0.99, 0.8].map((value) => ({ value, label: `${value * 100}%` })),
    help: `How often an interval should hold the truth. The default is ${DEFAULT_CONFIDENCE}.`,
  },
  metric: { kind: 'columns', label: 'Scores', panel: 'more', help: 'Scores to take as they are, with no judge.' },
  by: { kind: 'column', label: 'Slice by', panel: 'more', help: 'Also report each value of this column apart.' },
  average: {
    kind: 'choice',
    label: 'Overall score',
    panel: 'more',
    choices: [
      { value: 'items', label: 'Each item counts equally' },
      { value: 'slices', label: 'Each slice counts equally' },
    ],
    help: 'What counts equally in the overall row, when there are slices.',
  },
  strata: { kind: 'column', label: 'Sampled within', panel: 'more', help: 'Groups in which labels were drawn apart.' },
  cluster: {
    kind: 'column',
    label: 'Cluster',
    panel: 'more',
    help: 'Groups of related items, such as a conversation.',
  },
  weight: { kind: 'column', label: 'Weight', panel: 'more', help: 'How much each item counts.' },
  propensity: { kind: 'column', label: 'Label chance', panel: 'more', help: "Each row's chance of being labelled." },
  layout: {
    kind: 'choice',
    label: 'Layout',
    panel: 'more',
    choices: [
      { value: 'auto', label: 'Automatic' },
      { value: 'long', label: 'A row for each result' },
      { value: 'wide', label: 'A column for each model' },
    ],
    help: 'Whether models run down the table or across it.',
  },
  scale: { kind: 'range', label: 'Scale', panel: 'more', help: 'The lowest and highest possible score, such as 1,5.' },
  quantile: {
    kind: 'number',
    label: 'Quantile',
    panel: 'more',
    between: [0, 1],
    help: 'Estimate this quantile in place of the mean: 0.5 is the median.',
  },
  textbook: {
    kind: 'switch',
    label: 'Published formulas',
    panel: 'more',
    help: 'Use the published formulas, which are too narrow with few labels.',
  },
  seed: { kind: 'number', label: 'Seed', integer: true, help: 'Seeds random draws. Scores and comparisons make none.' },
} as const satisfies Options;

export const COMPARE_OPTIONS = {
  ...SCORE_OPTIONS,
  baseline: { kind: 'model', label: 'Baseline', panel: 'main', help: 'Compare the others with this model alone.' },
} as const satisfies Options;

export type Settings = Parsed<typeof COMPARE_OPTIONS>;
