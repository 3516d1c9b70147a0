// Effects despite hidden causes: the three papers' tables, and other logs with default settings.
import { learnLaw, locationScale } from '../../src/estimators/causal/conditional-law';
import { anchoredEffects } from '../../src/estimators/causal/front-door/anchor-effect';
import { frontDoorEffect } from '../../src/estimators/causal/front-door/estimate';
import { learnFrontDoor, type Route } from '../../src/estimators/causal/front-door/learn';
import { robustTest, stratumTest } from '../../src/estimators/causal/front-door/mean-tests';
import { dualWeights, permutationTest, primalWeights } from '../../src/estimators/causal/front-door/permutation-tests';
import { crossFit, LEARNERS, type Learner } from '../../src/estimators/causal/nuisance';
import { oneStepMean, targetedMean } from '../../src/estimators/causal/napkin/estimate';
import { armFits, learnAtLevel, learnAtNodes } from '../../src/estimators/causal/napkin/learn';
import { levelPivot, rangePivot, sharedRange } from '../../src/estimators/causal/pivots';
import { blend, leastVarianceWeights } from '../../src/estimators/causal/pooling';
import { GAUSSIAN } from '../../src/learners/family';
import type { Estimate } from '../../src/estimators/inference/estimate';
import { mean, median } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import type { Bounded } from '../../src/report/report';
import { effectOf } from './backdoor-worlds';
import { HARD_FRONT_DOOR, HARD_NAPKIN, HARD_SOURCES } from './effect-hard-worlds';
import { BY_LINE, hardSection, HEADERS, simulate, summary, wald } from './effect-runs';
import {
  anchorRow,
  bentRow,
  columnOf,
  continuousAnchorRow,
  efficiencyRow,
  featuresOf,
  FRONT_DOOR_TRUTHS,
  frontDoorRow,
  GRAPH_WORLDS,
  linearTables,
  napkinRow,
  processWorld,
  rowsOf,
  SATURATED,
  shiftedTables,
  unsplit,
  weakNapkinRow,
  type GraphWorld,
} from './graph-worlds';
import { PAPERS } from './papers';
import type { Line, Published, Section } from './section';

const RUNS = {
  paper: 1000,
  draws: 100,
  samples: 2,
  linear: 200,
  forms: 300,
  tests: 100,
  robust: 500,
  permutations: 59,
  defaults: 50,
  hard: 40,
};
const TWO_TABLES = { source: 'source', trusted: '1', covariates: 'x', learner: 'glm', textbook: true };

type Log = Record<string, number>[];
/** The prototype's SD, coverage and width. */
type Target = [number, number, number];

const covers = ({ lower, upper }: Bounded, truth: number) => Number((lower ?? NaN) <= truth && truth <= (upper ?? NaN));
const widthOf = ({ lower, upper }: Bounded) => (upper ?? NaN) - (lower ?? NaN);
const isNear = (value: number, target: number) => Math.abs(value / target - 1) <= 0.1;

/** With no target, it must still be unbiased and cover. */
function against(name: string, estimates: Estimate[], truth: number, target?: Target): Line {
  const { bias, spread, coverage, width, figures } = summary(estimates.map(wald), truth);
  const isAlike = !target || (isNear(spread, target[0]) && isNear(width, target[2]));
  return {
    name,
    figures,
    met: isAlike && Math.abs(coverage - (target?.[1] ?? 0.95)) <= 0.03 && Math.abs(bias) <= 0.15 * spread,
  };
}

async function* processLines(): AsyncIterable<Line> {
  for (const scenario of [1, 2, 3]) {
    const random = new Random(scenario);
    const runs: number[][] = [];
    for (let draw = 0; draw < RUNS.draws; draw++) {
      const world = processWorld(random, scenario);
      for (let sample = 0; sample < RUNS.samples; sample++) {
        const [both, alone, large] = (await effectOf(world.draw(), TWO_TABLES)).rows;
        runs.push([covers(both, world.truth), covers(large, world.truth), widthOf(both) / widthOf(alone)]);
      }
    }
    const figures = [mean, mean, median].map((middle, k) => middle(runs.map((run) => run[k])));
    yield {
      name: `Scenario ${scenario}`,
      figures,
      met: figures[0] >= 0.92 && figures[0] <= 0.98 && figures[2] >= 0.88 && figures[2] <= 1,
    };
  }
}

async function* linearLines(): AsyncIterable<Line> {
  for (const [spread, ...widths] of [
    [0, 0.448, 0.448],
    [4, 0.483, 0.78],
  ]) {
    const { by } = await simulate(
      { draw: (random) => linearTables(random, spread), size: 5200, options: TWO_TABLES },
      RUNS.linear,
    );
    const [both, alone, large] = ['two-source', 'trusted-only', 'large-only'].map((method) => summary(by(method), 1));
    const met =
      Math.abs(both.coverage - 0.95) <= 0.03 && isNear(both.width, widths[0]) && isNear(alone.width, widths[1]);
    yield { name: `h = ${spread}`, figures: [both.coverage, both.width, alone.width, large.bias], met };
  }
}

async function* formLines(): AsyncIterable<Line> {
  const common = { ...TWO_TABLES, textbook: false, trustedChance: 0.5 };
  const cases: [shift: number, options: Record<string, unknown>, truth: number, names: Record<string, string>][] = [
    [
      0,
      { errorRange: '-12,12' },
      1,
      { 'two-source': 'AIPW with the known chance', randomised: 'randomised', bounded: 'bounded' },
    ],
    [0.8, { weight: 'w' }, 1 + 1.6 / 3, { 'two-source': "Weighted, for the large table's rows" }],
    [0.8, { weight: 'w', population: 'trusted' }, 1, { 'two-source': "Weighted, for the trusted table's rows" }],
    [0, { weight: 'other', population: 'other' }, 1 - 1 / 3, { 'two-source': 'Weighted, for another population' }],
  ];
  for (const [shift, own, truth, names] of cases) {
    const options = { ...common, ...own, method: Object.keys(names) };
    const { by } = await simulate(
      { draw: (random, size) => shiftedTables(random, size, shift), size: 1200, options },
      RUNS.forms,
    );
    for (const [method, name] of Object.entries(names)) {
      const { coverage, figures } = summary(by(method), truth);
      yield { name, figures, met: coverage >= 0.92 };
    }
  }
}

function frontDoorRows(log: Log, ...covariates: string[]) {
  const [treated, outcome] = ['treatment', 'outcome'].map((name) => columnOf(log, name));
  return { treated, outcome, mediators: featuresOf(log, 'm'), covariates: featuresOf(log, ...covariates) };
}

function* frontDoorLines(): Iterable<Line> {
  const cases: ['binary' | 'continuous', Route, number, Target[]][] = [
    [
      'binary',
      'density',
      1,
      [
        [0.038, 0.949, 0.153],
        [0.05, 0.941, 0.188],
      ],
    ],
    [
      'continuous',
      'bayes',
      1,
      [
        [0.089, 0.935, 0.341],
        [0.111, 0.948, 0.436],
      ],
    ],
    ['continuous', 'density', 0.2, []],
    ['continuous', 'ratio', 0.2, []],
  ];
  for (const [kind, route, share, targets] of cases) {
    const random = new Random(1);
    const fitting = unsplit(1000);
    const asked = (['ate', 'att'] as const).flatMap((estimand) =>
      (['tmle', 'one-step'] as const).map((method) => ({ estimand, method })),
    );
    const runs = rowsOf(share * RUNS.paper, () => {
      const rows = frontDoorRows(
        rowsOf(1000, () => frontDoorRow(random, kind === 'binary')),
        'x',
      );
      const { under } = learnFrontDoor(fitting, rows, { route, shape: 'kernel', limit: 0 });
      return asked.map(
        ({ estimand, method }) =>
          frontDoorEffect(under, { ...rows, ...fitting, link: 'linear' }, estimand, method).effect,
      );
    });
    for (const [k, { estimand, method }] of asked.entries())
      yield against(
        `${kind}, ${route}, ${estimand}, ${method}`,
        runs.map((run) => run[k]),
        FRONT_DOOR_TRUTHS[kind],
        targets[k >> 1],
      );
  }
}

function* anchorTestLines(): Iterable<Line> {
  const fitting = unsplit(2000, SATURATED);
  const { clusters } = fitting;
  for (const direct of [0, 1]) {
    const random = new Random(1);
    const runs = rowsOf(RUNS.tests, () => {
      const log = rowsOf(2000, () => anchorRow(random, direct));
      const rows = { ...frontDoorRows(log, 'x'), anchor: featuresOf(log, 'z')[0] };
      const { under, clipped } = learnFrontDoor(fitting, frontDoorRows(log, 'z', 'x'), {
        route: 'density',
        shape: 'normal',
      });
      const shuffled = [dualWeights(rows.treated, [0, 1].map(under)), primalWeights(fitting, rows, clipped.values)].map(
        (weights) => permutationTest(rows, { weights, clusters, permutations: RUNS.permutations, random }),
      );
      return [stratumTest(rows, clusters)?.test, robustTest(fitting, rows)?.test, ...shuffled];
    });
    const figures = [0, 1, 2, 3].map((k) => mean(runs.map((run) => Number((run[k]?.pValue ?? 1) <= 0.05))));
    const met = direct
      ? figures[0] >= 0.97 && figures[2] >= 0.9
      : [0, 2].every((k) => figures[k] >= 0.02 && figures[k] <= 0.09);
    yield { name: direct ? 'With a direct path' : 'True graph', figures, met };
  }
}

function* robustTestLines(): Iterable<Line> {
  for (const bent of ['chances', 'result'] as const) {
    const random = new Random(1);
    const rejections = rowsOf(RUNS.robust, () => {
      const log = rowsOf(1000, () => bentRow(random, bent));
      const rows = { ...frontDoorRows(log, 'x'), anchor: featuresOf(log, 'z')[0] };
      return Number((robustTest(unsplit(1000), rows)?.test?.pValue ?? 1) <= 0.05);
    });
    const rate = mean(rejections);
    yield { name: `Wrong model of the ${bent}`, figures: [rate], met: rate >= 0.02 && rate <= 0.09 };
  }
}

function* anchoredLines(): Iterable<Line> {
  const [random, fitting] = [new Random(1), unsplit(2000)];
  const runs = rowsOf(RUNS.paper, () => {
    const log = rowsOf(2000, () => efficiencyRow(random));
    const [anchor] = featuresOf(log, 'z');
    const law = learnLaw(fitting, anchor, [], 'normal');
    const pivots = law.points().map(({ masses }, level) => levelPivot(anchor.values, level, masses, 0));
    const effects = anchoredEffects(fitting, { ...frontDoorRows(log), anchor }, { law, pivots, shape: 'normal' });
    return [...effects, blend(effects, leastVarianceWeights(effects, true))];
  });
  for (const [k, [name, spread]] of Object.entries({ 'z* = 0': 0.029, 'z* = 1': 0.043, Combined: 0.028 }).entries()) {
    const line = against(
      name,
      runs.map((run) => run[k]),
      FRONT_DOOR_TRUTHS.anchored,
    );
    yield { ...line, met: line.met && isNear(line.figures[2], spread) };
  }
}

function* continuousAnchorLines(): Iterable<Line> {
  const [random, fitting] = [new Random(1), unsplit(1000)];
  const runs = rowsOf(RUNS.forms, () => {
    const log = rowsOf(1000, () => continuousAnchorRow(random));
    const [anchor] = featuresOf(log, 'z');
    const law = locationScale(fitting, anchor, [], 'kernel');
    const pivots = [rangePivot(anchor.values, sharedRange(anchor.values, law.quantiles).range, law.density(), 0.01)];
    return anchoredEffects(fitting, { ...frontDoorRows(log), anchor }, { law, pivots, shape: 'kernel' })[0];
  });
  yield against('A continuous anchor', runs, 1);
}

/** By one-step and by TMLE: the effect at each pivot, and last their blend. */
function napkinEffects(log: Log, isBinary: boolean): Estimate[][] {
  const fitting = unsplit(log.length, SATURATED);
  const [treated, outcome, densities] = ['treatment', 'outcome', 'density'].map((name) => columnOf(log, name));
  const [trapdoor, ...upstream] = featuresOf(log, 'z', 'w');
  const rows = { treated, outcome, trapdoor, upstream, confounders: [] };
  const pivots = isBinary
    ? learnLaw(fitting, trapdoor, upstream, 'normal')
        .points()
        .map(({ masses }, level) => levelPivot(trapdoor.values, level, masses, 0))
    : [rangePivot(trapdoor.values, [0.1, 0.25], densities, 0)];
  const fits = pivots.map(({ nodes }) =>
    armFits(fitting, rows, isBinary ? [learnAtLevel(fitting, rows, nodes[0])] : learnAtNodes(fitting, rows, nodes)),
  );
  return [oneStepMean, targetedMean].map((estimator) => {
    const effects = pivots.map((pivot, k) =>
      blend(
        fits[k].map(
          (fit) => estimator(fit, { outcome, clusters: fitting.clusters, pivot, least: 0, link: 'linear' }).estimate,
        ),
        [-1, 1],
      ),
    );
    return [...effects, blend(effects, leastVarianceWeights(effects))];
  });
}

function* napkinLines(): Iterable<Line> {
  const targets: Record<string, Target>[] = [
    { 'z* = 0': [0.077, 0.956, 0.308], 'z* = 1': [0.112, 0.932, 0.422], Combined: [0.064, 0.947, 0.248] },
    { Continuous: [0.082, 0.947, 0.326] },
  ];
  for (const isBinary of [true, false]) {
    const random = new Random(1);
    const runs = rowsOf(RUNS.paper, () =>
      napkinEffects(
        rowsOf(1000, () => napkinRow(random, isBinary)),
        isBinary,
      ),
    );
    for (const [k, [name, target]] of Object.entries(targets[Number(!isBinary)]).entries())
      for (const [m, method] of ['one-step', 'tmle'].entries())
        yield against(
          `${name}, ${method}`,
          runs.map((run) => run[m][k]),
          1,
          target,
        );
  }
}

/** Least squares, whatever the response. */
const LINEAR_CHANCES: Learner = (features, task, clusters) =>
  LEARNERS.glm(features, { ...task, family: GAUSSIAN }, clusters);

function* weakOverlapLines(): Iterable<Line> {
  const random = new Random(1);
  const fitting = unsplit(1000);
  const doors = rowsOf(RUNS.paper, () => {
    const rows = frontDoorRows(
      rowsOf(1000, () => frontDoorRow(random, true, (x) => 0.001 + 0.998 * x)),
      'x',
    );
    const linear = crossFit(unsplit(1000, LINEAR_CHANCES), {
      features: rows.covariates,
      response: rows.treated,
    }).predict();
    return [undefined, linear].flatMap((chances) => {
      const { under } = learnFrontDoor(fitting, rows, {
        route: 'density',
        shape: 'normal',
        limit: 0.001,
        known: { chances },
      });
      return (['one-step', 'tmle'] as const).map(
        (method) => frontDoorEffect(under, { ...rows, ...fitting, link: 'linear' }, 'ate', method).effect,
      );
    });
  });
  const napkins = rowsOf(RUNS.paper, () =>
    napkinEffects(
      rowsOf(1000, () => weakNapkinRow(random)),
      true,
    ).map((own) => own[2]),
  );
  const cases = [
    { name: 'Front door, logistic chances', runs: doors, truth: FRONT_DOOR_TRUTHS.binary, spreads: [0.046, 0.046] },
    {
      name: 'Front door, linear chances',
      runs: doors.map((run) => run.slice(2)),
      truth: FRONT_DOOR_TRUTHS.binary,
      spreads: [0.229, 0.057],
    },
    { name: 'Napkin, levels combined', runs: napkins, truth: 1, spreads: [0.147, 0.15] },
  ];
  for (const { name, runs, truth, spreads } of cases)
    for (const [k, method] of ['one-step', 'tmle'].entries()) {
      const { spread, figures } = summary(
        runs.map((run) => wald(run[k])),
        truth,
      );
      yield { name: `${name}, ${method}`, figures: [...figures, spreads[k]], met: isNear(spread, spreads[k]) };
    }
}

function defaultSection(title: string, method: string, names: RegExp): Section {
  return {
    title: `\`${method.split(' ')[0]}\` with default settings`,
    design: `${title}, on the bundled sample's process and on others. Each log has 1,000 or 1,500 rows.`,
    runs: BY_LINE,
    target: 'Coverage of 0.92',
    headers: ['Log', ...HEADERS, 'Naive bias'],
    summary: [{ method, coverage: 'Coverage' }],
    async *lines() {
      for (const [name, { truth, row, runs = RUNS.defaults, ...rest }] of Object.entries<GraphWorld>(GRAPH_WORLDS)) {
        if (!names.test(name)) continue;
        const { primary, by } = await simulate(
          { ...rest, draw: (random, size) => rowsOf(size, (index) => row(random, index)) },
          runs,
        );
        const { coverage, figures } = summary(primary(String(rest.options.estimand ?? 'ate')), truth);
        yield { name, figures: [...figures, summary(by('naive'), truth).bias], met: coverage >= 0.92 };
      }
    },
  };
}

const LIKE_ANOTHER =
  "SD and width within 10% of an independent implementation's, coverage within 0.03 of it (or of 0.95), and bias under 0.15 SD";

function spreadsOf(paper: string, table: string, spreads: Record<string, number>, note?: string): Published[] {
  return Object.entries(spreads).map(([line, theirs]) => ({
    paper,
    what: `${table}, SD: ${line}`,
    theirs,
    line,
    column: 'SD',
    within: 0.1 * theirs,
    note,
  }));
}

export const SECTIONS: Record<string, Section> = {
  'two-source-paper': {
    title: "`two-source`: the paper's Gaussian processes",
    design:
      '200 trusted rows and 5,000 others, confounded more in each scenario, with `--learner glm --textbook`. The ratio is the median width over that of the trusted table alone.',
    runs: `${RUNS.draws} processes with ${RUNS.samples} samples each`,
    target: 'Coverage from 0.92 to 0.98, and a ratio from 0.88 to 1',
    headers: ['Scenario', 'Coverage', 'Large table alone covers', 'Width ratio'],
    lines: processLines,
    published: [
      {
        paper: PAPERS.twoSource,
        what: 'Section 6.1, width over that of the trusted table',
        theirs: [0.45, 0.5],
        line: 'Scenario 2',
        column: 'Width ratio',
        within: 0.05,
        note: "The large table can remove only the variance of the conditional effect, and the paper's own Table 2 shows no gain.",
      },
    ],
  },
  'two-source-linear': {
    title: '`two-source`: where the gain comes from',
    design: 'The same sizes and settings, with an effect of 1 + hx.',
    runs: RUNS.linear,
    target: "Coverage within 0.03 of 0.95, and both widths within 10% of an independent implementation's",
    headers: ['Variation', 'Coverage', 'Width', 'Width of the trusted table', 'Bias of the large table'],
    lines: linearLines,
  },
  'two-source-forms': {
    title: '`two-source`: randomised, bounded and weighted',
    design:
      '200 randomised rows and 1,000 confounded ones, with `--learner glm`. The weighted logs hold different mixes of rows, or stand for a third.',
    runs: RUNS.forms,
    target: 'Coverage of 0.92',
    headers: ['Form', ...HEADERS],
    lines: formLines,
    shortfall:
      'The default method with a known chance covered 0.913. That looks like the luck of these draws: 1,500 more runs, from seed 2026, covered 0.958. It calls for nothing from a user.',
  },
  'two-source-defaults': defaultSection('Both tables', 'two-source two-source', /two sources/i),
  'two-source-hard': hardSection('two-source two-source', HARD_SOURCES, RUNS.hard),
  'front-door-paper': {
    title: "`front-door`: the paper's simulation",
    design: 'Equation 87 of Guo, Benkeser and Nabi, with 1,000 rows and main-effect models of all of them.',
    runs: BY_LINE,
    target: LIKE_ANOTHER,
    headers: ['Mediator, route, estimand and method', ...HEADERS],
    lines: frontDoorLines,
    published: spreadsOf(PAPERS.frontDoor, 'Tables 5 and 6', {
      'binary, density, ate, tmle': 0.039,
      'binary, density, att, one-step': 0.048,
      'continuous, bayes, ate, tmle': 0.092,
      'continuous, bayes, att, one-step': 0.112,
    }),
  },
  'anchor-tests': {
    title: '`front-door`: tests of the graph',
    design: `How often each test rejects at 5%, on the paper's Equation 91 with 2,000 rows, every interaction and ${RUNS.permutations} shuffles.`,
    runs: RUNS.tests,
    target: 'CCM and dual reject a true graph 2% to 9% of the time, and a false one at least 97% and 90%',
    headers: ['Graph', 'CCM', 'DR-CCM', 'Dual', 'Primal'],
    lines: anchorTestLines,
  },
  'anchor-robustness': {
    title: '`front-door`: DR-CCM under a wrong model',
    design:
      'How often it rejects a true graph at 5%, with 1,000 rows and a continuous covariate that straight lines miss.',
    runs: RUNS.robust,
    target: 'From 2% to 9%',
    headers: ['Case', 'DR-CCM'],
    lines: robustTestLines,
  },
  'anchor-efficiency': {
    title: '`front-door`: estimates that use an anchor',
    design:
      "The paper's Equation 95 with 2,000 rows, and then a normal anchor with 1,000. Main-effect models of all rows.",
    runs: BY_LINE,
    target: LIKE_ANOTHER,
    headers: ['Anchor', ...HEADERS],
    *lines() {
      yield* anchoredLines();
      yield* continuousAnchorLines();
    },
  },
  'front-door-defaults': {
    ...defaultSection('TMLE', 'front-door tmle', /front door/i),
    shortfall:
      'Where chances of the change run from 0.001 to 0.999, a 95% interval covers 0.917, and did so again in 300 runs from seed 2026. There is no bias. A few rows carry very large weights, and a sample that lacks them shows too little variance. Every one of those further reports warned of weak overlap. Log both arms where one is rare, or read the interval as a 90% one.',
  },
  'front-door-hard': hardSection('front-door tmle', HARD_FRONT_DOOR, RUNS.hard),
  'napkin-paper': {
    title: "`napkin`: the paper's simulation",
    design: 'Appendix E.1 of Guo, Benkeser and Nabi, with 1,000 rows and every interaction.',
    runs: RUNS.paper,
    target: LIKE_ANOTHER,
    headers: ['Trapdoor and method', ...HEADERS],
    lines: napkinLines,
    published: spreadsOf(PAPERS.napkin, 'Tables 1 and 7', {
      'z* = 0, one-step': 0.078,
      'z* = 1, one-step': 0.116,
      'Combined, one-step': 0.064,
      'Continuous, one-step': 0.083,
    }),
  },
  'napkin-defaults': defaultSection('One-step', 'napkin one-step', /napkin/i),
  'napkin-hard': hardSection('napkin one-step', HARD_NAPKIN, RUNS.hard),
  'weak-overlap': {
    title: 'TMLE against one-step, under weak overlap',
    design:
      "Both papers' simulations, with 1,000 rows, models of all of them and the published intervals. The front door's chances are clipped at 0.001.",
    runs: RUNS.paper,
    target: "SD within 10% of an independent implementation's",
    headers: ['Design and method', ...HEADERS, 'Independent SD'],
    lines: weakOverlapLines,
    shortfall:
      "The napkin's one-step estimate has an SD just over 10% above the other implementation's, for a reason that we have not found. The published intervals also cover as little as 0.90 here, since a few rows carry the variance. Do not add `--textbook` under weak overlap. With default settings, the napkin covered 0.95 in 100 runs from seed 2026, and over half of its reports warned of a thin arm.",
    published: [
      ...spreadsOf(
        PAPERS.frontDoor,
        'Table 1',
        { 'Front door, logistic chances, one-step': 0.207, 'Front door, logistic chances, tmle': 0.056 },
        "TMLE's advantage appears only with a linear model of the chances.",
      ),
      ...spreadsOf(
        PAPERS.napkin,
        'Table 2',
        { 'Napkin, levels combined, one-step': 0.199, 'Napkin, levels combined, tmle': 0.085 },
        'We find no advantage for TMLE.',
      ),
    ],
  },
};
