// Makes a plan, then labels as many rows as it says and sees what the real report gives.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { analyze, type Request } from '../../src';
import { mean } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { compareOf, primaryRows, scoreOf, times } from '../support/datasets';
import { PAPERS } from './papers';
import type { Section } from './section';
import { SEED } from './tally';
import { bellShaped, chances, passFail, RATINGS, tableOf, twoModels, type World } from './worlds';

export interface PlanCase {
  name: string;
  world: World;
  /** Without `pilot`, these describe the world as well. */
  flags: Partial<Extract<Request, { analysis: 'plan' }>> & { rows: number };
  /** The number of labels in the file that is planned from. */
  pilot?: number;
}

const RUNS_A_PILOT = 50;

function rated(rate: number, agreement: number, target: object): PlanCase {
  const name = `Rate ${rate}, judge agrees ${agreement}, ${describe(target)}`;
  const flags = { rate, sensitivity: agreement, specificity: agreement, rows: 2000, ...target };
  return { name, world: passFail(rate, agreement, agreement), flags };
}

function normal(correlation: number, target: object): PlanCase {
  const world = bellShaped(correlation);
  return { name: `${world.name}, ${describe(target)}`, world, flags: { sd: 1, correlation, rows: 2000, ...target } };
}

function fromPilot(world: World, pilot: number, target: object): PlanCase {
  return {
    name: `${world.name}, ${describe(target)}, pilot of ${pilot}`,
    world,
    pilot,
    flags: { rows: 1000, ...target },
  };
}

function describe({ halfWidth, effect }: { halfWidth?: number; effect?: number }): string {
  return halfWidth ? `±${halfWidth}` : `effect ${effect}`;
}

export const PLANS: PlanCase[] = [
  normal(0.7, { halfWidth: 0.15 }),
  normal(0.95, { halfWidth: 0.15 }),
  rated(0.8, 0.9, { halfWidth: 0.1 }),
  rated(0.5, 0.97, { halfWidth: 0.07 }),
  rated(0.95, 0.9, { halfWidth: 0.04 }),
  normal(0.7, { effect: 0.2 }),
  normal(0.9, { effect: 0.3 }),
  rated(0.8, 0.9, { effect: 0.1 }),
  rated(0.95, 0.9, { effect: 0.08 }),
  rated(0.5, 0.97, { effect: -0.1 }),
  {
    name: 'Paired, bell-shaped, correlation 0.7, effect 0.3',
    world: bellShaped(0.7, [0.3, 0]),
    flags: { design: 'paired', sd: 1, correlation: 0.7, effect: 0.3, rows: 2000 },
  },
  {
    name: 'Paired, rates 0.85 and 0.7, judge agrees 0.95',
    world: twoModels([0.85, 0.7], 0.95),
    flags: { design: 'paired', rate: [0.85, 0.7], sensitivity: 0.95, specificity: 0.95, rows: 2000 },
  },
  fromPilot(chances(0.8), 100, { halfWidth: 0.045 }),
  fromPilot(passFail(0.7, 0.97, 0.75), 50, { halfWidth: 0.06 }),
  fromPilot(RATINGS, 100, { halfWidth: 0.1 }),
  fromPilot(twoModels([0.8, 0.7], 0.9, 0.5), 100, { effect: 0.1 }),
];

async function plannedLabels({ world, flags, pilot }: PlanCase, textbook: boolean, random: Random): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), 'evalbars-'));
  const path = join(folder, 'pilot.csv');
  const lines = tableOf(world, flags.rows, pilot ?? 0, random).map(({ item, model = 0, label, judges }) =>
    [item, `m${model}`, Number.isNaN(label) ? '' : label, judges?.[0]].join(),
  );
  writeFileSync(path, ['item,model,human,judge', ...lines, ''].join('\n'));
  try {
    const inputs = pilot ? [path] : [];
    return primaryRows(await analyze({ ...flags, analysis: 'plan', inputs, textbook }))[0].estimate;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** `reached` is the mean half-width over the target, or the power. The reports are the default ones, whichever plan. */
export async function measurePlan(plan: PlanCase, runs: number, textbook = false) {
  const { world, flags, pilot } = plan;
  const random = new Random(SEED);
  const [counts, reached]: number[][] = [[], []];
  while (reached.length < runs) {
    const labels = await plannedLabels(plan, textbook, random);
    counts.push(labels);
    const outcomes = times(pilot ? RUNS_A_PILOT : Math.ceil(runs), () => {
      const table = tableOf(world, flags.rows, labels, random);
      const isPair = table.length > flags.rows;
      const [{ lower, upper }] = primaryRows(isPair ? compareOf(table, { baseline: '1' }) : scoreOf(table));
      const [low, high] = [lower ?? -Infinity, upper ?? Infinity];
      if (flags.halfWidth) return (high - low) / 2 / flags.halfWidth;
      const tested = world.truth - (flags.effect ?? world.truth);
      return Number(low > tested || high < tested);
    });
    reached.push(...outcomes);
  }
  return { labels: mean(counts), reached: mean(reached) };
}

function reaches({ flags }: PlanCase, reached: number): boolean {
  return flags.halfWidth ? Math.abs(reached - 1) <= 0.05 : Math.abs(reached - 0.8) <= 0.03;
}

const RUNS = { halfWidth: 200, pilots: 1000, power: 2000 };

/** The paper's designs, each with the labels that it needs by each method. */
const TABLE_S1 = [
  { design: 'one-sample', effect: 0.2, counts: [197, 123, 102] },
  { design: 'two-sample', effect: 0.3, counts: [175, 109, 91] },
  { design: 'paired', effect: 0.3, counts: [88, 54, 45] },
];
const PAPER_METHODS = ['classical', 'ppi', 'ppi++'];

export const SECTIONS: Record<string, Section> = {
  plans: {
    title: 'Plans, carried out',
    design:
      "Each plan is made, and then carried out with the product's own interval. What it reached is the mean half-width over the one asked for, or the power where 0.8 was asked for.",
    runs: `${RUNS.halfWidth} for a half-width from typed figures, ${RUNS.pilots} from pilots and ${RUNS.power} for a power; a fifth as many for the textbook formula`,
    target: 'within 5% of the half-width, and 0.03 of the power',
    headers: ['Plan', 'Labels', 'Reached', 'Textbook: labels', 'Textbook: reached'],
    async *lines() {
      for (const plan of PLANS) {
        const runs = plan.flags.halfWidth ? (plan.pilot ? RUNS.pilots : RUNS.halfWidth) : RUNS.power;
        const [own, published] = [await measurePlan(plan, runs), await measurePlan(plan, runs / 5, true)];
        yield {
          name: plan.name,
          figures: [Math.round(own.labels), own.reached, Math.round(published.labels), published.reached],
          met: reaches(plan, own.reached),
        };
      }
    },
  },
  'plans-paper': {
    title: 'The published plans',
    design: 'Labels for a power of 0.8 with `--textbook`, 5,000 unlabelled rows and a correlation of 0.7.',
    headers: ['Design', ...PAPER_METHODS],
    async *lines() {
      for (const { design, effect } of TABLE_S1) {
        const flags = { design, effect, sd: 1, correlation: 0.7, unlabelled: 5000, textbook: true };
        const { rows } = await analyze({ ...flags, analysis: 'plan' });
        const labelsBy = (method: string) => rows.filter((row) => row.name === 'labels' && row.method === method)[0];
        yield { name: design, figures: PAPER_METHODS.map((method) => labelsBy(method).estimate) };
      }
    },
    published: TABLE_S1.flatMap(({ design, counts }) =>
      PAPER_METHODS.map((column, m) => ({
        paper: PAPERS.power,
        what: `Table S1: labels for the ${design} design, \`${column}\``,
        theirs: counts[m],
        line: design,
        column,
        within: 0,
      })),
    ),
  },
};
