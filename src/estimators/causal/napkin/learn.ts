// What the napkin's estimators learn on the side.
import { armMeans, crossFit, withValue, type Feature, type Fitting } from '../nuisance';

export interface NapkinRows {
  treated: Float64Array;
  outcome: Float64Array;
  trapdoor: Feature;
  upstream: Feature[];
  confounders: Feature[];
}

/** With the trapdoor held at one value: each row's chance of treatment, and expected outcome under each arm. */
export interface Held {
  chances: Float64Array;
  means: Float64Array[];
}

/** Each level has models of its own, so nothing is assumed of how the levels relate. */
export function learnAtLevel(fitting: Fitting, rows: NapkinRows, level: number): Held {
  const { treated, outcome, trapdoor, upstream, confounders } = rows;
  const within = {
    features: [...upstream, ...confounders],
    weights: trapdoor.values.map((own) => Number(own === level)),
  };
  return {
    chances: crossFit(fitting, { ...within, response: treated }).predict(),
    means: armMeans(fitting, { ...within, response: outcome }, treated),
  };
}

export function learnAtNodes(fitting: Fitting, rows: NapkinRows, nodes: number[]): Held[] {
  const { treated, outcome, trapdoor, upstream, confounders } = rows;
  const features = [trapdoor, ...upstream, ...confounders];
  const chance = crossFit(fitting, { features, response: treated });
  const means = [0, 1].map((arm) =>
    crossFit(fitting, { features, response: outcome, weights: treated.map((own) => Number(own === arm)) }),
  );
  return nodes.map((node) => {
    const at = withValue(features, 0, node);
    return { chances: chance.predict(at), means: means.map((fit) => fit.predict(at)) };
  });
}

/** One arm's fits. Each has a column for every node of a pivot. */
export interface ArmFit {
  isArm: Float64Array;
  chances: Float64Array[];
  means: Float64Array[];
  /** The paper's κ₂ and κ₁/κ₂ given each row's confounders. Without confounders they are plain averages. */
  conditional?: { shares: Float64Array[]; ratios: Float64Array[] };
}

/** Untreated first. */
export function armFits(fitting: Fitting, { treated, confounders: features }: NapkinRows, held: Held[]): ArmFit[] {
  const shares =
    features.length > 0 &&
    held.map(({ chances }) => crossFit(fitting, { features, response: chances, link: 'logistic' }).predict());
  return [0, 1].map((arm) => {
    const forArm = (column: Float64Array) => (arm ? column : column.map((own) => 1 - own));
    const [chances, means] = [held.map((own) => forArm(own.chances)), held.map((own) => own.means[arm])];
    // A regression weighted by the chances is the ratio itself, and is steadier than dividing two regressions.
    const ratioAt = (response: Float64Array, k: number) =>
      crossFit(fitting, { features, response, weights: chances[k], link: 'linear', isFitted: true }).predict();
    return {
      isArm: forArm(treated),
      chances,
      means,
      ...(shares && { conditional: { shares: shares.map(forArm), ratios: means.map(ratioAt) } }),
    };
  });
}
