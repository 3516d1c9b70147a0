// PPI++ for any estimating equation (Angelopoulos, Duchi and Zrnic), with a weight on the judge for each stratum (StratPPI).
import { gather, groupByCode, positionsWhere, range, sumRuns } from '../../numeric/arrays';
import { isRising } from '../../numeric/id-sets';
import {
  addScaled,
  applyRows,
  combineRows,
  gram,
  multiply,
  product,
  zeros,
  type Rows,
} from '../../numeric/linear-algebra';
import { clamp, covariance, mean, sum, variance } from '../../numeric/moments';
import { DenseDesign } from './dense';
import {
  denseScores,
  inverseOf,
  LARGE_TABLE,
  pulls,
  scoresOf,
  solve,
  totalCurvature,
  totalScore,
  type Equation,
  type Part,
} from './equation';
import { attempt, labelledRows, Unfit, type Problem, type Solution, type View } from './problem';
import { clusterProducts, sandwich } from './sandwich';
import { labelShares, rowShares } from './shares';
import { rowsOf, subsetOf, type Subset } from './subset';

interface Leaning {
  /** A fixed weight on the judge. Otherwise it is tuned. */
  lambda?: number;
  /** The one coefficient to tune it for. */
  tuneFor?: number;
  /** Leave the weight unclipped, and take one Newton step with it. */
  oneStep?: boolean;
  /** Follow ppi_py: a trace that depends on units, and strata whose shares are known. */
  published: boolean;
  /** Whether the curvature is free of the response, so that all rows can estimate it. */
  poolsCurvature: boolean;
  /** Whether the judge's scores were fitted to the labels, by `calibrated`. */
  isCalibrated: boolean;
}

/** On a large table, the weight is tuned on about this many rows of each stratum. */
const TUNING_ROWS = 10_000;

interface Group {
  rows: Int32Array;
  /** The places of its labelled rows among all the labelled ones. */
  places: Int32Array;
  /** The rows over which the judge is averaged. */
  others: Int32Array;
  /** How far their shares are scaled up to stand for the group. */
  stretch: number;
}

/** What a row's part in the error of the total score is made of. All but `errors` have an entry for each group. */
interface ErrorSources {
  /** For each coefficient, each labelled row's own. */
  errors: Rows;
  /** The judge's mean score, and the weight on a row's distance from it. */
  centres: Rows;
  factors: number[];
  /** What a row adds merely by being in the group. */
  levels: Rows;
}

function scaleByGroup(values: Float64Array, groupOf: Int32Array, factors: number[]): void {
  for (let row = 0; row < values.length; row++) values[row] *= factors[groupOf[row]];
}

class Rectifier {
  private readonly own: Float64Array;
  private readonly all: Float64Array;
  private readonly others: Float64Array;
  private readonly groups: Group[];
  private readonly groupOf: Int32Array;
  /** The labelled rows, as people and as the judge saw them. */
  private readonly labels: Subset;
  private readonly judged: View;

  constructor(
    private readonly equation: Equation,
    private readonly problem: Problem,
    private readonly proxy: View,
    private readonly leaning: Leaning,
  ) {
    const { labelled, strata, propensities, gold } = problem;
    // Unequal chances leave the unlabelled rows no fair sample, so then the judge is averaged over all.
    const apart = !propensities && (leaning.published || leaning.lambda !== undefined);
    const [own, all] = [labelShares(problem), rowShares(problem)];
    const others = apart ? new Float64Array(labelled.length) : all;
    [this.own, this.all, this.others, this.groupOf] = [own, all, others, new Int32Array(labelled.length)];
    [this.labels, this.judged] = [subsetOf(gold, own), rowsOf(proxy, labelledRows(problem))];
    this.groups = (strata ? groupByCode(strata) : [range(labelled.length)])
      .map((rows, g) => {
        const rest = apart ? rows.filter((row) => !labelled[row]) : rows;
        const averaged = rest.length > 1 ? rest : rows;
        const stretch = averaged === rows ? 1 : sum(gather(all, rows)) / sum(gather(all, averaged));
        for (let k = 0; apart && k < averaged.length; k++) others[averaged[k]] = stretch * all[averaged[k]];
        for (let k = 0; g > 0 && k < rows.length; k++) this.groupOf[rows[k]] = g;
        return { rows, others: averaged, stretch };
      })
      .map((group, g) => ({
        ...group,
        places: positionsWhere(this.labels.rows.length, (k) => this.groupOf[this.labels.rows[k]] === g),
      }));
  }

  private parts(lambdas: number[]): Part[] {
    const { own, others, groupOf, labels } = this;
    const weights = combineRows([1, -1], [others, own]);
    scaleByGroup(weights, groupOf, lambdas);
    return [{ view: this.proxy, weights }, labels];
  }

  /** The curvature over the labelled rows, or with `pooled`, over all. */
  private curvature(theta: Float64Array, pooled: boolean): Float64Array {
    const { equation, proxy, all, labels } = this;
    return pooled ? equation.curvature(proxy, all, theta) : equation.curvature(labels.view, labels.weights, theta);
  }

  private publishedCurvature(theta: Float64Array, lambdas: number[]): Float64Array {
    return this.curvature(theta, this.leaning.poolsCurvature && lambdas.some((lambda) => lambda !== 0));
  }

  /** Equation 8, not clipped. */
  private tune(theta: Float64Array, lambdas: number[]): number[] {
    const { equation, proxy, labels, judged } = this;
    const { tuneFor, published } = this.leaning;
    const curvature = published ? this.publishedCurvature(theta, lambdas) : this.curvature(theta, false);
    const bread = inverseOf(curvature, equation.width);
    const [byLabel, byJudge] = [labels.view, judged].map((view) => pulls(equation, view, theta, bread));
    const chosen = tuneFor === undefined ? [...byLabel.keys()] : [tuneFor];
    const units = byLabel.map((values) => (published ? 1 : 1 / variance(values, labels.weights) || 0));
    const total = (part: (j: number) => number) =>
      sum(chosen.map((j) => (Number.isFinite(units[j]) ? units[j] * part(j) : 0)));
    return this.groups.map(({ rows, places, others }) => {
      const stride = published ? 1 : Math.ceil(rows.length / TUNING_ROWS);
      const spaced = range(Math.ceil(rows.length / stride)).map((k) => rows[k * stride]);
      const onAll = pulls(equation, rowsOf(proxy, spaced), theta, bread);
      const weights = gather(labels.weights, places).map((share) => share ** 2);
      const shared = total((j) => covariance(gather(byLabel[j], places), gather(byJudge[j], places), weights));
      const spread = total((j) =>
        published
          ? (variance(onAll[j]) * rows.length) / (rows.length - 1)
          : Math.max(variance(onAll[j]), variance(gather(byJudge[j], places), weights)),
      );
      return spread > 0 ? (shared / spread) * (others.length / rows.length) : 0;
    });
  }

  /** Each labelled row's part in the error of the total score, and each group's mean of what the judge misses. */
  private labelErrors(theta: Float64Array, lambdas: number[]) {
    const { equation, labels, judged, groups } = this;
    const [errors, byJudge] = [labels.view, judged].map((view) => scoresOf(equation, view, theta));
    const corrections = groups.map(({ places }, g) => {
      const [weights, factor] = [gather(labels.weights, places), this.besselFactor(gather(labels.rows, places))];
      return Float64Array.from(errors, (own, j) => {
        const misses = gather(own, places).map((score, k) => score - lambdas[g] * byJudge[j][places[k]]);
        const correction = mean(misses, weights);
        places.forEach((place, k) => (own[place] = factor * weights[k] * (misses[k] - correction)));
        return correction;
      });
    });
    return { errors, corrections };
  }

  /** The judge's mean score in each group. */
  private judgeCentres(theta: Float64Array): Rows {
    const { equation, proxy, others, groups, groupOf } = this;
    if (groups.length === 1) return [totalScore(equation, [{ view: proxy, weights: others }], theta)];
    const [centres, masses] = [
      zeros(groups.length, equation.width),
      groups.map(({ others: rows }) => sum(gather(others, rows))),
    ];
    for (let row = 0; row < others.length; row++)
      if (others[row] !== 0)
        equation.addScore(proxy, row, theta, others[row] / masses[groupOf[row]], centres[groupOf[row]]);
    return centres;
  }

  private besselFactor(rows: Int32Array): number {
    const { clusters } = this.problem;
    const { length } = isRising(clusters) ? rows : sumRuns(gather(clusters, rows), new Float64Array(rows.length)).ids;
    return Math.sqrt(length / Math.max(1, length - 1));
  }

  private meatByRow(theta: Float64Array, { errors, centres, factors, levels }: ErrorSources): Rows {
    const { equation, problem, proxy, all, others, groups, groupOf, labels } = this;
    const { width } = equation;
    let place = 0;
    return clusterProducts(problem.clusters, width, [...centres, ...levels], (row, total, amounts) => {
      const g = groupOf[row];
      const factor = factors[g] * others[row];
      if (factor !== 0) equation.addScore(proxy, row, theta, factor, total);
      amounts[g] -= factor;
      amounts[groups.length + g] += all[row];
      if (place < labels.rows.length && labels.rows[place] === row) {
        for (let j = 0; j < width; j++) total[j] += errors[j][place];
        place++;
      }
    });
  }

  /** The same, and quicker, for a dense design with no strata or clusters. */
  private meatByColumn(theta: Float64Array, { errors, centres, factors, levels }: ErrorSources): Rows | undefined {
    const { equation, problem, proxy, all, others, groups, labels, judged } = this;
    if (!(proxy.design instanceof DenseDesign) || groups.length > 1 || !isRising(problem.clusters)) return undefined;
    const [unlabelled, leans] = [all.slice(), combineRows(factors, [others])];
    const [ownShares, ownLeans] = [gather(all, labels.rows), gather(leans, labels.rows)];
    for (const row of labels.rows) unlabelled[row] = leans[row] = 0;
    const dense = denseScores(equation, { view: proxy, weights: leans }, theta);
    if (!dense) return undefined;
    const shift = combineRows([1, -factors[0] * groups[0].stretch], [levels[0], centres[0]]);
    const meat = dense.design.shiftedProducts(dense.residuals, unlabelled, shift);
    const labelled = scoresOf(equation, judged, theta).map((scores, j) =>
      combineRows([1, 1, -centres[0][j], levels[0][j]], [errors[j], product(scores, ownLeans), ownLeans, ownShares]),
    );
    gram(labelled).forEach((line, j) => addScaled(meat[j], line, 1));
    return meat;
  }

  /**
   * The published sandwich takes the curvature from all rows. That is too narrow when the labels happen to miss the
   * covariates' rare or extreme values, so the default takes the curvature of the equation that was solved. A judge that
   * was calibrated on the labels passes their errors on as the labels' own fit would, and so by their own curvature.
   */
  private covariance(theta: Float64Array, lambdas: number[]): Rows {
    const { equation, groups } = this;
    const { published, poolsCurvature, isCalibrated } = this.leaning;
    const { width } = equation;
    const parts = this.parts(lambdas.map((lambda) => clamp(lambda, 0, 1)));
    const isSolved = !published && poolsCurvature;
    const curvature = isSolved ? totalCurvature(equation, parts, theta) : this.publishedCurvature(theta, lambdas);
    const { corrections, errors: plain } = this.labelErrors(theta, lambdas);
    const lines = Array.from({ length: width }, (_, j) => curvature.subarray(j * width, (j + 1) * width));
    const errors =
      isSolved && isCalibrated
        ? multiply(multiply(lines, inverseOf(this.curvature(theta, false), width)), plain)
        : plain;

    const centres = this.judgeCentres(theta);
    const factors = groups.map((group, g) => lambdas[g] * this.besselFactor(group.others));
    // The strata's shares are themselves drawn, unless they are taken as known.
    const levels = corrections.map((own, g) =>
      own.map((part, j) => (published ? 0 : part + lambdas[g] * centres[g][j])),
    );
    const sources = { errors, centres, factors, levels };
    const meat = this.meatByColumn(theta, sources) ?? this.meatByRow(theta, sources);
    return sandwich(inverseOf(curvature, width), meat);
  }

  solution(): Solution {
    const { equation, leaning, groups, labels } = this;
    let lambdas = groups.map(() => leaning.lambda ?? 1);
    const begin = equation.start?.(labels.view, labels.weights);
    let values: Float64Array;
    const fit = (start = begin) => solve(equation, this.parts(lambdas.map((lambda) => clamp(lambda, 0, 1))), start);
    if (leaning.lambda !== undefined) values = fit();
    else {
      // The judge in full can leave the loss with no minimum, where a tuned weight does not.
      if (!leaning.published) lambdas = groups.map(() => 0.5);
      // Tuning at a better fit than the labels' own moves the weight by far less than its error, so large tables do not.
      const isLarge = !leaning.published && this.own.length > LARGE_TABLE;
      const alone = isLarge && attempt(() => equation.fit(labels.view, labels.weights));
      values = !alone || alone instanceof Unfit ? fit() : alone;
      for (let pass = 0; pass < (isLarge ? 1 : 2); pass++) {
        lambdas = this.tune(values, lambdas).map((lambda) => (leaning.oneStep ? lambda : clamp(lambda, 0, 1)));
        values = fit(values);
      }
    }
    if (lambdas.some((lambda) => lambda < 0 || lambda > 1)) {
      const bread = inverseOf(this.publishedCurvature(values, lambdas), equation.width);
      const step = applyRows(bread, totalScore(equation, this.parts(lambdas), values));
      values = values.map((value, j) => value - step[j]);
    }
    return {
      values,
      covariance: this.covariance(values, lambdas),
      tuned: leaning.lambda === undefined ? groups.length : 0,
      details: { lambda: groups.length === 1 ? lambdas[0] : lambdas },
    };
  }
}

export function rectified(equation: Equation, problem: Problem, proxy: View, leaning: Leaning): Solution {
  return new Rectifier(equation, problem, proxy, leaning).solution();
}
