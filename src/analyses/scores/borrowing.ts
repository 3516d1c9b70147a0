import { helpersOf } from '../../estimators/collab/benchmark';
import { COMPLETERS, type Completer } from '../../estimators/collab/completion';
import { explainedShares } from '../../estimators/collab/low-rank';
import { anchorPoints, naiveImputation } from '../../estimators/collab/point-guesses';
import { publishedEstimate, tuneWeights, type Completed } from '../../estimators/collab/tuning';
import { pointOnly, type Uncertain } from '../../estimators/inference/estimate';
import { difference } from '../../estimators/inference/contrast';
import { interval } from '../../estimators/inference/interval';
import { censusMean, correctedMean } from '../../estimators/ppi/corrected-mean';
import { countLabels, subsample, type Sample } from '../../estimators/ppi/sample';
import { FEWEST_STRATUM_LABELS, mergeSmallStrata } from '../../estimators/ppi/strata';
import { textbookMean } from '../../estimators/ppi/textbook-mean';
import type { Dataset } from '../../input/dataset';
import { gather, positionsWhere } from '../../numeric/arrays';
import { sameIds } from '../../numeric/id-sets';
import { clamp, mean } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import type { Figure } from '../../report/report';
import { DEFAULT_SEED } from '../common-options';
import { restrictCell, type Cell } from './cells';
import { applyDesign } from './design';
import type { Context, Fit } from './fit';
import { METHODS, type CollabMethod } from './methods';
import { FEWEST_SCORES, layOutRuns, looksSampled, skipsGroup, subsetFlaw, type Runs } from './partial-runs';

const GUESSERS: Record<CollabMethod, Completer> = {
  collab: COMPLETERS.kernel,
  'collab-svd': COMPLETERS.svd,
  'collab-nuclear': COMPLETERS.nuclear,
  'collab-irt': COMPLETERS.irt,
  'collab-network': COMPLETERS.network,
  'collab-mean': COMPLETERS.mean,
  'collab-naive': naiveImputation,
  'anchor-points': anchorPoints,
};
const MOST_WEIGHT = 3;

/** The guesses times a weight. One that runs against the scores is an artefact of leaving items out, and gets none. */
function leaning(sample: Sample, guesses: Float64Array, weight: number) {
  const fitted = 1 - countLabels(sample) / guesses.length;
  return { values: guesses.map((guess) => clamp(weight, 0, MOST_WEIGHT) * guess), fitted };
}

function fitGuesses(method: CollabMethod, sample: Sample, guesses: Float64Array, context: Context): Fit {
  const { scale, alpha, settings } = context;
  const restrict = (positions: Int32Array) => {
    const part = subsample(sample, positions);
    part.strata &&= mergeSmallStrata(part.strata, part.labels, FEWEST_STRATUM_LABELS).strata;
    return fitGuesses(method, part, gather(guesses, positions), context);
  };
  const basics = { method, sample, restrict };
  if (METHODS[method].kind === 'guess') {
    const estimate = pointOnly(clamp(mean(guesses, sample.weights), scale.low, scale.high));
    return { ...basics, estimate, bounds: { lower: null, upper: null } };
  }
  const own = { scores: sample.labels, guesses };
  // Kernel ridge has already shrunk its guesses as far as the scores call for.
  const weight = method === 'collab' ? 1 : tuneWeights([own]).weights[0];
  const prediction = leaning(sample, guesses, weight);
  const census = censusMean(sample, scale, prediction);
  const estimate = settings.textbook
    ? { ...textbookMean({ ...sample, judges: [prediction.values] }, 1), ...publishedEstimate([own]) }
    : correctedMean(sample, scale, prediction);
  const details = { fullRun: { estimate: census.value, ...interval(census, alpha) } };
  const tunesGaps = method !== 'collab' || settings.textbook;
  const gapFrom = (other: Fit) => tunedGap([{ sample, guesses }, other], context);
  return { ...basics, estimate, bounds: interval(estimate, alpha), details, guesses, ...(tunesGaps && { gapFrom }) };
}

/** Algorithm 4: the first less the second, with the weights on both models' guesses chosen for that difference. */
function tunedGap(fits: Pick<Fit, 'sample' | 'guesses'>[], { scale, settings }: Context): Uncertain | undefined {
  const [first, second] = fits.map(({ sample }) => sample.items);
  if (!sameIds(first, second)) return undefined;
  if (fits.some(({ sample, guesses }) => !guesses && sample.judges.length > 0)) return undefined;
  const sides = fits.map(({ sample, guesses }): Completed => ({
    scores: sample.labels,
    guesses: guesses ?? sample.labels,
  }));
  if (settings.textbook) return publishedEstimate(sides);
  const { weights } = tuneWeights(sides);
  const [one, other] = fits.map(({ sample, guesses }, s) =>
    correctedMean(sample, scale, guesses && leaning(sample, guesses, weights[s])),
  );
  return difference(one, other);
}

/** CollabEval: estimates for models that ran on part of the items, with the help of those that ran on more. */
export class Borrowing {
  private readonly runs?: Runs;
  private readonly suspects = new Set<string>();
  private readonly guessed = new Map<string, Map<number, Float64Array>>();

  constructor(
    cells: Cell[],
    private readonly dataset: Dataset,
    private readonly context: Context,
  ) {
    const plain = cells.filter(({ sample }) => sample.judges.length === 0 && !sample.propensities);
    this.runs =
      plain.length > 1 && context.settings.quantile === undefined && !dataset.meetsOthers
        ? layOutRuns(plain)
        : undefined;
  }

  /** A fit for each cell that can borrow. Unless `asked`, only for those whose run looks like a sample. */
  fit(cells: Cell[], method: CollabMethod, asked: boolean): (Fit | undefined)[] {
    const { runs, context } = this;
    const guesses = runs && this.guess(runs, method, asked);
    if (asked && !guesses?.size) {
      const message = `No model has ${FEWEST_SCORES} or more scores on only part of the items that others ran, so there is nothing to borrow.`;
      context.notices.add('info', 'nothing-to-borrow', message);
    }
    const models = new Map(runs?.cells.map(({ name }, model) => [name, model]));
    return cells.map((cell) => {
      const model = models.get(cell.name) ?? -1;
      const all = guesses?.get(model);
      if (!runs || !all) return undefined;
      const sample = { ...runs.frame, labels: runs.scores[model], smoothing: cell.sample.smoothing };
      const whole: Cell = { name: cell.name, group: cell.group, sample, judgeScores: [], rows: runs.rows };
      if (cell.group === null) {
        const designed = applyDesign({ ...whole, slices: runs.slices }, context.settings, context.notices).sample;
        const flaw = subsetFlaw(runs, model, designed);
        if (flaw) this.suspect(cell, flaw, asked);
        return { ...fitGuesses(method, designed, all, context), suspect: !asked && this.suspects.has(cell.name) };
      }
      const positions = positionsWhere(all.length, (i) => this.dataset.by?.name(runs.slices?.[i] ?? 0) === cell.group);
      const slice = applyDesign(restrictCell(whole, positions), context.settings, context.notices).sample;
      const useful = countLabels(slice) >= FEWEST_SCORES && countLabels(slice) < positions.length;
      return useful
        ? {
            ...fitGuesses(method, slice, gather(all, positions), context),
            suspect: !asked && this.suspects.has(cell.name),
          }
        : undefined;
    });
  }

  private suspect({ name }: Cell, flaw: string, asked: boolean): void {
    this.suspects.add(name);
    const fate = asked ? '' : ' Ranks and comparisons use the scored items alone.';
    const message = `the scored items do not look like a random subset: ${flaw}. The interval may be wrong for the whole benchmark.${fate} Run a random subset.`;
    this.context.notices.add('warning', 'subset-not-random', message, name);
  }

  /** Items that errored were no random subset to leave out. */
  private erroredItems(name: string): number {
    const { errored, model } = this.dataset;
    return errored?.filter((flag, row) => flag === 1 && model.name(model.codes[row]) === name).length ?? 0;
  }

  private targets(runs: Runs, asked: boolean): number[] {
    return [...runs.cells.keys()].filter((model) => {
      const { name, sample } = runs.cells[model];
      const size = sample.items.length;
      if (size < FEWEST_SCORES || size === runs.frame.items.length) return false;
      if (!asked && !looksSampled(runs, model, this.erroredItems(name))) return false;
      if (!skipsGroup(runs, model)) return asked || helpersOf(runs, model).length > 0;
      const message = 'it was not run on some groups of items at all, so its score is for the other groups only.';
      this.context.notices.add('warning', 'groups-skipped', message, name);
      return false;
    });
  }

  private guess(runs: Runs, method: CollabMethod, asked: boolean): Map<number, Float64Array> {
    const key = `${method} ${asked}`;
    const known = this.guessed.get(key);
    if (known) return known;
    const { scale, settings, figures } = this.context;
    const targets = this.targets(runs, asked);
    if (method === 'collab-irt' && !(scale.low === 0 && scale.high === 1))
      throw new InputError('The method collab-irt needs scores from 0 to 1. Use the method collab.');
    if (settings.textbook && targets.length > 0 && (runs.frame.weights || runs.frame.strata || settings.cluster))
      throw new InputError(
        'The published CollabEval formulas take no weights, clusters or strata. Leave out --textbook.',
      );
    const rows = targets.length > 0 ? GUESSERS[method](runs, targets, settings.seed ?? DEFAULT_SEED) : [];
    const helpers = runs.scores.filter((_, model) => !targets.includes(model));
    if (rows.length > 0 && helpers.length > 2 && !figures.some(({ id }) => id === 'effective-rank'))
      figures.push(rankFigure(explainedShares(helpers)));
    const guesses = new Map(rows.map((row, t) => [targets[t], row]));
    this.guessed.set(key, guesses);
    return guesses;
  }
}

function rankFigure(shares: number[]): Figure {
  let total = 0;
  return {
    id: 'effective-rank',
    title: 'How much the models have in common',
    caption: "The fewer patterns it takes to explain the fuller runs' scores, the more they can say of a partial run.",
    x: 'Patterns, strongest first',
    y: 'Variation explained (%)',
    series: [
      { label: 'by each', kind: 'bars', points: shares.map((share, k) => [k + 1, 100 * share]) },
      { label: 'by all so far', kind: 'line', points: shares.map((share, k) => [k + 1, 100 * (total += share)]) },
    ],
  };
}
