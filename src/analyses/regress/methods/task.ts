// What a method for partly labelled data is, to the analyses that offer it: regress, score and compare.
import { isEquation, type Equation, type Estimator } from '../../../estimators/regression/equation';
import { Unfit, type Problem, type Solution, type View } from '../../../estimators/regression/problem';
import { InputError } from '../../../report/input-error';
import type { Figure } from '../../../report/report';

export interface Task<Settings> {
  problem: Problem;
  estimator: Estimator;
  /** The `--family`, or `mean` in score and compare, or `custom` for a loss or estimator of the user's own. */
  family: string;
  /** The number of classes or options, in the families multinomial and choice. */
  classes?: number;
  /** The coefficients' names. */
  names: string[];
  settings: Settings & { textbook?: boolean; quantile?: number };
  alpha: number;
  seed: number;
  /** The numbers of any other column of the files, in the order of the problem's rows. NaN where it has none. */
  column(name: string): Float64Array;
  /** The names behind that column's numbers, if it holds names. */
  levels?(name: string): string[] | undefined;
  /** Reports progress from 0 to 1. It throws when the run is cancelled, so long loops call it often. */
  advance(fraction: number): void;
}

export interface Outcome extends Solution {
  /** Sentences for "Method and assumptions". */
  assumptions?: string[];
  figures?: Figure[];
}

/** Throws `Unfit`, or an `InputError` for options that do not suit it. */
export type Run<Settings> = (task: Task<Settings>) => Outcome;

export function proxyFor({ problem }: Task<object>, method: string): View {
  if (problem.proxy) return problem.proxy;
  throw new Unfit(
    'no-judge',
    `The method ${method} needs a judge's score for all that only people gave. Name it with --judge, or use the method auto.`,
  );
}

export function equationFor({ estimator, family }: Task<object>, method: string): Equation {
  if (isEquation(estimator)) return estimator;
  throw new InputError(`The method ${method} needs a smooth loss, which the family ${family} lacks. Use ptd or psps.`);
}
