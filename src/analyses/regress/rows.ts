// A fit's coefficients as rows of a report.
import type { Uncertain } from '../../estimators/inference/estimate';
import { pValue, type Interval } from '../../estimators/inference/interval';
import { falseDiscoveryRates } from '../../estimators/inference/ranks';
import { chiSquareCritical, criticalValue } from '../../numeric/distributions';
import { UNITLESS } from '../../report/numbers';
import type { RegressionDetails, Row } from '../../report/report';
import { standardError, worth } from '../scores/describe';
import type { Model } from './families';
import type { Fitted } from './fit';
import { REGRESS_METHODS } from './options';
import { isMultiplicative } from './verdict';

/** Every method's fit to one set of rows. */
export interface Fits {
  model: Model;
  /** The primary one first. */
  fits: Fitted[];
  group: string | null;
  items: number;
  labelled: number;
}

/** With the error that a lopsided interval shows on the side of `value`, so that it and the p-value agree. */
function facing(value: number, estimate: Uncertain, { lower, upper }: Interval, alpha: number): Uncertain {
  const arm = ((value < estimate.value ? lower : upper) ?? NaN) - estimate.value;
  return { ...estimate, variance: (arm / criticalValue(alpha / 2, estimate.degreesOfFreedom)) ** 2 };
}

/** In the order of the coefficients, each with its primary row first. */
export function coefficientRows({ model, fits, group, items, labelled }: Fits, alpha: number): Row[] {
  const { coefficients, family } = model;
  const nullValue = family === 'wilcoxon' ? 0.5 : 0;
  const slopes = [...coefficients.keys()].filter((j) => coefficients[j].term);
  const alone = fits.find(({ method }) => method === 'classical');
  const columns = fits.map(({ method, estimates, bounds, outcome }, f) => {
    const { kind } = REGRESS_METHODS[method];
    const none = estimates.map(() => ({ lower: null, upper: null }));
    const each = kind === 'guess' ? none : bounds(alpha);
    const together =
      f === 0 && kind !== 'guess' ? (slopes.length > 1 ? bounds(alpha / slopes.length) : each) : undefined;
    const pValues = estimates.map((estimate, j) =>
      kind === 'guess'
        ? null
        : pValue(outcome.bounds ? facing(nullValue, estimate, each[j], alpha) : estimate, nullValue),
    );
    const adjusted = falseDiscoveryRates(slopes.map((j) => pValues[j] ?? 1));
    return coefficients.map(({ name, metric, term }, j): Row => {
      const [{ value, variance }, { lower, upper }] = [estimates[j], each[j]];
      const ratioOf = (end: number | null) => (end === null ? null : Math.exp(end));
      const labels = kind === 'judge' ? 0 : labelled;
      return {
        name,
        metric,
        group,
        baseline: null,
        method,
        primary: f === 0,
        estimate: value,
        lower,
        upper,
        standardError: kind === 'guess' ? null : standardError(estimates[j]),
        items,
        labelled: labels,
        effectiveLabels:
          kind === 'judge' || kind === 'guess' ? null : worth(labels, items, variance, alone?.estimates[j].variance),
        pValue: pValues[j],
        // On the slopes' axis, an intercept would squeeze them into a dot.
        ...(!term && slopes.length > 0 && { scale: UNITLESS }),
        ...(term && pValues[j] !== null && { adjustedPValue: adjusted[slopes.indexOf(j)] }),
        ...(term && together && { simultaneousLower: together[j].lower, simultaneousUpper: together[j].upper }),
        ...(term &&
          isMultiplicative(family) && {
            ratio: { estimate: Math.exp(value), lower: ratioOf(lower), upper: ratioOf(upper) },
          }),
      };
    });
  });
  return coefficients.flatMap((_, j) => columns.map((rows) => rows[j]));
}

/** The ellipsoid that holds all the coefficients together, stretched along each as its own interval was. */
export function jointRegion(
  { model, fits: [{ estimates, outcome }] }: Fits,
  alpha: number,
): RegressionDetails['region'] {
  const stretches = estimates.map(({ variance }, j) => Math.sqrt(variance / outcome.covariance[j][j]));
  if (!stretches.every(Number.isFinite)) return undefined;
  const dimension = estimates.length;
  const freedom = Math.min(...estimates.map(({ degreesOfFreedom }) => degreesOfFreedom));
  const inflation = (criticalValue(alpha / 2 / dimension, freedom) / criticalValue(alpha / 2 / dimension)) ** 2;
  return {
    names: model.coefficients.map(({ name }) => name),
    centre: estimates.map(({ value }) => value),
    covariance: outcome.covariance.map((row, i) => Array.from(row, (cell, j) => cell * stretches[i] * stretches[j])),
    dimension,
    radiusSquared: inflation * chiSquareCritical(alpha, dimension),
  };
}
