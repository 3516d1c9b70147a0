// Effects with every common cause logged: the papers' tables, harder logs, a partial judge and four real files.
import { Session } from '../../src/analyses/session';
import { THRESHOLDS } from '../../src/estimators/causal/backdoor/score-sets';
import { TILTS } from '../../src/estimators/causal/backdoor/tilts';
import { targetedEffect } from '../../src/estimators/causal/backdoor/tmle';
import { pooledEffect, type Fitted } from '../../src/estimators/causal/backdoor/weighted-effect';
import { wholeSample } from '../../src/estimators/causal/fold-by-fold';
import { armMeans, crossFit, LEARNERS, type Feature } from '../../src/estimators/causal/nuisance';
import { range } from '../../src/numeric/arrays';
import { Random } from '../../src/numeric/random';
import { sharedPath } from '../support/shared';
import { JUDGED_SCORES, judgedTickets, paperRow, thesisRow, WORLDS } from './backdoor-worlds';
import { HARD_BACKDOOR } from './effect-hard-worlds';
import { BY_LINE, hardSection, HEADERS, simulate, summary, wald } from './effect-runs';
import { PAPERS } from './papers';
import type { Line, Section } from './section';

const RUNS = {
  paper: 500,
  thesis: 200,
  universal: 100,
  stretched: 60,
  worlds: 50,
  steps: 100,
  hard: 40,
  judge: 200,
  others: 60,
};
const ESTIMANDS = ['ate', 'att', 'atc', 'ato', 'entropy'] as const;
const THESIS_VTE = 0.03545;
const ONE_SPLIT = ' The folds are dealt once, where the default of up to ten times gives a little more width.';

/** Main-effect models of all the rows, with no clipping. */
function fitLines(rows: { treatment: number; outcome: number }[], columns: number[][]): Fitted {
  const [treated, outcome] = (['treatment', 'outcome'] as const).map((key) =>
    Float64Array.from(rows, (row) => row[key]),
  );
  const features = columns[0].map((_, j): Feature => ({ values: Float64Array.from(columns, (own) => own[j]) }));
  const clusters = range(rows.length);
  const fitting = { learner: LEARNERS.glm, folds: wholeSample(rows.length), clusters };
  const chances = crossFit(fitting, { features, response: treated }).predict();
  return {
    treated,
    outcome,
    clusters,
    chances,
    weights: treated.map(() => 1),
    means: armMeans(fitting, { features, response: outcome }, treated),
  };
}

function* paperLines(): Iterable<Line> {
  const random = new Random(1);
  const truths = [0.91, 1.351, 0.467, 0.903, 0.905];
  const targets = [
    { name: 'GLM', bias: 0.05, spreads: { ato: 0.063, entropy: 0.065 } },
    { name: 'true nuisances', bias: 0.015, spreads: { ato: 0.054, entropy: 0.052 } },
  ];
  const runs = Array.from({ length: RUNS.paper }, () => {
    const rows = Array.from({ length: 4000 }, () => paperRow(random));
    const lines = fitLines(
      rows,
      rows.map(({ x }) => x),
    );
    const means = [0, 1].map((arm) => Float64Array.from(rows, (row) => row.means[arm])) as Fitted['means'];
    return [lines, { ...lines, means, chances: Float64Array.from(rows, ({ chance }) => chance) }].map((fitted) =>
      ESTIMANDS.map((estimand) => pooledEffect(fitted, TILTS[estimand]())).map(wald),
    );
  });
  for (const [t, target] of targets.entries())
    for (const [e, estimand] of ESTIMANDS.entries()) {
      const { bias, spread, coverage, figures } = summary(
        runs.map((run) => run[t][e]),
        truths[e],
      );
      const wanted = (target.spreads as Record<string, number>)[estimand] ?? spread;
      const met =
        Math.abs(bias) < target.bias && coverage >= 0.92 && coverage <= 0.98 && Math.abs(spread / wanted - 1) <= 0.15;
      yield { name: `${estimand}, ${target.name}`, figures, met };
    }
}

function cubics(x: number[]): number[] {
  return x.flatMap((a, i) => [a, ...x.slice(i).flatMap((b, j) => [a * b, ...x.slice(i + j).map((c) => a * b * c)])]);
}

function powersAndPairs(x: number[]): number[] {
  return x.flatMap((a, i) => [a, a ** 2, a ** 3, ...x.slice(i + 1).map((b) => a * b)]);
}

async function* stretchedLines(): AsyncIterable<Line> {
  type Drawn = ReturnType<typeof thesisRow>;
  const columns = (x: number[]) => Object.fromEntries(x.map((value, j) => [`x${j}`, value]));
  const cases: [string, number, object, (row: Drawn, random: Random) => Record<string, number | string>][] = [
    [
      'All 19 cubic terms, in sample',
      RUNS.stretched,
      { learner: 'glm', folds: 1 },
      ({ x, ...row }) => ({ ...columns(cubics(x)), ...row }),
    ],
    ['Default learner', RUNS.hard, {}, ({ x, ...row }) => ({ ...columns(x), ...row })],
    [
      'Default learner, a judge and 30% labels',
      RUNS.hard,
      {},
      ({ x, treatment, outcome }, random) => ({
        ...columns(x),
        treatment,
        judge: random.flip(outcome ? 0.95 : 0.05 + 0.1 * treatment),
        human: random.flip(0.3) ? outcome : '',
      }),
    ],
  ];
  for (const [name, runs, options, cells] of cases) {
    const draw = (random: Random, size: number) => Array.from({ length: size }, () => cells(thesisRow(random), random));
    const { primary } = await simulate(
      { draw, size: 2000, options: { splits: 1, estimand: 'vte', ...options } },
      runs,
      3,
    );
    const { coverage, figures } = summary(primary('vte'), THESIS_VTE);
    yield { name, figures, met: coverage >= 0.87 };
  }
}

function* thesisLines(basis: (x: number[]) => number[]): Iterable<Line> {
  const [random, size] = [new Random(2), 2000];
  const limit = THRESHOLDS['chi-square'](0.05, size, 1);
  const cases = [
    ['ate', 'Wald'],
    ['ate', 'local'],
    ['vte', 'Wald'],
    ['vte', 'local'],
    ['vte', 'universal'],
  ] as const;
  const runs = Array.from({ length: RUNS.thesis }, (_, run) => {
    const rows = Array.from({ length: size }, () => thesisRow(random));
    const fitted = fitLines(
      rows,
      rows.map(({ x }) => basis(x)),
    );
    const targeted = { ate: targetedEffect(fitted, 'ate'), vte: targetedEffect(fitted, 'vte') };
    return cases.map(([kind, path]) => {
      const { estimate, scoreInterval } = targeted[kind];
      if (path === 'universal' && run >= RUNS.universal) return [];
      return { ...wald(estimate), ...(path !== 'Wald' && scoreInterval(limit, path)) };
    });
  });
  for (const [c, [kind, path]] of cases.entries()) {
    const { coverage, width, figures } = summary(
      runs.flatMap((run) => run[c]),
      kind === 'ate' ? 0.25197 : THESIS_VTE,
    );
    const met =
      kind === 'ate'
        ? Math.abs(coverage - 0.952) <= 0.03 && Math.abs(width / 0.074 - 1) <= 0.1
        : coverage >= 0.87 && Math.abs(width / 0.027 - 1) <= 0.1;
    yield { name: `${kind}, ${path === 'Wald' ? path : `${path} score`}`, figures, met };
  }
}

async function* worldLines(): AsyncIterable<Line> {
  const cases = [
    ...Object.entries(WORLDS).map(([name, world]) => ({
      name,
      world,
      size: world === WORLDS.Steps ? 2000 : 1000,
      splits: 1,
    })),
    {
      name: 'Squares and products, 300 rows, ten splits',
      world: WORLDS['Squares and products'],
      size: 300,
      splits: 10,
    },
  ];
  for (const { name, world, size, splits } of cases) {
    const options = { splits, method: 'dml,tmle,gec' };
    const { by } = await simulate({ ...world, size, options }, world === WORLDS.Steps ? RUNS.steps : RUNS.worlds, 3);
    const [own, naive, ...others] = ['dml', 'naive', 'tmle', 'gec'].map((method) => summary(by(method), world.truth));
    yield {
      name,
      figures: [...own.figures, naive.bias, ...others.map(({ coverage }) => coverage)],
      met: own.coverage >= 0.92,
    };
  }
}

async function* judgeLines(): AsyncIterable<Line> {
  const cases = [
    ['Pass or fail, 2,000 rows', judgedTickets(() => 0.1), 2000],
    ['Pass or fail, 600 rows', judgedTickets(() => 0.1), 600],
    [
      "Pass or fail, 2,000 rows, the judge's failures labelled four times as often",
      judgedTickets((judge) => (judge ? 0.05 : 0.2)),
      2000,
    ],
    ['Continuous, 2,000 rows', JUDGED_SCORES, 2000],
  ] as const;
  for (const [name, world, size] of cases) {
    const { by } = await simulate(
      { ...world, size, options: { splits: 1 } },
      world === cases[0][1] ? RUNS.judge : RUNS.others,
      3,
    );
    const of = (method: string) => summary(by(method), world.truth);
    const [own, judge] = [of('dml'), of('judge-only')];
    yield {
      name,
      figures: [...own.figures, of('classical').coverage, of('classical').width, judge.bias, judge.coverage],
      met: own.coverage >= 0.93 && judge.coverage < 0.8,
    };
  }
}

/** For each estimand: the GLM estimate and its error, then the published ones. */
const REAL_FILES = [
  {
    file: 'sipp_401k',
    outcome: 'net_tfa',
    treatment: 'e401',
    figures: [
      [1906, 3553, 7269, 1222],
      [-859, 8827, 9345, 2003],
      [3539, 947, 6043, 893],
      [6646, 1450, 8557, 1303],
      [5917, 1627, 8274, 1283],
    ],
  },
  {
    file: 'nhanes_lead',
    outcome: 'lead',
    treatment: 'smoking',
    figures: [
      [0.9089, 0.1796, 0.8, 0.1],
      [0.791, 0.0879, 0.76, 0.08],
      [0.939, 0.2151, 0.81, 0.11],
      [0.8219, 0.0946, 0.79, 0.09],
      [0.8316, 0.0962, 0.79, 0.09],
    ],
  },
  { file: 'actg175', outcome: 'cd420', treatment: 'combo', figures: [[27.64, 7.46, 29.4, 7.47]] },
];

async function* realLines(): AsyncIterable<Line> {
  for (const { file, figures, ...roles } of REAL_FILES) {
    const request = {
      analysis: 'effect',
      inputs: [sharedPath(`data/causal/${file}.csv`)],
      ...roles,
      estimand: ESTIMANDS.slice(0, figures.length),
    };
    const run = async (options: object) =>
      (await new Session().run({ ...request, ...options })).rows.filter(({ primary }) => primary);
    const [lines, learnt] = [await run({ method: 'full-sample', textbook: true }), await run({})];
    for (const [k, [estimate, error, published, publishedError]] of figures.entries()) {
      const own = [lines[k], learnt[k]].flatMap((row) => [row.estimate, row.standardError ?? NaN]);
      const met =
        Math.abs(own[0] / estimate - 1) < 0.005 &&
        Math.abs(own[1] / error - 1) < 0.005 &&
        Math.abs(own[2] - published) <= publishedError;
      yield { name: `${file}, ${ESTIMANDS[k]}`, figures: [...own, published, publishedError], met };
    }
  }
}

const SCORE_TARGET =
  'For `ate`, coverage within 0.03 of 0.952. For `vte`, coverage of 0.87. Widths within 10% of 0.074 and 0.027';
const hardOnce = Object.entries(HARD_BACKDOOR).map(([name, trial]) => [
  name,
  { ...trial, options: { ...trial.options, splits: 1 } },
]);
const hardAndLarge = Object.entries(HARD_BACKDOOR).map(([name, trial]) => [name, { ...trial, size: 30_000 }]);

export const SECTIONS: Record<string, Section> = {
  'backdoor-paper': {
    title: '`backdoor`: weighted effects',
    design:
      'The first simulation of Wang, Liu and Yang, with 4,000 rows. Their Equation 4 from main-effect models (GLM) and from the true ones, with no clipping.',
    runs: RUNS.paper,
    target:
      'Coverage from 0.92 to 0.98. Bias under 0.05, or 0.015 with the true models. For `ato` and `entropy`, SD within 15% of an independent implementation',
    headers: ['Estimand and models', ...HEADERS],
    lines: paperLines,
    published: Object.entries({ ate: 0.098, ato: 0.077 }).map(([estimand, theirs]) => ({
      paper: PAPERS.weighted,
      what: `Figure 2, SD of ${estimand} with GLMs`,
      theirs,
      line: `${estimand}, GLM`,
      column: 'SD',
      within: 0.1 * theirs,
      note: 'The paper describes a majority of controls, whereas its printed design treats half.',
    })),
  },
  'backdoor-score': {
    title: '`backdoor`: score intervals, from 19 cubic terms',
    design:
      "Section 6.5.2 of Hines's thesis, with 2,000 rows. TMLE from each arm's logistic model of every product up to degree three, fitted to all rows, with the published intervals.",
    runs: BY_LINE,
    target: SCORE_TARGET,
    headers: ['Estimand and interval', ...HEADERS],
    lines: () => thesisLines(cubics),
    shortfall:
      'Fitted in sample, the noise of each coefficient adds to the variance of the fitted effects, and targeting does not take it out. With 19 terms that bias is over one SD. The next two tables have fewer terms, and the allowance that `effect` makes by default. Keep that allowance for `vte`: do not add `--textbook`.',
  },
  'backdoor-score-pairs': {
    title: '`backdoor`: score intervals, from 12 terms',
    design: 'The same, with three powers of each covariate and the three products of pairs.',
    runs: BY_LINE,
    target: SCORE_TARGET,
    headers: ['Estimand and interval', ...HEADERS],
    lines: () => thesisLines(powersAndPairs),
  },
  'backdoor-score-default': {
    title: '`backdoor`: the variance of the effect',
    design: `The same logs through \`--estimand vte\`, whose interval allows for the error of the fitted effects.${ONE_SPLIT}`,
    runs: BY_LINE,
    target: 'Coverage of 0.87',
    headers: ['Models', ...HEADERS],
    lines: stretchedLines,
  },
  'backdoor-worlds': {
    title: '`backdoor` with the default learner',
    design: `Logs on which the naive answer is wrong, of 1,000 rows, and 2,000 for steps. The first columns are for \`dml\`.${ONE_SPLIT}`,
    runs: BY_LINE,
    target: 'Coverage of 0.92 by `dml`',
    headers: ['Log', ...HEADERS, 'Naive bias', 'tmle covers', 'gec covers'],
    lines: worldLines,
    shortfall:
      'The pass-or-fail log was covered in 44 runs of 50. That looks like the luck of so few runs: the bias is a tenth of an SD, and 300 more runs, from seed 2026, covered 0.973. It calls for nothing from a user.',
    summary: [
      { method: 'backdoor dml', coverage: 'Coverage' },
      { method: 'backdoor tmle', coverage: 'tmle covers' },
      { method: 'backdoor gec', coverage: 'gec covers' },
    ],
  },
  'backdoor-hard': hardSection('backdoor dml', Object.fromEntries(hardOnce), RUNS.hard, ONE_SPLIT),
  'backdoor-large': {
    ...hardSection('backdoor dml', Object.fromEntries(hardAndLarge), RUNS.hard),
    title: '`backdoor` on large logs',
    design:
      'The same logs with 30,000 rows, under default settings. The trees take their longest steps at this size, and a small bias counts for more.',
    shortfall:
      'Where the causes are seen through distortions, the learner leaves about 1% of the naive bias at 1,000 rows and at 30,000 alike. The interval narrows, and that bias then outweighs it. The report warns when curves move a result by over 20 standard errors, but cannot tell whether it learnt them well enough.',
  },
  'backdoor-judge': {
    title: '`backdoor` with a judge that favours the change',
    design: `About one row in ten has a human label.${ONE_SPLIT}`,
    runs: BY_LINE,
    target: "Coverage of 0.93, while the judge's own is under 0.8",
    headers: ['Log', ...HEADERS, 'Labels alone cover', 'Their width', "Judge's bias", 'Judge covers'],
    lines: judgeLines,
    summary: [
      { method: 'backdoor dml', coverage: 'Coverage' },
      { method: 'backdoor classical', coverage: 'Labels alone cover' },
      { method: 'backdoor judge-only', coverage: 'Judge covers' },
    ],
  },
  'backdoor-real': {
    title: '`backdoor` on real files',
    design:
      'GLM is `--method full-sample --textbook`. The published figures are those of Wang, Liu and Yang (Table 3) and, for ACTG175, of Hines (section 5.4).',
    runs: 1,
    target: 'GLM within 0.5% of an independent fit. The default within one published standard error',
    headers: ['File and estimand', 'GLM', 'GLM: SE', 'Default', 'Default: SE', 'Published', 'Published: SE'],
    lines: realLines,
    onPublicData: true,
    published: REAL_FILES.map(({ file, figures: [[, , theirs, within]] }) => ({
      paper: file === 'actg175' ? PAPERS.hines : PAPERS.weighted,
      what: `The average effect in ${file}`,
      theirs,
      line: `${file}, ate`,
      column: 'Default',
      within,
    })),
  },
};
