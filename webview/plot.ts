import type { Axis, Line, Section } from '../src/report/layout';
import { isSpot, marksOf, type MarkKind } from '../src/report/marks';
import type { Report } from '../src/report/report';
import { element } from './dom';

/** `from` and `to` run from 0 to 1 along the axis. */
function placed(kind: string, from: number, to?: number, text?: string): HTMLElement {
  const mark = element('span', { class: kind }, text);
  mark.style.left = `${100 * from}%`;
  if (to !== undefined) mark.style.width = `${100 * (to - from)}%`;
  return mark;
}

const strip = (look: string, marks: (HTMLElement | false)[]) =>
  element('div', { class: look, 'aria-hidden': 'true' }, ...marks);

export function axisLabels({ ticks, position }: Axis): HTMLElement {
  return strip(
    'plot',
    ticks.map(({ value, label, minor }) => placed(minor ? 'tick minor' : 'tick', position(value), undefined, label)),
  );
}

/** One line's interval, and those beside it, on the section's axis. */
export function plot(line: Line, section: Section, report: Report): HTMLElement {
  const { axis, showsZero } = section;
  const node = strip('plot ruled', [
    showsZero && placed('zero', axis.position(0)),
    ...marksOf(line, section, report).map(({ kind, from, to, openLow, openHigh }) =>
      placed(
        `${kind} ${openLow ? 'open-low' : ''} ${openHigh ? 'open-high' : ''}`,
        from,
        isSpot(kind) ? undefined : to,
      ),
    ),
  ]);
  // The ticks are evenly spaced, so a background rules them. An element for each would slow a long table's scrolling.
  node.style.setProperty('--steps', String(axis.ticks.length - 1));
  return node;
}

/** A mark as a legend shows it. */
export function markSample(kind: MarkKind): HTMLElement {
  return strip('plot sample', [isSpot(kind) ? placed(kind, 0.5) : placed(kind, 0, 1)]);
}
