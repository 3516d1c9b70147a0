import { stat } from 'node:fs/promises';
import { listFiles } from '../input/folders';
import { findLabels } from '../input/labels/sources';
import { pinpoint } from '../input/pinpoint';
import { readTable } from '../input/read';
import type { ColumnNeeds, ReadOptions, Table } from '../input/table';
import { InputError } from '../report/input-error';
import type { ProgressListener } from '../report/progress';
import { ANALYSIS_NAMES, isAnalysis, type AnalysisName } from '../report/protocol';
import type { InputSummary, Place, Report } from '../report/report';
import { isRecipeName } from '../report/result-files';
import { suggestion } from '../report/suggestion';
import { CATALOGUE } from './catalogue';
import { chooseAnalysis, optionsFor } from './choose';
import { optionsOf, parseOptions } from './options';
import { readRecipe } from './recipe';
import { RUNNERS } from './runners';

export interface UncheckedRequest {
  analysis: string;
  inputs?: readonly string[];
  [option: string]: unknown;
}

/** A recipe's own request, changed by whatever else was asked for. */
async function following(request: UncheckedRequest): Promise<UncheckedRequest> {
  const { analysis = 'report', inputs, ...given } = request;
  if (!Array.isArray(inputs) || !inputs.some((path) => typeof path === 'string' && isRecipeName(path))) return request;
  if (inputs.length > 1) throw new InputError('A recipe names its own files. Give it alone.');
  const recipe = await readRecipe(inputs[0]);
  const isOther = analysis !== 'report' && analysis !== recipe.analysis && Object.hasOwn(CATALOGUE, analysis);
  return {
    ...(isOther ? optionsOf(CATALOGUE[analysis as AnalysisName].options, recipe.options) : recipe.options),
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    analysis: analysis === 'report' ? recipe.analysis : analysis,
    inputs: recipe.inputs,
  };
}

/** Undefined for the analyses that show or write whole rows. */
function columnNeeds(asked: AnalysisName | 'report', options: Record<string, unknown>): ColumnNeeds | undefined {
  if (asked === 'plan' || asked === 'train') return undefined;
  const given = Object.values(options).flat();
  const named = given.flatMap((value) => (typeof value === 'string' ? [value, ...value.split(',')] : []));
  return { named, prompts: asked === 'compare' || options.compare === true || options.baseline !== undefined };
}

/** Runs analyses, and keeps the tables it has read so that a change of options reads no file again. */
export class Session {
  /** The analysis that the last run came to, which is known even when it then failed. */
  chosen?: AnalysisName;
  private readonly tables = new Map<string, { version: string; table: Table }>();

  private readonly cells = new WeakMap<Table, Map<string, Place>>();

  /** With `lenient`, options that the analysis does not have are ignored. A panel keeps one set for all its tabs. */
  constructor(private readonly lenient = false) {}

  async run(request: UncheckedRequest, onProgress?: ProgressListener): Promise<Report> {
    const { analysis, inputs = [], ...options } = await following(request);
    const asked = analysis ?? 'report';
    if (!isAnalysis(asked))
      throw new InputError(`There is no analysis "${asked}".${suggestion(asked, ['report', ...ANALYSIS_NAMES])}`);
    if (
      !Array.isArray(inputs) ||
      (inputs.length === 0 && asked !== 'plan') ||
      !inputs.every((path) => typeof path === 'string')
    ) {
      throw new InputError('No results to read. Give a list of one or more files or folders.');
    }
    const text = (option: unknown) => (typeof option === 'string' && option !== '' ? [option] : []);
    const [prompts, features, [sheet], [encoding], named] = [
      options.prompt,
      options.text,
      options.sheet,
      options.encoding,
      options.labels,
    ].map(text);
    const texts = [...prompts, ...features];
    const { paths, notices } = await listFiles([...inputs], named);
    const { logs, table: labelPath } = await findLabels(
      paths,
      named.at(0),
      options.budget !== undefined && !options.dryRun,
    );
    for (const path of this.tables.keys()) if (![...paths, labelPath].includes(path)) this.tables.delete(path);
    // A label log's labels hold only while their answers are unchanged, so those are read.
    const needs = logs.length > 0 ? undefined : columnNeeds(asked, options);
    const tables: Table[] = [];
    for (const path of paths) {
      const share: ProgressListener = ({ stage, fraction }) =>
        onProgress?.({ stage, fraction: (tables.length + fraction) / paths.length });
      tables.push(await this.read(path, { onProgress: share, needs, texts, sheet, encoding }));
    }
    const labels = labelPath === undefined ? undefined : await this.read(labelPath, { texts, encoding });
    const name = (this.chosen = chooseAnalysis(asked, tables, options));
    const settings = parseOptions(
      CATALOGUE[name].options,
      optionsFor(name, options, this.lenient),
      tables.flatMap(({ summary }) => summary.columns),
    );
    const advance = (fraction: number) => onProgress?.({ stage: 'analysing', fraction });
    advance(0);
    const report = await RUNNERS[name]({ tables, labels, logs }, settings as never, advance);
    await pinpoint(report.notices, labels ? [...tables, labels] : tables, this.cells);
    const message = `The labels in ${labelPath} were joined, since it lies beside the results. --labels none leaves them out.`;
    if (labels && named.length === 0 && (name !== 'effect' || report.labelFile))
      notices.push({ level: 'info', code: 'labels-beside', message });
    return { ...report, notices: [...report.notices, ...notices] };
  }

  /** The files read so far, which are known even when the analysis then failed. */
  summaries(): InputSummary[] {
    return [...this.tables.values()].map(({ table }) => table.summary);
  }

  private async read(path: string, options: ReadOptions): Promise<Table> {
    // If the file cannot be examined, reading it says why.
    const version = await stat(path).then(
      ({ size, mtimeMs, ctimeMs }) =>
        `${size} ${mtimeMs} ${ctimeMs} ${options.texts?.join()} ${options.sheet} ${options.encoding}`,
      () => '',
    );
    const kept = this.tables.get(path);
    if (kept?.version === version) return kept.table;
    this.tables.delete(path);
    const table = await readTable(path, options);
    this.tables.set(path, { version, table });
    return table;
  }
}
