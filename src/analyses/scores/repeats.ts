import { interval } from '../../estimators/inference/interval';
import { correctedMean } from '../../estimators/ppi/corrected-mean';
import { PASS_FAIL, subsample } from '../../estimators/ppi/sample';
import type { Dataset } from '../../input/dataset';
import { displayed } from '../../input/long-cells';
import { describeItem } from '../../input/origin';
import { positionsWhere } from '../../numeric/arrays';
import { atLeastOnce, everyTime } from '../../numeric/draws';
import { InputError } from '../../report/input-error';
import type { ItemNote, Repeats } from '../../report/report';
import type { Entry, Study } from './study';

/** Unasked, k is the most tries that this share of the items had. */
const NEARLY_ALL = 0.9;
const MOST_LISTED = 200;

export function noteItem(dataset: Dataset, row: number): ItemNote {
  const origin = dataset.origin(row);
  const { id, task } = describeItem(origin);
  const [item, text] = [displayed(id), origin.stretch.prompt?.display(origin.row)];
  return { item, ...(task && dataset.by && { task }), ...(text && text !== item && { text }), ...dataset.locate(row) };
}

function repeatsOf({ cell }: Entry, { context, measure }: Study, dataset: Dataset): Repeats[] {
  const { tries, sample, judgeScores, rows } = cell;
  const { settings, scale, alpha } = context;
  if (!tries) return [];
  const shares = (measure.labels ? sample.labels : judgeScores[0]).map(
    (score) => (score - scale.low) / (scale.high - scale.low),
  );
  const passes = shares.map((share, i) => Math.round(share * tries[i]));
  const k = settings.passAt ?? tries.toSorted()[Math.floor((1 - NEARLY_ALL) * tries.length)];
  const usable = positionsWhere(tries.length, (i) => tries[i] >= k);
  if (usable.length === 0)
    throw new InputError(
      `--pass-at ${k} needs ${k} tries at an item, and ${cell.name} has at most ${tries.toSorted().at(-1)}. Give a smaller number.`,
    );
  if (k < 2 && settings.passAt === undefined) return [];
  const rate = (chance: typeof everyTime) => {
    const labels = passes.map((count, i) => chance(count, tries[i], k));
    const estimate = correctedMean(subsample({ ...sample, labels, judges: [], smoothing: 1 }, usable), PASS_FAIL);
    return { estimate: estimate.value, ...interval(estimate, alpha) };
  };
  const flipped = positionsWhere(tries.length, (i) => passes[i] > 0 && passes[i] < tries[i]);
  return [
    {
      name: cell.name,
      metric: measure.name,
      k,
      items: usable.length,
      passAtK: rate(atLeastOnce),
      allPass: rate(everyTime),
      flipped: flipped.length,
      flips: Array.from(flipped.subarray(0, MOST_LISTED), (i) => ({
        ...noteItem(dataset, rows[i]),
        passes: passes[i],
        tries: tries[i],
      })),
    },
  ];
}

/** A judged metric has labels on too few tries. */
export function showsTries({ context, measure }: Study): boolean {
  return context.scale.summary.kind === 'pass-fail' && !(measure.labels && measure.judges.length > 0);
}

/** What repeated tries show, on the first pass/fail metric whose items flip, or else on the first. */
export function summariseRepeats(studies: Study[], dataset: Dataset): Repeats[] {
  // An export's repeats are raters.
  if (dataset.measures[0].summarised || dataset.inputs[0].format === 'label-studio') return [];
  const found = studies
    .filter(showsTries)
    .map((study) => study.overall.flatMap((entry) => repeatsOf(entry, study, dataset)));
  return found.find((models) => models.some(({ flipped }) => flipped > 0)) ?? found.at(0) ?? [];
}
