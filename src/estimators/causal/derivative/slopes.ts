// The slope of the outcome on a dose among like rows: cov(v(A), Y | Z) / cov(v(A), A | Z). Hines, chapters 7 and 8.
import { product } from '../../../numeric/linear-algebra';
import { clamp, covariance, mean } from '../../../numeric/moments';
import type { Estimate } from '../../inference/estimate';
import type { Training } from '../fold-by-fold';
import { meanOf, ratioOf } from '../influence';
import { crossFit, isFlag, type Feature, type Fitting } from '../nuisance';
import { clip } from '../propensity';

export interface Dial {
  dose: Float64Array;
  outcome: Float64Array;
  covariates: Feature[];
  /** v(A), which must rise with the dose. By default the dose itself. */
  contrast?: Float64Array;
  /** The user's own fits, given the covariates. */
  supplied?: { dose?: Float64Array; outcome?: Float64Array; slope?: Float64Array; variance?: Float64Array };
  /** For a dose of 0 or 1: how near its chance may come to either. */
  clip?: number;
}

/** What the covariates leave unexplained. */
export interface Gaps {
  dose: Float64Array;
  contrast: Float64Array;
  outcome: Float64Array;
}

export interface LocalSlopes {
  slopes: Float64Array;
  /** Each row's slope, corrected by its own error. Their mean is the average derivative. */
  scores: Float64Array;
  /** What each score divides by: the dose's variance among like rows, or its covariance with the contrast. */
  variances: Float64Array;
  /** 1 where the dose's variance, or its inverse, was held at a limit. */
  limited: Float64Array;
}

export type SlopeMethod = 'quasi-oracle' | 'direct';

/** No row's variance is taken as less than this share of the mean one. */
const LEAST_VARIANCE = 0.02;
/** One scoring step is trusted to move an inverse variance by at most this factor. */
const LARGEST_STEP = 4;

const minus = (values: Float64Array, fitted: Float64Array) => values.map((value, row) => value - fitted[row]);

/** Two arms' chances are learnt ahead of the other steps, as only held-out rows show how extreme a chance may be. */
export function withChances<Own extends Dial>(fitting: Fitting, dial: Own): Own {
  if (dial.supplied?.dose || !isFlag(dial.dose)) return dial;
  const dose = crossFit(fitting, { features: dial.covariates, response: dial.dose }).predict();
  return { ...dial, supplied: { ...dial.supplied, dose } };
}

export function learnGaps({ learn, rows }: Training, dial: Dial): Gaps {
  const { dose, outcome, contrast, covariates: features, supplied = {} } = dial;
  const gapOf = (response: Float64Array) => minus(response, learn({ features, response }));
  const doseGaps = supplied.dose ? minus(dose, supplied.dose) : gapOf(dose);
  const gaps = { dose: doseGaps, contrast: contrast ? gapOf(contrast) : doseGaps };
  if (supplied.outcome) return { ...gaps, outcome: minus(outcome, supplied.outcome) };
  if (isFlag(outcome)) return { ...gaps, outcome: gapOf(outcome) };
  // With a rough slope taken out first, the learner need not find the dose's own pattern a second time.
  const rough = roughSlope({ ...gaps, outcome }, rows);
  const rest = gapOf(outcome.map((value, row) => value - rough * dose[row]));
  return { ...gaps, outcome: rest.map((gap, row) => gap + rough * doseGaps[row]) };
}

function roughSlope({ dose, contrast, outcome }: Gaps, rows: Float64Array): number {
  const slope = covariance(contrast, outcome, rows) / covariance(contrast, dose, rows);
  return Number.isFinite(slope) ? slope : 0;
}

/** Ψ: the local slopes, each weighted by how much the dose varies there. */
export function weightedDerivative({ dose, contrast, outcome }: Gaps, clusters: Int32Array): Estimate {
  return ratioOf(product(contrast, outcome), product(contrast, dose), clusters);
}

/** The expected covariance of dose and outcome given the covariates: Example 7 of chapter 4. */
export function expectedCovariance({ dose, outcome }: Gaps, clusters: Int32Array): Estimate {
  return meanOf(product(dose, outcome), clusters);
}

interface Variances {
  values: Float64Array;
  limited: Float64Array;
}

function floored(values: Float64Array, typical: number): Variances {
  const least = LEAST_VARIANCE * typical;
  return {
    values: values.map((value) => Math.max(least, value)),
    limited: values.map((value) => Number(value < least)),
  };
}

/**
 * Lowers the sum of w g² - 2g over g = 1 / variance, where w is the product of the gaps, without dividing by any w.
 * The start is learnt from the gaps' sizes, whose tails are light. One step of Fisher scoring then corrects its shape.
 */
function quasiOracleVariances({ learn, rows }: Training, features: Feature[], products: Float64Array): Variances {
  const sizes = learn({ features, response: products.map((own) => Math.sqrt(Math.abs(own))), link: 'linear' });
  const squares = sizes.map((size) => Math.max(0, size) ** 2);
  const shape = floored(squares, mean(squares, rows));
  const ratios = products.map((own, row) => own / shape.values[row]);
  const level = mean(ratios, rows);
  const steps = learn({ features, response: ratios.map((ratio) => 2 - ratio / level), link: 'linear' });
  return {
    values: shape.values.map((own, row) => (level * own) / clamp(steps[row], 1 / LARGEST_STEP, LARGEST_STEP)),
    limited: shape.limited.map((flag, row) => Number(flag === 1 || steps[row] < 1 / LARGEST_STEP)),
  };
}

/** The covariance of the contrast and `values` given the covariates, as a mean product less a product of means. */
function directCovariance({ learn }: Training, dial: Dial, gaps: Gaps, of: 'dose' | 'outcome'): Float64Array {
  const { contrast = dial.dose, covariates: features } = dial;
  const means = product(minus(contrast, gaps.contrast), minus(dial[of], gaps[of]));
  return minus(learn({ features, response: product(contrast, dial[of]), link: 'linear' }), means);
}

function variancesOf(training: Training, dial: Dial, gaps: Gaps, method: SlopeMethod): Variances {
  const { dose, contrast, supplied, covariates } = dial;
  if (supplied?.variance) return { values: supplied.variance, limited: new Float64Array(dose.length) };
  if (!contrast && isFlag(dose)) {
    const chances = minus(dose, gaps.dose);
    const { values } = clip(chances, dial.clip);
    return {
      values: values.map((chance) => chance * (1 - chance)),
      limited: values.map((chance, row) => Number(chance !== chances[row])),
    };
  }
  const products = product(gaps.contrast, gaps.dose);
  return method === 'direct'
    ? floored(directCovariance(training, dial, gaps, 'dose'), mean(products, training.rows))
    : quasiOracleVariances(training, covariates, products);
}

function slopesOf(training: Training, dial: Dial, gaps: Gaps, method: SlopeMethod, variances: Float64Array) {
  if (dial.supplied?.slope) return dial.supplied.slope;
  if (method === 'direct')
    return directCovariance(training, dial, gaps, 'outcome').map((own, row) => own / variances[row]);
  // The R-learner weights a row by the product of its gaps. Under another contrast that can be negative, and its
  // expectation stands in for it.
  const weights = dial.contrast ? variances : product(gaps.dose, gaps.dose);
  const rough = roughSlope(gaps, training.rows);
  const response = weights.map((weight, row) =>
    weight > 0 ? rough + (gaps.contrast[row] * (gaps.outcome[row] - rough * gaps.dose[row])) / weight : rough,
  );
  return training.learn({ features: dial.covariates, response, weights, link: 'linear' });
}

export function learnSlopes(training: Training, dial: Dial, gaps: Gaps, method: SlopeMethod): LocalSlopes {
  const { values: variances, limited } = variancesOf(training, dial, gaps, method);
  const slopes = slopesOf(training, dial, gaps, method, variances);
  const scores = slopes.map(
    (slope, row) => slope + (gaps.contrast[row] * (gaps.outcome[row] - slope * gaps.dose[row])) / variances[row],
  );
  return { slopes, scores, variances, limited };
}
