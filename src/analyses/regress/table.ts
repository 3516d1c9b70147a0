// All the fits for one set of rows.
import { attempt, labelledRows, Unfit } from '../../estimators/regression/problem';
import { readCovariate } from '../../input/covariates';
import { gather } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import { DEFAULT_SEED } from '../common-options';
import { chooseMethod } from './choose-method';
import { encode, type Encoded } from './encode';
import { modelFor } from './families';
import { fitMethod, type Fitted, type RegressTask } from './fit';
import type { Frame } from './frame';
import { REGRESS_METHODS, type RegressMethod, type RegressSettings } from './options';
import type { Fits } from './rows';

const LABELS_PER_COEFFICIENT = 10;

export interface Work {
  frame: Frame;
  settings: RegressSettings;
  alpha: number;
  advance(fraction: number): void;
}

export interface FittedTable extends Fits {
  encoded: Encoded;
  /** Why `auto` chose as it did. */
  reason?: string;
}

/** The one covariate that parts the passes from the failures, if one does so alone. */
function separatingTerm({ terms, problem: { labelled, gold } }: Encoded): string | undefined {
  return terms.find(({ values }) => {
    const [failed, passed] = [0, 1].map((label) =>
      values.filter((_, row) => labelled[row] === 1 && gold.response[row] === label).sort(),
    );
    return failed[failed.length - 1] <= passed[0] || passed[passed.length - 1] <= failed[0];
  })?.name;
}

/** Throws `Unfit` if the primary method cannot be fitted. Others that cannot are left out with a notice. */
export function fitTable(
  { frame, settings, alpha, advance }: Work,
  rows: Int32Array,
  family: string,
  group: string | null,
): FittedTable {
  const { notices, dataset } = frame;
  const encoded = encode(frame, rows, family);
  const model = modelFor(frame, encoded, family, settings);
  const { problem } = encoded;
  const labels = gather(problem.gold.response, labelledRows(problem));
  const [labelled, width] = [labels.length, model.estimator.width];
  const used = labelled || rows.length;
  if (used <= width + 1 && family !== 'lasso')
    throw new Unfit(
      'few-labels',
      `${counted(used, labelled ? 'label' : 'row')} cannot pin down ${counted(width, 'coefficient')}. Label more rows, or use fewer covariates.`,
    );
  if (labelled > 0 && labels.every((label) => label === labels[0]))
    throw new Unfit(
      'constant-labels',
      'Every label is the same, so nothing can be seen to drive them. Label more rows.',
    );

  const [chosen, reason] = chooseMethod(frame, encoded, model);
  const asked = (settings.method?.length ? settings.method : ['auto']).map((method) =>
    method === 'auto' ? chosen : (method as RegressMethod),
  );
  const beside: RegressMethod[] = [
    ...(labelled > 0 ? ['classical' as const] : []),
    ...(problem.proxy && labelled < rows.length ? ['judge-only' as const] : []),
  ];
  const methods = [...new Set([...asked, ...(encoded.responses.length > 0 ? [] : beside)])];
  const known = new Map<RegressMethod, Fitted | Unfit>();
  const fit = (method: RegressMethod): Fitted | Unfit => {
    const task: RegressTask = {
      problem,
      responses: encoded.responses,
      estimator: model.estimator,
      family: family === 'odds-ratio' && method !== 'ppi++' && method !== 'stratified' ? 'logistic' : family,
      classes: family === 'multinomial' || family === 'choice' ? frame.classes?.length : undefined,
      names: model.coefficients.map(({ name }) => name),
      settings,
      alpha,
      seed: settings.seed ?? DEFAULT_SEED,
      column: (name) => gather(readCovariate(dataset, name, []).values, rows),
      levels: (name) => readCovariate(dataset, name, []).levels,
      advance: (fraction) => advance((known.size + fraction) / methods.length),
    };
    const result = known.get(method) ?? attempt(() => fitMethod(task, method, () => fit('classical')));
    known.set(method, result);
    return result;
  };
  const fits = methods.flatMap((method, m) => {
    const result = fit(method);
    if (!(result instanceof Unfit)) return result;
    const culprit = result.code === 'separation' && separatingTerm(encoded);
    const message = `${result.message}${culprit ? ` "${culprit}" does so by itself.` : ''}`;
    if (m === 0) throw new Unfit(result.code, message);
    notices.add(
      asked.includes(method) ? 'warning' : 'info',
      result.code,
      `"${REGRESS_METHODS[method].label}" is not shown. ${message}`,
      group ?? undefined,
    );
    return [];
  });
  for (const { outcome, method } of fits.filter(({ method }) => asked.includes(method)))
    for (const { level, code, message } of outcome.cautions ?? [])
      notices.add(
        level,
        code,
        asked.length > 1 ? `"${REGRESS_METHODS[method].label}": ${message}` : message,
        group ?? undefined,
      );
  const isSaid = fits[0].outcome.cautions?.some(({ code }) => code === 'few-labels-per-coefficient');
  if (used < LABELS_PER_COEFFICIENT * width && family !== 'lasso' && !isSaid)
    notices.add(
      'warning',
      'few-labels',
      `Fewer than ${LABELS_PER_COEFFICIENT} labels for each coefficient make these intervals rough.`,
      group ?? undefined,
    );
  return {
    model,
    fits,
    group,
    items: rows.length,
    labelled,
    encoded,
    ...(settings.method?.[0] === undefined || settings.method[0] === 'auto' ? { reason } : {}),
  };
}

/** A slice's table, or a notice that says why it has none. */
export function fitSlice(work: Work, rows: Int32Array, family: string, group: string): FittedTable[] {
  try {
    return [fitTable(work, rows, family, group)];
  } catch (error) {
    if (!(error instanceof Unfit || error instanceof InputError)) throw error;
    work.frame.notices.add('warning', 'slice-not-fitted', error.message, group);
    return [];
  }
}
