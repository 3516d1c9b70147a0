// Every row with what only people gave replaced by an out-of-fold guess: the label, covariates, or both.
import { BINOMIAL, GAUSSIAN, type Family } from '../../learners/family';
import { range } from '../../numeric/arrays';
import type { Rows } from '../../numeric/linear-algebra';
import { columnsOf, designOf, isKnown } from '../regression/columns';
import { learnOutcome, type OutcomeOptions } from '../regression/nuisance';
import type { Problem, View } from '../regression/problem';

/** One column that unlabelled rows lack. */
interface Gap {
  target: Float64Array;
  family: Family;
  guesses: Float64Array;
}

export interface Guessed {
  /** Those that were learnt here. */
  gaps: Gap[];
  /** The rows with these values in the gaps, by default the guesses. */
  view(fills?: Rows): View;
}

export interface GuessOptions extends OutcomeOptions {
  /** The number of classes, where the response names one. */
  classes?: number;
  /** Guesses at the response that were made elsewhere. */
  fitted?: Float64Array;
}

export function guessGaps(problem: Problem, options: GuessOptions): Guessed {
  const { gold, features, labelled } = problem;
  const { classes, fitted } = options;
  const gaps: Gap[] = [];
  const learn = (target: Float64Array) => {
    const isFlag = target.every((value, row) => !labelled[row] || value === 0 || value === 1);
    const family = isFlag ? BINOMIAL : GAUSSIAN;
    const k = gaps.push({ target, family, guesses: learnOutcome(problem, target, { ...options, family }) }) - 1;
    return (fills: Rows) => fills[k];
  };
  const source = (column: Float64Array) => (isKnown(column, features) ? () => column : learn(column));
  const covariates = columnsOf(gold.design, range(labelled.length)).map(source);
  const lacksCovariates = gaps.length > 0;
  const marks = Array.from({ length: fitted ? 0 : (classes ?? 0) }, (_, code) =>
    gold.response.map((value) => Number(value === code)),
  );
  const shares = marks.map(source);
  const response = fitted || classes ? () => fitted ?? gold.response : source(gold.response);
  return {
    gaps,
    view(fills = gaps.map(({ guesses }) => guesses)) {
      const each = (sources: typeof covariates) => sources.map((own) => own(fills));
      const parts = each(shares);
      const whole = (row: number) => parts.reduce((total, part) => total + part[row], 0) || 1;
      return {
        response: response(fills),
        design: lacksCovariates ? designOf(each(covariates), labelled.length, false) : gold.design,
        ...(parts.length > 0 && { shares: parts.map((part) => part.map((share, row) => share / whole(row))) }),
      };
    },
  };
}
