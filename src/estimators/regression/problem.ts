// What every method for partly labelled data is given, and what it gives back.
import type { Design } from '../../learners/design';
import type { Feature } from '../../learners/splines';
import { gather } from '../../numeric/arrays';
import type { Rows } from '../../numeric/linear-algebra';
import type { Interval } from '../inference/interval';

export type { Feature };

/** All the rows, as people or as a judge saw them. What nobody saw is 0. */
export interface View {
  response: Float64Array;
  /** The intercept, if there is one, is the first column. A mean has no other. */
  design: Design;
  /** For a choice among classes: each one's share of each row, where that is not all or nothing. */
  shares?: Float64Array[];
  instruments?: Design;
}

export interface Problem {
  /** 1 where people gave the response and every covariate. */
  labelled: Uint8Array;
  /** Holds on the labelled rows only. */
  gold: View;
  /** The first judge's scores for the response, and stand-ins for covariates that only people gave. */
  proxy?: View;
  /** Every judge's scores, with no gaps. */
  judges: Float64Array[];
  /** All that is known of every row: judges, complete covariates, and auxiliary columns. */
  features: Feature[];
  /** Ascending ids of the independent units. */
  clusters: Int32Array;
  /** How much each row counts. Positive. */
  weights?: Float64Array;
  /** In proportion to each labelled row's chance of having been labelled. Other rows' entries may be anything. */
  propensities?: Float64Array;
  /** Groups within which the labels are a random sample. */
  strata?: Int32Array;
}

/** Something that a user should know of a fit, in plain words. */
export interface Caution {
  level: 'info' | 'warning';
  code: string;
  message: string;
}

/** A method's answer by its published formulas. `small-sample.ts` adds the small-sample care for all of them. */
export interface Solution {
  values: Float64Array;
  covariance: Rows;
  /** For each coefficient, each row's contribution to its error. */
  influence?: Rows;
  /** Where the method has intervals of its own, such as percentiles or a likelihood ratio's. */
  bounds?(alpha: number): Interval[];
  /** How many numbers were tuned on the labels, in sample, for each coefficient. */
  tuned: number;
  /** The chances of labelling that it learnt, or that its weights amount to. */
  chances?: Float64Array;
  /** For a mean: the guess at each row's label that the labels then correct. */
  prediction?: Float64Array;
  /** How much each labelled row counts, summing to 1. Other rows have 0. */
  rowWeights?: Float64Array;
  cautions?: Caution[];
  /** Plain JSON for the report, such as the weight on the judge. */
  details?: Record<string, unknown>;
}

/** The data cannot be fitted. The message names the cause and a remedy. */
export class Unfit extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** The result, or why the data could not be fitted. Any other error goes on. */
export function attempt<T>(fit: () => T): T | Unfit {
  try {
    return fit();
  } catch (error) {
    if (error instanceof Unfit) return error;
    throw error;
  }
}

/** How many of the independent units hold a label. */
export function labelledUnits({ labelled, clusters }: Pick<Problem, 'labelled' | 'clusters'>): number {
  return gather(clusters, positivePositions(labelled)).filter((id, k, ids) => k === 0 || id !== ids[k - 1]).length;
}

export function labelledRows({ labelled }: Pick<Problem, 'labelled'>): Int32Array {
  return positivePositions(labelled);
}

/** As `positionsWhere` would give, whose two calls for each row are slow on a large table. */
export function positivePositions(values: Uint8Array | Float64Array): Int32Array {
  const positions = new Int32Array(values.length);
  return positions.slice(0, listPositive(values, positions));
}

function listPositive(values: Uint8Array | Float64Array, positions: Int32Array): number {
  let count = 0;
  for (let row = 0; row < values.length; row++) if (values[row] > 0) positions[count++] = row;
  return count;
}

export function hasUnequalChances({ propensities, strata }: Problem): boolean {
  return propensities !== undefined || strata !== undefined;
}
