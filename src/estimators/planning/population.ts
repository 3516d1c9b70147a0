// What labels and a judge's scores are expected to look like, in a form that can be drawn from.
import { covariance, mean, sum, variance } from '../../numeric/moments';
import type { Random } from '../../numeric/random';
import type { Scale } from '../ppi/sample';
import type { Moments } from './power';

/** One item: a label and a judge's score for one model, or for each of two whose difference is wanted. */
export interface Item {
  labels: number[];
  judges: number[];
}

export interface Atom extends Item {
  weight: number;
}

export interface Population {
  scale: Scale;
  models: number;
  /** These are of the difference, where there are two models. */
  truth: number;
  judgeMean: number;
  moments: Moments;
  /** Fills each model's scores with new items, and the first `labelled` of its labels. */
  draw(random: Random, labelled: number, labels: Float64Array[], scores: Float64Array[]): void;
}

const UNBOUNDED: Scale = { low: -Infinity, high: Infinity, step: 0, reachesEnds: false };

/** Draws atoms by their weights. A plan draws millions, so an index says where each search can start (Chen and Asau). */
function drawerOf(atoms: Atom[]): Population['draw'] {
  const whole = sum(atoms.map(({ weight }) => weight));
  let reached = 0;
  const ends = Float64Array.from(atoms, ({ weight }) => (reached += weight / whole));
  ends[ends.length - 1] = Infinity;
  const starts = new Int32Array(2 ** Math.ceil(Math.log2(Math.max(1024, 2 * atoms.length))));
  for (let slot = 0, k = 0; slot < starts.length; starts[slot++] = k) while (ends[k] <= slot / starts.length) k++;
  const [ownLabels, ownScores] = (['labels', 'judges'] as const).map((key) =>
    atoms[0].labels.map((_, m) => Float64Array.from(atoms, (atom) => atom[key][m])),
  );
  let picks = new Int32Array(0);
  return (random, labelled, labels, scores) => {
    const count = scores[0].length;
    if (picks.length < count) picks = new Int32Array(count);
    pickAtoms(ends, starts, random, picks, count);
    for (let m = 0; m < scores.length; m++) {
      copyPicked(ownScores[m], picks, count, scores[m]);
      copyPicked(ownLabels[m], picks, labelled, labels[m]);
    }
  };
}

function pickAtoms(ends: Float64Array, starts: Int32Array, random: Random, picks: Int32Array, count: number): void {
  for (let i = 0; i < count; i++) {
    const at = random.uniform();
    let k = starts[Math.floor(at * starts.length)];
    while (ends[k] <= at) k++;
    picks[i] = k;
  }
}

function copyPicked(values: Float64Array, picks: Int32Array, count: number, target: Float64Array): void {
  for (let i = 0; i < count; i++) target[i] = values[picks[i]];
}

export function populationOf(atoms: Atom[], scale: Scale): Population {
  const gap = ([first, second = 0]: number[]) => first - second;
  const [labels, judges] = [atoms.map((atom) => gap(atom.labels)), atoms.map((atom) => gap(atom.judges))];
  const weights = atoms.map(({ weight }) => weight);
  return {
    scale,
    models: atoms[0].labels.length,
    truth: mean(labels, weights),
    judgeMean: mean(judges, weights),
    moments: {
      label: variance(labels, weights),
      judge: variance(judges, weights),
      covariance: covariance(labels, judges, weights),
    },
    draw: drawerOf(atoms),
  };
}

/** Normal labels and a judge of the same spread. With two models, the spread and correlation are their difference's. */
export function normalPopulation(sd: number, correlation: number, models: number): Population {
  const each = sd / Math.sqrt(models);
  const noise = each * Math.sqrt(1 - correlation ** 2);
  return {
    scale: UNBOUNDED,
    models,
    truth: 0,
    judgeMean: 0,
    moments: { label: sd ** 2, judge: sd ** 2, covariance: correlation * sd ** 2 },
    draw(random, labelled, labels, scores) {
      for (let i = 0; i < scores[0].length; i++) {
        for (let m = 0; m < models; m++) scores[m][i] = each * random.normal();
        for (let m = 0; m < models; m++) {
          if (i < labelled) labels[m][i] = correlation * scores[m][i] + noise * random.normal();
          else random.skipNormal();
        }
      }
    },
  };
}

/** A judge that passes `sensitivity` of the good answers and fails `specificity` of the bad ones. */
export function passFailAtoms(rate: number, sensitivity: number, specificity: number): Atom[] {
  return [
    { labels: [1], judges: [1], weight: rate * sensitivity },
    { labels: [1], judges: [0], weight: rate * (1 - sensitivity) },
    { labels: [0], judges: [1], weight: (1 - rate) * (1 - specificity) },
    { labels: [0], judges: [0], weight: (1 - rate) * specificity },
  ];
}

/** Two models on one item, each by itself. */
export function sideBySide(first: Atom[], second: Atom[]): Atom[] {
  return first.flatMap((a) =>
    second.map((b) => ({
      labels: [...a.labels, ...b.labels],
      judges: [...a.judges, ...b.judges],
      weight: a.weight * b.weight,
    })),
  );
}
