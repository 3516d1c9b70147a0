// Whether the labelled rows can speak for all the others, and how thinly they are stretched.
import { gather, groupByCode, positionsWhere } from '../../numeric/arrays';
import { effectiveSize, sum } from '../../numeric/moments';
import { labelledRows, labelledUnits, Unfit, type Caution, type Feature, type Problem } from './problem';

/** How many labels a random sample would have put among rows that have none, before that is a refusal or a warning. */
const MISSING_LABELS = { refused: 10, doubted: 5, chance: 3 };
const MOST_UNSEEN_SHARE = 0.2;
/** A smooth fall in the chances can leave this share without a label, if the chances put hardly any there. */
const SMOOTH_TAIL = { share: 1 / 3, labels: 6 };
/** Log-odds this far below the overall rate's are on their way to minus infinity. */
const RUNAWAY = -15;
const FEWEST_EFFECTIVE = 50;
const HEAVIEST_SHARE = 0.1;

export const noOverlap = (message: string) => new Unfit('no-overlap', message);

const REMEDY = 'Label a random few of them, or leave them out and report on the rest.';

function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

/** Whether this share of the rows is too large to have gone without a label by luck, and to be guessed at. */
function isTooMany(share: number, labels: number): boolean {
  return share > MOST_UNSEEN_SHARE && share * labels > MISSING_LABELS.refused;
}

/** Rows that were sure to be labelled do no harm. Those that were sure not to be have nobody to speak for them. */
export function checkSeparation(problem: Problem, logOdds: Float64Array): void {
  const share = logOdds.filter((value) => value < RUNAWAY).length / logOdds.length;
  if (share > 0.5 || isTooMany(share, labelledUnits(problem)))
    throw noOverlap(
      `The columns decide without exception that ${percent(share)} of the rows go unlabelled (separation, so no overlap). ${REMEDY}`,
    );
}

/** The rows past either end of the labelled ones' values, or each level that has no label. */
function unseenGroups({ values, levels }: Feature, rows: Int32Array): Int32Array[] {
  const seen = gather(values, rows).sort();
  if (levels === undefined)
    return [positionsWhere(values.length, (row) => values[row] < seen[0] || values[row] > seen[seen.length - 1])];
  const known = new Set(seen);
  return groupByCode(Int32Array.from(values)).filter(([row]) => !known.has(values[row]));
}

/** Whether many rows lie where no labelled one does, so that no weighting can speak for them. */
export function leavesRowsOut(feature: Feature, labelling: Pick<Problem, 'labelled' | 'clusters'>): boolean {
  const unseen = sum(unseenGroups(feature, labelledRows(labelling)).map(({ length }) => length));
  return isTooMany(unseen / feature.values.length, labelledUnits(labelling));
}

/** Refuses labels that were picked by a cut-off or from some groups only, and warns of what comes near to that. */
export function checkOverlap(problem: Problem, features: Feature[], learnt?: Float64Array): Caution[] {
  const [rows, units, size] = [labelledRows(problem), labelledUnits(problem), problem.labelled.length];
  let widest = 0;
  for (const feature of features) {
    // Among many small levels, some have no label by luck.
    const groups = unseenGroups(feature, rows).filter(({ length }) => (units * length) / size > MISSING_LABELS.chance);
    const share = sum(groups.map(({ length }) => length)) / size;
    // A smooth fall in the chances may leave a tail unlabelled. A cliff leaves out rows where labels were expected.
    const expected = (group: Int32Array) =>
      feature.levels !== undefined
        ? (units * group.length) / size
        : learnt
          ? (units * sum(gather(learnt, group))) / rows.length
          : 0;
    const isTail = learnt && share < SMOOTH_TAIL.share && sum(groups.map(expected)) < SMOOTH_TAIL.labels;
    if (
      (isTooMany(share, units) && !isTail) ||
      groups.some((group) => expected(group) > MISSING_LABELS.refused + Math.log(features.length))
    )
      throw noOverlap(
        `${percent(share)} of the rows are unlike any labelled row (no overlap), as when a cut-off or a group decides what is labelled. ${REMEDY}`,
      );
    widest = Math.max(widest, share);
  }
  if (widest < 0.05 || widest * units <= MISSING_LABELS.doubted + Math.log(features.length)) return [];
  const message = `${percent(widest)} of the rows are unlike any labelled row, so their labels are guessed with nothing to check them. ${REMEDY}`;
  return [{ level: 'warning', code: 'thin-overlap', message }];
}

/** `weights` say how much each labelled row counts, in any unit. `size` is by default Kish's effective size. */
export function weightCautions(weights: Float64Array, size = effectiveSize(weights)): Caution[] {
  const heaviest = weights.reduce((most, weight) => Math.max(most, weight), 0) / sum(weights);
  const cautions: Caution[] = [];
  if (size < FEWEST_EFFECTIVE - 1e-6)
    cautions.push({
      level: 'warning',
      code: 'few-effective-labels',
      message: `Once weighted, the labels are worth about ${Math.round(size)} picked at random. Under ${FEWEST_EFFECTIVE}, the interval may be too narrow. Label more rows, above all of the kinds that were seldom picked.`,
    });
  if (heaviest > HEAVIEST_SHARE + 1e-9)
    cautions.push({
      level: 'warning',
      code: 'heavy-weight',
      message: `One labelled row carries ${percent(heaviest)} of the weight, so the result leans on its label. Label more rows like it.`,
    });
  return cautions;
}
