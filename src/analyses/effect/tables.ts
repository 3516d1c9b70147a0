// The tables that several designs show beside their answer.
import { numberFormat, percent } from '../../report/numbers';
import type { Bounded, TableColumn } from '../../report/report';
import type { Study } from './study';

/** From rows of cells, of which the first names the row and the others are numbers. */
export function tableOf(title: string, headers: string[], rows: string[][]): { title: string; columns: TableColumn[] } {
  return {
    title,
    columns: headers.map((header, c) => ({ header, numeric: c > 0, cells: rows.map((cells) => cells[c]) })),
  };
}

export function armsTitle(estimand: string): string {
  const rows = { ate: 'All rows', att: 'The rows that got the change', atc: 'The rows that did not' }[estimand];
  return `${rows ?? 'The weighted rows'}, under each arm`;
}

/** `means` has the untreated first. */
export function meansTable({ scale, alpha }: Study, title: string, means: Bounded[], header = 'Mean') {
  const { value, interval: span } = numberFormat(scale, means);
  const cells = means.map(({ estimate, lower, upper }, arm) => [
    arm ? 'With the change' : 'Without it',
    value(estimate),
    span(lower, upper),
  ]);
  return tableOf(title, ['Arm', header, `${percent(1 - alpha)} interval`], cells.toReversed());
}

export type LevelEffect = Bounded & { level: string; weight: number };

export function levelsTable({ scale, alpha }: Study, column: string, levels: LevelEffect[]) {
  const { value, interval: span } = numberFormat(scale, levels, true);
  return tableOf(
    `The effect as found at each value of "${column}"`,
    [column, 'Effect', `${percent(1 - alpha)} interval`, 'Weight'],
    levels.map(({ level, estimate, lower, upper, weight }) => [
      level,
      value(estimate),
      span(lower, upper),
      weight.toFixed(2),
    ]),
  );
}

export const rounded = (value: number) => String(Number(value.toPrecision(3)));
