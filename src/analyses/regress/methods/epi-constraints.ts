// From epi's options to the averages that the weighted labels must match.
import { basisColumns, centredByFold, pooled, type Basis } from '../../../estimators/calibration/bases';
import { momentsOf } from '../../../estimators/calibration/moments';
import { shifted } from '../../../estimators/calibration/projection';
import { Reweighting } from '../../../estimators/calibration/reweighting';
import type { Equation } from '../../../estimators/regression/equation';
import { DEFAULT_FOLDS, foldsOf } from '../../../estimators/regression/nuisance';
import { attempt, labelledRows, Unfit } from '../../../estimators/regression/problem';
import { weightedQuantile } from '../../../estimators/regression/ranks';
import { labelShares } from '../../../estimators/regression/shares';
import { gather } from '../../../numeric/arrays';
import type { Rows } from '../../../numeric/linear-algebra';
import { sum } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { guessesFor, learningFor, numbersOf, type CalibrationTask } from './epi-gec-task';

export const LABELS_PER_CONSTRAINT = 20;
const DEFAULT_DEGREE = 2;

function knownColumns(task: CalibrationTask): Rows {
  const { settings, problem } = task;
  return (settings.knownMeans ?? []).map((entry) => {
    const [, name, given] = /^(.+)=(.+)$/.exec(entry) ?? [];
    if (!Number.isFinite(Number(given)))
      throw new InputError(`--known-means takes a column and its mean, such as length=212.5, not "${entry}".`);
    const values = numbersOf(task, name.trim(), '--known-means', problem.labelled);
    return shifted(gather(values, labelledRows(problem)), -Number(given));
  });
}

/** Equation 5: each row's score at its guessed label. For a quantile, the guess is whether the label lies below it. */
function crossFitted(task: CalibrationTask, equation: Equation, unrelated: Rows): Rows {
  const { settings, seed } = task;
  const [{ gold }, shares] = [task.problem, labelShares(task.problem)];
  const cut = settings.quantile === undefined ? undefined : weightedQuantile(gold.response, shares, settings.quantile);
  const response = cut === undefined ? gold.response : gold.response.map((label) => Number(label <= cut));
  const problem = { ...task.problem, gold: { ...gold, response } };
  const learning = learningFor(task, { learner: 'ridge', folds: DEFAULT_FOLDS });
  const guessed = guessesFor(task, problem, learning).view();
  const scores = momentsOf(equation, guessed, unrelated).scores(equation.fit(problem.gold, shares));
  return pooled(problem, centredByFold(problem, scores, foldsOf(problem, { seed, folds: learning.folds })));
}

/** `name` says what was matched. */
export function reweightingFor(
  task: CalibrationTask,
  equation: Equation,
  unrelated: Rows,
): { reweighting: Reweighting; name: string } {
  const { problem, settings, family } = task;
  const { constraints = 'pooled', basis = 'auto', degree = DEFAULT_DEGREE } = settings;
  const known = knownColumns(task);
  const using = (name: string, columns: Rows) => ({
    name,
    reweighting: new Reweighting(problem, { pooled: columns, known }),
  });
  if (constraints !== 'pooled' && basis !== 'auto')
    throw new InputError(`--basis goes with --constraints pooled, not ${constraints}. Leave one of them out.`);
  if (constraints === 'cross-fitted') return using(constraints, crossFitted(task, equation, unrelated));
  if (constraints === 'known') {
    if (known.length > 0) return using(constraints, []);
    throw new InputError('--constraints known needs --known-means, such as judge=0.81.');
  }
  if (basis !== 'auto') return using(basis, basisColumns(problem, basis as Basis, degree));
  // The judges alone do little for a slope, so more is matched where the labels can bear it.
  const richer = family === 'mean' ? 'linear' : 'interactions';
  const room = labelledRows(problem).length / LABELS_PER_CONSTRAINT - known.length;
  // A rough count, so that a wide basis is not built only to be dropped.
  const rough =
    family === 'mean' ? sum(problem.features.map(({ levels = 0 }) => levels / 2)) : (equation.width - 1) ** 2 / 2;
  const columns = rough <= room ? basisColumns(problem, richer, degree) : undefined;
  const rich = columns && columns.length <= room && attempt(() => using(richer, columns));
  if (rich && !(rich instanceof Unfit)) return rich;
  return using('judges', basisColumns(problem, 'judges', degree));
}
