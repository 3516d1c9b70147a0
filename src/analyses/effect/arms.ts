// Which value of the treatment means the change.
import { isFlag } from '../../estimators/causal/nuisance';
import { parseCell } from '../../input/cells';
import type { Covariate } from '../../input/covariates';
import { wordsOf } from '../../input/headings';
import { present } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import { quotedNames } from '../../report/numbers';
import type { Role } from './design';

const UNCHANGED = /^(control|baseline|base|old|before|off|untreated|placebo|default|current|original|holdout|none)\b/;
const CHANGED = /^(treat|treated|treatment|new|after|on|test|variant|candidate|experiment|exposed)\b/;

interface Picked {
  treated?: string;
  control?: string;
}

export interface Arms {
  /** 1, 0, or NaN for a row in neither arm. */
  values: Float64Array;
  /** The unchanged arm first. */
  names: [string, string];
  /** Set when only the order of the names says which is which. */
  isGuess: boolean;
}

export function constantTreatment(name: string): InputError {
  return new InputError(
    `Every usable row has the same "${name}", so there is nothing to compare. Add rows with and without the change, or name another column with --treatment.`,
  );
}

/** Whether a role's column is read as two arms. */
export function holdsArms(holds: Role['holds'], { values, levels }: Covariate, given: Picked): boolean {
  if (holds !== 'arms-or-dial' && holds !== 'dial-or-arms') return holds === 'arms';
  if (levels ?? given.treated ?? given.control) return true;
  return holds === 'arms-or-dial' ? new Set(present(values)).size <= 2 : isFlag(present(values));
}

export function readArms({ name, values, levels }: Covariate, given: Picked): Arms {
  const codes = [...new Set(values)].filter((code) => !Number.isNaN(code)).sort((a, b) => a - b);
  const nameOf = (code: number) => levels?.[code] ?? String(code);
  const seen = quotedNames(codes.map(nameOf));
  if (codes.length < 2) throw constantTreatment(name);
  const [treated, control] = (['treated', 'control'] as const).map((arm) => {
    const text = given[arm];
    if (text === undefined) return undefined;
    const code = codes.find((own) => (levels ? levels[own] === text.normalize() : own === parseCell(text)?.value));
    if (code === undefined) throw new InputError(`No row has "${text}" in "${name}". Give --${arm} one of ${seen}.`);
    return code;
  });
  if (treated !== undefined && treated === control)
    throw new InputError('--treated and --control name the same value. Give two different ones.');
  if (codes.length > 2 && (treated === undefined || control === undefined))
    throw new InputError(
      `"${name}" has ${codes.length} values (${seen}), and this design compares two. Pick them with --treated and --control${levels ? '' : ', or use --design derivative for a dial'}.`,
    );
  const leaning = (code: number) =>
    Number(CHANGED.test(wordsOf(nameOf(code)))) - Number(UNCHANGED.test(wordsOf(nameOf(code))));
  const ordered = codes.toSorted((a, b) => leaning(a) - leaning(b));
  const changed = treated ?? ordered.findLast((code) => code !== control) ?? NaN;
  const unchanged = control ?? ordered.find((code) => code !== changed) ?? NaN;
  return {
    values: values.map((code) => (code === changed ? 1 : code === unchanged ? 0 : NaN)),
    names: [nameOf(unchanged), nameOf(changed)],
    isGuess: levels !== undefined && (treated ?? control) === undefined && leaning(changed) === leaning(unchanged),
  };
}
