// GAI and D2S3: the published figures, the other families, and few selective labels on real data.
import type { Run } from '../../src/analyses/regress/methods/task';
import { runD2s3, runGai, runIpw, runJointMean } from '../../src/analyses/regress/methods/gai-d2s3';
import type { WeightingTask } from '../../src/analyses/regress/methods/label-guesses';
import { interval } from '../../src/estimators/inference/interval';
import { correctedMean } from '../../src/estimators/ppi/corrected-mean';
import { PASS_FAIL } from '../../src/estimators/ppi/sample';
import { asPublished } from '../../src/estimators/regression/small-sample';
import { designOf } from '../../src/estimators/regression/columns';
import { learnOutcome } from '../../src/estimators/regression/nuisance';
import { Unfit, type Solution } from '../../src/estimators/regression/problem';
import { variancesAt, weightedFit } from '../../src/estimators/regression/sandwich';
import { labelShares, rowShares } from '../../src/estimators/regression/shares';
import { criticalValue, sigmoid } from '../../src/numeric/distributions';
import { clamp, dot, mean, sum } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { times } from '../support/datasets';
import { PAPERS } from './papers';
import { drawFrom, judgedGroups } from './public-data';
import type { Section } from './section';
import { SEED, Tally } from './tally';
import { columnsFrom, problemOf, taskOf, WORLDS, type Draw, type World } from './weighting-worlds';

type Settings = WeightingTask['settings'];
type Fit = (task: WeightingTask) => Solution;

const using =
  (run: Run<Settings>, settings: Settings = {}): Fit =>
  (task) =>
    run({ ...task, settings });

const labelsAlone: Fit = ({ problem, estimator }) =>
  weightedFit(estimator as World['equation'], problem.gold, labelShares(problem), problem.clusters);

/** Undefined where the data are refused. */
function unlessRefused<T>(fit: () => T): T | undefined {
  try {
    return fit();
  } catch (error) {
    if (error instanceof Unfit) return undefined;
    throw error;
  }
}

/** The published intervals, pooled over the coefficients. */
function measure(runs: number, truth: ArrayLike<number>, fit: (random: Random, seed: number) => Solution) {
  const [random, tally, squares] = [new Random(SEED), new Tally(), [] as number[]];
  for (let seed = 0; seed < runs; seed++) {
    const solution = unlessRefused(() => fit(random, seed));
    if (!solution) continue;
    const bounds = solution.bounds?.(0.05) ?? asPublished(solution).bounds(0.05);
    bounds.forEach((own, j) => tally.add(own, truth[j]));
    squares.push(mean(solution.values.map((value, j) => (value - truth[j]) ** 2)));
  }
  const errors = { rmse: Math.sqrt(mean(squares)), meanError: mean(squares.map(Math.sqrt)) };
  return { ...tally.result(), ...errors, refused: 1 - squares.length / runs };
}

const truths = new Map<World, Float64Array>();

function truthOf(world: World): Float64Array {
  const size = 200_000;
  const fit = () => {
    const problem = problemOf(
      world,
      world.draw(new Random(SEED + 1), size),
      times(size, () => 1),
    );
    return world.equation.fit(problem.gold, rowShares(problem));
  };
  const truth = truths.get(world) ?? fit();
  truths.set(world, truth);
  return truth;
}

/** About 200 labels in 1,200 rows. */
export function measureWorld(
  world: World,
  fit: Fit,
  selective: boolean,
  runs: number,
  truth: ArrayLike<number> = truthOf(world),
) {
  return measure(runs, truth, (random, seed) => {
    const draws = world.draw(random, 1200);
    const flags = draws.map(({ x }, row) =>
      selective ? random.flip(sigmoid(-1.7 + 0.6 * x[1] - 0.5 * draws[row].z[0])) : Number(row < 200),
    );
    const { family, equation: estimator, classes } = world;
    return fit(taskOf(problemOf(world, draws, flags), { family, estimator, classes, seed }));
  });
}

/** The paper's footnote, which undoes the correction. The sandwich is still that of the unclipped score. */
const clipped: Fit = ({ problem, seed }) => {
  const { gold, labelled, clusters } = problem;
  const { equation } = WORLDS.logistic;
  const guesses = learnOutcome(problem, gold.response, { seed, ridgePenalty: 20 });
  const response = guesses.map((guess, row) => guess + (labelled[row] * (gold.response[row] - guess)) / mean(labelled));
  const values = equation.fit({ ...gold, response: response.map((value) => clamp(value, 0, 1)) }, rowShares(problem));
  const variances = variancesAt(equation, { ...gold, response }, rowShares(problem), clusters, values);
  return { values, covariance: variances.map((own, j) => values.map((_, k) => (k === j ? own : 0))), tuned: 0 };
};

const GAI_FIGURES: [name: string, fit: Fit, expected?: number[]][] = [
  ['Labelled only', labelsAlone, [0.172, 0.95, 0.649]],
  ['GAI, C = 1', using(runGai, { textbook: true, ridgePenalty: 1 }), [0.151, 0.946, 0.572]],
  ['GAI, C = 0.05', using(runGai, { textbook: true, ridgePenalty: 20 }), [0.155, 0.947, 0.598]],
  ['Clipped, C = 0.05 (not offered)', clipped, [0.214, 0.732, 0.51]],
  ['GAI, defaults', using(runGai)],
  ['GAI, folds averaged', using(runGai, { averageFolds: true })],
];

/** Two means, with labelling that decays in the first two of ten covariates. No settings: the labels' own means. */
export function measureDecaying(settings: Settings | undefined, runs: number) {
  return measure(runs, [0, 0], (random, seed) => {
    const slopes = times(2, () => times(10, () => random.normal()));
    const draws = times(1100, (): Draw => ({ y: 0, x: [], z: times(10, () => random.normal()) }));
    const flags = draws.map(({ z }) => random.flip(sigmoid(Math.log(1 / 11) + z[0] - z[1])));
    const golds = columnsFrom(draws.map(({ z }) => slopes.map((own) => dot(own, z) + 0.1 * random.normal())));
    const given = settings ?? { learner: 'constant', chanceModel: 'constant' };
    const problem = problemOf({ family: 'mean' }, draws, flags);
    return runJointMean(taskOf(problem, { seed, settings: { textbook: true, folds: 2, ...given } }), golds);
  });
}

const D2S3_FIGURES: [
  name: string,
  settings: Settings | undefined,
  paper: number[],
  slack: number,
  coverageSlack: number,
][] = [
  ['Linear / constant', { chanceModel: 'constant' }, [0.081, 0.94, 0.365], 0.1, 0.025],
  ['Linear / logistic', {}, [0.086, 0.94, 0.382], 0.1, 0.025],
  ['Constant / logistic', { learner: 'constant' }, [0.683, 0.982, 3.135], 0.2, 0.025],
  ['Naive', undefined, [0.91, 0.347, 0.949], 0.1, 0.04],
];

/** The scores are normal around 1, with a variance of 7. */
export function measureQuantile(quantile: number, runs: number) {
  const fit: Fit = ({ problem, seed }) => {
    const gold = { ...problem.gold, design: designOf([], problem.labelled.length) };
    return runD2s3(taskOf({ ...problem, gold, proxy: undefined }, { seed, settings: { quantile } }));
  };
  return measureWorld(WORLDS.linear, fit, true, runs, [1 - Math.sqrt(7) * criticalValue(quantile)]);
}

/** As in `score`: 300 of one model's answers, where reviewers mostly label long ones and those that the judge failed. */
export function measureFewLabels(run: Run<Settings>, judge: string, labels: number, runs: number) {
  const models = judgedGroups('nq301').map((entries) =>
    entries.map((own): Draw => ({ y: Number(own.human), x: [], z: [Number(own[judge]), Number(own.answer_words)] })),
  );
  const [random, tally] = [new Random(SEED), new Tally()];
  let refused = 0;
  for (let seed = 0; seed < runs; seed++) {
    const own = models[seed % models.length];
    const draws = drawFrom(own, 300, random);
    const odds = draws.map(({ z: [score, words] }) => Math.exp(1.5 * (1 - score)) * (Math.max(1, words) / 2) ** 0.7);
    const unit = labels / sum(odds);
    const flags = odds.map((value) => random.flip(Math.min(1, unit * value)));
    const problem = problemOf({ family: 'mean' }, draws, flags);
    const outcome = unlessRefused(() => run(taskOf(problem, { seed })));
    if (!outcome) {
      refused++;
      continue;
    }
    const { clusters, judges } = problem;
    const seen = Float64Array.from(draws, ({ y }, row) => (flags[row] ? y : NaN));
    const sample = { items: clusters, clusters, labels: seen, judges, propensities: outcome.chances };
    const estimate = correctedMean(
      sample,
      PASS_FAIL,
      outcome.prediction && { values: outcome.prediction, fitted: outcome.tuned },
    );
    tally.add(interval(estimate, 0.05), mean(own.map(({ y }) => y)));
  }
  return { ...tally.result(), refused: refused / runs };
}

const RUNS = { papers: 1000, families: 200, fewLabels: 600 };

export const SECTIONS: Record<string, Section> = {
  gai: {
    title: 'GAI',
    design:
      'A logistic fit with 200 labels in 1,200 rows, before the small-sample correction. Lu and others give no simulation, so this design is ours. Their footnote clips the corrected labels, which undoes the correction.',
    runs: RUNS.papers,
    target:
      "within 0.01 of a separate implementation's error and 0.02 of its coverage and width; coverage of 0.93 on the last two lines",
    headers: ['Method', 'RMSE', 'Coverage', 'Width'],
    *lines() {
      for (const [name, fit, expected] of GAI_FIGURES) {
        const { rmse, coverage, width } = measureWorld(
          WORLDS.logistic,
          fit,
          false,
          RUNS.papers,
          [-0.3105, 0.6218, -0.6218],
        );
        const figures = [rmse, coverage, width];
        const met =
          expected?.every((own, k) => Math.abs(figures[k] - own) <= (k === 0 ? 0.01 : 0.02)) ?? coverage >= 0.93;
        yield { name, figures, met };
      }
    },
  },
  d2s3: {
    title: "D2S3's own simulation",
    design: 'Two means with the textbook formula, where the chance of a label decays in two of ten covariates.',
    runs: RUNS.papers,
    target: "the paper's figures, within 10% (20% on the third line) and 0.025 of coverage (0.04 on the last)",
    published: D2S3_FIGURES.flatMap(([line, , paper, slack, coverageSlack]) =>
      ['RMSE', 'Coverage', 'Width'].map((column, k) => ({
        paper: PAPERS.d2s3,
        what: `Tables C.1 to C.3: ${k === 0 ? column : column.toLowerCase()}, ${line.toLowerCase()}`,
        theirs: paper[k],
        line,
        column,
        within: k === 1 ? coverageSlack : slack * paper[k],
      })),
    ),
    headers: ['Outcome / chance model', 'RMSE', 'Coverage', 'Width', 'Refused'],
    *lines() {
      for (const [name, settings, paper, slack, coverageSlack] of D2S3_FIGURES) {
        const { meanError, coverage, width, refused } = measureDecaying(settings, RUNS.papers);
        const isNear = Math.max(Math.abs(meanError / paper[0] - 1), Math.abs(width / paper[2] - 1)) <= slack;
        yield {
          name,
          figures: [meanError, coverage, width, refused],
          met: isNear && Math.abs(coverage - paper[1]) <= coverageSlack,
        };
      }
    },
  },
  'weighting-families': {
    title: 'gai and d2s3 in other families',
    design: 'About 200 labels in 1,200 rows, picked at random or selectively, before the small-sample correction.',
    runs: RUNS.families,
    target: 'coverage of 0.92',
    shortfall:
      'These are measured before the small-sample correction. Poisson probably misses because its large counts fall where labels are rare. The choice model misses by less than its standard error.',
    headers: ['Setting', 'Coverage', 'Width over reweighted labels', 'Labels alone: coverage', 'Refused'],
    *lines() {
      for (const [name, world] of Object.entries<World>(WORLDS))
        for (const selective of [false, true]) {
          const isGai = !selective && !world.imputed && world.family !== 'custom';
          const [own, weighted, alone] = [
            using(isGai ? runGai : runD2s3),
            using(runIpw, selective ? {} : { chanceModel: 'constant' }),
            labelsAlone,
          ].map((fit) => measureWorld(world, fit, selective, RUNS.families));
          yield {
            name: `${isGai ? 'gai' : 'd2s3'}, ${name}, ${selective ? 'selective' : 'random'}`,
            figures: [own.coverage, own.width / weighted.width, alone.coverage, own.refused],
            met: own.coverage >= 0.92,
          };
        }
    },
  },
  'weighting-quantiles': {
    title: 'Quantiles by d2s3',
    design: 'The selective labels of the linear family above.',
    runs: RUNS.families,
    target: 'coverage of 0.92',
    headers: ['Level', 'Coverage', 'Width', 'Bounded'],
    *lines() {
      for (const level of [0.1, 0.5, 0.9]) {
        const { coverage, width, bounded } = measureQuantile(level, RUNS.families);
        yield { name: `Quantile ${level}`, figures: [coverage, width, bounded], met: coverage >= 0.92 };
      }
    },
  },
  'weighting-few-labels': {
    title: 'Few selective labels',
    design:
      "300 of one model's answers in nq301, of which mostly the long ones and those that the judge failed are labelled.",
    runs: RUNS.fewLabels,
    target: 'coverage of 0.92',
    headers: [
      'Method, judge',
      ...[30, 60].flatMap((labels) => ['coverage', 'width', 'refused'].map((figure) => `${labels} labels: ${figure}`)),
    ],
    onPublicData: true,
    *lines() {
      for (const [method, run] of Object.entries({ d2s3: runD2s3, gai: runGai, ipw: runIpw }))
        for (const judge of ['judge', 'judge_bem']) {
          const results = [30, 60].map((labels) => measureFewLabels(run, judge, labels, RUNS.fewLabels));
          yield {
            name: `${method}, ${judge}`,
            figures: results.flatMap(({ coverage, width, refused }) => [coverage, width, refused]),
            met: results.every(({ coverage }) => coverage >= 0.92),
          };
        }
    },
  },
};
