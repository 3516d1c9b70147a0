import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Notice } from '../../report/report';
import type { Dataset } from '../dataset';
import { headed, namedColumn } from '../columns';
import { DESIGN, RATER } from '../headings';
import { describeItem, type Origin } from '../origin';
import { placeOf, type Table } from '../table';
import { checkedVerdicts, type Ballots } from '../votes/ballots';
import { assignVoteRoles } from '../votes/roles';
import { DRAW } from '../votes/verdicts';
import { itemColumn, needItems, plainId, readLabels, type Label } from './label-file';
import { settleLabels } from './raters';

const SEVERAL = 'several';

/** Scores with more human labels, NaN where a row gets none. Scores that had no judge become the judge that they correct. */
export function withLabels(dataset: Dataset, values: Float64Array, name: string): Dataset {
  const { columns } = dataset;
  const [main, ...others] = dataset.measures;
  const judges =
    main.judges.length > 0 || !main.labels || columns.gold !== undefined
      ? main.judges
      : [{ name: main.name, scores: main.labels }];
  const earlier = columns.gold === undefined ? undefined : main.labels;
  const replaced = values.filter((value, r) => Math.abs(value - (earlier?.[r] ?? NaN)) > 0).length;
  const message = `${counted(replaced, 'label')} in the results differed from the file of labels, which was followed.`;
  const labels = values.map((value, r) => (Number.isNaN(value) ? (earlier?.[r] ?? NaN) : value));
  const measureName = columns.gold ?? (judges.some((judge) => judge.name === name) ? 'human' : name);
  return {
    ...dataset,
    notices: [
      ...dataset.notices,
      ...(replaced > 0 ? [{ level: 'warning', code: 'labels-replaced', message } as const] : []),
    ],
    measures: [{ name: measureName, labels, judges, absent: main.absent }, ...others],
    columns: {
      ...columns,
      gold: measureName,
      ...(judges !== main.judges && { judge: [main.name], metric: columns.metric?.slice(1) }),
    },
  };
}

/** Votes with more human votes, NaN where a row gets none. With `correcting`, votes that have no judge are the judge's. */
export function withVotes(ballots: Ballots, values: Float64Array, correcting = false): Ballots {
  const { human, columns } = ballots;
  const judges =
    correcting && human && ballots.judges.length === 0
      ? [{ name: columns.gold ?? 'winner', shares: human.shares }]
      : ballots.judges;
  const earlier = judges === ballots.judges ? human : undefined;
  const isNew = (row: number) => !Number.isNaN(values[row]);
  return {
    ...ballots,
    judges,
    human: {
      shares: values.map((value, row) => (isNew(row) ? value : (earlier?.shares[row] ?? NaN))),
      draws: Uint8Array.from(values, (value, row) =>
        isNew(row) ? Number(value === 0.5) * DRAW.tie : (earlier?.draws[row] ?? 0),
      ),
    },
    columns: { ...columns, gold: earlier ? columns.gold : 'human', judge: judges.map(({ name }) => name) },
  };
}

/** Results with no labels of their own have no column guessed for the chance of one. */
function unusedChances({ propensities, origin, columns }: Dataset): Notice[] {
  const column = origin(0).stretch.table.columns.find(headed(DESIGN.propensity));
  if (!column || propensities || columns.gold !== undefined) return [];
  const message = `"${column.name}" was not used. If it is each row's chance of a label, pass --propensity ${column.name}.`;
  return [{ level: 'warning', code: 'design-ignored', message }];
}

/** Scores with human labels from a table of the user's own. */
export function joinLabels(dataset: Dataset, table: Table, gold?: string): Dataset {
  const { rowCount, model, columns, origin } = dataset;
  if (columns.item === undefined || dataset.harness?.summaryOnly) needItems(table.summary.path);
  const notices = [...dataset.notices, ...table.notices];
  const rows = Array.from({ length: rowCount }, (_, row) => describeItem(origin(row)));
  const ids = new Set(rows.map(({ id }) => plainId(id)));
  const models = new Set(Array.from({ length: model.count }, (_, code) => model.name(code)));
  const { labels, name } = readLabels(
    table,
    { gold, item: columns.item, model: columns.model, models, knowsItem: (id) => ids.has(id) },
    notices,
  );

  const [{ model: namesModels }] = labels;
  const tasks = new Set(rows.map(({ task }) => task));
  const namesTasks = labels.some(({ task }) => task && tasks.has(task));
  const keyOf = (id: string, own?: string, within?: string) =>
    [id, namesModels === undefined ? '' : own, namesTasks ? within : ''].join('\0');
  const keys = rows.map((row, r) => keyOf(plainId(row.id), model.name(model.codes[r]), row.task));
  // An id that restarts in every task names several items.
  const slicesByTask = !dataset.harness && columns.by === origin(0).stretch.task?.name;
  const itemOf = new Map<string, string>();
  keys.forEach((key, r) => {
    const own = `${dataset.item?.codes[r]} ${slicesByTask ? rows[r].task : ''}`;
    itemOf.set(key, (itemOf.get(key) ?? own) === own ? own : SEVERAL);
  });
  const labelKey = (label: Label) => {
    const key = keyOf(label.item, label.model, label.task);
    if (itemOf.get(key) === SEVERAL)
      throw new InputError(
        `${placeOf(table, label.row)}: the item "${label.item}" occurs in several tasks or tests. Add a "task" column to the labels.`,
      );
    return itemOf.has(key) ? key : undefined;
  };
  const { values, summary } = settleLabels(table, labels, labelKey, notices);

  const joined = withLabels(
    { ...dataset, notices, labelSources: { labelFile: summary } },
    Float64Array.from(keys, (key) => values.get(key) ?? NaN),
    name,
  );
  if (labels[0].chance === undefined) return { ...joined, notices: [...joined.notices, ...unusedChances(dataset)] };
  const chances = new Map(labels.map((label) => [labelKey(label), label.chance]));
  const typical = values.size / rowCount;
  const propensities = Float64Array.from(keys, (key, r) => chances.get(key) ?? dataset.propensities?.[r] ?? typical);
  return { ...joined, propensities };
}

/** Votes with human votes from another file, matched by item, by turn and by the two models in either order. */
export function joinVotes(ballots: Ballots, table: Table, gold?: string): Ballots {
  const { rowCount, seats, item, columns } = ballots;
  if (!item) return needItems(table.summary.path);
  const notices = [...ballots.notices, ...table.notices];
  const roles = assignVoteRoles(table, { gold, judge: ['none'] });
  const ids = new Set(Array.from({ length: item.count }, (_, code) => plainId(item.name(code))));
  const items = itemColumn(table, { item: columns.item, knowsItem: (id) => ids.has(id) });
  const rater = table.columns.find(headed(RATER));
  const { shares } = checkedVerdicts(table, roles.gold ?? namedColumn(table, 'winner')[0], roles, notices);
  const turnsIn = ({ columns: own }: Table) => own.find(headed(/^turn$/));
  const turns = turnsIn(ballots.origin(0).stretch.table) && turnsIn(table);
  const turnOf = ({ stretch, row }: Origin) => turns && plainId(turnsIn(stretch.table)?.text(row) ?? '');
  // Shares are kept from the side of the model that sorts first.
  const sided = (id: string, pair: string[], share: number) => ({
    item: plainId(id),
    model: pair.toSorted().join(' and '),
    value: pair[0] < pair[1] ? share : 1 - share,
  });
  const labels = [...shares].flatMap((share, row) =>
    Number.isNaN(share)
      ? []
      : [
          {
            row,
            rater: rater?.text(row),
            task: turns && plainId(turns.text(row)),
            ...sided(
              items.text(row),
              roles.seats.map((seat) => seat.text(row)),
              share,
            ),
          },
        ],
  );
  if (labels.length === 0)
    throw new InputError(`${table.summary.path} holds no votes yet. Fill some in, or leave out --labels.`);
  const contestOf = (row: number, share: number) =>
    sided(
      item.name(item.codes[row]),
      [row, rowCount + row].map((seat) => seats.name(seats.codes[seat])),
      share,
    );
  const keyOf = (label: Pick<Label, 'item' | 'model' | 'task'>) => [label.item, label.model, label.task].join('\0');
  const keys = Array.from({ length: rowCount }, (_, row) =>
    keyOf({ ...contestOf(row, 0), task: turnOf(ballots.origin(row)) }),
  );
  const known = new Set(keys);
  const { values, summary } = settleLabels(
    table,
    labels,
    (label) => (known.has(keyOf(label)) ? keyOf(label) : undefined),
    notices,
  );
  return withVotes(
    { ...ballots, notices, labelSources: { labelFile: summary } },
    Float64Array.from(keys, (key, row) => contestOf(row, values.get(key) ?? NaN).value),
    true,
  );
}
