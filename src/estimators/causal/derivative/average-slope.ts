// The average derivative under a known weight, E[w m'(A, Z)]: Example 8 of Hines's chapter 4.
import { factorOf, lowerProducts } from '../../../learners/dense-glm';
import { solveFactored } from '../../../numeric/cholesky';
import { combineRows } from '../../../numeric/linear-algebra';
import { mean, variance } from '../../../numeric/moments';
import { locationScale } from '../conditional-law';
import { crossFit, type Fitting } from '../nuisance';
import type { Dial } from './slopes';

/** Where the density's score may bend, as shares of the rows, and how sharply, in standard deviations. */
const BENDS = { shares: [0.1, 0.5, 0.9], width: 0.6 };
/** Only enough to settle bends that few rows tell from a line. */
const BEND_PENALTY = 0.5;
/** Half the stretch over which the fitted response is smoothed, in standard deviations of the dial among like rows. */
const SMOOTHING = 0.25;

export interface KnownWeight {
  values: Float64Array;
  /** The weight's derivative in the dial. */
  slopes: Float64Array;
}

/**
 * Minus the slope of the noise's log density, at each value. It minimises the mean of ρ² - 2ρ' (Cox, "A penalty method
 * for nonparametric estimation of the logarithmic derivative of a density function"), so no density is divided by.
 */
export function densityScores(noise: Float64Array): Float64Array {
  const [sorted, width] = [noise.toSorted(), BENDS.width * Math.sqrt(variance(noise))];
  const bends = BENDS.shares.map((share) => {
    const centre = sorted[Math.floor(share * sorted.length)];
    return noise.map((own) => Math.tanh((own - centre) / width));
  });
  const ones = noise.map(() => 1);
  const columns = [ones, noise, ...bends];
  const slopes = [0, 1, ...bends.map((bend) => mean(bend.map((own) => (1 - own * own) / width)))];
  const products = lowerProducts(
    columns.map((values) => ({ values })),
    ones,
  );
  const factor = factorOf(products, [0, 0, ...bends.map(() => BEND_PENALTY)]);
  return combineRows(
    solveFactored(
      factor,
      slopes.map((slope) => slope * noise.length),
    ),
    columns,
  );
}

/** Each row's w m' + l (Y - m), where l = -w' - w f'/f. Their mean is the one-step estimate. */
export function averageSlopeScores(fitting: Fitting, { dose, outcome, covariates }: Dial, weight: KnownWeight) {
  const { noise, spreads, typical } = locationScale(fitting, { values: dose }, covariates, 'kernel');
  const scores = densityScores(noise);
  const response = crossFit(fitting, { features: [{ values: dose }, ...covariates], response: outcome });
  // A fit with jumps has no slope, but its average over a short stretch has one. Simpson's rule gives that average.
  const reach = SMOOTHING * typical;
  const [below, here, above] = [-reach, 0, reach].map((shift) =>
    response.predict([{ values: dose.map((own) => own + shift) }, ...covariates]),
  );
  return outcome.map((seen, row) => {
    const error = seen - (below[row] + 4 * here[row] + above[row]) / 6;
    const pull = (weight.values[row] * scores[row]) / spreads[row] - weight.slopes[row];
    return (weight.values[row] * (above[row] - below[row])) / (2 * reach) + pull * error;
  });
}
