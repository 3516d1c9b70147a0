import { countLabels, sizeOf } from '../../estimators/ppi/sample';
import { covariateReader } from '../../input/covariates';
import type { Dataset, Measure } from '../../input/dataset';
import { listNames } from '../../report/numbers';
import { DEFAULT_CONFIDENCE } from '../common-options';
import { isRebias } from '../rebiasing/methods';
import { isShared, SHARED_READERS, type SharedMethod } from '../regress/methods/options';
import { warnOfSelfJudging } from '../self-judging';
import { forMethods, noteUnused } from '../unused-options';
import { noteBeyondSums } from './beyond-sums';
import { Borrowing } from './borrowing';
import { warnOfWeakResults } from './cautions';
import { modelCells, sliceCells, type Cell } from './cells';
import { checkSettings, hasCovariates } from './check-settings';
import { applyDesign } from './design';
import { feasibleMethod, fitCells, type Context, type Fit } from './fit';
import { isCollab, isCorrected, type Method, type OwnMethod } from './methods';
import { applyErrorRule } from './outcomes';
import { fitPartlyLabelled } from './partly-labelled';
import { rebiasCells } from './pooled-bias';
import { inferScale, judgeScale } from './scale';
import { wholeFacts } from './summarised';
import { checkScale, reportUnscored, usableRows } from './usable-rows';

/** A cell with all its fits, the primary one first. */
export interface Entry {
  cell: Cell;
  fits: Fit[];
  /** On an overall entry of a harness's logs: the tasks that the model ran, as one string. */
  tasks?: string;
}

/** Everything estimated for one measure. `score` and `compare` differ only in what they say of it. */
export interface Study {
  measure: Measure;
  context: Context;
  /** Whether the rows name their items, so that models can be paired. */
  hasItems: boolean;
  /** The models, highest first. */
  overall: Entry[];
  /** The same for each slice. */
  slices: Entry[][];
}

type Shared = Pick<Context, 'settings' | 'notices' | 'offersPooling' | 'advance'>;

export function fitOf({ fits }: Entry, method: string): Fit | undefined {
  return fits.find((fit) => fit.method === method);
}

/** The entries whose scores mean the same thing. A judge's uncorrected view is never ranked against labelled results. */
export function rankable(entries: Entry[]): Entry[] {
  const labelled = entries.filter(({ fits }) => fits[0].method !== 'judge-only');
  return labelled.length > 0 ? labelled : entries;
}

function isPartlyLabelled({ sample }: Cell): boolean {
  return countLabels(sample) > 0 && countLabels(sample) < sizeOf(sample);
}

/** The method of `regress` that stands behind the one asked for, if any does. */
function sharedMethod(asked: Method | 'auto', { settings, assumptions }: Context): SharedMethod | undefined {
  if (isShared(asked)) return asked;
  if (asked !== 'auto' || !hasCovariates(settings)) return undefined;
  assumptions.add(
    'The method d2s3 was chosen because covariates were named, which may have decided what was labelled.',
  );
  return 'd2s3';
}

function fitEntries(given: Cell[], borrowing: Borrowing, context: Context): Entry[] {
  const { settings, notices } = context;
  const cells = given.map((cell) => applyDesign(cell, settings, notices));
  const entries = cells.map((cell): Entry => ({ cell, fits: [] }));
  const add = (fits: (Fit | undefined)[]) =>
    fits.forEach((fit, c) => fit && !fitOf(entries[c], fit.method) && entries[c].fits.push(fit));
  const fitOwn = (choose: (entry: Entry, c: number) => OwnMethod | undefined) => {
    const methods = entries.map(choose);
    const known = entries.map((entry, c) => methods[c] && fitOf(entry, methods[c]));
    const fresh = fitCells(
      cells,
      methods.map((method, c) => (known[c] ? undefined : method)),
      context,
    );
    return fresh.map((fit, c) => known[c] ?? fit);
  };
  for (const method of (settings.method?.length ? settings.method : ['auto']) as (Method | 'auto')[]) {
    const shared = sharedMethod(method, context);
    const weighed = cells.map(
      (cell) => shared && (isPartlyLabelled(cell) ? fitPartlyLabelled(cell, shared, context) : undefined),
    );
    add(weighed);
    const borrows = (method === 'auto' && !shared) || isCollab(method);
    const borrowed = borrows ? borrowing.fit(cells, method === 'auto' ? 'collab' : method, method !== 'auto') : [];
    const wanted = isCollab(method) || isRebias(method) || isShared(method) ? 'auto' : method;
    const own = fitOwn(({ cell }, c) =>
      (borrowed[c] ?? weighed[c]) ? undefined : feasibleMethod(cell, wanted, context),
    );
    add(isRebias(method) ? rebiasCells(cells, own, method, context) : borrowed);
    add(own);
  }
  const primaries = entries.map(({ fits }) => fits.at(0));
  add(
    fitOwn(({ fits }) =>
      fits.some(({ method }) => isCorrected(method) || isCollab(method)) ? 'classical' : undefined,
    ),
  );
  add(fitOwn(() => 'judge-only'));
  const isDefault = (settings.method ?? ['auto']).join() === 'auto' && !settings.textbook && !hasCovariates(settings);
  if (context.offersPooling && isDefault && settings.quantile === undefined)
    add(rebiasCells(cells, primaries, 'rebias', context));
  const fitted = entries.filter(({ fits }) => fits.length > 0);
  const ranked = new Set(rankable(fitted));
  // Models that tie keep the order of their names, whatever rounding did to the last digits.
  const height = ({ fits }: Entry) => Number(fits[0].estimate.value.toPrecision(12));
  return fitted.sort((a, b) => Number(ranked.has(b)) - Number(ranked.has(a)) || height(b) - height(a));
}

function studyMeasure(dataset: Dataset, measure: Measure, shared: Shared): Study {
  const { settings, notices } = shared;
  const values = measure.labels ?? measure.judges[0].scores;
  const declared = measure === dataset.measures[0] ? settings.scale : undefined;
  const asked = measure === dataset.measures[0] ? dataset.labelRange : undefined;
  const fitsAsked = asked && !values.some((value) => value < asked[0] || value > asked[1]);
  const facts = wholeFacts(measure, values);
  if (declared) checkScale(dataset, measure.name, values, declared, facts);
  const inferred = inferScale(facts, declared);
  // A few labels can all miss the ends of the scale that they were given on.
  const scale =
    fitsAsked && (inferred.low !== asked[0] || inferred.high !== asked[1]) ? inferScale(values, asked) : inferred;
  const judgeScales = measure.judges.map(({ scores }) =>
    scores === values ? { scale, shared: true } : judgeScale(wholeFacts(measure, scores), scale),
  );
  const context = {
    ...shared,
    scale,
    judgeScales,
    figures: [],
    assumptions: new Set<string>(),
    covariate: covariateReader(dataset),
    alpha: 1 - (settings.confidence ?? DEFAULT_CONFIDENCE),
  };
  if (measure === dataset.measures[0]) checkSettings(dataset, measure, settings, notices);

  // With no judge, covariates alone can speak for the rows that have no score.
  const describesRest = measure.judges.length === 0 && hasCovariates(settings);
  const cells = modelCells(dataset, measure, usableRows(dataset, measure, notices, describesRest), notices);
  const borrowing = new Borrowing(cells, dataset, context);
  const overall = fitEntries(cells, borrowing, context);
  const borrowers = overall.flatMap(({ cell, fits }) => (isCollab(fits[0].method) ? [cell.name] : []));
  if (!describesRest) reportUnscored(dataset, measure, new Set(borrowers), notices);
  const sliced = dataset.by ? fitEntries(sliceCells(cells, dataset.by), borrowing, context) : [];
  for (const entry of dataset.harness && dataset.columns.by === 'task' ? overall : [])
    entry.tasks = sliced
      .flatMap(({ cell }) => (cell.name === entry.cell.name ? cell.group : []))
      .sort()
      .join('\0');
  if (overall.some((entry) => entry.tasks !== overall[0].tasks)) {
    const message =
      'The models did not all run the same tasks, so their overall scores are not alike. Ranks and comparisons use only the items that both models have.';
    notices.add('warning', 'different-tasks', message);
  }
  const groups = [...new Set(sliced.map(({ cell }) => cell.group))].sort();
  const study = {
    measure,
    context,
    hasItems: dataset.item !== undefined && !dataset.harness?.summaryOnly,
    overall,
    slices: groups.map((group) => sliced.filter(({ cell }) => cell.group === group)),
  };
  warnOfWeakResults(study, dataset);
  noteBeyondSums(study);
  return study;
}

export function studyAll(given: Dataset, shared: Shared): Study[] {
  const dataset = applyErrorRule(given, shared.settings, shared.notices);
  const [{ labels, judges }] = dataset.measures;
  const studies = dataset.measures.map((measure) => studyMeasure(dataset, measure, shared));
  const ran = studies[0].overall.flatMap(({ fits }) => fits.map(({ method }) => method));
  noteUnused(shared.settings, forMethods(SHARED_READERS, [...(shared.settings.method ?? []), ...ran]), shared.notices);
  const judging = [...(dataset.judgeNames ?? []), ...judges.map(({ name }) => name)];
  warnOfSelfJudging(
    judging,
    studies[0].overall.map(({ cell }) => cell.name),
    labels !== undefined && judges.length > 0,
    shared.notices,
  );
  if (dataset.harness?.judges?.length && judges.length === 0) {
    const message = `These scores are a judge's (${listNames(dataset.harness.judges)}), and the intervals do not cover its bias. A file of human labels corrects it.`;
    shared.notices.add('info', 'judged-scores', message);
  }
  return studies;
}
