// Mediation, importance and dials: the thesis's simulations, harder logs with default settings, and two real files.
import { Session } from '../../src/analyses/session';
import { learnGaps, learnSlopes, weightedDerivative } from '../../src/estimators/causal/derivative/slopes';
import { foldByFold, heldOut } from '../../src/estimators/causal/fold-by-fold';
import { learnEffects } from '../../src/estimators/causal/importance/effects';
import { explainedShare, explainedVariance, zeroImportanceTest } from '../../src/estimators/causal/importance/shares';
import { meanOf } from '../../src/estimators/causal/influence';
import { effectOf as pathEffect, EFFECTS, gEstimate } from '../../src/estimators/causal/mediation/g-estimate';
import { linearResiduals, type Mediated } from '../../src/estimators/causal/mediation/residuals';
import { scoreTests } from '../../src/estimators/causal/mediation/score-tests';
import { foldsFor, LEARNERS, type Feature, type Fitting } from '../../src/estimators/causal/nuisance';
import { pValue } from '../../src/estimators/inference/interval';
import { range } from '../../src/numeric/arrays';
import { chiSquareTail } from '../../src/numeric/distributions';
import { mean } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import type { Report, Row } from '../../src/report/report';
import { sharedPath } from '../support/shared';
import {
  DIALS,
  draw,
  KNOWN_WEIGHTS,
  MEDIATED,
  processA,
  THESIS_DIAL,
  THESIS_IMPORTANCE,
  VARYING,
  type Cells,
  type World,
} from './effect-further-worlds';
import { HARD_DIALS, HARD_IMPORTANCE, HARD_MEDIATION } from './effect-hard-worlds';
import { BY_LINE, hardSection, HEADERS, simulate, summary, wald, type Found } from './effect-runs';
import { PAPERS } from './papers';
import type { Line, Section } from './section';
import { SEED } from './tally';

const RUNS = {
  paths: 1000,
  power: 4000,
  importance: 300,
  zeroTests: 100,
  dial: 200,
  mediated: 50,
  thesisDefaults: 50,
  otherDefaults: 40,
  bootstrap: 100,
};

/** The usual tolerances around an earlier implementation's figures. */
function matches(
  found: Found,
  { bias, spread = found.spread, coverage = found.coverage }: Partial<Found> & { bias: number },
) {
  return (
    Math.abs(found.bias - bias) <= 0.15 * spread &&
    Math.abs(found.spread / spread - 1) <= 0.1 &&
    Math.abs(found.coverage - coverage) <= 0.03
  );
}

const column = (log: Cells[], name: string) => Float64Array.from(log, (row) => row[name]);

function repeated<Result>(count: number, world: World, size: number, run: (log: Cells[]) => Result): Result[] {
  const random = new Random(SEED);
  return Array.from({ length: count }, () => run(draw(world, random, size)));
}

function arraysOf(log: Cells[]) {
  const names = Object.keys(log[0]).filter((name) => name.startsWith('x'));
  const covariates = names.map((name) => ({ values: column(log, name) }));
  return { dose: column(log, 'treatment'), outcome: column(log, 'outcome'), covariates, clusters: range(log.length) };
}

function mediatedOf(log: Cells[]): Mediated {
  return { ...arraysOf(log), mediator: column(log, 'mediator'), weights: new Float64Array(log.length).fill(1) };
}

function* pathLines(): Iterable<Line> {
  const measure = (world: World, link?: 'linear') => {
    const runs = repeated(RUNS.paths, world, 1000, (log) => {
      const fit = gEstimate(linearResiduals(mediatedOf(log), link));
      return [EFFECTS.indirect, EFFECTS.direct].map((effect) => wald(pathEffect(fit, effect)));
    });
    return [0, 1].map((k) =>
      summary(
        runs.map((run) => run[k]),
        1,
      ),
    );
  };
  const ones = [1, 1, 1];
  for (const [bent, name] of ['nothing', 'change', 'mediator', 'result'].entries()) {
    const found = measure(processA(ones, [1, 2, 3].map((own) => Number(own === bent)) as [number, number, number]));
    for (const [k, { bias, spread, coverage, figures }] of found.entries()) {
      const isSteady = bent > 0 || Math.abs(spread / [0.074, 0.079][k] - 1) <= 0.1;
      const met = Math.abs(bias) < 0.01 && Math.abs(coverage - 0.946) <= 0.03 && isSteady;
      yield { name: `${k ? 'direct' : 'indirect'}, ${name} bent`, figures, met };
    }
  }
  const rare = processA(ones, [0, 1, 0], -1.5);
  const cases = [
    { name: 'mediator and result bent', found: measure(processA(ones, [0, 1, 1]))[0], wanted: { bias: 0.67 } },
    { name: 'rare change, mediator bent', found: measure(rare)[0], wanted: { bias: 0.007, spread: 0.123 } },
    { name: 'the same by least squares', found: measure(rare, 'linear')[0], wanted: { bias: 0.435 } },
  ];
  for (const { name, found, wanted } of cases)
    yield { name: `indirect, ${name}`, figures: found.figures, met: matches(found, wanted) };
}

function* rejectionLines(): Iterable<Line> {
  const cases = [
    { paths: [0, 1, 0], cue: 0.045 },
    { paths: [0, 0, 0], cue: 0.003 },
    { paths: [0.25, 0.12, 0], cue: 0.58, wald: 0.35 },
  ];
  for (const { paths, ...wanted } of cases) {
    const runs = repeated(wanted.wald ? RUNS.power : RUNS.paths, processA(paths), 500, (log) => {
      const fit = gEstimate(linearResiduals(mediatedOf(log)));
      const scores = (['cue', 'two-step'] as const).map((kind) => chiSquareTail(scoreTests(fit, kind).noIndirect(), 1));
      return [...scores, pValue(pathEffect(fit, EFFECTS.indirect)) ?? 1];
    });
    const rates = [0, 1, 2].map((k) => mean(runs.map((run) => Number(run[k] < 0.05))));
    const met = Math.abs(rates[0] - wanted.cue) <= 0.03 && Math.abs(rates[2] - (wanted.wald ?? rates[2])) <= 0.03;
    yield { name: `paths ${paths.join(', ')}`, figures: [runs.length, ...rates], met };
  }
  // In large samples the two paths' z-values are independent and normal. The treatment's variance given Z is 0.2066.
  const random = new Random(SEED);
  const pairs = Array.from({ length: 200_000 }, () =>
    [0.25 * Math.sqrt(500 * 0.2066), 0.12 * Math.sqrt(500)].map((centre) => (centre + random.normal()) ** 2),
  );
  const power = (statistic: (a: number, b: number) => number) =>
    mean(pairs.map(([a, b]) => Number(statistic(a, b) > 3.8415)));
  const both = power(Math.min);
  yield {
    name: 'the same, if every variance were known',
    figures: [pairs.length, both, both, power((a, b) => (a * b) / (a + b))],
  };
}

function powers(features: Feature[], degree: number): Feature[] {
  return features.flatMap((first, j) => [
    first,
    ...(degree > 1 ? powers(features.slice(j), degree - 1) : []).map(({ values }) => ({
      values: values.map((value, row) => value * first.values[row]),
    })),
  ]);
}

/** Five folds, and every product of the features up to a degree. */
function polynomials(clusters: Int32Array, degree: number): Fitting {
  return {
    clusters,
    folds: foldsFor(clusters, 5, SEED),
    learner(features, task, own) {
      const model = LEARNERS.glm(powers(features, degree), task, own);
      return (given, rowCount) => model(powers(given, degree), rowCount);
    },
  };
}

function* importanceLines(): Iterable<Line> {
  const runs = repeated(RUNS.importance, THESIS_IMPORTANCE, 2000, (log) => {
    const { clusters, ...exposure } = arraysOf(log);
    const effects = learnEffects(polynomials(clusters, 3), exposure, [[1]], 'dr-learner');
    return [
      explainedShare(effects, effects.reduced[0], 'leave-out', clusters),
      explainedVariance(effects, effects.constant, 'leave-out', clusters),
    ].map(({ estimate }) => wald(estimate));
  });
  const [share, vte] = ['x1', 'vte'].map((name, k) =>
    summary(
      runs.map((run) => run[k]),
      THESIS_IMPORTANCE.truths[name],
    ),
  );
  yield {
    name: 'share of x1',
    figures: share.figures,
    met: matches(share, { bias: -0.011, spread: 0.048, coverage: 0.916 }),
  };
  yield { name: 'vte', figures: vte.figures, met: matches(vte, { bias: -0.016, spread: 0.099, coverage: 0.942 }) };
}

function* zeroTestLines(): Iterable<Line> {
  const cases = [
    { name: 'x3, which does not matter', world: VARYING['A step and a line'], kept: [0, 1, 3], isNull: true },
    { name: 'x1, which does', world: VARYING['A step and a line'], kept: [1, 2, 3], isNull: false },
    { name: 'vte, which is zero', world: VARYING['The same effect everywhere'], isNull: true },
  ];
  for (const { name, world, kept, isNull } of cases) {
    const rejections = repeated(RUNS.zeroTests, world, 2000, (log) => {
      const { clusters, ...exposure } = arraysOf(log);
      const effects = learnEffects(polynomials(clusters, 2), exposure, kept ? [kept] : [], 'dr-learner');
      const split = { clusters, halves: foldsFor(clusters, 2, SEED + 1).of };
      return Number(
        (zeroImportanceTest(effects, effects.reduced[0] ?? effects.constant, 'leave-out', split) ?? 1) < 0.05,
      );
    });
    const rate = mean(rejections);
    yield { name, figures: [rejections.length, rate], met: isNull ? rate <= 0.08 : rate >= 0.5 };
  }
}

function* dialLines(): Iterable<Line> {
  const runs = repeated(RUNS.dial, THESIS_DIAL, 2000, (log) => {
    const { clusters, ...dial } = arraysOf(log);
    const fitting = polynomials(clusters, 1);
    const [quartic, quadratic] = [4, 2].map((degree) => ({ ...dial, covariates: powers(dial.covariates, degree) }));
    const folds = foldByFold(fitting, (training) => {
      const gaps = learnGaps(training, quartic);
      return { ...gaps, ...learnSlopes(training, quadratic, gaps, 'quasi-oracle') };
    });
    const [dose, outcome, scores] = (['dose', 'outcome', 'scores'] as const).map((part) =>
      heldOut(fitting.folds, folds, (fold) => fold[part]),
    );
    return [weightedDerivative({ dose, contrast: dose, outcome }, clusters), meanOf(scores, clusters)].map(wald);
  });
  const wanted = {
    'weighted-derivative': { bias: -0.004, spread: 0.042, coverage: 0.93 },
    derivative: { bias: -0.002, spread: 0.024, coverage: 0.943 },
  };
  for (const [k, [name, own]] of Object.entries(wanted).entries()) {
    const found = summary(
      runs.map((run) => run[k]),
      THESIS_DIAL.truths[name],
    );
    yield { name, figures: found.figures, met: matches(found, own) };
  }
}

/** The whole analysis, from a file. `isMet` judges each of the world's truths. */
async function* defaultLines(
  worlds: Record<string, World>,
  runs: number,
  size: number,
  isMet: (found: Found, name: string) => boolean,
) {
  for (const [title, world] of Object.entries(worlds)) {
    const { primary } = await simulate(
      { draw: (random) => draw(world, random, size), size, options: world.options },
      runs,
    );
    for (const [name, truth] of Object.entries(world.truths)) {
      const found = summary(primary(name), truth);
      yield { name: `${title}: ${name}`, figures: found.figures, met: isMet(found, name) };
    }
  }
}

async function* realLines(): AsyncIterable<Line> {
  const run = (file: string, options: Record<string, unknown>) =>
    new Session().run({ analysis: 'effect', inputs: [sharedPath(`data/causal/${file}.csv`)], ...options });
  const line = (
    name: string,
    { estimate, standardError }: Row,
    wanted: number,
    error: number,
    isExact = false,
  ): Line => ({
    name,
    figures: [estimate, standardError ?? NaN, wanted, error],
    met: isExact
      ? Math.abs(estimate / wanted - 1) <= 0.005 && Math.abs((standardError ?? NaN) / error - 1) <= 0.005
      : Math.abs(estimate - wanted) <= error,
  });
  const perThousand = ({ rows }: Report, name: string) => {
    const [row] = rows.filter((own) => own.primary && own.name === name);
    return { ...row, estimate: 1000 * row.estimate, standardError: 1000 * (row.standardError ?? NaN) };
  };
  const warfarin = { design: 'derivative', treatment: 'dose', outcome: 'inr' };
  const straight = await run('iwpc_warfarin', { ...warfarin, learner: 'glm', folds: 1 });
  yield line(
    'Warfarin × 1000, weighted-derivative, GLM',
    perThousand(straight, 'weighted-derivative'),
    1.6921,
    0.5969,
    true,
  );
  const learnt = await run('iwpc_warfarin', warfarin);
  yield line('Warfarin × 1000, weighted-derivative', perThousand(learnt, 'weighted-derivative'), 1.91, 0.617);
  yield line('Warfarin × 1000, derivative', perThousand(learnt, 'derivative'), 1.55, 0.957);

  const trial = { design: 'importance', treatment: 'combo', outcome: 'cd420' };
  yield line(
    'ACTG175, ate, GLM',
    (await run('actg175', { ...trial, learner: 'glm', folds: 1 })).rows[0],
    27.64,
    7.46,
    true,
  );
  for (const folds of [5, 20]) {
    const { rows, notices } = await run('actg175', { ...trial, folds });
    const own = line(`ACTG175, ate, ${folds} folds, with the warning`, rows[0], 29.4, 7.47);
    yield { ...own, met: own.met && notices.some(({ code }) => code === 'no-heterogeneity') };
  }
}

const covers = ({ coverage }: Found) => coverage >= 0.89;

const changed = (world: World, options: World['options']): World => ({
  ...world,
  options: { ...world.options, ...options },
});

const LIKE_ANOTHER =
  "SD within 10% of an independent implementation's, coverage within 0.03 of it, and bias within 0.15 SD";
const LOG_HEADERS = ['Log and estimand', ...HEADERS];

export const SECTIONS: Record<string, Section> = {
  'mediation-thesis': {
    title: "`mediation`: the thesis's simulation",
    design:
      "Hines's Process A, with 1,000 rows, `g-linear` and Wald intervals. A bent model has a square that the fit lacks.",
    runs: RUNS.paths,
    target:
      'With at most one model bent, bias under 0.01 and coverage within 0.03 of 0.946. Otherwise, the bias of an independent implementation',
    headers: ['Case', ...HEADERS],
    lines: pathLines,
  },
  'mediation-tests': {
    title: '`mediation`: tests of no indirect effect',
    design: 'How often each rejects at 5%, on Process A with 500 rows.',
    runs: BY_LINE,
    target:
      "Within 0.03 of an independent implementation's rates: 0.045, 0.003 and 0.58 for CUE, and 0.35 for Wald in the last case",
    headers: ['Case', 'Runs', 'CUE', 'Two-step', 'Wald'],
    lines: rejectionLines,
    shortfall:
      "The targets for power are themselves simulated, and lie above the table's last line, which is the power that these tests would have if every variance were known. The tests hold their level, but miss so small an indirect effect half of the time, so do not read a large p-value as no mediation.",
  },
  'mediation-defaults': {
    title: '`mediation` with default settings',
    design: 'Logs of 1,000 rows.',
    runs: RUNS.mediated,
    target: 'Coverage of 0.89',
    headers: LOG_HEADERS,
    lines: () => defaultLines(MEDIATED, RUNS.mediated, 1000, covers),
    shortfall:
      'On the log with waves and products, the indirect effect was covered in 44 runs of 50. In 150 more, from seed 2026, it was 0.94, and the direct effect 0.927, so the shortfall is small. The likely cause is that the interval leaves out the error of learning the curves. Every one of those reports warned of it. With that warning, do not rely on an interval that only just leaves out zero.',
    summary: [{ method: 'mediation g-estimation', coverage: 'Coverage' }],
  },
  'mediation-hard': {
    ...hardSection('mediation g-estimation', HARD_MEDIATION, RUNS.otherDefaults),
    shortfall:
      'The direct effect on the first log was covered in 33 runs of 40, which also pulls the mean under its target. Much of that is luck: 100 more runs, from seed 2026, covered 0.96. The rest may be the error of learning strong curves, which the interval leaves out and the report warns of. With that warning, do not rely on an interval that only just leaves out zero.',
  },
  'mediation-bootstrap': {
    title: '`mediation` by the bootstrap',
    design: 'Process A with 300 rows and 50 resamples.',
    runs: RUNS.bootstrap,
    target: 'Coverage of 0.89',
    headers: LOG_HEADERS,
    lines() {
      const by = (method: string) =>
        changed(processA([1, 1, 1]), { method, mediationTest: 'bootstrap', resamples: 50 });
      return defaultLines(
        { 'g-estimation': by('g-estimation'), 'g-linear': by('g-linear') },
        RUNS.bootstrap,
        300,
        covers,
      );
    },
  },
  'importance-thesis': {
    title: "`importance`: the thesis's simulation",
    design: "Section 5.3 of Hines's thesis, with 2,000 rows, Algorithm 2B, cubic polynomials and Wald intervals.",
    runs: RUNS.importance,
    target: LIKE_ANOTHER,
    headers: ['Estimand', ...HEADERS],
    lines: importanceLines,
  },
  'importance-tests': {
    title: '`importance`: the test of no importance',
    design: 'How often it rejects at 5%, with 2,000 rows and quadratic polynomials.',
    runs: RUNS.zeroTests,
    target: 'At most 0.08 where there is none, and at least 0.5 otherwise',
    headers: ['Case', 'Runs', 'Rejected'],
    lines: zeroTestLines,
  },
  'importance-defaults': {
    title: '`importance` with the default learner',
    design:
      "The thesis's log has 2,000 rows, and the others 1,000. A name such as x1 is the share of the variance that is lost without that column.",
    runs: BY_LINE,
    target: "Coverage of 0.89. On the thesis's log 0.88, and a bias under 0.04 for x1",
    headers: LOG_HEADERS,
    async *lines() {
      const isMet = ({ bias, coverage }: Found, name: string) =>
        coverage >= 0.88 && (name !== 'x1' || Math.abs(bias) < 0.04);
      const thesis = {
        Thesis: THESIS_IMPORTANCE,
        'Thesis, T-learner': changed(THESIS_IMPORTANCE, { method: 't-learner' }),
      };
      yield* defaultLines(thesis, RUNS.thesisDefaults, 2000, isMet);
      yield* defaultLines(VARYING, RUNS.otherDefaults, 1000, covers);
    },
    summary: [
      { method: 'importance dr-learner', coverage: 'Coverage', lines: /^(?!.*T-learner)/ },
      { method: 'importance t-learner', coverage: 'Coverage', lines: /T-learner/ },
    ],
  },
  'importance-hard': hardSection('importance dr-learner', HARD_IMPORTANCE, RUNS.otherDefaults),
  'derivative-thesis': {
    title: "`derivative`: the thesis's simulation",
    design:
      "Section 7.7 of Hines's thesis, with 2,000 rows, quartic polynomials for the means and quadratic ones for the rest.",
    runs: RUNS.dial,
    target: LIKE_ANOTHER,
    headers: ['Estimand', ...HEADERS],
    lines: dialLines,
    shortfall:
      '`derivative` covered 0.975, where the other implementation covers 0.943. Its bias and SD match, and its width is the 3.9 SD of a 95% interval, so the excess is probably the luck of 200 runs. It errs on the safe side, and calls for nothing from a user.',
  },
  'derivative-defaults': {
    title: '`derivative` with default settings',
    design: "The thesis's log has 2,000 rows, and the others 1,000.",
    runs: BY_LINE,
    target: "Coverage of 0.89, and on the thesis's log a bias under 0.03",
    headers: LOG_HEADERS,
    async *lines() {
      const isMet = (found: Found) => Math.abs(found.bias) < 0.03 && covers(found);
      yield* defaultLines({ Thesis: THESIS_DIAL }, RUNS.thesisDefaults, 2000, isMet);
      yield* defaultLines(DIALS, RUNS.otherDefaults, 1000, covers);
    },
    shortfall:
      "Where the dial's spread differs sevenfold between rows, `derivative` is biased upwards and covers too seldom. In 150 more runs, from seed 2026, the bias was 0.4 SD and coverage 0.92. It divides by the dial's variance, which magnifies errors of learning where that is small. Every one of those reports warned of it. Use `weighted-derivative` then, which covered 0.967 in the same runs.",
    summary: [{ method: 'derivative quasi-oracle', coverage: 'Coverage' }],
  },
  'derivative-hard': hardSection('derivative quasi-oracle', HARD_DIALS, RUNS.otherDefaults),
  'derivative-others': {
    title: '`derivative`: known weights and direct moments',
    design:
      "`--estimand average-derivative`, which is Example 8 of the thesis's chapter 4, and then `--method direct-moments`. Logs of 1,000 rows, with the default learner.",
    runs: RUNS.otherDefaults,
    target: 'Coverage of 0.89',
    shortfall:
      'Direct moments cover only because their interval is enormous, or is withheld. The method is unstable, and every report by it says so.',
    headers: LOG_HEADERS,
    lines() {
      const direct = { ...changed(THESIS_DIAL, { method: 'direct-moments' }), truths: { derivative: 0.5 } };
      return defaultLines({ ...KNOWN_WEIGHTS, 'Thesis, direct moments': direct }, RUNS.otherDefaults, 1000, covers);
    },
  },
  'effect-further-real': {
    title: '`derivative` and `importance` on real files',
    design:
      "The targets are an independent fit for GLM lines, and otherwise Hines's figures. Our copy of the warfarin data has 1,948 rows, and the thesis's 1,732.",
    runs: 1,
    target:
      'GLM lines within 0.5%, and the others within one published standard error. On ACTG175, a warning that the effect is not shown to vary',
    headers: ['Case', 'Estimate', 'SE', 'Expected', 'Its SE'],
    lines: realLines,
    onPublicData: true,
    published: [
      {
        paper: PAPERS.hines,
        what: 'Table 7.1, the weighted slope of INR on warfarin, times 1,000',
        theirs: 1.91,
        line: 'Warfarin × 1000, weighted-derivative',
        column: 'Estimate',
        within: 0.617,
      },
    ],
  },
};
