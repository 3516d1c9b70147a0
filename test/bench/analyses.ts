// Each analysis at its usual size, against its limit, and at ten times that size.
import { sigmoid } from '../../src/numeric/distributions';
import { sum } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { hasShared, readRecords, sharedPath } from '../support/shared';
import { checked, costOfCommand, medians, writeRows } from './measure';

/** Sorting, and caches that no longer hold the data, may add this much to ten times the work. */
const MOST_GROWTH = 15;

interface Case {
  name: string;
  /** In seconds, at the usual size and at ten times it. */
  limit?: number;
  limitAtTen?: number;
  command: string;
  /** Writes the input at some multiple of its usual size. */
  write(size: number): string;
}

type Change = (record: Record<string, string>, row: number) => Record<string, string>;

/** Copies of a table's first rows, each with ids of its own. */
function copies(path: string, id?: string, change: Change = (record) => record, rows = Infinity) {
  return (size: number) => {
    const records = readRecords(path).slice(0, rows).map(change);
    const quoted = (cell: string) => (/[",\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
    return writeRows('copies.csv', Object.keys(records[0]).join(), size * records.length, (row) => {
      const record = records[row % records.length];
      const own = id ? { ...record, [id]: `${Math.floor(row / records.length)}-${record[id]}` } : record;
      return Object.values(own).map(quoted).join();
    });
  };
}

function judgedWithCovariates(rows: number, width: number) {
  return (size: number) => {
    const random = new Random(1);
    const header = ['human', 'judge', ...Array.from({ length: width }, (_, j) => `x${j + 1}`)].join();
    return writeRows('judged.csv', header, size * rows, () => {
      const x = Array.from({ length: width }, () => random.normal());
      const human = random.flip(sigmoid(0.3 * sum(x)));
      return [
        random.flip(0.05) ? human : '',
        random.flip(human ? 0.9 : 0.15),
        ...x.map((own) => own.toFixed(4)),
      ].join();
    });
  };
}

function rollout(size: number): string {
  const random = new Random(1);
  return writeRows('rollout.csv', 'treatment,outcome,x1,x2,x3,x4,x5', size * 10_000, () => {
    const x = Array.from({ length: 5 }, () => random.normal());
    const treated = random.flip(sigmoid(Math.sin(x[0]) + 0.5 * x[1]));
    return [
      treated,
      ...[treated + x[0] ** 2 + x[1] * x[2] + random.normal(), ...x].map((own) => own.toFixed(4)),
    ].join();
  });
}

function estimates(size: number): string {
  const random = new Random(1);
  return writeRows('estimates.csv', 'task,biased,biased_se,unbiased,unbiased_se,correlation', size * 100, (row) => {
    const truth = random.normal();
    return [`t${row}`, truth + 0.2 + 0.05 * random.normal(), 0.03, truth + 0.2 * random.normal(), 0.2, 0].join();
  });
}

const SUPPORT = copies('media/samples/support-bot.csv', 'item');
const SIMULATED: Case[] = [
  { name: 'compare, with slices', command: 'compare --by topic', write: SUPPORT },
  { name: 'plan', command: 'plan --half-width 0.02', write: SUPPORT },
  {
    name: 'regress, 100,000 rows and 10 covariates',
    limit: 1.5,
    command: 'regress',
    write: judgedWithCovariates(1e5, 10),
  },
  { name: 'score by ptd, 10,000 rows', limit: 0.7, command: 'score --method ptd', write: judgedWithCovariates(1e4, 0) },
  { name: 'train, 10,000 rows', command: 'train', write: judgedWithCovariates(1e4, 10) },
  { name: 'effect, 10,000 rows', limitAtTen: 60, command: 'effect --covariates x1,x2,x3,x4,x5', write: rollout },
  { name: 'combine, 100 estimates', command: 'combine', write: estimates },
];

function onPublicData(): Case[] {
  const lastAFifthScored: Change = (record, row) => ({
    ...record,
    ...(row % 5 > 0 && { [Object.keys(record).at(-1) ?? '']: '' }),
  });
  const comments = (rows: number, labels: number) =>
    copies(
      sharedPath('data/classifiers_civilcomments.csv'),
      'item',
      (record, row) => (row < labels ? record : { ...record, label: '' }),
      rows,
    );
  return [
    {
      name: 'score on SWE-bench Verified, one model a fifth scored',
      limit: 2,
      command: 'report',
      write: copies(sharedPath('data/matrix_swebench_verified.csv'), 'item', lastAFifthScored),
    },
    {
      name: 'rank on the 2025 arena votes',
      limit: 3,
      command: 'report',
      write: copies(sharedPath('data/battles_arena2025.csv'), 'question_id'),
    },
    {
      name: 'classifiers by SSME, 1,020 rows',
      limit: 2,
      command: 'classifiers --method ssme',
      write: comments(1020, 20),
    },
    { name: 'classifiers, 4,000 rows', limitAtTen: 30, command: 'classifiers', write: comments(4000, 20) },
    {
      name: 'effect on the 401(k) file',
      limit: 10,
      command: 'effect --treatment e401 --outcome net_tfa --covariates age,inc,educ,fsize,marr,twoearn,db,pira,hown',
      write: copies(sharedPath('data/causal/sipp_401k.csv')),
    },
  ];
}

export function measureAnalyses(): void {
  for (const { name, limit, limitAtTen, command, write } of [...SIMULATED, ...(hasShared ? onPublicData() : [])]) {
    const [analysis, ...flags] = command.split(' ');
    const [usual, larger] = [1, 10].map((size) => {
      const path = write(size);
      return medians(size === 1 ? 3 : 1, () => costOfCommand([analysis, path, ...flags]))[0];
    });
    console.log(
      `${name}: ${checked(usual.seconds, 's', limit)}, ${checked(usual.megabytes, 'MB')}
  Ten times the rows: ${checked(larger.seconds, 's', limitAtTen)}: ${checked(larger.seconds / usual.seconds, 'times as long', MOST_GROWTH)}, ${checked(larger.megabytes, 'MB')}`,
    );
  }
}
