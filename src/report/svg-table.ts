// Tables in a picture, where nothing lays itself out.
import { BOLDER, rule, SMALL, smallText, type Block } from './drawing';
import { fixedRuler, gridShapes, markShapes, tickShapes } from './forest-shapes';
import type { Section } from './layout';
import { marksOf } from './marks';
import { moved, tag, type Markup } from './markup';
import { LIGHT } from './palette';
import type { Report, TableColumn } from './report';
import { columnsBeforePlot, tableColumns } from './table';
import { largest, shorten, textWidth, total, wrap } from './text-fit';

/** A table that can be drawn at any width from `leastWidth` up. */
export interface Drawable {
  title: string;
  leastWidth: number;
  draw(width: number): Block;
}

interface SizedColumn extends TableColumn {
  width: number;
}

const [SIZE, LINE_HEIGHT, ROW_PADDING, HEADER_HEIGHT, COLUMN_GAP] = [13, 16, 14, 24, 16];
const [WIDEST_CELL, MOST_LINES] = [230, 3];
/** The margin holds half of the first and the last tick's label. */
const [NARROWEST_PLOT, PLOT_MARGIN] = [280, 22];

function widthOf({ header, cells }: TableColumn): number {
  const widest = largest(cells.map((cell) => textWidth(cell, SIZE)));
  return Math.min(WIDEST_CELL, Math.max(widest, textWidth(header, SMALL * BOLDER)));
}

function spanOf(columns: SizedColumn[]): number {
  return total(columns.map(({ width }) => width + COLUMN_GAP));
}

function linesOf(cell: string): string[] {
  return wrap(cell, SIZE, WIDEST_CELL, MOST_LINES);
}

/** The y of each row's middle, and the table's height. */
function rowsOf(columns: TableColumn[]): { middles: number[]; height: number } {
  let height = HEADER_HEIGHT;
  const middles = columns[0].cells.map((_, i) => {
    const own = ROW_PADDING + LINE_HEIGHT * largest(columns.map(({ cells }) => linesOf(cells[i]).length));
    height += own;
    return height - own / 2;
  });
  return { middles, height };
}

function columnShapes(columns: SizedColumn[], left: number, middles: number[]): Markup[] {
  return columns.map(({ header, numeric, cells, width }, c) => {
    const x = left + spanOf(columns.slice(0, c)) + (numeric ? width : 0);
    const texts = cells.flatMap((cell, i) =>
      (cell ? linesOf(cell) : []).map((line, k, { length }) =>
        tag('text', { x, y: middles[i] + 4.5 + LINE_HEIGHT * (k - (length - 1) / 2) }, line),
      ),
    );
    const heading = smallText(shorten(header, SMALL * BOLDER, WIDEST_CELL), {
      x,
      y: HEADER_HEIGHT - 8,
      'font-weight': 'bold',
    });
    return tag('g', { 'font-size': SIZE, 'text-anchor': numeric ? 'end' : 'start' }, heading, texts);
  });
}

export function plainTable(title: string, columns: TableColumn[]): Drawable {
  const sized = columns.map((column) => ({ ...column, width: widthOf(column) }));
  const leastWidth = spanOf(sized) - COLUMN_GAP;
  const draw = () => {
    if (columns.length === 0) return { height: 0, shapes: [] };
    const { middles, height } = rowsOf(columns);
    return {
      height,
      shapes: [
        rule(leastWidth, HEADER_HEIGHT, LIGHT.quiet),
        rule(leastWidth, height),
        ...columnShapes(sized, 0, middles),
      ],
    };
  };
  return { title, leastWidth, draw };
}

/** Each section's main columns and its plot. They share their widths, so that the axes line up. */
export function forestTables(report: Report, sections: Section[]): Drawable[] {
  const tables = sections.map((section) => tableColumns(report, section));
  const widths = new Map<string, number>();
  for (const column of tables.flat())
    widths.set(column.header, Math.max(widths.get(column.header) ?? 0, widthOf(column)));
  const sides = tables.map((columns) => {
    const sized = columns.map((column) => ({ ...column, width: widths.get(column.header) ?? 0 }));
    return {
      before: sized.slice(0, columnsBeforePlot(columns)),
      after: sized.filter(({ header }) => header === 'Result'),
    };
  });
  const left = largest(sides.map(({ before }) => spanOf(before))) + PLOT_MARGIN;
  const right = largest(sides.map(({ after }) => spanOf(after))) + PLOT_MARGIN;
  return sections.map((section, s) => ({
    title: section.title,
    leastWidth: left + NARROWEST_PLOT + right,
    draw(width) {
      const { before, after } = sides[s];
      const { middles, height } = rowsOf(before);
      const ruler = fixedRuler(width - left - right);
      const plot = [
        ...tickShapes(section, ruler, HEADER_HEIGHT - 8),
        moved(0, HEADER_HEIGHT, gridShapes(section, ruler, height - HEADER_HEIGHT)),
        ...section.lines.map((line, i) =>
          moved(
            0,
            middles[i],
            marksOf(line, section, report).flatMap((mark) => markShapes(mark, ruler)),
          ),
        ),
      ];
      return {
        height,
        shapes: [
          rule(width, HEADER_HEIGHT, LIGHT.quiet),
          rule(width, height),
          ...columnShapes(before, 0, middles),
          moved(left, 0, plot),
          ...columnShapes(after, width - right + PLOT_MARGIN + COLUMN_GAP, middles),
        ],
      };
    },
  }));
}
