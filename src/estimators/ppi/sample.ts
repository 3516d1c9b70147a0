import { countPresent, gather, groupByCode, presentPositions, range } from '../../numeric/arrays';
import type { Bulk } from '../../numeric/bulk';
import { isRising } from '../../numeric/id-sets';
import { addScaled } from '../../numeric/linear-algebra';
import { sum } from '../../numeric/moments';
import { FEWEST_REMEMBERED, remembered } from '../../numeric/remembered';
import { dotOf, meanOf, spreadOf, standardised, type Series } from '../../numeric/series';

/** What values a score can take. */
export interface Scale {
  /** The ends, which may be infinite. */
  low: number;
  high: number;
  /** The distance between neighbouring scores, or 0 if there is none. */
  step: number;
  /** Whether scores can pile up at the ends, as pass rates and ratings do. */
  reachesEnds: boolean;
  /** For continuous scores, how far one can be off by surprise. Nearly the whole range if most are at the ends. */
  leap?: number;
}

export const PASS_FAIL: Scale = { low: 0, high: 1, step: 1, reachesEnds: true };

/** One model's items. Every array has one entry for each listed item, and must not be written to. */
export interface Sample {
  /** Ascending ids that are the same for every model. */
  items: Int32Array;
  /** Ascending ids of the independent units: the items' own, unless they come in clusters. */
  clusters: Int32Array;
  /** NaN where an item has no label. */
  labels: Float64Array;
  judges: Float64Array[];
  /** How much each item counts. Positive. */
  weights?: Float64Array;
  /** Each item's chance of having been labelled. */
  propensities?: Float64Array;
  /** Groups within which the labels are a random sample. Each must hold a label. */
  strata?: Int32Array;
  /** True when the strata's shares are fixed by design, so that differences between strata add no variance. */
  fixedShares?: boolean;
  /** The variance of the items' labels over that of the rows averaged into them. 1 when nothing was averaged. */
  smoothing?: number;
  /** Further items, known only through sums of their judges' scores or of their labels. Only a plain sample has them. */
  bulk?: Bulk;
}

/** Whether every item is independent, counts alike and was as likely to be labelled. */
export function isPlain({ weights, propensities, strata, clusters }: Sample): boolean {
  return !weights && !propensities && !strata && isRising(clusters);
}

export function sizeOf({ labels, bulk }: Sample): number {
  return labels.length + (bulk?.count ?? 0);
}

export function labelsInBulk(bulk: Bulk | undefined): number {
  return bulk?.view.labelColumn === undefined ? 0 : bulk.count;
}

export function countLabels({ labels, bulk }: Sample): number {
  return countPresent(labels) + labelsInBulk(bulk);
}

/** The sample without the items that have no label. */
export function labelledPart(sample: Sample): Sample {
  if (countLabels(sample) === sizeOf(sample)) return sample;
  return subsample(sample, labelledPositions(sample), labelsInBulk(sample.bulk) > 0 ? sample.bulk : undefined);
}

/** Of a sample in which every item has a label. */
export function labelSeries({ labels, bulk }: Sample): Series {
  return { values: labels, rest: bulk && { bulk, form: bulk.column(bulk.view.labelColumn ?? 0) } };
}

export function judgeSeries({ judges, bulk }: Sample, judge: number): Series {
  return { values: judges[judge], rest: bulk && { bulk, form: bulk.column(judge) } };
}

const listedSpread = remembered((values: Float64Array) => spreadOf({ values }));

/** A judge's mean and variance over all the items. Several steps ask for them. */
export function judgeSpread(sample: Sample, judge: number): { mean: number; variance: number } {
  const scores = judgeSeries(sample, judge);
  return sample.bulk ? spreadOf(scores) : listedSpread(scores.values);
}

export function labelledPositions({ labels }: Sample): Int32Array {
  return presentPositions(labels);
}

/** Summarised items are left out, unless some are given. */
export function subsample(sample: Sample, positions: Int32Array, bulk?: Bulk): Sample {
  const { weights, propensities, strata } = sample;
  const items = gather(sample.items, positions);
  return {
    ...sample,
    bulk,
    items,
    clusters: sample.clusters === sample.items ? items : gather(sample.clusters, positions),
    labels: gather(sample.labels, positions),
    judges: sample.judges.map((scores) => gather(scores, positions)),
    weights: weights && gather(weights, positions),
    propensities: propensities && gather(propensities, positions),
    strata: strata && gather(strata, positions),
  };
}

/** This and `LinearPrediction` are classes because an object literal with a getter is slow to make. */
export class Stratum {
  /** How many items it has, summarised ones included. */
  readonly size: number;
  readonly labelled: Int32Array;
  /** The part of the stratum that each labelled item stands for. Sums to 1. */
  readonly labelShares: Float64Array;

  constructor(
    private readonly sample: Sample,
    /** The stratum's part of the whole sample's weight. */
    readonly share: number,
    private readonly own?: Int32Array,
  ) {
    const { labels, weights, propensities } = sample;
    const labelled = own ? gather(own, presentPositions(gather(labels, own))) : presentPositions(labels);
    const shares = new Float64Array(labelled.length);
    for (let k = 0; k < shares.length; k++)
      shares[k] = (weights ? weights[labelled[k]] : 1) / (propensities ? propensities[labelled[k]] : 1);
    const total = sum(shares);
    for (let k = 0; k < shares.length; k++) shares[k] /= total;
    this.size = own?.length ?? sizeOf(sample);
    this.labelled = labelled;
    this.labelShares = shares;
  }

  get positions(): Int32Array {
    return this.own ?? range(this.sample.labels.length);
  }
}

/** The sample's strata, or the whole of it as one. */
export function strataOf(sample: Sample): Stratum[] {
  const { labels, weights, strata } = sample;
  if (!strata) return [new Stratum(sample, 1)];
  const wholeWeight = weights ? sum(weights) : labels.length;
  return groupByCode(strata).map(
    (own) => new Stratum(sample, (weights ? sum(gather(weights, own)) : own.length) / wholeWeight, own),
  );
}

/** The judges' guess at every item's label, up to a constant in each stratum. */
export interface Prediction {
  values: Float64Array;
  /** The degrees of freedom that fitting it took from this sample's labels. */
  fitted: number;
  /** Set when it is the judges' scores times these. Its values are then worked out only if they are asked for. */
  slopes?: number[];
}

function weighJudges({ judges, labels }: Sample, slopes: number[]): Float64Array {
  const values = new Float64Array(labels.length);
  slopes.forEach((slope, j) => addScaled(values, judges[j], slope));
  return values;
}

class LinearPrediction implements Prediction {
  private known?: Float64Array;

  constructor(
    private readonly sample: Sample,
    readonly slopes: number[],
    readonly fitted: number,
  ) {}

  get values(): Float64Array {
    return (this.known ??= weighJudges(this.sample, this.slopes));
  }
}

export function linearPrediction(sample: Sample, slopes: number[], fitted: number): Prediction {
  return new LinearPrediction(sample, slopes, fitted);
}

/** A prediction for part of a sample, which is at those positions in the whole. */
export function narrowPrediction(prediction: Prediction, part: Sample, positions: Int32Array): Prediction {
  const { slopes, fitted } = prediction;
  return slopes ? linearPrediction(part, slopes, fitted) : { fitted, values: gather(prediction.values, positions) };
}

/** A prediction for all the items. Its values are a copy. */
export function predictedSeries(sample: Sample, prediction: Prediction): Series {
  const { slopes } = prediction;
  if (!slopes) return { values: prediction.values.slice() };
  return { values: weighJudges(sample, slopes), rest: sample.bulk && { bulk: sample.bulk, form: [0, ...slopes] } };
}

/** Where every item counts alike: a prediction's mean, each item's part in its error, and the sum of their squares. */
export function predictionErrors(sample: Sample, prediction: Prediction) {
  const [{ slopes }, size] = [prediction, sizeOf(sample)];
  // One judge's spread is known already, which leaves one pass over a long table in place of four.
  if (slopes?.length === 1 && sample.labels.length >= FEWEST_REMEMBERED) {
    const [{ mean, variance }, [slope]] = [judgeSpread(sample, 0), slopes];
    const errors = standardised(judgeSeries(sample, 0), mean, slope / size);
    return { centre: slope * mean, errors, squares: (slope ** 2 * variance) / size };
  }
  const guesses = predictedSeries(sample, prediction);
  const centre = meanOf(guesses);
  const errors = standardised(guesses, centre, 1 / size, guesses.values);
  return { centre, errors, squares: dotOf(errors) };
}

/** A prediction's values at some positions. */
export function predictionAt({ judges }: Sample, prediction: Prediction, positions: Int32Array): Float64Array {
  if (!prediction.slopes) return gather(prediction.values, positions);
  const values = new Float64Array(positions.length);
  prediction.slopes.forEach((slope, j) => addScaled(values, gather(judges[j], positions), slope));
  return values;
}
