// Wang, Wen and Zou, "Empirical Likelihood Meets Prediction-Powered Inference".
import { cholesky } from '../../numeric/cholesky';
import { criticalValue } from '../../numeric/distributions';
import {
  applyRows,
  combineRows,
  flatten,
  invert,
  multiply,
  product,
  symmetricEigen,
  transpose,
  type Rows,
} from '../../numeric/linear-algebra';
import { dot } from '../../numeric/moments';
import type { Interval } from '../inference/interval';
import { inverseOf } from '../regression/equation';
import { Unfit } from '../regression/problem';
import { Likelihood, type Point } from './likelihood';
import type { Moments } from './moments';
import type { Reweighting } from './reweighting';
import { weightedChiSquareTail } from './weighted-chi-square';

interface Test {
  statistic: number;
  /** Those of the chi-squares whose sum the statistic follows. */
  weights: number[];
  pValue: number;
}

/** A residual spread below this share of the whole is rounding. */
const EXPLAINED = 1e-10;

export class Epi {
  readonly values: Float64Array;
  readonly shares: Float64Array;
  readonly influence: Rows;
  readonly covariance: Rows;
  /** For each coefficient, how far each labelled row's scores would move it. */
  readonly pulls: Rows;
  /** The combinations of the scores that say nothing of the coefficients. Only surplus scores leave any. */
  readonly surplus: Rows = [];
  private readonly ideal: Rows;
  private readonly likelihood: Likelihood;
  /** Absent when the constraints explain some score in full. The likelihood is then a spike, whose limit is Wald's. */
  private readonly best?: Point;

  constructor(
    readonly reweighting: Reweighting,
    moments: Moments,
  ) {
    const { columns, masses } = reweighting;
    this.likelihood = new Likelihood(moments, columns, masses);
    [this.values, this.shares] = [moments.fit(reweighting.shares), reweighting.shares];
    const width = this.values.length;
    let best = this.likelihood.at(this.values, reweighting.multipliers);
    let scores = moments.scores(this.values);
    let bread: Rows;
    if (scores.length === width) bread = inverseOf(flatten(moments.slopes(this.values, masses)), width);
    else {
      const top = best && this.likelihood.climb(best);
      if (!top?.settled) {
        throw new Unfit(
          'no-convergence',
          'No weighting of the labelled rows makes the errors unrelated to the columns of --unrelated. Leave some of them out, or label more rows.',
        );
      }
      [best, this.values, this.shares] = [top, top.theta, top.calibration.shares];
      scores = moments.scores(this.values);
      const slopes = transpose(moments.slopes(this.values, masses));
      const precision = inverseOf(flatten(reweighting.errors(scores).ideal), scores.length);
      const leaning = multiply(slopes, precision);
      const information = leaning.map((row) => applyRows(slopes, row));
      bread = multiply(inverseOf(flatten(information), width), leaning);
      const used = multiply(transpose(slopes), multiply(bread, scores));
      this.surplus = scores.map((own, k) => own.map((score, i) => score - used[k][i]));
    }
    this.pulls = multiply(bread, scores).map((own) => own.map((pull) => -pull));
    ({ influence: this.influence, covariance: this.covariance, ideal: this.ideal } = reweighting.errors(this.pulls));
    const factor = cholesky(flatten(this.ideal), width);
    const isLeft = (own: Float64Array, j: number) =>
      masses.length * factor[j * (width + 1)] ** 2 > EXPLAINED * dot(product(own, own), masses);
    if (this.pulls.every(isLeft)) this.best = best;
  }

  /** The weight of the one chi-square that a coefficient's profile follows. */
  private weightOf(j: number): number {
    return this.covariance[j][j] / this.ideal[j][j];
  }

  /** Each coefficient's likelihood-ratio interval, with the others profiled out. */
  bounds(alpha: number, advance?: (fraction: number) => void): Interval[] {
    const { best, likelihood, ideal, values } = this;
    const z = criticalValue(alpha / 2);
    return Array.from(values, (value, j) => {
      advance?.(j / values.length);
      const [lower, upper] = [-z, z].map((side) => {
        const guess = side * Math.sqrt(this.covariance[j][j]);
        const end = best && likelihood.end(best, j, z * z * this.weightOf(j), guess, ideal[j]);
        return end === undefined ? value + guess : end;
      });
      return { lower, upper };
    });
  }

  /** Whether one coefficient could be `value`. */
  testOne(j: number, value: number): Test {
    const { best, likelihood, ideal, values, covariance } = this;
    return best
      ? testOf(likelihood.cost(best, j, value, ideal[j]), [this.weightOf(j)])
      : testOf((value - values[j]) ** 2 / covariance[j][j] || 0, [1]);
  }

  /** Whether the coefficients could be `theta`, all at once (Theorems 2 and S.2). */
  test(theta: Float64Array): Test {
    const { best, likelihood, ideal, values, covariance } = this;
    const gaps = theta.map((value, j) => value - values[j]);
    if (!best) {
      const statistic = dot(gaps, applyRows(inverseOf(flatten(covariance), gaps.length), gaps));
      return testOf(
        statistic,
        Array.from(gaps, () => 1),
      );
    }
    const factor = cholesky(flatten(ideal), gaps.length);
    const whiten = invert(ideal.map((_, j) => factor.subarray(j * gaps.length, (j + 1) * gaps.length)));
    const { values: weights } = symmetricEigen(whiten.map((row) => applyRows(whiten, combineRows(row, covariance))));
    const deviance = likelihood.at(theta, best.calibration.multipliers)?.deviance ?? Infinity;
    return testOf(
      Math.max(0, deviance - best.deviance),
      weights.filter((weight) => weight > EXPLAINED),
    );
  }
}

function testOf(statistic: number, weights: number[]): Test {
  return { statistic, weights, pValue: weightedChiSquareTail(statistic, weights) };
}
