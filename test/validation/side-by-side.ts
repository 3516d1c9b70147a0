// Sections in which every method of an analysis meets the same draws, by default and with the textbook formula.
import { mean } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { InputError } from '../../src/report/input-error';
import { BESIDE_TEXTBOOK, withTextbook, type Section } from './section';
import { SEED, Tally, type Bounds } from './tally';

/** The methods that score, compare and regress all offer for a judge and a few labels. */
export const JUDGED_METHODS = [
  'classical',
  'ppi++',
  'stratified',
  'ppi',
  'gai',
  'd2s3',
  'ipw',
  'epi',
  'gec',
  'ptd',
  'psps',
  'judge-only',
];

export interface Asked {
  method: string[];
  textbook: boolean;
  seed: number;
}

/** Draws one data set and analyses it. Gives each interval with its truth, in the same order every time. */
export type Trial = (random: Random, asked: Asked) => [Bounds, number][] | Promise<[Bounds, number][]>;

interface Comparison {
  analysis: string;
  /** The first uses the labels alone, and widths are divided by its own. */
  methods: string[];
  /** A function, so that no file is read before the section runs. */
  trials(): Record<string, Trial>;
  runs: [own: number, textbook: number];
  /** Set when each of a trial's intervals must meet the target, and not just their mean. */
  targetsEach?: boolean;
}

const TARGET = 0.93;

async function measure(trial: Trial, method: string, textbook: boolean, runs: number) {
  const [random, tallies] = [new Random(SEED), [] as Tally[]];
  let refused = 0;
  for (let seed = 0; seed < runs; seed++) {
    try {
      const found = await trial(random, { method: [method], textbook, seed });
      found.forEach(([bounds, truth], k) => (tallies[k] ??= new Tally()).add(bounds, truth));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refused++;
    }
  }
  const results = tallies.map((tally) => tally.result());
  const coverages = results.map(({ coverage }) => coverage);
  return {
    coverage: mean(coverages),
    lowest: Math.min(...coverages),
    widths: results.map(({ width }) => width),
    refused: refused / runs,
  };
}

export function sideBySide({ analysis, methods, trials, runs, targetsEach }: Comparison): Section {
  return {
    runs: withTextbook(...runs),
    target: `coverage of ${TARGET}${targetsEach ? ' for every coefficient' : ''}`,
    headers: [
      'Setting: method',
      ...['Coverage', ...(targetsEach ? ['Lowest'] : []), 'Width', 'Refused'],
      ...['Textbook: coverage', 'Textbook: width'],
    ],
    async *lines() {
      for (const [name, trial] of Object.entries(trials())) {
        let alone: number[] | undefined;
        for (const method of methods) {
          const own = await measure(trial, method, false, runs[0]);
          const textbook = await measure(trial, method, true, runs[1]);
          const yardstick = (alone ??= own.widths);
          const relative = (widths: number[]) => mean(widths.map((width, k) => width / yardstick[k]));
          yield {
            name: `${name}: ${method}`,
            figures: [
              ...[own.coverage, ...(targetsEach ? [own.lowest] : []), relative(own.widths), own.refused],
              ...[textbook.coverage, relative(textbook.widths)],
            ],
            // The judge alone is there to show its bias.
            met: method === 'judge-only' ? undefined : (targetsEach ? own.lowest : own.coverage) >= TARGET,
          };
        }
      }
    },
    summary: methods.map((method) => ({
      ...BESIDE_TEXTBOOK,
      method: `${analysis} ${method}`,
      lines: linesOf(method),
      over: true,
    })),
  };
}

/** The lines whose names end in this method. */
export function linesOf(method: string): RegExp {
  return new RegExp(`(^|: )${method.replaceAll('+', '\\+')}$`);
}
