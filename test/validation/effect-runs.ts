// What the tables of effects share: repeated runs of the whole analysis, and their bias, spread and coverage.
import type { Estimate } from '../../src/estimators/inference/estimate';
import { interval } from '../../src/estimators/inference/interval';
import { mean, variance } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import type { Bounded, Row } from '../../src/report/report';
import { effectOf } from './backdoor-worlds';
import type { Trial } from './effect-hard-worlds';
import type { Line, Section } from './section';
import { SEED, Tally } from './tally';

export const HEADERS = ['Runs', 'Bias', 'SD', 'Coverage', 'Width'];
export const BY_LINE = 'as the column says';

export const wald = (own: Estimate): Bounded => ({ estimate: own.value, ...interval(own, 0.05) });

export function summary(answers: Bounded[], truth: number) {
  const tally = new Tally();
  for (const answer of answers) tally.add(answer, truth);
  const { coverage, width } = tally.result();
  const values = answers.map(({ estimate }) => estimate);
  const [bias, spread] = [mean(values) - truth, Math.sqrt(variance(values))];
  return { bias, spread, coverage, width, figures: [answers.length, bias, spread, coverage, width] };
}

export type Found = ReturnType<typeof summary>;

/** The rows of every run's report, each from a file. A refusal breaks the section. */
export async function simulate({ draw, size, options }: Omit<Trial, 'truths'>, runs: number, seed = SEED) {
  const random = new Random(seed);
  const rows: Row[] = [];
  for (let run = 0; run < runs; run++) rows.push(...(await effectOf(draw(random, size), options)).rows);
  return {
    primary: (name: string) => rows.filter((row) => row.primary && row.name === name),
    by: (method: string, name?: string) =>
      rows.filter((row) => row.method === method && row.name === (name ?? row.name)),
  };
}

/** One design on logs that no paper gave. Each has too few runs for a tight target, so the last line pools them. */
export function hardSection(method: string, trials: Record<string, Trial>, runs: number, note = ''): Section {
  const least = Math.floor(100 * (0.95 - 2.33 * Math.sqrt((0.95 * 0.05) / runs))) / 100;
  return {
    title: `\`${method.split(' ')[0]}\` on harder logs`,
    design: `Default settings, on logs where the naive answer is wrong. They were also used to improve the learner, on other draws.${note}`,
    runs,
    target: `Coverage of 0.92 over all logs, and of ${least} on each, which is 0.95 less 2.33 standard errors`,
    headers: ['Log and estimand', 'Rows', 'Truth', ...HEADERS.slice(1), 'Naive bias'],
    summary: [{ method, coverage: 'Coverage', lines: /:/ }],
    async *lines(): AsyncIterable<Line> {
      const coverages: number[] = [];
      for (const [title, trial] of Object.entries(trials)) {
        const { primary, by } = await simulate(trial, runs);
        for (const [name, truth] of Object.entries(trial.truths())) {
          const { coverage, figures } = summary(primary(name), truth);
          const naive = summary(by('naive', name), truth).bias;
          coverages.push(coverage);
          yield {
            name: `${title}: ${name}`,
            figures: [trial.size, truth, ...figures.slice(1), naive],
            met: coverage >= least,
          };
        }
      }
      yield { name: 'All', figures: [NaN, NaN, NaN, NaN, mean(coverages), NaN, NaN], met: mean(coverages) >= 0.92 };
    },
  };
}
