import { headline, plainName, sectionsOf, type Section } from '../src/report/layout';
import { counted, formatRank, percent } from '../src/report/numbers';
import type { FromLeaderboard, ToLeaderboard } from '../src/report/protocol';
import type { Report } from '../src/report/report';
import { element, plainButton } from './dom';
import { axisLabels, plot } from './plot';
import { ProgressView } from './progress';
import { unpack } from './unpack';

const MOST_LINES = 100;
const host = acquireVsCodeApi();
const send = (message: FromLeaderboard) => host.postMessage(message);
const progress = new ProgressView();
const open = () => send({ type: 'open' });
const openButton = (text = 'Open full report') => plainButton({ class: 'primary' }, text, open);

/** Each model takes two lines, so that its name and its interval both have the whole width. */
function board(section: Section, report: Report): HTMLElement {
  const { lines, format, title } = section;
  const entries = lines.slice(0, MOST_LINES).map(({ row }) => {
    const own = { ...row, simultaneousLower: undefined, simultaneousUpper: undefined };
    const entry = element(
      'li',
      { 'data-model': row.name },
      element('span', { class: 'rank quiet' }, lines.length > 1 && formatRank(row)),
      element('span', { class: 'name', title: row.name }, plainName(report, row.name)),
      element('strong', { class: 'number' }, format.value(row.estimate)),
      plot({ row: own, beside: [] }, section, report),
      element('span', { class: 'bounds number quiet' }, format.interval(row.lower, row.upper)),
    );
    entry.addEventListener('click', open);
    return entry;
  });
  const { ticks } = section.axis;
  const ends = { ...section.axis, ticks: [ticks[0], ticks[ticks.length - 1]].map((end) => ({ ...end, minor: false })) };
  return element(
    'section',
    {},
    title !== '' && element('h2', {}, title),
    element('ol', { class: 'board' }, ...entries, element('li', { 'aria-hidden': 'true' }, axisLabels(ends))),
    lines.length > MOST_LINES &&
      element('p', { class: 'quiet' }, `The full report has ${lines.length - MOST_LINES} more.`),
  );
}

function summary(report: Report): HTMLElement[] {
  const warnings = report.notices.filter(({ level }) => level === 'warning');
  const sections = sectionsOf({
    ...report,
    rows: report.rows.filter(({ primary, group }) => primary && group === null),
  });
  const ranked = sections.slice(0, 1).some(({ lines }) => lines.length > 1 && lines[0].row.rankLow !== undefined);
  return [
    element('p', { class: 'quiet' }, headline(report)),
    element('p', { 'data-testid': 'verdict' }, report.verdict[0]),
    openButton(),
    ...warnings
      .slice(0, 1)
      .map(({ message }) =>
        element(
          'p',
          { class: 'notice warning', title: message },
          `${counted(warnings.length, 'warning')} in the full report.`,
        ),
      ),
    ...sections.filter(({ metric }) => metric === sections[0].metric).map((section) => board(section, report)),
    element(
      'p',
      { class: 'quiet' },
      `Bars are ${percent(report.confidence)} intervals.`,
      ranked && ' A rank of 1–3 could be any of those places.',
    ),
  ];
}

function viewOf(message: ToLeaderboard): HTMLElement[] {
  switch (message.type) {
    case 'empty':
      return [
        element(
          'p',
          { class: 'quiet' },
          'Select a result file to see its leaderboard. Select several to compare them.',
        ),
      ];
    case 'progress':
      progress.show(message);
      return [progress.node];
    case 'failure':
      return [
        element('p', { class: 'notice warning', role: 'alert', 'data-testid': 'error' }, message.message),
        message.cause === 'input'
          ? openButton('Choose columns')
          : plainButton({ class: 'primary' }, 'Retry', () => send({ type: 'retry' })),
      ];
    case 'report':
      return summary(unpack(message));
  }
}

const content = element('div');
document.body.classList.add('side');
document.body.append(element('main', {}, element('h1', { class: 'spoken' }, 'Leaderboard'), content));
window.addEventListener('message', ({ data }: MessageEvent<ToLeaderboard>) => {
  const parts = viewOf(data);
  if (parts[0] !== content.firstChild) content.replaceChildren(...parts);
});
send({ type: 'ready' });
