// Which rows are trusted, and what the user knows of them.
import { copiedRows, type Part, type Sample } from '../../../estimators/causal/two-source';
import { placeOf } from '../../../input/table';
import { gather, positionsWhere } from '../../../numeric/arrays';
import { InputError } from '../../../report/input-error';
import { counted, quotedNames } from '../../../report/numbers';
import { flagOf } from '../../options';
import { unitsWhere } from '../checks';
import type { Study } from '../study';

const FEWEST_TRUSTED = 5;
/** The large table is halved, and each half split into folds. */
const FEWEST_LARGE = 10;

function sourcesOf({ frame }: Study): { codes: ArrayLike<number>; names: Map<number, string> } {
  const [column] = frame.columns('source');
  if (column) {
    const codes = [...new Set(column.values)];
    return { codes: column.values, names: new Map(codes.map((code) => [code, column.levels?.[code] ?? String(code)])) };
  }
  const codes = [...new Set(frame.files)];
  return {
    codes: frame.files,
    names: new Map(codes.map((code) => [code, frame.locate(frame.files.indexOf(code)).path])),
  };
}

/** 1 for a trusted row. Any number of other sources make up the large table. */
export function trustedFlags(study: Study, sample: Sample): Float64Array {
  const { frame, settings } = study;
  const { codes, names } = sourcesOf(study);
  if (names.size < 2)
    throw new InputError(
      'Every usable row comes from one source, and this design needs two. Give two files, or name the column that tells them apart with --source.',
    );
  const seen = quotedNames([...names.values()].sort());
  const { trusted } = settings;
  if (trusted === undefined)
    throw new InputError(`The data cannot show which source is free of hidden causes. Give --trusted one of ${seen}.`);
  const spellings = (name: string) => {
    const file = name.replace(/^.*[\\/]/, '');
    return frame.named.source ? [name] : [name, file, file.replace(/\.[^.]*$/, '')];
  };
  const matches = [...names].filter(([, name]) => spellings(name.normalize()).includes(trusted.normalize()));
  if (matches.length !== 1)
    throw new InputError(`"${trusted}" does not name one source. Give --trusted one of ${seen}.`);
  const flags = Float64Array.from(codes, (code) => Number(code === matches[0][0]));

  const copies = copiedRows(sample, flags, frame.items);
  if (copies.length > 0)
    throw new InputError(
      `The large table repeats ${counted(copies.length, 'trusted row')}, such as ${placeOf(frame, copies[0])}. The two must not overlap. Take those rows out of the large table.`,
    );
  for (const [flag, table, fewest] of [
    [1, 'trusted', FEWEST_TRUSTED],
    [0, 'large', FEWEST_LARGE],
  ] as const)
    frame.arms?.forEach((name, arm) => {
      const units = unitsWhere(study, (row) => flags[row] === flag && sample.treated[row] === arm);
      if (units < fewest)
        throw new InputError(
          `The ${table} table has ${counted(units, 'independent row')} with "${frame.named.treatment[0]}" = ${name}. It needs at least ${fewest} in each arm.`,
        );
    });
  if (new Set(sample.outcome.filter((_, row) => flags[row] === 1)).size === 1)
    throw new InputError(
      `Every trusted row has the same "${study.metric}", so they cannot show how large the error is. Add trusted rows.`,
    );
  return flags;
}

/** A column that may have gaps, on rows where it must not. */
export function neededOn({ frame }: Study, role: string, rows: Int32Array): Float64Array | undefined {
  const values = frame.optional(role);
  const gap = values && rows.find((row) => Number.isNaN(values[row]));
  if (gap !== undefined)
    throw new InputError(
      `${placeOf(frame, gap)}: "${frame.named[role][0]}" is empty. Fill it in, or leave out ${flagOf(role)}.`,
    );
  return values && gather(values, rows);
}

/** Some rows of one table, weighted to stand for the population that was asked for. */
export function partOf(study: Study, rows: Int32Array, table: 'trusted' | 'large'): Part {
  const { frame, settings } = study;
  const { population = 'large' } = settings;
  if (settings.population && !frame.named.weight)
    throw new InputError(
      '--population needs to know how the tables differ. Name a column with --weight, or leave it out.',
    );
  const weights = population === table ? undefined : neededOn(study, 'weight', rows);
  if (!weights) return { rows };
  const isInverse = population === 'trusted';
  const zeros = positionsWhere(rows.length, (k) => weights[k] === 0);
  if (isInverse ? zeros.length > 0 : zeros.length === rows.length)
    throw new InputError(
      `${placeOf(frame, rows[zeros[0]])}: a weight of 0 in "${frame.named.weight[0]}" leaves nothing to stand for that population. Give a weight above 0.`,
    );
  return { rows, weights: isInverse ? weights.map((weight) => 1 / weight) : weights };
}
