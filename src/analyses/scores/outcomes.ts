import type { Dataset, Measure } from '../../input/dataset';
import { positionsWhere } from '../../numeric/arrays';
import { counted } from '../../report/numbers';
import type { Outcomes } from '../../report/report';
import type { Notices } from '../notices';
import { inferScale } from './scale';
import type { Settings } from './options';
import { wholeFacts } from './summarised';

/** What a row's outcome is judged by: a judge scores every row, where people label few. */
function scoresOf({ labels, judges }: Measure): Float64Array {
  return judges.at(0)?.scores ?? labels ?? new Float64Array(0);
}

/** Drops the errored rows or fails them, if the user chose either. Otherwise they stay as their file has them. */
export function applyErrorRule(dataset: Dataset, settings: Settings, notices: Notices): Dataset {
  const { errored, harness, measures } = dataset;
  if (!errored) return dataset;
  const rule = settings.errors === 'drop' || settings.errors === 'fail' ? settings.errors : undefined;
  const changed = (values: Float64Array, applies: (row: number) => boolean, declared?: [number, number]) => {
    const { low } = inferScale(values, declared);
    const lowest = Number.isFinite(low) ? low : values.reduce((least, value) => (value < least ? value : least), 0);
    return values.map((value, row) => (errored[row] && applies(row) ? (rule === 'fail' ? lowest : NaN) : value));
  };
  const ruled = measures.map((measure, m): Measure => {
    if (!rule) return measure;
    const { labels, judges, absent } = measure;
    // Labelling every errored row would make the labelled rows no random sample.
    const hasLabel = (row: number) => judges.length === 0 || !Number.isNaN(labels?.[row] ?? NaN);
    return {
      ...measure,
      labels: labels && changed(labels, (row) => !absent?.[row] && hasLabel(row), m === 0 ? settings.scale : undefined),
      judges: judges.map(({ name, scores }) => ({ name, scores: changed(scores, (row) => !absent?.[row]) })),
    };
  });
  const rows = positionsWhere(dataset.rowCount, (row) => errored[row] === 1);
  const scores = scoresOf(ruled[0]);
  const dropped = rows.filter((row) => Number.isNaN(scores[row])).length;
  const applied =
    rule ??
    (dropped === rows.length
      ? 'drop'
      : dropped === 0 && (harness?.errorRule === 'fail' || rows.every((row) => scores[row] === 0))
        ? 'fail'
        : undefined);
  const origin = rule ? '' : `, as in ${harness?.label ?? 'the file'}`;
  const fate = {
    drop: `left out${origin}. That can flatter a model; --errors fail counts them as failures`,
    fail: `counted as failed${origin}. --errors drop leaves them out`,
    mixed: 'kept any score that they have. --errors fail counts them as failures, and --errors drop leaves them out',
  }[applied ?? 'mixed'];
  notices.aboutRows(
    'errored',
    `${counted(rows.length, 'row')} errored and ${applied ? (rows.length === 1 ? 'was ' : 'were ') : ''}${fate}.`,
    rows,
  );
  return { ...dataset, measures: ruled };
}

const FATES = 4;

/** For each model in turn, how many of its rows were right, wrong, unscored and errored. */
function countFates({ model, errored, measures: [{ absent }] }: Dataset, scores: Float64Array, low: number) {
  const { codes } = model;
  const counts = new Int32Array(FATES * model.count);
  for (let row = 0; row < codes.length; row++) {
    if (absent?.[row]) continue;
    const score = scores[row];
    counts[FATES * codes[row] + (errored?.[row] ? 3 : Number.isNaN(score) ? 2 : Number(score === low))]++;
  }
  return counts;
}

/** For each model, how many rows errored, went unscored and were wrong. The three never overlap. */
export function countOutcomes(dataset: Dataset): Outcomes[] {
  const { model } = dataset;
  const [measure] = dataset.measures;
  const scores = scoresOf(measure);
  const { low, high, summary } = inferScale(wholeFacts(measure, scores));
  const counts = Array.from({ length: model.count }, (_, code) => ({
    name: model.name(code),
    metric: measure.name,
    rows: 0,
    errored: 0,
    unscored: 0,
    wrong: 0,
  }));
  for (const {
    model: code,
    rows,
    facts: [facts],
  } of measure.summarised?.tallies ?? []) {
    counts[code].rows += rows;
    if (facts) counts[code].wrong += Math.round((high * rows - facts.total) / (high - low));
    else counts[code].unscored += rows;
  }
  const fates = countFates(dataset, scores, low);
  counts.forEach((own, code) => {
    const [right, wrong, unscored, errored] = fates.subarray(FATES * code);
    own.rows += right + wrong + unscored + errored;
    own.errored += errored;
    own.unscored += unscored;
    own.wrong += wrong;
  });
  return counts
    .filter(({ rows }) => rows > 0)
    .map((own) => ({ ...own, wrong: summary.kind === 'pass-fail' ? own.wrong : null }));
}
