// Coefficients with few labels, and labels that were not a random sample.
import { joinedDataset } from '../../src/analyses/datasets';
import { fitMethod } from '../../src/analyses/regress/fit';
import type { RegressSettings } from '../../src/analyses/regress/options';
import type { Settings } from '../../src/analyses/scores/options';
import { score } from '../../src/analyses/scores/score';
import { sigmoid } from '../../src/numeric/distributions';
import { mean } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { InputError } from '../../src/report/input-error';
import { primaryRows, times } from '../support/datasets';
import { regressOn, tableFrom, withLabels, type Line } from '../support/regression';
import { noFallback, taskOf } from './calibration-worlds';
import { drawFrom, judgedGroups, readPublic } from './public-data';
import { BESIDE_TEXTBOOK, withTextbook, type Section } from './section';
import { JUDGED_METHODS, sideBySide, type Trial } from './side-by-side';
import { SEED, Tally } from './tally';

export interface Source {
  name: string;
  family: string;
  draw(random: Random): Line;
}

/** One bell-shaped covariate, one group of three rows in ten, and one skewed covariate. */
function source(
  name: string,
  family: string,
  scores: (signal: number, random: Random, line: Line) => number[],
): Source {
  return {
    name,
    family,
    draw(random) {
      const line = { x1: random.normal(), x2: random.flip(0.3), x3: -Math.log(random.uniform()) - 1 };
      const [human, judge] = scores(0.7 * line.x1 - 0.6 * line.x2 + 0.3 * line.x3, random, line);
      return { human, judge, ...line };
    },
  };
}

function passFail(family: string, base: number, agreement: number): Source {
  return source(
    `${family === 'linear' ? 'Linear on pass/fail' : 'Logistic'}, ${Math.round(100 * sigmoid(base))}% pass, judge agrees ${agreement}`,
    family,
    (signal, random, { x2 }) => {
      const human = random.flip(sigmoid(base + signal));
      // The judge errs twice as often in the group.
      return [human, random.flip((1 - agreement) * (x2 ? 1.54 : 0.77)) ? 1 - human : human];
    },
  );
}

function poissonDraw(rate: number, random: Random): number {
  let count = 0;
  for (let left = rate + Math.log(random.uniform()); left > 0; left += Math.log(random.uniform())) count++;
  return count;
}

export const SOURCES: Source[] = [
  source('Linear, a judge biased by x1', 'linear', (signal, random, { x1 }) => {
    const human = signal + random.normal();
    return [human, 2 + 0.5 * human + 0.4 * Number(x1) + 0.25 * random.normal()];
  }),
  passFail('logistic', 0.4, 0.9),
  source('Linear, noise that grows with x3', 'linear', (signal, random, { x3 }) => {
    const human = signal + (1 + 0.5 * Number(x3)) * random.normal();
    return [human, human + 0.7 * random.normal()];
  }),
  source('Linear, a useless judge', 'linear', (signal, random) => [signal + random.normal(), random.normal()]),
  passFail('linear', 1.5, 0.95),
  passFail('logistic', 0.4, 0.97),
  passFail('logistic', 1.5, 0.85),
  passFail('logistic', 0.4, 0.5),
  source('Poisson', 'poisson', (signal, random) => {
    const human = poissonDraw(Math.exp(0.7 + 0.5 * signal), random);
    return [human, Math.max(0, human + random.below(3) - 1) + random.flip(0.3)];
  }),
];

const [LABELS, ROWS, WHOLE] = [60, 600, 100_000];

/** The lowest coverage over the coefficients. The truth is the fit to `whole` labelled rows. */
export async function measureCoefficients(
  { family, draw }: Source,
  settings: RegressSettings,
  runs: number,
  whole = WHOLE,
) {
  const random = new Random(SEED);
  const given = { family, covariates: ['x1', 'x2', 'x3'] };
  const truth = primaryRows(
    await regressOn(
      times(whole, () => draw(random)),
      { ...given, judge: ['none'] },
    ),
  );
  const [own, alone] = times(2, () => truth.map(() => new Tally()));
  let refused = 0;
  for (let seed = 0; seed < runs; seed++) {
    try {
      const report = await regressOn(
        withLabels(
          times(ROWS, () => draw(random)),
          LABELS,
        ),
        { ...given, ...settings, seed },
      );
      primaryRows(report).forEach((row, j) => own[j].add(row, truth[j].estimate));
      report.rows
        .filter(({ method }) => method === 'classical')
        .forEach((row, j) => alone[j].add(row, truth[j].estimate));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refused++;
    }
  }
  const results = own.map((tally) => tally.result());
  const aloneWidths = alone.map((tally) => tally.result().width);
  return {
    lowest: Math.min(...results.map(({ coverage }) => coverage)),
    coverage: mean(results.map(({ coverage }) => coverage)),
    width: mean(results.map(({ width }, j) => width / aloneWidths[j])),
    widths: results.map(({ width }) => width),
    aloneWidths,
    refused: refused / runs,
  };
}

/** The widths that the formulas give for labels alone, PPI, and PPI++ with its weight clipped and not. */
const PUBLISHED_MEANS = [
  { sign: 1, noise: 0.1, widths: [0.231, 0.0404, 0.0425, 0.045] },
  { sign: 1, noise: 1, widths: [0.231, 0.236, 0.166, 0.166] },
  { sign: 1, noise: 2, widths: [0.232, 0.469, 0.208, 0.208] },
  { sign: -1, noise: 1, widths: [0.232, 0.52, 0.232, 0.166] },
];

function measureMeans({ sign, noise }: (typeof PUBLISHED_MEANS)[number], runs: number) {
  const random = new Random(SEED);
  const tallies = times(4, () => new Tally());
  const fits = [['classical'], ['ppi'], ['ppi++'], ['ppi++', true]] as const;
  for (let run = 0; run < runs; run++) {
    const task = taskOf(
      times(10_200, (row) => {
        const y = random.normal();
        return { y, labelled: row < 200, judges: [sign * y + noise * random.normal()] };
      }),
    );
    fits.forEach(([method, oneStep], k) => {
      const { bounds } = fitMethod(
        { ...task, responses: [], settings: { textbook: true, oneStep } },
        method,
        noFallback,
      );
      tallies[k].add(bounds(0.1)[0], 0);
    });
  }
  return tallies.map((tally) => tally.result());
}

/** Reviewers mostly look at answers that the judge failed, and at long ones: about one row in five. */
function reviewChance(judge: number, words: number): number {
  return sigmoid(-1.9 + 1.2 * (1 - judge) + 0.7 * Math.log(Math.max(1, words) / 2));
}

/** Each run draws one model's rows with replacement, and takes that model's own mean as the truth. */
function measureSelective(settings: Settings, runs: number) {
  const models = judgedGroups('nq301');
  const [random, tally] = [new Random(SEED), new Tally()];
  let [warned, refused] = [0, 0];
  for (let seed = 0; seed < runs; seed++) {
    const own = models[seed % models.length];
    const lines = drawFrom(own, 1000, random).map(({ human, judge, answer_words }) => {
      const chance = reviewChance(Number(judge), Number(answer_words));
      return { human: random.flip(chance) ? human : NaN, judge, answer_words, ...(settings.propensity && { chance }) };
    });
    try {
      const report = score(
        joinedDataset({ tables: [tableFrom(lines)], logs: [] }, settings).data,
        { ...settings, seed },
        () => {},
      );
      tally.add(primaryRows(report)[0], mean(own.map(({ human }) => Number(human))));
      warned += Number(report.notices.some(({ remedy }) => remedy));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refused++;
    }
  }
  return { ...tally.result(), warned: warned / runs, refused: refused / runs };
}

const BY_LENGTH = { covariates: ['answer_words'] };
const SELECTIVE: [name: string, settings: Settings, corrects?: boolean][] = [
  ['classical', { method: ['classical'] }, false],
  ['ppi++, as published', { method: ['ppi++'], textbook: true }, false],
  ['the default, without covariates', {}],
  ['d2s3', BY_LENGTH, true],
  ['gec', { ...BY_LENGTH, method: ['gec'] }, true],
  ['gai, chances learnt', { ...BY_LENGTH, method: ['gai'], chanceModel: 'logistic' }, true],
  ['ppi++, chances given', { propensity: 'chance' }, true],
  ['ptd, chances given', { propensity: 'chance', method: ['ptd'], resamples: 200 }, true],
];

/** The slope of a straight line through log x, where x is log-normal: cov(x, log x) / var x. */
const LONG_TAIL_SLOPE = Math.exp(-0.5) / (Math.E - 1);

async function measureLongTail(labels: number, settings: RegressSettings, runs: number) {
  const [random, tally] = [new Random(SEED), new Tally()];
  let warned = 0;
  for (let seed = 0; seed < runs; seed++) {
    const lines = times(10 * labels, () => {
      const logarithm = random.normal();
      const human = logarithm + random.normal();
      return { human, judge: human + 0.5 * random.normal(), x: Math.exp(logarithm) };
    });
    const report = await regressOn(withLabels(lines, labels), { covariates: ['x'], ...settings, seed });
    tally.add(primaryRows(report)[1], LONG_TAIL_SLOPE);
    warned += Number(report.notices.some(({ code }) => code === 'long-tail'));
  }
  return { ...tally.result(), warned: warned / runs };
}

const RUNS = { longTail: 400, coefficients: 600, textbook: 150, means: 2000, selective: 360 };

/** Rows are drawn from `whole`, whose own fit is the truth. */
function coefficientsOf(family: string, whole: Line[]): Trial {
  const given = { family, covariates: Object.keys(whole[0]).filter((name) => name.startsWith('x')) };
  const truth = regressOn(whole, { ...given, judge: ['none'] }).then(primaryRows);
  return async (random, asked) => {
    const resamples = asked.method[0] === 'ptd' ? 200 : undefined;
    const lines = withLabels(drawFrom(whole, ROWS, random), LABELS);
    const rows = primaryRows(await regressOn(lines, { ...given, ...asked, resamples }));
    return (await truth).map(({ estimate }, j) => [rows[j], estimate]);
  };
}

function simulatedTrials(): Record<string, Trial> {
  const trialOf = ({ family, draw }: Source, random = new Random(SEED + 1)) =>
    coefficientsOf(
      family,
      times(WHOLE, () => draw(random)),
    );
  return { linear: trialOf(SOURCES[0]), logistic: trialOf(SOURCES[1]) };
}

function publicTrials(): Record<string, Trial> {
  const ratings = readPublic('judged_summeval').map(({ human, judge, category }) => ({
    human,
    judge,
    x1: Number(category === 'consistency'),
    x2: Number(category === 'fluency'),
    x3: Number(category === 'relevance'),
  }));
  const answers = readPublic('judged_nq301').map(({ human, judge, model, answer_words }) => ({
    human,
    judge,
    x1: Math.log(Math.max(1, Number(answer_words))),
    x2: Number(model.includes('FiD')),
  }));
  return {
    'summeval, linear': coefficientsOf('linear', ratings),
    'nq301, logistic': coefficientsOf('logistic', answers),
  };
}

function everyMethod(trials: () => Record<string, Trial>): Section {
  return sideBySide({ analysis: 'regress', methods: JUDGED_METHODS, trials, runs: [200, 50], targetsEach: true });
}

export const SECTIONS: Record<string, Section> = {
  coefficients: {
    title: 'Sixty labels',
    design: `The default on ${ROWS} rows, ${LABELS} labels and three covariates. The truth is the fit to 200,000 rows. Coverage is the mean over the coefficients, beside the lowest, and widths are over those of the labels alone.`,
    runs: withTextbook(RUNS.coefficients, RUNS.textbook),
    target: 'coverage of 0.93 for every coefficient',
    headers: [
      'Setting',
      'Coverage',
      'Lowest',
      'Width',
      'Refused',
      'Textbook: coverage',
      'Textbook: lowest',
      'Textbook: width',
    ],
    async *lines() {
      for (const source of SOURCES) {
        const own = await measureCoefficients(source, {}, RUNS.coefficients, 200_000);
        const textbook = await measureCoefficients(source, { textbook: true }, RUNS.textbook, 200_000);
        const textbookWidth = mean(textbook.widths.map((width, j) => width / own.aloneWidths[j]));
        yield {
          name: source.name,
          figures: [
            own.coverage,
            own.lowest,
            own.width,
            own.refused,
            textbook.coverage,
            textbook.lowest,
            textbookWidth,
          ],
          met: own.lowest >= 0.93,
        };
      }
    },
    summary: [{ ...BESIDE_TEXTBOOK, method: 'regress auto', over: true }],
  },
  'long-tail': {
    title: 'A covariate with a long tail',
    design:
      'The score follows the logarithm of a log-normal covariate, and a straight line is fitted to the covariate itself. One row in ten is labelled, and the judge is good. Figures are for the slope.',
    runs: RUNS.longTail,
    target: 'coverage of 0.93',
    headers: ['Setting', 'Coverage', 'Width', 'Warned', 'Textbook: coverage', 'Textbook: width'],
    async *lines() {
      for (const labels of [60, 300])
        for (const method of ['auto', 'ppi']) {
          const own = await measureLongTail(labels, { method: [method] }, RUNS.longTail);
          const textbook = await measureLongTail(labels, { method: [method], textbook: true }, RUNS.longTail);
          const figures = [own.coverage, own.width, own.warned, textbook.coverage, textbook.width];
          yield { name: `${labels} labels: ${method}`, figures, met: own.coverage >= 0.93 };
        }
    },
    shortfall:
      'The true slope is set by rare rows far out, where the line fits worst, and a sample that lacks them cannot show it. The report warns of this. Use the logarithm of such a column, or cap it.',
    summary: [
      { method: 'regress auto', coverage: 'Coverage', textbook: { coverage: 'Textbook: coverage' }, lines: /auto$/ },
    ],
  },
  'coefficient-methods': {
    title: 'Every method of regress',
    design: 'The first two settings above. `ptd` takes 200 resamples, here and below.',
    ...everyMethod(simulatedTrials),
  },
  'coefficients-real': {
    title: 'Every method of regress, on public data',
    design:
      "The same sizes, drawn with replacement, so the whole file's fit is the truth. The ratings of summeval are set against the aspect rated. The passes of nq301 are set against the log of the answer's length, and whether the model is a FiD.",
    onPublicData: true,
    ...everyMethod(publicTrials),
  },
  selective: {
    title: 'Selective labels',
    design:
      "Each run draws 1,000 of one model's rows from nq301, and keeps about a fifth of the labels, favouring long answers and those that the judge failed. The default holds here only because length says little beyond the judge.",
    runs: RUNS.selective,
    target: 'the methods that correct for selection cover 0.92, and the first two, which ignore it, do not',
    headers: ['Method', 'Coverage', 'Width', 'Warned, with a remedy', 'Refused'],
    onPublicData: true,
    *lines() {
      for (const [name, settings, corrects] of SELECTIVE) {
        const { coverage, width, warned, refused } = measureSelective(settings, RUNS.selective);
        yield {
          name,
          figures: [coverage, width, warned, refused],
          met: corrects === undefined ? undefined : corrects === coverage >= 0.92,
        };
      }
    },
  },
  'published-means': {
    title: "PPI++'s own simulation",
    design:
      'The widths that the textbook formulas give at 90%, with 200 labels and 10,000 other rows. Angelopoulos, Duchi and Zrnic show this design only as a plot.',
    runs: RUNS.means,
    target: 'within 2% of the widths that the formulas imply, and coverage from 0.87 to 0.92',
    headers: ['Judge', 'Labels alone', 'PPI', 'PPI++', 'Not clipped', 'Lowest coverage', 'Highest'],
    *lines() {
      for (const row of PUBLISHED_MEANS) {
        const results = measureMeans(row, RUNS.means);
        const coverages = results.map(({ coverage }) => coverage).sort();
        yield {
          name: `${row.sign > 0 ? '' : '−'}y, noise ${row.noise}`,
          figures: [...results.map(({ width }) => width), coverages[0], coverages[3]],
          met:
            results.every(({ width }, k) => Math.abs(width / row.widths[k] - 1) <= 0.02) &&
            coverages[0] >= 0.87 &&
            coverages[3] <= 0.92,
        };
      }
    },
  },
};
