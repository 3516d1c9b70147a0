import type { Report } from '../../src';

/** What only says where rows came from. */
const OF_THE_SOURCE = ['inputs', 'columns', 'lines'];

/** The largest gap between two reports' numbers, and the places where anything else differs. */
export function reportGap(first: Report, second: Report, ignored: string[] = []) {
  const gap = { largest: 0, at: '', numbers: 0, unlike: [] as string[] };
  const walk = (a: unknown, b: unknown, path: string): void => {
    if (typeof a === 'number' && typeof b === 'number' && Number.isFinite(a - b)) {
      const own = Math.abs(a - b) / Math.max(1, Math.abs(a));
      gap.numbers++;
      if (own > gap.largest) [gap.largest, gap.at] = [own, path];
    } else if (a && b && typeof a === 'object' && typeof b === 'object') {
      for (const key of new Set([...Object.keys(a), ...Object.keys(b)]))
        if (!OF_THE_SOURCE.includes(key) && !ignored.includes(key))
          walk(a[key as keyof object], b[key as keyof object], `${path}.${key}`);
    } else if (a !== b) gap.unlike.push(`${path}: ${JSON.stringify(a)} against ${JSON.stringify(b)}`);
  };
  walk(first, second, '');
  return gap;
}
