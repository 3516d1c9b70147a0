// Refusals and warnings that several designs share.
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Notices } from '../notices';
import { unitsWhere } from './graph-parts';
import type { Study } from './study';

export const FEWEST_IN_ARM = 5;

/** Rows of weight 0 do not count. A dial has no arms, and passes. */
export function requireArms(study: Study): void {
  const { arms = [], named, values, optional } = study.frame;
  const [treated, weights] = [values('treatment'), optional('weight')];
  arms.forEach((name, arm) => {
    const units = unitsWhere(study, (row) => treated[row] === arm && weights?.[row] !== 0);
    if (units < FEWEST_IN_ARM)
      throw new InputError(
        `"${named.treatment[0]}" = ${name} has only ${counted(units, 'independent row')} to go on. Log at least ${FEWEST_IN_ARM} in each arm.`,
      );
  });
}

export function warnOfNoCovariates(notices: Notices): void {
  notices.add(
    'warning',
    'no-covariates',
    'Nothing was adjusted for, which is right only if the change was given at random. Otherwise name what decided it with --covariates.',
  );
}

/** The user's own predictions under each arm, untreated first. */
export function bothArms([untreated, treated]: (Float64Array | undefined)[]): [Float64Array, Float64Array] | undefined {
  if (!untreated !== !treated)
    throw new InputError('Your own predictions are needed for both arms. Give --mu0 and --mu1 together.');
  return untreated && treated && [untreated, treated];
}
