import { ROLES, type Design } from '../design';
import { DOSE, FITTED_OPTIONS, FITTED_ROLES, THESIS } from '../dose-roles';

export const MEDIATION = {
  label: 'Through what does it work?',
  question:
    'I logged all the common causes, and want to know how much of the effect passes through one column, such as length.',
  roles: {
    treatment: DOSE,
    outcome: ROLES.outcome,
    mediator: {
      prompt: 'Which column might the change move, and so move the result?',
      holds: 'numbers',
      required: true,
    },
    covariates: {
      prompt: 'Which columns, all settled before the change, could sway any two of those three?',
      holds: 'any',
      asked: true,
    },
    weight: { prompt: 'Which column says how much each row counts?', holds: 'numbers' },
    propensity: ROLES.propensity,
    expectedDose: FITTED_ROLES.expectedDose,
    expectedMediator: {
      ...FITTED_ROLES.expectedDose,
      prompt: 'Which column holds your own prediction of the mediator?',
    },
    expectedOutcome: FITTED_ROLES.expectedOutcome,
  },
  options: {
    expectedDose: FITTED_OPTIONS.expectedDose,
    expectedMediator: {
      kind: 'column',
      label: 'Fitted mediator',
      help: 'For mediation: your own out-of-fold prediction of the mediator from the covariates alone.',
    },
    expectedOutcome: FITTED_OPTIONS.expectedOutcome,
    mediationTest: {
      kind: 'choice',
      label: 'Test',
      panel: 'more',
      choices: [
        { value: 'cue', label: 'Score test, continuously updated' },
        { value: 'two-step', label: 'Score test, in two steps' },
        { value: 'wald', label: 'Standard errors by formula' },
        { value: 'bootstrap', label: 'Standard errors by resampling' },
      ],
      help: 'For mediation: what gives the intervals and p-values.',
    },
    mediatedShare: {
      kind: 'number',
      label: 'Share to test',
      panel: 'more',
      between: [-1e-12, 1 + 1e-12],
      help: 'For mediation: also test that this share of the effect, from 0 to 1, is indirect.',
    },
    resamples: {
      kind: 'number',
      label: 'Resamples',
      integer: true,
      between: [19, 100001],
      help: 'For the test bootstrap: how many resamples. The default is 500.',
    },
  },
  methods: {
    'g-estimation': {
      choice: 'Paths, with learnt adjustment',
      label: 'adjusted',
      kind: 'corrected',
      description:
        'G-estimation of partially linear models, from the products of three out-of-fold residuals: of the change, the mediator and the result.',
      citation: THESIS,
    },
    'g-linear': {
      choice: 'Paths, adjusted by straight lines',
      label: 'adjusted by straight lines',
      kind: 'corrected',
      description:
        'G-estimation with bias-reduced main-effect models of all the rows. It holds if any two of the three models are right.',
      citation: THESIS,
    },
    'least-squares': {
      choice: 'Paths by least squares',
      label: 'least squares',
      kind: 'guess',
      description: 'The classical product of coefficients. It needs straight lines to be right.',
    },
  },
  graph: {
    nodes: {
      covariates: { x: 0.5, y: 0 },
      treatment: { x: 0, y: 1 },
      mediator: { x: 0.5, y: 0.6 },
      outcome: { x: 1, y: 1 },
    },
    edges: [
      ['covariates', 'treatment'],
      ['covariates', 'mediator'],
      ['covariates', 'outcome'],
      ['treatment', 'mediator'],
      ['mediator', 'outcome'],
      ['treatment', 'outcome'],
    ],
  },
  untestable: (named) => [
    `Nothing${named('covariates') && ` besides ${named('covariates')}`} sways any two of ${named('treatment')}, ${named('mediator')} and ${named('outcome')}. Giving the change at random does not ensure that for the last two.`,
    `Nothing that the change moves sways both ${named('mediator')} and ${named('outcome')}, and the result does not move ${named('mediator')}.`,
    ...(named('covariates') ? [`The change did not itself move ${named('covariates')}.`] : []),
  ],
} as const satisfies Design;
