import { Notices } from '../../src/analyses/notices';
import type { Settings } from '../../src/analyses/scores/options';
import { subtract } from '../../src/analyses/scores/pairs';
import { studyAll } from '../../src/analyses/scores/study';
import { interval } from '../../src/estimators/inference/interval';
import { criticalValue } from '../../src/numeric/distributions';
import { mean, variance } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { datasetOf, times, type Result } from '../support/datasets';
import { readRecords, sharedPath } from '../support/shared';
import type { Section } from './section';
import { SEED, Tally } from './tally';

const CONFIDENCE = 0.9;

/** The greatest widths, over the plain normal interval's, with a fifth and a half of the items scored. */
export const MATRICES = [
  { name: 'swebench_verified', widest: [0.75, 0.85] },
  { name: 'livecodebench', widest: [0.72, 0.83] },
  { name: 'alpacaeval2', widest: [0.83, 0.88] },
];

/** One row for each item. */
export function readMatrix(name: string): number[][] {
  return readRecords(sharedPath(`data/matrix_${name}.csv`)).map(({ item: _, ...scores }) =>
    Object.values(scores).map(Number),
  );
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
  return matrix.flatMap((scores, item) =>
    scores.flatMap((label, model) => (has(model, item) ? [{ model, item, label }] : [])),
  );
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
  const [score, fullRun, gap, alone] = times(4, () => new Tally());
  const normalWidths: number[] = [];
  const order = random.shuffled(times(models, (model) => model));
  for (let run = 0; run < runs; run++) {
    const [target, other] = [order[run % models], order[(run + 1) % models]];
    const drawn = times(items, () => matrix[random.below(matrix.length)]);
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
    gap.add(
      interval(subtract(own, baseline.fits[0]).gap, 1 - CONFIDENCE),
      meanOf(matrix, target) - meanOf(matrix, other),
    );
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
  };
}

const RUNS = 800;

export const SECTIONS: Record<string, Section> = {
  partial: {
    headers: [
      'Data',
      'Coverage',
      'Width over the normal interval',
      'Over own scores alone',
      'Full run: coverage',
      'Gap to another model: coverage',
    ],
    onPublicData: true,
    *lines() {
      for (const { name, widest } of MATRICES) {
        const matrix = readMatrix(name);
        for (const [k, scored] of [matrix.length / 5, matrix.length / 2, 30].map(Math.round).entries()) {
          const found = measurePartialRun(matrix, scored, RUNS);
          yield {
            name: `${name}, ${scored} of ${matrix.length}`,
            figures: [found.coverage, found.overNormal, found.overOwnScores, found.fullRunCoverage, found.gapCoverage],
            met: found.coverage >= 0.88 && found.overNormal <= (widest[k] ?? Infinity),
          };
        }
      }
    },
  },
  completers: {
    headers: ['Method, on livecodebench with 80 scored', 'Coverage', 'Width over the normal interval'],
    onPublicData: true,
    *lines() {
      const matrix = readMatrix('livecodebench');
      const methods = ['collab-svd', 'collab-nuclear', 'collab-irt', 'collab-network', 'collab-mean'];
      for (const [method, textbook] of [
        ...methods.map((name) => [name, false] as const),
        ['collab-svd', true] as const,
      ]) {
        const { coverage, overNormal } = measurePartialRun(matrix, 80, 4 * matrix[0].length, {
          method: [method],
          textbook,
        });
        yield { name: textbook ? `${method} --textbook` : method, figures: [coverage, overNormal] };
      }
    },
  },
};
