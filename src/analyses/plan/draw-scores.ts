// Which rows of scores to label next.
import { allocate, FEWEST_DRAWN, LEAST_RATE } from '../../estimators/planning/allocation';
import { shareOut, wholeCounts } from '../../estimators/planning/sampling';
import { countLabels } from '../../estimators/ppi/sample';
import type { Dataset } from '../../input/dataset';
import { withLabels } from '../../input/labels/join';
import { gather, groupByCode, positionsWhere } from '../../numeric/arrays';
import { sum } from '../../numeric/moments';
import type { Random } from '../../numeric/random';
import { InputError } from '../../report/input-error';
import type { Pick } from '../labelling/batch';
import type { Joined } from '../labelling/join-log';
import { Notices } from '../notices';
import { modelCells, type Cell } from '../scores/cells';
import { usableRows } from '../scores/usable-rows';
import { spreadsOf, strataFor, type Frame } from './draw-strata';
import type { PlanSettings } from './options';

/** Items, by their number, that one budget is spread over. Each is drawn for all the cells at once. */
interface Urn {
  cells: number[];
  budget: number;
}

class ScoreDraw implements Frame {
  readonly dataset: Dataset;
  readonly cells: Cell[];
  readonly itemCount: number;
  /** For each cell, the positions that have no label and were never drawn. */
  private readonly free: Int32Array[];
  readonly allocation: string;

  constructor(
    { data, ledger }: Joined<Dataset>,
    readonly settings: PlanSettings,
    readonly notices: Notices,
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
    const strata = strataFor(this, together, Math.min(...urns.map((urn) => urn.budget)));
    const spreads = spreadsOf(this, strata);
    // All models go by the same lots, so they are labelled on the same items wherever they can be.
    const lots = Float64Array.from({ length: this.itemCount }, () => random.uniform());
    const stratumOf = new Int32Array(this.itemCount).fill(-1);
    const picks = urns.flatMap((urn) => {
      for (const c of urn.cells) for (const i of free[c]) stratumOf[cells[c].sample.items[i]] = strata.codes[c][i];
      // Where models have items of their own, a pass over all items for each would cost their square.
      const [only] = urn.cells;
      const items =
        urn.cells.length === 1
          ? gather(cells[only].sample.items, free[only])
          : positionsWhere(stratumOf.length, (item) => stratumOf[item] >= 0);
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
