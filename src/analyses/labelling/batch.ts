// Turns drawn rows into the lines of a log, and into what a person must see to label them.
import { createHash } from 'node:crypto';
import { sealOf, shownColumns, type ShownColumns } from '../../input/labels/answers';
import { appendToLog } from '../../input/labels/log-store';
import {
  lastRound,
  oneLine,
  ownIdentity,
  roundOf,
  rowFinder,
  shaOf,
  type Results,
  type Ticket,
} from '../../input/labels/tickets';
import { displayed } from '../../input/long-cells';
import type { Stretch } from '../../input/origin';
import { STANDARD_INPUT } from '../../input/source';
import { wholeCells } from '../../input/whole-cells';
import { Random } from '../../numeric/random';
import { InputError } from '../../report/input-error';
import { loggedLine, writeScale } from '../../report/label-log';
import { groupBy } from '../../report/layout';
import type { Draw, DrawnRow, LogLine } from '../../report/report';
import { logBeside } from '../../report/result-files';
import { DEFAULT_SEED } from '../common-options';
import type { Notices } from '../notices';
import type { PlanSettings } from '../plan/options';
import type { Joined } from './join-log';

export interface Pick {
  row: number;
  probability: number;
  stratum: string;
}

/** A row to label, and the line that it has or will have. */
interface Slot {
  row: number;
  line: Omit<LogLine, 'checked' | 'fingerprint' | 'results' | 'label' | 'rater' | 'time'>;
  path?: string;
}

export interface BatchRequest {
  settings: PlanSettings & { budget: number };
  /** The columns that the labels are for, and what a label may be. */
  metric: string;
  scale: Draw['scale'];
  draw(budget: number, random: Random): Pick[];
}

function namedLog({ ledger }: Joined<unknown>, { labels }: PlanSettings) {
  return ledger.logs.find(({ path, beside }) => path === labels && beside.length === 0);
}

function slotsOfRound(joined: Joined<unknown>, { settings, metric, scale, draw }: BatchRequest, round: number): Slot[] {
  const { results } = joined;
  const random = new Random(Math.imul((settings.seed ?? DEFAULT_SEED) + 1, 0x2c1b3c6d) ^ Math.imul(round, 0x297a2d39));
  const picks = random.shuffled(draw(settings.budget, random));
  const identities = picks.map(({ row }) => ownIdentity(results, row));
  const rowsOf = rowFinder(
    results,
    identities.map(({ item }) => item),
  );
  // The same draw gets the same name, so two windows that draw at once make one batch.
  const name = createHash('sha256')
    .update(JSON.stringify([identities, picks.map(({ probability }) => probability.toPrecision(6))]))
    .digest('hex')
    .slice(0, 6);
  const named = namedLog(joined, settings);
  return picks.map(({ row, probability, stratum }, k) => {
    const file = results.locate(row).path;
    const [model, opponent = ''] = results.modelsOf(row).map(oneLine);
    const line = {
      ...identities[k],
      ...(named && { model, opponent }),
      probability: Number(probability.toPrecision(10)),
      pool: results.poolOf(row).size,
      scale: writeScale(scale),
      batch: `r${round}-${name}`,
      stratum: oneLine(stratum),
      metric: oneLine(metric),
      repeat: 1 + rowsOf(identities[k], [file]).indexOf(row),
    };
    return { row, line, path: named?.path ?? (file === STANDARD_INPUT ? undefined : logBeside(file)) };
  });
}

/** Asking twice for the same draw gives the same batch. Any other takes the place of one that nobody has begun. */
function newSlots(joined: Joined<unknown>, request: BatchRequest): Slot[] {
  const { tickets, taken, logs } = joined.ledger;
  const waiting = tickets.find((ticket) => !taken.includes(ticket))?.entry;
  const again = waiting && slotsOfRound(joined, request, roundOf(waiting));
  if (again?.every(({ line }) => line.batch === waiting?.batch)) return again;
  return slotsOfRound(joined, request, 1 + lastRound(logs.flatMap(({ entries }) => entries)));
}

function slotOf({ row, entry, log }: Ticket): Slot {
  const { place: _place, value: _value, ...line } = entry;
  return { row, path: log.path, line };
}

function toRows(slots: Slot[], results: Results, settings: PlanSettings, notices: Notices): DrawnRow[] {
  const known = new Map<Stretch, ShownColumns>();
  return slots.map(({ row, line, path }) => {
    const origin = results.origin(row);
    const shown = known.get(origin.stretch) ?? shownColumns(origin.stretch, settings);
    known.set(origin.stretch, shown);
    const doubt = `The column "${shown.answers[0]?.name}" is shown as the model's answer, though it may hold the right one. Name the model's with --answer.`;
    if (shown.doubtful) notices.add('warning', 'answer-guessed', doubt);
    const [model, opponent = ''] = results.modelsOf(row).map(oneLine);
    return {
      ...line,
      model,
      opponent,
      ...sealOf(origin, shown, shaOf(results, row)),
      label: '',
      rater: '',
      time: '',
      prompt: shown.prompt?.text(origin.row) ?? '',
      answers: shown.answers.map((column) => column.text(origin.row)),
      reference: shown.reference?.text(origin.row) ?? '',
      place: results.locate(row),
      ...(path !== undefined && { log: { path, model: line.model, opponent: line.opponent } }),
    };
  });
}

async function withWholeTexts(rows: DrawnRow[], settings: PlanSettings): Promise<DrawnRow[]> {
  const files = new Map<string, Awaited<ReturnType<typeof wholeCells>>>();
  for (const own of groupBy(rows, ({ place }) => place.path)) {
    const cells = own.flatMap(({ prompt, answers, reference }) => [prompt, ...answers, reference]);
    files.set(own[0].place.path, await wholeCells(own[0].place.path, cells, settings));
  }
  return rows.map((row) => {
    const restore = (cell: string) => files.get(row.place.path)?.(cell) ?? displayed(cell);
    return {
      ...row,
      prompt: restore(row.prompt),
      answers: row.answers.map(restore),
      reference: restore(row.reference),
    };
  });
}

async function record(rows: DrawnRow[], notices: Notices): Promise<boolean> {
  try {
    for (const own of groupBy(rows, ({ log }) => log?.path ?? '')) {
      if (!own[0].log) throw new InputError('Results from standard input have no labels file beside them.');
      await appendToLog(own[0].log.path, own.map(loggedLine));
    }
    return true;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    notices.add(
      'warning',
      'draw-not-saved',
      `The draw was not saved. ${error.message} Or name another labels file with --labels.`,
    );
    return false;
  }
}

/** The rows to label now: the rest of a batch that was begun, else those whose answers changed, else a new draw. */
export async function nextBatch(joined: Joined<unknown>, request: BatchRequest, notices: Notices): Promise<Draw> {
  const { settings, scale } = request;
  const tickets = settings.resume ? joined.ledger.tickets : joined.ledger.taken;
  const unfinished = tickets.find(({ state }) => state === 'open')?.entry.batch;
  const batch = tickets.filter(({ entry }) => entry.batch === unfinished);
  const having = (state: Ticket['state'], among = batch) => among.filter((ticket) => ticket.state === state);
  const changed = having('changed', tickets).slice(0, settings.budget);
  const status = batch.length > 0 ? 'resumed' : changed.length > 0 ? 'changed' : 'new';
  const slots =
    status === 'new' ? newSlots(joined, request) : (status === 'resumed' ? having('open') : changed).map(slotOf);
  const rows = await withWholeTexts(toRows(slots, joined.results, settings, notices), settings);
  if (rows.some(({ answers }) => answers.length === 0)) {
    const message =
      "No column holds the answers, so labellers cannot be shown them. If an answer is replaced later, its label is set aside only if the judge's score changes too. Name the column with --answer.";
    notices.add('info', 'no-answers', message);
  }
  return {
    status,
    written: !settings.dryRun && settings.labels !== 'none' && (await record(rows, notices)),
    rows,
    done: { labelled: having('labelled').length, skipped: having('skipped').length },
    earlier: (namedLog(joined, settings)?.entries ?? []).map(({ place: _place, value: _value, ...line }) => line),
    scale,
  };
}
