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
import { PAPERS } from './papers';
import { drawFrom, groupedBy, readBattles, wholeFit } from './public-data';
import { BESIDE_TEXTBOOK, withTextbook, type Section } from './section';
import { sideBySide, type Trial } from './side-by-side';
import { SEED, Tally } from './tally';

/** Simulated votes whose true scores are known. */
export interface VoteScenario {
  name: string;
  settings?: RankSettings;
  draw(random: Random): { battles: Battle[]; truth: ArrayLike<number> };
}

const centred = (values: number[]) => values.map((value) => value - mean(values));
export const evenlySpread = (models: number, span: number) =>
  centred(times(models, (model) => (span * model) / (models - 1)));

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
const PAPER_SCORES = Object.keys(SCORES) as (keyof typeof SCORES)[];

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

/** Coverage of each interval and of the bands together, the first two methods' errors, and the width of human votes alone. */
function summarise(runs: { report: Report; truth: ArrayLike<number> }[]) {
  const [each, alone] = [new Tally(), new Tally()];
  const errors: number[][] = [[], []];
  const together = runs.map(({ report, truth }) => {
    const truthOf = ({ name }: Row) => truth[Number(name)];
    const rows = primaryRows(report);
    const second = report.rows.filter(({ method }) => method === report.methods[1]?.id);
    for (const row of rows) each.add(row, truthOf(row));
    for (const row of report.rows) if (row.method === 'mle') alone.add(row, truthOf(row));
    [rows, second].forEach((own, m) => errors[m].push(...own.map((row) => (row.estimate - truthOf(row)) ** 2)));
    return Number(
      rows.every(
        (row) =>
          (row.simultaneousLower ?? -Infinity) <= truthOf(row) && truthOf(row) <= (row.simultaneousUpper ?? Infinity),
      ),
    );
  });
  const [error, secondError] = errors.map((squares) => Math.sqrt(mean(squares)));
  return { ...each.result(), together: mean(together), error, secondError, aloneWidth: alone.result().width };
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

/** Each run draws the prompts with replacement and hides most human votes. The truth is the whole file's fit. */
function publicVotes(name: string, labelled: number, method?: RankSettings['method']): VoteScenario {
  const whole = readBattles(name);
  const [prompts, truth] = [groupedBy(whole, ({ item }) => item), wholeFit(whole, method)];
  return {
    name: `${name}, ${100 * labelled}% voted on`,
    draw: (random) => ({
      truth,
      battles: drawFrom(prompts, prompts.length, random).flatMap((battles, item) =>
        battles.map((battle) => ({ ...battle, item, vote: random.flip(labelled) ? battle.vote : NaN })),
      ),
    }),
  };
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

const RUNS = { votes: 150, textbook: 75, arena: 60, pandalm: 300, paper: 50, underfit: 10 };

/** Bonferroni's bands spare a simulation, and leave each score's own interval as it is. */
export const QUICK_BANDS = { bands: 'bonferroni' };

const HEADERS = [
  'Coverage',
  'All at once',
  'Width',
  'Textbook: coverage',
  'Textbook: width',
  'Human votes alone: width',
];
const SUMMARY = [{ ...BESIDE_TEXTBOOK, method: 'rank auto', over: 'Human votes alone: width' }];

function besideTextbook(scenario: VoteScenario, runs: number, textbookRuns: number) {
  const own = measureVotes(scenario, runs);
  const textbook = measureVotes(scenario, textbookRuns, { ...QUICK_BANDS, textbook: true });
  return {
    ...own,
    figures: [own.coverage, own.together, own.width, textbook.coverage, textbook.width, own.aloneWidth],
  };
}

function ranking(scenarioFor: (method: string) => VoteScenario): Trial {
  return (random, asked) => {
    const { battles, truth } = scenarioFor(asked.method[0]).draw(random);
    const rows = primaryRows(rankOf(battles, { ...QUICK_BANDS, ...asked }));
    return rows.sort((a, b) => Number(a.name) - Number(b.name)).map((row) => [row, truth[Number(row.name)]]);
  };
}

function everyMethod(trials: () => Record<string, Trial>): Section {
  return sideBySide({ analysis: 'rank', methods: ['mle', 'dml', 'dml-bt', 'judge-only'], trials, runs: [300, 150] });
}

const STRAIGHT_LINES = 'bradley-terry, 1000 contexts, --learner linear';

/** Table 1's coverage at 1,000 and 3,000 contexts, each with the half-width that the paper gives it. */
const PAPER_COVERAGE = {
  borda: [0.94, 0.06, 0.97, 0.05],
  'bradley-terry': [0.9, 0.07, 0.9, 0.07],
  'rank-centrality': [0.91, 0.07, 0.95, 0.06],
};

export const SECTIONS: Record<string, Section> = {
  votes: {
    title: 'Simulated votes',
    design:
      'The default. "All at once" is how often the bands hold every score together. Widths are in log-strength. A run in which some models never met the rest is left out.',
    runs: withTextbook(RUNS.votes, RUNS.textbook),
    target: 'coverage of 0.94',
    headers: ['Setting', ...HEADERS],
    *lines() {
      for (const scenario of VOTE_SCENARIOS) {
        const { coverage, figures } = besideTextbook(scenario, RUNS.votes, RUNS.textbook);
        yield { name: scenario.name, figures, met: coverage >= 0.94 };
      }
    },
    summary: SUMMARY,
  },
  battles: {
    title: 'Public votes',
    design:
      "Each run draws the prompts with replacement and hides most human votes. The truth is the whole file's maximum-likelihood fit.",
    runs: `${RUNS.arena} on arena2023 and ${RUNS.pandalm} on pandalm, and a third as many for the textbook formula`,
    target: 'coverage of 0.94, and narrower than the human votes alone',
    headers: ['Data', ...HEADERS],
    onPublicData: true,
    *lines() {
      for (const [name, labelled, runs] of [
        ['arena2023', 0.1, RUNS.arena],
        ['pandalm', 0.2, RUNS.pandalm],
      ] as const) {
        const scenario = publicVotes(name, labelled);
        const { coverage, width, aloneWidth, figures } = besideTextbook(scenario, runs, runs / 3);
        yield { name: scenario.name, figures, met: coverage >= 0.94 && width < aloneWidth };
      }
    },
    summary: SUMMARY,
  },
  'rank-methods': {
    title: 'Every method of rank',
    design: 'Four models and a biased judge, with a quarter of 1,200 rows voted on.',
    ...everyMethod(() => {
      const scenario = plain(
        '4 models',
        evenlySpread(4, 1.5),
        1200,
        judged(0.6, () => 0.25),
      );
      return { [scenario.name]: ranking(() => scenario) };
    }),
  },
  'rank-methods-real': {
    title: 'Every method of rank, on public votes',
    design:
      'A fifth of the votes are kept. `dml` counts every opponent equally, so its truth is its own fit to the whole file.',
    onPublicData: true,
    ...everyMethod(() => {
      const [unrestricted, likeliest] = [publicVotes('pandalm', 0.2, ['dml']), publicVotes('pandalm', 0.2)];
      return { pandalm: ranking((method) => (method === 'dml' ? unrestricted : likeliest)) };
    }),
  },
  dmlrank: {
    title: "DMLRank's own simulation",
    design:
      "The paper's simulator with ties and two features of context, with new models in each run. The errors are root mean squares when the learnt log-odds are halved, as by a learner stopped early; on the last line, they are those of the straight lines.",
    runs: `${RUNS.paper}, and ${RUNS.underfit} for the errors`,
    target: "the bands hold all scores in 92% of runs, and the debiased error is no larger than the plug-in's",
    headers: ['Score', 'Coverage', 'All at once', 'Debiased error', 'Plug-in error'],
    *lines() {
      const line = (name: string, coverage: number, together: number, debiased: number, plugin: number) => ({
        name,
        figures: [coverage, together, debiased, plugin],
        met: together >= 0.92 && debiased <= plugin,
      });
      for (const score of PAPER_SCORES) {
        for (const contexts of [1000, 3000]) {
          const scenario = nonlinearTies(score, contexts);
          const { coverage, together } = measureVotes(scenario, RUNS.paper);
          const { debiased, plugin } = measureUnderfit(score, contexts, RUNS.underfit);
          yield line(scenario.name, coverage, together, debiased, plugin);
        }
      }
      const settings = { learner: 'linear', method: ['dml', 'plugin'] };
      const straight = measureVotes(nonlinearTies('bradley-terry', 1000, settings), RUNS.paper);
      yield line(STRAIGHT_LINES, straight.coverage, straight.together, straight.error, straight.secondError);
    },
    shortfall:
      'The correction removes errors in the learnt preferences to first order only. Straight lines on curved data leave more than that, so their estimates are biased and their intervals are widened to allow for it.',
    summary: [
      { method: 'rank auto', coverage: 'Coverage', lines: /contexts$/ },
      { method: 'rank dml', coverage: 'Coverage', lines: /linear$/ },
    ],
    published: Object.entries(PAPER_COVERAGE).flatMap(([score, figures]) =>
      [1000, 3000].map((contexts, k) => ({
        paper: PAPERS.dmlRank,
        what: `Table 1: coverage of the bands, ${score}, ${contexts} contexts`,
        theirs: figures[2 * k],
        within: figures[2 * k + 1],
        line: `${score}, ${contexts} contexts`,
        column: 'All at once',
        note: 'Ours is the default, with its own learner and small-sample correction.',
      })),
    ),
  },
};
