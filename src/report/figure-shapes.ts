import { KEY_WIDTH, legend, SMALL, smallText, type Block } from './drawing';
import { roundTicks } from './layout';
import { moved, rounded, tag, type Attributes, type Markup } from './markup';
import { LIGHT } from './palette';
import { printable } from './printable';
import type { Figure } from './report';
import { largest, shorten, textWidth } from './text-fit';

type Series = Figure['series'][number];
type Point = Series['points'][number];

const [TOP, BOTTOM, RIGHT_MARGIN, AXES_HEIGHT] = [10, 208, 20, 250];
const ROW_HEIGHT = 20;
/** The most of the width that a figure's names may take. */
const NAMES_SHARE = 0.4;

/** Lines differ in their dashes, so that none depends on its colour. */
const PAINT: Record<Series['kind'], Attributes> = {
  line: { fill: 'none', stroke: LIGHT.ink, 'stroke-width': 2 },
  dashed: { fill: 'none', stroke: LIGHT.text, 'stroke-width': 1.5, 'stroke-dasharray': '5 4' },
  dotted: {
    fill: 'none',
    stroke: LIGHT.text,
    'stroke-width': 2.5,
    'stroke-dasharray': '0.1 5',
    'stroke-linecap': 'round',
  },
  bars: { fill: LIGHT.quiet, opacity: 0.35 },
  points: { fill: LIGHT.ink },
};

function scaleOf(ticks: number[], from: number, to: number): (value: number) => number {
  return (value) => from + ((to - from) * (value - ticks[0])) / (ticks[ticks.length - 1] - ticks[0]);
}

function barWidth(points: Point[]): number {
  return points.length > 1 ? 0.9 * Math.abs(points[1][0] - points[0][0]) : 0;
}

/** A series' marks, from points in pixels. Bars stand on `floor`. */
function marks(kind: Series['kind'], points: Point[], floor: number): Markup[] {
  const paint = { class: kind, ...PAINT[kind] };
  if (kind === 'points') return points.map(([cx, cy]) => tag('circle', { ...paint, cx, cy, r: 4 }));
  if (kind !== 'bars')
    return [tag('polyline', { ...paint, points: points.map((point) => point.map(rounded).join()).join(' ') })];
  const width = barWidth(points) || 10;
  return points.map(([x, y]) =>
    tag('rect', { ...paint, x: x - width / 2, y: Math.min(y, floor), width, height: Math.abs(floor - y) }),
  );
}

function sampleOf(kind: Series['kind']): Markup[] {
  const along = kind === 'bars' || kind === 'points' ? [KEY_WIDTH / 2] : [0, KEY_WIDTH];
  return marks(
    kind,
    along.map((x) => [x, kind === 'bars' ? -5 : 0]),
    5,
  );
}

function centred(text: string, attributes: Attributes): Markup {
  return smallText(text, { 'text-anchor': 'middle', ...attributes });
}

function legendOf(series: Series[], width: number): Block {
  return legend(
    series.map(({ kind, label }) => ({ label, sample: sampleOf(kind) })),
    width,
  );
}

/** Names are read across, so each gets a row, and the bars lie on their sides. */
function namedShapes({ y: label, series }: Figure, names: string[], width: number): Block {
  const shown = names.map((name) => shorten(printable(name), SMALL, NAMES_SHARE * width));
  const [left, right] = [12 + largest(shown.map((name) => textWidth(name, SMALL))), width - RIGHT_MARGIN];
  const ticks = roundTicks([0, ...series.flatMap(({ points }) => points.map(([, value]) => value))]);
  const [x, y] = [scaleOf(ticks, left, right), (place: number) => TOP + (place - 0.5) * ROW_HEIGHT];
  const bottom = y(names.length + 0.5);
  const bar = ([place, value]: Point) =>
    tag('rect', {
      class: 'bars',
      ...PAINT.bars,
      x: Math.min(x(0), x(value)),
      y: y(place - 0.35),
      width: Math.abs(x(value) - x(0)),
      height: 0.7 * ROW_HEIGHT,
    });
  const [keys, keysTop] = [legendOf(series, width), bottom + AXES_HEIGHT - BOTTOM];
  return {
    height: keysTop + keys.height,
    shapes: [
      ...ticks.flatMap((tick) => [
        tag('line', { x1: x(tick), x2: x(tick), y1: TOP, y2: bottom, stroke: LIGHT.rule }),
        centred(String(tick), { x: x(tick), y: bottom + 17 }),
      ]),
      ...shown.map((name, k) => smallText(name, { x: left - 8, y: y(k + 1) + 4, 'text-anchor': 'end' })),
      centred(shorten(label, SMALL, right - left), { x: (left + right) / 2, y: bottom + 35 }),
      ...series.flatMap(({ kind, points }) =>
        kind === 'bars'
          ? points.map(bar)
          : marks(
              kind,
              points.map(([place, value]) => [x(value), y(place)]),
              0,
            ),
      ),
      moved(0, keysTop, keys.shapes),
    ],
  };
}

/** A figure's axes, series and legend. */
export function figureShapes(figure: Figure, width: number): Block {
  const { x: xLabel, y: yLabel, names, series } = figure;
  if (names) return namedShapes(figure, names, width);
  const extent = series.flatMap(({ kind, points }) => {
    const half = barWidth(points) / 2;
    return kind === 'bars'
      ? points.flatMap(([x, y]) => [
          [x - half, 0],
          [x + half, y],
        ])
      : points;
  });
  const [xTicks, yTicks] = [0, 1].map((axis) => roundTicks(extent.map((point) => point[axis])));
  const [left, right] = [30 + largest(yTicks.map((tick) => textWidth(String(tick), SMALL))), width - RIGHT_MARGIN];
  const [x, y] = [scaleOf(xTicks, left, right), scaleOf(yTicks, BOTTOM, TOP)];
  const keys = legendOf(series, width - left);
  return {
    height: AXES_HEIGHT + keys.height,
    shapes: [
      ...yTicks.flatMap((tick) => [
        tag('line', { x1: left, x2: right, y1: y(tick), y2: y(tick), stroke: LIGHT.rule }),
        smallText(String(tick), { x: left - 6, y: y(tick) + 4, 'text-anchor': 'end' }),
      ]),
      ...xTicks.map((tick) => centred(String(tick), { x: x(tick), y: BOTTOM + 17 })),
      centred(shorten(xLabel, SMALL, right - left), { x: (left + right) / 2, y: BOTTOM + 35 }),
      centred(shorten(yLabel, SMALL, BOTTOM + TOP), { transform: `translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)` }),
      ...series.flatMap(({ kind, points }) =>
        marks(
          kind,
          points.map(([a, b]) => [x(a), y(b)]),
          y(0),
        ),
      ),
      moved(left, AXES_HEIGHT, keys.shapes),
    ],
  };
}

/** A figure as an element that scales to its place in a page. */
export function figurePicture(figure: Figure, width: number): Markup {
  const { height, shapes } = figureShapes(figure, width);
  return tag('svg', { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': figure.title }, shapes);
}
