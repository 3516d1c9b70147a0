// Signs that the labelled rows of a table of classifiers are not independent, where no column was said to group them.
import type { Notice } from '../report/report';
import type { Column } from './column';
import { headed } from './columns';

const GROUP_ID = /\b(id|uid|uuid)$|^(user|session|conversation|thread|patient|document|doc|speaker|author)$/;
/** With fewer distinct values than this, a column is more likely a category than a group of related rows. */
const FEWEST_GROUPS = 10;
/** Repeats among less than this share of the labels hardly change an interval. */
const MANY_REPEATS = 0.2;

function repeatsOften(keys: unknown[]): boolean {
  const distinct = new Set(keys).size;
  return distinct >= FEWEST_GROUPS && distinct <= (1 - MANY_REPEATS) * keys.length;
}

/** Copies have the same probabilities and the same class. Rounded or saturated ones also tie by chance. */
function holdsCopies(chances: Float64Array[], labels: Float64Array, labelled: number[]): boolean {
  const isFine = (chance: number) => chance > 1e-3 && chance < 1 - 1e-3 && Number(chance.toFixed(2)) !== chance;
  const keys = labelled.map((row) =>
    chances.some((own) => isFine(own[row])) ? chances.map((own) => own[row]).join() : String(row),
  );
  return (
    repeatsOften(keys) && new Set(keys.map((key, k) => `${key} ${labels[labelled[k]]}`)).size === new Set(keys).size
  );
}

/** `chances` has one class's probabilities for each classifier, and `spare` the columns with no role. */
export function relatedRowsNotices(spare: Column[], chances: Float64Array[], labels: Float64Array): Notice[] {
  const labelled = [...labels.keys()].filter((row) => !Number.isNaN(labels[row]));
  const grouping = spare
    .filter(headed(GROUP_ID))
    .find((column) => repeatsOften(labelled.map((row) => column.text(row) || row)));
  const message = grouping
    ? `Many labelled rows share their "${grouping.name}". If such rows are alike, these intervals are too narrow: pass --cluster ${grouping.name}.`
    : holdsCopies(chances, labels, labelled) &&
      'Many labelled rows have the very same probabilities and class. If they are copies, these intervals are too narrow: remove them, or name the column that groups them with --cluster.';
  return message ? [{ level: 'warning', code: 'related-rows', message }] : [];
}
