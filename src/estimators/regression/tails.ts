import { mean } from '../../numeric/moments';

/** A kurtosis clearly above an exponential distribution's 9, whose tail the small-sample correction still copes with. */
const LONG_TAIL = 12;
/** A slope that rests on this many labels has met its tail. */
const ENOUGH_LABELS = 50;

/** Adds the sums of the second and fourth powers of the distances from `centre` to `totals`. */
function addPowers(values: Float64Array, centre: number, totals: Float64Array): void {
  for (let row = 0; row < values.length; row++) {
    const square = (values[row] - centre) * (values[row] - centre);
    totals[0] += square;
    totals[1] += square * square;
  }
}

/**
 * Whether a covariate's slope hangs on far-out rows that a draw of so many labels will often miss. It rests on about
 * the labels over the kurtosis. That is taken from all the rows, since the labelled ones hide it just when it matters.
 */
export function hasLongTail(values: Float64Array, labels: number): boolean {
  const totals = new Float64Array(2);
  addPowers(values, mean(values), totals);
  const kurtosis = (values.length * totals[1]) / totals[0] ** 2;
  if (!(kurtosis > Math.max(LONG_TAIL, labels / ENOUGH_LABELS))) return false;
  // A line fits any two values, so a rare group has no bend to hide.
  const other = values.find((value) => value !== values[0]);
  return values.some((value) => value !== values[0] && value !== other);
}
