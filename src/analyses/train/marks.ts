// How each scorer did on the held-out labels, as figures, tables and a verdict.
import { errorsOf, flatPredictions, type Exam } from '../../estimators/training/held-out';
import { gather, groupByCode, range, sumRuns } from '../../numeric/arrays';
import { criticalValue } from '../../numeric/distributions';
import type { Rows } from '../../numeric/linear-algebra';
import { clamp, mean, variance } from '../../numeric/moments';
import { capitalised } from '../../report/numbers';
import type { Report, TableColumn } from '../../report/report';
import type { TrainingDetails } from '../../report/training-details';
import type { Training } from './fitting';
import type { Lesson } from './lesson';
import { METHODS } from './methods';

/** Arrays have an entry for each row of the exam, in the labels' own units. */
interface Marked {
  method: string;
  label: string;
  errors: Float64Array;
  leans?: Float64Array;
  hits?: Float64Array;
  masses?: Float64Array;
}

type HeldOut = TrainingDetails['heldOut'];

const ALPHA = 0.05;
const MOST_GROUPS = 50;

export const errorName = ({ examples }: Training) =>
  examples.family === 'absolute' ? 'mean absolute error' : 'mean squared error';
export const errorUnit = ({ examples }: Training) => examples.unit ** (examples.family === 'absolute' ? 1 : 2);
const rounded = (value: number) => (value < 100 ? value.toPrecision(3) : String(Number(value.toPrecision(3))));

function markAll(training: Training, exam: Exam): Marked[] {
  const { examples, split, fits } = training;
  const { labels, judge, unit, loss } = examples;
  const masses = examples.masses && gather(examples.masses, exam.rows);
  const likeliest = (chances: number[]) =>
    chances.length > 1 ? chances.indexOf(Math.max(...chances)) : Number(chances[0] > 0.5);
  const mark = (method: string, label: string, predictions: Rows): Marked => {
    const each = (of: (prediction: Float64Array, row: number) => number) =>
      Float64Array.from(exam.rows, (row, i) => of(predictions[i], row));
    return {
      method,
      label,
      masses,
      errors: errorsOf(examples, exam.rows, predictions).map((error) => error * errorUnit(training)),
      ...(labels.length === 1 && { leans: each(([prediction], row) => unit * (prediction - labels[0][row])) }),
      ...(loss.givesChances && {
        hits: each((chances, row) => Number(likeliest([...chances]) === likeliest(labels.map((own) => own[row])))),
      }),
    };
  };
  const judged = Array.from(exam.rows, (row) => Float64Array.from(judge, (own) => own[row]));
  return [
    ...fits.map(({ method, predictions }) => mark(method, METHODS[method].label, predictions)),
    ...(judge.length > 0 ? [mark('judge-only', 'the judge itself', judged)] : []),
    mark('average', 'always the average', flatPredictions(examples, split, exam)),
  ];
}

function byGroup({ dataset: { by }, rows, notices }: Lesson, exam: Exam, marked: Marked[]): HeldOut {
  const codes = by && gather(by.codes, gather(rows, exam.rows));
  const groups = by && codes ? groupByCode(codes).map((own) => ({ group: by.name(codes[own[0]]), own })) : [];
  if (by && groups.length < by.count)
    notices.add(
      'info',
      'unlabelled-group',
      `${by.count - groups.length} of the ${by.count} groups have no held-out label, so their error is unknown.`,
    );
  return [{ group: null, own: range(exam.rows.length) }, ...groups].flatMap(({ group, own }) =>
    marked.map(({ method, errors, leans, hits, masses }) => {
      const average = (values: Float64Array) => mean(gather(values, own), masses && gather(masses, own));
      return {
        method,
        group,
        labelled: own.length,
        error: average(errors),
        ...(leans && { bias: average(leans) }),
        ...(hits && { accuracy: average(hits) }),
      };
    }),
  );
}

function tablesOf(heldOut: HeldOut, marked: Marked[], heading: string, name: string): NonNullable<Report['tables']> {
  const of = (method: string) => heldOut.filter((own) => own.method === method).slice(0, MOST_GROUPS + 1);
  const lines = of(marked[0].method);
  const cut = heldOut.length > lines.length * marked.length ? `, for the first ${MOST_GROUPS} groups` : '';
  const table = (title: string, field: 'error' | 'bias' | 'accuracy', show: (value: number) => string) => {
    const columns: TableColumn[] = [
      { header: heading, numeric: false, cells: lines.map(({ group }) => group ?? 'All') },
      { header: 'Labels', numeric: true, cells: lines.map(({ labelled }) => String(labelled)) },
      ...marked.map(({ method, label }) => ({
        header: capitalised(label),
        numeric: true,
        cells: of(method).map((own) => show(own[field] ?? 0)),
      })),
    ];
    return lines[0][field] === undefined ? [] : [{ title: title + cut, columns }];
  };
  const decimals = Math.min(10, Math.max(0, 2 - Math.floor(Math.log10(Math.sqrt(lines[0].error) || 1))));
  const signed = (value: number) => `${value > 0 ? '+' : ''}${value.toFixed(decimals)}`.replace(/^[-+](?=[0.]+$)/, '');
  return [
    ...table(`Held-out ${name} (lower is better)`, 'error', rounded),
    ...table('Held-out lean: the score less the label', 'bias', signed),
    ...table('Held-out rows called rightly', 'accuracy', (share) => `${Math.round(100 * share)}%`),
  ];
}

/** -1 where the first has clearly less error, 1 where it has clearly more, and else 0. */
function contest(first: Marked, second: Marked, units: Int32Array): number {
  const gaps = sumRuns(
    units,
    first.errors.map((error, i) => (first.masses?.[i] ?? 1) * (error - second.errors[i])),
  ).values;
  const reach = criticalValue(ALPHA / 2, gaps.length - 1) * Math.sqrt(variance(gaps) / (gaps.length - 1));
  return Math.abs(mean(gaps)) > reach ? Math.sign(mean(gaps)) : 0;
}

function verdictOf([own, ...others]: Marked[], units: Int32Array): string[] {
  const errorOf = ({ errors, masses }: Marked) => mean(errors, masses);
  const rival = (method: string) => others.find((other) => other.method === method);
  const [alone, copy, flat] = ['classical', 'pseudo-label', 'average'].map(rival);
  const saving = flat && contest(own, flat, units) < 0 ? 1 - errorOf(own) / errorOf(flat) : undefined;
  const gain =
    alone &&
    [
      'The judge helped: the labels alone give a clearly worse scorer.',
      'These labels do not show that the judge helped.',
      'The labels alone did clearly better: use --method classical.',
    ][1 + contest(own, alone, units)];
  return [
    saving === undefined
      ? 'On labels that it did not see, the scorer is not clearly better than always guessing the average.'
      : `On labels that it did not see, the scorer has ${clamp(Math.round(100 * saving), 1, 99)}% less error than always guessing the average.`,
    saving === undefined ? 'It needs more telling features, or more labels.' : gain,
    copy && contest(own, copy, units) > 0
      ? "Copying the judge did clearly better, though it keeps some of the judge's bias: --method pseudo-label."
      : undefined,
  ].filter((sentence) => sentence !== undefined);
}

export function marksOf(lesson: Lesson, training: Training) {
  const { exam } = training;
  if (!exam) return { heldOut: [], tables: [], verdict: [] };
  const marked = markAll(training, exam);
  const heldOut = byGroup(lesson, exam, marked);
  return {
    heldOut,
    tables: tablesOf(heldOut, marked, lesson.columns.by ?? 'Rows', errorName(training)),
    verdict: verdictOf(marked, gather(lesson.units, exam.rows)),
  };
}
