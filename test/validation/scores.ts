import type { Settings } from '../../src/analyses/scores/options';
import { criticalValue } from '../../src/numeric/distributions';
import { mean, variance } from '../../src/numeric/moments';
import { primaryRows, scoreOf, times, type Result } from '../support/datasets';
import { Random } from '../../src/numeric/random';
import { drawFrom, judgedGroups } from './public-data';
import {
  contest,
  DESIGNS,
  DIFFERENCES,
  EQUAL_MODELS,
  JUDGES_AND_SCALES,
  PASS_RATE_GRID,
  runScenario,
  SKEWED,
  type Scenario,
} from './scenarios';
import { BESIDE_TEXTBOOK, withTextbook, type Section } from './section';
import { SEED, Tally } from './tally';

export function measureScenario(scenario: Scenario, runs: number, textbook = false) {
  const random = new Random(SEED);
  const [tally, alone] = [new Tally(), new Tally()];
  for (let run = 0; run < runs; run++) {
    const [own, classical] = runScenario(scenario, scenario.draw(random), textbook);
    tally.add(own, scenario.truth);
    if (classical) alone.add(classical, scenario.truth);
  }
  return { ...tally.result(), aloneWidth: alone.result().width };
}

/** The share of runs in which any two equal models are told apart. */
export function measureFalseSeparation(design: (typeof EQUAL_MODELS)[number], runs: number): number {
  const random = new Random(SEED);
  return mean(
    times(runs, () => Number(primaryRows(scoreOf(contest(random, design))).some(({ rankLow }) => rankLow !== 1))),
  );
}

function normalWidth(labels: number[]): number {
  return 2 * criticalValue(0.025) * Math.sqrt(variance(labels) / (labels.length - 1));
}

/** The yardstick for widths, written apart from the product: Wilson's interval on the labels with imaginary rows and t. */
function labelsAloneWidth(labels: number[], [low, high]: [number, number]): number {
  const n = labels.length;
  const unit = labels.map((label) => (label - low) / (high - low));
  const imaginary = high - low === 1 ? 2 : 0.5;
  const w = imaginary / (n + imaginary);
  const e = mean(unit);
  const p = (1 - w) * e + w / 2;
  const size = (n * p * (1 - p)) / ((1 - w) * variance(unit) + w / 4 + w * (1 - w) * (e - 0.5) ** 2);
  const t = criticalValue(0.025, n - 2);
  return ((high - low) * 2 * t * Math.sqrt((e * (1 - e)) / size + (t / (2 * size)) ** 2)) / (1 + (t * t) / size);
}

/** `pooled` is the least coverage and the greatest width allowed with the bias pooled. */
export const REAL_SETS = [
  { name: 'nq301', group: 'model', labels: 30, scale: [0, 1], widest: 0.8, pooled: [0.93, 0.53] },
  { name: 'summeval', group: 'task', labels: 20, scale: [1, 5], widest: 0.94, pooled: [0.93, 1.01] },
  { name: 'amazon_products', group: 'review_set', labels: 30, scale: [1, 5], widest: 0.62, pooled: [0.92, 0.43] },
  { name: 'arena2025_pairs', group: 'model', labels: 14, scale: [0, 1], widest: 0.99, pooled: [0.93, 0.81] },
] satisfies {
  name: string;
  group: string;
  labels: number;
  scale: [number, number];
  widest: number;
  pooled: number[];
}[];

/** Draws each group's rows with replacement, hides most labels, and takes the group's own mean as the truth. */
export function measureRealSet(
  { name, group, labels, scale }: (typeof REAL_SETS)[number],
  intervals: number,
  { textbook = false, method }: Settings = {},
) {
  const entries = judgedGroups(name, group);
  const judgeNames = Object.keys(entries[0][0]).filter((column) => column.startsWith('judge'));
  const groups = entries.map((rows) =>
    rows.map((row) => ({
      label: Number(row.human),
      judges: judgeNames.slice(0, textbook ? 1 : undefined).map((judge) => Number(row[judge])),
    })),
  );
  const truths = groups.map((rows) => mean(rows.map(({ label }) => label)));
  const random = new Random(SEED);
  const tally = new Tally();
  const yardstick: number[] = [];
  const normalWidths: number[] = [];
  while (yardstick.length < intervals) {
    const results = groups.flatMap((rows, model): Result[] => {
      const drawn = drawFrom(rows, Math.min(600, rows.length), random);
      const shown = drawn.slice(0, labels).map(({ label }) => label);
      yardstick.push(labelsAloneWidth(shown, scale));
      normalWidths.push(normalWidth(shown));
      return drawn.map(({ label, judges }, i) => ({ model, judges, label: i < labels ? label : NaN }));
    });
    for (const row of primaryRows(scoreOf(results, { textbook, method }))) tally.add(row, truths[Number(row.name)]);
  }
  const { coverage, width } = tally.result();
  return { coverage, relativeWidth: width / mean(yardstick), overNormal: width / mean(normalWidths) };
}

const RUNS = { simple: 4000, complex: 2000, ranks: 500 };
const REAL_INTERVALS = 6000;

function coverageOf(scenarios: Scenario[], runs = RUNS.simple): Section {
  return {
    runs: withTextbook(runs, runs / 4),
    target: 'coverage of 0.94, and no interval of zero width',
    headers: ['Setting', 'Coverage', 'Width', 'Textbook: coverage', 'Textbook: width', 'Labels alone: width'],
    *lines() {
      for (const scenario of scenarios) {
        const [own, textbook] = [measureScenario(scenario, runs), measureScenario(scenario, runs / 4, true)];
        yield {
          name: scenario.name,
          figures: [own.coverage, own.width, textbook.coverage, textbook.width, own.aloneWidth],
          met: own.coverage >= 0.94 && own.narrowest > 0,
        };
      }
    },
    summary: [
      {
        ...BESIDE_TEXTBOOK,
        method: `${scenarios[0].compares ? 'compare' : 'score'} auto`,
        over: 'Labels alone: width',
      },
    ],
  };
}

export const SECTIONS: Record<string, Section> = {
  real: {
    title: 'Public data',
    design:
      "Each run draws every group's rows with replacement (600 at most), hides all but a few labels, and takes the group's own mean as the truth. Width is over that of a small-sample Wilson interval on the labels alone. The default uses every judge, and the textbook formula the first.",
    runs: `${REAL_INTERVALS} intervals, and half as many for the textbook formula`,
    target: `coverage of 0.945, and widths of at most ${REAL_SETS.map(({ widest }) => widest).join(', ')} in turn`,
    headers: ['Data', 'Coverage', 'Width', 'Textbook: coverage', 'Textbook: width'],
    onPublicData: true,
    *lines() {
      for (const set of REAL_SETS) {
        const own = measureRealSet(set, REAL_INTERVALS);
        const textbook = measureRealSet(set, REAL_INTERVALS / 2, { textbook: true });
        yield {
          name: `${set.name}, ${set.labels} labels`,
          figures: [own.coverage, own.relativeWidth, textbook.coverage, textbook.relativeWidth],
          met: own.coverage >= 0.945 && own.relativeWidth <= set.widest,
        };
      }
    },
    summary: [{ ...BESIDE_TEXTBOOK, method: 'score auto', over: true }],
  },
  grid: {
    title: 'Pass rates',
    design: 'One model, 2,000 unlabelled items, and a judge that flips labels at random.',
    ...coverageOf(PASS_RATE_GRID),
  },
  judges: {
    title: 'Other judges and scales',
    design: 'One model, with 300 to 500 rows where there is a judge.',
    ...coverageOf(JUDGES_AND_SCALES),
  },
  skewed: {
    title: 'Skewed scores',
    design: 'Scores with no upper bound, on 400 rows.',
    ...coverageOf(SKEWED),
    shortfall:
      'A few labels seldom show the long tail of strongly skewed scores with no upper bound, and the correction does not repair that.',
  },
  designs: {
    title: 'Clusters, weights, strata and repeats',
    design: 'One model, whose rows or labels are not a simple random sample.',
    ...coverageOf(DESIGNS, RUNS.complex),
  },
  differences: {
    title: 'Differences',
    design: 'Two models with 30 labels each. Differences of medians are valid but far too cautious.',
    ...coverageOf(DIFFERENCES, RUNS.complex),
  },
  ranks: {
    title: 'Rank ranges',
    design: 'Eight equal models, with 30 labels each.',
    runs: RUNS.ranks,
    target: 'any two are told apart in at most 5% of runs',
    headers: ['Setting', 'Runs that separate any two'],
    *lines() {
      for (const design of EQUAL_MODELS) {
        const share = measureFalseSeparation(design, RUNS.ranks);
        yield { name: design.name, figures: [share], met: share <= 0.05 };
      }
    },
  },
};
