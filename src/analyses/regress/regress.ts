import { attempt, hasUnequalChances, Unfit } from '../../estimators/regression/problem';
import { displayed } from '../../input/long-cells';
import { describeItem } from '../../input/origin';
import { gather, groupByCode } from '../../numeric/arrays';
import { csvLine, defuse } from '../../report/csv';
import { InputError } from '../../report/input-error';
import { isRate, UNITLESS } from '../../report/numbers';
import type { Report } from '../../report/report';
import { DEFAULT_CONFIDENCE } from '../common-options';
import type { Inputs } from '../datasets';
import { methodsUsed } from '../method-table';
import { saveExport } from '../saving';
import { inferScale } from '../scores/scale';
import { addCautions } from './cautions';
import { checkFamily, chooseFamily } from './families';
import { readFrame, type Frame } from './frame';
import { REGRESS_METHODS, type RegressSettings } from './options';
import { coefficientRows, jointRegion } from './rows';
import { refusal } from './methods/runs';
import { fitSlice, fitTable, type FittedTable, type Work } from './table';
import { withVectors } from './vectors';
import { isMultiplicative, regressVerdict } from './verdict';

/** A pass/fail score gets a straight line when the odds cannot be fitted and nobody asked for them. */
function fitOverall(work: Work): FittedTable {
  const { frame, settings } = work;
  const family = chooseFamily(frame, settings);
  checkFamily(frame, family, settings);
  let table = attempt(() => fitTable(work, frame.rows, family, null));
  if (
    table instanceof Unfit &&
    table.code === 'separation' &&
    family === 'logistic' &&
    (settings.family ?? 'auto') === 'auto'
  ) {
    const message =
      'Some group has only passes or only failures among its labels (separation), so odds cannot be fitted. The effects are in points of the pass rate instead. More labels would allow odds.';
    frame.notices.add('warning', 'separation', message);
    table = attempt(() => fitTable(work, frame.rows, 'linear', null));
  }
  if (table instanceof Unfit) throw refusal(table);
  return table;
}

function assumptions(
  { columns, units, drivers }: Frame,
  { model, encoded, fits, reason }: FittedTable,
  { textbook }: RegressSettings,
): string[] {
  const [{ method, outcome }] = fits;
  const corrects = method !== 'judge-only' && encoded.problem.labelled.includes(0);
  const standIns = drivers.flatMap(({ standIn, name }) =>
    standIn ? `"${standIn.name}" stands in for "${name}".` : [],
  );
  return [
    reason !== undefined && `The method ${method} was chosen because ${reason}.`,
    `The family is ${model.family}.${isMultiplicative(model.family) ? ' Coefficients are the logs of the ratios that the sentences give.' : ''} They describe the best fit of that form, whether or not it is exact.`,
    units
      ? `Rows with the same "${columns.cluster ?? columns.item ?? 'item'}" may be related. Otherwise they are independent.`
      : 'The rows are independent draws from the work you care about.',
    corrects &&
      !outcome.chances &&
      `The labelled rows were picked at random${hasUnequalChances(encoded.problem) ? ', with the given chances or within the given groups' : ''}, and the judge was not tuned on them.`,
    ...standIns,
    ...(outcome.assumptions ?? []),
    !textbook &&
      'Intervals allow for errors that a few labels can fail to show, so they are wider than the published formulas give.',
    'An effect is clear by its adjusted p-value, which bounds the share of false findings (Benjamini and Hochberg). "All at once" holds for all effects together (Bonferroni).',
  ].filter((sentence) => sentence !== false);
}

function weightsCsv({ dataset }: Frame, { encoded: { rows }, fits }: FittedTable): string {
  const weights = fits.find(({ outcome }) => outcome.rowWeights)?.outcome.rowWeights;
  if (!weights) throw new InputError('Only the methods epi and gec give each row a weight. Add one to --method.');
  const lines = Array.from(rows).flatMap((row, k) => {
    if (weights[k] === 0) return [];
    const names = [displayed(describeItem(dataset.origin(row)).id), dataset.model.name(dataset.model.codes[row])];
    return csvLine([...names.map(defuse), String(dataset.locate(row).line), String(weights[k])]);
  });
  return ['item,model,line,weight', ...lines, ''].join('\n');
}

/** What drives the score? */
export async function regress(
  inputs: Inputs,
  settings: RegressSettings,
  advance: (fraction: number) => void,
): Promise<Report> {
  const frame = await withVectors(readFrame(inputs, settings), settings);
  const { dataset, notices, columns, response, judges } = frame;
  const confidence = settings.confidence ?? DEFAULT_CONFIDENCE;
  const work = { frame, settings, advance, alpha: 1 - confidence };
  const overall = fitOverall(work);
  const { model, fits, encoded } = overall;
  const by = columns.by === undefined ? undefined : dataset.by;
  const slices = (by ? groupByCode(gather(by.codes, frame.rows)).map((own) => gather(frame.rows, own)) : []).flatMap(
    (rows) => fitSlice(work, rows, model.family, by?.name(by.codes[rows[0]]) ?? ''),
  );
  addCautions(work, overall);
  const references = new Set(
    encoded.terms.flatMap(({ covariate, reference }) => (reference === undefined ? [] : `${covariate}=${reference}`)),
  );
  if (references.size > 0)
    notices.add('info', 'reference-levels', `Names are set against the commonest: ${[...references].join(', ')}.`);

  const rows = [overall, ...slices].flatMap((table) => coefficientRows(table, work.alpha));
  const effects = rows
    .filter(({ primary, group }) => primary && group === null)
    .map((row, j) => ({ row, coefficient: model.coefficients[j] }));
  const rate = isRate(inferScale(overall.labelled > 0 ? response.values : judges[0].values).summary);
  const report: Report = {
    formatVersion: 1,
    analysis: 'regress',
    inputs: dataset.inputs,
    columns,
    verdict: regressVerdict(effects, model.family, rate && model.family !== 'custom', work.alpha),
    rows,
    notices: notices.list(),
    confidence,
    counts: {
      models: model.coefficients.length,
      rows: dataset.inputs.reduce((total, input) => total + input.rows, 0),
      labels: overall.labelled,
    },
    metrics: [...new Set(rows.map(({ metric }) => metric))].map((name) => ({ name, scale: UNITLESS })),
    judges: [],
    methods: methodsUsed(REGRESS_METHODS, rows),
    assumptions: assumptions(frame, overall, settings),
    figures: fits.flatMap(({ outcome }) => outcome.figures ?? []),
    wording: { noun: 'term', estimate: 'Coefficient' },
    regression: {
      family: model.family,
      region: jointRegion(overall, work.alpha),
      details: Object.fromEntries(
        fits.flatMap(({ method, outcome: { details } }) => (details ? [[method, details]] : [])),
      ),
    },
    ...dataset.labelSources,
  };
  if (settings.saveWeights !== undefined) await saveExport(report, settings.saveWeights, weightsCsv(frame, overall));
  return report;
}
