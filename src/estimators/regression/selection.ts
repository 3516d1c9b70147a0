// Whether the labelled rows look like a random sample, by what is known of all rows.
import { upperTail } from '../../numeric/distributions';
import { mean, variance } from '../../numeric/moments';
import type { Feature, Problem } from './problem';

export interface Labelling {
  labelled: Uint8Array;
  /** Groups that may each have been labelled at a rate of their own. */
  groups?: Int32Array;
  /** Ascending ids of the independent units. */
  clusters: Int32Array;
  /** Where labels have unequal chances: the part of the table that each row is, and that each label stands for. */
  shares?: { all: Float64Array; own: Float64Array };
}

/** Learning chances that are in truth equal costs little, so slight evidence of selection is enough. */
const SLIGHT_EVIDENCE = 0.1;

/** The chance of so large a total of the rows' errors. `independent` is its variance if each row was drawn apart. */
function chanceOfTotal(errors: Float64Array, clusters: Int32Array, independent: number): number {
  let [total, squares] = [0, 0];
  for (let row = 0, unit = 0; row < errors.length; row++) {
    unit += errors[row];
    if (row + 1 < errors.length && clusters[row + 1] === clusters[row]) continue;
    total += unit;
    squares += unit * unit;
    unit = 0;
  }
  // The larger variance is taken, which guards against both clusters and a few extreme values.
  const spread = Math.sqrt(Math.max(independent, squares));
  return spread > 0 ? 2 * upperTail(Math.abs(total) / spread) : 1;
}

type Test = (values: Float64Array) => number;

function evenTest({ labelled, clusters, groups = new Int32Array(labelled.length) }: Labelling): Test {
  let count = 1;
  for (let row = 0; row < groups.length; row++) count = Math.max(count, groups[row] + 1);
  const sizes = new Float64Array(count);
  for (let row = 0; row < groups.length; row++) sizes[groups[row]]++;
  const meansOf = (values: Float64Array) => {
    const totals = new Float64Array(count);
    for (let row = 0; row < values.length; row++) totals[groups[row]] += values[row];
    return totals.map((total, g) => total / sizes[g]);
  };
  const errors = new Float64Array(labelled);
  const rates = meansOf(errors);
  return (values) => {
    const centres = meansOf(values);
    let independent = 0;
    for (let row = 0; row < values.length; row++) {
      const rate = rates[groups[row]];
      const gap = values[row] - centres[groups[row]];
      errors[row] = (labelled[row] - rate) * gap;
      independent += rate * (1 - rate) * gap * gap;
    }
    return chanceOfTotal(errors, clusters, independent);
  };
}

function weightedTest({ all, own }: NonNullable<Labelling['shares']>, clusters: Int32Array): Test {
  const errors = new Float64Array(all.length);
  return (values) => {
    const centre = mean(values, all);
    let unevenness = 0;
    for (let row = 0; row < values.length; row++) {
      errors[row] = (own[row] - all[row]) * (values[row] - centre);
      unevenness += (own[row] - all[row]) ** 2;
    }
    return chanceOfTotal(errors, clusters, unevenness * variance(values, all));
  };
}

/** For each feature, the chance that labels drawn as is said would sit on rows so unlike the rest. */
export function selectionChances(features: Feature[], labelling: Labelling): number[] {
  const test = labelling.shares ? weightedTest(labelling.shares, labelling.clusters) : evenTest(labelling);
  return features.map(({ values, levels }) => {
    if (levels === undefined) return test(values);
    const marks = new Float64Array(values.length);
    let least = 1;
    for (let level = 0; level < levels; level++) {
      for (let row = 0; row < values.length; row++) marks[row] = Number(values[row] === level);
      least = Math.min(least, test(marks));
    }
    return Math.min(1, levels * least);
  });
}

/** Whether some feature goes with labelling, at a level that holds for them all together. */
export function looksSelective({ features, labelled, clusters }: Problem, level = SLIGHT_EVIDENCE): boolean {
  return selectionChances(features, { labelled, clusters }).some((chance) => chance * features.length < level);
}
