// Simulated tasks for the methods that reweight the labelled rows.
import type { CalibrationTask } from '../../src/analyses/regress/methods/epi-gec-task';
import type { Moments } from '../../src/estimators/calibration/moments';
import { designOf } from '../../src/estimators/regression/columns';
import { glm, GLM_FAMILIES } from '../../src/estimators/regression/models';
import { Unfit, type Problem } from '../../src/estimators/regression/problem';
import { range } from '../../src/numeric/arrays';
import { sigmoid } from '../../src/numeric/distributions';
import { dot, sum } from '../../src/numeric/moments';
import type { Random } from '../../src/numeric/random';
import { times } from '../support/datasets';

export interface Draw {
  y: number;
  labelled: boolean;
  x?: number[];
  judges?: number[];
  /** Known of every row, and given no coefficient. */
  auxiliary?: number[];
  /** What options may name. */
  named?: Record<string, number>;
  cluster?: number;
  weight?: number;
  propensity?: number;
  stratum?: number;
}

export interface Shape {
  family?: keyof typeof GLM_FAMILIES;
  intercept?: boolean;
  /** Whether unlabelled rows lack the last covariate, and not the response. */
  lacksCovariate?: boolean;
}

export function taskOf(draws: Draw[], settings: CalibrationTask['settings'] = {}, shape: Shape = {}): CalibrationTask {
  const { family = 'linear', intercept = true, lacksCovariate } = shape;
  const [first] = draws;
  const column = (pick: (draw: Draw) => number | undefined) => new Float64Array(draws.map((draw) => pick(draw) ?? NaN));
  const columns = (key: 'x' | 'judges' | 'auxiliary') =>
    (first[key] ?? []).map((_, j) => column((own) => own[key]?.[j]));
  const hidden = (values: Float64Array) => values.map((value, row) => (draws[row].labelled ? value : 0));
  const [y, x, judges] = [column((own) => own.y), columns('x'), columns('judges')];
  const known = lacksCovariate ? x.slice(0, -1) : x;
  const design = designOf([...known, ...x.slice(known.length).map(hidden)], draws.length, intercept);
  const problem: Problem = {
    labelled: Uint8Array.from(draws, (own) => Number(own.labelled)),
    gold: { design, response: lacksCovariate ? y : hidden(y) },
    proxy: judges.length > 0 && !lacksCovariate ? { design, response: judges[0] } : undefined,
    judges,
    features: [...judges, ...(lacksCovariate ? [y] : []), ...known, ...columns('auxiliary')].map((values) => ({
      values,
    })),
    clusters: range(draws.length).map((row) => draws[row].cluster ?? row),
    weights: first.weight === undefined ? undefined : column((own) => own.weight),
    propensities: first.propensity === undefined ? undefined : column((own) => own.propensity),
    strata: first.stratum === undefined ? undefined : Int32Array.from(column((own) => own.stratum)),
  };
  return {
    problem,
    estimator: glm(GLM_FAMILIES[family], design.width),
    family: x.length > 0 ? family : 'mean',
    names: times(design.width, (j) => `b${j}`),
    settings,
    alpha: 0.05,
    seed: 1,
    column: (name) => column((own) => own.named?.[name]),
    advance: () => {},
  };
}

export const noFallback = () => new Unfit('unused', 'Equations need no second fit.');

const exponential = (random: Random) => -Math.log(random.uniform()) / 2;

/** Section 4.1 of the EPI paper, on exponential data. The mean is 1, and the judge's is a half. */
export function skewed(random: Random, labels: number, size: number): Draw[] {
  return times(size, (row) => {
    const x = exponential(random);
    const judge = x + random.normal();
    return { y: x + exponential(random), labelled: row < labels, judges: [judge], auxiliary: [x], named: { x, judge } };
  });
}

/** A standard normal label, and a judge that correlates 0.8 with it. */
export function normal(random: Random, labels: number, size: number): Draw[] {
  return times(size, (row) => {
    const y = random.normal();
    const judge = 0.8 * y + 0.6 * random.normal();
    return { y, labelled: row < labels, judges: [judge], named: { judge } };
  });
}

export const SLOPES = [0.5, 1, -1, 0];

/** A line with `SLOPES`, and a cause that only the judge sees. */
export function linear(random: Random, size: number, isLabelled: (row: number, judge: number) => boolean): Draw[] {
  return times(size, (row) => {
    const x = times(3, () => random.normal());
    const seen = dot(SLOPES, [1, ...x]) + random.normal();
    const judge = 0.3 + 0.8 * seen + 0.3 * random.normal();
    return { y: seen + 0.5 * random.normal(), x, judges: [judge], labelled: isLabelled(row, judge) };
  });
}

/** Table 1 of the EPI paper. */
export function quadratic(random: Random): Draw[] {
  return times(7500, (row) => {
    const x = times(5, () => random.normal());
    const centre = x[0] + x[0] ** 2 + x[1] + x[1] ** 2;
    const t = random.normal() / Math.sqrt(sum(times(3, () => random.normal() ** 2)) / 3);
    return { y: centre + t / 2, x, judges: [centre + random.normal()], labelled: row < 1500 };
  });
}

/** Section 4.3 of the EPI paper, with a mean of 1, so that the label's mean square is 4. */
export function tied(random: Random, labels: number, size: number): Draw[] {
  return times(size, (row) => {
    const judge = random.normal() + random.normal();
    return { y: 1 + judge + random.normal(), judges: [judge], labelled: row < labels };
  });
}

export function tiedMoments(labels: Float64Array): Moments {
  return {
    scores: ([theta]) => [labels.map((y) => theta - y), labels.map((y) => 4 * theta ** 2 - y * y)],
    slopes: ([theta], weights) => [Float64Array.of(sum(weights)), Float64Array.of(8 * theta * sum(weights))],
    fit: (weights) => Float64Array.of(dot(labels, weights)),
  };
}

/** Table 2 of the calibration paper, as corrected. The coefficients are 1, 1 and 2. */
export function missingCovariate(random: Random, selective: boolean): Draw[] {
  return times(1000, () => {
    const x = [random.normal(), random.flip(0.5)];
    const y = 1 + x[0] + 2 * x[1] + random.normal();
    return { y, x, labelled: random.flip(sigmoid(selective ? -2 + 0.5 * x[0] + 0.5 * y : -1)) === 1 };
  });
}

/** A mean of 1. `bend` makes the label curve in the judge, and `twist` makes the log-odds of a label do so. */
export function selective(random: Random, size: number, { bend = 0, twist = 0, base = -1.5 } = {}): Draw[] {
  return times(size, () => {
    const [judge, other] = [random.normal(), random.normal()];
    const chance = sigmoid(base + 0.7 * judge - 0.4 * other + twist * Math.abs(other));
    const y = 1 + judge + other + bend * Math.sin(2 * judge) + 0.7 * random.normal();
    return { y, judges: [judge], auxiliary: [other], labelled: random.flip(chance) === 1, named: { chance } };
  });
}

/** Three groups whose covariate is centred on 0, 0.5 and -0.5. Made to look like the first, group g has the mean g. */
export function grouped(random: Random, size: number): Draw[] {
  return times(size, () => {
    const group = random.below(3);
    const x = [0, 0.5, -0.5][group] + random.normal();
    return { y: group + 2 * x + random.normal(), auxiliary: [x], labelled: true, named: { group } };
  });
}

/** Clusters of four that share most of their error, labelled whole, in rows of unequal weight. The mean is 0. */
export function clustered(random: Random, labelledClusters: number, clusters: number): Draw[] {
  return times(clusters, (cluster) => {
    const [seen, unseen] = [random.normal(), random.normal()];
    return times(4, () => {
      const judge = seen + 0.5 * random.normal();
      const y = judge + 0.7 * unseen + 0.3 * random.normal();
      return { y, judges: [judge], cluster, weight: 1 + random.below(3), labelled: cluster < labelledClusters };
    });
  }).flat();
}
