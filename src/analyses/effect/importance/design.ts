import { ROLES, type Design } from '../design';
import { CONFOUNDED_GRAPH, DOSE, FITTED_OPTIONS, FITTED_ROLES, THESIS, unconfounded } from '../dose-roles';

export const IMPORTANCE = {
  label: 'For whom does it work?',
  question: 'I logged everything that decided the change, and want to know which columns its effect depends on.',
  roles: {
    treatment: DOSE,
    outcome: ROLES.outcome,
    covariates: {
      prompt: 'Which columns, all settled before the change, could sway who got it or how well it worked?',
      holds: 'any',
      asked: true,
    },
    propensity: ROLES.propensity,
    mu0: ROLES.mu0,
    mu1: ROLES.mu1,
    ...FITTED_ROLES,
  },
  options: {
    ...FITTED_OPTIONS,
    groups: {
      kind: 'texts',
      label: 'Groups',
      panel: 'more',
      help: 'For importance: the sets of covariates to weigh, such as "size=words+turns,topic". By default, each alone.',
    },
    importance: {
      kind: 'choices',
      label: 'Importance',
      panel: 'more',
      choices: [
        { value: 'leave-out', label: 'What is lost without it' },
        { value: 'keep-in', label: 'What it explains alone' },
      ],
      help: "For importance: how a group's share of the variation in the effect is counted.",
    },
  },
  methods: {
    'dr-learner': {
      choice: 'Effects learnt from corrected scores',
      label: 'adjusted',
      kind: 'corrected',
      description:
        "Treatment effect variable importance, with a DR-learner. Each row's effect is learnt from doubly robust scores, and again without each group.",
      citation: THESIS,
    },
    't-learner': {
      choice: 'Effects from a model of each arm',
      label: 'from a model of each arm',
      kind: 'corrected',
      description: "The same with a T-learner: the gap between the arms' predictions, or on a dial the learnt slope.",
      citation: THESIS,
    },
  },
  graph: CONFOUNDED_GRAPH,
  untestable: unconfounded,
} as const satisfies Design;
