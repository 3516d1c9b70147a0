import { binFeature, fitTrees, predictTrees, type Binned } from '../../learners/boosting';
import { fitEachFold, type Folds } from '../../learners/cross-fit';
import { buildDesign, forEachEntry, rowTimes, type Design, type Put } from '../../learners/design';
import type { Task } from '../../learners/family';
import { fitGlm, fitTunedGlm, linearPredictors, ROUGH } from '../../learners/glm';
import { additiveDesign, type Feature } from '../../learners/splines';
import { gather } from '../../numeric/arrays';
import { mergeRows } from './merged-rows';

export type Learner = 'constant' | 'linear' | 'splines' | 'trees';

/** Newton's method costs the cube of the number of coefficients. */
const MOST_COEFFICIENTS = 800;
const MOST_INTERVALS = 6;
const WEAK_PENALTY = 0.1;
/** Prior precisions to try for what context and particular pairs add. */
const PENALTIES = [1000, 100, 20, 4, 1];
/** One part in this many of the learning clusters decides when boosting stops. */
const CHECK_EVERY = 5;

/** What is known of each context, in the forms that the learners take. */
export interface Contexts {
  count: number;
  basis: Design;
  binned: Binned[];
  /** The same number for contexts that no learner can tell apart. */
  kinds: Int32Array;
  /** The same number for contexts whose rows of the basis fill the same columns. Products of such rows are summed faster. */
  shapes: Int32Array;
  /** Whether the basis has lost all its curves, or some features, for want of room. */
  coarse: boolean;
}

const numberIn = (known: Map<number, number>, key: number) => known.get(key) ?? known.set(key, known.size).size - 1;

function shapesOf({ rowCount, starts, columns }: Design): Int32Array {
  const known = new Map<number, number>();
  return new Int32Array(rowCount).map((_, row) => {
    let hash = 0;
    for (let k = starts[row]; k < starts[row + 1]; k++) hash = (Math.imul(hash, 1009) + columns[k] + 1) | 0;
    return numberIn(known, hash);
  });
}

function kindsOf(features: Feature[], count: number): Int32Array {
  const kinds = new Int32Array(count);
  for (const { values } of features) {
    const [codes, refined] = [new Map<number, number>(), new Map<number, number>()];
    values.forEach(
      (value, context) => (kinds[context] = numberIn(refined, kinds[context] * count + numberIn(codes, value))),
    );
    if (refined.size === count) break;
  }
  return kinds;
}

/** Prepares the contexts' features. Curves, and then the last features, give way when models are too many for them. */
export function prepareContexts(features: Feature[], count: number, modelCount: number, learner: Learner): Contexts {
  const room = MOST_COEFFICIENTS / (modelCount + 1);
  let used = learner === 'constant' ? [] : features;
  let intervals = learner === 'linear' ? 0 : Math.min(MOST_INTERVALS, Math.floor(Math.cbrt(count) / 2));
  let basis = additiveDesign(used, count, intervals);
  const wanted = basis.width;
  while (basis.width > room && (intervals > 0 || used.length > 1)) {
    if (intervals > 0) intervals >>= 1;
    else used = used.slice(0, -1);
    basis = additiveDesign(used, count, intervals);
  }
  return {
    count,
    basis,
    kinds: kindsOf(learner === 'constant' ? [] : features, count),
    shapes: shapesOf(basis),
    coarse: intervals === 0 && basis.width < wanted,
    binned: learner === 'trees' ? features.map(binFeature) : [],
  };
}

/** Rows to learn from: a context and an ordered pair each. */
export interface PairRows {
  modelCount: number;
  contexts: Int32Array;
  first: Int32Array;
  second: Int32Array;
}

export interface PairForm {
  /** How the second seat's model enters: against the first in a preference, and beside it in a selection. */
  sign: 1 | -1;
  /** Whether a pair may differ from what its two models suggest. */
  pairEffects: boolean;
  /** Whether there is a term for the first seat. */
  seat: boolean;
}

/** A model's linear predictor in one context. */
export interface LocalFit {
  /** Each model's own term, and then the seat's. */
  terms: Float64Array;
  predictor(first: number, second: number): number;
}

/** What the trees split on: the two seats' models, and then the context. */
function treeFeatures({ modelCount, contexts, first, second }: PairRows, { binned }: Contexts): Binned[] {
  return [
    ...[first, second].map((models) => binFeature({ values: Float64Array.from(models), levels: modelCount })),
    ...binned.map((feature) => ({ ...feature, bins: Uint8Array.from(contexts, (context) => feature.bins[context]) })),
  ];
}

/** For each fold, a model of pairs in context that never saw that fold: an additive part, then any trees on top. */
export function crossFitPairs(rows: PairRows, contexts: Contexts, task: Task, folds: Folds, form: PairForm) {
  const { modelCount, first, second } = rows;
  const { basis } = contexts;
  // Each model, and the seat, has a level and then a coefficient for each column of the basis.
  const stride = basis.width + 1;
  const pairsFrom = (modelCount + 1) * stride;
  const pairCount = (modelCount * (modelCount - 1)) / 2;
  const hasPairs = form.pairEffects && pairCount <= MOST_COEFFICIENTS;
  const pairColumn = (a: number, b: number) => pairsFrom + (Math.max(a, b) * (Math.max(a, b) - 1)) / 2 + Math.min(a, b);
  const pairSign = (a: number, b: number) => (a < b ? 1 : form.sign);
  const width = pairsFrom + (hasPairs ? pairCount : 0);
  const fill = (row: number, put: Put) => {
    const putTerm = (term: number, sign: number) => {
      put(term * stride, sign);
      forEachEntry(basis, rows.contexts[row], (column, value) => put(term * stride + 1 + column, sign * value));
    };
    putTerm(first[row], 1);
    putTerm(second[row], form.sign);
    if (form.seat) putTerm(modelCount, 1);
    if (hasPairs) put(pairColumn(first[row], second[row]), pairSign(first[row], second[row]));
  };
  // Where the second seat enters as the first does, the two orders of a pair are one.
  const seatKeys =
    form.sign === 1 ? [Math.min, Math.max].map((end) => first.map((a, row) => end(a, second[row]))) : [first, second];
  const contextKeys = [contexts.shapes, contexts.kinds].map((codes) => gather(codes, rows.contexts));
  const merged = mergeRows(task, folds, [...seatKeys, ...contextKeys]);
  const design = buildDesign(merged.rows.length, width, (k, put) => fill(merged.rows[k], put));
  const candidates = PENALTIES.map((penalty) =>
    new Float64Array(design.width).map((_, column) =>
      column < pairsFrom && column % stride === 0 ? WEAK_PENALTY : penalty,
    ),
  );
  const { penalties, coefficients: start } = fitTunedGlm(design, merged.task, candidates);

  const fits = fitEachFold(
    merged.folds,
    merged.task.weights,
    (weights) => fitGlm(design, { ...merged.task, weights }, { penalties, start, tolerance: ROUGH }).coefficients,
  );

  const whole = form.pairEffects && contexts.binned.length > 0 ? buildDesign(first.length, width, fill) : undefined;
  const features = whole ? treeFeatures(rows, contexts) : [];
  return fitEachFold(folds, task.weights, (weights, fold) => {
    const coefficients = fits[fold];
    const isCheck = (row: number) => (rows.contexts[row] + fold) % CHECK_EVERY === 0;
    const trees = whole
      ? fitTrees(features, { ...task, weights, offsets: linearPredictors(whole, coefficients) }, isCheck)
      : [];
    const slopes = Array.from({ length: modelCount + 1 }, (_, term) => coefficients.subarray(term * stride + 1));
    return (context: number): LocalFit => {
      const terms = new Float64Array(modelCount + 1);
      for (let term = 0; term <= modelCount; term++)
        terms[term] = coefficients[term * stride] + rowTimes(basis, context, slopes[term]);
      const bins = trees.length > 0 ? [0, 0, ...contexts.binned.map((feature) => feature.bins[context])] : [0, 0];
      return {
        terms,
        predictor(a, b) {
          bins[0] = Math.min(a, 255);
          bins[1] = Math.min(b, 255);
          const own = hasPairs ? pairSign(a, b) * coefficients[pairColumn(a, b)] : 0;
          return (
            terms[a] + form.sign * terms[b] + terms[modelCount] + own + predictTrees(trees, features, (f) => bins[f])
          );
        },
      };
    };
  });
}

export function foldsOfRows(contextFolds: Folds, contexts: Int32Array): Folds {
  return { count: contextFolds.count, of: gather(contextFolds.of, contexts) };
}
