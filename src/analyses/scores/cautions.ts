import { randomLabelsChance } from '../../estimators/ppi/judge-quality';
import { countLabels, type Sample } from '../../estimators/ppi/sample';
import { restricted, spareColumns } from '../../input/covariates';
import type { Dataset, Measure } from '../../input/dataset';
import { concatenate, gather, range, sortByCode } from '../../numeric/arrays';
import { listNames } from '../../report/numbers';
import type { Notices } from '../notices';
import { selectionNotice, SUSPICIOUS_CHANCE } from '../selective-labels';
import { cellName } from './cells';
import { isCorrected, METHODS } from './methods';
import type { Study } from './study';

const FEW_INDEPENDENT_LABELS = 10;
/** The skewness of an estimate's own distribution past which no formula can be relied on. */
const STRONG_SKEW = 0.3;

/** Says where a result deserves less trust than its interval suggests. */
export function warnOfWeakResults(study: Study, dataset: Dataset): void {
  const { measure, context, overall, slices } = study;
  const { notices, scale, settings } = context;
  if (!measure.labels) {
    notices.add(
      'warning',
      'judge-only',
      `There are no human labels, so this is the view of the judge "${measure.name}" alone. The intervals do not cover its bias. Label 30 random rows a model to correct it.`,
    );
  }
  for (const { cell, fits } of [...overall, ...slices.flat()]) {
    const [{ method, estimate, bounds, sample }] = fits;
    const warn = (code: string, message: string) => notices.add('warning', code, message, cellName(cell));
    if (method === 'judge-only' && measure.labels) {
      warn('judge-only', "this is the judge's view alone, and its interval does not cover the judge's bias.");
    }
    const small = estimate.smallSample;
    if (bounds.lower === null || bounds.upper === null) {
      if (METHODS[method].kind === 'guess') warn('no-interval', 'this method can be biased, and so gives no interval.');
      else if (settings.quantile !== undefined)
        warn('no-interval', 'too few scores to bound this quantile on both sides. Add items or labels.');
      else if (estimate.variance === 0)
        warn(
          'no-interval',
          'every score is the same, so their spread is unknown. Give the possible range with --scale to get an interval.',
        );
      else
        warn(
          'no-interval',
          `an interval needs at least two independent scores, and there ${countLabels(sample) > 1 ? 'is only one cluster' : 'is one'}.`,
        );
    } else if (small && small.labels < FEW_INDEPENDENT_LABELS - 1e-6) {
      warn(
        'small-sample',
        `this rests on fewer than ${FEW_INDEPENDENT_LABELS} independent labels, items or clusters, so it is rough.`,
      );
    } else if (small && !scale.reachesEnds && Math.abs(small.thirdMoment) > STRONG_SKEW * small.secondMoment ** 1.5) {
      warn(
        'skewed',
        'a few extreme scores dominate, so the interval may be too narrow. Add items, or look at the median with --quantile 0.5.',
      );
    }
  }
  warnOfSelection(study, dataset);
}

/** Sums can show that the labelled rows are unlike the rest, but cannot correct it. */
function warnOfSummarisedSelection(samples: Sample[], { judges }: Measure, notices: Notices): void {
  const off = judges.filter(
    (_, j) => randomLabelsChance(samples, j) * (j === 0 ? 1 : judges.length) < SUSPICIOUS_CHANCE,
  );
  const message = `The labelled rows do not look like a random sample: they differ from the rest in ${listNames(off.map(({ name }) => `"${name}"`))}. These intervals may be wrong. Label rows at random, or export the rows, from which it may be corrected.`;
  if (off.length > 0) notices.add('warning', 'labels-not-random', message);
}

/** Looks at all the models together, each within its own strata. */
function warnOfSelection({ overall, measure, context }: Study, dataset: Dataset): void {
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
  const joined = (pick: (own: (typeof tested)[number], model: number) => ArrayLike<number>) =>
    concatenate(tested.map(pick));
  // Models often share their labelled items, so an item's rows stand together as one unit.
  const units = Int32Array.from(joined(({ sample }) => sample.clusters));
  const order = sortByCode(range(units.length), units, 1 + units.reduce((a, b) => Math.max(a, b))).sorted;
  const inOrder = (pick: Parameters<typeof joined>[0]) => gather(joined(pick), order);
  const rows = Int32Array.from(inOrder((own) => own.rows));
  const notice = selectionNotice(
    {
      judgeIsOff,
      clusters: gather(units, order),
      labelled: Uint8Array.from(
        inOrder(({ sample }) => sample.labels),
        (label) => Number(!Number.isNaN(label)),
      ),
      groups: Int32Array.from(
        inOrder(({ sample }, model) => sample.items.map((_, i) => (sample.strata?.[i] ?? 0) * tested.length + model)),
      ),
      judges: measure.judges.map(({ name }, j) => ({ name, values: inOrder(({ sample }) => sample.judges[j]) })),
      others: spare.map((name) => restricted(context.covariate(name), rows)),
    },
    (covariates) => ({ method: 'd2s3', ...(covariates.length > 0 && { covariates }) }),
  );
  if (notice) context.notices.put(notice);
}
