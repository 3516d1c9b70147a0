import type { Estimate, Uncertain } from '../../estimators/inference/estimate';
import { interval, type Interval } from '../../estimators/inference/interval';
import { fullLean } from '../../estimators/ppi/corrected-mean';
import { poolJudges } from '../../estimators/ppi/pooled-judge';
import { correctedQuantile, textbookQuantile } from '../../estimators/ppi/quantile';
import {
  countLabels,
  judgeSpread,
  labelledPart,
  narrowPrediction,
  sizeOf,
  subsample,
  type Prediction,
  type Sample,
  type Scale,
} from '../../estimators/ppi/sample';
import { FEWEST_STRATUM_LABELS, mergeSmallStrata } from '../../estimators/ppi/strata';
import { textbookMean, type Lean } from '../../estimators/ppi/textbook-mean';
import type { Covariate } from '../../input/covariates';
import { countPresent } from '../../numeric/arrays';
import type { Bulk } from '../../numeric/bulk';
import type { Figure, Row } from '../../report/report';
import type { Notices } from '../notices';
import { FEWEST_CORRECTING_LABELS } from '../common-options';
import { cellName, type Cell } from './cells';
import { binByJudge } from './design';
import { keptMean } from './kept-means';
import type { Method, OwnMethod } from './methods';
import type { Settings } from './options';
import type { KnownScale } from './scale';

export interface Context {
  settings: Settings;
  alpha: number;
  scale: KnownScale;
  judgeScales: { scale: KnownScale; shared: boolean }[];
  notices: Notices;
  figures: Figure[];
  /** Whether results with the bias pooled stand beside the default ones. */
  offersPooling: boolean;
  /** Sentences that methods add to the report's assumptions. */
  assumptions: Set<string>;
  covariate(name: string): Covariate;
  advance(fraction: number): void;
}

/** One method's answer for one cell. */
export interface Fit {
  method: Method;
  sample: Sample;
  estimate: Estimate;
  bounds: Interval;
  /** What else this method adds to its row. */
  details?: Partial<Row>;
  /** Set when a partial run does not look random, so that comparisons are safer on the items that it has. */
  suspect?: boolean;
  /** What other models' scores suggest for each item. */
  guesses?: Float64Array;
  /** This less another fit, where the method can do better than subtracting them. */
  gapFrom?(other: Fit): Uncertain | undefined;
  /** The same fit on some of the items. */
  restrict(positions: Int32Array, bulk?: Bulk): Fit;
}

interface Plan {
  method: OwnMethod;
  sample: Sample;
  scale: Scale;
  prediction?: Prediction;
}

const LEANS: Record<OwnMethod, Lean> = { classical: 0, 'judge-only': 0, ppi: 1, 'ppi++': 'tuned', stratified: 'tuned' };

function carryOut(plan: Plan, context: Context): Fit {
  const { method, sample, scale, prediction } = plan;
  const { alpha, settings } = context;
  const { quantile: level, textbook } = settings;
  const lean = LEANS[method];
  const restrict = (positions: Int32Array, bulk?: Bulk) => {
    const part = subsample(sample, positions, bulk);
    part.strata &&= mergeSmallStrata(part.strata, part.labels, FEWEST_STRATUM_LABELS).strata;
    const narrowed = prediction && narrowPrediction(prediction, part, positions);
    return carryOut({ ...plan, sample: part, prediction: narrowed }, context);
  };
  if (level !== undefined) {
    return {
      method,
      sample,
      restrict,
      ...(textbook ? textbookQuantile : correctedQuantile)(sample, { level, alpha, lean, scale }),
    };
  }
  const estimate = textbook ? textbookMean(sample, lean) : keptMean(sample, scale, prediction);
  return { method, sample, restrict, estimate, bounds: interval(estimate, alpha) };
}

function hasJudge(cell: Cell, judge: number): boolean {
  const { judgeScores, sample } = cell;
  if (judge >= judgeScores.length) return false;
  return judgeScores[judge].some((score) => !Number.isNaN(score)) || (sample.bulk?.scoredIn(judge).count ?? 0) > 0;
}

/** What one judge says, taken at its word. */
export function fitJudge(cell: Cell, judge: number, context: Context): Fit | undefined {
  if (!hasJudge(cell, judge)) return undefined;
  const scores = cell.judgeScores[judge];
  const { items, clusters, weights, fixedShares, strata, bulk } = cell.sample;
  const whole: Sample = { items, clusters, weights, labels: scores, judges: [], bulk: bulk?.scoredIn(judge) };
  const sample =
    countPresent(scores) < scores.length
      ? labelledPart(whole)
      : { ...whole, ...(fixedShares && { fixedShares, strata }) };
  return carryOut({ method: 'judge-only', sample, scale: context.judgeScales[judge].scale }, context);
}

/** The method that can really run on a cell when `wanted` is asked for. A fallback is always stated. */
export function feasibleMethod(cell: Cell, wanted: OwnMethod | 'auto', { notices, settings }: Context): OwnMethod {
  const { sample } = cell;
  const labels = countLabels(sample);
  const judged = sample.judges.some((_, judge) => hasJudge(cell, judge));
  const say = (level: 'info' | 'warning', code: string, message: string) =>
    notices.add(level, code, message, cellName(cell));
  if (labels === 0 || (wanted === 'judge-only' && judged)) return 'judge-only';
  if (wanted === 'classical') return wanted;
  if (!judged) {
    if (sample.judges.length > 0)
      say('warning', 'no-judge', 'there are no judge scores, so the labels alone are used.');
    return 'classical';
  }
  if (labels === sizeOf(sample)) {
    say('info', 'fully-labelled', 'every item has a human label, so the judge is not needed.');
    return 'classical';
  }
  if (labels < (settings.textbook ? 2 : FEWEST_CORRECTING_LABELS)) {
    say(
      'warning',
      'few-labels',
      `fewer than ${FEWEST_CORRECTING_LABELS} labels are too few to correct a judge, so the labels alone are used. Label 20 or more rows at random.`,
    );
    return 'classical';
  }
  if (sample.judges.every((_, j) => judgeSpread(sample, j).variance === 0)) {
    say(
      'warning',
      'constant-judge',
      'the judge gave every item the same score (it is constant), so the labels alone are used.',
    );
    return 'classical';
  }
  if (wanted === 'auto' || wanted === 'ppi++') return sample.strata ? 'stratified' : 'ppi++';
  return wanted === 'judge-only' ? 'classical' : wanted;
}

/** Fits each cell by its method, if it has one. Cells fitted together share what they learn about the judges. */
export function fitCells(cells: Cell[], methods: (OwnMethod | undefined)[], context: Context): (Fit | undefined)[] {
  const { settings, scale } = context;
  const samples = cells.map(({ sample }, c) =>
    methods[c] === 'stratified' && !sample.strata ? binByJudge(sample, settings.textbook ?? false) : sample,
  );
  const pools = !settings.textbook && settings.quantile === undefined;
  const pooled = methods.flatMap((method, c) => (pools && method && LEANS[method] === 'tuned' ? [c] : []));
  const predictions = new Map(
    poolJudges(pooled.map((c) => samples[c])).map((prediction, k) => [pooled[k], prediction]),
  );
  return methods.map((method, c) => {
    if (!method) return undefined;
    if (method === 'judge-only') return fitJudge(cells[c], 0, context);
    const sample = samples[c];
    const prediction = method === 'ppi' ? fullLean(sample) : predictions.get(c);
    return carryOut({ method, sample, scale, prediction }, context);
  });
}
