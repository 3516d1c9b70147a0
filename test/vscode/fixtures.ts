import { sigmoid } from '../../src/numeric/distributions';
import { Random } from '../../src/numeric/random';

/** A long table of 200 items for each model, at the given pass rates. One item in five has a human label. */
export function resultsCsv(rates: Record<string, number>): string {
  const random = new Random(7);
  const lines = Object.entries(rates).flatMap(([model, rate]) =>
    Array.from({ length: 200 }, (_, item) => {
      const human = random.flip(rate);
      return `q${item},${model},${item % 5 === 0 ? human : ''},${random.flip(human ? 0.95 : 0.15)}`;
    }),
  );
  return ['item,model,human,judge', ...lines, ''].join('\n');
}

export const TWO_MODELS = { alpha: 0.85, beta: 0.4 };
export const THREE_MODELS = { ...TWO_MODELS, gamma: 0.6 };

/** The records as CSV, with all but `keep` random human labels of each model blanked. No cell may need quotes. */
export function withFewLabels(records: Record<string, string>[], keep: number): string {
  const shuffled = new Random(11).shuffled(records.filter((record) => record.human !== ''));
  const models = [...new Set(records.map((record) => record.model))];
  const kept = new Set(models.flatMap((model) => shuffled.filter((record) => record.model === model).slice(0, keep)));
  const lines = records.map((record) => Object.values(kept.has(record) ? record : { ...record, human: '' }).join(','));
  return [Object.keys(records[0]).join(','), ...lines, ''].join('\n');
}

/** Long answers fail more, and reviewers favoured them. */
export function reviewedCsv(): string {
  const random = new Random(1);
  const lines = Array.from({ length: 2000 }, (_, item) => {
    const length = random.normal();
    const human = random.flip(sigmoid(-2 * length));
    const label = random.flip(sigmoid(length - 2)) ? human : '';
    return [`q${item}`, label, random.flip(human ? 0.9 : 0.5), Math.round(200 + 50 * length)].join();
  });
  return ['item,human,judge,words', ...lines, ''].join('\n');
}

/** Tasks, each with a precise estimate that reads about 4 points high and a rough one that does not. */
export function summariesCsv(tasks: number): string {
  const random = new Random(1);
  const lines = Array.from({ length: tasks }, (_, task) => {
    const truth = 0.5 + 0.3 * random.uniform();
    const [biased, unbiased] = [truth + 0.04 + 0.02 * random.normal(), truth + 0.06 * random.normal()];
    return `task-${task + 1},${biased.toFixed(3)},0.01,${unbiased.toFixed(3)},0.06,0.1`;
  });
  return ['task,biased,biased_se,unbiased,unbiased_se,correlation', ...lines, ''].join('\n');
}

/** A rollout, or judged answers, with five covariates. Many rows of either take many seconds to analyse. */
export function covariatesCsv(kind: 'rollout' | 'answers', rows: number): string {
  const random = new Random(1);
  const lines = Array.from({ length: rows }, () => {
    const x = Array.from({ length: 5 }, () => random.normal());
    const flag = random.flip(sigmoid(x[0]));
    const score = flag + x[1] * x[2] + random.normal();
    const lead = kind === 'rollout' ? flag : random.flip(0.2) ? (score + random.normal()).toFixed(3) : '';
    return [lead, ...[score, ...x].map((value) => value.toFixed(3))].join();
  });
  return [`${kind === 'rollout' ? 'treatment,outcome' : 'human,judge'},x1,x2,x3,x4,x5`, ...lines, ''].join('\n');
}

/** Judged answers, of which a share is labelled. */
export function judgedCsv(shape: { models: number; items: number; labelled: number }): string {
  const { models, items, labelled } = shape;
  const random = new Random(1);
  const blocks = Array.from({ length: models }, (_, model) =>
    Array.from({ length: items }, (_, item) => {
      const human = random.flip(0.5 + (0.4 * model) / models);
      return `item-${item},model-${model},${random.flip(labelled) ? human : ''},${random.flip(human ? 0.9 : 0.2)}\n`;
    }).join(''),
  );
  return `id,model,human,judge\n${blocks.join('')}`;
}

export function millionRowsCsv(): string {
  return judgedCsv({ models: 20, items: 50_000, labelled: 0.02 });
}
