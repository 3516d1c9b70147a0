import { holdsAggregates } from '../input/aggregate-file';
import { holdsClassifiers } from '../input/classifiers';
import { holdsRollout } from '../input/recognise';
import { holdsSummaries } from '../input/summaries';
import type { Table } from '../input/table';
import type { AnalysisName } from '../report/protocol';
import { CATALOGUE } from './catalogue';
import { WAREHOUSE_OPTIONS } from './combine/options';
import { holdsVotes } from './datasets';
import { optionsOf } from './options';
import { needsRows } from './warehouse/summary';

/** The result of `evalbars sql` stands in for the rows, and so gives their reports. */
function forSummary(
  asked: AnalysisName | 'report',
  { summary }: Table,
  options: Record<string, unknown>,
): AnalysisName {
  if (asked === 'score' || asked === 'compare') return asked;
  if (asked !== 'report' && asked !== 'combine') needsRows(`The analysis ${asked}`, summary.path);
  return options.compare || options.baseline !== undefined || options.failIfWorse !== undefined ? 'compare' : 'score';
}

/** The analysis that fits the table, where the one asked for leaves that open or cannot mean anything else. */
export function chooseAnalysis(
  asked: AnalysisName | 'report',
  tables: Table[],
  options: Record<string, unknown>,
): AnalysisName {
  const summary = tables.find(holdsAggregates);
  if (summary) return forSummary(asked, summary, options);
  const [table] = tables;
  if (asked !== 'report' && asked !== 'score' && asked !== 'compare') return asked;
  const namesScores = [options.metric, options.judge, options.layout, options.baseline].some(
    (given) => given !== undefined,
  );
  if (asked === 'report' && (options.classifiers !== undefined || (!namesScores && holdsClassifiers(table))))
    return 'classifiers';
  if (asked === 'report' && (options.treatment !== undefined || (!namesScores && holdsRollout(table)))) return 'effect';
  if (asked !== 'score' && (options.seats !== undefined || holdsVotes(table, options))) return 'rank';
  if (options.metric === undefined && holdsSummaries(table)) return 'combine';
  return asked !== 'report' ? asked : options.compare || options.baseline !== undefined ? 'compare' : 'score';
}

/** The options to hand to the analysis that was chosen. With `lenient`, those that it has no use for are left out. */
export function optionsFor(name: AnalysisName, given: Record<string, unknown>, lenient: boolean) {
  // The switch `compare` only chooses between two analyses, and a warehouse's summary never comes to combine.
  const spent =
    name === 'score' || name === 'compare'
      ? ['compare']
      : name === 'combine' && lenient
        ? Object.keys(WAREHOUSE_OPTIONS)
        : [];
  const rest = Object.fromEntries(Object.entries(given).filter(([option]) => !spent.includes(option)));
  return lenient ? optionsOf(CATALOGUE[name].options, rest) : rest;
}
