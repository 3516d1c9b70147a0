import { fitRidge, predictLinear, type Block } from '../../learners/ridge';
import { gather, sumRuns } from '../../numeric/arrays';
import { dot, mean, sum, variance } from '../../numeric/moments';
import { judgeSpread, linearPrediction, strataOf, type Prediction, type Sample, type Stratum } from './sample';

/** How far one model's slope on the pooled prediction is expected to stray from 1. */
const SLOPE_SPREAD = 0.3;
/** A slope this many standard errors past that is taken to be of another kind, and is hardly pulled to the others. */
const CLEARLY_UNLIKE = 4;
/** A judge that runs against the labels is used, reversed, only when its t statistic is this far below zero. */
const CLEARLY_REVERSED = 3;

/** The labels of one stratum of one sample, as a regression sees them. */
interface Cell extends Block {
  /** For each judge, the variance that one observation has, going by all the items rather than the labelled few. */
  judgeVariances: number[];
}

/**
 * Centres labels and judges, and totals them by cluster with their weights. Least squares on those totals minimises
 * the variance of the corrected mean itself.
 */
function toCell(sample: Sample, stratum: Stratum): Cell {
  const { labelled, labelShares } = stratum;
  const clusters = gather(sample.clusters, labelled);
  const clusterShares = sumRuns(clusters, labelShares).values;
  const norm = Math.sqrt(clusterShares.length / dot(clusterShares, clusterShares));
  const observe = (column: Float64Array) => {
    const values = gather(column, labelled);
    const centre = mean(values, labelShares);
    for (let k = 0; k < values.length; k++) values[k] = norm * labelShares[k] * (values[k] - centre);
    return sumRuns(clusters, values).values;
  };
  const averaging = dot(labelShares, labelShares) / dot(clusterShares, clusterShares);
  return {
    predictors: sample.judges.map(observe),
    response: observe(sample.labels),
    judgeVariances: sample.judges.map(
      (scores, j) =>
        averaging * (sample.strata ? variance(gather(scores, stratum.positions)) : judgeSpread(sample, j).variance),
    ),
  };
}

/** The judges worth fitting: a weak negative correlation is far more often noise than a reversed scale. */
function usableJudges(cells: Cell[], freedom: number): number[] {
  const total = (part: (cell: Cell) => number) => sum(cells.map(part));
  const labelSquares = total(({ response }) => dot(response, response));
  return cells[0].predictors.flatMap((_, j) => {
    const squares = total(({ predictors }) => dot(predictors[j], predictors[j]));
    const correlation =
      total(({ predictors, response }) => dot(predictors[j], response)) / Math.sqrt(squares * labelSquares);
    const reversed = correlation ** 2 * freedom > CLEARLY_REVERSED ** 2 * (1 - correlation ** 2);
    return correlation > 0 || reversed ? [j] : [];
  });
}

/** Each cell's coefficients on all the judges, and the degrees of freedom that they cost it. */
function fitCells(cells: Cell[], ownSlopes: boolean): { coefficients: number[]; fitted: number }[] {
  const observations = sum(cells.map(({ response }) => response.length));
  const freedom = Math.max(1, observations - cells.length);
  const none = cells[0].predictors.map(() => 0);
  const used = usableJudges(cells, freedom);
  if (used.length === 0) return cells.map(() => ({ coefficients: none, fitted: 0 }));

  // The penalty follows each judge's spread over all items. That makes the fit free of the judge's units, and stops a
  // steep slope through a few close labels from being stretched over distant scores.
  const penalties = used.map((j) => {
    const expected = sum(cells.map(({ judgeVariances, response }) => judgeVariances[j] * response.length));
    const seen = sum(cells.map(({ predictors }) => dot(predictors[j], predictors[j])));
    return (used.length * expected) / observations + Math.max(0, expected - seen);
  });
  const blocks = cells.map(({ predictors, response }) => ({ predictors: used.map((j) => predictors[j]), response }));
  const pooled = fitRidge(blocks, penalties);
  const fits = blocks.map(({ predictors, response }) => {
    const prediction = predictLinear(predictors, pooled.coefficients);
    let pull = 0;
    let noise = 0;
    for (let k = 0; k < response.length; k++) {
      const residual = response[k] - prediction[k];
      pull += prediction[k] * residual;
      noise += residual * residual;
    }
    return { signal: dot(prediction, prediction), pull, noise };
  });
  const noise = sum(fits.map((fit) => fit.noise)) / freedom;
  const signal = sum(fits.map((fit) => fit.signal));
  return fits.map((fit, c) => {
    const stray = (fit.pull / fit.signal) ** 2;
    const isUnlike = stray > CLEARLY_UNLIKE ** 2 * (noise / fit.signal + SLOPE_SPREAD ** 2);
    const precision = fit.signal + noise / (isUnlike ? stray : SLOPE_SPREAD ** 2);
    const ownSlope = ownSlopes && cells.length > 1 && fit.signal > 0;
    const slope = ownSlope ? 1 + fit.pull / precision : 1;
    return {
      coefficients: none.map((_, j) => (used.includes(j) ? slope * pooled.coefficients[used.indexOf(j)] : 0)),
      fitted: pooled.leverage[c] + (ownSlope ? (fit.signal / precision) * (1 - fit.signal / signal) : 0),
    };
  });
}

/**
 * Learns from every sample's labels how the judges' scores predict a label. Only slopes are shared: each sample's level
 * still comes from its own labels, so a model that games the judge is not hidden by the others.
 */
export function poolJudges(samples: Sample[], { ownSlopes = true } = {}): Prediction[] {
  if (samples.length === 0) return [];
  const strata = samples.map(strataOf);
  const fits = fitCells(
    samples.flatMap((sample, s) => strata[s].map((stratum) => toCell(sample, stratum))),
    ownSlopes,
  );
  let next = 0;
  return samples.map((sample, s) => {
    const own = strata[s].map(() => fits[next++]);
    // The fit matters only as far as there are unlabelled items to apply it to.
    const fitted = sum(strata[s].map(({ labelled, size }, k) => own[k].fitted * (1 - labelled.length / size)));
    if (!sample.strata) return linearPrediction(sample, own[0].coefficients, fitted);
    const values = new Float64Array(sample.labels.length);
    strata[s].forEach(({ positions }, k) =>
      sample.judges.forEach((scores, j) => {
        for (const position of positions) values[position] += own[k].coefficients[j] * scores[position];
      }),
    );
    return { values, fitted };
  });
}
