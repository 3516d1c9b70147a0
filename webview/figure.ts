import type { EffectDetails } from '../src/report/effect-details';
import { figurePicture } from '../src/report/figure-shapes';
import { graphCaption, graphPicture } from '../src/report/graph-shapes';
import type { Markup } from '../src/report/markup';
import type { Figure } from '../src/report/report';
import { element } from './dom';

/** Near the width of a figure's place in the grid, so that its text is about the size of the page's. */
const WIDTH = 400;

function svgElement({ name, attributes, children }: Markup): SVGElement {
  const node = document.createElementNS('http://www.w3.org/2000/svg', name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children.map((child) => (typeof child === 'string' ? child : svgElement(child))));
  return node;
}

function captioned(picture: Markup, caption: string, attributes = {}): HTMLElement {
  return element('figure', attributes, svgElement(picture), element('figcaption', { class: 'quiet' }, caption));
}

export function graphView({ graph, untestable }: EffectDetails): HTMLElement {
  return element(
    'div',
    { class: 'assumed' },
    captioned(graphPicture(graph), graphCaption(graph), { 'data-testid': 'graph' }),
    element(
      'section',
      {},
      element('h2', {}, 'What the data cannot check'),
      element('ul', {}, ...untestable.map((sentence) => element('li', {}, sentence))),
    ),
  );
}

/** Figures side by side, as many as fit. */
export function figureGrid(figures: Figure[], titled = true): HTMLElement {
  const cells = figures.map((figure) =>
    element(
      'section',
      {},
      titled && element('h2', {}, figure.title),
      captioned(figurePicture(figure, WIDTH), figure.caption),
    ),
  );
  const grid = element('div', { class: 'figures' }, ...cells);
  grid.style.setProperty('--count', String(figures.length));
  return grid;
}
