import { InputError } from '../report/input-error';
import { listNames } from '../report/numbers';
import type { Notice } from '../report/report';
import { Column } from './column';
import { fileNames } from './file-names';
import { locator, type Harness, type Table } from './table';

type Run = Table & { harness: Harness };

/** The column that holds an item's whole identity: its task, its id and its variant. */
export const ITEM_KEY = 'item key';
/** The column that holds a model's name as its own log has it, before runs were told apart. */
export const OWN_MODEL = 'own model';

const columnOf = ({ columns }: Table, name: string) => columns.find((column) => column.name === name);
const cellOf = (table: Table, name: string) => {
  const column = columnOf(table, name);
  return (row: number) => column?.text(row) ?? '';
};
const distinct = (table: Table, name: string) => columnOf(table, name)?.distinct() ?? [];

/** Summaries add nothing beside the samples of their own run. */
function withoutRedundant(runs: Run[]): Run[] {
  const sampled = new Set(runs.flatMap(({ harness }) => (harness.summaryOnly ? [] : [harness.run])));
  return runs.filter(({ harness }) => !harness.summaryOnly || !sampled.has(harness.run));
}

/** Models that met the same item in two runs. Those runs are told apart by name or path, where other files of a model are joined. */
function repeatedModels(runs: Run[], keyOf: (run: Run) => (row: number) => string): Map<string, 'run' | 'path'> {
  const repeated = new Map<string, 'run' | 'path'>();
  const seen = new Map<string, Run>();
  const shared = new Set(
    runs.flatMap((run) => distinct(run, 'model')).filter((model, k, all) => all.indexOf(model) < k),
  );
  for (const run of runs) {
    const [model, key] = [cellOf(run, 'model'), keyOf(run)];
    for (let row = 0; shared.size > 0 && row < run.rowCount; row++) {
      if (!shared.has(model(row))) continue;
      const place = [model(row), run.harness.basis, key(row)].join('\0');
      const earlier = seen.get(place) ?? run;
      if (earlier !== run && repeated.get(model(row)) !== 'path')
        repeated.set(model(row), earlier.harness.run === run.harness.run ? 'path' : 'run');
      seen.set(place, run);
    }
  }
  return repeated;
}

/** Any number of harness logs as one long table, paired by item and with a column for the task. */
export function mergeRuns(tables: Table[]): Table {
  const plain = tables.find((table) => !table.harness);
  const [first] = tables.filter((table) => table.harness);
  if (plain)
    throw new InputError(
      `${first.summary.path} is a harness's log and ${plain.summary.path} is a plain table. Give files of one kind.`,
    );
  const runs = withoutRedundant(tables as Run[]);
  const notices: Notice[] = runs.flatMap((run) => run.notices);
  const bases = new Set(runs.map(({ harness }) => harness.basis));
  if (bases.size > 1) {
    const message = `These runs have different judges or baselines (${listNames([...bases].map((basis) => basis || 'not recorded'))}), so each is a metric of its own.`;
    notices.push({ level: 'warning', code: 'different-bases', message });
  }
  const renamed = ({ harness }: Run, name: string) =>
    bases.size > 1 && harness.basis && name === harness.metrics[0] ? `${name} (${harness.basis})` : name;
  const tasks = new Set(runs.flatMap((run) => distinct(run, 'task')));
  // Where one file lacks a task's name or an item's hash, the others' must not keep their items apart from it.
  const namesTasks = tasks.size > 1 && !tasks.has('');
  const hasVariants = runs.every((run) => !distinct(run, 'variant').includes(''));
  const keyOf = (run: Run) => {
    const [task, item, variant] = ['task', 'item', 'variant'].map((name) => cellOf(run, name));
    return (row: number) =>
      [namesTasks && run.harness.idsRestart ? task(row) : '', item(row), hasVariants ? variant(row) : ''].join('\0');
  };
  const repeated = repeatedModels(runs, keyOf);
  if (repeated.size > 0)
    notices.push({
      level: 'info',
      code: 'same-model',
      message: `${listNames([...repeated.keys()])} ran more than once, so each run is named apart.`,
    });

  const names = [...new Set(runs.flatMap((run) => run.columns.map(({ name }) => renamed(run, name))))];
  const keepsText = (name: string) => runs.some((run) => columnOf(run, name)?.keepsText);
  const columns = [...names, ITEM_KEY, OWN_MODEL].map((name) => new Column(name, '.', keepsText(name)));
  const files = [...repeated.values()].includes('path') ? fileNames(runs.map(({ summary }) => summary.path)) : [];
  for (const [r, run] of runs.entries()) {
    const labels = { run: run.harness.run, path: files[r] };
    const model = cellOf(run, 'model');
    const own = new Map(run.columns.map((column) => [renamed(run, column.name), (row: number) => column.text(row)]));
    own.set(OWN_MODEL, model);
    own.set('model', (row) => {
      const by = repeated.get(model(row));
      return by ? `${model(row)} (${labels[by]})` : model(row);
    });
    // With no items there is nothing to pair, so every stand-in gets a key of its own.
    own.set(ITEM_KEY, run.harness.summaryOnly ? (row) => `${r} ${row}` : keyOf(run));
    for (const column of columns) {
      const cell = own.get(column.name);
      for (let row = 0; row < run.rowCount; row++) column.push(cell?.(row) ?? '');
    }
  }
  const harnesses = runs.map(({ harness }) => harness);
  const harness: Harness = {
    ...harnesses[0],
    label: listNames([...new Set(harnesses.map(({ label }) => label))]),
    metrics: [...new Set(runs.flatMap((run) => run.harness.metrics.map((name) => renamed(run, name))))],
    judges: [...new Set(harnesses.flatMap(({ judges = [] }) => judges))],
    weighted: harnesses.some(({ weighted }) => weighted),
    summaryOnly: harnesses.some(({ summaryOnly }) => summaryOnly),
  };
  if (harness.summaryOnly) {
    const message =
      "A results file holds only each task's mean and standard error, so models are not paired. The samples files (from --log_samples) give sharper comparisons.";
    notices.push({ level: 'info', code: 'summary-only', message });
  }
  return {
    summary: { ...runs[0].summary, columns: names },
    rowCount: columns[0].length,
    columns,
    notices,
    harness,
    locate: locator(runs),
    roles: {
      layout: 'long',
      model: 'model',
      item: 'item',
      metric: harness.metrics,
      by: namesTasks ? 'task' : 'none',
      weight: harness.weighted ? 'weight' : 'none',
      gold: 'none',
      judge: ['none'],
    },
  };
}
