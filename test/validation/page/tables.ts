// The sections' own tables: the lines that missed, and all of them.
import type { Line } from '../section';
import { CHAPTERS, SECTIONS } from '../sections';
import { folded, shown, table } from './markdown';
import type { Measured } from './measured';

export const isMiss = ({ met }: Line) => met === false;

function linesTable({ headers }: Measured, lines: Line[], mark = ''): string {
  const rows = lines.map((line) => [line.name + (isMiss(line) ? mark : ''), ...line.figures.map(shown)]);
  return table(headers.length < rows[0].length ? ['Setting', ...headers] : headers, rows);
}

/** The run count, the Monte Carlo error of a coverage from the count named first, and the target. */
function termsOf({ runs = '', headers, section: { target, summary } }: Measured): string {
  const count = parseInt(String(runs).replaceAll(',', ''));
  const nominal = summary?.[0]?.nominal ?? 0.95;
  const error = Math.sqrt((nominal * (1 - nominal)) / count);
  return [
    runs && `Runs: ${String(runs).replace(/\d{4,}/g, (digits) => Number(digits).toLocaleString('en'))}.`,
    count > 1 &&
      headers.some((header) => /cover/i.test(header)) &&
      `Standard error of a coverage: ${error.toFixed(3)}.`,
    target && `Target: ${target}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function missTables(sections: Measured[]): string[] {
  return Object.entries(SECTIONS).flatMap(([name, { title = name, shortfall = '' }]) => {
    const measured = sections.find((other) => other.name === name);
    const missed = measured?.lines.filter(isMiss) ?? [];
    const opening = `**${title}** (\`${name}\`). ${shortfall}`;
    if (measured && missed.length > 0) return [`${opening} ${termsOf(measured)}`, linesTable(measured, missed)];
    return shortfall ? [measured ? opening : `${opening} It has no stored result.`] : [];
  });
}

export function fullTables(sections: Measured[]): string[] {
  return Object.entries(CHAPTERS).flatMap(([chapter, own]) => {
    const entries = Object.entries(own);
    const blocks = entries.flatMap(([name, { title = name, design = '' }]) => {
      const measured = sections.find((other) => other.name === name);
      const body = measured
        ? [`Section \`${name}\`. ${termsOf(measured)}`, linesTable(measured, measured.lines, ' (**miss**)')]
        : [`Not measured yet: \`npm run validate -- ${name}\`.`];
      return [`#### ${title}`, design, ...body];
    });
    return [
      `### ${chapter}`,
      folded(`${entries.length} ${entries.length > 1 ? 'tables' : 'table'}`, blocks.join('\n\n')),
    ];
  });
}
