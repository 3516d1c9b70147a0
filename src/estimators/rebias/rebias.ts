import { logNormalDensity, softmax } from '../../numeric/distributions';
import { blurred, twoSidedChance, type Mixture } from './mixture';
import {
  integratedNormalPrior,
  nonparametricPrior,
  pluginNormalPrior,
  smoothedNonparametricPrior,
  type BiasEstimate,
} from './priors';

/** One group: an unbiased estimate, and by how much a cheaper estimate differs from it. */
export interface Group extends BiasEstimate {
  unbiased: number;
  variance: number;
  /** Of `unbiased` and `bias`. Usually close to minus their variances. */
  covariance: number;
}

export interface Rebiased {
  /** For each group, the distribution whose quantiles are interval (6) and whose tails are p-value (7). */
  answers: Mixture[];
  prior: Mixture;
  /** For each group, the chance of so odd a bias, going by the other groups. */
  surprises: number[];
}

export const FEWEST_GROUPS = 3;

function answerFor({ unbiased, variance, covariance, bias, biasVariance }: Group, prior: Mixture): Mixture {
  const weights = softmax(
    prior.map((part) => Math.log(part.weight) + logNormalDensity(bias - part.mean, part.variance + biasVariance)),
  );
  return prior.flatMap((part, k) => {
    const slope = covariance / (biasVariance + part.variance);
    const rest = Math.max(0, variance - slope * covariance);
    return weights[k] > 1e-12
      ? [{ weight: weights[k], mean: unbiased - slope * (bias - part.mean), variance: rest }]
      : [];
  });
}

/**
 * Empirical Bayes rebiasing, by Ling, Li, Guan and Ignatiadis. It learns what the groups' biases are like, and takes back
 * the part of each correction that is noise. `published` takes the fitted prior as known.
 */
export function rebias(groups: Group[], shape: 'normal' | 'nonparametric', published: boolean): Rebiased {
  const others = integratedNormalPrior(groups);
  const { overall, forGroup } =
    shape === 'nonparametric'
      ? (published ? nonparametricPrior : smoothedNonparametricPrior)(groups)
      : published
        ? pluginNormalPrior(groups)
        : others;
  const results = groups.map((group, g) => {
    const expected = others.forGroup(g);
    return {
      answer: answerFor(group, overall === others.overall ? expected : forGroup(g)),
      surprise: twoSidedChance(blurred(expected, group.biasVariance), group.bias),
    };
  });
  return {
    answers: results.map(({ answer }) => answer),
    prior: overall,
    surprises: results.map(({ surprise }) => surprise),
  };
}
