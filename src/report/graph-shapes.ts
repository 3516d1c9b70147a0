// The assumed causal graph, as boxes and arrows.
import type { CausalGraph, GraphNode } from './effect-details';
import { rounded, tag, type Markup } from './markup';
import { LIGHT } from './palette';
import { largest, textWidth, wrap } from './text-fit';

export const GRAPH_TITLE = 'What is assumed';

export function graphCaption({ nodes }: CausalGraph): string {
  const dashes = nodes.some(({ hidden }) => hidden) ? ' A dashed box was not logged.' : '';
  return `Arrows run from cause to effect, and are assumed to be the only ones.${dashes}`;
}

const [WIDTH, HEIGHT] = [560, 220];
const [SIZE, LINE, PADDING, WIDEST, MOST_LINES] = [12, 15, 8, 116, 3];
const HEAD = { length: 9, half: 4 };

type Point = [x: number, y: number];

interface Box {
  node: GraphNode;
  lines: string[];
  centre: Point;
  half: Point;
}

function boxOf(node: GraphNode): Box {
  const lines = wrap(node.label, SIZE, WIDEST, MOST_LINES);
  const margin = [WIDEST / 2 + PADDING + 4, (MOST_LINES * LINE) / 2 + PADDING];
  return {
    node,
    lines,
    centre: [margin[0] + node.x * (WIDTH - 2 * margin[0]), margin[1] + node.y * (HEIGHT - 2 * margin[1])],
    half: [largest(lines.map((line) => textWidth(line, SIZE))) / 2 + PADDING, (lines.length * LINE + PADDING) / 2],
  };
}

/** Where a line from a box's centre towards a point leaves the box, with a little air. */
function edgeOf({ centre, half }: Box, towards: Point): Point {
  const way = [towards[0] - centre[0], towards[1] - centre[1]];
  const share = Math.min((half[0] + 3) / Math.abs(way[0]), (half[1] + 3) / Math.abs(way[1]));
  return [centre[0] + share * way[0], centre[1] + share * way[1]];
}

function arrow(from: Box, to: Box, boxes: Box[]): Markup[] {
  const along = (share: number): Point =>
    [0, 1].map((axis) => from.centre[axis] + share * (to.centre[axis] - from.centre[axis])) as Point;
  const isIn = ({ centre, half }: Box, point: Point) =>
    [0, 1].every((axis) => Math.abs(point[axis] - centre[axis]) < half[axis]);
  const blocker = boxes.find(
    (box) => box !== from && box !== to && [2, 3, 4, 5, 6, 7, 8].some((tenth) => isIn(box, along(tenth / 10))),
  );
  // An arrow that would pass through a box bows around it, towards the middle of the picture.
  const [x, y] = along(0.5);
  const bend: Point = [x, y + (blocker ? (y > HEIGHT / 2 ? -1 : 1) * (2 * blocker.half[1] + 30) : 0)];
  const [start, end] = [edgeOf(from, bend), edgeOf(to, bend)];
  const angle = Math.atan2(end[1] - bend[1], end[0] - bend[0]);
  const behind = (aside: number): Point => [
    end[0] - HEAD.length * Math.cos(angle) - aside * Math.sin(angle),
    end[1] - HEAD.length * Math.sin(angle) + aside * Math.cos(angle),
  ];
  const at = (point: Point) => point.map(rounded).join();
  const isAsked = from.node.role === 'treatment' && !to.node.hidden;
  const look = { class: isAsked ? 'asked' : 'cause', stroke: isAsked ? LIGHT.ink : LIGHT.quiet };
  const dashes = from.node.hidden && { 'stroke-dasharray': '4 3' };
  const path = blocker ? `M${at(start)} Q${at(bend)} ${at(behind(0))}` : `M${at(start)} L${at(behind(0))}`;
  return [
    tag('path', { ...look, ...dashes, d: path, fill: 'none', 'stroke-width': isAsked ? 2 : 1.2 }),
    tag('polygon', {
      ...look,
      fill: look.stroke,
      points: [end, behind(HEAD.half), behind(-HEAD.half)].map(at).join(' '),
    }),
  ];
}

function boxShapes({ node, lines, centre: [x, y], half }: Box): Markup[] {
  const outline = { x: x - half[0], y: y - half[1], width: 2 * half[0], height: 2 * half[1], rx: 4 };
  return [
    tag('rect', {
      class: 'cause',
      ...outline,
      fill: 'none',
      stroke: LIGHT.quiet,
      ...(node.hidden && { 'stroke-dasharray': '4 3' }),
    }),
    ...lines.map((line, k) =>
      tag(
        'text',
        {
          class: node.hidden ? '' : 'named',
          x,
          y: y + (k - (lines.length - 1) / 2) * LINE + 4,
          'font-size': SIZE,
          'text-anchor': 'middle',
        },
        line,
      ),
    ),
  ];
}

export function graphPicture({ nodes, edges }: CausalGraph): Markup {
  const boxes = nodes.map(boxOf);
  const ends = edges.map(({ from, to }) => [from, to].flatMap((id) => boxes.filter(({ node }) => node.id === id)));
  const spoken = ends.map(([from, to]) => `${from.node.label} causes ${to.node.label}.`).join(' ');
  const bottom = largest(boxes.map(({ centre, half }) => centre[1] + half[1])) + PADDING;
  return tag(
    'svg',
    { viewBox: `0 0 ${WIDTH} ${Math.ceil(bottom)}`, role: 'img', 'aria-label': spoken },
    ends.flatMap(([from, to]) => arrow(from, to, boxes)),
    boxes.flatMap(boxShapes),
  );
}
