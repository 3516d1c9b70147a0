// Section 8.1: each of several groups, reweighted to look like the same population.
import { rowTimes } from '../../learners/design';
import { withIntercept } from '../../learners/predictors';
import { gather, groupByCode, sumRuns } from '../../numeric/arrays';
import { softmax } from '../../numeric/distributions';
import { effectiveSize, sum } from '../../numeric/moments';
import type { Uncertain } from '../inference/estimate';
import { equationOf, type Equation } from '../regression/equation';
import { multinomial } from '../regression/models';
import { Unfit, type Caution, type Problem } from '../regression/problem';
import { covarianceOf } from '../regression/sandwich';
import { rowShares } from '../regression/shares';
import { balance } from './balance';
import type { Entropy } from './entropies';
import { shareCautions } from './gec';
import type { Guessed } from './guesses';

interface Grouping {
  /** Each row's group, from 0 with none left out. */
  codes: Int32Array;
  names: string[];
  /** The groups that together are the population. */
  targets: number[];
  entropy: Entropy;
  /** The part of the whole table that each labelled row stands for. */
  labelShares: Float64Array;
  /** Guesses at every row, learnt from the rows that this problem calls labelled. */
  guess(problem: Problem): Guessed;
  published: boolean;
}

export interface Reweighted {
  name: string;
  estimates: Uncertain[];
  /** Each row's share of the group's weight. */
  shares: Float64Array;
  cautions: Caution[];
}

/** Keeps the fit finite where a level is missing from some group, and is too weak to matter elsewhere. */
const PENALTY = 0.01;

/** For each row, its chance of being in each group, by multinomial logistic regression on the features. */
function groupChances({ features }: Problem, { codes, names }: Grouping): Float64Array[] {
  const design = withIntercept(features, codes.length, 0);
  const plain = multinomial(design.width, names.length);
  const penalised = equationOf({
    width: plain.width,
    addScore(view, row, theta, factor, target) {
      plain.addScore(view, row, theta, factor, target);
      // The penalty is counted once, with the first row.
      if (row === 0) theta.forEach((value, j) => (target[j] += PENALTY * value));
    },
    curvature: (view, weights, theta) =>
      plain.curvature(view, weights, theta).map((cell, at) => (at % (plain.width + 1) ? cell : cell + PENALTY)),
  });
  const theta = penalised.fit({ design, response: Float64Array.from(codes) }, new Float64Array(codes.length).fill(1));
  return Array.from(codes, (_, row) =>
    softmax(names.map((_, g) => (g === 0 ? 0 : rowTimes(design, row, theta.subarray((g - 1) * design.width))))),
  );
}

export function reweightGroups(equation: Equation, problem: Problem, grouping: Grouping): Reweighted[] {
  const { codes, names, targets, entropy, labelShares, published } = grouping;
  const chances = groupChances(problem, grouping);
  const inTarget = rowShares(problem).map((share, row) => (targets.includes(codes[row]) ? share : 0));
  const whole = sum(inTarget);
  const population = inTarget.map((share) => share / whole);
  const reweight = (rows: Int32Array, g: number): Reweighted => {
    const donors = rows.filter((row) => problem.labelled[row] === 1);
    const own = { ...problem, labelled: problem.labelled.map((flag, row) => Number(flag && codes[row] === g)) };
    const masses = gather(labelShares, donors);
    const mass = sum(masses);
    const { values, influence, shares, constraints } = balance({
      equation,
      entropy,
      gold: problem.gold,
      guessed: grouping.guess(own).view(),
      donors,
      masses: masses.map((share) => share / mass),
      population,
      needed: Float64Array.from(chances, (each) => sum(targets.map((target) => each[target])) / each[g]),
    });
    const size = effectiveSize(sumRuns(problem.clusters, shares).values);
    const freedom = Math.max(1, size - equation.width - constraints);
    const estimates = covarianceOf(influence, problem.clusters).map((row, j) => ({
      value: values[j],
      variance: published ? row[j] : (row[j] * size) / freedom,
      degreesOfFreedom: published ? Infinity : freedom,
    }));
    return { name: names[g], estimates, shares, cautions: shareCautions(shares) };
  };
  return groupByCode(codes).map((rows, g) => {
    try {
      return reweight(rows, g);
    } catch (error) {
      throw error instanceof Unfit ? new Unfit(error.code, `In the group "${names[g]}": ${error.message}`) : error;
    }
  });
}
