import { COMMON_OPTIONS, LABELS_OPTION, NULL_OPTION } from '../common-options';
import { methodOption } from '../method-table';
import { unlisted, type Options, type Parsed } from '../options';
import { SHARED_OPTIONS } from '../regress/methods/options';
import { METHODS } from './methods';

export const SCORE_OPTIONS = {
  gold: { kind: 'column', label: 'Human', panel: 'main', help: 'Human labels. An empty cell is an unlabelled row.' },
  judge: { kind: 'columns', label: 'Judges', panel: 'main', help: 'Scores from automatic judges.' },
  model: { kind: 'column', label: 'Model', panel: 'main', help: 'The model that a row belongs to.' },
  item: { kind: 'column', label: 'Item', panel: 'main', help: 'The question or task. Pairs models and joins repeats.' },
  method: methodOption(METHODS),
  labels: LABELS_OPTION,
  map: {
    kind: 'text',
    label: 'Words as scores',
    panel: 'more',
    help: 'What each text is worth, such as "good=1,bad=0". *=0 covers all others.',
  },
  errors: {
    kind: 'choice',
    label: 'Errored rows',
    panel: 'more',
    choices: [
      { value: 'auto', label: 'As the harness does' },
      { value: 'drop', label: 'Leave out' },
      { value: 'fail', label: 'Count as failed' },
    ],
    help: 'What to do with rows on which the model or its scorer failed to run.',
  },
  passAt: {
    kind: 'number',
    label: 'Tries',
    panel: 'more',
    integer: true,
    between: [0, 10_000],
    help: 'The k of pass@k. The default is as many tries as the items have.',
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
  covariates: {
    kind: 'columns',
    label: 'Picked by',
    panel: 'more',
    help: 'Columns that decided which rows were labelled, or that predict the label.',
  },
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
  null: NULL_OPTION,
  // Decoys select among covariates, which a mean does not have.
  ...unlisted(SHARED_OPTIONS, ['knockoffs', 'fdr']),
  ...COMMON_OPTIONS,
} as const satisfies Options;

export const COMPARE_OPTIONS = {
  ...SCORE_OPTIONS,
  baseline: { kind: 'model', label: 'Baseline', panel: 'main', help: 'Compare the others with this model alone.' },
  failIfWorse: {
    kind: 'number',
    label: 'Fail if worse by',
    example: 0.02,
    panel: 'more',
    help: 'Exit with 1 unless a larger drop from the baseline is ruled out. Rates are fractions: 0.02 is 2 points.',
  },
  lowerIsBetter: { kind: 'switch', label: 'Lower is better', panel: 'more', help: 'For the gate: a rise is the drop.' },
  changes: {
    kind: 'texts',
    label: 'Changes',
    help: 'List the items that one model fixed and broke: NEW,OLD, or NEW beside a baseline.',
  },
} as const satisfies Options;

export type Settings = Parsed<typeof COMPARE_OPTIONS>;
