import { markedText, type Matrix } from '../src/report/matrix';
import { element } from './dom';
import { scroller } from './scroller';

/** Past this, a matrix is too large to take in. */
const MOST_MODELS = 40;

/** Columns are numbered after the rows, since names would not fit across. */
export function matrixView({ caption, names: all, cell }: Matrix): HTMLElement[] {
  const names = all.slice(0, MOST_MODELS);
  const numbers = names.map((name, n) => element('th', { scope: 'col', title: name }, String(n + 1)));
  const rows = names.map((name, n) =>
    element(
      'tr',
      {},
      element('th', { scope: 'row' }, `${n + 1}. ${name}`),
      ...names.map((other) => {
        const found = cell(name, other);
        return element('td', found && { class: found.outcome, title: found.detail }, markedText(found));
      }),
    ),
  );
  const head = element('tr', {}, element('td', { class: 'corner' }), ...numbers);
  return [
    element('p', { class: 'quiet' }, caption, all.length > names.length && ` The first ${names.length} are shown.`),
    scroller('matrix', head, rows),
  ];
}
