// The primal and dual tests: once reweighted, does the anchor still help to predict the outcome?
import { buildDesign, forEachEntry, type Design } from '../../../learners/design';
import { GAUSSIAN } from '../../../learners/family';
import { fitGlm } from '../../../learners/glm';
import { withIntercept } from '../../../learners/predictors';
import { gather, positionsWhere } from '../../../numeric/arrays';
import { effectiveSize, mean, variance } from '../../../numeric/moments';
import type { Random } from '../../../numeric/random';
import { crossFit, featuresAt, type Feature, type Fitting } from '../nuisance';
import type { Test } from '../pooling';
import { clip } from '../propensity';
import type { AnchoredRows } from './anchor-effect';
import { chanceOf, type Imposed } from './learn';
import { cellsOf } from './mean-tests';

/** Every permutation is a regression, so larger tables are sampled. */
const MOST_ROWS = 2500;
/** For progress, this many take about as long as learning one model. */
const SHUFFLES_PER_FIT = 50;
const SPLINE_INTERVALS = 3;
const TOKEN_PENALTY = 1e-6;

/** The outcome's densities in the two arms come from Bayes' rule. `chances` are given the anchor and the covariates. */
export function primalWeights(fitting: Fitting, rows: AnchoredRows, chances: Float64Array, limit?: number) {
  const { treated, outcome, mediators, covariates, anchor } = rows;
  const given = [anchor, ...mediators, ...covariates];
  const [mediated, informed] = [given, [...given, { values: outcome }]].map(
    (features) => clip(crossFit(fitting, { features, response: treated }).predict(), limit).values,
  );
  const joint = (arm: number, row: number) =>
    (chanceOf(arm, chances[row]) * chanceOf(arm, informed[row])) / chanceOf(arm, mediated[row]);
  return treated.map((own, row) => 1 + joint(1 - own, row) / joint(own, row));
}

/** Either arm may be imposed, so it is the one with the evener weights. */
export function dualWeights(treated: Float64Array, imposed: Imposed[]): Float64Array {
  return imposed
    .map(({ arm, ratios }) => ratios.map((ratio, row) => (treated[row] === arm ? 1 : ratio)))
    .reduce((best, own) => (effectiveSize(own) > effectiveSize(best) ? own : best));
}

/** The columns without the anchor, and those that the anchor multiplies. Few enough cells are each fitted freely. */
function designsOf(mediators: Feature[], covariates: Feature[], size: number): [Design, Design] {
  const cells = cellsOf([...mediators, ...covariates], size);
  if (!cells)
    return [withIntercept([...mediators, ...covariates], size, SPLINE_INTERVALS), withIntercept(mediators, size, 0)];
  const design = buildDesign(size, cells.count, (row, put) => put(cells.codes[row], 1));
  return [design, design];
}

/**
 * Equations 33 and 34, which reject in the lower tail. The squared errors are weighted as the fits are. Unweighted,
 * they would carry the confounding that the weights remove, and reject a true graph ever more often as rows are added.
 */
export function permutationTest(
  rows: AnchoredRows,
  given: { weights: Float64Array; clusters: Int32Array; permutations: number; random: Random; onFit?(): void },
): Test {
  const { clusters, permutations, random } = given;
  const firsts = positionsWhere(clusters.length, (row) => clusters[row] !== clusters[row - 1]);
  const kept = Int32Array.from(random.shuffled([...firsts]).slice(0, MOST_ROWS)).sort();
  const size = kept.length;
  const [outcome, weights] = [gather(rows.outcome, kept), gather(given.weights, kept)];
  const [centre, spread] = [mean(outcome), Math.sqrt(variance(outcome)) || 1];
  const task = { family: GAUSSIAN, weights, response: outcome.map((value) => (value - centre) / spread) };
  const [base, partners] = designsOf(featuresAt(rows.mediators, kept), featuresAt(rows.covariates, kept), size);
  const anchor = withIntercept(featuresAt([rows.anchor], kept), size, 0);
  const lossOf = (design: Design) =>
    fitGlm(design, task, { penalties: new Float64Array(design.width).fill(TOKEN_PENALTY) }).loss;
  const lossWith = (order: number[]) =>
    lossOf(
      buildDesign(size, base.width + (anchor.width - 1) * partners.width, (row, put) => {
        forEachEntry(base, row, put);
        forEachEntry(anchor, order[row], (level, value) => {
          const start = base.width + (level - 1) * partners.width;
          if (level > 0) forEachEntry(partners, row, (column, other) => put(start + column, value * other));
        });
      }),
    );
  const order = [...kept.keys()];
  const observed = lossWith(order);
  let asLow = 1;
  for (let k = 0; k < permutations; k++) {
    if (k % SHUFFLES_PER_FIT === 0) given.onFit?.();
    asLow += Number(lossWith(random.shuffled(order)) <= observed + 1e-9);
  }
  const statistic = (2 * spread ** 2 * (observed - lossOf(base))) / (size * mean(weights));
  return { statistic, pValue: asLow / (permutations + 1) };
}
