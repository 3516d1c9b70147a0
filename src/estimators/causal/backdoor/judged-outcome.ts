// An outcome that people gave for some rows only. Each row gets a guess, and each label corrects the guesses of the
// rows that it stands for. Given treatment and covariates, the result has the labels' mean however the judge errs.
import { dot, mean, sum } from '../../../numeric/moments';
import type { Estimate } from '../../inference/estimate';
import { selectionChances } from '../../regression/selection';
import { crossFit, withValue, type Feature, type Fitting } from '../nuisance';

export interface Judged {
  treated: Float64Array;
  /** NaN where there is none. */
  labels: Float64Array;
  covariates: Feature[];
  judges: Feature[];
}

/** Labels this unlikely to be a random sample get their chances learnt. */
const SUSPICIOUS_CHANCE = 0.01;
/** No learnt chance of a label is taken to be less than this share of its arm's rate. */
const LEAST_SHARE = 0.05;

const flagsOf = (labels: Float64Array) => labels.map((label) => Number(!Number.isNaN(label)));

/** Whether, within an arm, the labelled rows differ from the rest. */
export function isSelective({ treated, labels, covariates, judges }: Judged, clusters: Int32Array): boolean {
  const chances = selectionChances([...judges, ...covariates], {
    labelled: Uint8Array.from(flagsOf(labels)),
    groups: Int32Array.from(treated),
    clusters,
  });
  return chances.some((chance) => chance * chances.length < SUSPICIOUS_CHANCE);
}

/** The share of each row's arm that is labelled. */
export function labelRates({ treated, labels }: Judged): Float64Array {
  const rates = [0, 1].map((arm) => mean(flagsOf(labels).filter((_, row) => treated[row] === arm)));
  return treated.map((arm) => rates[arm]);
}

export function learnLabelChances(fitting: Fitting, judged: Judged): Float64Array {
  const { treated, labels, covariates, judges } = judged;
  const rates = labelRates(judged);
  const learnt = crossFit(fitting, {
    features: [{ values: treated }, ...judges, ...covariates],
    response: flagsOf(labels),
  }).predict();
  return learnt.map((chance, row) => Math.max(chance, LEAST_SHARE * rates[row]));
}

/**
 * Out-of-fold guesses from one model of both arms, which lets a few labels go further. Without judges it also gives
 * each arm's expected outcome. `rows` flags those that may be learnt from.
 */
export function guessLabels(fitting: Fitting, { treated, labels, covariates, judges }: Judged, rows?: Float64Array) {
  const features = [{ values: treated }, ...judges, ...covariates];
  const { predict } = crossFit(fitting, {
    features,
    response: labels,
    weights: flagsOf(labels).map((flag, row) => flag * (rows?.[row] ?? 1)),
  });
  return { guesses: predict(), under: (arm: number) => predict(withValue(features, 0, arm)) };
}

export function correctedOutcome(
  labels: Float64Array,
  guesses: Float64Array,
  labelChances: Float64Array,
): Float64Array {
  return guesses.map((guess, row) =>
    Number.isNaN(labels[row]) ? guess : guess + (labels[row] - guess) / labelChances[row],
  );
}

/**
 * A few labels can miss a judge's rare errors altogether. This adds the variance of one more label in each arm that is
 * off by `surprise`. `pulls` are the weights under which each arm stands for the population.
 */
export function withUnseenErrors(
  estimate: Estimate,
  rows: { treated: Float64Array; pulls: Float64Array; labelChances: Float64Array },
  surprise: number,
): Estimate {
  const { treated, pulls, labelChances } = rows;
  const allowance = sum(
    [0, 1].map((arm) => {
      const own = pulls.map((pull, row) => (treated[row] === arm ? pull : 0));
      const spread =
        dot(
          own,
          own.map((pull, row) => pull / labelChances[row]),
        ) /
        sum(own) ** 2;
      return (surprise ** 2 * spread) / sum(labelChances.filter((_, row) => treated[row] === arm));
    }),
  );
  return { ...estimate, variance: estimate.variance + allowance, allowance };
}
