import { voteChances, type Criterion } from '../../src/analyses/plan/vote-design';
import type { RankSettings } from '../../src/analyses/rank/options';
import { rank } from '../../src/analyses/rank/rank';
import { roundWeights } from '../../src/estimators/planning/rounds';
import { drawWithChances } from '../../src/estimators/planning/sampling';
import type { Ballots } from '../../src/input/votes/ballots';
import { positionsWhere } from '../../src/numeric/arrays';
import { sigmoid } from '../../src/numeric/distributions';
import { mean, sum } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { ballotsOf, drawPair, tournament, type Battle } from '../support/ballots';
import { primaryRows, times } from '../support/datasets';
import { drawFrom, readBattles, wholeFit } from './public-data';
import type { Section } from './section';
import { SEED, Tally } from './tally';
import { evenlySpread, QUICK_BANDS } from './votes';

/** Contests whose human votes stay hidden until a round draws them. */
export interface PlannedScenario {
  name: string;
  rounds: number[];
  settings?: RankSettings;
  truth: ArrayLike<number>;
  draw(random: Random): Battle[];
}

export type Rule = Criterion | 'uniform';

/** The ballots as `rank` reads them after each round has been drawn and voted on. */
function playRounds(
  battles: Battle[],
  budgets: number[],
  chancesOf: (ballots: Ballots, free: Int32Array, budget: number) => Float64Array,
  random: Random,
): Ballots {
  const shown = battles.map((battle) => ({ ...battle, vote: NaN }));
  const rounds: { row: number; chance: number }[][] = [];
  let ballots = ballotsOf(shown);
  for (const budget of budgets) {
    const free = positionsWhere(shown.length, (row) => Number.isNaN(shown[row].vote));
    const chances = chancesOf(ballots, free, budget);
    rounds.push(drawWithChances(chances, random).map((k) => ({ row: free[k], chance: chances[k] })));
    const weights = roundWeights(
      rounds.map((round) => round.map(({ chance }) => chance)),
      shown.length,
    ).flat();
    const propensities = new Float64Array(shown.length).fill(1);
    rounds.flat().forEach(({ row }, k) => {
      shown[row].vote = battles[row].vote;
      propensities[row] = 1 / weights[k];
    });
    ballots = { ...ballotsOf(shown), propensities };
  }
  return ballots;
}

const SIX = evenlySpread(6, 2);
const EIGHT = evenlySpread(8, 3);
const FOUR = evenlySpread(4, 1.5);

/** A judge that is sure and nearly always right on most rows, and on the rest leans to the first seat at random. */
function withJudge(battle: Battle, random: Random): Battle {
  const sure = random.flip(0.6);
  const verdict = sure ? (random.flip(0.95) ? battle.vote : 1 - battle.vote) : random.flip(0.2) ? 1 : 0.5;
  return { ...battle, judges: [verdict] };
}

/** Every other model plays a tenth as often as the rest. */
function unevenTournament(random: Random, count: number): Battle[] {
  const battles: Battle[] = [];
  while (battles.length < count) {
    const { first, second } = drawPair(random, EIGHT.length);
    if (random.flip(0.1 ** ((first % 2) + (second % 2))))
      battles.push({ first, second, vote: random.flip(sigmoid(EIGHT[first] - EIGHT[second])) });
  }
  return battles;
}

export const PLANNED_SCENARIOS: PlannedScenario[] = [
  {
    name: '6 models, a judge, 150 + 150 of 2,000',
    rounds: [150, 150],
    truth: SIX,
    draw: (random) => tournament(random, SIX, 2000).map((battle) => withJudge(battle, random)),
  },
  {
    name: '6 models, a judge, 30 + 30 of 1,200',
    rounds: [30, 30],
    truth: SIX,
    draw: (random) => tournament(random, SIX, 1200).map((battle) => withJudge(battle, random)),
  },
  {
    name: '8 models, half seldom played, a judge, 150 + 150 of 3,000',
    rounds: [150, 150],
    truth: EIGHT,
    draw: (random) => unevenTournament(random, 3000).map((battle) => withJudge(battle, random)),
  },
  {
    name: '8 models, half seldom played, no judge, 150 + 150 of 3,000',
    rounds: [150, 150],
    truth: EIGHT,
    draw: (random) => unevenTournament(random, 3000),
  },
  {
    name: 'borda, 4 models, a judge on half the rows, 150 + 150 of 1,500',
    rounds: [150, 150],
    settings: { score: 'borda' },
    truth: FOUR.map((own) => (sum(FOUR.map((other) => sigmoid(own - other))) - 0.5) / (FOUR.length - 1)),
    draw: (random) =>
      tournament(random, FOUR, 1500).map((battle) =>
        random.flip(0.5) ? withJudge(battle, random) : { ...battle, judges: [NaN] },
      ),
  },
  {
    name: '8 models, half seldom played, a judge, 300 + 150 + 50 of 600',
    rounds: [300, 150, 50],
    truth: EIGHT,
    draw: (random) => unevenTournament(random, 600).map((battle) => withJudge(battle, random)),
  },
  {
    name: '6 models, context and no judge, 150 + 150 of 2,000',
    rounds: [150, 150],
    settings: { learner: 'splines' },
    truth: SIX,
    draw: (random) =>
      times(2000, () => {
        const [{ first, second }, x] = [drawPair(random, SIX.length), 2 * random.uniform() - 1];
        const strength = (model: number) => SIX[model] + (model % 2 ? 0.6 : -0.6) * x;
        return { first, second, context: [x], vote: random.flip(sigmoid(strength(first) - strength(second))) };
      }),
  },
];

/** Each run draws `rows` contests of a public set with replacement. The truth is the whole file's fit. */
function publicScenario(name: string, rows: number, rounds: number[]): PlannedScenario {
  const battles = readBattles(name).map(({ item: _, ...battle }) => battle);
  return {
    name: `${name}, ${rounds.join(' + ')} of ${rows.toLocaleString('en')}`,
    rounds,
    truth: wholeFit(battles),
    draw: (random) => drawFrom(battles, rows, random),
  };
}

/** Coverage and width of the default intervals, and the scores' summed squared error. */
export function measureRule({ rounds, settings = {}, truth, draw }: PlannedScenario, rule: Rule, runs: number) {
  // Every rule meets the same contests.
  const [contests, draws] = [new Random(SEED), new Random(SEED + 1)];
  const chancesOf = (ballots: Ballots, free: Int32Array, budget: number) =>
    rule === 'uniform'
      ? new Float64Array(free.length).fill(budget / free.length)
      : voteChances(ballots, settings, free, budget, rule);
  const [tally, humanAlone] = [new Tally(), new Tally()];
  const errors: number[] = [];
  for (let run = 0; run < runs; run++) {
    const report = rank(
      playRounds(draw(contests), rounds, chancesOf, draws),
      { ...settings, ...QUICK_BANDS },
      () => {},
    );
    // Scores sum to zero over the models that were ranked together, so the truth is theirs only when that is all of them.
    if (report.counts.models < truth.length || report.rows[0].league) continue;
    const rows = primaryRows(report);
    for (const row of rows) tally.add(row, truth[Number(row.name)]);
    const comparator = report.rows.filter(({ method }) => method === 'mle');
    for (const row of comparator.length > 0 ? comparator : rows) humanAlone.add(row, truth[Number(row.name)]);
    errors.push(sum(rows.map((row) => (row.estimate - truth[Number(row.name)]) ** 2)));
  }
  return {
    ...tally.result(),
    humanCoverage: humanAlone.result().coverage,
    error: mean(errors),
    ranked: errors.length / runs,
  };
}

const RUNS = 60;

function everyRule(scenarios: () => PlannedScenario[]): Section {
  return {
    runs: RUNS,
    target: 'coverage of 0.94',
    headers: [
      'Setting',
      'Coverage',
      'Human votes alone: coverage',
      'Even draw: coverage',
      "Squared error over an even draw's",
      "Width over an even draw's",
      'Runs that rank every model',
    ],
    *lines() {
      for (const scenario of scenarios()) {
        const even = measureRule(scenario, 'uniform', RUNS);
        for (const criterion of ['a-optimal', 'd-optimal'] as const) {
          const { coverage, humanCoverage, error, width, ranked } = measureRule(scenario, criterion, RUNS);
          yield {
            name: `${scenario.name}, ${criterion}`,
            figures: [coverage, humanCoverage, even.coverage, error / even.error, width / even.width, ranked],
            met: coverage >= 0.94,
          };
        }
      }
    },
  };
}

export const SECTIONS: Record<string, Section> = {
  acquisition: {
    title: 'Drawn votes',
    design:
      'Votes drawn by the A- and D-optimal rules, in two or three rounds. They pay off when some models have seldom played, and otherwise do about as well as an even draw.',
    ...everyRule(() => PLANNED_SCENARIOS),
  },
  'acquisition-real': {
    title: 'Drawn votes, on public data',
    design: "Each run draws the contests with replacement. The truth is the whole file's fit.",
    onPublicData: true,
    ...everyRule(() => [publicScenario('pandalm', 1000, [100, 100]), publicScenario('arena2023', 5000, [300, 300])]),
  },
};
