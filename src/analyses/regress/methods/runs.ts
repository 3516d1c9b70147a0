import type { Unfit } from '../../../estimators/regression/problem';
import { InputError } from '../../../report/input-error';
import { runEpi } from './epi';
import { runGec } from './gec';
import type { Run } from './task';
import type { SharedMethod, SharedSettings } from './options';
import { runPsps, runPtd } from './ptd-psps';
import { runD2s3, runGai, runIpw, runOutcomeRegression } from './gai-d2s3';

export const SHARED_RUNS: Record<SharedMethod, Run<SharedSettings>> = {
  gai: runGai,
  d2s3: runD2s3,
  ipw: runIpw,
  'outcome-regression': runOutcomeRegression,
  epi: runEpi,
  gec: runGec,
  ptd: runPtd,
  psps: runPsps,
};

export function refusal({ message }: Unfit, subject?: string): InputError {
  return new InputError(subject ? `${subject}: ${message}` : message);
}
