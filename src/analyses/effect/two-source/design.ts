import { ROLES, type Design } from '../design';

const PAPER = '"Constructing confidence intervals for average treatment effects from multiple observational datasets"';

export const TWO_SOURCE = {
  label: 'A small trusted table and a large log',
  question:
    'I have a small experiment that I trust, and a large log in which something hidden may have decided who got the change.',
  roles: {
    treatment: ROLES.treatment,
    outcome: ROLES.outcome,
    // Two files can stand in for the column.
    source: { prompt: 'Which column says which table a row came from?', holds: 'names', asked: true },
    covariates: {
      ...ROLES.covariates,
      prompt: 'Which columns, in both tables and settled before the change, could sway the result or the effect?',
    },
    weight: {
      prompt: 'Which column says how much commoner each kind of row is in the large table?',
      holds: 'numbers',
      gaps: true,
    },
    propensity: { ...ROLES.propensity, gaps: true },
    mu0: { ...ROLES.mu0, gaps: true },
    mu1: { ...ROLES.mu1, gaps: true },
    fittedEffect: {
      prompt: "Which column holds your own prediction of each row's effect?",
      holds: 'numbers',
      fitted: true,
    },
  },
  options: {
    source: { kind: 'column', label: 'Source', panel: 'more', help: 'For two-source: which table a row came from.' },
    trusted: {
      kind: 'text',
      label: 'Trusted source',
      panel: 'more',
      help: 'For two-source: the source with no hidden confounding.',
    },
    trustedChance: {
      kind: 'number',
      label: 'Randomised with chance',
      panel: 'more',
      between: [0, 1],
      help: 'For two-source: the chance of the change in the trusted table, if it was randomised with one chance.',
    },
    fittedEffect: {
      kind: 'column',
      label: 'Fitted effect',
      help: "For two-source: your own out-of-fold prediction of each row's effect.",
    },
    population: {
      kind: 'choice',
      label: 'Population',
      choices: [
        { value: 'large', label: "The large table's" },
        { value: 'trusted', label: "The trusted table's" },
        { value: 'other', label: 'Another, to which the weights lead from both tables' },
      ],
      help: 'For two-source with --weight: whose average effect to report.',
    },
    errorRange: {
      kind: 'range',
      label: 'Error range',
      help: "For the method bounded: the least and the most by which a trusted row's score can exceed its predicted effect.",
    },
  },
  methods: {
    'two-source': {
      choice: 'Both tables',
      label: 'both tables',
      kind: 'corrected',
      description:
        "Prediction-powered. The mean effect that a DR-learner finds in the large table, plus its mean error against the trusted rows' AIPW scores.",
      citation: PAPER,
    },
    randomised: {
      choice: 'Both tables, by the known chance alone',
      label: 'both tables, by the known chance',
      kind: 'corrected',
      description:
        'Prediction-powered, with inverse-propensity scores from the known chance, and no model of the trusted rows.',
      citation: PAPER,
    },
    bounded: {
      choice: 'Both tables, for bounded errors',
      label: 'both tables, bounded errors',
      kind: 'corrected',
      description:
        "Prediction-powered, with Hoeffding's bound on the correction. It holds for a fixed set of rows of any size.",
      citation: PAPER,
    },
    'trusted-only': {
      choice: 'Trusted table alone',
      label: 'trusted table alone',
      kind: 'labels',
      description: 'AIPW on the trusted rows.',
    },
    'large-only': {
      label: 'large table alone',
      kind: 'guess',
      description: 'AIPW on the large table. It includes any bias from hidden causes.',
    },
  },
  estimands: { ate: 'All rows' },
  graph: {
    nodes: {
      covariates: { x: 0.15, y: 0 },
      cause: { x: 0.85, y: 0, hidden: 'Hidden causes, in the large table only' },
      treatment: { x: 0, y: 1 },
      outcome: { x: 1, y: 1 },
    },
    edges: [
      ['covariates', 'treatment'],
      ['covariates', 'outcome'],
      ['cause', 'treatment'],
      ['cause', 'outcome'],
      ['treatment', 'outcome'],
    ],
  },
  untestable: (named) => [
    `In the trusted table, nothing${named('covariates') && ` besides ${named('covariates')}`} sways both ${named('treatment')} and ${named('outcome')}.`,
    `The change has the same effect on like rows in both tables, and ${named('weight') ? `${named('weight')} makes up for any difference in their mix of rows` : 'they hold the same mix of rows'}.`,
  ],
} as const satisfies Design;
