import { latexTables } from './latex-table';
import { escapeLatex } from './latex-text';
import { sectionsOf } from './layout';
import { describeInFull, fingerprints } from './provenance';
import type { Report } from './report';
import { sideTables } from './side-tables';
import { describeNotice, NOTICE_LEADS, tableColumns } from './table';

/** Once a document has begun, LaTeX gives all of the preamble's commands one meaning, which tells the two uses apart. */
const OPENING = String.raw`% Compile this file as it is, or \input it in a document that loads booktabs.
\ifx\documentclass\usepackage \def\evalbarsend{}\else
  \documentclass{article}\usepackage{booktabs}\begin{document}\def\evalbarsend{\end{document}}
\fi
\begin{flushleft}\setlength{\parskip}{\medskipamount}`;
const CLOSING = String.raw`\end{flushleft}
\evalbarsend`;

function heading(title: string): string {
  return title && `\\textbf{${escapeLatex(title)}}\\par\\nopagebreak`;
}

function list(items: string[]): string {
  const lines = items.map((item) => `\\item ${item}`);
  return lines.length > 0
    ? ['\\begin{itemize}\\footnotesize\\setlength{\\itemsep}{0pt}', ...lines, '\\end{itemize}'].join('\n')
    : '';
}

export function renderLatex(report: Report): string {
  const [first, ...rest] = report.verdict;
  const tables = [
    ...sectionsOf(report).map((section) => ({ title: section.title, columns: tableColumns(report, section) })),
    ...sideTables(report),
  ];
  const blocks = [
    OPENING,
    heading(first),
    escapeLatex(rest.join(' ')),
    ...tables.flatMap(({ title, columns }) => [heading(title), ...latexTables(columns)]),
    list(report.notices.map((notice) => escapeLatex(`${NOTICE_LEADS[notice.level]}: ${describeNotice(notice)}`))),
    heading('Method and assumptions'),
    list([
      ...describeInFull(report).map(escapeLatex),
      ...fingerprints(report).map(({ label, sha256 }) => `${escapeLatex(label)} \\texttt{${sha256}}`),
    ]),
    CLOSING,
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
