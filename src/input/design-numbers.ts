import { InputError } from '../report/input-error';
import type { Place } from '../report/report';

const RULES = {
  weight: { rule: 'a number that is not negative', holds: (value: number) => value >= 0 },
  propensity: { rule: 'above 0 and at most 1', holds: (value: number) => value > 0 && value <= 1 },
};

/** A column of weights, or of chances of a label. One value that cannot be such is refused, by its line. */
export function checkedDesign(
  role: keyof typeof RULES,
  name: string,
  values: Float64Array,
  locate: (row: number) => Place,
): Float64Array {
  const { rule, holds } = RULES[role];
  const row = values.findIndex((value) => !holds(value));
  if (row < 0) return values;
  const { path, line } = locate(row);
  throw new InputError(`${path}, line ${line}: "${name}" must be ${rule}. Correct it, or pass --${role} none.`);
}
