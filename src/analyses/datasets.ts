// From the tables that were read, and the user's options, to what each analysis works on.
import { holdsAggregates } from '../input/aggregate-file';
import { buildDataset } from '../input/build-dataset';
import type { Dataset, GivenRoles } from '../input/dataset';
import { TASK_NUMBER } from '../input/harnesses/label-studio';
import { ragasRoles } from '../input/harnesses/ragas';
import { joinLabels, joinVotes } from '../input/labels/join';
import { scoredQuestions } from '../input/labels/label-file';
import type { LabelLog } from '../input/labels/log-store';
import { applyMapping } from '../input/mapping';
import { mergeRuns } from '../input/merge-runs';
import { SINGLE_ROLES } from '../input/roles';
import type { Table } from '../input/table';
import { readBallots, type Ballots } from '../input/votes/ballots';
import { guessSeats, type GivenVoteRoles } from '../input/votes/roles';
import { winRates } from '../input/votes/win-rates';
import { InputError } from '../report/input-error';
import { joinScoreLogs, joinVoteLogs, type Joined } from './labelling/join-log';
import type { Settings } from './scores/options';
import { summaryDataset } from './warehouse/summary';

export interface Inputs {
  tables: Table[];
  /** Human labels that are kept apart from the results. */
  labels?: Table;
  logs: LabelLog[];
}

export function holdsVotes(table: Table, { model, metric, layout }: Record<string, unknown>): boolean {
  return (
    model === undefined &&
    metric === undefined &&
    layout === undefined &&
    !table.harness &&
    guessSeats(table) !== undefined
  );
}

export function joinedBallots({ tables, labels, logs }: Inputs, given: GivenVoteRoles): Joined<Ballots> {
  const ballots = readBallots(tables, labels ? { ...given, gold: undefined } : given);
  return joinVoteLogs(labels ? joinVotes(ballots, labels, given.gold) : ballots, logs);
}

/** A Label Studio export, scored by itself: each task is an item, and its raters are repeats. */
function withRoles(table: Table, given: GivenRoles): Table {
  if (!table.questions) return { ...table, roles: ragasRoles(table) };
  const named = given.metric !== undefined || given.gold !== undefined;
  return {
    ...table,
    roles: {
      layout: 'long',
      item: TASK_NUMBER,
      ...(!named && { metric: scoredQuestions(table).map(({ name }) => name) }),
    },
  };
}

export function joinedDataset(inputs: Inputs, settings: Settings): Joined<Dataset> {
  const { map, gold, judge = [], metric = [] } = settings;
  const labels = inputs.labels && applyMapping(inputs.labels, map, gold === undefined ? [] : [gold]);
  // With a file of labels, --gold names a column of that file.
  const given: GivenRoles = {
    ...settings,
    gold: labels ? undefined : gold,
    layout: settings.layout === 'auto' ? undefined : settings.layout,
  };
  const spared = SINGLE_ROLES.flatMap((role) => (role === 'gold' ? [] : (given[role] ?? [])));
  const tables = inputs.tables.map((table) => applyMapping(table, map, [gold ?? '', ...judge, ...metric], spared));
  const dataset = buildDataset(
    tables.some(({ harness }) => harness) ? [mergeRuns(tables)] : tables.map((table) => withRoles(table, given)),
    given,
  );
  if (dataset.harness?.summaryOnly && settings.quantile !== undefined)
    throw new InputError(
      'A results file holds only means, and no quantile can be had from them. Use the samples files.',
    );
  const whole = { ...dataset, inputs: tables.map(({ summary }) => summary) };
  return joinScoreLogs(labels ? joinLabels(whole, labels, gold) : whole, inputs.logs, settings);
}

export function datasetFrom(inputs: Inputs, settings: Settings): Dataset {
  if (inputs.tables.some(holdsAggregates)) return summaryDataset(inputs, settings);
  return holdsVotes(inputs.tables[0], settings)
    ? winRates(joinedBallots(inputs, settings).data)
    : joinedDataset(inputs, settings).data;
}
