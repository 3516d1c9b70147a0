import { countLabels, type Sample } from '../../estimators/ppi/sample';
import {
  binScores,
  evenLabellingChance,
  FEWEST_STRATUM_LABELS,
  mergeSmallStrata,
  MOST_BINS,
} from '../../estimators/ppi/strata';
import { distinctSorted, gather, groupByCode } from '../../numeric/arrays';
import { clamp, sum } from '../../numeric/moments';
import type { Notices } from '../notices';
import { cellName, type Cell } from './cells';
import type { Settings } from './options';

/** Bins of a continuous judge are made no smaller than this many labels. */
const LABELS_PER_BIN = 30;
/** Labels that random drawing would so seldom spread over the slices were drawn slice by slice. */
export const UNEVEN_CHANCE = 0.01;

function crossed(first: Int32Array | undefined, second: Int32Array): Int32Array {
  const width = second.reduce((largest, code) => Math.max(largest, code), 0) + 1;
  return first ? first.map((code, i) => code * width + second[i]) : second;
}

/** Weights under which every slice counts the same. */
function equalSlices(slices: Int32Array, weights: Float64Array | undefined): Float64Array {
  const result = new Float64Array(slices.length);
  for (const positions of groupByCode(slices)) {
    const whole = weights ? sum(gather(weights, positions)) : positions.length;
    for (const i of positions) result[i] = (weights ? weights[i] : 1) / whole;
  }
  return result;
}

/** Settles a cell's weights and strata: how its items count, and within which groups its labels are a random sample. */
export function applyDesign(cell: Cell, settings: Settings, notices: Notices): Cell {
  const { slices } = cell;
  const sample = { ...cell.sample };
  const bySlices = slices !== undefined && settings.average === 'slices';
  if (bySlices) sample.weights = equalSlices(slices, sample.weights);
  // Thirty labels from each slice over-represent the small slices, unless each slice is weighted back to its size.
  const uneven =
    slices !== undefined && !sample.propensities && evenLabellingChance(slices, sample.labels) < UNEVEN_CHANCE;
  if (uneven)
    notices.add(
      'info',
      'uneven-labels',
      'some slices have more than their share of labels. The overall score allows for that.',
      cell.name,
    );
  const given = sample.strata;
  if (slices && (uneven || bySlices)) sample.strata = crossed(given, slices);
  if (sample.strata) {
    const { strata, merged } = mergeSmallStrata(
      sample.strata,
      sample.labels,
      settings.textbook ? 2 : FEWEST_STRATUM_LABELS,
    );
    if (merged > 0 && (given || uneven) && countLabels(sample) > 0) {
      const message =
        'some groups have too few labels to stand alone and were joined to others. The result holds only if ' +
        `joined groups were labelled at the same rate. Label at least ${FEWEST_STRATUM_LABELS} rows in each.`;
      notices.add('warning', 'small-strata', message, cellName(cell));
    }
    sample.strata = strata;
    sample.fixedShares = bySlices && !given && merged === 0;
  }
  return { ...cell, sample };
}

/** Strata for a sample that has none of its own: bins of its first judge's score. */
export function binByJudge(sample: Sample, textbook: boolean): Sample {
  const [scores] = sample.judges;
  const discrete = distinctSorted(scores).length <= MOST_BINS;
  const binCount = textbook ? MOST_BINS : clamp(Math.floor(countLabels(sample) / LABELS_PER_BIN), 1, MOST_BINS);
  const fewest = textbook ? 2 : discrete ? FEWEST_STRATUM_LABELS : LABELS_PER_BIN / 2;
  return { ...sample, strata: mergeSmallStrata(binScores(scores, binCount), sample.labels, fewest).strata };
}
