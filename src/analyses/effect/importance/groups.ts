// The sets of covariates to weigh.
import { covariance, variance } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { listNames, quotedNames } from '../../../report/numbers';
import type { Study } from '../study';

export interface Group {
  name: string;
  /** Among the covariates. */
  places: number[];
}

const MASKING_CORRELATION = 0.7;

export function groupsOf({ frame, settings }: Study): Group[] {
  const names = frame.named.covariates as string[] | undefined;
  if (!names)
    throw new InputError('Importance needs columns that the effect could depend on. Name them with --covariates.');
  const placeOf = (member: string) => {
    const place = names.includes(member)
      ? names.indexOf(member)
      : names.findIndex((name) => name.toLowerCase() === member.toLowerCase());
    if (place < 0)
      throw new InputError(
        `--groups names "${member}", which is not a covariate. Add it to --covariates, or use ${quotedNames(names)}.`,
      );
    return place;
  };
  const groups = (settings.groups ?? names).map((text) => {
    if (names.includes(text)) return { name: text, places: [names.indexOf(text)] };
    const split = text.indexOf('=');
    const members = text.slice(split + 1).split('+');
    return {
      name: text.slice(0, Math.max(0, split)).trim() || text,
      places: [...new Set(members.map((member) => placeOf(member.trim())))],
    };
  });
  const twice = groups.find(({ name }, k) => groups.findIndex((other) => other.name === name) < k);
  if (twice) throw new InputError(`Two of --groups are called "${twice.name}". Give each its own name.`);
  return groups;
}

/** Of two columns that say much the same, neither is missed when it is left out. */
export function warnOfMasking({ frame }: Study, groups: Group[]): void {
  const columns = frame.columns('covariates');
  const spreads = columns.map(({ values, levels }) => ((levels?.length ?? 2) > 2 ? NaN : Math.sqrt(variance(values))));
  const pairs = columns.flatMap((first, i) =>
    columns.slice(0, i).flatMap((second, j) => {
      const areParted = groups.some(({ places }) => places.includes(i) !== places.includes(j));
      const correlation = covariance(first.values, second.values) / (spreads[i] * spreads[j]);
      return areParted && Math.abs(correlation) > MASKING_CORRELATION ? [`"${second.name}" with "${first.name}"`] : [];
    }),
  );
  if (pairs.length > 0)
    frame.notices.put({
      level: 'warning',
      code: 'masking',
      message: `Some columns move together (${listNames(pairs)}), so each can hide the other's importance. Join them with --groups, or add --importance keep-in.`,
      remedy: { label: 'Show each alone too', options: { importance: ['leave-out', 'keep-in'] } },
    });
}
