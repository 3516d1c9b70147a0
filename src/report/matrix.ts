import type { Section } from './layout';
import { counted } from './numbers';
import type { Report, Row, TableColumn } from './report';

type Outcome = NonNullable<Row['outcome']>;

export interface MatrixCell {
  text: string;
  outcome: Outcome;
  /** The whole story, for a tooltip. */
  detail: string;
}

/** Every model against every other. A cell is about its row's model. */
export interface Matrix {
  caption: string;
  names: string[];
  cell(name: string, other: string): MatrixCell | undefined;
}

const OUTCOME_MARKS: Record<Outcome, string> = { higher: '▲', lower: '▼', unclear: '' };
const REVERSED: Record<Outcome, Outcome> = { higher: 'lower', lower: 'higher', unclear: 'unclear' };

export function markedText(cell?: MatrixCell): string {
  return cell ? `${OUTCOME_MARKS[cell.outcome]} ${cell.text}`.trim() : '';
}

/** The gaps of a comparison that lists every pair. */
export function gapMatrix({ lines, format }: Section): Matrix | undefined {
  const rows = new Map(lines.map(({ row }) => [`${row.name}\0${row.baseline}`, row]));
  const names = [...new Set(lines.flatMap(({ row }) => [row.name, row.baseline ?? row.name]))];
  if (lines[0].row.baseline === null || rows.size < (names.length * (names.length - 1)) / 2) return undefined;
  return {
    caption: 'Each row less each column. ▲ clearly higher, ▼ clearly lower; the rest are too close to call.',
    names,
    cell(name, other) {
      const forward = rows.get(`${name}\0${other}`);
      const row = forward ?? rows.get(`${other}\0${name}`);
      if (!row) return undefined;
      const turn = (value: number | null) => (value === null ? null : -value);
      const range = forward ? format.interval(row.lower, row.upper) : format.interval(turn(row.upper), turn(row.lower));
      const [gap, outcome = 'unclear'] = [forward ? row.estimate : -row.estimate, row.outcome];
      return {
        text: format.bare(gap),
        outcome: forward ? outcome : REVERSED[outcome],
        detail: `${name} less ${other}: ${format.value(gap)} (${range})`,
      };
    },
  };
}

/** What each pair's own votes say. */
export function meetingMatrix({ votes, rows }: Report): Matrix | undefined {
  if (!votes) return undefined;
  const meetings = new Map(votes.headToHead.map((meeting) => [`${meeting.name}\0${meeting.opponent}`, meeting]));
  const players = new Set(votes.headToHead.flatMap(({ name, opponent }) => [name, opponent]));
  return {
    caption:
      "Each row's share of its own votes against each column, with ties as half. ▲ clearly wins, ▼ clearly loses; empty where they never met.",
    names: [...new Set([...rows.map(({ name }) => name).filter((name) => players.has(name)), ...players])],
    cell(name, other) {
      const forward = meetings.get(`${name}\0${other}`);
      const meeting = forward ?? meetings.get(`${other}\0${name}`);
      if (!meeting) return undefined;
      const { rate, ties, outcome } = meeting;
      const [wins, losses] = forward ? [meeting.wins, meeting.losses] : [meeting.losses, meeting.wins];
      return {
        text: `${Math.round(100 * (forward ? rate.estimate : 1 - rate.estimate))}%`,
        outcome: forward ? outcome : REVERSED[outcome],
        detail: `${name} against ${other}: ${counted(wins, 'win')}, ${counted(losses, 'loss', 'losses')}, ${counted(ties, 'tie')}`,
      };
    },
  };
}

/** A matrix as a table's columns, which are numbered after its rows. */
export function matrixColumns({ names, cell }: Matrix): TableColumn[] {
  return [
    { header: 'Head to head', numeric: false, cells: names.map((name, n) => `${n + 1}. ${name}`) },
    ...names.map((other, n) => ({
      header: String(n + 1),
      numeric: true,
      cells: names.map((name) => markedText(cell(name, other))),
    })),
  ];
}
