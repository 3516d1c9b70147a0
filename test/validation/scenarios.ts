import type { Settings } from '../../src/analyses/scores/options';
import { upperTail } from '../../src/numeric/distributions';
import type { Report } from '../../src/report/report';
import { compareOf, primaryRows, scoreOf, times, type Result } from '../support/datasets';
import type { Random } from '../../src/numeric/random';
import type { Bounds } from './tally';

/** A simulated evaluation whose true answer is known. */
export interface Scenario {
  name: string;
  truth: number;
  draw(random: Random): Result[];
  settings?: Settings;
  compares?: boolean;
  /** Which interval to check, if not the first primary row's. */
  pick?(report: Report): Bounds;
}

/** The interval to check, and that of the labels alone where the report has one beside it. */
export function runScenario(scenario: Scenario, results: Result[], textbook: boolean): [Bounds, Bounds?] {
  const settings = { ...scenario.settings, textbook };
  const report = scenario.compares ? compareOf(results, { ...settings, baseline: '0' }) : scoreOf(results, settings);
  if (scenario.pick) return [scenario.pick(report)];
  return [primaryRows(report)[0], report.rows.find(({ method, group }) => method === 'classical' && group === null)];
}

const below = (value: number) => 1 - upperTail(value);
const noisy = (random: Random, truth: number, falseFail: number, falsePass = falseFail) =>
  truth ? 1 - random.flip(falseFail) : random.flip(falsePass);
const shown = (labelled: boolean | number, label: number) => (labelled ? label : NaN);

function passRate(name: string, rate: number, errors: [number, number], labels: number, unlabelled: number): Scenario {
  return {
    name,
    truth: rate,
    draw: (random) =>
      times(labels + unlabelled, (i) => {
        const pass = random.flip(rate);
        return { label: shown(i < labels, pass), judges: [noisy(random, pass, ...errors)] };
      }),
  };
}

export const PASS_RATE_GRID = [0.5, 0.8, 0.95].flatMap((rate) =>
  [0.8, 0.95].flatMap((agreement) =>
    [20, 30, 50, 100, 200].map((labels) =>
      passRate(
        `rate ${rate}, agreement ${agreement}, ${labels} labels`,
        rate,
        [1 - agreement, 1 - agreement],
        labels,
        2000,
      ),
    ),
  ),
);

function continuous(
  name: string,
  truth: number,
  shape: (z: number) => number,
  labels: number,
  judgeCount: number,
  settings?: Settings,
): Scenario {
  return {
    name,
    truth,
    settings,
    draw: (random) =>
      times(judgeCount > 0 ? 400 : labels, (i) => {
        const z = random.normal();
        return {
          label: shown(i < labels, shape(z)),
          judges: times(judgeCount, (j) => 3 * shape(z + 0.5 * (j + 1) * random.normal()) + 7),
        };
      }),
  };
}

const rating = (z: number) => 5 - [-0.8, -1.3, -1.7, -2.1].filter((cut) => z < cut).length;
const RATING_MEAN = 5 - [-0.8, -1.3, -1.7, -2.1].reduce((total, cut) => total + below(cut), 0);

export const JUDGES_AND_SCALES: Scenario[] = [
  passRate('lenient judge, 30 labels', 0.8, [0, 0.4], 30, 500),
  passRate('harsh judge, 50 labels', 0.8, [0.1, 0], 50, 500),
  passRate('useless judge, rate 0.97, 30 labels', 0.97, [0.5, 0.5], 30, 500),
  passRate('reversed judge, 30 labels', 0.7, [0.9, 0.9], 30, 500),
  passRate('good judge, 6 labels', 0.7, [0.1, 0.1], 6, 500),
  { ...passRate('plain PPI, 30 labels', 0.8, [0.05, 0.05], 30, 300), settings: { method: ['ppi'] } },
  {
    ...passRate("the judge's bias, 30 labels", 0.8, [0.02, 0.4], 30, 500),
    truth: 0.064,
    pick: ({ judges }) => judges[0].bias as Bounds,
  },
  continuous('ratings near the ceiling, 20 labels', RATING_MEAN, rating, 20, 1, { scale: [1, 5] }),
  continuous('normal scores, 20 labels', 0, (z) => z, 20, 1),
  continuous('normal scores, six judges, 20 labels', 0, (z) => z, 20, 6),
  continuous('normal scores, no judge, 10 items', 0, (z) => z, 10, 0),
  continuous('median, 30 labels', 0, (z) => z, 30, 1, { quantile: 0.5 }),
  continuous('90th percentile, 100 labels', 1.2815516, (z) => z, 100, 1, { quantile: 0.9 }),
];

export const SKEWED: Scenario[] = [0.5, 1].map((spread) =>
  continuous(`log-normal, log-sd ${spread}, 30 labels`, Math.exp(spread ** 2 / 2), (z) => Math.exp(spread * z), 30, 1),
);

function clustered(
  name: string,
  count: number,
  labelledCount: number,
  binary: boolean,
  wholeClusters = true,
): Scenario {
  return {
    name,
    truth: binary ? below(1 / Math.SQRT2) : 1,
    draw: (random) =>
      times(count, (cluster) => {
        const [effect, judgeEffect] = [random.normal(), 0.4 * random.normal()];
        return times(1 + Math.floor(-8 * Math.log(random.uniform())), () => {
          const z = 1 + effect + random.normal();
          const seen = z + judgeEffect + 0.5 * random.normal();
          const labelled = wholeClusters ? cluster < labelledCount : random.flip(0.15);
          return {
            cluster,
            label: shown(labelled, binary ? Number(z > 0) : z),
            judges: [binary ? Number(seen > 0) : seen],
          };
        });
      }).flat(),
  };
}

function weighted(name: string, labels: number, binary: boolean): Scenario {
  // Weights of exp(0.8 u) move the weighted mean of u to 0.8, and that of z to 0.4.
  return {
    name,
    truth: binary ? below(0.4 / Math.sqrt(1.25)) : 0.4,
    draw: (random) =>
      times(500, (i) => {
        const u = random.normal();
        const z = 0.5 * u + random.normal();
        return {
          weight: Math.exp(0.8 * u),
          label: shown(i < labels, binary ? Number(z > 0) : z),
          judges: [z + 0.6 * random.normal()],
        };
      }),
  };
}

function grouped(name: string, role: 'strata' | 'by', labels: number, settings?: Settings): Scenario {
  const rates = [0.95, 0.7, 0.3];
  return {
    name,
    settings,
    truth: settings?.average === 'slices' ? 0.65 : 0.6 * 0.95 + 0.3 * 0.7 + 0.1 * 0.3,
    draw(random) {
      const taken = [0, 0, 0];
      return times(600, () => {
        const u = random.uniform();
        const group = u < 0.6 ? 0 : u < 0.9 ? 1 : 2;
        const pass = random.flip(rates[group]);
        return {
          [role]: group,
          label: shown(taken[group]++ < labels, pass),
          judges: [noisy(random, pass, 0.05, 0.25)],
        };
      });
    },
  };
}

export const DESIGNS: Scenario[] = [
  clustered('8 uneven clusters, all labelled, pass/fail', 8, 8, true),
  clustered('8 uneven clusters, all labelled, continuous', 8, 8, false),
  clustered('15 of 60 clusters labelled, pass/fail', 60, 15, true),
  clustered('15 of 60 clusters labelled, continuous', 60, 15, false),
  clustered('labels scattered over 30 clusters', 30, 0, true, false),
  weighted('weights, 30 labels, pass/fail', 30, true),
  weighted('weights, 30 labels, continuous', 30, false),
  grouped('3 strata, 10 labels each', 'strata', 10),
  grouped('3 strata, 40 labels each', 'strata', 40),
  grouped('3 uneven slices, 15 labels each', 'by', 15),
  grouped('the same, slices counting equally', 'by', 15, { average: 'slices' }),
  ...[30, 100].map((labels) => ({
    name: `bins of a probability judge, ${labels} labels`,
    truth: 0.8,
    settings: { method: ['stratified'] },
    draw: (random: Random) =>
      times(600, (i) => {
        const chance = random.uniform() ** 0.25;
        return { label: shown(i < labels, random.flip(chance)), judges: [chance] };
      }),
  })),
  {
    name: 'failures labelled five times as often, chances known',
    truth: 0.8,
    draw: (random) =>
      times(600, () => {
        const pass = random.flip(0.8);
        const judge = noisy(random, pass, 0.1);
        const propensity = judge ? 0.05 : 0.25;
        return { propensity, label: shown(random.flip(propensity), pass), judges: [judge] };
      }),
  },
  {
    name: '40 items, 5 repeats each',
    truth: below(1 / Math.hypot(1, 0.5)),
    draw: (random) =>
      times(40, (item) => {
        const ease = 1 + random.normal();
        return times(5, () => ({ item, label: Number(ease + 0.5 * random.normal() > 0) }));
      }).flat(),
  },
];

interface Contest {
  /** Each model's skill on the probit scale, and the share of variance that comes from the item. */
  skills: number[];
  shared: number;
  sameLabelled: boolean;
  judgeError?: number;
  continuous?: boolean;
}

/** Models that answer the same 300 items, with 30 labels each. With no judge there are only those 30 items. */
export function contest(random: Random, { skills, shared, sameLabelled, judgeError, continuous }: Contest): Result[] {
  const size = judgeError === undefined ? 30 : 300;
  const ease = times(size, () => random.normal());
  const common = random.choose(size, 30);
  return skills.flatMap((skill, model) => {
    const labelled = sameLabelled ? common : random.choose(size, 30);
    return times(size, (item) => {
      const z = skill + Math.sqrt(shared) * ease[item] + Math.sqrt(1 - shared) * random.normal();
      const label = continuous ? z : Number(z > 0);
      const judges =
        judgeError === undefined
          ? []
          : [continuous ? z + judgeError * random.normal() : noisy(random, label, judgeError)];
      return { model, item, label: shown(labelled.has(item), label), judges };
    });
  });
}

function paired(name: string, design: Contest, settings?: Settings): Scenario {
  const [first, second] = design.continuous ? design.skills : design.skills.map(below);
  return { name, settings, compares: true, truth: second - first, draw: (random) => contest(random, design) };
}

export const DIFFERENCES: Scenario[] = [
  paired('same items labelled', { skills: [0.5, 0.8], shared: 0.6, sameLabelled: true, judgeError: 0.1 }),
  paired('different items labelled', { skills: [0.5, 0.8], shared: 0.6, sameLabelled: false, judgeError: 0.1 }),
  paired('a weak judge, a wide gap', { skills: [-0.3, 1.2], shared: 0.3, sameLabelled: false, judgeError: 0.3 }),
  paired('near the ceiling', { skills: [1.3, 2], shared: 0.6, sameLabelled: true, judgeError: 0.05 }),
  paired('no judge', { skills: [0.2, 0.6], shared: 0.5, sameLabelled: true }),
  paired('no judge, one model never worse', { skills: [0.5, 0.8], shared: 1, sameLabelled: true }),
  paired('continuous', { skills: [0, 0.3], shared: 0.6, sameLabelled: false, judgeError: 0.5, continuous: true }),
  paired(
    'medians',
    { skills: [0, 0.3], shared: 0.9, sameLabelled: true, judgeError: 0.5, continuous: true },
    { quantile: 0.5 },
  ),
];

const EQUAL = times(8, () => 0.6);

export const EQUAL_MODELS: (Contest & { name: string })[] = [
  { name: 'same items labelled', skills: EQUAL, shared: 0.5, sameLabelled: true, judgeError: 0.15 },
  { name: 'different items labelled', skills: EQUAL, shared: 0.5, sameLabelled: false, judgeError: 0.15 },
  { name: 'no judge', skills: EQUAL, shared: 0.2, sameLabelled: true },
  { name: 'continuous', skills: EQUAL, shared: 0.5, sameLabelled: false, judgeError: 0.5, continuous: true },
];
