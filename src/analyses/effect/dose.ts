// A treatment that is two arms or a dial, and whether it varies enough among like rows.
import type { Dial } from '../../estimators/causal/derivative/slopes';
import { clip, overlapCautions } from '../../estimators/causal/propensity';
import { placeOf } from '../../input/table';
import { dot, sum, variance } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import { listNames } from '../../report/numbers';
import { flagOf } from '../options';
import { diagnostics } from './backdoor/diagnostics';
import { requireArms, warnOfNoCovariates, warnOfRareOutcome } from './checks';
import { emptyCells } from './overlap';
import type { Study } from './study';

/** Shares of the treatment's variance that the covariates leave. */
const LEFT = { refused: 0.01, thin: 0.1 };
const LEAST_NOISE = 1e-12;
/** Past this share of rows with a variance held at its limit, the slopes are not to be trusted. */
export const MOST_LIMITED = 0.05;
const FEWEST_EXPECTED = 5;

/** Arms are 0 and 1. */
export function readDose(study: Study): Float64Array {
  const { named, notices, values } = study.frame;
  if (!named.covariates && !named.expectedDose && !named.propensity) warnOfNoCovariates(notices);
  requireArms(study);
  return values('treatment');
}

/** The treatment and the result, with whatever the user fitted. */
export function dialOf({ frame, settings }: Study, dose: Float64Array): Dial {
  const [expected, outcome, slope, spread] = ['expectedDose', 'expectedOutcome', 'localSlope', 'doseVariance'].map(
    frame.optional,
  );
  const check = (role: string, rule: string, isWrong: (value: number) => boolean) => {
    const row = frame.optional(role)?.findIndex(isWrong) ?? -1;
    if (row >= 0)
      throw new InputError(
        `${placeOf(frame, row)}: "${frame.named[role][0]}" must be ${rule}. Correct it, or leave out ${flagOf(role)}.`,
      );
  };
  check('doseVariance', 'above 0', (value) => value <= 0);
  if (frame.arms) check('expectedDose', 'a chance above 0 and below 1', (value) => value <= 0 || value >= 1);
  return {
    dose,
    outcome: frame.values('outcome'),
    covariates: frame.features('covariates'),
    supplied: { dose: frame.optional('propensity') ?? expected, outcome, slope, variance: spread },
    clip: settings.clip,
  };
}

/** Refuses or warns by the share of the treatment's variance that is left in `gaps`, and gives that share. */
export function checkVariation({ frame }: Study, dose: Float64Array, gaps: Float64Array): number {
  const left = dot(gaps, gaps) / gaps.length / variance(dose);
  const [name] = frame.named.treatment;
  const remedy =
    'Take any column that only restates the treatment out of --covariates, or log rows where it was set at random.';
  if (!(left > LEFT.refused))
    throw new InputError(
      `The other columns all but decide "${name}" (no overlap), so its effect cannot be told from theirs. ${remedy}`,
    );
  if (left < LEFT.thin)
    frame.notices.add(
      'warning',
      'poor-overlap',
      `Poor overlap. The other columns decide ${Math.round(100 * (1 - left))}% of the variance of "${name}", so small errors in the adjustment count for much. ${remedy}`,
    );
  return left;
}

/** The intervals rest on the spread of `errors`, which are in the result's units. */
export function checkNoise(study: Study, errors: Float64Array): void {
  const { frame, metric } = study;
  const outcome = frame.values('outcome');
  if (!(variance(errors) > LEAST_NOISE * variance(outcome)))
    throw new InputError(
      `"${metric}" is an exact function of the other columns, so there is no error to measure. Check that --outcome does not restate one of them.`,
    );
  warnOfRareOutcome(study, outcome);
}

export function warnOfEmptyCells(study: Study, treated: Float64Array, remedy: string): void {
  const empty = emptyCells(study, treated, FEWEST_EXPECTED).map(({ words }) => words);
  if (empty.length > 0)
    study.frame.notices.add(
      'warning',
      'empty-cell',
      `One arm is empty for ${listNames(empty)}, so the effect there is a guess. ${remedy}`,
    );
}

/** For estimates that divide by each row's chance or variance. `limited` flags the rows where it was held at a limit. */
export function warnOfDivisors(
  study: Study,
  fit: { dose: Float64Array; expectedDose: Float64Array; limited: Float64Array },
  remedy: string,
): void {
  const { dose, expectedDose, limited } = fit;
  if (study.frame.arms) {
    study.caution(...overlapCautions(dose, clip(expectedDose, study.settings.clip), remedy));
    return warnOfEmptyCells(study, dose, remedy);
  }
  const count = sum(limited);
  if (count === 0) return;
  const message = `For ${count} of ${dose.length} rows, the learnt variance of "${study.frame.named.treatment[0]}" among like rows was out of bounds, and was held at a limit.`;
  study.caution(
    count > MOST_LIMITED * dose.length
      ? {
          level: 'warning',
          code: 'poor-overlap',
          message: `Poor overlap. ${message} The slope there is partly a guess, and the interval may be too narrow. ${remedy}`,
        }
      : { level: 'info', code: 'variance-floored', message },
  );
}

/** For two arms: the overlap, and the balance under overlap weights, which tests the chances without dividing by them. */
export function armChecks(study: Study, treated: Float64Array, chances: Float64Array) {
  const { arms, clusters, values, optional } = study.frame;
  if (!arms) return { figures: [], tables: [], details: {} };
  const [outcome, weights = treated.map(() => 1)] = [values('outcome'), optional('weight')];
  return diagnostics(study, 'ato', { treated, outcome, weights, clusters, chances, means: [outcome, outcome] });
}
