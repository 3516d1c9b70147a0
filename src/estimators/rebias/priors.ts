import { logNormalDensity, softmax } from '../../numeric/distributions';
import { dot, mean } from '../../numeric/moments';
import { blurred, type Mixture } from './mixture';

/** A group's estimated bias, and that estimate's variance, which is above zero. */
export interface BiasEstimate {
  bias: number;
  biasVariance: number;
}

/** What the biases of such groups are like: as a whole, and as a prior for each group. */
export interface FittedPrior {
  overall: Mixture;
  forGroup(group: number): Mixture;
}

const GRID = 40;
/** The paper's grid for the NPMLE. */
const ATOMS = 50;
const NORMAL_SHARE = 0.5;
const MOST_EM_STEPS = 2000;
/** Spreads whose log-likelihood is this far below the best have no say. */
const UNLIKELY = 12;

/** The normal model at one value of the biases' variance A, with their mean at its best. */
function normalFit(groups: BiasEstimate[], spread: number) {
  const precisions = groups.map(({ biasVariance }) => 1 / (spread + biasVariance));
  const precision = mean(precisions) * groups.length;
  const centre = mean(
    groups.map(({ bias }) => bias),
    precisions,
  );
  const logs = groups.map(({ bias }, g) => logNormalDensity(bias - centre, 1 / precisions[g]));
  const profile = mean(logs) * groups.length;
  return { spread, precisions, precision, centre, profile, integrated: profile - Math.log(precision) / 2 };
}

function biasRange(groups: BiasEstimate[]): [number, number] {
  const biases = groups.map(({ bias }) => bias).sort((a, b) => a - b);
  return [biases[0], biases[biases.length - 1]];
}

/** Fits at evenly spaced standard deviations, zooming in `zooms` times on those within `slack` of the best. */
function scanSpreads(groups: BiasEstimate[], by: 'profile' | 'integrated', slack: number, zooms: number) {
  const [least, most] = biasRange(groups);
  let [low, high] = [0, 3 * (most - least + Math.sqrt(mean(groups.map(({ biasVariance }) => biasVariance))))];
  for (let zoom = 0; ; zoom++) {
    const step = (high - low) / GRID;
    const fits = Array.from({ length: GRID }, (_, k) => normalFit(groups, (low + (k + 0.5) * step) ** 2));
    if (zoom === zooms) return fits;
    const best = Math.max(...fits.map((fit) => fit[by]));
    const likely = (fit: (typeof fits)[number]) => fit[by] >= best - slack;
    [low, high] = [
      Math.max(0, low + (fits.findIndex(likely) - 0.5) * step),
      low + (fits.findLastIndex(likely) + 1.5) * step,
    ];
  }
}

/** The paper's normal prior: the mean and variance that maximise the marginal likelihood, taken as known. */
export function pluginNormalPrior(groups: BiasEstimate[]): FittedPrior {
  const fits = scanSpreads(groups, 'profile', 0, 1);
  const best = fits.reduce((top, { profile }, k) => (profile > fits[top].profile ? k : top), 0);
  // The likelihood is too flat at its top to give the last eight digits, so they come from its slope.
  let [low, high] = [fits[best - 1]?.spread ?? 0, fits[best + 1]?.spread ?? 2 * fits[best].spread];
  for (let step = 0; step < 60; step++) {
    const { spread, centre, precisions } = normalFit(groups, (low + high) / 2);
    const slope = mean(groups.map(({ bias }, g) => (precisions[g] * (bias - centre)) ** 2 - precisions[g]));
    [low, high] = slope > 0 ? [spread, high] : [low, spread];
  }
  const { centre, spread } = normalFit(groups, low);
  const overall = [{ weight: 1, mean: centre, variance: spread }];
  return { overall, forGroup: () => overall };
}

/**
 * A normal prior that allows for its own error, with flat priors on its mean and standard deviation. Each group's prior
 * is what the other groups predict, so that using its own estimate afterwards counts that estimate once.
 */
export function integratedNormalPrior(groups: BiasEstimate[]): FittedPrior {
  const fits = scanSpreads(groups, 'integrated', UNLIKELY, 2);
  const mixtureOf = (parts: { log: number; mean: number; variance: number }[]): Mixture => {
    const weights = softmax(parts.map(({ log }) => log));
    return parts.map(({ mean, variance }, k) => ({ mean, variance, weight: weights[k] }));
  };
  return {
    overall: mixtureOf(
      fits.map((fit) => ({ log: fit.integrated, mean: fit.centre, variance: fit.spread + 1 / fit.precision })),
    ),
    forGroup(g) {
      const { bias, biasVariance } = groups[g];
      return mixtureOf(
        fits.map(({ spread, precisions, precision, centre, integrated }) => {
          const rest = precision - precisions[g];
          const [mean, variance] = [centre + (precisions[g] * (centre - bias)) / rest, spread + 1 / rest];
          return { mean, variance, log: integrated - logNormalDensity(bias - mean, variance + biasVariance) };
        }),
      );
    },
  };
}

/** The nonparametric maximum-likelihood prior on a grid, by EM. */
export function nonparametricPrior(groups: BiasEstimate[]): FittedPrior {
  const [least, most] = biasRange(groups);
  const atoms = Array.from({ length: ATOMS }, (_, k) => least + (k * (most - least)) / (ATOMS - 1));
  const likelihoods = groups.map(({ bias, biasVariance }) =>
    softmax(atoms.map((atom) => logNormalDensity(bias - atom, biasVariance))),
  );
  let weights = new Float64Array(ATOMS).fill(1 / ATOMS);
  for (let step = 0; step < MOST_EM_STEPS; step++) {
    const gains = new Float64Array(ATOMS);
    for (const row of likelihoods) {
      const share = 1 / (dot(row, weights) * groups.length);
      for (let k = 0; k < ATOMS; k++) gains[k] += share * row[k];
    }
    weights = weights.map((weight, k) => weight * gains[k]);
    // The mean log-likelihood is within the largest gain, less 1, of its maximum.
    if (Math.max(...gains) < 1 + 1e-4) break;
  }
  const overall = atoms.flatMap((atom, k) =>
    weights[k] > 1e-12 ? [{ weight: weights[k], mean: atom, variance: 0 }] : [],
  );
  return { overall, forGroup: () => overall };
}

/**
 * The same, with each atom widened. K estimates of variance v cannot show a spread much below v √(2/K), nor place an
 * atom better than v/K, and the bare fit takes both for zero. Part of the normal prior is kept too, so that a group far
 * from the others cannot vouch for itself with an atom of its own.
 */
export function smoothedNonparametricPrior(groups: BiasEstimate[]): FittedPrior {
  const typical = mean(groups.map(({ biasVariance }) => biasVariance));
  const unseen = typical * (Math.sqrt(2 / groups.length) + 1 / groups.length);
  const [atoms, normal] = [blurred(nonparametricPrior(groups).overall, unseen), integratedNormalPrior(groups)];
  const blend = (other: Mixture) => [
    ...atoms.map((part) => ({ ...part, weight: part.weight * (1 - NORMAL_SHARE) })),
    ...other.map((part) => ({ ...part, weight: part.weight * NORMAL_SHARE })),
  ];
  return { overall: blend(normal.overall), forGroup: (group) => blend(normal.forGroup(group)) };
}
