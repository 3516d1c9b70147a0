import { KEY_WIDTH, type Key } from './drawing';
import { figurePicture } from './figure-shapes';
import { ELASTIC_RULER, forestKeys, gridShapes, markShapes, tickShapes } from './forest-shapes';
import { GRAPH_TITLE, graphCaption, graphPicture } from './graph-shapes';
import { PAGE_STYLE } from './html-style';
import { headline, sectionsOf, type Section } from './layout';
import { marksOf } from './marks';
import { serialize, tag, type Markup } from './markup';
import { describeInFull, fingerprints } from './provenance';
import type { Figure, Notice, Report, TableColumn } from './report';
import { sideTables } from './side-tables';
import { columnsBeforePlot, describeNotice, NOTICE_LEADS, tableColumns } from './table';

/** Narrow enough that a figure's labels can still be read on a phone. */
const FIGURE_WIDTH = 440;
/** Text with more characters than this may wrap in its cell. */
const LONG_CELL = 28;

/** An estimate's bracketed interval may go below it, but in one piece. */
function partsOf(cell: string): (Markup | string)[] {
  const [, estimate, interval] = /^(.+) (\(.+)$/.exec(cell) ?? [];
  return interval ? [tag('span', {}, estimate), ' ', tag('span', {}, interval)] : [cell];
}

/** A table's cells, row by row, with the headers first. */
function cellsOf(columns: TableColumn[], essential = columns.length): Markup[][] {
  const classOf = (text: string, c: number) => {
    const kind = columns[c].numeric ? 'number' : text.length > LONG_CELL ? 'long' : '';
    const names = [kind, c < essential ? '' : 'extra'].join(' ').trim();
    return names ? { class: names } : undefined;
  };
  return [
    columns.map(({ header }, c) => tag('th', { scope: 'col', ...classOf(header, c) }, header)),
    ...columns[0].cells.map((_, i) =>
      columns.map(({ cells, numeric }, c) => tag('td', classOf(cells[i], c), numeric ? partsOf(cells[i]) : cells[i])),
    ),
  ];
}

function table(cells: Markup[][]): Markup {
  const [head, ...body] = cells.map((row) => tag('tr', {}, row));
  const whole = tag('table', {}, tag('thead', {}, head), tag('tbody', {}, body));
  return tag('div', { class: 'scroller', tabindex: 0 }, whole);
}

function forestTable(report: Report, section: Section): Markup {
  const columns = tableColumns(report, section);
  const before = columnsBeforePlot(columns);
  const grid = gridShapes(section, ELASTIC_RULER, '100%');
  const centred = (shapes: Markup[]) => tag('svg', { y: '50%', overflow: 'visible' }, shapes);
  const plots = [
    [tag('svg', { y: '100%', overflow: 'visible' }, tickShapes(section, ELASTIC_RULER, -9))],
    ...section.lines.map((line) => [
      ...grid,
      centred(marksOf(line, section, report).flatMap((mark) => markShapes(mark, ELASTIC_RULER))),
    ]),
  ].map((shapes) => tag('td', { class: 'drawn' }, tag('svg', { 'aria-hidden': 'true' }, shapes)));
  return table(cellsOf(columns, before).map((row, i) => row.toSpliced(before, 0, plots[i])));
}

function titled(title: string, content: Markup | false): Markup {
  return tag('section', {}, title !== '' && tag('h2', {}, title), content);
}

function keyView({ label, sample }: Key): Markup {
  const box = { width: KEY_WIDTH, height: 14, viewBox: `0 -7 ${KEY_WIDTH} 14`, 'aria-hidden': 'true' };
  return tag('span', {}, tag('svg', box, sample), label);
}

function figureView(figure: Figure): Markup {
  return tag('figure', {}, figurePicture(figure, FIGURE_WIDTH), tag('figcaption', {}, figure.caption));
}

/** One page that runs nothing and fetches nothing. */
export function renderHtml(report: Report): string {
  const [first, ...rest] = report.verdict;
  const sections = sectionsOf(report);
  const notices = (level: Notice['level']) =>
    report.notices
      .filter((notice) => notice.level === level)
      .map((notice) => tag('p', { class: `notice ${level}` }, `${NOTICE_LEADS[level]}: ${describeNotice(notice)}`));
  const method = tag(
    'ul',
    {},
    describeInFull(report).map((sentence) => tag('li', {}, sentence)),
    fingerprints(report).map(({ label, sha256 }) => tag('li', {}, `${label} `, tag('code', {}, sha256))),
  );
  const main = tag(
    'main',
    {},
    tag('p', { class: 'quiet' }, headline(report)),
    tag('h1', {}, first),
    rest.map((sentence) => tag('p', {}, sentence)),
    notices('warning'),
    sections.map((section) => titled(section.title, forestTable(report, section))),
    sections.length > 0 && tag('p', { class: 'legend quiet' }, forestKeys(report, sections).map(keyView)),
    sideTables(report).map(({ title, columns }) => titled(title, columns.length > 0 && table(cellsOf(columns)))),
    report.effect &&
      titled(
        GRAPH_TITLE,
        tag('figure', {}, graphPicture(report.effect.graph), tag('figcaption', {}, graphCaption(report.effect.graph))),
      ),
    report.figures.map((figure) => titled(figure.title, figureView(figure))),
    notices('info'),
    titled('Method and assumptions', method),
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
${serialize(tag('title', {}, first))}
<style>${PAGE_STYLE}</style>
</head>
<body>
${serialize(main)}
</body>
</html>
`;
}
