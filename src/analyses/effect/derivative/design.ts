import { ROLES, type Design } from '../design';
import { CONFOUNDED_GRAPH, DOSE, FITTED_OPTIONS, FITTED_ROLES, THESIS, unconfounded } from '../dose-roles';

export const DERIVATIVE = {
  label: 'The change is a dial',
  question: 'The change is a number, such as a temperature or a token budget, and I logged everything that set it.',
  roles: {
    treatment: { ...DOSE, holds: 'dial-or-arms', prompt: 'Which column says where the dial was set?' },
    outcome: ROLES.outcome,
    covariates: ROLES.covariates,
    weight: { prompt: 'Which column says how much each row counts in the average slope?', holds: 'numbers' },
    weightSlope: { prompt: 'Which column says how fast that weight grows with the dial?', holds: 'numbers' },
    ...FITTED_ROLES,
  },
  options: {
    ...FITTED_OPTIONS,
    weightSlope: {
      kind: 'column',
      label: "Weight's slope",
      help: 'For average-derivative: the derivative of --weight in the dial, if it depends on the dial.',
    },
    dialContrast: {
      kind: 'choice',
      label: 'Compare settings by',
      panel: 'more',
      choices: [
        { value: 'linear', label: 'Their value' },
        { value: 'reciprocal', label: 'Their reciprocal, which favours low ones' },
        { value: 'threshold', label: 'Their side of a cut' },
      ],
      help: "For derivative: which stretch of the dial counts most, if the result's slope changes along it.",
    },
    dialCut: {
      kind: 'number',
      label: 'Cut',
      panel: 'more',
      help: 'For the contrast threshold, which it implies: where to cut the dial. The default is its median.',
    },
  },
  methods: {
    'quasi-oracle': {
      choice: 'Learnt slopes',
      label: 'adjusted',
      kind: 'corrected',
      description:
        "The least-squares derivative effect. Each row's slope, from an R-learner, is corrected by its own error over the dial's variance among like rows.",
      citation: THESIS,
    },
    'direct-moments': {
      choice: 'Slopes from mean products (unstable)',
      label: 'from mean products (unstable)',
      kind: 'corrected',
      description: 'The same, with each slope and variance taken as a difference of separately learnt means.',
      citation: THESIS,
    },
    'density-score': {
      label: 'adjusted',
      kind: 'corrected',
      description:
        "The one-step average derivative. The slope of a learnt response at each row's own setting, corrected by its error times the score of the dial's density.",
      citation: THESIS,
    },
    'partialling-out': {
      label: 'adjusted',
      kind: 'corrected',
      description: 'The slope of the result on the dial, after what the covariates predict is taken out of both.',
      citation: THESIS,
    },
  },
  estimands: {
    derivative: "The dial's slope, all rows alike",
    'weighted-derivative': "The dial's slope, where it varies most",
    'average-derivative': "The slope at each row's own setting",
    covariance: 'How change and result vary together',
  },
  graph: CONFOUNDED_GRAPH,
  untestable: unconfounded,
} as const satisfies Design;
