// Columns, known of every row, whose means the weighted labels are made to match.
import type { Folds } from '../../learners/cross-fit';
import { additiveDesign } from '../../learners/splines';
import { gather, groupByCode, range } from '../../numeric/arrays';
import { product, type Rows } from '../../numeric/linear-algebra';
import { columnsOf, isKnown } from '../regression/columns';
import { labelledRows, Unfit, type Feature, type Problem } from '../regression/problem';
import { rowShares } from '../regression/shares';
import { centred, independent } from './projection';

export type Basis = 'judges' | 'linear' | 'interactions' | 'polynomial' | 'spline';

/** Centred on all the rows, without those that others account for, such as the powers of a pass/fail judge. */
export function pooled(problem: Problem, columns: Rows): Rows {
  const shares = rowShares(problem);
  const all = columns.map((column) => centred(column, shares));
  return independent(all, shares).map((k) => all[k]);
}

export function centredByFold(problem: Problem, columns: Rows, folds: Folds): Rows {
  const shares = rowShares(problem);
  const groups = groupByCode(folds.of);
  return columns.map((column) => {
    const result = new Float64Array(column.length);
    for (const rows of groups)
      centred(gather(column, rows), gather(shares, rows)).forEach((value, k) => (result[rows[k]] = value));
    return result;
  });
}

function additive(features: Feature[], rowCount: number, intervals: number): Rows {
  return columnsOf(additiveDesign(features, rowCount, intervals), range(rowCount));
}

/** Checked before the columns are built, since their number can explode. */
function checkRoom(problem: Problem, count: number): void {
  if (count > 4 * labelledRows(problem).length) {
    throw new Unfit(
      'too-many-constraints',
      `This basis has ${count} terms, far more than there are labels. Lower --degree, or use --basis judges.`,
    );
  }
}

/** Every product of up to `degree` of the columns, the lower degrees first. */
function monomials(problem: Problem, columns: Rows, degree: number): Rows {
  let level = columns.map((values, last) => ({ values, last }));
  const terms = [...columns];
  for (let power = 2; power <= degree; power++) {
    checkRoom(problem, terms.length + (level.length * (columns.length + power - 1)) / power);
    level = level.flatMap(({ values, last }) =>
      columns.slice(last).map((column, k) => ({ values: product(values, column), last: last + k })),
    );
    terms.push(...level.map(({ values }) => values));
  }
  return terms;
}

/** The covariates that every row has, or their stand-ins. */
function regressorsOf({ gold, proxy, features, labelled }: Problem): Rows {
  const rows = range(labelled.length);
  return proxy ? columnsOf(proxy.design, rows) : columnsOf(gold.design, rows).filter((own) => isKnown(own, features));
}

/** Section 2.3.1: each covariate times each other, and times each guess at the label. */
function interactions(problem: Problem): Rows {
  const { judges, gold, features } = problem;
  const guesses = pooled(problem, isKnown(gold.response, features) ? [gold.response, ...judges] : judges);
  const covariates = pooled(problem, regressorsOf(problem));
  const products = covariates.flatMap((own, j) =>
    [...covariates.slice(j), ...guesses].map((other) => product(own, other)),
  );
  return [...guesses, ...covariates, ...products];
}

/** `degree` is the polynomials' highest power, or the number of the splines' pieces. */
export function basisColumns(problem: Problem, basis: Basis, degree: number): Rows {
  const { judges, features, labelled } = problem;
  const lines = () => pooled(problem, additive(features, labelled.length, 0));
  switch (basis) {
    case 'judges':
      return pooled(problem, judges);
    case 'linear':
      return lines();
    case 'interactions':
      return pooled(problem, interactions(problem));
    case 'polynomial':
      return pooled(problem, monomials(problem, lines(), degree));
    case 'spline':
      return pooled(problem, additive(features, labelled.length, degree));
  }
}
