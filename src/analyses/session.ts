import { stat } from 'node:fs/promises';
import { buildDataset } from '../input/build-dataset';
import { listFiles, readTable } from '../input/read';
import type { Table } from '../input/table';
import { InputError } from '../report/input-error';
import type { ProgressListener } from '../report/progress';
import type { InputSummary, Report } from '../report/report';
import { suggestion } from '../report/suggestion';
import { CATALOGUE } from './catalogue';
import { parseOptions } from './options';
import { compare } from './scores/compare';
import type { Settings } from './scores/options';
import { score } from './scores/score';

const ANALYSES = { score, compare } satisfies Record<keyof typeof CATALOGUE, unknown>;

export interface UncheckedRequest {
  analysis: string;
  inputs: readonly string[];
  [option: string]: unknown;
}

function chooseAnalysis(name: string, options: Record<string, unknown>): keyof typeof ANALYSES {
  if (name === 'report') return options.baseline === undefined ? 'score' : 'compare';
  if (Object.hasOwn(ANALYSES, name)) return name as keyof typeof ANALYSES;
  throw new InputError(`There is no analysis "${name}".${suggestion(name, ['report', ...Object.keys(ANALYSES)])}`);
}

/** Runs analyses, and keeps the tables it has read so that a change of options reads no file again. */
export class Session {
  private readonly tables = new Map<string, { version: string; table: Table }>();

  async run({ analysis, inputs, ...options }: UncheckedRequest, onProgress?: ProgressListener): Promise<Report> {
    const name = chooseAnalysis(analysis ?? 'report', options);
    const settings = parseOptions(CATALOGUE[name].options, options) as Settings;
    if (!Array.isArray(inputs) || inputs.length === 0 || !inputs.every((path) => typeof path === 'string')) {
      throw new InputError('No results to read. Give a list of one or more files or folders.');
    }
    const paths = await listFiles([...inputs]);
    for (const path of this.tables.keys()) if (!paths.includes(path)) this.tables.delete(path);
    const tables: Table[] = [];
    for (const path of paths) {
      const share: ProgressListener = ({ stage, fraction }) =>
        onProgress?.({ stage, fraction: (tables.length + fraction) / paths.length });
      tables.push(await this.read(path, share));
    }
    const advance = (fraction: number) => onProgress?.({ stage: 'analysing', fraction });
    advance(0);
    const layout = settings.layout === 'auto' ? undefined : settings.layout;
    return ANALYSES[name](buildDataset(tables, { ...settings, layout }), settings, advance);
  }

  /** The files read so far, which are known even when the analysis then failed. */
  summaries(): InputSummary[] {
    return [...this.tables.values()].map(({ table }) => table.summary);
  }

  private async read(path: string, onProgress: ProgressListener): Promise<Table> {
    // If the file cannot be examined, reading it says why.
    const version = await stat(path).then(
      ({ size, mtimeMs, ctimeMs }) => `${size} ${mtimeMs} ${ctimeMs}`,
      () => '',
    );
    const kept = this.tables.get(path);
    if (kept?.version === version) return kept.table;
    this.tables.delete(path);
    const table = await readTable(path, onProgress);
    this.tables.set(path, { version, table });
    return table;
  }
}
