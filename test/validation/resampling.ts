// The published figures of Predict-Then-Debias and PSPS, their coverage in each design, and false discovery rates.
import { runPsps, runPtd } from '../../src/analyses/regress/methods/ptd-psps';
import { pValue } from '../../src/estimators/inference/interval';
import { falseDiscoveryRates } from '../../src/estimators/inference/ranks';
import { asPublished } from '../../src/estimators/regression/small-sample';
import { weightedFit } from '../../src/estimators/regression/sandwich';
import { glm, GLM_FAMILIES } from '../../src/estimators/regression/models';
import { labelShares } from '../../src/estimators/regression/shares';
import { criticalValue, logNormalDensity, upperTail } from '../../src/numeric/distributions';
import { mean, variance } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { times } from '../support/datasets';
import { measure, randomlyLabelled, sparseWorld, taskOf, WORLDS, type Settings, type World } from './resampling-worlds';
import { PAPERS } from './papers';
import type { Line, Section } from './section';
import { SEED } from './tally';

const RUNS = { varianceRatio: 2000, widths: 1000, designs: 300, slowDesigns: 100, lasso: 10, discoveries: 100 };
const near = (value: number, target: number, share: number) => Math.abs(value / target - 1) <= share;

const labelsAlone: typeof runPsps = ({ problem }) =>
  weightedFit(
    glm(GLM_FAMILIES.linear, problem.gold.design.width),
    problem.gold,
    labelShares(problem),
    problem.clusters,
  );

/** The correlation of being past the 0.99 quantile in X ~ N(0, 0.25²) and past `cut` in X + N(0, 1), by the midpoint rule. */
function indicatorCorrelation(cut: number): number {
  const [from, step] = [0.25 * criticalValue(0.01), 1e-4];
  const points = times(20_000, (k) => from + (k + 0.5) * step);
  const both = points.reduce(
    (total, x) => total + step * Math.exp(logNormalDensity(x, 0.0625)) * upperTail(cut - x),
    0,
  );
  const past = upperTail(cut / Math.hypot(1, 0.25));
  return (both - 0.01 * past) / Math.sqrt(0.01 * 0.99 * past * (1 - past));
}

const CORRELATIONS: { name: string; spread: number; range: [number, number] }[] = [
  { name: "100 × correlation of indicators, at X's quantile", spread: 0.25, range: [5.469, 5.546] },
  { name: '100 × correlation, each at its own quantile', spread: Math.hypot(1, 0.25), range: [3.234, 3.311] },
];

function* ptdFigures(): Iterable<Line> {
  const within = (name: string, value: number, low: number, high: number) => ({
    name,
    figures: [value, low, high],
    met: low <= value && value <= high,
  });
  const z = criticalValue(0.01);
  for (const { name, spread, range } of CORRELATIONS)
    yield within(name, 100 * indicatorCorrelation(spread * z), ...range);
  const random = new Random(SEED);
  const draw = randomlyLabelled(5000, 500, () => {
    const y = random.normal();
    return { y, f: 0.8 * y + 0.6 * random.normal() };
  });
  const pairs = times(RUNS.varianceRatio, (seed) => {
    const task = taskOf(draw(random), 'mean', { textbook: true, resamples: 200 }, seed);
    return [runPtd(task).values[0], labelsAlone(task).values[0]];
  });
  const [corrected, alone] = [0, 1].map((side) => variance(pairs.map((pair) => pair[side])));
  yield within('Variance of a mean over that of the labels alone', corrected / alone, 0.424 - 0.05, 0.424 + 0.05);
}

function* pspsFigures(): Iterable<Line> {
  const world = (others: number): World => ({
    family: 'mean',
    truth: [2 * Math.sqrt(0.162)],
    draw: randomlyLabelled(500 + others, 500, (random) => {
      const [a, b] = [random.normal(), random.normal()];
      const f = Math.sqrt(0.08) * a + Math.sqrt(0.162) * (b + a * a + b * b);
      return { y: f + Math.sqrt(0.11) * random.normal(), f };
    }),
  });
  const cases = [
    [0, 0.175],
    [1000, 0.112],
    [2500, 0.089],
    [5000, 0.077],
    [10_000, 0.068],
  ];
  for (const [others, target] of cases) {
    const settings = { textbook: true, resampling: 'gaussian' };
    const { coverage, width } = measure(others ? runPsps : labelsAlone, world(others), RUNS.widths, settings);
    const met = near(width, target, 0.03) && coverage >= 0.93 && coverage <= 0.97;
    yield { name: others ? `${others} unlabelled` : 'Labels alone', figures: [coverage, width, target], met };
  }
}

function* designs(): Iterable<Line> {
  for (const [name, world] of Object.entries(WORLDS)) {
    const isSlow = world.family === 'quantile' || world.family === 'negative-binomial';
    const own = isSlow ? { ...world, draw: (random: Random) => world.draw(random).slice(0, 500) } : world;
    const runs = isSlow ? RUNS.slowDesigns : RUNS.designs;
    const [ptd, psps] = [measure(runPtd, own, runs, { resamples: 300 }), measure(runPsps, own, runs)];
    yield {
      name,
      figures: [ptd.coverage, ptd.width, psps.coverage, psps.width],
      met: Math.min(ptd.coverage, psps.coverage) >= 0.92,
    };
  }
  const lasso = sparseWorld({ rows: 1600, labels: 100, columns: 150, effects: 15, size: 0.23 });
  const [ptd, psps] = [runPtd, runPsps].map((run) => measure(run, lasso, RUNS.lasso));
  const figures = [ptd.coverage, ptd.width, psps.coverage, psps.width];
  yield { name: 'lasso, 150 covariates and 100 labels', figures, met: Math.min(ptd.coverage, psps.coverage) >= 0.92 };
}

function discoveries(name: string, world: World, settings: Settings, run = runPsps): Line {
  const random = new Random(SEED);
  const effects = world.truth.filter((slope) => slope !== 0).length;
  const results = times(RUNS.discoveries, () => {
    const task = taskOf(world.draw(random), world.family, settings, random.below(2 ** 31));
    const outcome = run(task);
    const adjusted = falseDiscoveryRates(
      asPublished(outcome)
        .estimates.slice(1)
        .map((own) => pValue(own) ?? 1),
    );
    const selected =
      (outcome.details?.selected as string[] | undefined) ?? task.names.slice(1).filter((_, j) => adjusted[j] <= 0.1);
    const real = selected.filter((own) => world.truth[task.names.indexOf(own)] !== 0).length;
    return { wrong: (selected.length - real) / Math.max(1, selected.length), power: real / effects };
  });
  const wrong = results.map((own) => own.wrong);
  const error = Math.sqrt(variance(wrong) / wrong.length);
  return {
    name,
    figures: [mean(wrong), error, mean(results.map(({ power }) => power))],
    met: mean(wrong) <= 0.1 + 2 * error,
  };
}

function* falseDiscoveries(): Iterable<Line> {
  const linear = { ...sparseWorld({ rows: 3000, labels: 500, columns: 50, effects: 10, size: 0.1 }), family: 'linear' };
  yield discoveries('Benjamini-Hochberg, psps; 500 labels, 50 covariates', linear, {});
  yield discoveries('Benjamini-Hochberg, the labels alone', linear, {}, labelsAlone);
  const sparse = sparseWorld({ rows: 1100, labels: 100, columns: 60, effects: 15, size: 0.5 });
  yield discoveries('Knockoffs, psps; 100 labels, 60 covariates', sparse, { knockoffs: true });
}

export const SECTIONS: Record<string, Section> = {
  ptd: {
    title: "Predict-Then-Debias's own figures",
    design:
      'Two correlations by integration, and the variance of a mean with 500 labels in 5,000 rows and a correlation of 0.8.',
    runs: RUNS.varianceRatio,
    target: 'within the range shown',
    headers: ['Figure', 'Measured', 'From', 'To'],
    lines: ptdFigures,
    published: CORRELATIONS.map(({ name, range }) => ({
      paper: PAPERS.ptd,
      what: `Figure A1: ${name}`,
      theirs: range,
      line: name,
      column: 'Measured',
      within: 0,
    })),
  },
  psps: {
    title: "PSPS's own simulation",
    design:
      'A mean with 500 labels, by the textbook formula, with the true regression as the judge. Miao and Lu show this design only as a plot.',
    runs: RUNS.widths,
    target: 'within 3% of the width that the formulas imply, and coverage from 0.93 to 0.97',
    headers: ['Rows', 'Coverage', 'Width', 'Implied width'],
    lines: pspsFigures,
  },
  'resampling-designs': {
    title: 'ptd and psps in other designs',
    design: 'About 200 labels, before the small-sample correction.',
    runs: `${RUNS.designs}; ${RUNS.slowDesigns} for the median and the negative binomial, and ${RUNS.lasso} for the lasso`,
    target: 'coverage of 0.92',
    headers: ['Estimate', 'ptd: coverage', 'ptd: width', 'psps: coverage', 'psps: width'],
    lines: designs,
  },
  'false-discoveries': {
    title: 'False findings',
    design: 'Selecting covariates at a false discovery rate of 0.1, before the small-sample correction.',
    runs: RUNS.discoveries,
    target: 'a false share within two standard errors of 0.1, or below',
    headers: ['Method', 'False share', 'Its standard error', 'Power'],
    lines: falseDiscoveries,
    shortfall:
      'The line for the labels alone is only a comparator. It takes the textbook sandwich, with ten labels a coefficient.',
  },
};
