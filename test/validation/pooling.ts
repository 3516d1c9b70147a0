import { mean } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { scoreOf, times } from '../support/datasets';
import { measureRealSet, REAL_INTERVALS, REAL_SETS } from './scores';
import type { Section } from './section';
import { SEED } from './tally';

export interface Field {
  models: number;
  sameItems: boolean;
  /** How much more the judge flatters model 0 than the others. */
  oddBias: number;
}

/** Equal models with 30 labels each, and a judge whose errors partly belong to the item. */
export function drawField(random: Random, { models, sameItems, oddBias }: Field) {
  const items = times(300, () => ({ ease: random.uniform(), misleads: random.flip(0.1) }));
  const common = random.choose(items.length, 30);
  return times(models, (model) => {
    const labelled = sameItems ? common : random.choose(items.length, 30);
    return items.map(({ ease, misleads }, item) => {
      const pass = Number((random.flip(0.5) ? ease : random.uniform()) < 0.6);
      const flattered = model === 0 && random.flip(oddBias / 0.42);
      return {
        model,
        item,
        label: labelled.has(item) ? pass : NaN,
        judges: [flattered ? 1 : misleads ? 1 - pass : pass],
      };
    });
  }).flat();
}

export function measureOddOneOut(field: Field, runs: number) {
  const random = new Random(SEED);
  const rows = times(runs, () =>
    scoreOf(drawField(random, field)).rows.filter(({ method }) => method === 'rebias'),
  ).flat();
  const coverage = (own: typeof rows) =>
    mean(own.map(({ lower, upper }) => Number((lower ?? 0) <= 0.6 && 0.6 <= (upper ?? 1))));
  const odd = rows.filter(({ name }) => name === '0');
  return {
    others: coverage(rows.filter(({ name }) => name !== '0')),
    odd: coverage(odd),
    flagged: mean(odd.map(({ unusualBias }) => Number(unusualBias))),
  };
}

const ODD_RUNS = 400;

export const SECTIONS: Record<string, Section> = {
  pooled: {
    headers: [
      'Data',
      'Normal prior: coverage',
      'Width',
      'Any shape: coverage',
      'Width',
      'Published normal prior: coverage',
      'Width',
    ],
    onPublicData: true,
    *lines() {
      for (const set of REAL_SETS) {
        const settings = [{ method: ['rebias'] }, { method: ['rebias-npmle'] }, { method: ['rebias'], textbook: true }];
        const found = settings.map((own) => measureRealSet(set, REAL_INTERVALS, own));
        yield {
          name: `${set.name}, ${set.labels} labels`,
          figures: found.flatMap(({ coverage, overNormal }) => [coverage, overNormal]),
          met: found[0].coverage >= set.pooled[0] && found[0].overNormal <= set.pooled[1],
        };
      }
    },
  },
  outlier: {
    headers: ['Setting', 'Coverage of the others', 'Coverage of the odd one', 'Odd one flagged'],
    *lines() {
      for (const [models, sameItems, oddBias] of [
        [12, false, 0],
        [12, true, 0],
        [12, false, 0.15],
        [50, false, 0.15],
      ] as const) {
        const { others, odd, flagged } = measureOddOneOut({ models, sameItems, oddBias }, ODD_RUNS);
        const name = `${models} models, ${sameItems ? 'the same' : 'different'} items labelled, ${oddBias ? 'one' : 'none'} odd`;
        yield { name, figures: [others, odd, flagged], met: others >= 0.93 };
      }
    },
  },
};
