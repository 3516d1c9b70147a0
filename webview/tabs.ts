import { element, plainButton } from './dom';

const MOVES: Record<string, (from: number, count: number) => number> = {
  ArrowLeft: (from, count) => (from + count - 1) % count,
  ArrowRight: (from, count) => (from + 1) % count,
  Home: () => 0,
  End: (_, count) => count - 1,
};

/** A row of tabs that is one stop for the Tab key. The arrow keys move within it. */
export function tabList<Value extends string>(
  choices: { value: Value; label: string; hint: string }[],
  chosen: Value,
  choose: (value: Value) => void,
): HTMLElement {
  const tabs = choices.map(({ value, label, hint }) => {
    const state = { 'aria-selected': String(value === chosen), tabindex: value === chosen ? '0' : '-1' };
    return plainButton({ role: 'tab', title: hint, 'data-key': `tab ${value}`, ...state }, label, () => choose(value));
  });
  const list = element('div', { role: 'tablist', 'aria-label': 'Question' }, ...tabs);
  list.addEventListener('keydown', (event) => {
    if (!Object.hasOwn(MOVES, event.key)) return;
    event.preventDefault();
    const next = tabs[MOVES[event.key](tabs.indexOf(event.target as HTMLElement), tabs.length)];
    next.focus();
    next.click();
  });
  return list;
}
