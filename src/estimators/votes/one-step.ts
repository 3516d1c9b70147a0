// What DMLRank's two estimators share: preferences learnt on folds, and the average of a score and its correction.
import { calibrate } from '../../learners/calibration';
import { dealFolds, type Folds } from '../../learners/cross-fit';
import { BINOMIAL } from '../../learners/family';
import type { Feature } from '../../learners/splines';
import { gather, groupByCode, positionsWhere } from '../../numeric/arrays';
import { identity, zeros } from '../../numeric/linear-algebra';
import { mean } from '../../numeric/moments';
import type { Random } from '../../numeric/random';
import { Sandwich, type Joint } from '../inference/joint';
import {
  crossFitPairs,
  foldsOfRows,
  prepareContexts,
  type Contexts,
  type Learner,
  type LocalFit,
  type PairForm,
} from './pair-model';
import { predictVotes } from './pseudo-votes';
import type { Score } from './scores';
import { rowMasses, type Votes } from './votes';

const FOLDS = 5;
/** The squared error of each pair's one imaginary vote. It keeps a pair whose few votes agree from looking certain. */
export const IMAGINARY_ERROR = 0.25;

export interface DmlOptions {
  score: Score;
  /** One value for each context id. */
  features: Feature[];
  learner: Learner;
  /** Each row's chance of a human vote. */
  chances: Float64Array;
  careful: boolean;
  random: Random;
  /** Spoils the learnt log-odds, to show that the correction makes up for it. */
  distort?: (predictor: number) => number;
}

export interface DmlFit extends Joint {
  /** The learnt preferences' own score, with no correction. */
  plugin: Float64Array;
  /** Whether the context had to do without some of its curves or features. */
  coarse: boolean;
}

/** Votes whose contexts are numbered from 0, with what the learners need of those. */
interface Prepared {
  votes: Votes;
  contexts: Contexts;
  folds: Folds;
  rowsOf: Int32Array[];
  /** How much each row counts, and each context. The contexts' masses average 1. */
  masses: Float64Array;
  contextMasses: Float64Array;
}

export function prepare(given: Votes, chances: Float64Array, { features, learner, random }: DmlOptions): Prepared {
  const firsts = positionsWhere(given.first.length, (row) => given.contexts[row] !== given.contexts[row - 1]);
  let next = -1;
  const votes = {
    ...given,
    contexts: given.contexts.map((id, row) => (id === given.contexts[row - 1] ? next : ++next)),
  };
  const own = features.map((feature) => ({
    ...feature,
    values: gather(feature.values, gather(given.contexts, firsts)),
  }));
  const rowsOf = groupByCode(votes.contexts);
  const masses = rowMasses(votes, chances);
  // A context is at hand if any of its rows is, so it is taken to be as likely as its likeliest.
  const contextMasses = Float64Array.from(rowsOf, (rows) => gather(masses, rows).reduce((a, b) => Math.min(a, b)));
  const typical = mean(contextMasses);
  return {
    votes,
    rowsOf,
    masses: masses.map((mass) => mass / typical),
    contextMasses: contextMasses.map((mass) => mass / typical),
    contexts: prepareContexts(own, firsts.length, votes.modelCount, learner),
    folds: dealFolds(gather(votes.clusters, firsts), FOLDS, random),
  };
}

export function learnPreferences(prepared: Prepared, response: Float64Array, form: PairForm) {
  const { votes, contexts, folds, rowsOf, masses } = prepared;
  const task = { family: BINOMIAL, response, weights: masses };
  const models = crossFitPairs(votes, contexts, task, foldsOfRows(folds, votes.contexts), form);
  const fitAt = (context: number) => models[folds.of[context]](context);
  // Bending the predictions would break the Bradley-Terry form, and with no context each pair has its own term.
  if (!form.pairEffects || contexts.basis.width === 0) return fitAt;
  const heldOut = new Float64Array(response.length);
  rowsOf.forEach((rows, context) => {
    const { predictor } = fitAt(context);
    for (const row of rows) heldOut[row] = predictor(votes.first[row], votes.second[row]);
  });
  const corrected = calibrate(heldOut, task);
  return (context: number): LocalFit => {
    const { terms, predictor } = fitAt(context);
    return { terms, predictor: (first, second) => corrected(predictor(first, second)) };
  };
}

/** A seat's credits to learn from, which lie from 0 to 1, and the pseudo-votes, which are unbiased. */
export function fillIn(votes: Votes, credits: Float64Array, standsFor: Float64Array, random: Random) {
  if (!credits.some(Number.isNaN)) return { filled: credits, pseudo: credits };
  const predictions = predictVotes(votes, credits, random);
  return {
    filled: credits.map((credit, row) => (Number.isNaN(credit) ? predictions[row] : credit)),
    pseudo: predictions.map((guess, row) => guess + (standsFor[row] * (credits[row] - guess) || 0)),
  };
}

/** The score in some contexts that are alike, and the correction that the votes of one of them call for. */
export interface LocalScore {
  values: Float64Array;
  correction(context: number): Float64Array;
}

/** Groups of contexts in one fold and with the same features, for which the learners predict the same. */
function alikeContexts({ contexts, folds }: Prepared): Int32Array[] {
  return groupByCode(contexts.kinds.map((kind, context) => kind * folds.count + folds.of[context]));
}

/** Averages each context's value and correction. `imaginary` holds errors that only add to the variance. */
export function average(
  prepared: Prepared,
  scoreAt: (alike: Int32Array) => LocalScore,
  imaginary: () => Float64Array[],
  careful: boolean,
): DmlFit {
  const { votes, contexts, rowsOf, contextMasses } = prepared;
  const { count, coarse } = contexts;
  const groups = alikeContexts(prepared);
  const opening = scoreAt(groups[0]);
  const size = opening.values.length;
  const [terms, [plugin, values]] = [new Float64Array(count * size), zeros(2, size)];
  for (const alike of groups) {
    const local = alike === groups[0] ? opening : scoreAt(alike);
    for (const context of alike) {
      const correction = local.correction(context);
      for (let k = 0; k < size; k++) {
        const own = contextMasses[context] * local.values[k];
        plugin[k] += own / count;
        values[k] += (terms[context * size + k] = own + correction[k]) / count;
      }
    }
  }
  const sandwich = new Sandwich(identity(size));
  for (let context = 0; context < count; context++) {
    for (let k = 0; k < size; k++)
      sandwich.add(k, (terms[context * size + k] - contextMasses[context] * values[k]) / count);
    if (votes.clusters[rowsOf[context][0]] !== votes.clusters[rowsOf[context + 1]?.[0]]) sandwich.close();
  }
  for (const errors of careful ? imaginary() : []) {
    errors.forEach((error, k) => sandwich.add(k, error));
    sandwich.close(true);
  }
  return { ...sandwich.finish(values, careful), plugin, coarse };
}

/**
 * The correction removes a learner's error to first order only. A simple fit's error is that of a flexible one plus the
 * gap between the two, so those make its variance. Its own would be too small: it misses how far the scores vary
 * between contexts.
 */
export function allowingForGap(fit: DmlFit, flexible: DmlFit): DmlFit {
  const gaps = fit.values.map((value, k) => value - flexible.values[k]);
  return {
    ...flexible,
    values: fit.values,
    plugin: fit.plugin,
    covariance: flexible.covariance.map((row, j) => row.map((cell, k) => cell + gaps[j] * gaps[k])),
  };
}
