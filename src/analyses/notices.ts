import type { Dataset } from '../input/dataset';
import { MOST_LINES } from '../input/table';
import { listNames } from '../report/numbers';
import type { Notice } from '../report/report';

/** Gathers an analysis's notices. One that holds for many models is said once, with their names. */
export class Notices {
  private readonly entries = new Map<string, Notice & { names: Set<string> }>();

  constructor(private readonly dataset: Pick<Dataset, 'notices' | 'locate'>) {}

  /** With `name`, the message is led by the names of all that it was given for. */
  add(level: Notice['level'], code: string, message: string, name?: string): void {
    const entry = this.entries.get(message) ?? { level, code, message, names: new Set<string>() };
    if (name !== undefined) entry.names.add(name);
    this.entries.set(message, entry);
  }

  put(notice: Notice): void {
    this.entries.set(notice.message, { ...notice, names: new Set() });
  }

  aboutRows(code: string, message: string, rows: Int32Array): void {
    if (rows.length === 0) return;
    const lines = Array.from(rows.subarray(0, MOST_LINES), (row) => this.dataset.locate(row));
    this.entries.set(message, { level: 'warning', code, message, lines, names: new Set() });
  }

  /** Warnings first. */
  list(): Notice[] {
    const own = [...this.entries.values()].map(({ names, ...notice }) =>
      names.size > 0 ? { ...notice, message: `${listNames([...names])}: ${notice.message}` } : notice,
    );
    return [...this.dataset.notices, ...own].sort((a, b) => Number(a.level === 'info') - Number(b.level === 'info'));
  }
}
