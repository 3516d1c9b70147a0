// What a study takes from the rows that a warehouse summarised. Without any, each answer is that of the listed rows.
import type { Measure } from '../../input/dataset';
import { present } from '../../numeric/moments';
import { Bulk } from '../../numeric/bulk';
import { meanOf } from '../../numeric/series';
import { factsOf, joinFacts, type ValueFacts } from '../../numeric/value-facts';

/** Of a summarised column, in one model or in all. */
export function summarisedFacts({ summarised }: Measure, column: number, model?: number): ValueFacts {
  const tallies = summarised?.tallies.filter((tally) => model === undefined || tally.model === model) ?? [];
  return joinFacts(tallies.flatMap(({ facts }) => facts[column] ?? []));
}

/** Of the labels or a judge's scores, summarised rows included. */
export function wholeFacts(measure: Measure, values: Float64Array): ValueFacts {
  const { judges, summarised } = measure;
  const column = judges.length === 0 ? 0 : judges.findIndex(({ scores }) => scores === values);
  return summarised && column >= 0 ? joinFacts([factsOf(values), summarisedFacts(measure, column)]) : factsOf(values);
}

/** How many summarised rows pass a test of their model and of the number of their scores that count. */
export function summarisedRows(measure: Measure, test: (model: number, scores: number) => boolean): number {
  return (measure.summarised?.tallies ?? []).reduce(
    (total, { model, pattern, rows }) => total + (test(model, scoresIn(measure, pattern)) ? rows : 0),
    0,
  );
}

/** With no labels, only the first judge counts. */
function scoresIn({ labels }: Measure, pattern: number): number {
  return labels ? pattern.toString(2).replaceAll('0', '').length : pattern & 1;
}

/** A model's summarised items. A missing score is filled with the mean of the others, listed or not. */
export function bulkOf(
  measure: Measure,
  model: number,
  listed: Float64Array[],
  keepsUnjudged: boolean,
): Bulk | undefined {
  const { summarised: source, judges } = measure;
  if (!source) return undefined;
  const facts = Array.from({ length: Math.max(1, judges.length) }, (_, j) => summarisedFacts(measure, j, model));
  const unfilled = new Bulk({
    source,
    model,
    keeps: (pattern) => keepsUnjudged || scoresIn(measure, pattern) > 0,
    fillers: facts.map(() => 0),
    constants: facts.map(({ least, most }) => (least === most ? least : undefined)),
  });
  if (judges.length === 0) return unfilled.scoredIn(0);
  const fillers = listed.map(
    (scores, j) =>
      meanOf({ values: present(scores), rest: { bulk: unfilled.scoredIn(j), form: unfilled.column(j) } }) || 0,
  );
  return unfilled.changed({ fillers });
}
