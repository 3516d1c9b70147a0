// Every way to get a mean or a difference from a judge and a few labels: in score, compare, train and combine.
import { combine } from '../../src/analyses/combine/combine';
import type { Settings } from '../../src/analyses/scores/options';
import { train } from '../../src/analyses/train/train';
import { mean, variance } from '../../src/numeric/moments';
import type { Random } from '../../src/numeric/random';
import { compareOf, primaryRows, scoreOf, times, type Result } from '../support/datasets';
import { tableFrom } from '../support/regression';
import { drawFrom, judgedGroups, type Entry } from './public-data';
import { REAL_SETS } from './scores';
import type { Section } from './section';
import { JUDGED_METHODS, sideBySide, type Asked, type Trial } from './side-by-side';
import type { Bounds } from './tally';
import { passFail, RATINGS, tableOf, twoModels, type World } from './worlds';

const [ROWS, LABELS, RESAMPLES] = [300, 30, 200];
const LENIENT = passFail(0.8, 0.95, 0.7);

/** A run's table and its truth. */
type Source = (random: Random, run: number) => { results: Result[]; truth: number; scale?: [number, number] };

function simulated(world: World, labels = LABELS): Source {
  return (random) => ({ results: tableOf(world, ROWS, labels, random), truth: world.truth });
}

function resultOf({ human, judge }: Entry, isLabelled: boolean): Result {
  return { label: isLabelled ? Number(human) : NaN, judges: [Number(judge)] };
}

const meanLabel = (entries: Entry[]) => mean(entries.map(({ human }) => Number(human)));

/** The groups take turns. */
function oneGroup({ name, group, labels, scale }: (typeof REAL_SETS)[number]): Source {
  const groups = judgedGroups(name, group);
  const truths = groups.map(meanLabel);
  return (random, run) => ({
    results: drawFrom(groups[run % groups.length], ROWS, random).map((entry, row) => resultOf(entry, row < labels)),
    truth: truths[run % groups.length],
    scale,
  });
}

/** Each model of nq301 and the next, on the questions that both answered. */
function twoGroups(): Source {
  const models = judgedGroups('nq301');
  const contests = models.map((own, m) => {
    const others = new Map(models[(m + 1) % models.length].map((entry) => [entry.item, entry]));
    return own.flatMap((entry) => (others.has(entry.item) ? [[entry, others.get(entry.item)!]] : []));
  });
  return (random, run) => {
    const pairs = contests[run % contests.length];
    return {
      results: drawFrom(pairs, ROWS, random).flatMap((pair, item) =>
        pair.map((entry, model) => ({ ...resultOf(entry, item < LABELS), model, item })),
      ),
      truth: meanLabel(pairs.map(([first]) => first)) - meanLabel(pairs.map(([, second]) => second)),
    };
  };
}

function trialOf(analyse: (results: Result[], settings: Settings & Asked) => Bounds | Promise<Bounds>) {
  return (source: Source): Trial =>
    async (random, asked) => {
      const { results, truth, scale } = source(random, asked.seed);
      const resamples = asked.method[0] === 'ptd' ? RESAMPLES : undefined;
      return [[await analyse(results, { ...asked, scale, resamples }), truth]];
    };
}

const scoring = trialOf((results, settings) => primaryRows(scoreOf(results, settings))[0]);
const comparing = trialOf((results, settings) => primaryRows(compareOf(results, { ...settings, baseline: '1' }))[0]);

/** With no features, train gives a mean, and the other two methods stand beside ppi-svrg's. */
const training = trialOf(async (results, { method: [method], textbook, seed }) => {
  const table = tableFrom(results.map(({ label, judges = [] }) => ({ human: label, judge: judges[0] })));
  const { rows } = await train({ tables: [table], logs: [] }, { method: ['ppi-svrg'], textbook, seed }, () => {});
  return rows.filter((row) => row.method === method)[0];
});

/** The three means that combine reads, with their plain standard errors. */
function summaryOf(results: Result[], name: number) {
  const labelled = results.filter(({ label }) => !Number.isNaN(label));
  const scoresOf = (rows: Result[]) => rows.map(({ judges = [] }) => judges[0]);
  const [human, judged] = [labelled.map(({ label }) => label), scoresOf(labelled)];
  const rest = scoresOf(results.slice(labelled.length));
  const fits = Object.entries({ human, judge_labelled: judged, judge_unlabelled: rest }).flatMap(([fit, values]) => [
    [fit, mean(values)],
    [`${fit}_se`, Math.sqrt(variance(values) / (values.length - 1))],
  ]);
  const covariance = mean(human.map((label, row) => label * judged[row])) - mean(human) * mean(judged);
  return { name, ...Object.fromEntries(fits), correlation: covariance / Math.sqrt(variance(human) * variance(judged)) };
}

const [TASKS, TASK_LABELS] = [12, 100];

function combining(source: Source): Trial {
  return (random, { method, textbook }) => {
    const tasks = times(TASKS, (task) => source(random, task));
    const table = tableFrom(tasks.map(({ results }, task) => summaryOf(results, task)));
    const rows = primaryRows(combine([table], { method, textbook })).sort((a, b) => Number(a.name) - Number(b.name));
    return rows.map((row, task) => [row, tasks[task].truth]);
  };
}

const COMPARISONS = {
  score: { analysis: 'score', methods: JUDGED_METHODS, runs: [300, 100] },
  compare: { analysis: 'compare', methods: JUDGED_METHODS, runs: [300, 100] },
  train: { analysis: 'train', methods: ['classical', 'ppi', 'ppi-svrg'], runs: [200, 50] },
  combine: { analysis: 'combine', methods: ['classical', 'psps', 'rebias', 'rebias-npmle'], runs: [200, 100] },
} satisfies Record<string, { analysis: string; methods: string[]; runs: [number, number] }>;

export const SECTIONS: Record<string, Section> = {
  'score-methods': {
    title: 'Every method of score',
    design: `One model with ${ROWS} rows and ${LABELS} random labels. \`ptd\` takes ${RESAMPLES} resamples, here and below. The pass/fail judge passes 95% of good answers and 30% of bad ones.`,
    ...sideBySide({
      ...COMPARISONS.score,
      trials: () => ({ 'rate 0.8': scoring(simulated(LENIENT)), 'ratings from 1 to 5': scoring(simulated(RATINGS)) }),
    }),
  },
  'score-methods-real': {
    title: 'Every method of score, on public data',
    design: `Each run draws ${ROWS} rows of one group, with the first judge, the declared scale and as many labels as in [Public data](#public-data). The groups take turns, and learn nothing from each other.`,
    onPublicData: true,
    ...sideBySide({
      ...COMPARISONS.score,
      trials: () => Object.fromEntries(REAL_SETS.map((set) => [set.name, scoring(oneGroup(set))])),
    }),
  },
  'compare-methods': {
    title: 'Every method of compare',
    design: `Two models on ${ROWS} items, of which ${LABELS} are labelled for both. The judge agrees with 90% of labels.`,
    ...sideBySide({
      ...COMPARISONS.compare,
      trials: () => ({ 'rates 0.8 and 0.7': comparing(simulated(twoModels([0.8, 0.7], 0.9, 0.5))) }),
    }),
  },
  'compare-methods-real': {
    title: 'Every method of compare, on public data',
    design: 'The same sizes, drawn from each model of nq301 and the next one.',
    onPublicData: true,
    ...sideBySide({ ...COMPARISONS.compare, trials: () => ({ nq301: comparing(twoGroups()) }) }),
  },
  'train-means': {
    title: 'A mean from train',
    design: 'With no features, `train` gives a mean with an interval. The draws are those of `score-methods`.',
    ...sideBySide({ ...COMPARISONS.train, trials: () => ({ 'rate 0.8': training(simulated(LENIENT)) }) }),
  },
  'train-means-real': {
    title: 'A mean from train, on public data',
    design: 'The draws are those of `score-methods-real`.',
    onPublicData: true,
    ...sideBySide({ ...COMPARISONS.train, trials: () => ({ nq301: training(oneGroup(REAL_SETS[0])) }) }),
  },
  summaries: {
    title: 'Summaries',
    design: `\`combine\` on the means and plain standard errors of ${TASKS} tasks, each with ${ROWS} rows and ${TASK_LABELS} labels. Summaries hold no count of labels, so there is no small-sample correction.`,
    ...sideBySide({
      ...COMPARISONS.combine,
      trials: () => ({ 'rate 0.8': combining(simulated(LENIENT, TASK_LABELS)) }),
    }),
    shortfall:
      'Without the labels, `classical` can only give the plain normal interval, which runs short for a pass rate.',
  },
  'summaries-real': {
    title: 'Summaries of public data',
    design: 'The same, with the models of nq301 as the tasks.',
    onPublicData: true,
    ...sideBySide({
      ...COMPARISONS.combine,
      trials: () => ({ nq301: combining(oneGroup({ ...REAL_SETS[0], labels: TASK_LABELS })) }),
    }),
  },
};
