// The methods for partly labelled data that regress shares with score and compare, and their options.
import type { Options, Parsed } from '../../options';
import { CALIBRATION_METHODS, CALIBRATION_OPTIONS } from './epi-gec-options';
import { RESAMPLING_METHODS, RESAMPLING_OPTIONS } from './ptd-psps-options';
import { WEIGHTING_METHODS, WEIGHTING_OPTIONS } from './gai-d2s3-options';

export const SHARED_METHODS = { ...WEIGHTING_METHODS, ...CALIBRATION_METHODS, ...RESAMPLING_METHODS };
export type SharedMethod = keyof typeof SHARED_METHODS;

export const SHARED_OPTIONS = {
  ...WEIGHTING_OPTIONS,
  ...CALIBRATION_OPTIONS,
  ...RESAMPLING_OPTIONS,
} as const satisfies Options;
export type SharedSettings = Parsed<typeof SHARED_OPTIONS>;

const GUESSING = ['gai', 'd2s3', 'gec', 'epi', 'outcome-regression'];
const RESAMPLING = ['ptd', 'psps'];

/** The methods that read each option. */
export const SHARED_READERS = {
  ...{ learner: GUESSING, ridgePenalty: GUESSING, fitted: GUESSING, chanceModel: ['gai', 'd2s3', 'gec', 'ipw'] },
  ...{ constraints: ['epi'], basis: ['epi'], degree: ['epi'] },
  ...{ knownMeans: ['epi'], unrelated: ['epi'], testAt: ['epi'] },
  ...{ entropy: ['gec'], reweight: ['gec'], reweightTo: ['gec'] },
  ...{ resamples: RESAMPLING, resampling: RESAMPLING, tuning: RESAMPLING, knockoffs: RESAMPLING, fdr: RESAMPLING },
};

export function isShared(method: string): method is SharedMethod {
  return Object.hasOwn(SHARED_METHODS, method);
}
