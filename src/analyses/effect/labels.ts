// Human labels that are kept apart from the log: in a table of the user's own, or in a log of drawn rows.
import { buildDataset } from '../../input/build-dataset';
import { namedColumn, readNumbers } from '../../input/columns';
import type { LabelSources } from '../../input/dataset';
import { GOLD, JUDGE, SCORE, WEAK_JUDGE, wordsOf } from '../../input/headings';
import { withLabels } from '../../input/labels/join';
import { plainId, readLabels, type Label } from '../../input/labels/label-file';
import { settleLabels } from '../../input/labels/raters';
import { applyMapping } from '../../input/mapping';
import { locator, placeOf, type Table } from '../../input/table';
import { concatenate } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Notice } from '../../report/report';
import type { Inputs } from '../datasets';
import { joinScoreLogs } from '../labelling/join-log';
import type { EffectSettings } from './options';
import type { Named } from './roles';

/** With an entry for each row of the tables. */
export interface OutsideLabels {
  name: string;
  /** NaN where a row has none. Labels that the log itself holds are among them. */
  values: Float64Array;
  chances?: Float64Array;
  sources: LabelSources;
}

function textsOf(tables: Table[], name: string): string[] {
  return tables.flatMap((table) => {
    const [column] = namedColumn(table, name);
    return Array.from({ length: table.rowCount }, (_, row) => plainId(column.text(row)).normalize());
  });
}

/** An item that was run under both arms has two answers, so its labels must say which they are for. */
function fromTable(tables: Table[], table: Table, named: Named, gold: string | undefined, notices: Notice[]) {
  if (!named.item)
    throw new InputError(
      `The labels in ${table.summary.path} cannot be joined, since no column of the log names the item. Name it with --item, or pass --labels none.`,
    );
  const [[item], [treatment]] = [named.item, named.treatment];
  const [ids, arms] = [textsOf(tables, item), textsOf(tables, treatment)];
  const known = new Set(ids);
  const namesArms = known.size < ids.length && table.summary.columns.includes(treatment);
  notices.push(...table.notices);
  const request = { gold, item, model: treatment, models: new Set<string>(), knowsItem: (id: string) => known.has(id) };
  const { labels, name } = readLabels(table, request, notices);
  const keyOf = (id: string, arm = '') => (namesArms ? `${id}\0${plainId(arm)}` : id).normalize();
  const keys = ids.map((id, row) => keyOf(id, arms[row]));
  const counts = new Map<string, number>();
  for (const key of keys) counts.set(key, 1 + (counts.get(key) ?? 0));
  const labelKey = (label: Label) => {
    const key = keyOf(label.item, label.model);
    const count = counts.get(key) ?? 0;
    if (count > 1)
      throw new InputError(
        `${placeOf(table, label.row)}: the item "${label.item}" has ${count} rows in the log, and a label is for one. ${namesArms ? 'Give' : `Add a "${treatment}" column to the labels, or give`} each row an id of its own.`,
      );
    return count === 1 ? key : undefined;
  };
  const { values, summary } = settleLabels(table, labels, labelKey, notices);
  const stated = new Map(labels.map((label) => [labelKey(label), label.chance]));
  return {
    name,
    values: Float64Array.from(keys, (key) => values.get(key) ?? NaN),
    chances:
      labels[0].chance === undefined
        ? undefined
        : Float64Array.from(keys, (key) => stated.get(key) ?? values.size / keys.length),
    sources: { labelFile: summary },
  };
}

/** The rows were drawn from the log as scores, so it is read as scores again to find them. */
function fromLogs(
  { tables, logs }: Inputs,
  named: Named,
  given: EffectSettings,
  earlier: OutsideLabels | undefined,
  notices: Notice[],
) {
  const arms = new Set(textsOf(tables, named.treatment[0]));
  const isByArm = logs.some(({ entries }) => entries.some(({ model }) => arms.has(model)));
  const scores = buildDataset(tables, {
    layout: 'long',
    item: named.item?.[0],
    model: isByArm ? named.treatment[0] : undefined,
    gold: named.gold?.[0],
    judge: named.judge,
    metric: named.outcome,
  });
  // Scores leave out a row that names no model.
  const [locate, rows] = [locator(tables), new Int32Array(scores.rowCount)];
  for (let k = 0, row = 0; k < rows.length; rows[k++] = row++)
    for (const { path, line } = scores.locate(k); locate(row).line !== line || locate(row).path !== path;) row++;
  const asScores = (values: Float64Array) => Float64Array.from(rows, (row) => values[row]);
  const before = earlier
    ? {
        ...withLabels(scores, asScores(earlier.values), earlier.name),
        propensities: earlier.chances && asScores(earlier.chances),
      }
    : { ...scores, propensities: undefined };
  const { data, ledger } = joinScoreLogs(before, logs, { labels: given.labels, judge: given.judge });
  notices.push(...data.notices.slice(before.notices.length));
  const { labels } = data.measures[0];
  if (ledger.usable.length === 0 || !labels) return earlier;
  const asRows = (values: Float64Array, otherwise: number) => {
    const all = new Float64Array(tables.reduce((total, { rowCount }) => total + rowCount, 0)).fill(otherwise);
    rows.forEach((row, k) => (all[row] = values[k]));
    return all;
  };
  return {
    name: earlier?.name ?? 'human',
    values: asRows(labels, NaN),
    chances: data.propensities && asRows(data.propensities, 1).map((chance) => Math.min(1, chance)),
    sources: { ...earlier?.sources, ...data.labelSources },
  };
}

/** The file's labels, and where it has none those of the log's own column. */
function overColumn(outside: OutsideLabels, tables: Table[], name: string, notices: Notice[]): OutsideLabels {
  const own = concatenate(tables.map((table) => readNumbers(table, namedColumn(table, name)[0], notices)));
  const replaced = own.filter((value, row) => Math.abs(value - outside.values[row]) > 0).length;
  const message = `${counted(replaced, 'label')} in "${name}" differed from the file of labels, which was followed.`;
  if (replaced > 0) notices.push({ level: 'warning', code: 'labels-replaced', message });
  return { ...outside, name, values: outside.values.map((value, row) => (Number.isNaN(value) ? own[row] : value)) };
}

/** Gives the labels, if any apply, and the roles with them: a result that had no judge becomes the judge that they correct. */
export function joinOutsideLabels(
  inputs: Inputs,
  given: Named,
  settings: EffectSettings,
  notices: Notice[],
): { named: Named; outside?: OutsideLabels } {
  const { tables, labels, logs } = inputs;
  const { outcome, ...others } = given;
  const isHeaded = (...patterns: RegExp[]) => patterns.some((pattern) => pattern.test(wordsOf(outcome[0])));
  const named = !outcome ? others : { ...others, [isHeaded(GOLD) ? 'gold' : 'judge']: outcome };
  let outside: OutsideLabels | undefined;
  // Labels that merely lie beside the log are of its answers' quality, and say nothing of a result such as latency.
  if (labels && outcome && settings.labels === undefined && !isHeaded(GOLD, JUDGE, SCORE, WEAK_JUDGE)) {
    const { path } = labels.summary;
    const message = `The labels in ${path} were not used, since "${outcome[0]}" does not look like a judge's score. If it is one, name it with --judge.`;
    notices.push({ level: 'warning', code: 'labels-unused', message });
  } else if (labels) {
    const isOwn = named.gold && !labels.summary.columns.includes(settings.gold ?? '');
    const gold = settings.gold === 'none' || (isOwn && settings.gold === named.gold[0]) ? undefined : settings.gold;
    outside = fromTable(
      tables,
      applyMapping(labels, settings.map, gold === undefined ? [] : [gold]),
      named,
      gold,
      notices,
    );
    if (named.gold) outside = overColumn(outside, tables, named.gold[0], notices);
  }
  if (logs.length > 0) outside = fromLogs(inputs, outside ? named : given, settings, outside, notices);
  if (!outside) return { named: given };
  const isTaken = Object.values(named).flat().includes(outside.name);
  const name = named.gold?.[0] ?? (isTaken ? 'human' : outside.name);
  return { named: { ...named, gold: [name] }, outside: { ...outside, name } };
}
