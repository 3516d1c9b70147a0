import type { LabelSources } from '../../input/dataset';
import type { LogEntry } from '../../input/labels/log-reader';
import type { LabelLog } from '../../input/labels/log-store';
import { raterAgreement, raterNotices } from '../../input/labels/raters';
import { lastRound, readTickets, roundOf, type Results, type Ticket } from '../../input/labels/tickets';
import { MOST_LINES } from '../../input/table';
import { groupBy } from '../../report/layout';
import { counted, listNames } from '../../report/numbers';
import type { Notice, Place } from '../../report/report';

/** Past this share of skips, the labels may well speak for other rows than those drawn. */
const MANY_SKIPS = 0.1;
const MOST_GROWTH = 1.02;

/** All that the logs say of some results. */
export interface Ledger {
  logs: LabelLog[];
  tickets: Ticket[];
  /** Those of batches on which work has begun. Any other batch can still give way to a new draw. */
  taken: Ticket[];
  /** The labels to use: those of finished batches. */
  usable: Ticket[];
  /** Those that were drawn before more rows were added, and so are no sample of today's. */
  outgrown: Set<Ticket>;
  notices: Notice[];
  sources: LabelSources;
}

export function batchesOf(tickets: Ticket[]): Ticket[][] {
  return groupBy(tickets, ({ entry }) => entry.batch);
}

function outgrownAmong(tickets: Ticket[], results: Results): Set<Ticket> {
  return new Set(
    batchesOf(tickets).flatMap((batch) => {
      // Rows that are gone may have made way for as many new ones.
      const gone = batch.filter(({ row }) => row < 0).length;
      const kept = 1 - Math.max(0, gone - 2 * Math.sqrt(gone)) / batch.length;
      return batch.filter(
        ({ row, entry }) => row >= 0 && entry.pool > 0 && results.poolOf(row).size > MOST_GROWTH * kept * entry.pool,
      );
    }),
  );
}

/** `applies` tells the lines that are about the score in hand. */
export function readLedger(results: Results, logs: LabelLog[], applies: (entry: LogEntry) => boolean): Ledger {
  const entries = logs.flatMap((log) => log.entries.filter(applies));
  const begun = new Set(entries.flatMap(({ label, batch }) => (label === '' ? [] : batch)));
  const latest = lastRound(entries);
  const stands = (entry: LogEntry) => applies(entry) && (begun.has(entry.batch) || roundOf(entry) === latest);
  const tickets = readTickets(results, logs, stands);
  const taken = tickets.filter(({ entry }) => begun.has(entry.batch));
  const having = (state: Ticket['state']) => tickets.filter((ticket) => ticket.state === state);
  const [open, skipped, changed] = [having('open'), having('skipped'), having('changed')];
  const unfinished = new Set(open.map(({ entry }) => entry.batch));
  const held = having('labelled').filter(({ entry }) => unfinished.has(entry.batch));
  const usable = having('labelled').filter(({ entry }) => !unfinished.has(entry.batch));
  const gone = having('gone').filter(({ values }) => values.length > 0);
  const foreign = logs.flatMap(({ entries }) =>
    entries.filter((entry) => !Number.isNaN(entry.value) && !applies(entry)),
  );

  const outgrown = outgrownAmong(tickets, results);
  const current = new Set(usable.flatMap((ticket) => (outgrown.has(ticket) ? [] : results.poolOf(ticket.row).id)));

  const notices: Notice[] = [];
  const say = (level: Notice['level'], code: string, about: (Ticket | Place)[], message: string) => {
    const lines = about.slice(0, MOST_LINES).map((one) => ('entry' in one ? one.entry.place : one));
    if (about.length > 0) notices.push({ level, code, message, lines });
  };
  const were = ({ length }: unknown[]) => (length === 1 ? 'was' : 'were');
  const waiting = held.length > 0 ? `, so ${counted(held.length, 'label')} from that batch will count only then` : '';
  say(
    held.length > 0 ? 'warning' : 'info',
    'batch-unfinished',
    open,
    `${counted(open.length, 'drawn row')} must still be labelled, or marked "skip". A batch is used once it is whole${waiting}.`,
  );
  say(
    'warning',
    'labels-set-aside',
    changed,
    `${counted(changed.length, 'label')} ${were(changed)} set aside, because the answer has changed since it was labelled.${usable.length > 0 ? ' Answers that stayed the same may not be typical, so the result can be off until those rows are labelled again.' : ''}`,
  );
  say('warning', 'unmatched-labels', gone, `${counted(gone.length, 'label')} matched no result and went unused.`);
  say(
    'warning',
    'labels-unchecked',
    usable.filter(({ unsure }) => unsure),
    "The results have changed since they were labelled, and have no column that surely holds the answers. Labels were kept where the judge's score is the same. If the answers are new, pass --labels none or start a new labels file.",
  );
  say(
    'warning',
    'labels-outgrown',
    usable.filter(({ row }) => !current.has(results.poolOf(row).id)),
    'Rows were added after the labels were drawn, and none of them could be drawn. If they are unlike the earlier ones, these intervals are wrong. Label a new batch.',
  );
  const many = skipped.length > MANY_SKIPS * tickets.length;
  say(
    many ? 'warning' : 'info',
    'skipped-labels',
    skipped,
    `${skipped.length} of ${counted(tickets.length, 'drawn row')} ${were(skipped)} skipped. The result holds if skipped rows are like the others.`,
  );
  say(
    foreign.length > 0 && usable.length === 0 && logs.some(({ beside }) => beside.length === 0) ? 'warning' : 'info',
    'labels-for-other-score',
    foreign.map(({ place }) => place),
    `Labels for ${listNames([...new Set(foreign.map(({ metric }) => `"${metric}"`))])} were not used. Choose that column. To use them with another judge, name it with --judge and their file with --labels.`,
  );
  const damaged = logs.flatMap((log) => log.damaged);
  say(
    'info',
    'damaged-labels',
    damaged,
    `${counted(damaged.length, 'line')} of labels ${were(damaged)} cut short, as by a failed write, and passed over. Such lines can be deleted.`,
  );
  const ratings = usable.map(({ values }) => values);
  const raters = new Set(logs.flatMap(({ entries }) => entries.flatMap(({ label, rater }) => (label ? rater : []))));
  notices.push(...raterNotices(raters.size, raterAgreement(ratings)));

  const labelling = {
    used: usable.length,
    held: held.length,
    open: open.length,
    skipped: skipped.length,
    changed: changed.length,
    gone: gone.length,
  };
  const labelLogs = logs.flatMap(({ path, sha256, layout }) => (layout ? { path, sha256 } : []));
  return {
    logs,
    tickets,
    taken,
    usable,
    outgrown,
    notices,
    sources: labelLogs.length > 0 ? { labelLogs, labelling } : {},
  };
}
