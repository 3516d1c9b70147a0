import { element, type Child } from './dom';

const STEPS: Record<string, number> = { ArrowUp: -1, ArrowDown: 1 };

/** A button that drops a list of other controls, which the Tab key and the arrows both move through. */
export function picker(summary: HTMLElement, look: string, items: Child[]): HTMLElement {
  const list = element('div', {}, ...items);
  const node = element('details', { class: `picker ${look}` }, summary, list) as HTMLDetailsElement;
  node.addEventListener('keydown', (event) => {
    if (!Object.hasOwn(STEPS, event.key)) return;
    event.preventDefault();
    node.open = true;
    const stops = [...list.children] as HTMLElement[];
    const from = stops.indexOf(event.target as HTMLElement);
    stops.at(from < 0 ? Math.min(0, STEPS[event.key]) : (from + STEPS[event.key]) % stops.length)?.focus();
  });
  return node;
}
