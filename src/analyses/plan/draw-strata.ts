// The groups that a budget of labels is spread over, and how much each one needs.
import { confidenceVariance, passVariance, pilotSpreads } from '../../estimators/planning/allocation';
import { countLabels } from '../../estimators/ppi/sample';
import { binScores, MOST_BINS } from '../../estimators/ppi/strata';
import type { Dataset } from '../../input/dataset';
import { concatenate, gather, groupByCode } from '../../numeric/arrays';
import { clamp, mean, sum } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import { labelScale } from '../labelling/label-scale';
import { Notices } from '../notices';
import type { Cell } from '../scores/cells';
import { inferScale } from '../scores/scale';
import { numbersIn } from './contrast-pilot';
import type { PlanSettings } from './options';
import { FEWEST_PILOT_LABELS } from './pilot';

/** Bins of the judge's score are made so that each gets about this many labels. */
const LABELS_PER_BIN = 10;

/** For each cell, each item's stratum. */
interface Strata {
  codes: Int32Array[];
  names: string[];
}

/** What is drawn from, and how. */
export interface Frame {
  dataset: Dataset;
  cells: Cell[];
  itemCount: number;
  allocation: string;
  settings: PlanSettings;
  notices: Notices;
}

/** For a comparison, what matters of an item is how far the judge sets the models apart on it. */
function disagreement(cells: Cell[], itemCount: number): Float64Array[] {
  const [least, most] = [Infinity, -Infinity].map((start) => new Float64Array(itemCount).fill(start));
  for (const { sample } of cells)
    sample.items.forEach((item, i) => {
      least[item] = Math.min(least[item], sample.judges[0][i]);
      most[item] = Math.max(most[item], sample.judges[0][i]);
    });
  return cells.map(({ sample }) => Float64Array.from(sample.items, (item) => most[item] - least[item]));
}

function split(whole: Int32Array, cells: Cell[]): Int32Array[] {
  let start = 0;
  return cells.map(({ rows }) => whole.subarray(start, (start += rows.length)));
}

function binned(scores: Float64Array[], cells: Cell[], binCount: number, subject: string): Strata {
  const all = concatenate(scores);
  const codes = binScores(all, binCount);
  const names: string[] = [];
  for (const group of groupByCode(codes)) {
    const sorted = gather(all, group).sort();
    const ends = [sorted[0], sorted[sorted.length - 1]].map((end) => Number(end.toPrecision(3)));
    names[codes[group[0]]] = `${subject} ${[...new Set(ends)].join(' to ')}`;
  }
  return { codes: split(codes, cells), names };
}

export function strataFor(
  { cells, dataset, allocation, settings, itemCount }: Frame,
  together: boolean,
  budget: number,
): Strata {
  if (allocation === 'uniform') return { codes: cells.map(({ rows }) => new Int32Array(rows.length)), names: [''] };
  const { strata } = dataset;
  if (strata) {
    const names = Array.from({ length: strata.count }, (_, code) => strata.name(code));
    return { codes: cells.map(({ rows }) => gather(strata.codes, rows)), names };
  }
  if (dataset.measures[0].judges.length === 0)
    throw new InputError(
      `The allocation ${allocation} needs a judge or --strata. Give one, or use --allocation uniform.`,
    );
  const binCount = settings.textbook ? MOST_BINS : clamp(Math.floor(budget / LABELS_PER_BIN), 2, MOST_BINS);
  return together
    ? binned(disagreement(cells, itemCount), cells, binCount, 'judge gap')
    : binned(
        cells.map(({ sample }) => sample.judges[0]),
        cells,
        binCount,
        'judge',
      );
}

/** How much the labels of each stratum are expected to stray from the judge. */
export function spreadsOf(frame: Frame, { codes, names }: Strata): number[] {
  const { cells, allocation, settings, notices } = frame;
  const patches = Array.from(names, () => [] as { labels: Float64Array; judge: Float64Array; rows: Int32Array }[]);
  cells.forEach(({ sample, rows }, c) => {
    const judge = sample.judges.at(0) ?? new Float64Array(rows.length);
    for (const own of groupByCode(codes[c]))
      patches[codes[c][own[0]]].push({
        labels: gather(sample.labels, own),
        judge: gather(judge, own),
        rows: gather(rows, own),
      });
  });
  if (allocation === 'optimal') {
    if (sum(cells.map(({ sample }) => countLabels(sample))) >= FEWEST_PILOT_LABELS)
      return pilotSpreads(patches, !settings.textbook);
    throw new InputError(
      `The allocation optimal learns from labels, and there are fewer than ${FEWEST_PILOT_LABELS}. Label a uniform batch first, or use --allocation heuristic.`,
    );
  }
  if (allocation !== 'heuristic') return patches.map(() => 1);
  const expected = expectedVariance(frame);
  const spreads = patches.map((own) =>
    own.length === 0
      ? 0
      : Math.sqrt(
          mean(
            own.map(({ judge, rows }) => expected(judge, rows)),
            own.map(({ rows }) => rows.length),
          ),
        ),
  );
  const message = 'The judge gives verdicts and no confidence, so the groups were drawn from evenly.';
  if (spreads.every((spread) => spread === 0)) notices.add('info', 'no-confidence', message);
  return spreads;
}

function expectedVariance({ dataset, settings }: Frame): (judge: Float64Array, rows: Int32Array) => number {
  const scores = dataset.measures[0].judges.at(0)?.scores;
  const { low, high } = settings.confidences
    ? labelScale(dataset, settings.scale)
    : inferScale(scores ?? new Float64Array(0));
  if (!scores || !Number.isFinite(low))
    throw new InputError(
      'The allocation heuristic needs a judge whose scores have known ends, such as chances of a pass. Use --allocation proportional.',
    );
  if (!settings.confidences) return (judge) => passVariance(judge.map((score) => (score - low) / (high - low)));
  const columns = settings.confidences.map((name) => numbersIn(dataset, name));
  const levels = columns.map((_, k) => low + (k * (high - low)) / (columns.length - 1));
  return (judge, rows) => {
    const confidences = Array.from(rows, (row) => columns.map((at) => at(row)));
    if (levels.length > 1 && confidences.every((own) => sum(own) > 0 && own.every((value) => value >= 0)))
      return confidenceVariance(judge, confidences, levels);
    throw new InputError(
      '--confidences takes a column for each level of the scale, with a number that is not negative on every row.',
    );
  };
}
