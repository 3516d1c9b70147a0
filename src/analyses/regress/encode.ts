// From a frame's columns to a problem's numbers.
import { designOf, dependentColumn } from '../../estimators/regression/columns';
import type { Problem, View } from '../../estimators/regression/problem';
import { FEWEST_STRATUM_LABELS, mergeSmallStrata } from '../../estimators/ppi/strata';
import { restricted } from '../../input/covariates';
import { countPresent, gather, presentPositions, range } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { featureOf } from '../selective-labels';
import type { Driver, Frame } from './frame';

const MOST_LEVELS = 200;

/** One column of the design. */
export interface Term {
  name: string;
  /** The covariate, and for a name, this level and the one that it is set against. */
  covariate: string;
  level?: string;
  reference?: string;
  values: Float64Array;
  standIn?: Float64Array;
}

export interface Encoded {
  problem: Problem;
  /** Without the intercept. */
  terms: Term[];
  responses: Float64Array[];
  /** The dataset's row for each of the problem's. */
  rows: Int32Array;
}

/** The reference is the commonest level, against which the others are best measured. */
function termsOf(driver: Driver, rows: Int32Array): Term[] {
  const { name, levels, values, partial } = restricted(driver, rows);
  const standIn = driver.standIn && restricted(driver.standIn, rows);
  if (standIn && !standIn.levels !== !levels)
    throw new InputError(`"${standIn.name}" stands in for "${name}", so both must hold numbers, or both names.`);
  const guess = (own: Float64Array, guessed?: Float64Array) => (partial ? guessed : own);
  if (!levels) return [{ name, covariate: name, values, standIn: guess(values, standIn?.values) }];
  if (levels.length > MOST_LEVELS)
    throw new InputError(
      `"${name}" has ${levels.length} different names, and a covariate takes up to ${MOST_LEVELS}. Group them, or leave it out.`,
    );
  const counts = levels.map(() => 0);
  for (const value of values) if (!Number.isNaN(value)) counts[value]++;
  const base = counts.indexOf(Math.max(...counts));
  return levels.flatMap((level, code) => {
    if (code === base || counts[code] === 0) return [];
    const own = values.map((value) => (Number.isNaN(value) ? NaN : Number(value === code)));
    const guessed = standIn?.values.map((value) => Number(standIn.levels?.[value] === level));
    return {
      name: `${name}=${level}`,
      covariate: name,
      level,
      reference: levels[base],
      values: own,
      standIn: guess(own, guessed),
    };
  });
}

function refuseDependent(terms: Term[], column: number, labelled: Uint8Array): never {
  const term = terms[column];
  const seen = new Set(term.values.filter((_, row) => labelled[row] === 1));
  throw new InputError(
    seen.size > 1
      ? `On the labelled rows, "${term.name}" follows from the covariates before it: they are collinear. Take one of them out of --covariates.`
      : term.level !== undefined
        ? `No labelled row tells "${term.level}" from "${term.reference}" in "${term.covariate}". Label rows of both, or take it out of --covariates.`
        : `"${term.name}" is constant on the labelled rows, and so collinear with the intercept. Take it out of --covariates.`,
  );
}

function leastOf(values: Float64Array, sign: number): number {
  let least = Infinity;
  for (let row = 0; row < values.length; row++) least = Math.min(least, sign * values[row]);
  return least;
}

/** A judge's scores within the family's range. Any fixed change of them leaves the corrected fit valid. */
function withinRange(scores: Float64Array, family: string): Float64Array {
  if (!['logistic', 'odds-ratio', 'poisson', 'negative-binomial'].includes(family)) return scores;
  const [least, most] = [leastOf(scores, 1), -leastOf(scores, -1)];
  if (family !== 'logistic' && family !== 'odds-ratio')
    return least < 0 ? scores.map((score) => score - least) : scores;
  return least < 0 || most > 1 ? scores.map((score) => (score - least) / (most - least || 1)) : scores;
}

export function encode(frame: Frame, rows: Int32Array, family: string): Encoded {
  const { dataset, drivers, notices } = frame;
  const terms = drivers.flatMap((driver) => termsOf(driver, rows));
  const labels = gather(frame.response.values, rows);
  const partial = terms.filter((term) => term.standIn !== term.values);
  const responses = frame.responses.map(({ values }) => gather(values, rows));
  const lacking = [...responses, ...partial.map(({ values }) => values)];
  const [labelled, response] = [new Uint8Array(rows.length), new Float64Array(rows.length)];
  for (const row of presentPositions(labels)) {
    response[row] = labels[row] || 0;
    labelled[row] = Number(lacking.every((values) => !Number.isNaN(values[row])));
  }
  const judges = frame.judges.map((judge) => featureOf(restricted(judge, rows)).values);
  const hasIntercept = family !== 'choice';
  // A choice's design holds one option's attributes after another's.
  const options = frame.classes?.length ?? 1;
  const arranged = hasIntercept
    ? terms
    : Array.from(range(options)).flatMap((option) => terms.filter((_, k) => k % options === option));
  const design = (columns: Float64Array[]) => designOf(columns, rows.length, hasIntercept);
  const instruments =
    frame.instruments.length > 0
      ? design(
          [
            ...terms.filter(({ covariate }) => covariate !== drivers[0].name),
            ...frame.instruments.flatMap((own) => termsOf(own, rows)),
          ].map(({ values }) => values),
        )
      : undefined;
  const gold: View = {
    response,
    design: design(arranged.map(({ values }) => values)),
    instruments,
  };
  const hasLabels = labelled.includes(1);
  const fitted = hasLabels ? labelled : labelled.map(() => 1);
  const dependent = hasIntercept && family !== 'lasso' ? dependentColumn(gold.design, fitted) : undefined;
  if (dependent !== undefined && dependent > 0) refuseDependent(terms, dependent - 1, fitted);

  const isComplete = countPresent(labels) === rows.length;
  const guesses = isComplete ? labels : judges.at(0) && withinRange(judges[0], family);
  const standIns = arranged.flatMap(({ standIn }) => (standIn ? [standIn] : []));
  const proxy =
    guesses && standIns.length === terms.length
      ? { response: guesses, design: partial.length > 0 ? design(standIns) : gold.design, instruments }
      : undefined;
  const known = [
    ...drivers.flatMap((driver) => (driver.partial ? (driver.standIn ?? []) : driver)),
    ...frame.instruments,
    ...frame.auxiliary,
  ];
  const classed = (values: Float64Array) =>
    frame.classes && values.every(Number.isInteger) ? { values, levels: frame.classes.length } : { values };
  const features = [
    ...judges.map(classed),
    ...(isComplete && partial.length > 0 ? [classed(labels)] : []),
    ...known.map((own) => featureOf(restricted(own, rows))),
  ];

  const clusters = range(rows.length);
  for (let k = 1; frame.units && k < rows.length; k++)
    clusters[k] = clusters[k - 1] + Number(frame.units[rows[k]] !== frame.units[rows[k - 1]]);
  const given =
    dataset.strata &&
    mergeSmallStrata(
      gather(dataset.strata.codes, rows),
      Float64Array.from(labelled, (flag) => (flag ? 0 : NaN)),
      FEWEST_STRATUM_LABELS,
    );
  if (given?.merged && hasLabels)
    notices.add(
      'warning',
      'small-strata',
      `Some groups have fewer than ${FEWEST_STRATUM_LABELS} labels and were joined to others. The result holds only if joined groups were labelled at the same rate.`,
    );
  const [weights, propensities] = [dataset.weights, dataset.propensities].map(
    (values) => values && gather(values, rows),
  );
  return {
    problem: { labelled, gold, proxy, judges, features, clusters, weights, propensities, strata: given?.strata },
    terms,
    responses,
    rows,
  };
}
