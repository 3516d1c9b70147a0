import { gather } from '../../numeric/arrays';
import { addScaled, gram, product, type Rows } from '../../numeric/linear-algebra';
import { dot, sum } from '../../numeric/moments';
import { labelledRows, Unfit, type Problem } from '../regression/problem';
import { covarianceOf } from '../regression/sandwich';
import { labelShares, rowShares } from '../regression/shares';
import { calibrate } from './dual';
import { ENTROPIES } from './entropies';
import { centred, independent, projector, type Projection } from './projection';

/** Columns that the weighted labels must average to zero. */
interface Constraints {
  /** Centred on all the rows, whose own chance then adds to the error. */
  pooled: Rows;
  /** Centred on means that are known exactly. These hold the labelled rows only. */
  known: Rows;
}

/** The pooled columns whose means the known ones leave open. Two means for one column could not both be met. */
function unsettled({ pooled, known }: Constraints, rows: Int32Array, masses: Float64Array): Rows {
  if (known.length === 0) return pooled;
  const keptAfter = (first: Rows) => {
    const columns = [...first, ...pooled.map((column) => gather(column, rows))];
    return independent(
      columns.map((column) => centred(column, masses)),
      masses,
    ).map((k) => k - first.length);
  };
  const [alone, beside] = [keptAfter([]), keptAfter(known)];
  return pooled.filter((_, k) => beside.includes(k) || !alone.includes(k));
}

/** The labelled rows, weighted to meet the constraints, and what that does to the error of any mean over them. */
export class Reweighting {
  readonly rows: Int32Array;
  readonly masses: Float64Array;
  readonly columns: Rows;
  readonly shares: Float64Array;
  readonly multipliers: Float64Array;
  readonly project: (values: Float64Array) => Projection;
  private readonly all: Float64Array;
  private readonly pooled: Rows;

  constructor(
    private readonly problem: Problem,
    constraints: Constraints,
  ) {
    this.rows = labelledRows(problem);
    this.masses = gather(labelShares(problem), this.rows);
    this.all = rowShares(problem);
    this.pooled = unsettled(constraints, this.rows, this.masses);
    this.columns = [...this.pooled.map((column) => gather(column, this.rows)), ...constraints.known];
    const isRoomy = this.rows.length > this.columns.length + 1;
    const found = isRoomy && calibrate(ENTROPIES.likelihood, this.columns, this.masses);
    if (!found) {
      throw new Unfit(
        'no-overlap',
        'No weighting of the labelled rows matches the averages that it must (no overlap): the labels are too few, or some kind of row has none. Label more rows at random, match less with --basis judges, or use the method ppi++.',
      );
    }
    [this.shares, this.multipliers] = [found.shares, found.multipliers];
    this.project = projector(this.columns, this.masses);
  }

  /** On every row, the part of a projection that the pooled constraints give. */
  private pooledFit({ coefficients }: Projection): Float64Array {
    const fit = new Float64Array(this.all.length);
    this.pooled.forEach((column, k) => addScaled(fit, column, coefficients[k + 1]));
    return fit;
  }

  /**
   * The errors of the weighted means of some columns. `ideal` is the covariance that the likelihood takes them to have,
   * as if the constraints were exact and the rows independent.
   */
  errors(columns: Rows): { influence: Rows; covariance: Rows; ideal: Rows } {
    const { rows, masses, all, problem } = this;
    const projections = columns.map(this.project);
    const fits = projections.map((projection) => this.pooledFit(projection));
    const influence = projections.map(({ residuals }, j) => {
      const own = product(fits[j], all);
      rows.forEach((row, k) => (own[row] += masses[k] * residuals[k]));
      return own;
    });
    const spread = (values: Rows, count: number) => {
      const roots = masses.map((mass) => Math.sqrt(mass / count));
      return gram(values.map((own) => product(own, roots)));
    };
    const residuals = projections.map((own) => own.residuals);
    const ideal = spread(residuals, rows.length);
    const { weights, clusters } = problem;
    if (weights || clusters.some((cluster, row) => cluster === clusters[row + 1]))
      return { influence, ideal, covariance: covarianceOf(influence, clusters) };
    // Theorem 1, with every covariance taken from the labelled rows as in section S.2.1.
    const explained = fits.map((fit) => {
      const own = gather(fit, rows);
      const centre = dot(own, masses);
      return own.map((value) => value - centre);
    });
    const covariance = spread(explained, all.length).map((row, i) => row.map((cell, j) => cell + ideal[i][j]));
    return { influence, ideal, covariance };
  }

  /**
   * A guess at each row's distance from a weighted mean, such that its mean over all rows, corrected by the labels, is
   * that mean. Known means and further scores explain part of the labelled rows alone, which the others then offset.
   */
  prediction(distances: Float64Array, pulls: Float64Array): Float64Array {
    const { rows, all, problem } = this;
    const projection = this.project(pulls);
    const guesses = this.pooledFit(projection);
    if (rows.length === all.length) return guesses;
    rows.forEach((row, k) => (guesses[row] = distances[k] - projection.residuals[k]));
    const offset = dot(guesses, all) / (1 - sum(gather(all, rows)));
    return guesses.map((guess, row) => (problem.labelled[row] ? guess : guess - offset));
  }
}
