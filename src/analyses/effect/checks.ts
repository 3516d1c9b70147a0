// Refusals and warnings that several designs share.
import { median } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Notices } from '../notices';
import { flagOf } from '../options';
import type { Study } from './study';

export const FEWEST_IN_ARM = 5;
const FEW_EXCEPTIONS = 10;

/** The independent units among the rows that pass. */
export function unitsWhere({ frame }: Study, test: (row: number) => boolean): number {
  return new Set(frame.clusters.filter((_, row) => test(row))).size;
}

/** `outcome` is that of the rows on which the interval rests. */
export function warnOfRareOutcome({ frame, metric }: Study, outcome: Float64Array): void {
  const usual = median(outcome);
  const exceptions = outcome.filter((value) => value !== usual).length;
  if (exceptions < FEW_EXCEPTIONS)
    frame.notices.add(
      'warning',
      'rare-outcome',
      `The interval rests on the ${counted(exceptions, 'row')} where "${metric}" is not ${usual}, and may be too narrow. Log more rows.`,
    );
}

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

/** `needs` has, for each option that only some settings use, those settings in words and whether they hold. */
export function warnOfIdleOptions({ frame, settings }: Study, needs: Record<string, [string, boolean]>): void {
  for (const [option, [words, isUsed]] of Object.entries(needs))
    if (!isUsed && (settings as Record<string, unknown>)[option] !== undefined)
      frame.notices.add('warning', 'unused-options', `${flagOf(option)} did nothing. It needs ${words}.`);
}

/** The user's own predictions under each arm, untreated first. */
export function bothArms([untreated, treated]: (Float64Array | undefined)[]): [Float64Array, Float64Array] | undefined {
  if (!untreated !== !treated)
    throw new InputError('Your own predictions are needed for both arms. Give --mu0 and --mu1 together.');
  return untreated && treated && [untreated, treated];
}
