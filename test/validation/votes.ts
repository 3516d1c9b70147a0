import { Notices } from '../../src/analyses/notices';
import { holdElection } from '../../src/analyses/rank/election';
import type { RankSettings } from '../../src/analyses/rank/options';
import { debiasedScores } from '../../src/estimators/votes/dml-rank';
import { borda, bradleyTerry, rankCentrality } from '../../src/estimators/votes/scores';
import { logit, sigmoid, softmax } from '../../src/numeric/distributions';
import { addScaled } from '../../src/numeric/linear-algebra';
import { clamp, mean, sum } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import type { Report, Row } from '../../src/report/report';
import { ballotsOf, drawPair, rankOf, tournament, type Battle } from '../support/ballots';
import { primaryRows, times } from '../support/datasets';
import { readRecords, sharedPath } from '../support/shared';
import type { Section } from './section';
import { SEED, Tally } from './tally';

/** Simulated votes whose true scores are known. */
export interface VoteScenario {
  name: string;
  settings?: RankSettings;
  draw(random: Random): { battles: Battle[]; truth: ArrayLike<number> };
}

const centred = (values: number[]) => values.map((value) => value - mean(values));
const evenlySpread = (models: number, span: number) => centred(times(models, (model) => (span * model) / (models - 1)));

function plain(
  name: string,
  strengths: number[],
  count: number,
  change = (battle: Battle, _: Random) => battle,
): VoteScenario {
  return {
    name,
    draw: (random) => ({
      truth: strengths,
      battles: tournament(random, strengths, count).map((battle) => change(battle, random)),
    }),
  };
}

/** A judge that copies the vote with chance `copies`, and otherwise picks the first seat or the lower-numbered model. */
function judged(copies: number, labelled: (verdict: number) => number) {
  return (battle: Battle, random: Random): Battle => {
    const verdict = random.flip(copies) ? battle.vote : Number(random.flip(0.5) === 1 || battle.first < battle.second);
    return { ...battle, judges: [verdict], vote: random.flip(labelled(verdict)) ? battle.vote : NaN };
  };
}

const SIX = evenlySpread(6, 2);

export const VOTE_SCENARIOS: VoteScenario[] = [
  plain('2 models, 20 votes', evenlySpread(2, 1), 20),
  plain('6 models, 60 votes', SIX, 60),
  plain('6 models far apart, 150 votes', evenlySpread(6, 6), 150),
  plain('4 models, 2,000 votes', evenlySpread(4, 1.5), 2000),
  plain(
    'a biased judge, 60 of 1,200 rows voted on',
    SIX,
    1200,
    judged(0.6, () => 0.05),
  ),
  plain(
    'a near-perfect judge, 120 of 1,200',
    SIX,
    1200,
    judged(0.95, () => 0.1),
  ),
  plain(
    'a biased judge, 3 models, 600 of 3,000',
    evenlySpread(3, 1),
    3000,
    judged(0.6, () => 0.2),
  ),
  plain(
    "votes mostly on one of the judge's verdicts",
    SIX,
    2000,
    judged(0.6, (verdict) => (verdict ? 0.04 : 0.3)),
  ),
  plain('a biased judge and idle context, 240 of 1,200', SIX, 1200, (battle, random) => ({
    ...judged(0.6, () => 0.2)(battle, random),
    context: [random.uniform()],
  })),
  {
    name: '25 prompts, each judged 8 times alike',
    draw: (random) => ({
      truth: evenlySpread(3, 1),
      battles: tournament(random, evenlySpread(3, 1), 25).flatMap((battle, item) =>
        times(8, () => ({ ...battle, item })),
      ),
    }),
  },
  {
    name: 'style control, wordy models and a favoured seat',
    settings: { styleControl: true },
    draw: (random) => ({
      truth: SIX,
      battles: times(1000, () => {
        const { first, second } = drawPair(random, 6);
        const lengthGap = 0.08 * (second - first) + 0.25 * random.normal();
        return { first, second, lengthGap, vote: random.flip(sigmoid(SIX[first] - SIX[second] + 2 * lengthGap + 0.4)) };
      }),
    }),
  },
  {
    name: 'neighbours only, with context that sways who plays',
    draw: (random) => ({
      truth: SIX,
      battles: times(1500, () => {
        const x = 2 * random.uniform() - 1;
        const low = Math.min(4, Math.floor(5 * random.uniform() ** Math.exp(0.6 * x)));
        const [first, second] = random.shuffled([low, low + 1]);
        const strength = (model: number) => SIX[model] + (model % 2 ? 0.6 : -0.6) * x;
        return { first, second, context: [x], vote: random.flip(sigmoid(strength(first) - strength(second))) };
      }),
    }),
  },
];

const SCORES = { borda, 'bradley-terry': bradleyTerry, 'rank-centrality': rankCentrality };
export const PAPER_SCORES = Object.keys(SCORES) as (keyof typeof SCORES)[];

/** The simulator of DMLRank's appendix J.2.1, with the first row of its Table 5. Each draw has new models. */
export function nonlinearTies(score: keyof typeof SCORES, contexts: number, settings: RankSettings = {}): VoteScenario {
  const pairs = times(9, (pair) => [Math.floor(pair / 3), pair % 3]);
  return {
    name: `${score}, ${contexts} contexts`,
    settings: { score, ...settings },
    draw(random) {
      const models = times(3, () =>
        [1, 1, 1, 0.6, 0.6, 0.3].map((spread) => spread * random.normal()).concat(2 * Math.PI * random.uniform()),
      );
      const utility = (model: number, [x0, x1]: number[]) => {
        const [w0, w1, level, q0, q1, , phase] = models[model];
        return w0 * x0 + w1 * x1 + level + q0 * x0 ** 2 + q1 * x1 ** 2 + 0.6 * Math.sin(2 * Math.PI * x0 + phase);
      };
      const chances = (lead: number, x: number[]) => {
        const raw = softmax([lead, -lead, 0.2 - 1.2 * Math.abs(lead) + 0.4 * Math.cos(2 * Math.PI * x[1])]).map(
          (chance) => Math.max(0.05, chance),
        );
        return raw.map((chance) => chance / sum(raw));
      };
      const truth = new Float64Array(3);
      const steps = 40;
      for (const x of times(steps ** 2, (k) =>
        [Math.floor(k / steps), k % steps].map((step) => (step + 0.5) / steps),
      )) {
        const credits = Float64Array.from(pairs, ([j, k]) =>
          chances(utility(j, x) - utility(k, x), x).reduce((total, chance, c) => total + chance * [1, 0, 0.5][c], 0),
        );
        addScaled(truth, SCORES[score]([credits, credits.map((credit) => 1 - credit)], 3).values, 1 / steps ** 2);
      }
      const battles = times(contexts, (item) => {
        const x = [random.uniform(), random.uniform()];
        return pairs.flatMap(([first, second]): Battle[] => {
          const lead = utility(first, x) - utility(second, x);
          const pull = logit(0.3) - 0.8 * Math.abs(lead) + 0.4 * (x[0] - 0.5) + models[first][5] + models[second][5];
          if (first === second || !random.flip(clamp(0.27 + 0.1 * sigmoid(pull), 0.05, 0.5))) return [];
          const [[win, loss], u] = [chances(lead, x), random.uniform()];
          return [{ first, second, item, context: x, vote: u < win ? 1 : u < win + loss ? 0 : 0.5 }];
        });
      });
      return { truth, battles: battles.flat() };
    },
  };
}

/** Coverage of each interval and of the bands together, and the primary and second methods' errors and widths. */
function summarise(runs: { report: Report; truth: ArrayLike<number> }[]) {
  const [each, beside] = [new Tally(), new Tally()];
  const errors: number[][] = [[], []];
  const together = runs.map(({ report, truth }) => {
    const truthOf = ({ name }: Row) => truth[Number(name)];
    const rows = primaryRows(report);
    const second = report.rows.filter(({ method }) => method === report.methods[1]?.id);
    for (const row of rows) each.add(row, truthOf(row));
    for (const row of second) beside.add(row, truthOf(row));
    [rows, second].forEach((own, m) => errors[m].push(...own.map((row) => (row.estimate - truthOf(row)) ** 2)));
    return Number(
      rows.every(
        (row) =>
          (row.simultaneousLower ?? -Infinity) <= truthOf(row) && truthOf(row) <= (row.simultaneousUpper ?? Infinity),
      ),
    );
  });
  const [error, secondError] = errors.map((squares) => Math.sqrt(mean(squares)));
  return { ...each.result(), together: mean(together), error, secondError, secondWidth: beside.result().width };
}

export function measureVotes(scenario: VoteScenario, runs: number, settings: RankSettings = {}) {
  const random = new Random(SEED);
  const reports = times(runs, () => {
    const { battles, truth } = scenario.draw(random);
    return { report: rankOf(battles, { ...scenario.settings, ...settings }), truth };
  });
  // Scores sum to zero over the models that were ranked together, so the truth is theirs only when that is all of them.
  return summarise(
    reports.filter(({ report, truth }) => report.counts.models === truth.length && !report.rows[0].league),
  );
}

export const BATTLE_SETS = [
  { name: 'arena2023', labelled: 0.1, runs: 300 },
  { name: 'pandalm', labelled: 0.2, runs: 1200 },
];

/** Each run draws the prompts with replacement and hides most human votes. The truth is the whole file's fit. */
export function measureBattleSet({ name, labelled }: (typeof BATTLE_SETS)[number], runs: number) {
  const records = readRecords(sharedPath(`data/battles_${name}.csv`));
  const models = [...new Set(records.flatMap(({ model_a, model_b }) => [model_a, model_b]))];
  const judges = Object.keys(records[0]).filter((column) => /^judge(?!_unparsed)/.test(column));
  const share = (vote: string) => (vote === 'model_a' ? 1 : vote === 'model_b' ? 0 : 0.5);
  const prompts = new Map<string, Battle[]>();
  for (const record of records) {
    const [first, second] = [models.indexOf(record.model_a), models.indexOf(record.model_b)];
    const battle = { first, second, vote: share(record.winner), judges: judges.map((judge) => share(record[judge])) };
    prompts.set(record.question_id, [...(prompts.get(record.question_id) ?? []), battle]);
  }
  const all = [...prompts.values()];
  const truth = new Float64Array(models.length);
  for (const row of primaryRows(rankOf(all.flat(), { method: ['mle'], textbook: true })))
    truth[Number(row.name)] = row.estimate;
  const random = new Random(SEED);
  const draw = () =>
    all.flatMap((_, item) =>
      all[random.below(all.length)].map((battle) => ({
        ...battle,
        item,
        vote: random.flip(labelled) ? battle.vote : NaN,
      })),
    );
  return summarise(times(runs, () => ({ report: rankOf(draw()), truth })));
}

/** The errors of the debiased and the plug-in score when the learnt log-odds are halved, as by a learner stopped early. */
export function measureUnderfit(score: keyof typeof SCORES, contexts: number, runs: number) {
  const random = new Random(SEED);
  const squares = times(runs, () => {
    const { battles, truth } = nonlinearTies(score, contexts).draw(random);
    const ballots = ballotsOf(battles);
    const { votes, features } = holdElection(ballots, {}, new Notices(ballots));
    const chances = votes.credits[0].map(() => 1);
    const distort = (predictor: number) => predictor / 2;
    const fit = debiasedScores(
      votes,
      { score: SCORES[score], features, chances, random, distort, learner: 'splines', careful: true },
      false,
    );
    return [fit.values, fit.plugin].map((values) => mean(values.map((value, model) => (value - truth[model]) ** 2)));
  });
  const [debiased, plugin] = [0, 1].map((m) => Math.sqrt(mean(squares.map((pair) => pair[m]))));
  return { debiased, plugin };
}

const RUNS = { votes: 500, paper: 200, underfit: 50 };

export const SECTIONS: Record<string, Section> = {
  votes: {
    headers: ['Setting', 'Coverage', 'All at once', 'Width'],
    *lines() {
      for (const scenario of VOTE_SCENARIOS) {
        const { coverage, together, width } = measureVotes(scenario, RUNS.votes);
        yield { name: scenario.name, figures: [coverage, together, width], met: coverage >= 0.94 };
      }
    },
  },
  dmlrank: {
    headers: ['Score', 'Coverage', 'All at once', 'Underfitted: debiased error', 'Plug-in error'],
    *lines() {
      for (const score of PAPER_SCORES) {
        for (const contexts of [1000, 3000]) {
          const scenario = nonlinearTies(score, contexts);
          const { coverage, together } = measureVotes(scenario, RUNS.paper);
          const { debiased, plugin } = measureUnderfit(score, contexts, RUNS.underfit);
          yield {
            name: scenario.name,
            figures: [coverage, together, debiased, plugin],
            met: together >= 0.92 && debiased <= plugin,
          };
        }
      }
      const straight = measureVotes(
        nonlinearTies('bradley-terry', 1000, { learner: 'linear', method: ['dml', 'plugin'] }),
        RUNS.paper,
      );
      yield {
        name: 'bradley-terry, 1000 contexts, --learner linear',
        figures: [straight.coverage, straight.together, straight.error, straight.secondError],
      };
    },
  },
  battles: {
    headers: ['Data', 'Coverage', 'All at once', 'Width over human votes alone'],
    onPublicData: true,
    *lines() {
      for (const set of BATTLE_SETS) {
        const { coverage, together, width, secondWidth } = measureBattleSet(set, set.runs);
        yield {
          name: `${set.name}, ${100 * set.labelled}% voted on`,
          figures: [coverage, together, width / secondWidth],
          met: coverage >= 0.94 && width < secondWidth,
        };
      }
    },
  },
};
