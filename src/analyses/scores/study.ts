import type { Dataset, Measure } from '../../input/dataset';
import { InputError } from '../../report/input-error';
import type { Notices } from '../notices';
import { warnOfWeakResults } from './cautions';
import { modelCells, sliceCells, type Cell } from './cells';
import { applyDesign } from './design';
import { feasibleMethod, fitCells, isCorrected, type Context, type Fit } from './fit';
import { DEFAULT_CONFIDENCE, type Method, type Settings } from './options';
import { inferScale, judgeScale } from './scale';
import { checkScale, usableRows } from './usable-rows';

/** A cell with all its fits, the primary one first. */
export interface Entry {
  cell: Cell;
  fits: Fit[];
}

/** Everything estimated for one measure. `score` and `compare` differ only in what they say of it. */
export interface Study {
  measure: Measure;
  context: Context;
  /** The models, highest first. */
  overall: Entry[];
  /** The same for each slice. */
  slices: Entry[][];
}

export function fitOf({ fits }: Entry, method: string): Fit | undefined {
  return fits.find((fit) => fit.method === method);
}

/** The entries whose scores mean the same thing. A judge's uncorrected view is never ranked against labelled results. */
export function rankable(entries: Entry[]): Entry[] {
  const labelled = entries.filter(({ fits }) => fits[0].method !== 'judge-only');
  return labelled.length > 0 ? labelled : entries;
}

function fitEntries(given: Cell[], context: Context): Entry[] {
  const cells = given.map((cell) => applyDesign(cell, context.settings, context.notices));
  const entries = cells.map((cell): Entry => ({ cell, fits: [] }));
  const add = (choose: (entry: Entry) => Method | undefined) => {
    const methods = entries.map((entry) => {
      const method = choose(entry);
      return method && !fitOf(entry, method) ? method : undefined;
    });
    fitCells(cells, methods, context).forEach((fit, c) => fit && entries[c].fits.push(fit));
  };
  const wanted = (context.settings.method?.length ? context.settings.method : ['auto']) as (Method | 'auto')[];
  for (const method of wanted) add(({ cell }) => feasibleMethod(cell, method, context));
  add(({ fits }) => (fits.some(({ method }) => isCorrected(method)) ? 'classical' : undefined));
  add(() => 'judge-only');
  const fitted = entries.filter(({ fits }) => fits.length > 0);
  const ranked = new Set(rankable(fitted));
  return fitted.sort(
    (a, b) => Number(ranked.has(b)) - Number(ranked.has(a)) || b.fits[0].estimate.value - a.fits[0].estimate.value,
  );
}

function checkSettings({ columns }: Dataset, { labels, judges }: Measure, settings: Settings, context: Context): void {
  for (const method of settings.method ?? []) {
    if (method !== 'auto' && method !== 'judge-only' && !labels) {
      throw new InputError(
        `The method ${method} needs human labels, and there are none. Name their column with --gold, or use the method auto.`,
      );
    }
    if (
      method !== 'auto' &&
      method !== 'classical' &&
      judges.length === 0 &&
      !(method === 'stratified' && columns.strata)
    ) {
      throw new InputError(
        `The method ${method} needs a judge's scores, and there are none. Name their column with --judge, or use the method auto.`,
      );
    }
  }
  if (
    settings.textbook &&
    settings.quantile !== undefined &&
    (columns.weight ?? columns.cluster ?? columns.strata ?? columns.propensity)
  ) {
    throw new InputError(
      'The published quantile formulas take no weights, clusters, strata or label chances. Leave out --textbook.',
    );
  }
  if (settings.textbook) {
    context.notices.add(
      'warning',
      'textbook',
      'These are the published formulas. With few labels their intervals are too narrow, and can have zero width.',
    );
  }
}

function studyMeasure(dataset: Dataset, measure: Measure, settings: Settings, notices: Notices): Study {
  const values = measure.labels ?? measure.judges[0].scores;
  const declared = measure === dataset.measures[0] ? settings.scale : undefined;
  if (declared) checkScale(dataset, measure.name, values, declared);
  const scale = inferScale(values, declared);
  const judgeScales = measure.judges.map(({ scores }) =>
    scores === values ? { scale, shared: true } : judgeScale(scores, scale),
  );
  const context = { settings, notices, scale, judgeScales, alpha: 1 - (settings.confidence ?? DEFAULT_CONFIDENCE) };
  if (measure === dataset.measures[0]) checkSettings(dataset, measure, settings, context);

  const cells = modelCells(dataset, measure, usableRows(dataset, measure, notices), notices);
  const overall = fitEntries(cells, context);
  const sliced = dataset.by ? fitEntries(sliceCells(cells, dataset.by), context) : [];
  const groups = [...new Set(sliced.map(({ cell }) => cell.group))].sort();
  const study = {
    measure,
    context,
    overall,
    slices: groups.map((group) => sliced.filter(({ cell }) => cell.group === group)),
  };
  warnOfWeakResults(study);
  return study;
}

export function studyAll(dataset: Dataset, settings: Settings, notices: Notices): Study[] {
  return dataset.measures.map((measure) => studyMeasure(dataset, measure, settings, notices));
}
