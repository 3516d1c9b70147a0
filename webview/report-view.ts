import { sectionsOf } from '../src/report/layout';
import type { ToHost } from '../src/report/protocol';
import type { Report } from '../src/report/report';
import { describeMethods, describeRoles } from '../src/report/table';
import { element, plainButton } from './dom';
import { sectionTable } from './table';

const MARKS = { corrected: '●', judge: '◇', labels: '┄' };

export function reportView(report: Report, send: (message: ToHost) => void): HTMLElement[] {
  const notices = report.notices.map(({ level, message, lines }, notice) =>
    element(
      'p',
      { class: `notice ${level}` },
      `${level === 'warning' ? 'Warning' : 'Note'}: ${message} `,
      lines && plainButton({ class: 'link' }, 'Show rows', () => send({ type: 'showRows', notice })),
    ),
  );
  const legend = report.methods.map(({ kind, label }, m) =>
    element('span', {}, `${m === 0 && kind === 'labels' ? MARKS.corrected : MARKS[kind]} ${label}`),
  );
  const method = [describeRoles(report), ...describeMethods(report)].map((sentence) => element('li', {}, sentence));
  return [
    element(
      'div',
      { class: 'verdict', 'data-testid': 'verdict' },
      ...report.verdict.map((sentence) => element('p', {}, sentence)),
    ),
    ...notices.filter((notice) => notice.classList.contains('warning')),
    ...sectionsOf(report).map((section) => sectionTable(report, section)),
    element('p', { class: 'legend quiet' }, ...(legend.length > 1 ? legend : [])),
    ...notices.filter((notice) => notice.classList.contains('info')),
    element('details', {}, element('summary', {}, 'Method and assumptions'), element('ul', {}, ...method)),
  ];
}
