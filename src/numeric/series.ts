import type { Bulk, Form } from './bulk';
import { covariance, dot, mean } from './moments';

/** A number for each item: listed, and for summarised items as a form of their scores. */
export interface Series {
  values: Float64Array;
  rest?: { bulk: Bulk; form: Form };
}

/** The form of `factor × (form - origin)`. */
export function rescaled(form: Form, origin: number, factor = 1): Form {
  return form.map((coefficient, j) => factor * (j === 0 ? coefficient - origin : coefficient));
}

export function lengthOf({ values, rest }: Series): number {
  return values.length + (rest?.bulk.count ?? 0);
}

export function meanOf(series: Series): number {
  const { values, rest } = series;
  if (!rest?.bulk.count) return mean(values);
  const origin = values.length > 0 ? mean(values) : rest.bulk.total(rest.form) / rest.bulk.count;
  return origin + rest.bulk.total(rescaled(rest.form, origin)) / lengthOf(series);
}

/** Of two series over the same items, divided by their count. */
export function covarianceOf(first: Series, second = first): number {
  if (!first.rest || !second.rest) return covariance(first.values, second.values);
  const [a, b] = [meanOf(first), meanOf(second)];
  const listed = first.values.reduce((total, value, i) => total + (value - a) * (second.values[i] - b), 0);
  return (
    (listed + first.rest.bulk.total(rescaled(first.rest.form, a), rescaled(second.rest.form, b))) / lengthOf(first)
  );
}

/** Of two series over the same items. */
export function dotOf(first: Series, second = first): number {
  const summarised = first.rest && second.rest ? first.rest.bulk.total(first.rest.form, second.rest.form) : 0;
  return dot(first.values, second.values) + summarised;
}

/** `factor × (series - origin)`. The values go into `target`, which may be the series' own. */
export function standardised(
  { values, rest }: Series,
  origin: number,
  factor: number,
  target: Float64Array = new Float64Array(values.length),
): Series {
  for (let i = 0; i < values.length; i++) target[i] = factor * (values[i] - origin);
  return { values: target, ...(rest && { rest: { bulk: rest.bulk, form: rescaled(rest.form, origin, factor) } }) };
}
