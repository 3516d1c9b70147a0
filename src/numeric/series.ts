import type { Bulk, Form } from './bulk';
import { dot } from './moments';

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

// Long loops have functions of their own. V8 compiles a loop while it first runs, and would throw that work away at
// every call for want of having seen the code after it.
function addOffsets(start: number, values: Float64Array, origin: number): number {
  let total = start;
  for (let i = 0; i < values.length; i++) total += values[i] - origin;
  return total;
}

function addProducts(start: number, first: Float64Array, a: number, second: Float64Array, b: number): number {
  let total = start;
  for (let i = 0; i < first.length; i++) total += (first[i] - a) * (second[i] - b);
  return total;
}

export function meanOf(series: Series): number {
  const { values, rest } = series;
  // Offsets from one of the values are summed, so that a constant series has that very mean, and no variance.
  const origin = rest && values.length === 0 ? rest.bulk.total(rest.form) / rest.bulk.count : values[0];
  return origin + addOffsets(rest?.bulk.total(rescaled(rest.form, origin)) ?? 0, values, origin) / lengthOf(series);
}

function covarianceAbout(first: Series, a: number, second: Series, b: number): number {
  const summarised =
    first.rest && second.rest ? first.rest.bulk.total(rescaled(first.rest.form, a), rescaled(second.rest.form, b)) : 0;
  return addProducts(summarised, first.values, a, second.values, b) / lengthOf(first);
}

/** Of two series over the same items, divided by their count. */
export function covarianceOf(first: Series, second: Series): number {
  return covarianceAbout(first, meanOf(first), second, meanOf(second));
}

export function spreadOf(series: Series): { mean: number; variance: number } {
  const mean = meanOf(series);
  return { mean, variance: covarianceAbout(series, mean, series, mean) };
}

/** The summarised items' part of `dotOf`. */
export function summarisedDot({ rest: first }: Series, { rest: second }: Series): number {
  return first && second ? first.bulk.total(first.form, second.form) : 0;
}

/** Of two series over the same items. */
export function dotOf(first: Series, second = first): number {
  return dot(first.values, second.values) + summarisedDot(first, second);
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
