import { normalReference, sheatherJones } from '../../learners/bandwidth';
import { kernelFinder, type Kernels } from '../../learners/near-kernels';
import { gather } from '../../numeric/arrays';
import { transpose, type Rows } from '../../numeric/linear-algebra';
import { dot, sum } from '../../numeric/moments';
import { finishMixture, startMixture, type Mixture, type MixtureSettings } from './mixture';
import type { Chances, Predictions } from './predictions';

/** The rule of the authors' code, that of their paper, or one bandwidth for all coordinates. */
export type Bandwidth = 'narrow' | 'sheather-jones' | number;

function bandwidthsOf(coordinates: Rows, rule: Bandwidth): number[] {
  if (typeof rule === 'number') return coordinates.map(() => rule);
  // A coordinate that never varies has no bandwidth of its own, and any will do.
  if (rule === 'sheather-jones') return coordinates.map((values) => sheatherJones(values) || 1);
  const widths = coordinates.map(normalReference).filter((width) => width > 0);
  return coordinates.map(() => (widths.length > 0 ? Math.min(...widths) / 4 : 1));
}

function posteriorOf({ centres, heights }: Kernels, masses: Rows): Float64Array {
  const joint = new Float64Array(masses.length);
  masses.forEach((own, k) => {
    for (let j = 0; j < centres.length; j++) joint[k] += own[centres[j]] * heights[j];
  });
  const total = sum(joint);
  return joint.map((part) => part / total);
}

/**
 * SSME (Shanmugam and others, "Evaluating multiple models using labeled and unlabeled data"): a weighted Gaussian kernel
 * density for each class, fitted by EM with the labelled rows clamped. Each row's own kernel counts, as published, so
 * narrow kernels leave every row where it started. The label weight shapes the densities and not the classes' shares.
 */
export function kernelMixture(predictions: Predictions, settings: MixtureSettings & { bandwidth: Bandwidth }): Mixture {
  const { iterations, advance } = settings;
  const start = startMixture(predictions, settings);
  const { coordinates, rows, labels, weights } = start;
  const centres = coordinates.map((values) => gather(values, rows));
  const bandwidths = bandwidthsOf(centres, settings.bandwidth);

  const find = kernelFinder(centres, bandwidths);
  const kernelsAt = (row: number) => find((axis) => coordinates[axis][row]);

  const fitShare = Math.min(1, (5 * rows.length) / predictions.labels.length);
  const kernel = Array.from(rows, (row, i) => {
    if (i % 256 === 0) advance((fitShare * i) / rows.length / 4);
    const near = Number.isNaN(labels[i]) && kernelsAt(row);
    return near && { centres: near.centres.slice(), heights: near.heights.slice() };
  });
  /** What each row's kernel adds to each class's share times its density. */
  const massesOf = (classes: Chances) =>
    classes.map((own) => {
      const factor = sum(own) / dot(own, weights);
      return own.map((chance, j) => factor * weights[j] * chance);
    });
  const known = transpose(start.classes);
  let fitted = start.classes;
  for (let step = 0; step < iterations; step++) {
    advance((fitShare * (1 + (3 * step) / iterations)) / 4);
    const masses = massesOf(fitted);
    fitted = transpose(kernel.map((near, i) => (near ? posteriorOf(near, masses) : known[i])));
  }
  const masses = massesOf(fitted);
  const mixture = finishMixture(start, fitted, predictions.labels, (row) => {
    if (row % 256 === 0) advance(fitShare + ((1 - fitShare) * row) / predictions.labels.length);
    return posteriorOf(kernelsAt(row), masses);
  });
  return { ...mixture, bandwidths };
}
