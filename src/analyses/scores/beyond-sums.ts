// What the rows would have given unasked, and a warehouse's summary cannot. The report says so.
import { sizeOf, type Sample } from '../../estimators/ppi/sample';
import { sum } from '../../numeric/moments';
import { FEWEST_SCORES, NEARLY_ALL } from './partial-runs';
import { showsTries } from './repeats';
import type { Study } from './study';
import { summarisedFacts } from './summarised';

function sharedItems({ bulk: own }: Sample, { bulk: other }: Sample): number {
  return own && other ? own.sharedTotal(other, [], []) : 0;
}

/** Sums of pairs only bound the number of all the items, so this can name a run that the rows would call complete. */
function notePartialRuns({ overall, context }: Study): void {
  const samples = overall.map(({ cell }) => cell.sample);
  const fullest = samples.reduce((best, own) => (sizeOf(own) > sizeOf(best) ? own : best));
  const largest = sizeOf(fullest);
  const mostItems = largest + sum(samples.map((own) => sizeOf(own) - sharedItems(own, fullest)));
  const message =
    'this result is from its own scores, on only part of the items. From the rows, the other models could sharpen it, and would show whether that part looks random. Sums can do neither.';
  for (const { cell } of overall) {
    const size = sizeOf(cell.sample);
    if (
      size >= FEWEST_SCORES &&
      size < largest &&
      size <= NEARLY_ALL * mostItems &&
      sharedItems(cell.sample, fullest) > 0
    )
      context.notices.add('info', 'summary-no-borrowing', message, cell.name);
  }
}

function noteTries({ overall, measure, context }: Study): void {
  // Unasked, pass@k needs a second try at nearly all the items.
  const isRetried = overall.some(({ cell: { sample } }) => {
    const { bulk } = sample;
    return bulk && summarisedFacts(measure, 0, bulk.view.model).count >= (1 + NEARLY_ALL) * bulk.scoredIn(0).count;
  });
  const message = 'Items were tried several times, but sums cannot give pass@k or the items that flip. The rows can.';
  if (isRetried) context.notices.add('info', 'summary-no-tries', message);
}

export function noteBeyondSums(study: Study): void {
  if (!study.measure.summarised || study.overall.length === 0) return;
  if (study.measure.judges.length === 0) notePartialRuns(study);
  if (showsTries(study)) noteTries(study);
}
