import { ENTROPIES, type Entropy } from '../../../estimators/calibration/entropies';
import { gec } from '../../../estimators/calibration/gec';
import { reweightGroups, type Reweighted } from '../../../estimators/calibration/groups';
import { interval } from '../../../estimators/inference/interval';
import type { Equation } from '../../../estimators/regression/equation';
import { learnChances, type ChanceModel, type Chances } from '../../../estimators/regression/nuisance';
import { hasUnequalChances, type Caution } from '../../../estimators/regression/problem';
import { looksSelective } from '../../../estimators/regression/selection';
import { labelShares } from '../../../estimators/regression/shares';
import { distinctSorted } from '../../../numeric/arrays';
import { combineRows } from '../../../numeric/linear-algebra';
import { effectiveSize } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { listNames, quotedNames } from '../../../report/numbers';
import { suggestion } from '../../../report/suggestion';
import { guessesFor, learningFor, type CalibrationTask } from './epi-gec-task';
import { fittedAssumption } from './label-guesses';
import { equationFor, type Outcome } from './task';

const USUAL = { learner: 'splines', folds: 4 } as const;
const MOST_GROUPS = 12;

const ASSUMED: Record<ChanceModel, string> = {
  logistic:
    "Rows were picked for labelling by the judges' scores, the named columns and chance alone. Picking by anything else, such as the label itself, cannot be seen or corrected. The interval also needs the chances to follow a logistic curve in those columns.",
  constant: 'Every row had the same chance of being labelled.',
  known:
    'The labelled rows were picked at random, with the given chances or within the given groups. The weights stay near the inverses of those chances, where the published method matches their total.',
};

function groupsOf(task: CalibrationTask, column: string) {
  const values = task.column(column);
  if (values.some(Number.isNaN))
    throw new InputError(`--reweight needs a group in "${column}" on every row. Fill its gaps.`);
  const [distinct, levels] = [distinctSorted(values), task.levels?.(column)];
  if (distinct.length < 2 || distinct.length > MOST_GROUPS)
    throw new InputError(
      `--reweight takes from 2 to ${MOST_GROUPS} groups, and "${column}" has ${distinct.length}. Name another column.`,
    );
  const names = Array.from(distinct, (value) => levels?.[value] ?? String(value));
  const targets = (task.settings.reweightTo ?? names).map((name) => {
    if (names.includes(name)) return names.indexOf(name);
    throw new InputError(`"${column}" has no group "${name}". It has ${listNames(names)}.${suggestion(name, names)}`);
  });
  return { names, targets, codes: Int32Array.from(values, (value) => distinct.indexOf(value)) };
}

function describeGroup({ name, estimates, shares }: Reweighted, { names, alpha }: CalibrationTask) {
  const coefficients = estimates.map((own, j) => ({ name: names[j], estimate: own.value, ...interval(own, alpha) }));
  return { name, effectiveLabels: effectiveSize(shares), coefficients };
}

/** The answer for the whole table stays. The groups' stand beside it, and their weights are the ones to save. */
function withGroups(
  whole: Outcome,
  task: CalibrationTask,
  column: string,
  parts: { equation: Equation; entropy: Entropy; chances: Chances },
): Outcome {
  const { problem, settings } = task;
  const grouping = groupsOf(task, column);
  const fits = reweightGroups(parts.equation, problem, {
    ...grouping,
    entropy: parts.entropy,
    labelShares: labelShares({ ...problem, strata: undefined }, parts.chances.values),
    guess: (own) => guessesFor(task, own, learningFor(task, USUAL)),
    published: settings.textbook ?? false,
  });
  const groups = fits.map((fit) => describeGroup(fit, task));
  const target = settings.reweightTo ? quotedNames(settings.reweightTo) : 'all rows';
  const figure = (value: number | null) => (value === null ? 'unknown' : String(Number(value.toPrecision(3))));
  const sentences = groups.map(({ name, coefficients }): Caution => {
    const listed = coefficients.map(
      (own) => `${own.name} ${figure(own.estimate)} (${figure(own.lower)} to ${figure(own.upper)})`,
    );
    return {
      level: 'info',
      code: 'reweighted-group',
      message: `Reweighted to look like ${target}, "${name}" gives ${listed.join(', ')}.`,
    };
  });
  const warnings = fits.flatMap(({ name, cautions }) =>
    cautions.map((own) => ({ ...own, message: `In the group "${name}": ${own.message}` })),
  );
  return {
    ...whole,
    rowWeights: combineRows(
      fits.map(() => 1 / fits.length),
      fits.map(({ shares }) => shares),
    ),
    cautions: [...(whole.cautions ?? []), ...sentences, ...warnings],
    assumptions: [
      ...(whole.assumptions ?? []),
      `The groups of "${column}" are made alike in the judges' scores and the named columns only. Saved weights are the groups' own, with an equal total for each.`,
    ],
    details: { ...whole.details, groups },
  };
}

export function runGec(task: CalibrationTask): Outcome {
  const { problem, settings, family, seed, advance } = task;
  const { entropy: name = 'exponential', chanceModel = 'auto', textbook, reweight } = settings;
  const equation = equationFor(task, 'gec');
  if (settings.reweightTo && reweight === undefined)
    throw new InputError('--reweight-to names groups of a column. Name that column with --reweight.');
  const entropy: Entropy = ENTROPIES[name as keyof typeof ENTROPIES];
  // Chances that are in truth equal would be fitted to noise, and that noise then balanced.
  const isRandom = !textbook && !hasUnequalChances(problem) && !looksSelective(problem);
  const model = chanceModel !== 'auto' ? (chanceModel as ChanceModel) : isRandom ? 'constant' : undefined;
  const learning = learningFor(task, USUAL);
  const chances = learnChances(problem, { seed, folds: learning.folds, advance, textbook, chanceModel: model });
  const { prediction, ...solution } = gec(equation, problem, {
    entropy,
    chances,
    guessed: guessesFor(task, problem, learning),
    parametric: learning.learner === 'ridge',
    advance,
  });
  const whole = {
    ...solution,
    ...(family === 'mean' && { prediction }),
    assumptions: [ASSUMED[chances.model], ...fittedAssumption(task)],
    details: { entropy: name, chanceModel: chances.model, ...solution.details },
  };
  return reweight === undefined ? whole : withGroups(whole, task, reweight, { equation, entropy, chances });
}
