// The sections that have a stored result, and the way to one figure of it.
import { storedResult, type Result } from '../results';
import type { Line, Section } from '../section';
import { SECTIONS } from '../sections';

export interface Measured extends Result {
  name: string;
  section: Section;
}

export function allMeasured(): Measured[] {
  return Object.entries(SECTIONS).flatMap(([name, section]) => {
    const result = storedResult(name, section);
    return result ? [{ ...result, name, section }] : [];
  });
}

export function figureOf({ name, headers }: Measured, { figures }: Line, column: string): number {
  const columns = headers.slice(-figures.length);
  if (columns.filter((header) => header === column).length !== 1)
    throw new Error(`The section ${name} must have exactly one column "${column}".`);
  return figures[columns.indexOf(column)];
}

export function cellOf(measured: Measured, lineName: string, column: string): number {
  const line = measured.lines.find(({ name }) => name === lineName);
  if (!line) throw new Error(`The section ${measured.name} has no line "${lineName}". Run it again, if that is new.`);
  return figureOf(measured, line, column);
}
