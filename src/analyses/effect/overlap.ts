// Where one arm has no rows to compare with the other's.
import { chanceHistograms, oneArmValues } from '../../estimators/causal/backdoor/balance';
import { counted } from '../../report/numbers';
import type { Figure } from '../../report/report';
import type { Study } from './study';

const BINS = 20;
/** A number with at most this many values is searched for empty cells, as names are. */
const FEW_VALUES = 12;

/** The covariates' values that one arm lacks, though its overall share would have put `fewestExpected` rows there. */
export function emptyCells({ frame }: Study, treated: Float64Array, fewestExpected: number) {
  return frame
    .columns('covariates')
    .filter(({ values, levels }) => levels ?? new Set(values).size <= FEW_VALUES)
    .flatMap(({ name, values, levels }) =>
      oneArmValues(values, treated, fewestExpected).map(({ value, lacking, rows }) => ({
        lacking,
        words: `"${name}" = ${levels?.[value] ?? value} (${counted(rows, 'row')}, ${lacking ? 'none' : 'all'} treated)`,
      })),
    );
}

export function overlapFigure(
  chances: Float64Array,
  treated: Float64Array,
  caption = 'Where only one arm has rows, there is nothing to compare them with.',
): Figure {
  const [untreated, changed] = chanceHistograms(chances, treated, BINS).map((shares) =>
    shares.map((share, bin): [number, number] => [(100 * (bin + 0.5)) / BINS, 100 * share]),
  );
  return {
    id: 'overlap',
    title: 'Overlap',
    caption,
    prominent: true,
    x: 'Chance of getting the change (%)',
    y: 'Share of the arm (%)',
    series: [
      { label: 'Without the change', kind: 'bars', points: untreated },
      { label: 'With the change', kind: 'line', points: changed },
    ],
  };
}
