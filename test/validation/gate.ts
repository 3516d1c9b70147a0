import { mean } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { compareOf, times } from '../support/datasets';
import type { Section } from './section';
import { SEED } from './tally';
import { bellShaped, tableOf, twoModels, type World } from './worlds';

export interface GateCase {
  name: string;
  /** The first model is the worse one. */
  world: World;
  rows: number;
  labels: number;
}

function gateCase(world: World, rows: number, labels = rows): GateCase {
  return { name: `${world.name}, ${rows} items${labels < rows ? `, ${labels} labelled` : ''}`, world, rows, labels };
}

export const GATES: GateCase[] = [
  gateCase(twoModels([0.75, 0.8]), 200),
  gateCase(twoModels([0.9, 0.95], undefined, 1), 30),
  gateCase(twoModels([0.9, 0.95], undefined, 1), 100),
  gateCase(twoModels([0.97, 0.99], undefined, 0.9), 200),
  gateCase(twoModels([0.78, 0.8], undefined, 0.95), 1000),
  gateCase(twoModels([0.7, 0.8], 0.9, 0.5), 1000, 30),
  gateCase(twoModels([0.9, 0.95], 0.95, 0.9), 1000, 100),
  gateCase(bellShaped(0.8, [0, 0.2]), 1000, 20),
];

/** How often a model that is worse by exactly the margin passes, and how often it is called worse than that. */
export function measureGate({ world, rows, labels }: GateCase, runs: number) {
  const random = new Random(SEED);
  const outcomes = times(runs, () => {
    const { gate } = compareOf(tableOf(world, rows, labels, random), { baseline: '1', failIfWorse: -world.truth });
    return gate?.checks[0].outcome;
  });
  const share = (outcome: string) => mean(outcomes.map((other) => Number(other === outcome)));
  return { passed: share('passed'), worse: share('worse') };
}

const RUNS = 1000;

export const SECTIONS: Record<string, Section> = {
  gate: {
    title: 'A model that is worse by just the margin',
    design: 'How often `--fail-if-worse` lets it pass, and how often it is called worse than the margin.',
    runs: RUNS,
    target: 'it passes in at most 5% of runs',
    headers: ['Setting', 'Passes', 'Called worse'],
    *lines() {
      for (const setting of GATES) {
        const { passed, worse } = measureGate(setting, RUNS);
        yield { name: setting.name, figures: [passed, worse], met: passed <= 0.05 };
      }
    },
  },
};
