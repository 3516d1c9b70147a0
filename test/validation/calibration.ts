// Evidence for epi and gec: the papers' tables, and the coverage of each variant.
import { runEpi } from '../../src/analyses/regress/methods/epi';
import { runGec } from '../../src/analyses/regress/methods/gec';
import type { CalibrationTask } from '../../src/analyses/regress/methods/epi-gec-task';
import { fitMethod } from '../../src/analyses/regress/fit';
import { basisColumns } from '../../src/estimators/calibration/bases';
import { distributionOf, type Step } from '../../src/estimators/calibration/distribution';
import { Epi } from '../../src/estimators/calibration/epi';
import { momentsOf } from '../../src/estimators/calibration/moments';
import { Reweighting } from '../../src/estimators/calibration/reweighting';
import type { Interval } from '../../src/estimators/inference/interval';
import { glm, GLM_FAMILIES } from '../../src/estimators/regression/models';
import { attempt, Unfit } from '../../src/estimators/regression/problem';
import { subsetOf } from '../../src/estimators/regression/subset';
import { criticalValue, sigmoid, upperTail } from '../../src/numeric/distributions';
import { mean } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { InputError } from '../../src/report/input-error';
import { primaryRows, scoreOf, times } from '../support/datasets';
import * as worlds from './calibration-worlds';
import { PAPERS } from './papers';
import { withTextbook, type Line, type Section } from './section';
import { SEED, Tally } from './tally';

const { noFallback, taskOf, SLOPES } = worlds;
const RUNS = 1000;
const COVERAGE_RUNS = 300;
const PUBLISHED_RUNS = 100;
const TARGET = 0.93;
const ROUNDING = 1e-12;
const MOST_REFUSED = 0.05;

type Method = 'epi' | 'gec';
type Settings = CalibrationTask['settings'];

const EPI_TABLE = [
  ['Size', 0.097, 0.03],
  ['Power', 0.583, 0.05],
  ['Power of the labels alone', 0.201, 0.05],
] as const;

function* epiTable(): Iterable<Line> {
  const random = new Random(SEED);
  const runs = times(RUNS, () => {
    const { problem } = taskOf(worlds.quadratic(random), {}, { intercept: false });
    const moments = momentsOf(
      glm(GLM_FAMILIES.linear, 5),
      subsetOf(problem.gold, Float64Array.from(problem.labelled)).view,
    );
    const fit = (pooled: Float64Array[]) => new Epi(new Reweighting(problem, { pooled, known: [] }), moments);
    const rejects = (own: Epi, scale: number) => Number(own.test(Float64Array.of(scale, scale, 0, 0, 0)).pValue < 0.1);
    const full = fit(basisColumns(problem, 'polynomial', 3));
    return [rejects(full, 1), rejects(full, 1.1), rejects(fit([]), 1.1)];
  });
  for (const [k, [name, published, room]] of EPI_TABLE.entries()) {
    const rate = mean(runs.map((own) => own[k]));
    yield { name, figures: [rate, published], met: Math.abs(rate - published) <= room };
  }
}

const GEC_TABLE = [
  ['Selective, complete cases', true, false, [3.96, 1.19, 1.5]],
  ['Selective, Hellinger', true, true, [0.71, 0.75, 1.12]],
  ['Random, Hellinger', false, true, [0.63, 0.5, 0.87]],
] as const;

function* gecTable(): Iterable<Line> {
  const truth = [1, 1, 2];
  for (const [name, selective, corrects, paper] of GEC_TABLE) {
    const [random, tally] = [new Random(SEED), new Tally()];
    const settings = { entropy: 'hellinger', learner: 'ridge', textbook: true };
    const errors = times(RUNS, () => {
      const task = taskOf(worlds.missingCovariate(random, selective), settings, { lacksCovariate: true });
      const { outcome, bounds } = fitMethod({ ...task, responses: [] }, corrects ? 'gec' : 'classical', noFallback);
      bounds(0.05).forEach((own, j) => tally.add(own, truth[j]));
      return truth.map((value, j) => (outcome.values[j] - value) ** 2);
    });
    const found = truth.map((_, j) => 10 * Math.sqrt(mean(errors.map((own) => own[j]))));
    const met = found.every((error, j) => Math.abs(error / paper[j] - 1) <= 0.15);
    yield { name, figures: [...found, ...paper, tally.result().coverage], met };
  }
}

/** One run's intervals, each with the truth that it should hold. */
type Trial = (random: Random, textbook: boolean) => [Interval, number][];

function regression(
  method: Method,
  truth: number[],
  draw: (random: Random) => worlds.Draw[],
  settings: Settings = {},
  shape?: worlds.Shape,
): Trial {
  return (random, textbook) =>
    fitMethod({ ...taskOf(draw(random), { ...settings, textbook }, shape), responses: [] }, method, noFallback)
      .bounds(0.05)
      .map((own, j) => [own, truth[j]]);
}

function passRate(method: Method, rate: number, chanceOf: (judge: number) => number): Trial {
  return (random, textbook) => {
    const results = times(500, () => {
      const pass = random.flip(rate);
      const judge = sigmoid(2 * pass - 1 + random.normal());
      return { label: random.flip(chanceOf(judge)) ? pass : NaN, judges: [judge] };
    });
    return [[primaryRows(scoreOf(results, { method: [method], textbook }))[0], rate]];
  };
}

function quantile(level: number, labels: number): Trial {
  return (random, textbook) => {
    const results = worlds
      .normal(random, labels, 500)
      .map(({ y, labelled, judges }) => ({ label: labelled ? y : NaN, judges }));
    return [[primaryRows(scoreOf(results, { method: ['epi'], quantile: level, textbook }))[0], -criticalValue(level)]];
  };
}

/** The steps lie at labels, which are random. So each is read at the fixed points that it reaches. */
function readSteps(steps: Step[], points: number[], truthAt: (point: number) => number): [Interval, number][] {
  return points.map((point) => [
    steps.findLast(({ value }) => value <= point) ?? { lower: 0, upper: 0 },
    truthAt(point),
  ]);
}

const rounded = (draws: worlds.Draw[]) => draws.map((own) => ({ ...own, y: Math.ceil(2 * own.y) / 2 }));

function distribution(labels: number): Trial {
  return (random, textbook) => {
    const { details } = runEpi(taskOf(rounded(worlds.normal(random, labels, 1000)), { textbook }));
    return readSteps(details?.distribution as Step[], [-1, 0, 1], (point) => upperTail(-point));
  };
}

function tiedFit(random: Random) {
  const { problem } = taskOf(worlds.tied(random, 100, 1100));
  const labels = problem.gold.response.slice(0, 100);
  const reweighting = new Reweighting(problem, { pooled: basisColumns(problem, 'polynomial', 2), known: [] });
  return { labels, fit: new Epi(reweighting, worlds.tiedMoments(labels)) };
}

const first = (labels: number) => (random: Random) => worlds.linear(random, 1000, (row) => row < labels);
const byJudge = (base: number) => (random: Random) =>
  worlds.linear(random, 1000, (_, judge) => random.flip(sigmoid(base + 0.5 * judge)) === 1);
const skewed = (random: Random) => worlds.skewed(random, 100, 1100);
const clustered = (random: Random) => worlds.clustered(random, 40, 250);
const squared = (random: Random) =>
  first(200)(random).map((own) => ({ ...own, named: { square: (own.x?.[0] ?? 0) ** 2 } }));
const passes = (draw: (random: Random) => worlds.Draw[]) => (random: Random) =>
  draw(random).map(({ x = [], ...own }) => {
    const y = random.flip(sigmoid(SLOPES[0] + x[0] - x[1]));
    return { ...own, x, y, judges: [sigmoid(2 * y - 1 + random.normal())] };
  });

const EPI_TRIALS: Record<string, Trial> = {
  'Skewed mean, 100 labels': regression('epi', [1], skewed),
  'The same, cross-fitted': regression('epi', [1], skewed, { constraints: 'cross-fitted' }),
  'The same, known means': regression('epi', [1], skewed, { constraints: 'known', knownMeans: ['x=0.5', 'judge=0.5'] }),
  'Mean, 100 labels of 200 rows': regression('epi', [0], (random) => worlds.normal(random, 100, 200)),
  'Mean, splines, 100 labels': regression('epi', [0], (random) => worlds.normal(random, 100, 1000), {
    basis: 'spline',
  }),
  'Mean, 40 weighted clusters': regression('epi', [0], clustered),
  'Pass rate 0.7 in score, 30 labels': passRate('epi', 0.7, () => 0.06),
  'Three covariates, 60 labels': regression('epi', SLOPES, first(60)),
  'The same with cross-fitting': regression('epi', SLOPES, first(60), { constraints: 'cross-fitted' }),
  'The same, logistic': regression('epi', SLOPES, passes(first(60)), {}, { family: 'logistic' }),
  'Three covariates, interactions, 300 labels': regression('epi', SLOPES, first(300)),
  'Three covariates, a further score, 200 labels': regression('epi', SLOPES, squared, { unrelated: ['square'] }),
  'Mean tied to its spread, 100 labels (textbook only)': (random) => [[tiedFit(random).fit.bounds(0.05)[0], 1]],
  'Its distribution': (random, textbook) => {
    const { fit, labels } = tiedFit(random);
    return readSteps(distributionOf(fit, labels.map(Math.ceil), 0.05, textbook), [0, 1, 2], (point) =>
      upperTail((1 - point) / Math.sqrt(3)),
    );
  },
  'Distribution, 30 labels': distribution(30),
  'Distribution, 200 labels': distribution(200),
  'Median, 60 labels': quantile(0.5, 60),
  'Ninth decile, 100 labels': quantile(0.9, 100),
};

const picked =
  (twists = {}) =>
  (random: Random) =>
    worlds.selective(random, 1000, twists);

const GEC_TRIALS: Record<string, Trial> = {
  ...Object.fromEntries(
    ['exponential', 'hellinger', 'likelihood', 'squared'].map((entropy) => [
      `Selective mean, 210 labels, ${entropy}`,
      regression('gec', [1], picked(), { entropy }),
    ]),
  ),
  'Wrong guesses, right chances': regression('gec', [1], picked({ bend: 2 }), { learner: 'ridge' }),
  'Right guesses, wrong chances': regression('gec', [1], picked({ twist: 1, base: -2.3 }), { learner: 'ridge' }),
  'Given chances': regression('gec', [1], (random) =>
    picked({ bend: 2 })(random).map((own) => ({ ...own, propensity: own.named?.chance })),
  ),
  'Mean, 40 weighted clusters': regression('gec', [0], clustered),
  'Pass rate 0.7 in score, 30 random labels': passRate('gec', 0.7, () => 0.06),
  'The same, 60 picked by the judge': passRate('gec', 0.7, (judge) => sigmoid(-0.7 - 2.5 * judge)),
  'Three covariates, 60 random labels': regression('gec', SLOPES, first(60)),
  'The same, logistic': regression('gec', SLOPES, passes(first(60)), {}, { family: 'logistic' }),
  'Three covariates, 200 picked by the judge': regression('gec', SLOPES, byJudge(-1.9)),
  'Three groups of 200, reweighted': (random, textbook) => {
    const { details } = runGec(taskOf(worlds.grouped(random, 600), { reweight: 'group', reweightTo: ['0'], textbook }));
    return (details?.groups as { coefficients: Interval[] }[]).map(({ coefficients }, g) => [coefficients[0], g]);
  },
};

function measure(trial: Trial, textbook: boolean, runs: number) {
  const [random, tally] = [new Random(SEED), new Tally()];
  const refusals = times(runs, () => {
    try {
      const found = attempt(() => trial(random, textbook));
      if (found instanceof Unfit) return 1;
      for (const [bounds, truth] of found) tally.add(bounds, truth);
      return 0;
    } catch (error) {
      if (error instanceof InputError) return 1;
      throw error;
    }
  });
  return { ...tally.result(), refused: mean(refusals) };
}

function coverageOf(trials: Record<string, Trial>): Section {
  return {
    runs: withTextbook(COVERAGE_RUNS, PUBLISHED_RUNS),
    target: `coverage of ${TARGET}, with at most ${100 * MOST_REFUSED}% of runs refused`,
    headers: ['Setting', 'Coverage', 'Width', 'Refused', 'Textbook: coverage', 'Textbook: width'],
    *lines() {
      for (const [name, trial] of Object.entries(trials)) {
        const [own, published] = [measure(trial, false, COVERAGE_RUNS), measure(trial, true, PUBLISHED_RUNS)];
        const figures = [own.coverage, own.width, own.refused, published.coverage, published.width];
        yield { name, figures, met: own.coverage >= TARGET - ROUNDING && own.refused <= MOST_REFUSED };
      }
    },
  };
}

const COEFFICIENTS = ['Intercept', 'First slope', 'Second slope'];

export const SECTIONS: Record<string, Section> = {
  'epi-paper': {
    title: "EPI's own simulation",
    design: 'How often its test rejects at the level 0.1, with 1,500 labels, 6,000 other rows and 83 constraints.',
    runs: RUNS,
    target: "within 0.03 of the paper's size, and 0.05 of its power",
    headers: ['Figure', 'Rate', 'Paper'],
    lines: epiTable,
    published: EPI_TABLE.map(([line, theirs, within]) => ({
      paper: PAPERS.epi,
      what: `Table 1: ${line.toLowerCase()}`,
      theirs,
      line,
      column: 'Rate',
      within,
    })),
  },
  'epi-coverage': {
    title: 'The variants of epi',
    design: 'Means, coefficients, distributions and quantiles, from random labels.',
    ...coverageOf(EPI_TRIALS),
  },
  'gec-paper': {
    title: "GEC's own simulation",
    design:
      "Ten times each coefficient's root mean squared error, by the textbook formula, when a covariate is partly missing. We use 1,000 rows and an intercept of −2 in the selection, since the printed 500 and −1 do not give the paper's own rows for full and complete cases.",
    runs: RUNS,
    target: "within 15% of the paper's errors",
    headers: ['Setting', ...COEFFICIENTS, ...COEFFICIENTS.map((name) => `Paper: ${name.toLowerCase()}`), 'Coverage'],
    lines: gecTable,
    published: GEC_TABLE.flatMap(([line, , , paper]) =>
      COEFFICIENTS.map((column, j) => ({
        paper: PAPERS.gec,
        what: `Table 2, with its design corrected: error × 10 of the ${column.toLowerCase()}; ${line}`,
        theirs: paper[j],
        line,
        column,
        within: 0.15 * paper[j],
      })),
    ),
  },
  'gec-coverage': {
    title: 'The variants of gec',
    design: 'Each entropy, and one of the two models wrong, mostly with selective labels.',
    ...coverageOf(GEC_TRIALS),
  },
};
