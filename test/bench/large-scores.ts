// `score` on a million rows beside pandas, and on ten million.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { Random } from '../../src/numeric/random';
import { checked, costOf, costOfCommand, medians, writeRows } from './measure';

const MODELS = 20;
const LABELLED_SHARE = 0.02;
/** Debian's, which its python3-pandas is for. */
const PYTHON = '/usr/bin/python3';
const PANDAS = `import sys, pandas
print(pandas.read_csv(sys.argv[1], usecols=sys.argv[2:] or None).groupby('model')[['human', 'judge']].agg(['mean', 'count']))`;

const SHAPES = [
  { name: 'Shared ids, model by model, pass/fail judge', unique: false, inTurn: false, decimals: 0 },
  { name: 'Shared ids, item by item, continuous judge', unique: false, inTurn: true, decimals: 4 },
  { name: 'Unique ids, model by model, continuous judge', unique: true, inTurn: false, decimals: 6 },
];

/** Columns after the four that are scored. */
interface Extra {
  name: string;
  header: string;
  cells(row: number, random: Random): string;
}

const WORDS = 'the answer is in that part of your text which we read and so it seems to be right'.split(' ');
const prose = (words: number, random: Random) =>
  Array.from({ length: words }, () => WORDS[random.below(WORDS.length)]).join(' ');

const EXTRAS: Extra[] = [
  {
    name: 'With a prompt, an answer and a time, which are not used',
    header: ',prompt,response,created',
    cells: (row, random) =>
      `,What does part ${Math.floor(row / MODELS)} say?,"So, ${prose(5 + random.below(100), random)}",${new Date(1.7e12 + 137 * row).toISOString()}`,
  },
  {
    name: 'With a topic and a count of tokens, which are checked for hand-picked labels',
    header: ',topic,tokens',
    cells: (row, random) => `,topic-${Math.floor(row / MODELS) % 7},${random.below(900)}`,
  },
];

function writeScores(rows: number, { unique, inTurn, decimals }: (typeof SHAPES)[number], extra?: Extra): string {
  const random = new Random(1);
  const items = rows / MODELS;
  return writeRows(`${rows}.csv`, `id,model,human,judge${extra?.header ?? ''}`, rows, (row) => {
    const [item, model] = inTurn ? [Math.floor(row / MODELS), row % MODELS] : [row % items, Math.floor(row / items)];
    const human = random.flip(0.5 + 0.02 * model);
    const judge = decimals ? (0.4 * human + 0.6 * random.uniform()).toFixed(decimals) : random.flip(human ? 0.9 : 0.2);
    return `item-${unique ? row : item},model-${model},${random.flip(LABELLED_SHARE) ? human : ''},${judge}${extra?.cells(row, random) ?? ''}`;
  });
}

export function measureLargeScores(): void {
  if (spawnSync(PYTHON, ['-c', 'import pandas']).status !== 0)
    throw new Error("The baseline needs Debian's python3-pandas. Install it, or name other benchmarks to run.");
  for (const shape of SHAPES) {
    const [million, tenMillion] = [1e6, 1e7].map((rows) => writeScores(rows, shape));
    const [own, pandas] = medians(
      7,
      () => costOfCommand(['score', million]),
      () => costOf(PYTHON, ['-c', PANDAS, million]),
    );
    const [large] = medians(3, () => costOfCommand(['score', tenMillion]));
    rmSync(tenMillion);
    console.log(
      `${shape.name}
  A million rows: ${checked(own.seconds, 's')}, pandas ${checked(pandas.seconds, 's')}: ${checked(own.seconds / pandas.seconds, 'times', 1.5)}, ${checked(own.megabytes, 'MB', 250)}
  Ten million: ${checked(large.seconds, 's')}: ${checked(large.seconds / own.seconds, 'times as long', 12)}, ${checked(large.megabytes, 'MB', 1000)}`,
    );
  }
  for (const extra of EXTRAS) {
    const million = writeScores(1e6, SHAPES[1], extra);
    const [own, pandas] = medians(
      5,
      () => costOfCommand(['score', million]),
      () => costOf(PYTHON, ['-c', PANDAS, million, 'id', 'model', 'human', 'judge']),
    );
    console.log(
      `${extra.name}
  A million rows: ${checked(own.seconds, 's')}, pandas reading four columns ${checked(pandas.seconds, 's')}: ${checked(own.seconds / pandas.seconds, 'times')}, ${checked(own.megabytes, 'MB')}`,
    );
  }
}
