// Labels that were drawn with unequal chances: StratPPI's allocations, and several rounds of them.
import { joinScoreLogs } from '../../src/analyses/labelling/join-log';
import { Notices } from '../../src/analyses/notices';
import { drawFromScores } from '../../src/analyses/plan/drawing';
import { compare } from '../../src/analyses/scores/compare';
import { score } from '../../src/analyses/scores/score';
import { allocate, pilotSpreads } from '../../src/estimators/planning/allocation';
import type { Dataset } from '../../src/input/dataset';
import type { LabelLog } from '../../src/input/labels/log-store';
import { Random } from '../../src/numeric/random';
import { datasetOf, primaryRows, times } from '../support/datasets';
import type { Section } from './section';
import { SEED, Tally } from './tally';
import { chances, passFail, RATINGS, tableOf, twoModels, twoStrata, type World } from './worlds';

/** The widths of PPI++, and of StratPPI with proportional and optimal allocation, as the formulas give them. */
export const ALLOCATION_TABLE = [
  { biases: [0, 0], noises: [1, 1], widths: [0.119, 0.119, 0.118] },
  { biases: [-2, 2], noises: [1, 1], widths: [0.151, 0.118, 0.118] },
  { biases: [0, 0], noises: [0.25, 4], widths: [0.155, 0.119, 0.105] },
];

/** With the published formulas at 90%, 400 labels and 10,000 unlabelled rows. A large pilot stands in for the oracle. */
export function measureAllocations({ biases, noises }: (typeof ALLOCATION_TABLE)[number], runs: number) {
  const [budget, rows] = [400, 10_400];
  const [world, random] = [twoStrata(biases, noises), new Random(SEED)];
  const pilot = tableOf(world, 200_000, Infinity, random);
  const patches = [0, 1].map((stratum) => {
    const own = pilot.filter(({ strata }) => strata === stratum);
    return [
      {
        labels: Float64Array.from(own, ({ label }) => label),
        judge: Float64Array.from(own, ({ judges = [] }) => judges[0]),
      },
    ];
  });
  const [even, optimal] = [[1, 1], pilotSpreads(patches, false)].map((spreads) =>
    allocate([rows / 2, rows / 2], spreads, budget, 0),
  );
  const tallies = times(3, () => new Tally());
  for (let run = 0; run < runs; run++) {
    const table = tableOf(world, rows, rows, random);
    const dataset = datasetOf(table);
    const [measure] = dataset.measures;
    const showing = (isShown: (row: number) => boolean): Dataset => ({
      ...dataset,
      measures: [{ ...measure, labels: measure.labels?.map((label, row) => (isShown(row) ? label : NaN)) }],
    });
    const within = ([...left]: Iterable<number>) => showing((row) => left[table[row].strata ?? 0]-- > 0);
    [{ ...showing((row) => row < budget), strata: undefined }, within(even), within(optimal)].forEach((own, k) =>
      tallies[k].add(primaryRows(score(own, { textbook: true, confidence: 0.9 }, () => {}))[0], 0),
    );
  }
  const results = tallies.map((tally) => tally.result());
  return {
    widths: results.map(({ width }) => width),
    coverages: results.map(({ coverage }) => coverage),
    labels: optimal[0],
  };
}

export interface Rounds {
  world: World;
  budgets: number[];
  allocations: string[];
  rows?: number;
}

const SURE_FIRST = ['heuristic', 'optimal'];
const PILOT_FIRST = ['uniform', 'optimal'];

export const ROUNDS: Rounds[] = [
  { world: chances(0.8), budgets: [20, 20], allocations: SURE_FIRST },
  { world: chances(0.8), budgets: [50, 100], allocations: SURE_FIRST },
  { world: chances(0.8), budgets: [100, 100], allocations: SURE_FIRST, rows: 300 },
  { world: chances(0.95), budgets: [30, 30], allocations: SURE_FIRST },
  { world: chances(0.95), budgets: [100, 200], allocations: SURE_FIRST },
  { world: chances(0.8, 0.3), budgets: [30, 30], allocations: ['heuristic', 'heuristic'] },
  { world: chances(0.8, 0.3), budgets: [100, 100], allocations: SURE_FIRST },
  { world: passFail(0.7, 0.99, 0.7), budgets: [30, 60], allocations: PILOT_FIRST },
  { world: passFail(0.9, 0.9, 0.95), budgets: [30, 100], allocations: ['proportional', 'optimal'] },
  { world: RATINGS, budgets: [30, 60], allocations: SURE_FIRST },
  { world: twoStrata([0, 0], [0.25, 4], [0, 1]), budgets: [30, 60], allocations: PILOT_FIRST },
  { world: twoModels([0.8, 0.7], 0.9, 0.5), budgets: [60, 120], allocations: ['proportional', 'optimal'] },
];

/** Draws, labels and joins as the product does, with the log in memory. */
export async function measureRounds({ world, budgets, allocations, rows = 1000 }: Rounds, runs: number) {
  const random = new Random(SEED);
  const [own, unweighted] = times(2, () => new Tally());
  for (let seed = 0; seed < runs; seed++) {
    const table = tableOf(world, rows, rows, random);
    const isPair = table.length > rows;
    const blank = datasetOf(table.map((result) => ({ ...result, label: NaN })));
    const log: LabelLog = { path: 'labels.csv', sha256: '', beside: [], entries: [], damaged: [] };
    for (const [round, budget] of budgets.entries()) {
      const settings = {
        budget,
        seed,
        allocation: allocations[round],
        dryRun: true,
        design: isPair ? 'paired' : 'auto',
      };
      const { draw } = await drawFromScores(joinScoreLogs(blank, [log]), undefined, settings, new Notices(blank));
      for (const row of draw?.rows ?? []) {
        const value = table[row.place.line - 2].label;
        log.entries.push({ ...row, label: String(value), value });
      }
    }
    const { data } = joinScoreLogs(blank, [log]);
    const answer = (dataset: Dataset) =>
      primaryRows((isPair ? compare : score)(dataset, isPair ? { baseline: '1' } : {}, () => {}))[0];
    own.add(answer(data), world.truth);
    unweighted.add(answer({ ...data, propensities: undefined }), world.truth);
  }
  return { ...own.result(), unweighted: unweighted.result().coverage };
}

const RUNS = { rounds: 500, even: 100, allocations: 2000 };

export const SECTIONS: Record<string, Section> = {
  rounds: {
    title: 'Two rounds of labels',
    design:
      'Labels drawn with unequal chances, the second round planned from the first. With a good judge and few labels, uneven draws gain little and can lose.',
    runs: `${RUNS.rounds}, and ${RUNS.even} for the even draws`,
    target: 'coverage of 0.94',
    headers: ['Setting: rounds', 'Coverage', "Width over even draws'", 'Coverage if the chances are ignored'],
    async *lines() {
      for (const setting of ROUNDS) {
        const own = await measureRounds(setting, RUNS.rounds);
        const even = await measureRounds({ ...setting, allocations: ['uniform', 'uniform'] }, RUNS.even);
        const name = `${setting.world.name}: ${setting.budgets.map((size, r) => `${size} ${setting.allocations[r]}`).join(', ')}`;
        yield { name, figures: [own.coverage, own.width / even.width, own.unweighted], met: own.coverage >= 0.94 };
      }
    },
  },
  allocations: {
    title: "StratPPI's allocations",
    design:
      'The widths that the textbook formulas give at 90%, with two strata and 400 labels. Fisch and others show this design only as a plot, so its parameters are ours.',
    runs: RUNS.allocations,
    target: 'within 2% of the widths that the formulas imply, and coverage from 0.88 to 0.925',
    headers: ['Biases; noises', 'PPI++', 'Proportional', 'Optimal', 'Optimal: coverage', 'Labels in the first stratum'],
    *lines() {
      for (const row of ALLOCATION_TABLE) {
        const { widths, coverages, labels } = measureAllocations(row, RUNS.allocations);
        const isAsWide = widths.every((width, k) => Math.abs(width / row.widths[k] - 1) <= 0.02);
        const met = isAsWide && coverages.slice(1).every((coverage) => coverage >= 0.88 && coverage <= 0.925);
        yield {
          name: `${row.biases.join(', ')}; ${row.noises.join(', ')}`,
          figures: [...widths, coverages[2], labels],
          met,
        };
      }
    },
  },
};
