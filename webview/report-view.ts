import { GRAPH_TITLE } from '../src/report/graph-shapes';
import { changeTables, outcomeTables, repeatTables, type TitledTable } from '../src/report/item-tables';
import { sectionsOf, type Section } from '../src/report/layout';
import { legendOf } from '../src/report/marks';
import { gapMatrix, meetingMatrix } from '../src/report/matrix';
import { planTables } from '../src/report/plan-tables';
import type { Figure, Notice, Report } from '../src/report/report';
import { describeMethods, describeRoles, judgeColumns, NOTICE_LEADS, styleColumns } from '../src/report/table';
import { withoutPooled } from '../src/report/without-pooled';
import { element, keyed, plainButton, type Child } from './dom';
import { figureGrid, graphView } from './figure';
import { folded } from './folded';
import { memory, remember, send } from './host';
import { matrixView } from './matrix';
import { nextStep } from './next-step';
import { markSample } from './plot';
import { withButton } from './prose';
import { allColumnsSwitch, plainTable, sectionTable } from './table';
import { checkbox } from './toolkit';

/** Sections past this many lines are folded, and drawn only on request. */
const MOST_LINES_AT_ONCE = 300;

export interface Actions {
  /** Runs again with other values of some options. */
  change(options: Record<string, unknown>): void;
  takeRemedy(notice: Notice): void;
  /** A message as the panel words it. */
  prose(message: string): Child[];
  showPlan(): void;
  redraw(): void;
}

function noticeView(notice: Notice, index: number, { prose, takeRemedy }: Actions): HTMLElement {
  const { level, lines, remedy } = notice;
  return element(
    'p',
    { class: `notice ${level}` },
    element('strong', {}, `${NOTICE_LEADS[level]}: `),
    ...prose(`${withButton(notice)} `),
    lines && plainButton({ class: 'link' }, 'Show rows', () => send({ type: 'showRows', notice: index })),
    remedy && plainButton({ class: 'primary' }, remedy.label, () => takeRemedy(notice)),
  );
}

function titledTable({ title, columns, places }: TitledTable): HTMLElement {
  const show = places && ((k: number) => send({ type: 'showItem', path: places[k].path, line: places[k].line }));
  return element(
    'section',
    {},
    title !== '' && element('h2', {}, title),
    columns.length > 0 && plainTable(columns, show),
  );
}

/** Small tables, and any figures that lead them, side by side, as many as fit. */
function tableRow(tables: TitledTable[], figures: Figure[] = []): Child {
  const first = figures.length > 0 && figureGrid(figures);
  return (first || tables.length > 0) && element('div', { class: 'tables' }, first, ...tables.map(titledTable));
}

function changesView(report: Report, { change }: Actions): Child {
  const close = plainButton({ class: 'link' }, 'Close', () => change({ changes: undefined }));
  const attributes = { class: 'changes', 'data-testid': 'changes', tabindex: '-1' };
  return report.changes && element('section', attributes, close, tableRow(changeTables(report)));
}

function legendView(report: Report, sections: Section[]): HTMLElement {
  const keys = legendOf(report, sections).map(({ kind, label }) => element('div', {}, markSample(kind), label));
  const listsItems = report.rows.some(({ sharedItems }) => sharedItems);
  return element(
    'div',
    { class: 'legend quiet' },
    ...(keys.length > 1 ? keys : []),
    listsItems && element('div', {}, 'Click a gap to list the items that were fixed and broken.'),
  );
}

function pooledSwitch({ redraw }: Actions): HTMLElement {
  const box = checkbox('Also show intervals with the bias pooled', memory.showsPooled ?? false, (showsPooled) => {
    remember({ showsPooled });
    redraw();
  });
  box.dataset.option = 'pooled';
  return keyed('pooled', box);
}

/** The main tables. Their legend and switches follow the first, which is where the reader starts. */
function mainTables(report: Report, offersPooled: boolean, actions: Actions): Child[] {
  const sections = sectionsOf(report);
  if (sections.length === 0) return [];
  const [first, ...others] = sections;
  const gaps = gapMatrix(first);
  let lines = first.lines.length;
  const drawn = others.filter((section) => (lines += section.lines.length) <= MOST_LINES_AT_ONCE);
  const deferred = others.slice(drawn.length);
  return [
    gaps && gaps.names.length > 2 && folded('Every pair at a glance', true, () => matrixView(gaps)),
    sectionTable(report, first, (pair) => actions.change({ changes: pair })),
    legendView(report, [first, ...drawn]),
    element('div', { class: 'switches' }, allColumnsSwitch(), offersPooled && pooledSwitch(actions)),
    ...drawn.map((section) => sectionTable(report, section)),
    ...deferred.map((section) => folded(section.title, false, () => [sectionTable(report, { ...section, title: '' })])),
  ];
}

/** Those that are part of the answer are shown, and the others share a fold. */
function figureViews(figures: Figure[]): Child[] {
  const [shown, others] = [figures.filter(({ prominent }) => prominent), figures.filter(({ prominent }) => !prominent)];
  const isOne = others.length === 1;
  return [
    shown.length > 0 && figureGrid(shown),
    others.length > 0 && folded(isOne ? others[0].title : 'More plots', false, () => [figureGrid(others, !isOne)]),
  ];
}

export function reportView(whole: Report, actions: Actions): HTMLElement[] {
  const offersPooled = whole.methods.some(({ kind }) => kind === 'pooled') && whole.methods[0].kind !== 'pooled';
  const report = offersPooled && !memory.showsPooled ? withoutPooled(whole) : whole;
  const { effect, gate, plan, figures } = report;
  const notices = (level: Notice['level']) =>
    report.notices.map((own) => own.level === level && noticeView(own, whole.notices.indexOf(own), actions));
  const [meetings, style] = [meetingMatrix(report), styleColumns(report)];
  const method = () =>
    [describeRoles(report), ...describeMethods(report)].map((sentence) => element('li', {}, sentence));
  return [
    element(
      'div',
      { class: `verdict ${gate ? (gate.passed ? 'passed' : 'failed') : ''}`, 'data-testid': 'verdict' },
      ...report.verdict.map((sentence) => element('p', {}, ...actions.prose(sentence))),
    ),
    ...notices('warning'),
    nextStep(report, actions.showPlan, actions.redraw),
    changesView(report, actions),
    tableRow(planTables(report), plan && figures),
    ...mainTables(report, offersPooled, actions),
    ...notices('info'),
    effect && folded(GRAPH_TITLE, true, () => [graphView(effect)]),
    ...[...outcomeTables(report), ...repeatTables(report)].map((table) =>
      folded(table.title, !table.places, () => [titledTable({ ...table, title: '' })]),
    ),
    style.length > 0 && folded('What style is worth', true, () => [plainTable(style)]),
    meetings && folded('Head to head', meetings.names.length <= 12, () => matrixView(meetings)),
    tableRow(report.tables ?? []),
    ...figureViews(plan ? [] : figures),
    report.judges.some(({ labelled, seatBias }) => labelled > 0 || seatBias) &&
      folded('How the judges did', false, () => [plainTable(judgeColumns(report))]),
    folded('Method and assumptions', false, () => [element('ul', {}, ...method())]),
  ].filter((part) => part instanceof HTMLElement);
}
