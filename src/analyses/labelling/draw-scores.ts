// Which rows of scores to label next.
import {
  allocate,
  confidenceVariance,
  FEWEST_DRAWN,
  LEAST_RATE,
  passVariance,
  pilotSpreads,
  wholeCounts,
} from '../../estimators/planning/allocation';
import { shareOut } from '../../estimators/planning/sampling';
import { binScores, MOST_BINS } from '../../estimators/ppi/strata';
import type { Dataset } from '../../input/dataset';
import { withLabels } from '../../input/labels/join';
import { concatenate, gather, groupByCode, positionsWhere } from '../../numeric/arrays';
import { clamp, mean, sum } from '../../numeric/moments';
import type { Random } from '../../numeric/random';
import { InputError } from '../../report/input-error';
import { Notices } from '../notices';
import type { PlanSettings } from '../plan/options';
import { numbersIn } from '../plan/other-pilots';
import { FEWEST_PILOT_LABELS } from '../plan/pilot';
import { modelCells, type Cell } from '../scores/cells';
import { countLabels } from '../../estimators/ppi/sample';
import { inferScale } from '../scores/scale';
import { usableRows } from '../scores/usable-rows';
import type { Pick } from './batch';
import type { Joined } from './join-log';
import { labelScale } from './label-scale';

/** Bins of the judge's score are made so that each gets about this many labels. */
const LABELS_PER_BIN = 10;

/** For each cell, each item's stratum. */
interface Strata {
  codes: Int32Array[];
  names: string[];
}

/** Items, by their number, that one budget is spread over. Each is drawn for all the cells at once. */
interface Urn {
  cells: number[];
  budget: number;
}

/** For a comparison, what matters of an item is how far the judge sets the models apart on it. */
function disagreement(cells: Cell[], itemCount: number): Float64Array[] {
  const [least, most] = [Infinity, -Infinity].map((start) => new Float64Array(itemCount).fill(start));
  for (const { sample } of cells)
    sample.items.forEach((item, i) => {
      least[item] = Math.min(least[item], sample.judges[0][i]);
      most[item] = Math.max(most[item], sample.judges[0][i]);
    });
  return cells.map(({ sample }) => Float64Array.from(sample.items, (item) => most[item] - least[item]));
}

function split(whole: Int32Array, cells: Cell[]): Int32Array[] {
  let start = 0;
  return cells.map(({ rows }) => whole.subarray(start, (start += rows.length)));
}

function binned(scores: Float64Array[], cells: Cell[], binCount: number, subject: string): Strata {
  const all = concatenate(scores);
  const codes = binScores(all, binCount);
  const names: string[] = [];
  for (const group of groupByCode(codes)) {
    const sorted = gather(all, group).sort();
    const ends = [sorted[0], sorted[sorted.length - 1]].map((end) => Number(end.toPrecision(3)));
    names[codes[group[0]]] = `${subject} ${[...new Set(ends)].join(' to ')}`;
  }
  return { codes: split(codes, cells), names };
}

class ScoreDraw {
  private readonly dataset: Dataset;
  private readonly cells: Cell[];
  private readonly itemCount: number;
  /** For each cell, the positions that have no label and were never drawn. */
  private readonly free: Int32Array[];
  private readonly allocation: string;

  constructor(
    { data, ledger }: Joined<Dataset>,
    private readonly settings: PlanSettings,
    private readonly notices: Notices,
  ) {
    const dataset = (this.dataset = withLabels(data, new Float64Array(data.rowCount).fill(NaN), 'human'));
    const [measure] = dataset.measures;
    const rows =
      measure.judges.length > 0
        ? usableRows(dataset, measure, notices)
        : positionsWhere(dataset.rowCount, (row) => dataset.weights?.[row] !== 0);
    this.cells = modelCells(dataset, measure, rows, new Notices(dataset));
    this.itemCount = 1 + this.cells.reduce((last, { sample }) => Math.max(last, sample.items.at(-1) ?? 0), 0);
    const drawn = new Set(ledger.taken.flatMap(({ row }) => (row < 0 ? [] : this.unitOf(row))));
    this.free = this.cells.map(({ sample, rows: own }) =>
      positionsWhere(
        own.length,
        (i) => Number.isNaN(sample.labels[i]) && (drawn.size === 0 || !drawn.has(this.unitOf(own[i]))),
      ),
    );
    this.allocation =
      settings.allocation === undefined || settings.allocation === 'auto' ? 'uniform' : settings.allocation;
  }

  /** The same for all repeats of one model's item. */
  private unitOf(row: number): string {
    const { model, item, by, cluster } = this.dataset;
    return item ? [model, item, by, cluster].map((keys) => keys?.codes[row]).join() : String(row);
  }

  private strata(together: boolean, budget: number): Strata {
    const { cells, dataset, allocation } = this;
    if (allocation === 'uniform') return { codes: cells.map(({ rows }) => new Int32Array(rows.length)), names: [''] };
    const { strata } = dataset;
    if (strata) {
      const names = Array.from({ length: strata.count }, (_, code) => strata.name(code));
      return { codes: cells.map(({ rows }) => gather(strata.codes, rows)), names };
    }
    if (dataset.measures[0].judges.length === 0)
      throw new InputError(
        `The allocation ${allocation} needs a judge or --strata. Give one, or use --allocation uniform.`,
      );
    const binCount = this.settings.textbook ? MOST_BINS : clamp(Math.floor(budget / LABELS_PER_BIN), 2, MOST_BINS);
    return together
      ? binned(disagreement(cells, this.itemCount), cells, binCount, 'judge gap')
      : binned(
          cells.map(({ sample }) => sample.judges[0]),
          cells,
          binCount,
          'judge',
        );
  }

  /** How much the labels of each stratum are expected to stray from the judge. */
  private spreads({ codes, names }: Strata): number[] {
    const { cells, allocation, settings } = this;
    const patches = Array.from(names, () => [] as { labels: Float64Array; judge: Float64Array; rows: Int32Array }[]);
    cells.forEach(({ sample, rows }, c) => {
      const judge = sample.judges.at(0) ?? new Float64Array(rows.length);
      for (const own of groupByCode(codes[c]))
        patches[codes[c][own[0]]].push({
          labels: gather(sample.labels, own),
          judge: gather(judge, own),
          rows: gather(rows, own),
        });
    });
    if (allocation === 'optimal') {
      if (sum(cells.map(({ sample }) => countLabels(sample))) >= FEWEST_PILOT_LABELS)
        return pilotSpreads(patches, !settings.textbook);
      throw new InputError(
        `The allocation optimal learns from labels, and there are fewer than ${FEWEST_PILOT_LABELS}. Label a uniform batch first, or use --allocation heuristic.`,
      );
    }
    if (allocation !== 'heuristic') return patches.map(() => 1);
    const expected = this.expectedVariance();
    const spreads = patches.map((own) =>
      own.length === 0
        ? 0
        : Math.sqrt(
            mean(
              own.map(({ judge, rows }) => expected(judge, rows)),
              own.map(({ rows }) => rows.length),
            ),
          ),
    );
    const message = 'The judge gives verdicts and no confidence, so the groups were drawn from evenly.';
    if (spreads.every((spread) => spread === 0)) this.notices.add('info', 'no-confidence', message);
    return spreads;
  }

  private expectedVariance(): (judge: Float64Array, rows: Int32Array) => number {
    const { dataset, settings } = this;
    const scores = dataset.measures[0].judges.at(0)?.scores;
    const { low, high } = settings.confidences
      ? labelScale(dataset, settings.scale)
      : inferScale(scores ?? new Float64Array(0));
    if (!scores || !Number.isFinite(low))
      throw new InputError(
        'The allocation heuristic needs a judge whose scores have known ends, such as chances of a pass. Use --allocation proportional.',
      );
    if (!settings.confidences) return (judge) => passVariance(judge.map((score) => (score - low) / (high - low)));
    const columns = settings.confidences.map((name) => numbersIn(dataset, name));
    const levels = columns.map((_, k) => low + (k * (high - low)) / (columns.length - 1));
    return (judge, rows) => {
      const confidences = Array.from(rows, (row) => columns.map((at) => at(row)));
      if (levels.length > 1 && confidences.every((own) => sum(own) > 0 && own.every((value) => value >= 0)))
        return confidenceVariance(judge, confidences, levels);
      throw new InputError(
        '--confidences takes a column for each level of the scale, with a number that is not negative on every row.',
      );
    };
  }

  /** One urn for all models, or one each, with more going to the models that have fewer labels. */
  private urns(together: boolean, budget: number): Urn[] {
    const { cells, free } = this;
    const waiting = [...cells.keys()].filter((c) => free[c].length > 0);
    if (waiting.length === 0) throw new InputError('Every row has a label or was drawn already. Add more results.');
    if (together) {
      if (budget >= waiting.length) return [{ cells: waiting, budget: Math.floor(budget / waiting.length) }];
      throw new InputError(
        `A comparison labels each item for all ${waiting.length} models. Give a --budget of at least that.`,
      );
    }
    const held = cells.map(({ sample }) => countLabels(sample));
    const total = sum(held) + Math.min(budget, sum(free.map(({ length }) => length)));
    const levelled = wholeCounts(
      shareOut(
        held.map(() => 1),
        total,
        (c) => held[c],
        (c) => held[c] + free[c].length,
      ),
    );
    return waiting.map((c) => ({ cells: [c], budget: levelled[c] - held[c] })).filter((urn) => urn.budget > 0);
  }

  draw(together: boolean, budget: number, random: Random): Pick[] {
    const { cells, free, settings } = this;
    const urns = this.urns(together, budget);
    const strata = this.strata(together, Math.min(...urns.map((urn) => urn.budget)));
    const spreads = this.spreads(strata);
    // All models go by the same lots, so they are labelled on the same items wherever they can be.
    const lots = Float64Array.from({ length: this.itemCount }, () => random.uniform());
    const picks = urns.flatMap((urn) => {
      const stratumOf = new Int32Array(this.itemCount).fill(-1);
      for (const c of urn.cells) for (const i of free[c]) stratumOf[cells[c].sample.items[i]] = strata.codes[c][i];
      const items = positionsWhere(stratumOf.length, (item) => stratumOf[item] >= 0);
      const groups = groupByCode(gather(stratumOf, items)).map((group) => gather(items, group));
      const count = Math.min(urn.budget, items.length);
      const fewest = sum(groups.map(({ length }) => Math.min(length, FEWEST_DRAWN)));
      if (groups.length > 1 && count < fewest)
        throw new InputError(
          `${groups.length} groups need at least ${fewest} labels a model, and this budget gives ${count}. Raise it, or use --allocation uniform.`,
        );
      const sizes = groups.map(({ length }) => length);
      const own = groups.map(([item]) => spreads[stratumOf[item]]);
      const counts = groups.length > 1 ? allocate(sizes, own, count, settings.textbook ? 0 : LEAST_RATE) : [count];
      const chosen = new Map<number, Omit<Pick, 'row'>>();
      groups.forEach((group, g) => {
        const pick = { probability: counts[g] / group.length, stratum: strata.names[stratumOf[group[0]]] };
        for (const item of group.sort((a, b) => lots[a] - lots[b]).subarray(0, counts[g])) chosen.set(item, pick);
      });
      return urn.cells.flatMap((c) =>
        [...free[c].filter((i) => chosen.has(cells[c].sample.items[i]))].flatMap((i) =>
          [chosen.get(cells[c].sample.items[i]) ?? []].flat().map((pick) => ({ ...pick, row: cells[c].rows[i] })),
        ),
      );
    });
    return cells.some(({ tries }) => tries) ? this.oneRepeatEach(picks, random) : picks;
  }

  private oneRepeatEach(picks: Pick[], random: Random): Pick[] {
    const { rowCount, measures } = this.dataset;
    const scores = measures[0].judges.at(0)?.scores;
    const repeats = new Map(picks.map(({ row }) => [this.unitOf(row), [] as number[]]));
    for (let row = 0; row < rowCount; row++) if (!Number.isNaN(scores?.[row])) repeats.get(this.unitOf(row))?.push(row);
    return picks.map((pick) => {
      const rows = repeats.get(this.unitOf(pick.row))?.sort((a, b) => (scores ? scores[a] - scores[b] : 0)) ?? [];
      return { ...pick, row: rows[random.below(rows.length)] ?? pick.row };
    });
  }
}

/** With `together`, every model is labelled on the same items. */
export function drawScores(joined: Joined<Dataset>, settings: PlanSettings, together: boolean, notices: Notices) {
  if (settings.allocation?.endsWith('-optimal'))
    throw new InputError(
      `The allocation ${settings.allocation} is for votes. For scores, use uniform, proportional, optimal or heuristic.`,
    );
  return (budget: number, random: Random) => new ScoreDraw(joined, settings, notices).draw(together, budget, random);
}
