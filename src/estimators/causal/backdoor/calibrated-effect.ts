// Section 6.1 of Pervin, Wang and Kim, "Generalized Entropy Calibration for Inference with Partially Observed Data".
import { columnOf, mainAtoms } from '../../../learners/atoms';
import { columnDot, combineColumns, factorOf, lowerProducts } from '../../../learners/dense-glm';
import { gather, positionsWhere } from '../../../numeric/arrays';
import { solveFactored } from '../../../numeric/cholesky';
import { addScaled, combineRows } from '../../../numeric/linear-algebra';
import { dot, effectiveSize, mean, sum } from '../../../numeric/moments';
import { calibrate } from '../../calibration/dual';
import type { Entropy } from '../../calibration/entropies';
import { centred, independent, projector, withOnes } from '../../calibration/projection';
import type { Estimate } from '../../inference/estimate';
import { Unfit, type Caution } from '../../regression/problem';
import { estimateFrom } from '../influence';
import type { Feature } from '../nuisance';
import type { Fitted } from './weighted-effect';

const FEWEST_EFFECTIVE_ROWS = 50;
const LARGEST_SHARE = 0.1;

/** Weights one arm to match all rows in its expected outcome (Equation 6.3) and in its inverse chance (6.4). */
function calibratedArm({ treated, outcome, weights, chances, means }: Fitted, entropy: Entropy, arm: number) {
  const size = treated.length;
  const donors = positionsWhere(size, (row) => treated[row] === arm && weights[row] > 0);
  const mass = sum(gather(weights, donors));
  const needed = chances.map((chance) => mass / size / (arm ? chance : 1 - chance));
  const tilts = needed.map(entropy.tilt);
  const offered = [tilts, means[arm]].map((column) => centred(column, weights));
  const kept = independent(offered, weights);
  const columns = kept.map((k) => offered[k]);
  const own = columns.map((column) => gather(column, donors));
  // These multipliers give the inverse-chance weights.
  const start = Float64Array.from([mean(tilts, weights), ...kept.map((k) => Number(k === 0))]);
  const found = calibrate(
    entropy,
    own,
    gather(weights, donors).map((weight) => weight / mass),
    start,
  );
  if (!found)
    throw new Unfit(
      'no-overlap',
      `No weighting of the ${arm ? 'treated' : 'untreated'} rows makes them look like all rows (no overlap). Use --estimand ato with the default --method.`,
    );
  const { shares, slopes, multipliers } = found;
  const { coefficients, residuals } = projector(own, slopes)(gather(outcome, donors));
  const value = dot(shares, gather(outcome, donors));
  const influence = combineRows(coefficients, withOnes(columns, size)).map(
    (explained, row) => weights[row] * (explained - coefficients[0]),
  );
  donors.forEach((row, k) => (influence[row] += size * shares[k] * (residuals[k] + coefficients[0] - value)));
  // How the mean moves with each row's tilt, and so with its log-odds of treatment.
  const [multiplier, coefficient] = kept[0] === 0 ? [multipliers[1], coefficients[1]] : [0, 0];
  const byTilt = weights.map((weight) => (coefficient * weight) / size);
  donors.forEach((row, k) => (byTilt[row] += multiplier * slopes[k] * residuals[k] - coefficient * shares[k]));
  const byOdds = byTilt.map((own, row) => (own * needed[row] * (chances[row] - arm)) / entropy.slope(needed[row]));
  return { value, influence, shares, byOdds };
}

function cautionsOf(arms: Float64Array[]): Caution[] {
  const faults = {
    'negative-weights':
      arms.some((shares) => shares.some((share) => share < 0)) &&
      'Some rows got a negative weight, so the result reaches beyond the data. --entropy exponential keeps weights positive.',
    'uneven-weights':
      arms.some(
        (shares) => effectiveSize(shares) < FEWEST_EFFECTIVE_ROWS || shares.some((share) => share > LARGEST_SHARE),
      ) &&
      'A few rows carry much of the weight in one arm, so the interval may be too narrow. Log more rows of the rarer kind, or use --estimand ato with the default --method.',
  };
  return Object.entries(faults).flatMap(([code, message]) => (message ? [{ level: 'warning', code, message }] : []));
}

/** The term in kappa of Equation 4.3: each row's part in the error of a logistic model of the chances. */
function chanceInfluence({ treated, chances }: Fitted, features: Feature[], byOdds: Float64Array): Float64Array {
  const columns = [
    { values: treated.map(() => 1) },
    ...features.flatMap(mainAtoms).map((atom) => columnOf(atom, features)),
  ];
  const products = lowerProducts(
    columns,
    chances.map((chance) => chance * (1 - chance)),
  );
  const kappa = solveFactored(
    factorOf(
      products,
      columns.map(() => 0),
    ),
    columns.map((column) => columnDot(column, byOdds)),
  );
  return combineColumns(columns, kappa).map((own, row) => treated.length * own * (treated[row] - chances[row]));
}

/** The average effect. Its error takes the chances as given, unless they are a logistic model's of `chanceFeatures`. */
export function calibratedEffect(
  fitted: Fitted,
  entropy: Entropy,
  chanceFeatures?: Feature[],
): { estimate: Estimate; cautions: Caution[] } {
  const [untreated, treated] = [0, 1].map((arm) => calibratedArm(fitted, entropy, arm));
  const influence = treated.influence.map((own, row) => own - untreated.influence[row]);
  if (chanceFeatures)
    addScaled(
      influence,
      chanceInfluence(fitted, chanceFeatures, combineRows([-1, 1], [untreated.byOdds, treated.byOdds])),
      1,
    );
  return {
    estimate: estimateFrom(treated.value - untreated.value, influence, fitted.clusters),
    cautions: cautionsOf([untreated.shares, treated.shares]),
  };
}
