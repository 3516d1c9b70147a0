// The warning for labels that were not drawn at random, and the way out of it where there is one.
import { leavesRowsOut } from '../estimators/regression/overlap';
import type { Feature } from '../estimators/regression/problem';
import { selectionChances, type Labelling } from '../estimators/regression/selection';
import type { Covariate } from '../input/covariates';
import { mean, present } from '../numeric/moments';
import { quotedNames } from '../report/numbers';
import type { Notice } from '../report/report';

export const SUSPICIOUS_CHANCE = 0.001;
/** Under uneven weights the test's tails are heavier than it takes them to be, so it must be passed by far. */
const SUSPICIOUS_WHEN_WEIGHTED = 1e-6;
/** Once the labels look selective, any column that hints at it is worth correcting for. */
const HINTING_CHANCE = 0.1;
const CHANCE_HEADER = /prob|propensity|chance|sampl/i;

/** Gaps take the mean, or a level of their own. */
export function featureOf({ values, levels }: Covariate): Feature {
  let hasGaps = false;
  for (let row = 0; row < values.length && !hasGaps; row++) hasGaps = Number.isNaN(values[row]);
  const filler = levels ? levels.length : (hasGaps && mean(present(values))) || 0;
  return {
    values: hasGaps ? values.map((value) => (Number.isNaN(value) ? filler : value)) : values,
    ...(levels && { levels: levels.length + Number(hasGaps) }),
  };
}

interface Suspicion extends Labelling {
  judges: Covariate[];
  others: Covariate[];
  /** Set when another test has already found the judge's scores unlike the rest. */
  judgeIsOff?: boolean;
}

/** The warning's first sentences, given the columns in which the labelled rows stand out. */
export function describeSelection(names: string[], isWeighted = false): string {
  const lead = isWeighted
    ? 'Even with their chances of a label allowed for, the labelled rows differ'
    : 'The labelled rows do not look like a random sample: they differ';
  return `${lead} from the rest in ${quotedNames(names)}. These intervals may be wrong.`;
}

/** `remedyFor` gives the options that correct for some columns, if any can. */
export function selectionNotice(
  suspicion: Suspicion,
  remedyFor: (columns: string[]) => Record<string, unknown> | undefined,
): Notice | undefined {
  const { judges, others, judgeIsOff, shares } = suspicion;
  const columns = [...judges, ...others];
  const features = columns.map(featureOf);
  const chances = selectionChances(features, suspicion);
  const level = shares ? SUSPICIOUS_WHEN_WEIGHTED : SUSPICIOUS_CHANCE;
  const isOff = (k: number) => chances[k] * columns.length < level || (k === 0 && judgeIsOff === true);
  const off = [...columns.keys()].filter(isOff);
  if (off.length === 0) return undefined;
  const namesOf = (own: Covariate[]) => [...new Set(own.map(({ name }) => name))];
  const lead = describeSelection(namesOf(off.map((k) => columns[k])), shares !== undefined);
  const notice = (rest: string, remedy?: Notice['remedy']): Notice => ({
    level: 'warning',
    code: 'labels-not-random',
    message: `${lead} ${rest}`,
    ...(remedy && { remedy }),
  });
  const recorded = others.find(
    ({ name, values, levels }, k) =>
      isOff(judges.length + k) &&
      !levels &&
      CHANCE_HEADER.test(name) &&
      values.every((value) => value > 0 && value <= 1),
  );
  if (recorded && !shares) {
    return notice(
      `If "${recorded.name}" is each row's chance of being labelled, --propensity ${recorded.name} corrects that.`,
      {
        label: `Weigh labels by "${recorded.name}"`,
        options: { propensity: recorded.name },
      },
    );
  }
  if (off.some((k) => leavesRowsOut(features[k], suspicion)))
    return notice(
      'Many rows are of a kind that was never labelled, which nothing can correct. Label some rows at random.',
    );
  const hinting = others.filter((_, k) => chances[judges.length + k] < HINTING_CHANCE);
  const options = remedyFor(hinting.map(({ name }) => name));
  if (!options)
    return notice(
      `${shares ? 'Check the chances or groups that they were drawn by' : 'Give their chances with --propensity'}, or label a random sample.`,
    );
  const flags = Object.entries(options).map(([name, value]) => `--${name} ${String(value)}`);
  return notice(
    `${flags.join(' ')} corrects that, if rows were picked by ${quotedNames(namesOf([...judges, ...hinting]))}${shares ? ', the named columns' : ''} and by chance alone. Picking by anything else, such as reading the answer, cannot be seen or corrected.`,
    { label: 'Correct for it', options },
  );
}
