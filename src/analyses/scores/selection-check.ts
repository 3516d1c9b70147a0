// Whether a study's labelled rows look like a random sample.
import { randomLabelsChance } from '../../estimators/ppi/judge-quality';
import { strataOf, type Sample } from '../../estimators/ppi/sample';
import { withoutNone } from '../../input/columns';
import { restricted, spareColumns } from '../../input/covariates';
import type { Dataset, Measure } from '../../input/dataset';
import { gather } from '../../numeric/arrays';
import { zeros } from '../../numeric/linear-algebra';
import { sum } from '../../numeric/moments';
import type { Notice } from '../../report/report';
import { describeSelection, selectionNotice, SUSPICIOUS_CHANCE } from '../selective-labels';
import { isCorrected } from './methods';
import type { Entry, Study } from './study';

/** One model's items, and the row of the dataset that each stands on. */
interface Tested {
  rows: Int32Array;
  sample: Sample;
}

/** Sums can show that the labelled rows are unlike the rest, but cannot correct it. */
function checkSummarised(tested: Tested[], { judges }: Measure): Notice | undefined {
  const samples = tested.map(({ sample }) => sample);
  const off = judges.filter(
    (_, j) => randomLabelsChance(samples, j) * (j === 0 ? 1 : judges.length) < SUSPICIOUS_CHANCE,
  );
  if (off.length === 0) return undefined;
  const message = `${describeSelection(off.map(({ name }) => name))} Label rows at random, or export the rows, from which it may be corrected.`;
  return { level: 'warning', code: 'labels-not-random', message };
}

/** All the models' rows in one list. Models often share their labelled items, so an item's rows stand together. */
function byUnit(tested: Tested[], judgeCount: number) {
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

/** Each row's part of its model, and the part that each label stands for, in the order of `byUnit`. */
function sharesOf(tested: Tested[], rows: Int32Array, rowCount: number) {
  const [all, own] = zeros(2, rowCount);
  for (const { rows: places, sample } of tested) {
    const { weights } = sample;
    const whole = weights ? sum(weights) : places.length;
    places.forEach((row, i) => (all[row] = (weights?.[i] ?? 1) / whole));
    for (const { labelled, share, labelShares } of strataOf(sample))
      labelled.forEach((i, k) => (own[places[i]] = share * labelShares[k]));
  }
  return { all: gather(all, rows), own: gather(own, rows) };
}

/** Where the labels' chances come from. Those that were recorded with a draw are right, and need no check. */
type Chances = 'equal' | 'given' | 'learnt' | 'drawn';

function chancesOf({ cell, fits: [{ sample }] }: Entry, { columns }: Dataset): Chances {
  if (!sample.propensities) return 'equal';
  return !cell.sample.propensities ? 'learnt' : columns.propensity ? 'given' : 'drawn';
}

/** Only the labelled rows' chances enter a result, so the others may all hold one made-up value. */
function hasFillers({ labels, propensities }: Sample): boolean {
  const others = propensities?.filter((_, i) => Number.isNaN(labels[i])) ?? [];
  return others.every((chance) => chance === others[0]) && (propensities?.some((own) => own !== others[0]) ?? false);
}

function check(tested: Tested[], chances: Chances, { measure, context }: Study, dataset: Dataset): Notice | undefined {
  const isEqual = chances === 'equal';
  // Chances that were learnt from the judges and the named columns allow for those already.
  const named = chances === 'learnt' ? withoutNone(context.settings.covariates) : [];
  const judged = chances === 'learnt' ? [] : measure.judges;
  const samples = tested.map(({ sample }) => sample).filter((sample) => judged.length > 0 && !hasFillers(sample));
  const judgeIsOff = samples.length > 0 && randomLabelsChance(samples) < SUSPICIOUS_CHANCE;
  const spare = spareColumns(dataset).filter(
    (name) => !named.includes(name) && (name !== dataset.columns.by || !tested[0].sample.strata),
  );
  if (!judgeIsOff && spare.length === 0 && judged.length < (isEqual ? 2 : 1)) return undefined;
  const { rows, judges, ...labelling } = byUnit(tested, judged.length);
  return selectionNotice(
    {
      ...labelling,
      judgeIsOff,
      shares: isEqual ? undefined : sharesOf(tested, rows, dataset.rowCount),
      judges: judged.map(({ name }, j) => ({ name, values: judges[j] })),
      others: spare.map((name) => restricted(context.covariate(name), rows)),
    },
    (hinting) => {
      const covariates = [...named, ...hinting];
      return chances === 'given' ? undefined : { method: 'd2s3', ...(covariates.length > 0 && { covariates }) };
    },
  );
}

/** Looks at the models together, each within its own strata. */
export function warnOfSelection(study: Study, dataset: Dataset): void {
  const { overall, measure, context } = study;
  for (const chances of ['equal', 'given', 'learnt'] as const) {
    const tested = overall.flatMap((entry) => {
      const [{ method, sample }] = entry.fits;
      const isTested = isCorrected(method) && sample.judges.length > 0 && chancesOf(entry, dataset) === chances;
      return isTested ? [{ rows: entry.cell.rows, sample }] : [];
    });
    if (tested.length === 0) continue;
    const notice = measure.summarised ? checkSummarised(tested, measure) : check(tested, chances, study, dataset);
    if (notice) context.notices.put(notice);
  }
}
