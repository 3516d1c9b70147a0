// Coverage and width by method, ours beside the textbook formula's.
import { clamp } from '../../../src/numeric/moments';
import { DARK, LIGHT } from '../../../src/report/palette';
import { groupedBy } from '../public-data';
import type { Method, Pair, Spread } from './methods';

const [WIDTH, TOP, ROW, GAP] = [920, 104, 16, 10];

interface Panel {
  title: string;
  data: 'simulated' | 'real';
  shows: 'coverage' | 'width';
  left: number;
  right: number;
}

const AXES = {
  coverage: { low: 0.6, high: 1, ticks: [0.6, 0.7, 0.8, 0.9, 1] },
  width: { low: 0.4, high: 1.4, ticks: [0.5, 1] },
};

const PANELS: Panel[] = [
  { title: 'Simulated: coverage', data: 'simulated', shows: 'coverage', left: 220, right: 420 },
  { title: 'Relative width', data: 'simulated', shows: 'width', left: 444, right: 544 },
  { title: 'Public data: coverage', data: 'real', shows: 'coverage', left: 580, right: 780 },
  { title: 'Relative width', data: 'real', shows: 'width', left: 804, right: 904 },
];

/** The figure paints its own paper, so it is legible even where the page's theme is not the system's. */
function paints({ paper, text, quiet, rule, ink, warning }: typeof LIGHT): string {
  return [
    `.paper{fill:${paper}}.band{fill:${rule};opacity:.3}text{fill:${text}}.quiet{fill:${quiet}}.rule{stroke:${rule}}.nominal{stroke:${text}}`,
    `.own{fill:${ink};stroke:${ink}}.textbook{fill:${paper};stroke:${warning}}`,
  ].join('');
}

function xOf({ shows, left, right }: Panel, value: number): number {
  const { low, high } = AXES[shows];
  return Math.round(10 * (left + (right - left) * clamp((value - low) / (high - low), 0, 1))) / 10;
}

const line = (style: string, d: string) => `<path class="${style}" d="${d}"/>`;
const text = (x: number, y: number, words: string, more = '') => `<text x="${x}" y="${y}"${more}>${words}</text>`;

const band = (top: number) => `<rect class="band" x="104" y="${top}" width="${WIDTH - 120}" height="${ROW}"/>`;

function marker(kind: keyof Pair, x: number, y: number): string {
  return kind === 'own'
    ? `<circle class="own" cx="${x}" cy="${y}" r="2.8"/>`
    : line(kind, `M${x} ${y - 3.3}l3.3 3.3-3.3 3.3-3.3-3.3z`);
}

const arrow = (kind: keyof Pair, x: number, y: number, way: number) =>
  line(kind, `M${x} ${y - 3}l${5 * way} 3 ${-5 * way} 3z`);

function marks(panel: Panel, kind: keyof Pair, spread: Spread, y: number): string[] {
  const { low, high } = AXES[panel.shows];
  const point = (value: number) =>
    value < low || value > high
      ? arrow(kind, xOf(panel, value), y, value < low ? -1 : 1)
      : marker(kind, xOf(panel, value), y);
  if (panel.shows === 'width') return spread.isRelative ? [point(spread.width)] : [];
  const range = line(kind, `M${xOf(panel, spread.lowest)} ${y}H${xOf(panel, spread.highest)}`);
  return [range, ...(spread.lowest < low && spread.mean >= low ? [point(spread.lowest)] : []), point(spread.mean)];
}

function rowOf(method: Method, top: number): string[] {
  const y = top + ROW / 2;
  return [
    text(110, y + 4, method.name, method.isDefault ? ' font-weight="bold"' : ''),
    ...PANELS.flatMap((panel) => {
      const { own, textbook } = method[panel.data];
      if (!own || (panel.shows === 'width' && !own.isRelative)) return [];
      return [
        line('nominal', `M${xOf(panel, panel.shows === 'width' ? 1 : method.nominal)} ${top}v${ROW}`),
        ...(textbook ? marks(panel, 'textbook', textbook, y + 3) : []),
        ...marks(panel, 'own', own, y - 3),
      ];
    }),
  ];
}

function axisOf(panel: Panel, bottom: number): string[] {
  return [
    text(panel.left, TOP - 30, panel.title, ' font-weight="bold"'),
    ...AXES[panel.shows].ticks.flatMap((tick) => [
      line('rule', `M${xOf(panel, tick)} ${TOP - 6}V${bottom}`),
      ...[TOP - 11, bottom + 14].map((y) =>
        text(xOf(panel, tick), y, String(tick), ' class="quiet" text-anchor="middle"'),
      ),
    ]),
  ];
}

const KEY = [
  marker('own', 20, 20),
  text(30, 24, 'Evalbars'),
  marker('textbook', 110, 20),
  text(120, 24, 'Textbook formula'),
  line('nominal', 'M246 12v16'),
  text(254, 24, 'Nominal coverage, or the width of the labels alone'),
  text(
    16,
    44,
    'A mark is the mean over the settings, and its line runs from the lowest to the highest. An arrow is off the scale. Defaults are bold.',
    ' class="quiet"',
  ),
];

export function figureSvg(methods: Method[]): string {
  const drawn = methods.filter(({ name, simulated, real }) => name !== 'judge-only' && (simulated.own || real.own));
  const rows: string[] = [];
  let top = TOP;
  for (const own of groupedBy(drawn, ({ group }) => group)) {
    rows.push(line('rule', `M16 ${top - GAP / 2}H${WIDTH - 16}`), text(16, top + 12, own[0].group, ' class="quiet"'));
    rows.push(...own.map((method, k) => (k % 2 ? band(top + k * ROW) : '') + rowOf(method, top + k * ROW).join('')));
    top += own.length * ROW + GAP;
  }
  const height = top + 22;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="system-ui, sans-serif" font-size="12" role="img">`,
    '<title>Coverage and relative width of each method, beside the textbook formula</title>',
    `<style>.own,.textbook{stroke-width:1.3}${paints(LIGHT)}@media (prefers-color-scheme:dark){${paints(DARK)}}</style>`,
    `<rect class="paper" width="${WIDTH}" height="${height}" rx="6"/>`,
    ...KEY,
    ...PANELS.flatMap((panel) => axisOf(panel, top - GAP / 2)),
    ...rows,
    '</svg>\n',
  ].join('\n');
}
