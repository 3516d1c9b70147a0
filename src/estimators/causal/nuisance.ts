// What every design learns on the side, out of fold.
import { believableFloor } from '../../learners/chance-limits';
import { dealFolds, type Folds } from '../../learners/cross-fit';
import { BINOMIAL, GAUSSIAN } from '../../learners/family';
import { LEARNERS, type Learner, type Model } from '../../learners/portable';
import type { Feature } from '../../learners/splines';
import { gather, groupByCode, positionsWhere } from '../../numeric/arrays';
import { clamp } from '../../numeric/moments';
import { Random } from '../../numeric/random';
import { Unfit } from '../regression/problem';

export { LEARNERS, type Feature, type Folds, type Learner, type Model };

/** How the rows are split, and what learns from them. With one fold, every model sees every row. */
export interface Fitting {
  learner: Learner;
  folds: Folds;
  clusters: Int32Array;
  /** Called after each model is fitted. */
  onFit?(): void;
}

export interface Regression {
  features: Feature[];
  /** Read only where the weight is positive. */
  response: Float64Array;
  /** A row of weight 0 is predicted but not learnt from, so an arm's indicator fits that arm alone. */
  weights?: Float64Array;
  /** By default logistic if the response is only ever 0 or 1. A logistic response may be any share. */
  link?: 'linear' | 'logistic';
  /** Set when the response is another model's prediction, whose finest detail is not worth learning. */
  isFitted?: boolean;
}

export interface CrossFit {
  /** Each row's prediction by the model that never saw its fold: at its own features, or at altered ones. */
  predict(features?: Feature[]): Float64Array;
  /** The model that never saw each fold. */
  models: Model[];
}

/** Seeded folds of whole clusters. Those with a row where `arm` is 1 are spread evenly, and so are the others. */
export function foldsFor(clusters: Int32Array, count: number, seed: number, arm?: Float64Array): Folds {
  const units = new Set(clusters).size;
  if (units < count)
    throw new Unfit(
      'few-clusters',
      `There are only ${units} independent rows or clusters, too few to split into ${count} folds. Log more, or name a finer --cluster.`,
    );
  return dealFolds(clusters, count, new Random(seed), arm && ((row) => arm[row] === 1));
}

export function featuresAt(features: Feature[], rows: Int32Array): Feature[] {
  return features.map(({ values, levels }) => ({ values: gather(values, rows), levels }));
}

/** The features with one of them set to the same value on every row. */
export function withValue(features: Feature[], place: number, value: number): Feature[] {
  return features.with(place, {
    ...features[place],
    values: new Float64Array(features[place].values.length).fill(value),
  });
}

export function isFlag(values: Float64Array): boolean {
  return values.every((value) => value === 0 || value === 1);
}

export function crossFit({ learner, folds, clusters, onFit }: Fitting, regression: Regression): CrossFit {
  const { features, response, weights = response.map(() => 1) } = regression;
  const {
    link = response.every((value, row) => value === 0 || value === 1 || !(weights[row] > 0)) ? 'logistic' : 'linear',
  } = regression;
  const models = Array.from({ length: folds.count }, (_, fold) => {
    const rows = positionsWhere(
      response.length,
      (row) => weights[row] > 0 && (folds.count === 1 || folds.of[row] !== fold),
    );
    if (rows.length === 0)
      throw new Unfit(
        'empty-arm',
        'One group of rows, such as an arm, is so small that it is missing when a fold is held out. It needs more independent rows or clusters.',
      );
    const task = {
      family: link === 'logistic' ? BINOMIAL : GAUSSIAN,
      response: gather(response, rows),
      weights: gather(weights, rows),
      isFitted: regression.isFitted,
    };
    const model = learner(featuresAt(features, rows), task, gather(clusters, rows));
    onFit?.();
    return model;
  });
  const parts = groupByCode(folds.of);
  const outOfFold = (at: Feature[]) => {
    const predictions = new Float64Array(response.length);
    for (const rows of parts) {
      const values = models[folds.of[rows[0]]](featuresAt(at, rows), rows.length);
      for (let k = 0; k < rows.length; k++) predictions[rows[k]] = values[k];
    }
    return predictions;
  };
  if (link === 'linear' || learner !== LEARNERS.flexible) return { models, predict: (at = features) => outOfFold(at) };
  const own = outOfFold(features);
  const seen = response.map((value, row) => (weights[row] > 0 ? value : 0));
  const opposite = (shares: Float64Array) => shares.map((share) => 1 - share);
  const [low, high] = [
    believableFloor(own, seen, weights),
    1 - believableFloor(opposite(own), opposite(seen), weights),
  ];
  const limited = (chances: Float64Array) => chances.map((chance) => clamp(chance, low, high));
  return {
    models: models.map((model) => (at, rowCount) => limited(model(at, rowCount))),
    predict: (at) => limited(at ? outOfFold(at) : own),
  };
}

/** The mean response under each arm, untreated first, from a model of each. */
export function armMeans(
  fitting: Fitting,
  regression: Regression,
  treated: Float64Array,
): [Float64Array, Float64Array] {
  const under = (arm: number) =>
    crossFit(fitting, {
      ...regression,
      weights: treated.map((own, row) => (own === arm ? (regression.weights?.[row] ?? 1) : 0)),
    }).predict();
  return [under(0), under(1)];
}
