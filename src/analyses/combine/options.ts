import { COMMON_OPTIONS, NULL_OPTION } from '../common-options';
import { methodOption, type MethodEntry } from '../method-table';
import { unlisted, type Options, type Parsed } from '../options';
import { REBIAS_METHODS } from '../rebiasing/methods';
import { RESAMPLING_METHODS, RESAMPLING_OPTIONS } from '../regress/methods/ptd-psps-options';
import { COMPARE_OPTIONS } from '../scores/options';

export const COMBINE_METHODS = {
  classical: {
    choice: 'Each row on its own',
    label: 'on its own',
    kind: 'labels',
    description: "Each row's unbiased estimate, with a normal interval.",
  },
  psps: RESAMPLING_METHODS.psps,
  ...REBIAS_METHODS,
} as const satisfies Record<string, MethodEntry>;

const { baseline, failIfWorse, lowerIsBetter, scale } = COMPARE_OPTIONS;

/** For the result of `evalbars sql`, which gives the report of `score` or `compare`. */
export const WAREHOUSE_OPTIONS = unlisted({
  compare: { kind: 'switch', label: 'Compare', help: 'For the result of evalbars sql: compare all pairs of models.' },
  baseline,
  failIfWorse,
  lowerIsBetter,
  scale,
} as const satisfies Options);

export const COMBINE_OPTIONS = {
  method: methodOption(COMBINE_METHODS),
  null: { ...NULL_OPTION, help: 'The value that each row is tested against. The default is 0.' },
  tuning: {
    ...RESAMPLING_OPTIONS.tuning,
    help: 'For psps: how the judge is weighted. The default is full.',
  },
  ...COMMON_OPTIONS,
  ...WAREHOUSE_OPTIONS,
} as const satisfies Options;

export type CombineSettings = Parsed<typeof COMBINE_OPTIONS>;
