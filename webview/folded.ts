import { element, type Child } from './dom';
import { memory, remember } from './host';

/** A part that opens on request, and stays as the reader left it. Its content is made only once it is open. */
export function folded(title: string, openAtFirst: boolean, content: () => Child[]): HTMLElement {
  const summary = element('summary', { 'data-key': `fold ${title}` }, title);
  const details = element('details', { class: 'fold' }, summary) as HTMLDetailsElement;
  const fill = () =>
    details.open && details.childElementCount === 1 && details.append(element('div', {}, ...content()));
  const wanted = () => (Object.hasOwn(memory.opened, title) ? memory.opened[title] : openAtFirst);
  details.open = wanted();
  details.addEventListener('toggle', () => {
    if (details.open !== wanted()) remember({ opened: { ...memory.opened, [title]: details.open } });
    fill();
  });
  fill();
  return details;
}
