// What a plan with a budget draws, and what it says of it.
import type { Dataset } from '../../input/dataset';
import { displayed } from '../../input/long-cells';
import { describeItem } from '../../input/origin';
import type { Ballots } from '../../input/votes/ballots';
import { positionsWhere } from '../../numeric/arrays';
import { Random } from '../../numeric/random';
import { InputError } from '../../report/input-error';
import { counted, listNames } from '../../report/numbers';
import type { Draw, PlanDetails } from '../../report/report';
import { DEFAULT_SEED } from '../common-options';
import { nextBatch } from '../labelling/batch';
import { metricOf, type Joined } from '../labelling/join-log';
import { labelScale } from '../labelling/label-scale';
import type { Notices } from '../notices';
import type { Study } from '../scores/study';
import { drawScores } from './draw-scores';
import { criterionOf, drawVotes, openContests } from './draw-votes';
import { ALLOCATIONS, type Allocation, type PlanSettings } from './options';
import { aimOf } from './scenario';
import { pairsToPlay } from './vote-design';

export interface Drawing {
  allocation: Allocation;
  count: number;
  verdict: string[];
  draw?: Draw;
  details?: Partial<PlanDetails>;
}

type Budgeted = PlanSettings & { budget: number };

function described(draw: Draw, allocation: Allocation, together: boolean): Drawing {
  const { status, rows, written, scale } = draw;
  const count = counted(rows.length, scale ? 'row' : 'contest');
  const models = new Set(rows.map(({ model }) => model)).size;
  const spread =
    scale && models > 1 ? `, ${together ? 'on the same items for' : 'over'} ${counted(models, 'model')}` : '';
  const first = {
    new: `Drew ${count} to label, ${ALLOCATIONS[allocation].label}${spread}.`,
    resumed: `Nothing new was drawn: the last batch still has ${count} to label.`,
    changed: `Nothing new was drawn: first label ${count} again, where the answer has changed.`,
  }[status];
  const files = listNames([...new Set(rows.flatMap(({ log }) => log?.path ?? []))]);
  const next = written
    ? `They are in ${files}${status === 'new' ? `, as batch ${rows[0].batch}` : ''}, with their chances of being drawn. Fill in its "label" column, or label them in the editor. They count once all are done.`
    : 'To label them in a spreadsheet, save this with --format csv, fill in its "label" column, and pass it back with --labels.';
  return { allocation, count: rows.length, verdict: [first, next], draw };
}

/** For partial runs: the items to run next. They need no chances, as they are drawn evenly. */
function itemsToRun(
  dataset: Dataset,
  { overall }: Study,
  { budget, seed = DEFAULT_SEED }: Budgeted,
): Drawing | undefined {
  const partial = overall.filter(({ fits }) => fits[0].guesses);
  if (partial.length === 0) return undefined;
  const rowOf = new Map(
    overall.flatMap(({ cell }) => Array.from(cell.sample.items, (item, i) => [item, cell.rows[i]])),
  );
  const order = new Random(seed).shuffled([...rowOf.keys()].sort((a, b) => a - b));
  const items = partial.flatMap(({ cell, fits: [{ sample }] }) => {
    const missing = new Set(
      positionsWhere(sample.items.length, (i) => Number.isNaN(sample.labels[i])).map((i) => sample.items[i]),
    );
    return order
      .filter((item) => missing.has(item))
      .slice(0, Math.max(1, Math.floor(budget / partial.length)))
      .map((item) => {
        const origin = dataset.origin(rowOf.get(item) ?? 0);
        const { id, task } = describeItem(origin);
        return { name: cell.name, item: [task, displayed(id) || `row ${origin.row + 1}`].filter(Boolean).join('/') };
      });
  });
  const verdict = [`Drew ${counted(items.length, 'item')} to run next, evenly. Add their scores to the results.`];
  return { allocation: 'uniform', count: items.length, verdict, details: { items } };
}

function refuseCosts({ voteCost = 'none' }: PlanSettings): void {
  if (voteCost !== 'none')
    throw new InputError(
      '--vote-cost is for an a-optimal or d-optimal draw from contests that lack a human vote. Leave it out.',
    );
}

/** `study` is given for plain scores, which may be a partial run. */
export async function drawFromScores(
  joined: Joined<Dataset>,
  study: Study | undefined,
  settings: Budgeted,
  notices: Notices,
) {
  const { data } = joined;
  refuseCosts(settings);
  if (data.harness?.summaryOnly)
    throw new InputError('A results file holds only means, so it has no rows to label. Use the samples files.');
  const toRun = study && itemsToRun(data, study, settings);
  if (toRun) return toRun;
  const together = aimOf(settings, data.model.count, data.item !== undefined) === 'paired' && data.item !== undefined;
  const isWinRate = ['alpaca-eval', 'arena-hard'].includes(data.inputs[0].format);
  const request = {
    settings,
    metric: metricOf(data),
    scale: { ...labelScale(data, settings.scale).summary, ...(isWinRate && { againstReference: true as const }) },
    draw: drawScores(joined, settings, together, notices),
  };
  const { allocation = 'auto' } = settings;
  return described(
    await nextBatch(joined, request, notices),
    allocation === 'auto' ? 'uniform' : (allocation as Allocation),
    together,
  );
}

export async function drawFromVotes(joined: Joined<Ballots>, settings: Budgeted, notices: Notices): Promise<Drawing> {
  const { data, ledger } = joined;
  const criterion = criterionOf(settings);
  if (criterion === 'uniform' || openContests(joined).length === 0) refuseCosts(settings);
  const isWaiting = ledger.tickets.some(({ state }) => state === 'open' || state === 'changed');
  if (isWaiting || openContests(joined).length > 0) {
    const request = { settings, metric: data.columns.gold ?? 'human', scale: null, draw: drawVotes(joined, settings) };
    return described(await nextBatch(joined, request, notices), criterion, false);
  }
  const allocation = criterion === 'uniform' ? 'a-optimal' : criterion;
  const pairs = pairsToPlay(data, { ...settings, method: undefined }, settings.budget, allocation);
  const verdict = [
    `Every contest has a human vote. The next ${counted(settings.budget, 'contest')} should go to these pairs, ${ALLOCATIONS[allocation].label}.`,
    'Give each a random prompt, and deal the seats at random.',
  ];
  return { allocation, count: settings.budget, verdict, details: { pairs } };
}
