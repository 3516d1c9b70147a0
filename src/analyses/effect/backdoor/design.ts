import { LABELS_OPTION } from '../../common-options';
import { CALIBRATION_METHODS, CALIBRATION_OPTIONS } from '../../regress/methods/epi-gec-options';
import { ROLES, type Design } from '../design';
import { CONFOUNDED_GRAPH, THESIS, unconfounded } from '../dose-roles';

const WEIGHTED_PAPER = 'Wang, Liu and Yang, "Rate doubly robust estimation for weighted average treatment effects"';

export const BACKDOOR = {
  label: 'All common causes are logged',
  question: 'Some rows got the change and others did not, and I logged everything that decided which.',
  roles: {
    treatment: ROLES.treatment,
    outcome: { ...ROLES.outcome, unless: ['gold', 'judge'] },
    covariates: ROLES.covariates,
    gold: {
      prompt: 'If people scored some of the rows, which column holds their scores?',
      holds: 'numbers',
      gaps: true,
    },
    judge: { prompt: "Which columns hold an automatic judge's scores for every row?", holds: 'numbers' },
    labelChance: { prompt: "Which column holds each row's chance of being scored by people?", holds: 'numbers' },
    weight: { prompt: 'Which column says how much each row counts?', holds: 'numbers' },
    propensity: ROLES.propensity,
    mu0: ROLES.mu0,
    mu1: ROLES.mu1,
  },
  options: {
    labels: { ...LABELS_OPTION, panel: 'more' },
    labelChance: {
      kind: 'column',
      label: 'Label chance',
      panel: 'more',
      help: "With --gold: each row's chance of being labelled.",
    },
    splits: {
      kind: 'number',
      label: 'Splits',
      integer: true,
      between: [0, 1001],
      help: 'How many times the folds are dealt afresh. By default 10, and fewer for large tables.',
    },
    aggregate: {
      kind: 'choice',
      label: 'Join splits by',
      choices: [
        { value: 'median', label: 'Their median' },
        { value: 'mean', label: 'Their mean' },
      ],
      help: "How the splits' estimates are joined.",
    },
    trim: {
      kind: 'number',
      label: 'Trim',
      between: [0, 0.5],
      help: 'For trim and smooth-trim: rows whose chance is this near 0 or 1 do not count. The default is 0.1.',
    },
    smoothing: {
      kind: 'number',
      label: 'Smoothing',
      between: [0, 0.5],
      help: 'For smooth-trim: the width of the soft edge. The default is 0.01.',
    },
    exponents: {
      kind: 'numbers',
      label: 'Exponents',
      help: 'For the estimand beta: its two exponents. The default is 3,3.',
    },
    steepness: {
      kind: 'number',
      label: 'Steepness',
      between: [1, Infinity],
      help: 'For the estimand trapezoid: how fast the weight rises. The default is 4.',
    },
    entropy: CALIBRATION_OPTIONS.entropy,
    threshold: {
      kind: 'choice',
      label: 'Score threshold',
      choices: [
        { value: 'chi-square', label: 'Chi-square' },
        { value: 'centred', label: 'Chi-square, with a centred variance' },
        { value: 'beta', label: 'Beta, exact for normal errors' },
      ],
      help: 'For tmle-score: where the score test rejects.',
    },
    path: {
      kind: 'choice',
      label: 'Score path',
      choices: [
        { value: 'local', label: 'Local' },
        { value: 'universal', label: 'Universal' },
      ],
      help: 'For tmle-score with the estimand vte: the path along which the bounds are sought.',
    },
    quantile: {
      kind: 'number',
      label: 'Quantile',
      between: [0, 1],
      help: 'For tmle-score: the quantile of each arm, as logged, to show. The default is the median.',
    },
  },
  methods: {
    dml: {
      choice: 'Adjusted',
      label: 'adjusted',
      kind: 'corrected',
      description:
        "DML-2. Each row's predicted effect, corrected by its own error over the chance of its arm, in one equation over all folds.",
      citation: WEIGHTED_PAPER,
    },
    'dml-1': {
      choice: 'Adjusted, fold by fold',
      label: 'adjusted by fold',
      kind: 'corrected',
      description: "DML-1. The mean of each fold's own doubly robust estimate.",
      citation: WEIGHTED_PAPER,
    },
    'full-sample': {
      choice: 'Adjusted by straight lines',
      label: 'adjusted by straight lines',
      kind: 'corrected',
      description:
        'The efficient-influence-function estimator, from main-effect logistic and linear models of all the rows.',
      citation: WEIGHTED_PAPER,
    },
    tmle: {
      choice: 'Targeted',
      label: 'targeted',
      kind: 'corrected',
      description: "TMLE. The predictions are nudged, within the result's range, until they need no correction.",
      citation: THESIS,
    },
    'tmle-score': {
      choice: 'Targeted, with a score interval',
      label: 'targeted, score interval',
      kind: 'corrected',
      description:
        'TMLE with a detargeted interval: the predictions are pushed each way until a score test rejects them.',
      citation: THESIS,
    },
    gec: {
      choice: 'Arms matched to all rows',
      label: 'arms matched to all rows',
      kind: 'corrected',
      description:
        'Generalized entropy calibration. Each arm gets the evenest weights under which it matches all rows in its predicted result and in the chance of that arm.',
      citation: CALIBRATION_METHODS.gec.citation,
    },
    'outcome-model': {
      choice: 'Predictions alone (no interval)',
      label: 'predictions alone',
      kind: 'guess',
      description: 'The mean gap between the predicted results, with no correction.',
    },
    ipw: {
      choice: 'Weights alone (no interval)',
      label: 'weights alone',
      kind: 'guess',
      description: 'Inverse-propensity weighting, with no model of the result.',
    },
    classical: {
      choice: 'Human labels alone',
      label: 'labels alone',
      kind: 'labels',
      description: 'The adjusted effect from the human labels, without the judge.',
    },
    'judge-only': {
      choice: 'Judge alone',
      label: 'judge alone',
      kind: 'judge',
      description: "The adjusted effect on the judge's score. It includes any favour that the judge shows to an arm.",
    },
  },
  estimands: {
    ate: 'All rows',
    att: 'Rows that got the change',
    atc: 'Rows that did not get it',
    ato: 'Rows that could have gone either way',
    entropy: 'Rows weighted by how open their arm was',
    beta: 'Rows under a beta weight',
    'smooth-trim': 'Rows with a fair chance of each arm, softly cut',
    matching: 'Rows that could be paired',
    trapezoid: 'Rows under a trapezoid weight',
    trim: 'Rows with a fair chance of each arm',
    vte: 'How much the effect varies',
    covariance: 'How change and result vary together',
  },
  graph: CONFOUNDED_GRAPH,
  untestable: (named) => [
    ...unconfounded(named),
    ...(named('gold')
      ? [
          `Whether a row got a ${named('gold')} label did not depend on what that label would be, beyond what the other columns show.`,
        ]
      : []),
  ],
} as const satisfies Design;
