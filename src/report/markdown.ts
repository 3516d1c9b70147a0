import { sectionsOf } from './layout';
import { printable } from './printable';
import { describeInFull, fingerprints } from './provenance';
import { sideTables } from './side-tables';
import type { Report, TableColumn } from './report';
import { describeNotice, tableColumns } from './table';

/** An underscore inside a word means nothing to Markdown, so it is left readable. */
const MARKUP = /[\\`*[\]<>|&~$#]|(?<![\p{L}\d])_|_(?![\p{L}\d])/gu;
/** GitHub finds "@user" and "#12" after it has read the backslashes, so a zero-width space must part them. */
const REFERENCE = /(?<![a-z\d])@|#(?=\d)/gi;

/** Text from files stays text. */
function escape(text: string): string {
  return printable(text).trim().replace(MARKUP, '\\$&').replace(REFERENCE, '$&&#8203;');
}

/** Text that starts a line, where it could also start a list or a rule. */
function paragraph(text: string): string {
  return escape(text)
    .replace(/^[-+]/, '\\$&')
    .replace(/^(\d+)([.)])(?= |$)/, '$1\\$2');
}

function table(columns: TableColumn[], title = ''): string {
  const line = (cells: string[]) => `| ${cells.join(' | ')} |`;
  return [
    ...(title ? [`**${escape(title)}**`, ''] : []),
    line(columns.map(({ header }) => escape(header))),
    line(columns.map(({ numeric }) => (numeric ? '---:' : '---'))),
    ...columns[0].cells.map((_, i) => line(columns.map(({ cells }) => escape(cells[i])))),
  ].join('\n');
}

export function renderMarkdown(report: Report): string {
  const bullets = (sentences: string[]) => sentences.map((sentence) => `- ${paragraph(sentence)}`).join('\n');
  const [first, ...rest] = report.verdict;
  const blocks = [
    `**${escape(first)}**`,
    paragraph(rest.join(' ')),
    ...sectionsOf(report).map((section) => table(tableColumns(report, section), section.title)),
    ...sideTables(report).map(({ title, columns }) =>
      columns.length > 0 ? table(columns, title) : `**${escape(title)}**`,
    ),
    bullets(report.notices.map((notice) => `${notice.level === 'warning' ? '⚠ ' : ''}${describeNotice(notice)}`)),
    '<details><summary>Method and assumptions</summary>',
    bullets([...describeInFull(report), ...fingerprints(report).map(({ label, sha256 }) => `${label} ${sha256}`)]),
    '</details>',
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
