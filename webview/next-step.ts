// The bar that leads from a report to more labels.
import { counted, grouped } from '../src/report/numbers';
import type { Report } from '../src/report/report';
import { element, keyed, plainButton } from './dom';
import { memory, remember, send } from './host';
import { dropdown } from './toolkit';

const FIRST_BATCH = 30;
/** Fewer than this a model correct no judge to speak of. */
const EACH_MODEL = 10;
/** A batch counts only when it is whole, so a long one is offered and not assumed. */
const MOST_UNASKED = 300;
const MULTIPLES = [1, 2, 3, 5, 10];

/** What more there is to get for this report, if anything. */
function offerOf({ columns, counts, methods, notices, plan, inputs }: Report): ((size: number) => string) | undefined {
  if (inputs.length === 0 || inputs[0].summarised || plan?.design === 'draw') return undefined;
  if (plan && methods.some(({ id }) => id === 'collab')) return (size) => `Draw ${counted(size, 'item')} to run`;
  const hasGaps = columns.layout === 'wide' || counts.labels < counts.rows;
  if (columns.seats) {
    if (counts.labels < counts.rows) return (size) => `Vote on ${counted(size, 'contest')}`;
    return plan && ((size) => `Pick pairs for ${counted(size, 'contest')}`);
  }
  const isJudged = columns.judge?.length || notices.some(({ code }) => code === 'judged-scores');
  const canLabel = columns.gold === undefined ? isJudged : hasGaps && (isJudged || plan);
  return canLabel ? (size) => `Label ${counted(size, 'row')}` : undefined;
}

/** What the plan on show still calls for, over all its models. */
function plannedSize({ plan, rows, counts }: Report): number | undefined {
  const need = rows.find(({ name, primary }) => name === 'labels' && primary);
  if (!plan || !need?.reachable || !need.more) return undefined;
  if (plan.unit === 'vote' || (plan.unit === 'item' && !plan.models)) return need.more;
  const each = plan.design === 'one-sample' ? plan.models : undefined;
  return each ? need.more * each.length : need.more * counts.models;
}

export function nextStep(report: Report, showPlan: () => void, redraw: () => void) {
  const { counts, labelling, plan, columns, analysis, wording } = report;
  if (wording) return undefined;
  const start = (text: string, size: number, resume = false, look = 'primary') =>
    plainButton({ class: look, 'data-testid': resume ? 'resume' : 'label' }, text, () =>
      send({ type: 'startLabelling', size, resume }),
    );
  const bar = (...parts: (HTMLElement | false)[]) => element('div', { class: 'next' }, ...parts);
  const open = labelling?.open ?? 0;
  if (labelling?.held) return bar(start(`Resume labelling: ${grouped(open)} left`, open, true));
  if (labelling?.changed)
    return bar(start(`Label ${counted(labelling.changed, 'changed row')} again`, labelling.changed));
  const offer = offerOf(report);
  if (!offer) return undefined;
  const models = columns.seats || plan?.unit === 'item' ? 1 : counts.models;
  const least = Math.max(FIRST_BATCH, EACH_MODEL * counts.models);
  const planned = plannedSize(report);
  const sizes = [...new Set([...MULTIPLES.map((times) => times * least), planned ?? least])].sort((a, b) => a - b);
  const size =
    sizes.find((other) => other === memory.batch) ??
    (planned !== undefined && planned <= MOST_UNASKED ? planned : least);
  const label = (count: number) =>
    (models > 1 ? `${grouped(count / models)} a model` : `${grouped(count)} in all`) +
    (count === planned ? ', as planned' : '');
  const sizer = dropdown(
    sizes.map((count) => ({ value: String(count), label: label(count) })),
    String(size),
    (value) => {
      remember({ batch: Number(value) });
      redraw();
    },
  );
  Object.assign(sizer, { ariaLabel: 'Size of the batch' }).dataset.option = 'batch';
  return bar(
    start(offer(size), size),
    keyed('batch', sizer),
    open > 0 && start(`Resume the ${grouped(open)} drawn earlier`, open, true, 'link'),
    analysis !== 'plan' && plainButton({ class: 'link' }, 'How many do I need?', showPlan),
  );
}
