// The prediction-powered fit by Newton's method, and how far each row moves it.
import { crossProducts } from '../../learners/design';
import { applyRows, invertCovariance, transpose, type Rows } from '../../numeric/linear-algebra';
import { sum, variance } from '../../numeric/moments';
import { solve } from '../regression/equation';
import { glm, GLM_FAMILIES, multinomial } from '../regression/models';
import { Unfit } from '../regression/problem';
import { allRows, centred, predict, rowGradients, type Examples, type Split } from './examples';

function sharesOf(
  { design, masses }: Examples,
  rows: Int32Array,
  total: number,
  shares = new Float64Array(design.rowCount),
) {
  for (const row of rows) shares[row] += (total * (masses?.[row] ?? 1)) / rows.length;
  return shares;
}

/** Minimises the loss on the labels, plus the judge's loss on all rows less that on the labelled. Throws `Unfit`. */
export function directFit(examples: Examples, split: Split): Float64Array {
  const { family, design, labels, judge } = examples;
  const partOf = (targets: Rows, weights: Float64Array) => ({
    view: { design, response: targets[0], shares: targets },
    weights,
  });
  const parts = [partOf(labels, sharesOf(examples, split.labelled, 1))];
  if (split.unlabelled.length > 0)
    parts.push(partOf(judge, sharesOf(examples, allRows(split), 1, sharesOf(examples, split.labelled, -1))));
  if (family !== 'softmax')
    return solve(glm(GLM_FAMILIES[family === 'logistic' ? family : 'linear'], design.width), parts);
  const weights = new Float64Array(labels.length * design.width);
  weights.set(solve(multinomial(design.width, labels.length), parts), design.width);
  return centred(examples, weights);
}

function inverseCurvature(examples: Examples, rows: Int32Array, weights: Float64Array): Rows {
  const { design, loss, labels, masses } = examples;
  const { width } = design;
  const predictions = Array.from(rows, (row) => predict(examples, weights, row, new Float64Array(labels.length)));
  const curvature = Array.from(weights, () => Array<number>(weights.length).fill(0));
  for (let k = 0; k < labels.length; k++) {
    for (let other = 0; other < labels.length; other++) {
      const bends = new Float64Array(design.rowCount);
      rows.forEach(
        (row, i) => (bends[row] += ((masses?.[row] ?? 1) * loss.bend(predictions[i], k, other)) / rows.length),
      );
      crossProducts(design, bends).forEach(
        (value, at) => (curvature[k * width + Math.floor(at / width)][other * width + (at % width)] = value),
      );
    }
  }
  return invertCovariance(curvature).map((row) => Float64Array.from(row));
}

/** For each weight, how far each row's label or judge score moves it. The labelled rows come first. */
export function influences(examples: Examples, split: Split, weights: Float64Array): { labels: Rows; judge: Rows } {
  const rows = allRows(split);
  const inverse = inverseCurvature(examples, rows, weights);
  const of = (targets: Rows, own: Int32Array) =>
    transpose(rowGradients(examples, targets, own, weights).map((row) => centred(examples, applyRows(inverse, row))));
  return { labels: of(examples.labels, split.labelled), judge: of(examples.judge, rows) };
}

/** Corrected labels can lie outside 0 to 1, and then no finite weights may be best. */
function finiteFit(examples: Examples, split: Split): Float64Array {
  try {
    return directFit(examples, split);
  } catch (error) {
    if (!(error instanceof Unfit) || error.code === 'collinear') throw error;
    throw new Unfit(
      'diverged',
      'Training diverged: with so few labels for these features, the weights grow without limit. Label more rows, use fewer features, or use --method pp-ssl, which stops early.',
    );
  }
}

/** How far some weights are from the direct fit, in that fit's standard errors. */
export function distanceToDirect(examples: Examples, split: Split, weights: Float64Array): number {
  const direct = finiteFit(examples, split);
  const { labels, judge } = influences(examples, split, direct);
  const [n, all] = [labels[0].length, judge[0].length];
  const lean = 1 - n / all;
  const variances = labels.map(
    (own, j) => variance(own.map((value, i) => value - lean * judge[j][i])) / n + (lean * variance(judge[j])) / all,
  );
  const squares = sum(weights.map((weight, j) => (weight - direct[j]) ** 2));
  // A perfect fit has no standard error, and its rounding is no distance.
  return Math.sqrt(squares / Math.max(sum(variances), 1e-12));
}
