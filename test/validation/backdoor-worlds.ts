// Simulated logs with a known effect, in which everything that confounds is a column.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { drawTicket, TRUE_EFFECT } from '../../scripts/backdoor-sample';
import { Session } from '../../src/analyses/session';
import { sigmoid, upperTail } from '../../src/numeric/distributions';
import type { Random } from '../../src/numeric/random';
import type { Report } from '../../src/report/report';

export type Log = Record<string, number | string>[];

export interface World {
  truth: number;
  draw(random: Random, size: number): Log;
}

export const normals = (random: Random, count: number) => Array.from({ length: count }, () => random.normal());
const named = (values: number[]) => Object.fromEntries(values.map((value, j) => [`x${j + 1}`, value]));
const eachRow = (row: (random: Random) => Log[number]) => (random: Random, size: number) =>
  Array.from({ length: size }, () => row(random));

/** DGP 1 of Wang, Liu and Yang. */
export function paperRow(random: Random) {
  const x = normals(random, 10);
  const index = x.reduce(
    (total, value, j) => total + value / (j + 1),
    x[1] + 1.5 * Math.cos(x[3] * x[7]) + 2 * Math.sin(x[4]),
  );
  const chance = upperTail((1.06066 - index) / 2.50348);
  const effect = 2 * Math.sin(x[0] + 0.5 * x[1] + 0.33 * x[2]) + 1.5 * Math.cos(x[9]);
  const untreated = x[0] + x[4] + x[3] * x[4];
  const treatment = random.flip(chance);
  return {
    x,
    chance,
    means: [untreated, untreated + effect],
    treatment,
    outcome: untreated + treatment * effect + random.normal(),
  };
}

/** Section 6.5.2 of Hines's thesis. */
export function thesisRow(random: Random) {
  const x = [0, 1, 2].map(() => 2 * random.uniform() - 1);
  const [a, b, c] = x;
  const treatment = random.flip(sigmoid(-0.4 * a + 0.1 * c + 0.1 * a * b));
  return {
    x,
    treatment,
    outcome: random.flip(sigmoid(-2 - a + a * b + 2 * b * b + treatment * (a * a * (a + 1.4) + 2.8 * b * b))),
  };
}

/** An effect of 1 on top of `base`, with the log-odds of treatment from `odds`. */
function confounded(width: number, odds: (x: number[]) => number, base: (x: number[]) => number): World {
  return {
    truth: 1,
    draw: eachRow((random) => {
      const x = normals(random, width);
      const treatment = random.flip(sigmoid(odds(x)));
      return { ...named(x), treatment, outcome: base(x) + treatment + random.normal() };
    }),
  };
}

export const WORLDS = {
  'DGP 1': {
    truth: 0.91,
    draw: eachRow((random) => {
      const { x, treatment, outcome } = paperRow(random);
      return { ...named(x), treatment, outcome };
    }),
  },
  'Squares and products': confounded(
    4,
    ([a, b, c]) => 1.5 * Math.tanh(a * a - 1) + 0.6 * b * c,
    ([a, b, c]) => 2 * a * a + 2 * b * c,
  ),
  Steps: confounded(
    4,
    ([a, b, c]) => 2 * Number(a > 0.3) + 1.5 * Number(b > 0 && c > 0) - 1.2,
    ([a, b, c]) => 3 * Number(a > 0.3) + 3 * Number(b > 0 && c > 0),
  ),
  Waves: confounded(
    3,
    ([a, b]) => 1.2 * Math.sin(3 * a) + Math.abs(b) - 0.8,
    ([a, b]) => 2 * Math.sin(3 * a) + 2 * Math.abs(b),
  ),
  '30 weak causes': confounded(
    30,
    (x) => x.reduce((a, b) => a + b) / 6,
    (x) => x.reduce((a, b) => a + b) / 3,
  ),
  'One row in 20 treated': confounded(
    3,
    ([a]) => 0.7 * a - 3.2,
    ([a, b]) => 2 * a + b * b,
  ),
  'Users with 10 rows each': {
    truth: 1,
    draw: (random, size) =>
      Array.from({ length: size / 10 }, (_, user) => {
        const [tenure, mood] = normals(random, 2);
        const treatment = random.flip(sigmoid(0.8 * tenure));
        return Array.from({ length: 10 }, () => ({
          user_id: `u${user}`,
          tenure,
          treatment,
          outcome: 2 * tenure + mood + treatment + random.normal(),
        }));
      }).flat(),
  },
  'Pass or fail, by topic': {
    truth: TRUE_EFFECT,
    draw: eachRow((random) => {
      const { topic, words, plan, prompt, resolved } = drawTicket(random);
      return { topic, words, plan, treatment: prompt, outcome: resolved };
    }),
  },
} satisfies Record<string, World>;

/** The bundled rollout, with labels by a chance that may depend on the judge. */
export function judgedTickets(chanceOf: (judge: number) => number): World {
  return {
    truth: TRUE_EFFECT,
    draw: eachRow((random) => {
      const { prompt, resolved, ...ticket } = drawTicket(random);
      return { ...ticket, treatment: prompt, human: random.flip(chanceOf(ticket.judge)) ? resolved : '' };
    }),
  };
}

/** A continuous score that the judge reads half a point high in the treated arm. One row in ten is labelled. */
export const JUDGED_SCORES: World = {
  truth: 1,
  draw: (random, size) =>
    WORLDS['Squares and products'].draw(random, size).map(({ outcome, ...row }) => ({
      ...row,
      judge: Number(outcome) + 0.5 * Number(row.treatment) + 0.5 * random.normal(),
      human: random.flip(0.1) ? outcome : '',
    })),
};

export const csvOf = (log: Log) => `${[Object.keys(log[0]), ...log.map(Object.values)].join('\n')}\n`;

/** Reads the log from a file, as a user's would be. */
export async function effectOf(log: Log, options: Record<string, unknown> = {}): Promise<Report> {
  const folder = mkdtempSync(join(tmpdir(), 'evalbars-'));
  const path = join(folder, 'log.csv');
  try {
    writeFileSync(path, csvOf(log));
    return await new Session().run({ analysis: 'effect', inputs: [path], ...options });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
