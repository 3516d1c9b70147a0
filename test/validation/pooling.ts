import type { Settings } from '../../src/analyses/scores/options';
import { mean } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import type { Row } from '../../src/report/report';
import { compareOf, scoreOf, times } from '../support/datasets';
import { PAPERS } from './papers';
import { judgedGroups } from './public-data';
import { measureRealSet, REAL_SETS } from './scores';
import { BESIDE_TEXTBOOK, withTextbook, type Line, type Section } from './section';
import { linesOf } from './side-by-side';
import { SEED, Tally } from './tally';

export interface Field {
  models: number;
  sameItems: boolean;
  /** How much more the judge flatters model 0 than the others. */
  oddBias: number;
}

const EVEN_FIELD: Field = { models: 12, sameItems: false, oddBias: 0 };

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

export function measureOddOneOut(field: Field, runs: number, settings: Settings = {}) {
  const random = new Random(SEED);
  const [method = 'rebias'] = settings.method ?? [];
  const all = times(runs, () => scoreOf(drawField(random, field), settings).rows).flat();
  const tallied = (isWanted: (row: Row) => boolean) => {
    const tally = new Tally();
    for (const row of all.filter(isWanted)) tally.add(row, 0.6);
    return tally.result();
  };
  const isOdd = (row: Row) => row.method === method && row.name === '0';
  const others = tallied((row) => row.method === method && !isOdd(row));
  return {
    others: others.coverage,
    odd: tallied(isOdd).coverage,
    flagged: mean(all.filter(isOdd).map(({ unusualBias }) => Number(unusualBias))),
    width: others.width,
    aloneWidth: tallied((row) => row.method === 'classical').width,
  };
}

/** Each model less the first. All are equal. */
function measureGaps(method: string, runs: number, textbook: boolean) {
  const random = new Random(SEED);
  const [own, alone] = [new Tally(), new Tally()];
  for (let run = 0; run < runs; run++) {
    const { rows } = compareOf(drawField(random, EVEN_FIELD), { method: [method], baseline: '0', textbook });
    for (const row of rows) (row.primary ? own : row.method === 'classical' ? alone : undefined)?.add(row, 0);
  }
  return { ...own.result(), aloneWidth: alone.result().width };
}

/** As in the paper: all 200 products, with a fifth of each one's reviews labelled. The truth is the mean of them all. */
function* productLines(): Iterable<Line> {
  const products = judgedGroups('amazon_products');
  const truths = products.map((rows) => mean(rows.map(({ human }) => Number(human))));
  const random = new Random(SEED);
  const tallies = new Map(PRODUCT_WIDTHS.map(([method]) => [method, new Tally()]));
  for (let run = 0; run < RUNS.products; run++) {
    const results = products.flatMap((rows, model) => {
      const labelled = random.choose(rows.length, Math.round(rows.length / 5));
      return rows.map(({ human, judge }, row) => ({
        model,
        label: labelled.has(row) ? Number(human) : NaN,
        judges: [Number(judge)],
      }));
    });
    for (const row of scoreOf(results, { method: [...tallies.keys()], textbook: true }).rows)
      tallies.get(row.method)?.add(row, truths[Number(row.name)]);
  }
  for (const [name, tally] of tallies) yield { name, figures: [tally.result().coverage, tally.result().width] };
}

const RUNS = { odd: 200, field: 200, products: 10, intervals: 2000 };
const METHODS = ['rebias', 'rebias-npmle'];
const PRODUCT_WIDTHS = Object.entries({ classical: 0.53, 'ppi++': 0.334, rebias: 0.271, 'rebias-npmle': 0.27 });
const HEADERS = ['Coverage', 'Width', 'Textbook: coverage', 'Textbook: width', 'Labels alone: width'];
const summaryOf = (analysis: string) =>
  METHODS.map((method) => ({
    ...BESIDE_TEXTBOOK,
    method: `${analysis} ${method}`,
    lines: linesOf(method),
    over: 'Labels alone: width',
  }));

export const SECTIONS: Record<string, Section> = {
  pooled: {
    title: 'Pooled bias on public data',
    design:
      "The draws of [Public data](#public-data), with widths over the plain normal interval's. Coverage is an average over groups.",
    runs: `${RUNS.intervals} intervals, and half as many for the textbook formula`,
    target: `for \`rebias\`, coverage of 0.93 (0.92 on the product ratings) and widths of at most ${REAL_SETS.map(({ pooled }) => pooled[1]).join(', ')} in turn`,
    headers: ['Data: method', ...HEADERS],
    onPublicData: true,
    *lines() {
      for (const set of REAL_SETS)
        for (const method of METHODS) {
          const own = measureRealSet(set, RUNS.intervals, { method: [method] });
          const textbook = measureRealSet(set, RUNS.intervals / 2, { method: [method], textbook: true });
          const alone = own.overNormal / own.relativeWidth;
          yield {
            name: `${set.name}, ${set.labels} labels: ${method}`,
            figures: [own.coverage, own.overNormal, textbook.coverage, textbook.overNormal, alone],
            met: method === 'rebias' ? own.coverage >= set.pooled[0] && own.overNormal <= set.pooled[1] : undefined,
          };
        }
    },
    summary: summaryOf('score'),
  },
  'pooled-simulated': {
    title: 'Pooled bias, where it is the same for all',
    design: 'Twelve equal models on 300 items, with 30 labels each, on different items.',
    runs: withTextbook(RUNS.field, RUNS.field / 2),
    target: 'coverage of 0.93',
    headers: ['Method', ...HEADERS],
    *lines() {
      for (const method of METHODS) {
        const own = measureOddOneOut(EVEN_FIELD, RUNS.field, { method: [method] });
        const textbook = measureOddOneOut(EVEN_FIELD, RUNS.field / 2, { method: [method], textbook: true });
        const figures = [own.others, own.width, textbook.others, textbook.width, own.aloneWidth];
        yield { name: method, figures, met: own.others >= 0.93 };
      }
    },
    summary: summaryOf('score'),
  },
  'pooled-gaps': {
    title: 'Differences with the bias pooled',
    design: 'The same twelve models, each less the first.',
    runs: withTextbook(RUNS.field, RUNS.field / 2),
    target: 'coverage of 0.93',
    headers: ['Method', ...HEADERS],
    *lines() {
      for (const method of METHODS) {
        const [own, textbook] = [measureGaps(method, RUNS.field, false), measureGaps(method, RUNS.field / 2, true)];
        const figures = [own.coverage, own.width, textbook.coverage, textbook.width, own.aloneWidth];
        yield { name: method, figures, met: own.coverage >= 0.93 };
      }
    },
    summary: summaryOf('compare'),
  },
  outlier: {
    title: 'One odd model',
    design: 'Equal models with 30 labels each. The judge flatters the odd one by 15 points.',
    runs: RUNS.odd,
    target: 'coverage of 0.93 for the others',
    headers: ['Setting', 'Coverage of the others', 'Coverage of the odd one', 'Odd one flagged'],
    *lines() {
      for (const [models, sameItems, oddBias] of [
        [12, false, 0],
        [12, true, 0],
        [12, false, 0.15],
        [50, false, 0.15],
      ] as const) {
        const { others, odd, flagged } = measureOddOneOut({ models, sameItems, oddBias }, RUNS.odd);
        const name = `${models} models, ${sameItems ? 'the same' : 'different'} items labelled, ${oddBias ? 'one' : 'none'} odd`;
        yield { name, figures: [others, odd, flagged], met: others >= 0.93 };
      }
    },
    shortfall:
      'A pooled bias is right on average, and that average can hide one model. The flag misses most such cases, which is why these rows are never primary unasked.',
  },
  'rebias-paper': {
    title: "Rebiasing's own experiment",
    design:
      "The textbook formulas on all 200 products, with a fifth of each one's reviews labelled. Nothing is drawn with replacement, so the truth is a mean that includes the labels.",
    runs: RUNS.products,
    headers: ['Method', 'Coverage', 'Width'],
    onPublicData: true,
    lines: productLines,
    published: PRODUCT_WIDTHS.map(([line, theirs]) => ({
      paper: PAPERS.rebias,
      what: `Table S2: width of \`${line}\` on the product ratings`,
      theirs,
      line,
      column: 'Width',
      within: 0.05 * theirs,
    })),
  },
};
