// The plain average of the slope at each row's own setting, under a weight that the user knows.
import { isDiscrete } from '../../../estimators/causal/conditional-law';
import { averageSlopeScores } from '../../../estimators/causal/derivative/average-slope';
import type { Dial } from '../../../estimators/causal/derivative/slopes';
import { ratioOf } from '../../../estimators/causal/influence';
import type { Fitting } from '../../../estimators/causal/nuisance';
import { mean } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import type { Study } from '../study';

export const AVERAGE = 'average-derivative';

export function averageDerivative({ frame }: Study, fitting: Fitting, dial: Dial) {
  const { named, optional, clusters } = frame;
  const [name] = named.treatment;
  if (isDiscrete({ values: dial.dose }))
    throw new InputError(
      `"${name}" has only a few settings, so the result has no slope at any one of them. Use --estimand derivative, without --weight.`,
    );
  if (named.weightSlope && !named.weight)
    throw new InputError('--weight-slope belongs to a weight. Name that with --weight, or leave it out.');
  const [values = dial.dose.map(() => 1), slopes = dial.dose.map(() => 0)] = ['weight', 'weightSlope'].map(optional);
  if (!(mean(values) > 0)) throw new InputError('Every weight is 0. Correct them, or leave out --weight.');
  const scores = averageSlopeScores(fitting, dial, { values, slopes });
  const isFlat = named.weight && !named.weightSlope;
  return {
    estimate: ratioOf(scores, values, clusters),
    /** The thesis does not divide by the mean weight. */
    unscaled: mean(scores),
    assumptions: [
      `For ${AVERAGE}, like rows' settings of "${name}" thin out smoothly towards both ends, or the weight falls to 0 there. Otherwise it leans on the predicted slopes.`,
      ...(isFlat ? [`"${named.weight[0]}" does not depend on "${name}". If it does, give --weight-slope.`] : []),
    ],
  };
}
