import { Unfit } from '../../estimators/regression/problem';
import type { CausalGraph } from '../../report/effect-details';
import { InputError } from '../../report/input-error';
import { listNames, quotedNames, UNITLESS } from '../../report/numbers';
import type { Columns, Metric, Notice, Report, Row } from '../../report/report';
import { DEFAULT_CONFIDENCE } from '../common-options';
import type { Inputs } from '../datasets';
import { methodsUsed } from '../method-table';
import type { Options } from '../options';
import { NAIVE_METHOD, type Design } from './design';
import { DESIGNS } from './designs';
import { readFrame } from './frame';
import { EFFECT_OPTIONS, type EffectSettings } from './options';
import { chooseDesign, rowsOnly, type Named } from './roles';
import { RUNNERS } from './runners';
import { Study, type Findings, type Runner } from './study';

const FEWEST_CLUSTERS = 30;

function graphOf({ graph }: Design, named: Named): CausalGraph {
  const nodes = Object.entries(graph.nodes).flatMap(([id, { x, y, hidden }]) => {
    const label = hidden ?? listNames(named[id] ?? []);
    return label ? [{ id, label, role: hidden ? 'hidden' : id, hidden: hidden !== undefined, x, y }] : [];
  });
  const edges = graph.edges.filter((ends) => ends.every((end) => nodes.some(({ id }) => id === end)));
  return { nodes, edges: edges.map(([from, to]) => ({ from, to })) };
}

function generalAssumptions(
  { frame: { named, clusters, rowCount }, settings, foldCount }: Study,
  { roles }: Design,
): string[] {
  const fitted = Object.keys(roles).flatMap((role) => (roles[role].fitted && named[role]) || []);
  const learner =
    settings.learner === 'glm'
      ? 'main-effect linear and logistic models'
      : 'regressions that pick their own curves and interactions, with boosted trees for the rest';
  const shared = named.cluster ?? named.item;
  return [
    clusters[rowCount - 1] < rowCount - 1
      ? `Rows ${shared ? `with the same ${quotedNames(shared)}` : 'that are equal in every column used'} may be related. Otherwise they are independent, and one row's treatment does not affect another's result.`
      : "The rows are independent, and one row's treatment does not affect another's result.",
    foldCount !== undefined &&
      `What had to be learnt came from ${learner}, ${foldCount > 1 ? `each of ${foldCount} folds being predicted from the others` : 'fitted to all the rows'}.`,
    fitted.length > 0 &&
      `The values in ${quotedNames(fitted)} are taken as given. Each must be known, or come from a model that never saw its row (out of fold).`,
  ].filter((sentence) => sentence !== false);
}

function findingsOf(run: Runner, study: Study): Findings {
  try {
    return run(study);
  } catch (error) {
    throw error instanceof Unfit ? new InputError(error.message) : error;
  }
}

function withPrimaries(rows: Row[]): Row[] {
  const keys = rows.map(({ name, metric, group }) => JSON.stringify([name, metric, group]));
  return rows.map((row, k) => ({ ...row, primary: keys.indexOf(keys[k]) === k }));
}

/** Did the change cause it? */
export function effect(inputs: Inputs, settings: EffectSettings, advance: (fraction: number) => void): Report {
  const found: Notice[] = [];
  const tables = inputs.tables.map((table) => rowsOnly(table, settings));
  const name = chooseDesign(tables, settings, found);
  const design: Design = DESIGNS[name];
  const takesLabels = 'labels' in design.options;
  if (!takesLabels && settings.labels === undefined && (inputs.labels ?? inputs.logs.length > 0)) {
    const message = `The labels beside the log were not used. Only the design backdoor corrects a judge.`;
    found.push({ level: 'warning', code: 'labels-unused', message });
  }
  const frame = readFrame(takesLabels ? { ...inputs, tables } : { tables, logs: [] }, design, settings, found);
  const study = new Study(frame, design, settings, advance);
  const findings = findingsOf(RUNNERS[name], study);
  advance(1);
  const rows = withPrimaries(findings.rows);
  const units = frame.clusters[frame.rowCount - 1] + 1;
  if (units < Math.min(FEWEST_CLUSTERS, frame.rowCount))
    frame.notices.add(
      'warning',
      'few-clusters',
      `The rows fall into only ${units} independent groups, so the interval may be too narrow. Log more groups.`,
    );

  const named: Named = { ...frame.named, outcome: [study.metric] };
  const untestable = design.untestable((role) => (named[role] ? quotedNames(named[role]) : ''));
  const roles = Object.entries(frame.named).map(([role, names]) => [
    role,
    (EFFECT_OPTIONS as Options)[role].kind === 'columns' ? names : names[0],
  ]);
  const guessed = [...((settings.design ?? 'auto') === 'auto' ? ['design'] : []), ...frame.guessed];
  const metricOf = (metric: string): Metric =>
    metric === study.metric
      ? { name: metric, scale: study.scale }
      : (findings.metrics?.find((own) => own.name === metric) ?? { name: metric, scale: UNITLESS });
  return {
    formatVersion: 1,
    analysis: 'effect',
    inputs: tables.map(({ summary }) => summary),
    columns: { layout: 'long', ...Object.fromEntries(roles), guessed } as Columns,
    ...frame.labelSources,
    verdict: [
      ...findings.verdict,
      `This rests on something that the data cannot check: ${untestable[0].replace(/^\w/, (letter) => letter.toLowerCase())}`,
    ],
    rows,
    notices: frame.notices.list(),
    confidence: settings.confidence ?? DEFAULT_CONFIDENCE,
    counts: {
      models: rows.filter(({ primary }) => primary).length,
      rows: tables.reduce((total, { rowCount }) => total + rowCount, 0),
      labels: frame.optional('gold')?.filter(Number.isFinite).length ?? 0,
    },
    metrics: [...new Set(rows.map(({ metric }) => metric))].map(metricOf),
    judges: [],
    methods: methodsUsed({ naive: NAIVE_METHOD, ...design.methods }, rows),
    assumptions: [...untestable.slice(1), ...(findings.assumptions ?? []), ...generalAssumptions(study, design)],
    figures: findings.figures ?? [],
    ...(findings.tables && { tables: findings.tables }),
    wording: { noun: 'effect', estimate: 'Estimate', plain: { ...design.estimands, ...findings.plain } },
    effect: {
      design: name,
      graph: graphOf(design, named),
      untestable,
      ...(findings.details && { details: findings.details }),
    },
  };
}
