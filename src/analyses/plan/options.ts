import { COMMON_OPTIONS } from '../common-options';
import { methodOption, type MethodEntry } from '../method-table';
import { unlisted, type Option, type Options, type Parsed } from '../options';
import { RANK_METHODS, RANK_OPTIONS } from '../rank/options';
import { METHODS } from '../scores/methods';
import { COMPARE_OPTIONS } from '../scores/options';

function planned(method: keyof typeof METHODS, label: string, choice?: string): MethodEntry {
  return { ...METHODS[method], choice, label };
}

export const PLAN_METHODS = {
  'ppi++': planned('ppi++', 'with the judge', 'With the judge'),
  ppi: planned('ppi', 'with the judge taken in full', 'Judge taken in full'),
  classical: planned('classical', 'without the judge', 'Without the judge'),
  collab: planned('collab', "with other models' help"),
};

function allocation(label: string, description: string, citation?: string): MethodEntry {
  return { label, kind: 'labels', description, citation };
}

const [STRAT_PPI, DML_RANK] = [METHODS.stratified.citation, RANK_METHODS.dml.citation];

export const ALLOCATIONS = {
  uniform: allocation('evenly', 'Every unlabelled row has the same chance.'),
  proportional: allocation('evenly in each group', 'Each stratum gets labels in proportion to its size.', STRAT_PPI),
  optimal: allocation(
    'where the judge has erred',
    "Each stratum gets labels in proportion to its size and to the spread of the judge's errors in the labels so far.",
    STRAT_PPI,
  ),
  heuristic: allocation(
    'where the judge is unsure',
    "Each stratum gets labels in proportion to its size and to the spread that the judge's own confidence implies.",
    STRAT_PPI,
  ),
  'a-optimal': allocation(
    'for the narrowest intervals',
    "A-optimal acquisition: chances that make the sum of the scores' variances least.",
    DML_RANK,
  ),
  'd-optimal': allocation(
    'for the tightest joint region',
    "D-optimal acquisition: chances that make the volume of the scores' joint region least.",
    DML_RANK,
  ),
};

export type Allocation = keyof typeof ALLOCATIONS;

function amount(label: string, help: string, panel?: Option['panel'], most = Infinity) {
  return { kind: 'number', label, help, panel, between: [0, most] } as const;
}

const count = (...given: Parameters<typeof amount>) => ({ ...amount(...given), integer: true });

function picked<Declared extends Options, Name extends keyof Declared>(options: Declared, names: Name[]) {
  return Object.fromEntries(names.map((name) => [name, options[name]])) as unknown as Pick<Declared, NoInfer<Name>>;
}

/** What tells a plan how to read a file of scores or of votes. */
const ROLE_OPTIONS = unlisted({
  ...picked(COMPARE_OPTIONS, ['gold', 'judge', 'model', 'item', 'labels', 'map', 'errors', 'metric', 'by', 'average']),
  ...picked(COMPARE_OPTIONS, ['strata', 'cluster', 'weight', 'propensity', 'layout', 'scale']),
  ...picked(RANK_OPTIONS, ['seats', 'score', 'styleControl', 'lengths', 'voteWeights', 'rankings', 'temperature']),
});

const TARGET_OPTIONS = {
  halfWidth: {
    ...amount('Within ±', 'The half-width to reach. Rates are fractions: 0.03 is 3 points.', 'main'),
    example: 0.05,
  },
  effect: {
    kind: 'number',
    label: 'Gap to find',
    example: 0.1,
    panel: 'main',
    help: 'The true gap to detect. For a relative risk or an odds ratio, that ratio.',
  },
  power: {
    ...amount('Chance to find it', 'How often to detect the effect. The default is 0.8.', 'main'),
    between: [0.05, 1],
    example: 0.8,
  },
  design: {
    kind: 'choice',
    label: 'Aim',
    panel: 'main',
    choices: [
      { value: 'auto', label: 'Automatic' },
      { value: 'one-sample', label: "Each model's score" },
      { value: 'paired', label: 'A gap, on the same items' },
      { value: 'two-sample', label: 'A gap, on other items' },
      { value: 'relative-risk', label: 'A ratio of two rates' },
      { value: 'odds-ratio', label: 'A ratio of two odds' },
      { value: 'contrast', label: "A regression's slope" },
    ],
    help: 'What the labels are for.',
  },
  labelCount: count('With labels', 'Turn the question round: what would this many labels a model give?', 'more'),
  ratio: amount('Ratio', "With two groups: the second's labels for each of the first's. The default is 1."),
  unlabelled: {
    ...count('Unlabelled rows', 'Judged rows besides the labelled ones, for each model.'),
    between: [-1, Infinity],
  },
  rows: count('Rows a model', 'Judged rows for each model, which the labelled ones come out of.', 'more'),
  labelCost: amount('Cost of a label', 'The price of one human label. The default is 1.', 'more'),
  judgeCost: amount('Cost of judging', 'The price of running and judging one row.', 'more'),
  money: amount('Money a model', 'Split this sum between people and the judge.', 'more'),
  worth: amount('Worth', 'Find the cheapest mix that is as precise as this many labels alone.'),
} as const satisfies Options;

export const FIGURE_OPTIONS = {
  sd: { kind: 'numbers', label: 'Spread', help: "The labels' standard deviation: of the difference, if paired." },
  rate: { kind: 'numbers', label: 'Pass rate', help: 'The share of passes. Two groups may have one each.' },
  rSquared: amount('R²', "The share of the labels' variance that the judge explains.", undefined, 1),
  mse: amount('Squared error', "The judge's mean squared error."),
  sensitivity: { kind: 'numbers', label: 'Sensitivity', help: 'The share of good answers that the judge passes.' },
  specificity: { kind: 'numbers', label: 'Specificity', help: 'The share of bad answers that the judge fails.' },
} as const satisfies Options;

const DRAW_OPTIONS = {
  budget: count(
    'Budget',
    'Draw this many rows to label, over all models, and add them to the labels file.',
    undefined,
    100_001,
  ),
  allocation: {
    kind: 'choice',
    label: 'Draw rows',
    panel: 'more',
    choices: [
      { value: 'auto', label: 'Automatic' },
      ...Object.entries(ALLOCATIONS).map(([value, { label }]) => ({
        value,
        label: `${label[0].toUpperCase()}${label.slice(1)}${value.endsWith('-optimal') ? ' (votes)' : ''}`,
      })),
    ],
    help: 'How to spread the budget. The default is uniform for scores, and a-optimal for votes.',
  },
  voteCost: {
    kind: 'column',
    label: 'Cost of a vote',
    help: 'What a vote on each contest costs. The draw then costs about what --budget contests drawn evenly would.',
  },
  confidences: {
    kind: 'columns',
    label: 'Confidences',
    help: "For the allocation heuristic: the judge's confidence in each level of the scale, lowest first.",
  },
  question: { kind: 'column', label: 'Prompt to show', panel: 'more', help: 'The prompt that labellers see.' },
  answer: {
    kind: 'columns',
    label: 'Answer to show',
    panel: 'more',
    help: 'The answer that labellers see; two for votes.',
  },
  resume: { kind: 'switch', label: 'Resume', help: 'Keep the last batch even if nobody has begun it.' },
  dryRun: { kind: 'switch', label: 'Dry run', help: 'Draw the rows, and write them to no labels file.' },
} as const satisfies Options;

export const PLAN_OPTIONS = {
  ...TARGET_OPTIONS,
  ...FIGURE_OPTIONS,
  correlation: {
    kind: 'numbers',
    label: "Judge's correlation",
    panel: 'more',
    help: "The judge's correlation with the labels: of the differences, if paired.",
  },
  ...DRAW_OPTIONS,
  covariates: { kind: 'columns', label: 'Covariates', help: 'For the design contrast: the columns to regress on.' },
  contrast: {
    kind: 'numbers',
    label: 'Contrast',
    help: 'A weight for each slope. The default is the first slope alone.',
  },
  family: {
    kind: 'choice',
    label: 'Family',
    choices: ['linear', 'logistic', 'poisson'].map((value) => ({ value, label: value })),
    help: 'For the design contrast: the kind of regression.',
  },
  method: { ...methodOption(PLAN_METHODS), panel: undefined },
  ...ROLE_OPTIONS,
  baseline: { ...COMPARE_OPTIONS.baseline, panel: undefined },
  ...COMMON_OPTIONS,
} as const satisfies Options;

export type PlanSettings = Parsed<typeof PLAN_OPTIONS>;
