// Whether a study's labelled rows look like a random sample.
import { randomLabelsChance } from '../../estimators/ppi/judge-quality';
import type { Sample } from '../../estimators/ppi/sample';
import { restricted, spareColumns } from '../../input/covariates';
import type { Dataset, Measure } from '../../input/dataset';
import { quotedNames } from '../../report/numbers';
import type { Notices } from '../notices';
import { selectionNotice, SUSPICIOUS_CHANCE } from '../selective-labels';
import { isCorrected } from './methods';
import type { Study } from './study';

/** Sums can show that the labelled rows are unlike the rest, but cannot correct it. */
function warnOfSummarisedSelection(samples: Sample[], { judges }: Measure, notices: Notices): void {
  const off = judges.filter(
    (_, j) => randomLabelsChance(samples, j) * (j === 0 ? 1 : judges.length) < SUSPICIOUS_CHANCE,
  );
  const message = `The labelled rows do not look like a random sample: they differ from the rest in ${quotedNames(off.map(({ name }) => name))}. These intervals may be wrong. Label rows at random, or export the rows, from which it may be corrected.`;
  if (off.length > 0) notices.add('warning', 'labels-not-random', message);
}

/** All the models' rows in one list. Models often share their labelled items, so an item's rows stand together. */
function byUnit(tested: { rows: Int32Array; sample: Sample }[], judgeCount: number) {
  const next = new Int32Array(2 + Math.max(...tested.map(({ sample }) => sample.clusters.at(-1) ?? 0)));
  for (const { sample } of tested) for (let i = 0; i < sample.clusters.length; i++) next[sample.clusters[i] + 1]++;
  for (let unit = 1; unit < next.length; unit++) next[unit] += next[unit - 1];
  const size = next[next.length - 1];
  const [rows, clusters, groups] = [0, 1, 2].map(() => new Int32Array(size));
  const labelled = new Uint8Array(size);
  const judges = Array.from({ length: judgeCount }, () => new Float64Array(size));
  tested.forEach(({ rows: own, sample }, model) => {
    for (let i = 0; i < own.length; i++) {
      const place = next[sample.clusters[i]]++;
      rows[place] = own[i];
      clusters[place] = sample.clusters[i];
      groups[place] = (sample.strata ? sample.strata[i] : 0) * tested.length + model;
      labelled[place] = Number(!Number.isNaN(sample.labels[i]));
      for (let j = 0; j < judgeCount; j++) judges[j][place] = sample.judges[j][i];
    }
  });
  return { rows, clusters, groups, labelled, judges };
}

/** Looks at all the models together, each within its own strata. */
export function warnOfSelection({ overall, measure, context }: Study, dataset: Dataset): void {
  const tested = overall.flatMap(({ cell, fits: [{ method, sample }] }) =>
    isCorrected(method) && !sample.propensities && sample.judges.length > 0 ? [{ rows: cell.rows, sample }] : [],
  );
  if (tested.length === 0) return;
  if (measure.summarised)
    return warnOfSummarisedSelection(
      tested.map(({ sample }) => sample),
      measure,
      context.notices,
    );
  const judgeIsOff = randomLabelsChance(tested.map(({ sample }) => sample)) < SUSPICIOUS_CHANCE;
  const spare = spareColumns(dataset).filter((name) => name !== dataset.columns.by || !tested[0].sample.strata);
  if (!judgeIsOff && spare.length === 0 && measure.judges.length < 2) return;
  const { rows, judges, ...labelling } = byUnit(tested, measure.judges.length);
  const notice = selectionNotice(
    {
      ...labelling,
      judgeIsOff,
      judges: measure.judges.map(({ name }, j) => ({ name, values: judges[j] })),
      others: spare.map((name) => restricted(context.covariate(name), rows)),
    },
    (covariates) => ({ method: 'd2s3', ...(covariates.length > 0 && { covariates }) }),
  );
  if (notice) context.notices.put(notice);
}
