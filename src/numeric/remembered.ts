/** Going through fewer values than this again is quicker than looking them up. */
export const FEWEST_REMEMBERED = 2000;

/** `compute`, done once for each long array. The arrays must not be written to afterwards. */
export function remembered<Values extends Float64Array | Int32Array, Result>(
  compute: (values: Values) => Result,
): (values: Values) => Result {
  const known = new WeakMap<Values, Result>();
  return (values) => {
    if (values.length < FEWEST_REMEMBERED) return compute(values);
    const result = known.get(values) ?? compute(values);
    known.set(values, result);
    return result;
  };
}
