// What must hold of a lesson before anything is trained on it.
import { selectionChances } from '../../estimators/regression/selection';
import { spareColumns, type Covariate } from '../../input/covariates';
import type { Keys } from '../../input/dataset';
import { gather } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { quotedNames } from '../../report/numbers';
import { featureOf, SUSPICIOUS_CHANCE } from '../selective-labels';
import type { Lesson } from './lesson';
import type { TrainSettings } from './options';
import { isScorerColumn } from './scored-file';

/** Chances of being labelled that differ by less than this factor are as good as even. */
const MOST_UNEVENNESS = 1.25;
/** An independent judge seldom matches this many labels without one miss. */
const SUSPICIOUS_MATCHES = 40;
const MOST_TESTED_LEVELS = 200;
const TEXT_LENGTH = 20;

export function refuseWithoutFeatures({ dataset, columns, gold }: Lesson): never {
  const spare = [...(columns.model && dataset.model.count > 1 ? [columns.model] : []), ...spareColumns(dataset)];
  const texts = dataset.origin(0).stretch.table.columns.filter((column) => {
    const cell = column.text(0);
    return cell.length >= TEXT_LENGTH && /\s|[^\0-\x7f]/.test(cell) && ![...spare, gold.name].includes(column.name);
  });
  const offers = [
    spare.length > 0 && `Features (--covariates) could be ${spare.map((name) => `"${name}"`).join(', ')}.`,
    texts.length > 0 && `Text (--text) could be ${texts.map(({ name }) => `"${name}"`).join(' or ')}.`,
  ].filter(Boolean);
  const none =
    "No column here looks usable. Add one, such as the answer's text, length or topic, and name it with --covariates or --text.";
  throw new InputError(`A scorer needs columns to score from. ${offers.join(' ') || none}`);
}

function unlikeColumns({ dataset, rows, judges, covariates, units, columns }: Lesson, labelled: Uint8Array): string[] {
  const named = (name = '', keys?: Keys): Covariate[] =>
    keys && keys.count > 1 && keys.count <= MOST_TESTED_LEVELS
      ? [{ name, values: Float64Array.from(gather(keys.codes, rows)), levels: Array<string>(keys.count).fill('') }]
      : [];
  const tested = [
    ...judges,
    ...covariates,
    ...named(columns.model ?? 'model', dataset.model),
    ...named(columns.by, dataset.by),
    ...named(columns.strata, dataset.strata),
  ];
  const chances = selectionChances(tested.map(featureOf), {
    labelled,
    groups: new Int32Array(rows.length),
    clusters: units,
  });
  return [...new Set(tested.filter((_, k) => chances[k] * tested.length < SUSPICIOUS_CHANCE).map(({ name }) => name))];
}

/** The judge's bias cancels only if the labelled rows are like the others. */
export function requireRandomLabels(lesson: Lesson, { assumeRandom }: TrainSettings): void {
  const { dataset, rows, gold, notices } = lesson;
  const labelled = Uint8Array.from(gold.values, (label) => Number(!Number.isNaN(label)));
  if (!labelled.includes(0)) return;
  const chances =
    dataset.propensities &&
    gather(
      dataset.propensities,
      rows.filter((_, i) => labelled[i] === 1),
    ).sort();
  const unlike = unlikeColumns(lesson, labelled);
  const cause =
    chances && chances[chances.length - 1] > MOST_UNEVENNESS * chances[0]
      ? 'some had a higher chance of being picked than others'
      : unlike.length > 0 && `they differ from the rest in ${quotedNames(unlike)}`;
  if (!cause) return;
  const lead = `The labelled rows are not an even random sample: ${cause}. The judge's bias then does not cancel.`;
  if (!assumeRandom)
    throw new InputError(`${lead} Label rows evenly at random, or pass --assume-random to go on regardless.`);
  notices.add('warning', 'labels-not-random', lead);
}

export function warnOfTaughtJudge({ judges: [judge], gold, notices }: Lesson): void {
  if (!judge) return;
  const matches = gold.values.filter((label, i) => label === judge.values[i]).length;
  const matchesAll =
    matches >= SUSPICIOUS_MATCHES && gold.values.every((label, i) => Number.isNaN(label) || label === judge.values[i]);
  const sign = isScorerColumn(judge.name) ? 'comes from a trained scorer' : matchesAll && 'matches every label exactly';
  if (sign)
    notices.add(
      'warning',
      'judge-saw-labels',
      `"${judge.name}" ${sign}. If it was trained or tuned on these labels, they cannot show its bias, and it will be inherited. Use other labels.`,
    );
}
