import { labelledPart, labelSeries, labelsInBulk, sizeOf, subsample, type Sample } from '../../estimators/ppi/sample';
import type { Dataset, Keys, Measure } from '../../input/dataset';
import { countPresent, gather, groupByCode, positionsWhere } from '../../numeric/arrays';
import { isRising } from '../../numeric/id-sets';
import { mean, present, sum, variance } from '../../numeric/moments';
import { spreadOf } from '../../numeric/series';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Notices } from '../notices';
import { arrange, type Arrangement } from './arrange';
import { bulkOf, summarisedFacts, summarisedRows } from './summarised';
import { judgedRows } from './usable-rows';

/** One model, overall or within one slice, with repeats averaged. */
export interface Cell {
  name: string;
  group: string | null;
  sample: Sample;
  /** Each judge's scores as given, NaN where it gave none. `sample.judges` has those gaps filled. */
  judgeScores: Float64Array[];
  /** Each item's first row in the dataset. */
  rows: Int32Array;
  /** How many scores were averaged into each item. Absent if there are no repeats. */
  tries?: Int32Array;
  /** Each item's slice, in an overall cell. */
  slices?: Int32Array;
}

export function cellName({ name, group }: Cell): string {
  return group === null ? name : `${name} (${group})`;
}

/** The variance of a model's labels over that of the rows averaged into them. */
function smoothingOf(measure: Measure, model: number, sample: Sample, rows: Int32Array): number {
  const given = measure.labels;
  const { count, total, squares } = summarisedFacts(measure, 0, model);
  const isSummarised = labelsInBulk(sample.bulk) > 0;
  if (!given || (isSummarised ? count : rows.length) === (isSummarised ? sizeOf(sample) : sample.items.length))
    return 1;
  const rawSpread = isSummarised
    ? squares / count - (total / count) ** 2
    : variance(present(gather(given, rows)).sort());
  return rawSpread > 0 ? Math.min(1, spreadOf(labelSeries(labelledPart(sample))).variance / rawSpread) || 1 : 1;
}

function modelCell(dataset: Dataset, measure: Measure, model: number, ids: Arrangement, keepsUnjudged: boolean): Cell {
  const rows = ids.rowsOf[model];
  const rowItems = ids.itemsOf[model];
  const repeated = !isRising(rowItems);
  const starts = positionsWhere(repeated ? rows.length : 0, (k) => k === 0 || rowItems[k] !== rowItems[k - 1]);
  const firsts = repeated ? gather(rows, starts) : rows;
  const repeatsOf = (unit: number) => rows.subarray(starts[unit], starts[unit + 1] ?? rows.length);
  // Sorting before summing keeps the last digit free of the rows' order.
  const averageOver = (column: Float64Array, chosen: Int32Array) => mean(present(gather(column, chosen)).sort());
  const average = (column: Float64Array) =>
    repeated ? Float64Array.from(starts, (_, unit) => averageOver(column, repeatsOf(unit))) : ids.split(column)[model];

  const given = measure.labels;
  const labels = given ? average(given) : new Float64Array(firsts.length).fill(NaN);
  const judgeScores = measure.judges.map(({ scores }) => average(scores));
  const bulk = bulkOf(measure, model, judgeScores, keepsUnjudged);
  const judges = judgeScores.map((scores, j) => {
    if (!repeated && countPresent(scores) === scores.length) return scores;
    const filler = bulk?.view.fillers[j] ?? (mean(present(scores)) || 0);
    return scores.map((score, unit) => {
      // A label is set against the judge's view of the very same answers, not of the item's other repeats.
      const labelled = given && repeated ? repeatsOf(unit).filter((row) => !Number.isNaN(given[row])) : undefined;
      const value = labelled?.length ? averageOver(measure.judges[j].scores, labelled) : score;
      return Number.isNaN(value) ? filler : value;
    });
  });

  const strata = dataset.strata?.codes;
  const split =
    strata && repeated
      ? firsts.find((row, unit) => repeatsOf(unit).some((other) => strata[other] !== strata[row]))
      : undefined;
  if (split !== undefined) {
    const { path, line } = dataset.locate(split);
    throw new InputError(
      `${path}, line ${line}: this item's repeats differ in "${dataset.columns.strata}". Give each item one value, or pass --strata none.`,
    );
  }
  const items = repeated ? gather(rowItems, starts) : rowItems;
  const sample: Sample = {
    items,
    clusters: ids.clusterIds ? gather(ids.clusterIds, firsts) : items,
    labels,
    judges,
    weights: dataset.weights && average(dataset.weights),
    propensities: dataset.propensities && average(dataset.propensities),
    strata: strata && gather(strata, firsts),
    bulk,
  };
  return {
    name: dataset.model.name(model),
    group: null,
    judgeScores,
    rows: firsts,
    tries: repeated
      ? starts.map((_, unit) => present(gather(given ?? measure.judges[0].scores, repeatsOf(unit))).length)
      : undefined,
    slices: dataset.by && gather(dataset.by.codes, firsts),
    sample: { ...sample, smoothing: smoothingOf(measure, model, sample, rows) },
  };
}

/** A cell for each model that has usable rows, in the order of their names. */
export function modelCells(dataset: Dataset, measure: Measure, usable: Int32Array, notices: Notices): Cell[] {
  const ids = arrange(dataset, usable);
  const judged = measure.summarised && judgedRows(dataset, measure);
  const keepsUnjudged = (model: number) => judged?.keepUnjudged === true && judged.modelIsJudged[model] === 1;
  const cells: Cell[] = [];
  for (let code = 0; code < dataset.model.count; code++) {
    const cell = modelCell(dataset, measure, code, ids, keepsUnjudged(code));
    if (sizeOf(cell.sample) > 0) cells.push(cell);
    else if (measure === dataset.measures[0] || !measure.absent)
      notices.add('warning', 'no-scores', `no row has a "${measure.name}", so there is no result.`, cell.name);
  }
  const items = sum(cells.map(({ sample }) => sizeOf(sample)));
  const rows = usable.length + summarisedRows(measure, (model, scores) => scores > 0 || keepsUnjudged(model));
  if (items < rows) {
    const message = `${counted(rows, 'row')} hold repeats, and were averaged into ${counted(items, 'result')}: one for each model and item.`;
    notices.add('info', 'repeats', message);
  }
  if (!dataset.item && cells.length > 1) {
    notices.add(
      'info',
      'unpaired',
      'No column names the item, so models are not paired. Naming one usually sharpens comparisons.',
    );
  }
  return cells;
}

export function restrictCell(cell: Cell, positions: Int32Array): Cell {
  return {
    ...cell,
    sample: subsample(cell.sample, positions),
    judgeScores: cell.judgeScores.map((scores) => gather(scores, positions)),
    rows: gather(cell.rows, positions),
    tries: cell.tries && gather(cell.tries, positions),
    slices: cell.slices && gather(cell.slices, positions),
  };
}

export function sliceCells(cells: Cell[], by: Keys): Cell[] {
  return cells.flatMap(({ slices, ...cell }) =>
    slices
      ? groupByCode(slices).map((positions) => ({
          ...restrictCell(cell, positions),
          group: by.name(slices[positions[0]]),
        }))
      : [],
  );
}
