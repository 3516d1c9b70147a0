// EleutherAI's lm-evaluation-harness: its samples files, and its results file.
import { InputError } from '../../report/input-error';
import { counted, listNames } from '../../report/numbers';
import { stemOfPath } from '../file-names';
import { entriesOf, get, has, isObject, listOf, numberOf, textOf } from '../json-values';
import type { Source } from '../source';
import type { Table } from '../table';
import { lmEvalTexts } from './lm-eval-texts';
import { folderOf, readSibling, RunBuilder, type RecordFormat } from './run-builder';

const LABEL = 'lm-evaluation-harness';
const TIME = /_(\d{4}-\d\d-\d\dT[\d.:-]+)$/;
const NOT_METRICS = /^(doc_id|doc|target|arguments|resps|filtered_resps|filter|metrics|\w+_hash|bypass)$/;
const MOST_SUMMARISED_ITEMS = 5_000_000;

const metricName = (metric: string, filter: string) =>
  filter === 'none' || filter === '' ? metric : `${metric},${filter}`;

function modelIn(results: unknown): string {
  const given = get(results, 'config', 'model_args');
  const argument =
    typeof given === 'string'
      ? /\b(?:pretrained|model)=([^,]+)/.exec(given)?.[1]
      : (get(given, 'pretrained') ?? get(given, 'model'));
  return textOf(get(results, 'model_name')) || textOf(argument);
}

function readName(path: string): { task: string; time?: string; model?: string } {
  const stem = stemOfPath(path);
  // Early versions put the model's arguments first, with "/" written as "__".
  const early = /^(.*=(?:[^_=]|__)*)_([^=]+)$/.exec(stem);
  if (early) return { task: early[2], model: /pretrained=([^,]+)/.exec(early[1])?.[1] ?? early[1] };
  return { task: stem.replace(TIME, '').replace(/^samples_/, ''), time: TIME.exec(stem)?.[1] };
}

export const lmEvalSamples: RecordFormat = {
  matches: (record) => has(record, 'doc_id') && (has(record, 'resps') || has(record, 'filtered_resps')),
  collect(source) {
    const run = new RunBuilder(source);
    // Older files name no filter. There, a document's nth row is its nth filter's.
    const visits = new Map<string, number>();
    let unnamedFilters = 0;
    return {
      add(record, line) {
        const item = textOf(record.doc_id);
        const visit = (visits.get(item) ?? 0) + 1;
        visits.set(item, visit);
        if (!has(record, 'filter')) unnamedFilters = Math.max(unnamedFilters, visit);
        const filter = has(record, 'filter') ? textOf(record.filter) : `filter ${visit}`;
        const names = has(record, 'metrics') ? listOf(record.metrics).map(textOf) : Object.keys(record);
        const scores = names.flatMap((name) => {
          const value = get(record, name);
          if (NOT_METRICS.test(name) || (typeof value === 'string' && value !== 'NaN' && !has(record, 'metrics')))
            return [];
          if (typeof value !== 'object') return [[metricName(name, filter), numberOf(value)] as const];
          run.corpusMetrics.add(name);
          return [];
        });
        run.add({ item, variant: textOf(record.doc_hash).slice(0, 16), ...lmEvalTexts(record), scores }, line);
      },
      async finish() {
        const { task, time, model } = readName(source.path);
        const results = await readSibling(source.path, time ? `results_${time}.json` : 'results.json');
        const reported = numberOf(get(results, 'n-samples', task, 'effective'));
        if (reported > visits.size)
          run.say(
            'warning',
            'fewer-samples',
            `it holds ${counted(visits.size, 'item')}, but its results file reports ${reported}. Only these are used.`,
          );
        const filters = [
          ...new Set(entriesOf(get(results, 'results', task)).flatMap(([key]) => key.split(',').slice(1))),
        ];
        const rename = (name: string) =>
          name.replace(/^(.*),filter (\d+)$/, (whole, metric: string, nth: string) =>
            filters.length === unnamedFilters
              ? metricName(metric, filters[Number(nth) - 1])
              : unnamedFilters === 1
                ? metric
                : whole,
          );
        const details = {
          format: 'lm-eval-samples',
          label: LABEL,
          idsRestart: true,
          task,
          rename,
          ...(time && { run: time }),
        };
        return run.finish({ ...details, model: modelIn(results) || model || folderOf(source.path) });
      },
    };
  },
};

export function isLmEvalResults(head: unknown): boolean {
  const tasks = entriesOf(get(head, 'results'));
  return (
    ['configs', 'n-samples', 'versions'].some((key) => has(head, key)) &&
    tasks.length > 0 &&
    tasks.every(([, task]) => isObject(task))
  );
}

/** Two values that have the reported mean and standard error. For a pass rate they are exactly its ones and zeros. */
function standIns(mean: number, error: number, count: number): { high: number; low: number; highs: number } {
  const isRate = mean >= 0 && mean <= 1;
  const highs = Math.min(count - 1, Math.max(1, Math.round(count * (isRate ? mean : 0.5))));
  const reach = error * Math.sqrt(((count - 1) * (count - highs)) / highs);
  const passes = count * mean;
  const isPassRate =
    isRate &&
    Math.abs(passes - Math.round(passes)) < 1e-6 &&
    Math.abs(error - Math.sqrt((mean * (1 - mean)) / (count - 1))) < 1e-6;
  if (isPassRate) return { high: 1, low: 0, highs: Math.round(passes) };
  return { high: mean + reach, low: mean - (reach * highs) / (count - highs), highs };
}

/** The results file holds no items, so each task gets as many stand-ins as it had, which cannot be paired. */
export async function readLmEvalResults(head: unknown, source: Source): Promise<Table> {
  const run = new RunBuilder(source);
  const skipped: string[] = [];
  let total = 0;
  for (const [task, figures] of entriesOf(get(head, 'results'))) {
    if (listOf(get(head, 'group_subtasks', task)).length > 0 || has(get(head, 'groups'), task)) continue;
    const found = entriesOf(figures).flatMap(([key, value]) => {
      const [metric, filter = ''] = key.split(',');
      const errorKey = [`${metric}_stderr`, filter].filter(Boolean).join();
      const isFigure = typeof value === 'number' || has(figures, errorKey);
      return metric.endsWith('_stderr') || metric === 'samples' || !isFigure
        ? []
        : [{ name: metricName(metric, filter), mean: numberOf(value), error: numberOf(get(figures, errorKey)) }];
    });
    // Older files give no count, but a pass rate's standard error implies one.
    const implied = found
      .map(({ mean, error }) => (mean * (1 - mean)) / error ** 2 + 1)
      .find((size) => Math.abs(size - Math.round(size)) < 1e-6);
    const count = Math.round(numberOf(get(head, 'n-samples', task, 'effective') ?? get(figures, 'samples') ?? implied));
    const usable = found.filter(({ mean, error }) => !Number.isNaN(mean) && error >= 0 && count > 1);
    skipped.push(...found.filter((own) => !usable.includes(own)).map(({ name, mean }) => `${task} ${name} (${mean})`));
    if (usable.length === 0) continue;
    if ((total += count) > MOST_SUMMARISED_ITEMS)
      throw new InputError(`${source.path} reports more items than the limit. Use its samples files.`);
    const parts = usable.map(({ name, mean, error }) => ({ name, ...standIns(mean, error, count) }));
    for (let k = 0; k < (source.options.sniff ? 1 : count); k++)
      run.add({ task, scores: parts.map(({ name, high, low, highs }) => [name, k < highs ? high : low] as const) }, 1);
  }
  if (skipped.length > 0)
    run.say(
      'warning',
      'no-standard-error',
      `${listNames(skipped)} came with no mean, standard error or count, and so got no interval.`,
    );
  const time = TIME.exec(stemOfPath(source.path))?.[1];
  return run.finish({
    format: 'lm-eval-results',
    label: LABEL,
    model: modelIn(head) || folderOf(source.path),
    summaryOnly: true,
    idsRestart: true,
    ...(time && { run: time }),
  });
}
