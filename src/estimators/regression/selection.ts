// Whether the labelled rows look like a random sample, by what is known of all rows.
import { sumRuns } from '../../numeric/arrays';
import { upperTail } from '../../numeric/distributions';
import { dot, mean, sum, variance } from '../../numeric/moments';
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
  const units = sumRuns(clusters, errors).values;
  const [total, squares] = [sum(units), dot(units, units)];
  // The larger variance is taken, which guards against both clusters and a few extreme values.
  const spread = Math.sqrt(Math.max(independent, squares));
  return spread > 0 ? 2 * upperTail(Math.abs(total) / spread) : 1;
}

type Test = (values: Float64Array) => number;

function addByGroup(values: Float64Array, groups: Int32Array, totals: Float64Array): void {
  for (let row = 0; row < values.length; row++) totals[groups[row]] += values[row];
}

/** Writes each row's error, and returns the variance of their total if each row was drawn apart. */
function evenErrors(
  values: Float64Array,
  labelled: Uint8Array,
  groups: Int32Array,
  centres: Float64Array,
  rates: Float64Array,
  errors: Float64Array,
): number {
  let independent = 0;
  for (let row = 0; row < values.length; row++) {
    const rate = rates[groups[row]];
    const gap = values[row] - centres[groups[row]];
    errors[row] = (labelled[row] - rate) * gap;
    independent += rate * (1 - rate) * gap * gap;
  }
  return independent;
}

function evenTest({ labelled, clusters, groups: given }: Labelling): Test {
  const groups = given ?? new Int32Array(labelled.length);
  const count = 1 + (given?.reduce((most, group) => Math.max(most, group), 0) ?? 0);
  const [sizes, errors] = [new Float64Array(count), new Float64Array(labelled.length).fill(1)];
  addByGroup(errors, groups, sizes);
  const meansOf = (values: Float64Array) => {
    const totals = new Float64Array(count);
    addByGroup(values, groups, totals);
    return totals.map((total, g) => total / sizes[g]);
  };
  errors.set(labelled);
  const rates = meansOf(errors);
  return (values) =>
    chanceOfTotal(errors, clusters, evenErrors(values, labelled, groups, meansOf(values), rates, errors));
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
