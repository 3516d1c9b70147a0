import { Notices } from '../../src/analyses/notices';
import type { Settings } from '../../src/analyses/scores/options';
import { subtract } from '../../src/analyses/scores/pairs';
import { studyAll } from '../../src/analyses/scores/study';
import { interval } from '../../src/estimators/inference/interval';
import { criticalValue } from '../../src/numeric/distributions';
import { mean, variance } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { datasetOf, times, type Result } from '../support/datasets';
import { PAPERS } from './papers';
import { drawFrom, readPublic } from './public-data';
import { BESIDE_TEXTBOOK, withTextbook, type Section, type Summary } from './section';
import { linesOf } from './side-by-side';
import { SEED, Tally } from './tally';

const [CONFIDENCE, TARGET] = [0.9, 0.88];

/** The greatest widths, over the plain normal interval's, with a fifth and a half of the items scored. */
const MATRICES = [
  { name: 'swebench_verified', widest: [0.75, 0.85] },
  { name: 'livecodebench', widest: [0.72, 0.83] },
  { name: 'alpacaeval2', widest: [0.83, 0.88] },
];

/** One row for each item. */
function readMatrix(name: string): number[][] {
  return readPublic(`matrix_${name}`).map(({ item: _, ...scores }) => Object.values(scores).map(Number));
}

/** Pass/fail scores of models that differ in ability and in two skills. */
export function simulatedMatrix(random: Random, models: number, items: number): number[][] {
  const skills = times(models, () => times(3, () => 0.6 * random.normal()));
  return times(items, () => {
    const [ease, first, second] = times(3, () => random.normal());
    return skills.map(([ability, a, b]) =>
      Number(ability + 1.3 * ease + a * first + b * second > 0.6 * random.normal()),
    );
  });
}

/** Long rows in which each model has the items that `has` gives it. */
export function longRows(matrix: number[][], has: (model: number, item: number) => boolean): Result[] {
  const rows: Result[] = [];
  matrix.forEach((scores, item) =>
    scores.forEach((label, model) => has(model, item) && rows.push({ model, item, label })),
  );
  return rows;
}

/** Each run draws the items with replacement, and keeps `scored` of them for one model. The models take turns. */
export function measurePartialRun(
  matrix: number[][],
  scored: number,
  runs: number,
  settings: Settings = {},
  items = matrix.length,
) {
  const random = new Random(SEED);
  const models = matrix[0].length;
  const meanOf = (rows: number[][], model: number) => mean(rows.map((scores) => scores[model]));
  const [score, fullRun, gap, alone, gapAlone] = times(5, () => new Tally());
  const normalWidths: number[] = [];
  const order = random.shuffled(times(models, (model) => model));
  for (let run = 0; run < runs; run++) {
    const [target, other] = [order[run % models], order[(run + 1) % models]];
    const drawn = drawFrom(matrix, items, random);
    const kept = random.choose(items, scored);
    const results = longRows(drawn, (model, item) => model !== target || kept.has(item));
    const dataset = datasetOf(results);
    // The study alone, since ranking a hundred models in every run would take most of the time.
    const [{ overall }] = studyAll(dataset, {
      settings: { confidence: CONFIDENCE, ...settings },
      notices: new Notices(dataset),
      advance: () => {},
      offersPooling: false,
    });
    const [entry, baseline] = [target, other].map(
      (model) => overall.filter(({ cell }) => cell.name === String(model))[0],
    );
    const [own, classical] = entry.fits;
    score.add(own.bounds, meanOf(matrix, target));
    alone.add(classical.bounds, meanOf(matrix, target));
    fullRun.add(own.details?.fullRun ?? own.bounds, meanOf(drawn, target));
    const lead = meanOf(matrix, target) - meanOf(matrix, other);
    gap.add(interval(subtract(own, baseline.fits[0]).gap, 1 - CONFIDENCE), lead);
    gapAlone.add(interval(subtract(classical, baseline.fits[0]).gap, 1 - CONFIDENCE), lead);
    const spread = variance([...kept].map((item) => drawn[item][target]));
    normalWidths.push(2 * criticalValue((1 - CONFIDENCE) / 2) * Math.sqrt(spread / (scored - 1)));
  }
  const { coverage, width } = score.result();
  return {
    coverage,
    overNormal: width / mean(normalWidths),
    overOwnScores: width / alone.result().width,
    fullRunCoverage: fullRun.result().coverage,
    gapCoverage: gap.result().coverage,
    gapWidth: gap.result().width / gapAlone.result().width,
  };
}

const RUNS = { real: 200, simulated: 200, methods: 90, paper: 25 };
const METHODS = ['collab', 'collab-svd', 'collab-nuclear', 'collab-irt', 'collab-network', 'collab-mean'];
const PAPER_WIDTHS = Object.entries({ swebench_verified: 0.895, alpacaeval2: 0.885 });

function everyMethod(matrixOf: () => number[][], scored: number, runs: number, items?: number): Section {
  return {
    runs: withTextbook(runs, runs / 2),
    headers: [
      'Method',
      'Coverage',
      'Width',
      'Textbook: coverage',
      'Textbook: width',
      'Gap: coverage',
      'Gap: width',
      'Gap, textbook: coverage',
    ],
    *lines() {
      const matrix = matrixOf();
      for (const method of METHODS) {
        const own = measurePartialRun(matrix, scored, runs, { method: [method] }, items);
        const textbook = measurePartialRun(matrix, scored, runs / 2, { method: [method], textbook: true }, items);
        yield {
          name: method,
          figures: [
            own.coverage,
            own.overNormal,
            textbook.coverage,
            textbook.overNormal,
            own.gapCoverage,
            own.gapWidth,
            textbook.gapCoverage,
          ],
        };
      }
    },
    summary: METHODS.flatMap((method): Summary[] => {
      const shared = { lines: linesOf(method), over: true, nominal: CONFIDENCE } as const;
      return [
        { ...shared, ...BESIDE_TEXTBOOK, method: `score ${method}` },
        {
          ...shared,
          method: `compare ${method}`,
          coverage: 'Gap: coverage',
          width: 'Gap: width',
          textbook: { coverage: 'Gap, textbook: coverage' },
        },
      ];
    }),
  };
}

export const SECTIONS: Record<string, Section> = {
  partial: {
    title: 'The default on public benchmarks',
    design:
      "Nominal **90%** in this chapter. Each run draws the items with replacement and keeps some scores of one model; the models take turns. Widths are over the plain normal interval's on the same scores, and over our own interval on them. A gap is the difference from a model that ran in full, and its width is over that of the gap without help. The predictor's features were chosen while looking at these three sets.",
    runs: RUNS.real,
    target: `coverage of ${TARGET}, and widths with a fifth and a half scored of at most ${MATRICES.map(({ widest }) => widest.join(' and ')).join('; ')}`,
    headers: [
      'Data',
      'Coverage',
      'Width',
      'Over own scores alone',
      'Full run: coverage',
      'Gap: coverage',
      'Gap: width',
    ],
    onPublicData: true,
    *lines() {
      for (const { name, widest } of MATRICES) {
        const matrix = readMatrix(name);
        for (const [k, scored] of [matrix.length / 5, matrix.length / 2, 30].map(Math.round).entries()) {
          const found = measurePartialRun(matrix, scored, RUNS.real);
          const { coverage, overNormal } = found;
          yield {
            name: `${name}, ${scored} of ${matrix.length}`,
            figures: [
              coverage,
              overNormal,
              found.overOwnScores,
              found.fullRunCoverage,
              found.gapCoverage,
              found.gapWidth,
            ],
            met: coverage >= TARGET && overNormal <= (widest[k] ?? Infinity),
          };
        }
      }
    },
    summary: [
      { method: 'score collab', coverage: 'Coverage', nominal: CONFIDENCE },
      { method: 'compare collab', coverage: 'Gap: coverage', nominal: CONFIDENCE },
    ],
  },
  completers: {
    title: 'Every way to guess, on a public benchmark',
    design: 'The same on livecodebench, with 80 of 400 items scored.',
    onPublicData: true,
    ...everyMethod(() => readMatrix('livecodebench'), 80, RUNS.methods),
  },
  'completers-simulated': {
    title: 'Every way to guess, on simulated scores',
    design: 'Twenty models that differ in ability and in two skills, with 40 of 200 items scored.',
    ...everyMethod(() => simulatedMatrix(new Random(SEED), 20, 2000), 40, RUNS.simulated, 200),
  },
  'collab-paper': {
    title: "CollabEval's own experiment",
    design: "`collab-svd --textbook` with half of the items scored, over the plain normal interval's width.",
    runs: RUNS.paper,
    headers: ['Data', 'Width'],
    onPublicData: true,
    *lines() {
      for (const [name] of PAPER_WIDTHS) {
        const matrix = readMatrix(name);
        const settings = { method: ['collab-svd'], textbook: true };
        yield { name, figures: [measurePartialRun(matrix, matrix.length >> 1, RUNS.paper, settings).overNormal] };
      }
    },
    published: PAPER_WIDTHS.map(([line, theirs]) => ({
      paper: PAPERS.collab,
      what: `Table 3: relative width with half of ${line} scored`,
      theirs,
      line,
      column: 'Width',
      within: 0.03,
      note: 'Our matrices hold other sets of models than theirs, so only rough agreement can be expected.',
    })),
  },
};
