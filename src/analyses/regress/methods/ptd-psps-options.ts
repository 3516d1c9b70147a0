import type { MethodEntry } from '../../method-table';
import type { Options, Parsed } from '../../options';

export const RESAMPLING_METHODS = {
  ptd: {
    choice: 'Corrected, by resampling',
    label: 'corrected by resampling',
    kind: 'corrected',
    description:
      "The Predict-Then-Debias bootstrap. The labels' fit, plus a tuned share of how the judge's fit differs between the other rows and the labelled ones, with a percentile interval.",
    citation: 'Kluger and others, "Prediction-Powered Inference with Imputed Covariates and Nonuniform Sampling"',
  },
  psps: {
    choice: 'Corrected, from three fits',
    label: 'corrected from three fits',
    kind: 'corrected',
    description:
      "PSPS. The labels' fit and the judge's fits to the labelled and the other rows, combined by their covariance, with a normal interval.",
    citation: 'Miao and Lu, "Task-Agnostic Machine-Learning-Assisted Inference"',
  },
} as const satisfies Record<string, MethodEntry>;

export const RESAMPLING_OPTIONS = {
  resamples: {
    kind: 'number',
    label: 'Resamples',
    between: [49, 1_000_001],
    integer: true,
    help: 'For ptd and psps: how often to resample the rows. The defaults are 2000 and 200. psps resamples only where no formula serves, or with --resampling.',
  },
  resampling: {
    kind: 'choice',
    label: 'Resampling',
    choices: [
      { value: 'auto', label: 'Automatic' },
      { value: 'bootstrap', label: 'All rows' },
      { value: 'gaussian', label: 'Labelled rows only, which is faster' },
      { value: 'normal', label: 'None, where a formula serves' },
    ],
    help: 'For ptd and psps: resample all rows, draw the unlabelled fit from a normal distribution, or give a normal interval.',
  },
  tuning: {
    kind: 'choice',
    label: 'Weights on the judge',
    choices: [
      { value: 'auto', label: 'Automatic' },
      { value: 'diagonal', label: 'One for each coefficient' },
      { value: 'full', label: 'One for each pair of coefficients' },
      { value: 'none', label: 'The judge taken in full' },
    ],
    help: 'For ptd and psps: how the judge is weighted. The defaults are diagonal and full.',
  },
  knockoffs: {
    kind: 'switch',
    label: 'Select with decoys',
    help: 'For psps with the family lasso: select the covariates that beat made-up copies of themselves.',
  },
  fdr: {
    kind: 'number',
    label: 'Share of false findings',
    between: [0, 1],
    help: 'For --knockoffs: the share of the selected covariates that may be false, on average. The default is 0.1.',
  },
} as const satisfies Options;

export type ResamplingSettings = Parsed<typeof RESAMPLING_OPTIONS>;
