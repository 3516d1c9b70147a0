// Where a whole table's result deserves less trust than it seems to, or is not what was asked for.
import { isEquation } from '../../estimators/regression/equation';
import { hasUnequalChances, labelledUnits } from '../../estimators/regression/problem';
import { labelShares, rowShares } from '../../estimators/regression/shares';
import { hasLongTail } from '../../estimators/regression/tails';
import { readCovariate, restricted, spareColumns, type Covariate } from '../../input/covariates';
import { present } from '../../numeric/moments';
import { quotedNames } from '../../report/numbers';
import { TEXTBOOK_WARNING } from '../common-options';
import { selectionNotice } from '../selective-labels';
import { forMethods, noteUnused } from '../unused-options';
import { SHARED_READERS } from './methods/options';
import type { Frame } from './frame';
import type { FittedTable, Work } from './table';

const RECTIFYING = ['ppi++', 'stratified'];
const READERS = { lambda: RECTIFYING, tuneFor: RECTIFYING, oneStep: RECTIFYING, ...SHARED_READERS };

/** Checks the labelled rows against what the method assumed of them. */
function warnOfSelection(frame: Frame, { encoded: { problem, rows }, fits, model }: FittedTable): void {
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

function warnOfLongTails({ notices }: Frame, { encoded: { problem, terms }, fits }: FittedTable): void {
  const { labelled } = problem;
  const labels = fits[0].method === 'judge-only' ? labelled.length : labelledUnits(problem);
  const names = terms.flatMap(({ name, level, values }) =>
    level === undefined && hasLongTail(present(values), labels) ? name : [],
  );
  if (names.length > 0)
    notices.add(
      'warning',
      'long-tail',
      `A few rows lie very far out in ${quotedNames(names)}, and have a large say in the slope. Unless the score follows a straight line that far, the interval can be much too narrow. Use the column's logarithm, or cap it.`,
    );
}

export function addCautions({ frame, settings }: Work, table: FittedTable): void {
  const { notices } = frame;
  warnOfSelection(frame, table);
  warnOfLongTails(frame, table);
  if (settings.textbook) notices.add('warning', 'textbook', TEXTBOOK_WARNING);
  if (table.fits[0].method === 'judge-only')
    notices.add(
      'warning',
      'judge-only',
      "This is the judge's view alone. A judge's bias can make or hide an effect, and the intervals do not cover that. Human labels on random rows correct it.",
    );
  const ran = [...(settings.method ?? []), ...table.fits.map(({ method }) => method)];
  noteUnused(settings, forMethods(READERS, ran), notices);
}
