// The shapes of a section's plot. Marks lie along y = 0.
import { KEY_WIDTH, SMALL, smallText, type Key } from './drawing';
import type { Section } from './layout';
import { isSpot, legendOf, type Mark } from './marks';
import { moved, rounded, tag, type Attributes, type Markup } from './markup';
import { LIGHT } from './palette';
import type { Report } from './report';
import { textWidth } from './text-fit';

/** Turns a share of the axis into a place. */
interface Ruler {
  leastWidth: number;
  at(share: number): string;
  /** Puts a shape of fixed size there. */
  pin(share: number, shape: Markup): Markup;
}

export function fixedRuler(width: number): Ruler {
  return {
    leastWidth: width,
    at: (share) => rounded(share * width),
    pin: (share, shape) => moved(share * width, 0, [shape]),
  };
}

/** For a plot that is as wide as the page lets it be. */
export const ELASTIC_RULER: Ruler = {
  leastWidth: 220,
  at: (share) => `${rounded(100 * share)}%`,
  pin: (share, shape) => tag('svg', { x: ELASTIC_RULER.at(share), overflow: 'visible' }, shape),
};

export function markShapes({ kind, from, to, openLow, openHigh }: Mark, { at, pin }: Ruler): Markup[] {
  const across = (y: number, paint: Attributes) => tag('line', { x1: at(from), x2: at(to), y1: y, y2: y, ...paint });
  const ink = { stroke: LIGHT.ink, 'stroke-width': 2 };
  const end = (share: number, arrow: string | false | undefined) =>
    pin(share, tag('path', { d: arrow || 'M0 -5V5', fill: 'none', ...ink }));
  switch (kind) {
    case 'labels':
      return [across(9, { stroke: LIGHT.quiet, 'stroke-dasharray': '3 2' })];
    case 'pooled':
      return [across(-9, { stroke: LIGHT.pooled, 'stroke-width': 2 })];
    case 'together':
      return [across(0, { ...ink, 'stroke-width': 7, opacity: 0.25 })];
    case 'range':
      return [across(0, ink), end(from, openLow && 'M5 -4L0 0L5 4'), end(to, openHigh && 'M-5 -4L0 0L-5 4')];
    case 'judge':
      return [
        pin(
          from,
          tag('path', { d: 'M-5 0L0 -5L5 0L0 5Z', fill: LIGHT.paper, stroke: LIGHT.text, 'stroke-width': 1.5 }),
        ),
      ];
    case 'guess':
      return [pin(from, tag('path', { d: 'M-4 -4L4 4M-4 4L4 -4', stroke: LIGHT.quiet, 'stroke-width': 1.5 }))];
    case 'other-guess':
      return [pin(from, tag('path', { d: 'M-5 0H5M0 -5V5', stroke: LIGHT.quiet, 'stroke-width': 1.5 }))];
    case 'point':
      return [tag('circle', { cx: at(from), cy: 0, r: 4.5, fill: LIGHT.ink })];
  }
}

/** A line down from each tick. That at zero may stand out. */
export function gridShapes({ axis, showsZero }: Section, { at }: Ruler, height: number | string): Markup[] {
  return axis.ticks.map(({ value }) => {
    const x = at(axis.position(value));
    return tag('line', {
      x1: x,
      x2: x,
      y1: 0,
      y2: height,
      stroke: showsZero && value === 0 ? LIGHT.text : LIGHT.rule,
    });
  });
}

/** The ticks' labels. The minor ones are left out where they would touch. */
export function tickShapes({ axis }: Section, { at, leastWidth }: Ruler, y: number): Markup[] {
  const crowded = axis.ticks.some(({ label }) => textWidth(`${label} `, SMALL) > leastWidth / (axis.ticks.length - 1));
  return axis.ticks.flatMap(({ value, label, minor }) => {
    const place = { x: at(axis.position(value)), y, 'text-anchor': 'middle' };
    if (!minor) return smallText(label, place);
    return crowded ? [] : smallText(label, { ...place, class: 'minor' });
  });
}

/** A key for each kind of mark that is drawn. */
export function forestKeys(report: Report, sections: Section[]): Key[] {
  return legendOf(report, sections).map(({ kind, label }) => {
    const [from, to] = isSpot(kind) ? [0.5, 0.5] : [0.05, 0.95];
    const shapes = markShapes({ kind, label, from, to }, fixedRuler(KEY_WIDTH));
    return { label, sample: [moved(0, -Number(shapes[0].attributes.y1 ?? 0), shapes)] };
  });
}
