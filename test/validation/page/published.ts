import { groupedBy } from '../public-data';
import type { Published } from '../section';
import { folded, shown, table } from './markdown';
import { cellOf, type Measured } from './measured';

export interface Compared extends Published {
  section: string;
  ours: number;
  matches: boolean;
}

export function allCompared(sections: Measured[]): Compared[] {
  return sections.flatMap((measured) =>
    (measured.section.published ?? []).map((published) => {
      const { theirs, line, column, within } = published;
      const [low, high = low] = [theirs].flat();
      const ours = cellOf(measured, line, column);
      // Rounding must not decide a figure that lies on the edge.
      const room = within * (1 + 1e-9);
      return { ...published, section: measured.name, ours, matches: low - room <= ours && ours <= high + room };
    }),
  );
}

const HEADERS = ['Figure', 'Theirs', 'Ours', 'Allowed', 'Section'];

function cellsOf({ what, theirs, ours, within, section }: Compared): string[] {
  const printed = [theirs].flat().map((figure) => figure.toLocaleString('en', { maximumFractionDigits: 6 }));
  return [
    what,
    printed.join(' to '),
    shown(ours),
    within ? `±${Number(within.toPrecision(2))}` : '0',
    `\`${section}\``,
  ];
}

const byPaper = (compared: Compared[]) => groupedBy(compared, ({ paper }) => paper);

export function countsTable(compared: Compared[]): string {
  const rows = byPaper(compared).map((own) => [
    own[0].paper,
    `${own.filter(({ matches }) => matches).length} of ${own.length}`,
  ]);
  return table(['Paper', 'Figures matched'], rows);
}

export function matchedTables(compared: Compared[]): string {
  const papers = byPaper(compared.filter(({ matches }) => matches));
  const blocks = papers.flatMap((own) => [`**${own[0].paper}**`, table(HEADERS, own.map(cellsOf))]);
  return folded('Each figure that we match, beside ours', blocks.join('\n\n'));
}

export function unmatchedTables(compared: Compared[]): string[] {
  return byPaper(compared.filter(({ matches }) => !matches)).flatMap((own) => [
    [`**${own[0].paper}.**`, ...new Set(own.flatMap(({ note }) => note ?? []))].join(' '),
    table(HEADERS, own.map(cellsOf)),
  ]);
}
