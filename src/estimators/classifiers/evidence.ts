// Prediction-powered classes: a guess for every row, plus each label's surprise scaled up to the rows it stands for.
import { crossPredict, type Folds } from '../../learners/cross-fit';
import { buildDesign, rowTimes } from '../../learners/design';
import { BINOMIAL } from '../../learners/family';
import { fitGlm, ROUGH } from '../../learners/glm';
import { gather, range, sumRuns } from '../../numeric/arrays';
import { logit, sigmoid } from '../../numeric/distributions';
import { zeros } from '../../numeric/linear-algebra';
import { clampedTo, clipped, labelledRows, type Chances } from './predictions';
import { standingOf, type Sampling } from './sampling';

export interface Evidence {
  labels: Float64Array;
  labelled: Int32Array;
  sampling: Sampling;
  /** How many rows each one's label stands for, or would if it had one. */
  standsFor: Float64Array;
  /** The judge's chances, recalibrated on the labels. */
  guesses: Chances;
  /** Any sum of these over rows estimates the same sum of the true classes, however poor the guesses. */
  corrected: Chances;
  /** As `guesses`, but a labelled row's is from a fit that never saw it. Errors are measured against these. */
  heldOut: Chances;
}

interface Units {
  folds: Folds;
  counts: Float64Array;
}

const FOLDS = 10;
/** The precisions of normal priors on a shift of the judge's log-odds, a stretch, and a move towards the classifier's. */
const PENALTIES = Float64Array.of(1, 4, 4);

/**
 * Platt scaling of one class against the rest, drawn towards leaving the judge as it is. It may also lean on the
 * classifier itself, or else a strong one would be judged by the doubts of its weaker peers.
 */
function recalibrate(
  judge: Float64Array,
  own: Float64Array,
  labelled: Int32Array,
  response: Float64Array,
  { folds, counts }: Units,
) {
  const [odds, ownOdds] = [judge, own].map((chances) => chances.map((chance) => logit(clipped(chance))));
  const offsets = gather(odds, labelled);
  const design = buildDesign(labelled.length, 3, (k, put) =>
    [1, offsets[k], ownOdds[labelled[k]] - offsets[k]].forEach((value, j) => put(j, value)),
  );
  const fit = (weights: Float64Array) =>
    fitGlm(design, { family: BINOMIAL, response, weights, offsets }, { penalties: PENALTIES, tolerance: ROUGH ** 3 })
      .coefficients;
  const [shift, stretch, lean] = fit(counts);
  const guesses = odds.map((value, i) => sigmoid(shift + (1 + stretch) * value + lean * (ownOdds[i] - value)));
  const heldOut = guesses.slice();
  crossPredict(folds, counts, (weights) => {
    const coefficients = fit(weights);
    return (k) => sigmoid(offsets[k] + rowTimes(design, k, coefficients));
  }).forEach((chance, k) => (heldOut[labelled[k]] = chance));
  return { guesses, heldOut };
}

function normalised(raw: Chances): Chances {
  const chances = raw.map((own) => own.map(clipped));
  const totals = chances[0].map((_, i) => chances.reduce((total, own) => total + own[i], 0));
  return chances.map((own) => own.map((chance, i) => chance / totals[i]));
}

export function correctedBy(
  { labels, labelled, standsFor }: Pick<Evidence, 'labels' | 'labelled' | 'standsFor'>,
  guesses: Chances,
): Chances {
  return guesses.map((own, k) => {
    const corrected = own.slice();
    for (const row of labelled) corrected[row] += standsFor[row] * (Number(labels[row] === k) - own[row]);
    return corrected;
  });
}

/** For the labelled rows: their folds, which clusters are dealt into in turn, and weights that make a cluster count as one. */
function unitsOf(labelled: Int32Array, { clusters }: Sampling): Units {
  const ids = clusters ? gather(clusters, labelled) : labelled;
  const sizes = sumRuns(ids, new Float64Array(ids.length).fill(1)).values;
  let dealt = -1;
  const turns = ids.map((id, k) => (id === ids[k - 1] ? dealt : ++dealt));
  return {
    folds: { count: FOLDS, of: turns.map((turn) => turn % FOLDS) },
    counts: gather(sizes, turns).map((size) => 1 / size),
  };
}

/** For labels that were drawn at random, and a judge that has not seen them. */
export function judgedEvidence(
  labels: Float64Array,
  judge: Chances,
  classifier: Chances,
  sampling: Sampling = {},
): Evidence {
  const labelled = labelledRows(labels);
  const known = gather(labels, labelled);
  const fits = judge.map((own, k) =>
    recalibrate(
      own,
      classifier[k],
      labelled,
      known.map((label) => Number(label === k)),
      unitsOf(labelled, sampling),
    ),
  );
  const guesses = normalised(fits.map((fit) => fit.guesses));
  const heldOut = normalised(fits.map((fit) => fit.heldOut));
  const drawn = { labels, labelled, sampling, standsFor: standingOf(sampling, labelled, labels.length) };
  return { ...drawn, guesses, heldOut, corrected: correctedBy(drawn, guesses) };
}

/** For rows that all have labels. */
export function plainEvidence(labels: Float64Array, classes: number, sampling: Sampling = {}): Evidence {
  const known = clampedTo(labels, zeros(classes, labels.length));
  const drawn = { labels, labelled: range(labels.length), sampling, standsFor: labels.map(() => 1) };
  return { ...drawn, guesses: known, corrected: known, heldOut: known };
}
