import type { Dataset, Measure } from '../../input/dataset';
import { positionsWhere, range } from '../../numeric/arrays';
import { factsOf } from '../../numeric/value-facts';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Notices } from '../notices';
import { summarisedRows } from './summarised';

export function checkScale(
  dataset: Dataset,
  name: string,
  values: Float64Array,
  [low, high]: [number, number],
  { least, most } = factsOf(values),
): void {
  if (least >= low && most <= high) return;
  const row = values.findIndex((value) => value < low || value > high);
  const { path, line } = row < 0 ? { ...dataset.inputs[0], line: 0 } : dataset.locate(row);
  throw new InputError(
    `${path}${line ? `, line ${line}` : ''}: "${name}" is ${values[row] ?? (least < low ? least : most)}, outside the scale ${low} to ${high}. Correct the cell or --scale.`,
  );
}

/** `sentence` is given "3 rows have" and "were". */
function tell(
  notices: Notices,
  code: string,
  rows: Int32Array,
  more: number,
  sentence: (have: string, were: string) => string,
) {
  const count = rows.length + more;
  const message = sentence(`${counted(count, 'row')} ${count === 1 ? 'has' : 'have'}`, count === 1 ? 'was' : 'were');
  if (rows.length > 0) notices.aboutRows(code, message, rows);
  else if (more > 0) notices.add('warning', code, message);
}

/** The judges whose scores can make a row usable. With no labels, only the first counts. */
function countingJudges({ labels, judges }: Measure): Float64Array[] {
  return (labels ? judges : judges.slice(0, 1)).map(({ scores }) => scores);
}

/** Whether every row has all the scores that it is meant to, as is usual. */
function isComplete({ rowCount }: Dataset, measure: Measure): boolean {
  const columns = measure.judges.length > 0 ? countingJudges(measure) : [measure.labels];
  return !measure.summarised && columns.every((values) => values && factsOf(values).count === rowCount);
}

/** For each row, how many judges scored it, and for each model whether any did. */
export function judgedRows({ rowCount, model }: Dataset, measure: Measure) {
  const judgeCounts = new Uint8Array(rowCount);
  const modelIsJudged = Uint8Array.from({ length: model.count }, (_, code) =>
    Number(measure.judges.length > 0 && summarisedRows(measure, (own, scores) => own === code && scores > 0) > 0),
  );
  for (const scores of countingJudges(measure)) {
    for (let row = 0; row < rowCount; row++) {
      if (Number.isNaN(scores[row])) continue;
      judgeCounts[row]++;
      modelIsJudged[model.codes[row]] = 1;
    }
  }
  const unjudged = positionsWhere(
    rowCount,
    (row) => judgeCounts[row] === 0 && modelIsJudged[model.codes[row]] === 1 && !measure.absent?.[row],
  );
  // A judge often fails on the worst answers. Where labels show what such rows are like, leaving them out would flatter.
  const keepUnjudged = unjudged.some((row) => !Number.isNaN(measure.labels?.[row] ?? NaN));
  return { judgeCounts, modelIsJudged, unjudged, keepUnjudged };
}

/** Reports the rows with no score, in models with no judge. A partial run's gaps are no fault, so `except` names those. */
export function reportUnscored(dataset: Dataset, measure: Measure, except: Set<string>, notices: Notices): void {
  if (isComplete(dataset, measure)) return;
  const { rowCount, model } = dataset;
  const exempt = judgedRows(dataset, measure).modelIsJudged.map(
    (own, code) => own || Number(except.has(model.name(code))),
  );
  const rows = positionsWhere(
    rowCount,
    (row) =>
      !exempt[model.codes[row]] &&
      !measure.absent?.[row] &&
      !dataset.errored?.[row] &&
      Number.isNaN(measure.labels?.[row] ?? NaN),
  );
  const more = summarisedRows(measure, (code, scores) => !exempt[code] && scores === 0);
  tell(notices, 'missing-score', rows, more, (have, were) => `${have} no "${measure.name}" and ${were} left out.`);
}

/** The rows that can count towards a measure. Those left out for their judge or their weight are reported. */
export function usableRows(dataset: Dataset, measure: Measure, notices: Notices, keepsUnscored = false): Int32Array {
  const { name, labels, judges, absent } = measure;
  const { rowCount, model, weights } = dataset;
  if (rowCount > 0 && !weights && !absent && isComplete(dataset, measure)) return range(rowCount);
  const where = (test: (row: number) => boolean) => positionsWhere(rowCount, test);
  const { judgeCounts, modelIsJudged, unjudged, keepUnjudged } = judgedRows(dataset, measure);

  const fate = keepUnjudged ? 'kept: the human labels speak for them' : 'left out';
  const moreUnjudged = summarisedRows(measure, (code, scores) => modelIsJudged[code] === 1 && scores === 0);
  tell(notices, 'missing-judge', unjudged, moreUnjudged, (have, were) => `${have} no judge score and ${were} ${fate}.`);
  if (labels && judges.length > 1) {
    const isPartly = (scores: number) => scores > 0 && scores < judges.length;
    tell(
      notices,
      'partly-judged',
      where((row) => isPartly(judgeCounts[row])),
      summarisedRows(measure, (_, scores) => isPartly(scores)),
      (have) => `${have} scores from only some judges. The others' averages stand in.`,
    );
  }
  const weightless = weights ? where((row) => weights[row] === 0) : range(0);
  tell(notices, 'zero-weight', weightless, 0, (have, were) => `${have} a weight of 0 and ${were} left out.`);

  const rows = where(
    (row) =>
      weights?.[row] !== 0 &&
      !absent?.[row] &&
      (keepsUnscored ||
        judgeCounts[row] > 0 ||
        !Number.isNaN(labels?.[row] ?? NaN) ||
        (keepUnjudged && modelIsJudged[model.codes[row]] === 1)),
  );
  if (rows.length + summarisedRows(measure, (_, scores) => scores > 0) === 0)
    throw new InputError(`No row has a usable "${name}". Pick another column with --metric or --gold.`);
  return rows;
}
