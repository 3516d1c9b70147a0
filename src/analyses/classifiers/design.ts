// Within which groups the labels are a random sample, and so the chance that each row had of one.
import type { Sampling } from '../../estimators/classifiers/sampling';
import { evenLabellingChance, FEWEST_STRATUM_LABELS, mergeSmallStrata } from '../../estimators/ppi/strata';
import type { Probabilities } from '../../input/probabilities';
import { groupByCode } from '../../numeric/arrays';
import type { Notices } from '../notices';
import { UNEVEN_CHANCE } from '../scores/design';

export interface Design extends Sampling {
  /** The groups that gave the chances, where no column did. */
  strata?: Int32Array;
}

/** The given strata, split by slice if thirty labels from each, say, over-represent the small slices. */
function strataOf({ strata, by, labels }: Probabilities, notices: Notices): Int32Array | undefined {
  if (!by || evenLabellingChance(by.codes, labels) >= UNEVEN_CHANCE) return strata;
  notices.add(
    'info',
    'uneven-labels',
    'Some slices have more than their share of labels. The overall figures allow for that.',
  );
  return by.codes.map((slice, row) => (strata?.[row] ?? 0) * by.count + slice);
}

export function designOf(data: Probabilities, notices: Notices): Design {
  const { labels, weights, clusters, propensities } = data;
  if (labels.every(Number.isFinite) || labels.every(Number.isNaN)) return { weights, clusters };
  const groups = propensities ? undefined : strataOf(data, notices);
  if (!groups) return { weights, clusters, propensities };
  const { strata, merged } = mergeSmallStrata(groups, labels, FEWEST_STRATUM_LABELS);
  if (merged > 0) {
    const message = `Some groups have too few labels to stand alone and were joined to others. The overall figures hold only if joined groups are alike. Label at least ${FEWEST_STRATUM_LABELS} rows in each.`;
    notices.add('warning', 'small-strata', message);
  }
  const rates = new Float64Array(labels.length);
  for (const rows of groupByCode(strata)) {
    const rate = rows.filter((row) => !Number.isNaN(labels[row])).length / rows.length;
    for (const row of rows) rates[row] = rate;
  }
  return { weights, clusters, strata, propensities: rates };
}
