import { COMMON_OPTIONS } from '../common-options';
import { methodOption, type MethodEntry } from '../method-table';
import type { Options, Parsed } from '../options';
import { METHODS } from '../scores/methods';
import { SCORE_OPTIONS } from '../scores/options';
import { SHARED_METHODS, SHARED_OPTIONS } from './methods/options';

export const REGRESS_METHODS = {
  'ppi++': {
    ...METHODS['ppi++'],
    description:
      "PPI++. The labels' loss, plus a tuned share of how the judge's loss on all rows differs from its loss on the labelled ones.",
  },
  stratified: {
    ...METHODS.stratified,
    description:
      "StratPPI. In each stratum the labels' loss is corrected by the judge's, with a weight of its own, and the strata count by their size.",
  },
  ppi: {
    ...METHODS.ppi,
    description: "PPI. The judge's loss on the unlabelled rows, plus how the labels' loss differs from the judge's.",
  },
  ...SHARED_METHODS,
  classical: {
    ...METHODS.classical,
    description: 'The fit to the labelled rows, with a sandwich or bootstrap interval.',
  },
  'judge-only': METHODS['judge-only'],
} as const satisfies Record<string, MethodEntry>;

export type RegressMethod = keyof typeof REGRESS_METHODS;

const FAMILIES = {
  auto: 'Automatic',
  linear: 'A score',
  logistic: 'Pass or fail',
  poisson: 'A count',
  'negative-binomial': 'A count that varies widely',
  multinomial: 'One of several classes',
  choice: 'A choice among options',
  quantile: 'A median or other quantile',
  'odds-ratio': "Two groups' odds",
  wilcoxon: "Two groups' ranks",
  instrumental: 'A score, with instruments',
  lasso: 'A score, with many covariates',
  mean: 'The mean alone',
};

const { gold, judge, model, item, labels, map, errors, metric, by, strata, cluster, weight, propensity, layout } =
  SCORE_OPTIONS;

export const REGRESS_OPTIONS = {
  gold,
  judge,
  covariates: {
    kind: 'columns',
    label: 'Drivers',
    panel: 'main',
    help: 'What the score may depend on: numbers or names.',
  },
  family: {
    kind: 'choice',
    label: 'The score is',
    panel: 'main',
    choices: Object.entries(FAMILIES).map(([value, label]) => ({ value, label })),
    help: 'The kind of regression.',
  },
  method: methodOption(REGRESS_METHODS),
  auxiliary: {
    kind: 'columns',
    label: 'Also known',
    panel: 'more',
    help: 'Further columns that predict the label, or that decided which rows were labelled. They get no coefficient. A cell may hold a list of numbers, such as an embedding.',
  },
  categorical: {
    kind: 'columns',
    label: 'Numbers as names',
    panel: 'more',
    help: 'Covariates whose numbers only name groups.',
  },
  instruments: {
    kind: 'columns',
    label: 'Instruments',
    help: 'For the family instrumental: what moves the first covariate and nothing else.',
  },
  responses: {
    kind: 'columns',
    label: 'More labels',
    help: 'For the family mean: further columns of labels, whose means are estimated together.',
  },
  quantile: { ...SCORE_OPTIONS.quantile, help: 'For the family quantile. The default is the median.' },
  lambda: {
    kind: 'number',
    label: 'Weight on the judge',
    help: 'For ppi++: fix the weight on the judge, in place of tuning it.',
  },
  tuneFor: { kind: 'text', label: 'Tune for', help: 'For ppi++: tune the weight for this one coefficient.' },
  oneStep: {
    kind: 'switch',
    label: 'One step',
    help: 'For ppi++: let the weight leave 0 to 1, and take one Newton step with it.',
  },
  saveWeights: {
    kind: 'output',
    label: 'Row weights',
    panel: 'more',
    ending: '.weights.csv',
    help: 'For epi and gec: write how much each labelled row counts to this file.',
  },
  loss: { kind: 'code', label: 'Loss', help: 'A convex loss of your own.' },
  estimator: { kind: 'code', label: 'Estimator', help: 'An estimator of your own, for ptd and psps.' },
  ...SHARED_OPTIONS,
  model: { ...model, panel: 'more' },
  item: { ...item, panel: 'more' },
  labels: { ...labels, panel: 'more' },
  map,
  errors,
  metric,
  by,
  strata,
  cluster,
  weight,
  propensity,
  layout,
  ...COMMON_OPTIONS,
} as const satisfies Options;

export type RegressSettings = Parsed<typeof REGRESS_OPTIONS>;
