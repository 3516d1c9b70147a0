import type { Dataset } from '../../input/dataset';
import { forEachShared } from '../../numeric/id-sets';
import { InputError } from '../../report/input-error';
import type { Changes } from '../../report/report';
import { suggestion } from '../../report/suggestion';
import { noteItem } from './repeats';
import type { Study } from './study';

const MOST_LISTED = 500;

/** The items on which one model does better than another, and worse. */
export function listChanges({ overall, context }: Study, dataset: Dataset, given: string[]): Changes {
  const names = overall.map(({ cell }) => cell.name);
  const only = names.length === 2 ? names.find((other) => other !== given[0]) : undefined;
  const [name, baseline = context.settings.baseline ?? only] = given;
  if (baseline === undefined || given.length > 2)
    throw new InputError('--changes takes the new model and the old one, as in --changes new,old.');
  const [next, old] = [name, baseline].map((model) => {
    const entry = overall.find(({ cell }) => cell.name === model);
    if (!entry) throw new InputError(`There is no model "${model}".${suggestion(model, names)}`);
    return entry.cell;
  });
  const changed: { row: number; before: number; after: number; byJudge: boolean }[] = [];
  let shared = 0;
  forEachShared(next.sample.items, old.sample.items, (i, j) => {
    // A label is never set against a judge's score.
    const byJudge = Number.isNaN(next.sample.labels[i] + old.sample.labels[j]);
    const [after, before] = byJudge
      ? [next.judgeScores[0]?.[i], old.judgeScores[0]?.[j]]
      : [next.sample.labels[i], old.sample.labels[j]];
    shared += Number(!Number.isNaN(after - before));
    if (Math.abs(after - before) > 0) changed.push({ row: next.rows[i], before, after, byJudge });
  });
  const side = (sign: number) => {
    const own = changed
      .filter(({ before, after }) => sign * (after - before) > 0)
      .sort((a, b) => sign * (b.after - b.before - a.after + a.before));
    return {
      count: own.length,
      items: own.slice(0, MOST_LISTED).map(({ row, ...scores }) => ({ ...noteItem(dataset, row), ...scores })),
    };
  };
  return { name, baseline, sharedItems: shared, fixed: side(1), broke: side(-1) };
}
