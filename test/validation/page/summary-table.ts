import { groupedBy } from '../public-data';
import { table } from './markdown';
import type { Method, Spread } from './methods';

/** Where a method with no interval is judged. */
const JUDGED_IN: Record<string, string> = {
  classifiers: 'No interval; its [errors](#classifiers) are measured',
  train: 'A scorer has no interval; its [errors](#training) are measured',
  plan: 'A plan has no interval; the default is [carried out](#plans)',
};

function cellOf(spread?: Spread): string {
  if (!spread) return '–';
  const { coverages, mean, lowest, width, isRelative } = spread;
  const coverage = coverages.length > 1 ? `${mean.toFixed(3)} (${lowest.toFixed(3)})` : mean.toFixed(3);
  if (!Number.isFinite(width)) return coverage;
  return `${coverage} ${isRelative ? '×' : 'w '}${isRelative && width > 10 ? '10+' : width.toFixed(2)}`;
}

/** Gives a reason for every dash. */
function noteOn({ group, name, isEffect, hasInterval, nominal, simulated, real }: Method): string {
  if (!simulated.own && !real.own)
    return hasInterval ? 'Coverage not measured' : (JUDGED_IN[group] ?? 'A point estimate, with no interval');
  if (isEffect) return simulated.textbook ? 'Note 1' : 'Notes 1 and 2';
  return [
    nominal !== 0.95 && `Nominal **${100 * nominal}%**`,
    name === 'judge-only' && 'Uncorrected, to show the bias',
    name.startsWith('rebias') && 'An average over groups',
    !simulated.own && 'Not simulated',
    !real.own &&
      (name === 'auto' && group !== 'rank'
        ? 'On public data, see `ppi++`, which it picks for random labels'
        : 'Not run on public data'),
    [simulated, real].some(({ own, textbook }) => own && !textbook) && 'Textbook formula not run',
  ]
    .filter(Boolean)
    .join('. ');
}

export function summaryTable(methods: Method[]): string[] {
  // The methods of one analysis that lack figures for one reason share a row.
  const rows = groupedBy(methods, (own) => (own.simulated.own || own.real.own ? own : own.group + noteOn(own)));
  const cells = rows.map((alike, k) => {
    const [{ group, isEffect, simulated, real }] = alike;
    const counts = [simulated, real].map(({ own }) => own?.coverages.length ?? 0);
    return [
      group === rows[k - 1]?.[0].group ? '' : `**${isEffect ? 'effect, ' : ''}${group}**`,
      alike.map(({ name, isDefault }) => (isDefault ? `**\`${name}\`**` : `\`${name}\``)).join(', '),
      counts.some(Boolean) ? counts.join(' + ') : '–',
      ...[simulated.own, simulated.textbook, real.own, real.textbook].map(cellOf),
      noteOn(alike[0]),
    ];
  });
  return [
    '## Every method',
    "A cell has the mean coverage over the settings, the lowest in brackets, and then the mean width. `×0.80` is a width over that of our interval on the labels alone; for a partial run, over the plain normal interval's. `w 0.25` is a width in the outcome's own units. Defaults are bold, and are tried in more and harder settings than the rest. To compare two methods on the same draws, use the [full tables](#full-tables).",
    table(['Analysis', 'Method', 'Settings', 'Simulated', 'Textbook', 'Public data', 'Textbook', 'Note'], cells),
    [
      '1. Real logs have no known effect, so coverage cannot be measured on them. Our estimates on real files stand beside the [published ones](#published-figures).',
      "2. The textbook formula was not run beside it. The papers' own simulations are under [Effects](#effects).",
    ].join('\n'),
  ];
}
