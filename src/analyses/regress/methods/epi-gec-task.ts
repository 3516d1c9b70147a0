// What epi and gec both read from a task.
import { guessGaps, type Guessed, type GuessOptions } from '../../../estimators/calibration/guesses';
import type { Problem } from '../../../estimators/regression/problem';
import { InputError } from '../../../report/input-error';
import type { CalibrationSettings } from './epi-gec-options';
import type { Task } from './task';
import { givenGuess } from './label-guesses';

export type CalibrationTask = Task<CalibrationSettings>;

/** A column of numbers that every row has, or at least those that are `needed`. */
export function numbersOf(task: CalibrationTask, name: string, flag: string, needed?: Uint8Array): Float64Array {
  const values = task.column(name);
  if (task.levels?.(name))
    throw new InputError(`${flag} needs numbers, and "${name}" holds names. Give each name a 0/1 column.`);
  if (values.some((value, row) => Number.isNaN(value) && (needed?.[row] ?? 1) === 1))
    throw new InputError(
      `${flag} needs a number in "${name}" on every ${needed ? 'labelled ' : ''}row. Fill its gaps, or leave it out.`,
    );
  return values;
}

type Learning = Required<Pick<GuessOptions, 'learner' | 'folds'>>;

export function learningFor({ settings }: CalibrationTask, usual: Learning): Learning {
  const { learner = 'auto', folds = usual.folds } = settings;
  return {
    folds,
    learner: learner === 'auto' || learner === 'judge' ? usual.learner : (learner as Learning['learner']),
  };
}

export function guessesFor(task: CalibrationTask, problem: Problem, learning: Learning): Guessed {
  const { settings, seed, advance, classes } = task;
  if (classes && settings.fitted !== undefined)
    throw new InputError(
      '--fitted holds one number a row, which cannot say how likely each class is. Give it as --auxiliary.',
    );
  return guessGaps(problem, {
    ...learning,
    ridgePenalty: settings.ridgePenalty,
    seed,
    advance,
    classes,
    fitted: givenGuess(task),
  });
}
