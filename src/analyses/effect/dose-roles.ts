// What the designs declare alike whose treatment may be a dial as well as two arms.
import type { Options } from '../options';
import type { Role } from './design';

export const THESIS =
  'Hines, "Assumption-Lean Inference for Causal and Statistical Questions in the Era of Machine Learning"';

/** How a sentence names the estimand covariance. */
export const COVARIANCE_WORDS = 'The covariance of the change and the result, among like rows,';

export const DOSE: Role = {
  prompt: 'Which column says whether a row got the change, or how much of it?',
  holds: 'arms-or-dial',
  required: true,
};

const fitted = (what: string): Role => ({
  prompt: `Which column holds your own ${what}?`,
  holds: 'numbers',
  fitted: true,
});

/** Each is a function of the covariates alone. */
export const FITTED_ROLES = {
  expectedDose: fitted('prediction of the treatment'),
  expectedOutcome: fitted('prediction of the result, made without the treatment'),
  localSlope: fitted("estimate of each row's slope"),
  doseVariance: fitted("estimate of the treatment's variance among like rows"),
};

export const FITTED_OPTIONS = {
  expectedDose: {
    kind: 'column',
    label: 'Fitted treatment',
    help: 'Your own out-of-fold prediction of the treatment from the covariates.',
  },
  expectedOutcome: {
    kind: 'column',
    label: 'Fitted result',
    help: 'Your own out-of-fold prediction of the result from the covariates alone.',
  },
  localSlope: {
    kind: 'column',
    label: 'Fitted slope',
    help: "Your own out-of-fold estimate of the result's slope on the treatment, among like rows.",
  },
  doseVariance: {
    kind: 'column',
    label: 'Fitted variance',
    help: "Your own out-of-fold estimate of the treatment's variance among like rows.",
  },
} as const satisfies Options;

export const CONFOUNDED_GRAPH = {
  nodes: { covariates: { x: 0.5, y: 0 }, treatment: { x: 0, y: 1 }, outcome: { x: 1, y: 1 } },
  edges: [
    ['covariates', 'treatment'],
    ['covariates', 'outcome'],
    ['treatment', 'outcome'],
  ],
} as const;

export function unconfounded(named: (role: string) => string): string[] {
  const covariates = named('covariates');
  return [
    `Nothing${covariates && ` besides ${covariates}`} sways both ${named('treatment')} and ${named('outcome')}.`,
    ...(covariates ? [`The change did not itself move ${covariates}.`] : []),
  ];
}
