// Checks the labelled rows against what the method assumed of them.
import { isEquation } from '../../estimators/regression/equation';
import { hasUnequalChances } from '../../estimators/regression/problem';
import { labelShares, rowShares } from '../../estimators/regression/shares';
import { readCovariate, restricted, spareColumns, type Covariate } from '../../input/covariates';
import { selectionNotice } from '../selective-labels';
import type { Frame } from './frame';
import type { FittedTable } from './table';

export function warnOfSelection(frame: Frame, { encoded: { problem, rows }, fits, model }: FittedTable): void {
  const { dataset, response, judges, drivers, instruments, auxiliary, notices } = frame;
  const { labelled, clusters } = problem;
  const [{ method, outcome }] = fits;
  if (method === 'judge-only' || !labelled.includes(0)) return;
  const onRows = (columns: Covariate[]) => columns.map((column) => restricted(column, rows));
  const taken = [...drivers, ...instruments, ...auxiliary].map(({ name }) => name);
  const spare = spareColumns(dataset).filter((name) => !taken.includes(name));
  // Where people gave only a covariate, they may well have picked the rows by the score or by its stand-in.
  const guesses = [
    ...onRows([response]).filter(({ values }) => !values.some(Number.isNaN)),
    ...onRows([...judges, ...drivers.flatMap(({ standIn }) => standIn ?? [])]),
  ];
  const named = onRows([...drivers.filter(({ partial }) => !partial), ...instruments, ...auxiliary]);
  const unnamed = onRows(spare.map((name) => readCovariate(dataset, name, [])));
  const isGiven = hasUnequalChances(problem);
  const shares =
    outcome.chances || isGiven ? { all: rowShares(problem), own: labelShares(problem, outcome.chances) } : undefined;
  // Chances that were learnt from the named columns allow for those already.
  const columns =
    outcome.chances && !isGiven ? { judges: [], others: unnamed } : { judges: guesses, others: [...named, ...unnamed] };
  const notice = selectionNotice({ labelled, clusters, shares, ...columns }, (hinting) => {
    if (isGiven || !isEquation(model.estimator)) return undefined;
    const more = [...auxiliary.map(({ name }) => name), ...hinting.filter((name) => spare.includes(name))];
    const unlisted = [...new Set(more)].filter((name) => !frame.columns.judge?.includes(name));
    return { method: 'd2s3', ...(unlisted.length > 0 && { auxiliary: unlisted }) };
  });
  if (notice) notices.put(notice);
}
