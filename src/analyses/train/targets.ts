// The labels and the judge as a scorer's outputs: one number, or a chance for each class.
import type { Family } from '../../estimators/training/losses';
import type { Covariate } from '../../input/covariates';
import { wordsOf } from '../../input/headings';
import { distinctSorted } from '../../numeric/arrays';
import type { Rows } from '../../numeric/linear-algebra';
import { present, sum } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import { quotedNames } from '../../report/numbers';
import { inferScale, judgeScale, type KnownScale } from '../scores/scale';
import type { Lesson } from './lesson';
import type { TrainSettings } from './options';

export interface Targets {
  family: Family;
  scale: KnownScale;
  classes?: string[];
  labels: Rows;
  judge?: Rows;
}

const MOST_CLASSES = 20;
const SUM_TOLERANCE = 0.05;

const isChance = (value: number) => !(value < 0 || value > 1);
const indicators = (values: Float64Array, codes: number[]) =>
  codes.map((code) => values.map((value) => (Number.isNaN(value) ? NaN : Number(value === code))));

function firstJudge({ judges, notices }: Lesson): Covariate {
  if (judges.length > 1)
    notices.add(
      'info',
      'unused-columns',
      `Training takes one judge, and "${judges[0].name}" is the first. --judge picks another.`,
    );
  return judges[0];
}

/** Any fixed change of the judge's scores leaves the correction valid, and one on another scale would be of no use. */
export function judgeOnScale(lesson: Lesson, scale: KnownScale): Float64Array {
  const { name, values } = firstJudge(lesson);
  const { scale: own, shared } = judgeScale(values, scale);
  const sorted = distinctSorted(values);
  const [low, high] = Number.isFinite(own.low) ? [own.low, own.high] : [sorted[0], sorted[sorted.length - 1]];
  // A judge that only strays past the ends is on the labels' scale all the same.
  const span = scale.high - scale.low;
  const strays = !Number.isFinite(own.low) && low > scale.low - span && high < scale.high + span;
  if (shared || strays || !Number.isFinite(span)) return values;
  lesson.notices.add(
    'info',
    'judge-rescaled',
    `"${name}" runs from ${low} to ${high}, and was stretched to the labels' ${scale.low} to ${scale.high}.`,
  );
  return values.map((value) => scale.low + (span * (value - low)) / (high - low || 1));
}

function chancesOfEach({ judges, dataset, rows }: Lesson, classes: string[]): Rows | undefined {
  const named = (own: string) => judges.filter(({ name }) => ` ${wordsOf(name)}`.endsWith(` ${wordsOf(own)}`));
  const columns = classes.map((own) => named(own).at(0));
  if (!columns.every((column) => column !== undefined) || new Set(columns).size < classes.length) return undefined;
  const totals = columns[0].values.map((_, i) => sum(columns.map(({ values }) => values[i])));
  const odd = totals.findIndex(
    (total, i) => Math.abs(total - 1) > SUM_TOLERANCE || columns.some(({ values }) => values[i] < 0),
  );
  if (odd < 0) return columns.map(({ values }) => values.map((value, i) => value / totals[i]));
  const { path, line } = dataset.locate(rows[odd]);
  throw new InputError(
    `${path}, line ${line}: ${quotedNames(columns.map(({ name }) => name))} are not chances that add up to 1. If the judge has a class that no label has, label some rows of it.`,
  );
}

function judgeOfClasses(lesson: Lesson, classes: string[], codes: number[]): Rows {
  const chances = chancesOfEach(lesson, classes);
  if (chances) return chances;
  const { name, values, levels } = firstJudge(lesson);
  if (!levels && values.every((value) => codes.includes(value))) return indicators(values, codes);
  if (!levels && classes.length === 2 && values.every(isChance)) {
    const k = Number(!wordsOf(name).endsWith(` ${wordsOf(classes[0])}`));
    lesson.notices.add('info', 'judge-class', `"${name}" was read as the chance of "${classes[k]}".`);
    return [0, 1].map((own) => values.map((value) => (own === k ? value : 1 - value)));
  }
  const given = levels ?? Array.from(distinctSorted(values), String);
  const unlabelled = given.filter((word) => !classes.some((own) => own.toLowerCase() === word.toLowerCase()));
  throw new InputError(
    levels || values.every(Number.isInteger)
      ? `"${name}" gives ${quotedNames(unlabelled)}, which no human label has. Label some rows of every class, or merge that class with another.`
      : `"${name}" holds neither the classes ${quotedNames(classes)} nor their chances. Give --judge the verdicts, or a column for each class, such as judge_${classes[0]}.`,
  );
}

function classTargets(lesson: Lesson, family: Family, scale: KnownScale): Targets {
  const { name, values, levels } = lesson.gold;
  const codes = [...distinctSorted(present(values))];
  const classes = codes.map((code) => levels?.[code] ?? String(code));
  if (codes.length > (family === 'softmax' ? MOST_CLASSES : 2))
    throw new InputError(
      `"${name}" has ${codes.length} different labels, too many for the family ${family}. Leave out --family.`,
    );
  const outputs = (all: Rows) => (family === 'logistic' ? all.slice(1) : all);
  const judge = lesson.judges.length > 0 ? outputs(judgeOfClasses(lesson, classes, codes)) : undefined;
  return { family, scale, classes, labels: outputs(indicators(values, codes)), judge };
}

export function readTargets(lesson: Lesson, settings: TrainSettings): Targets {
  const { name, values, levels } = lesson.gold;
  const seen = distinctSorted(present(values));
  if (seen.length < 2)
    throw new InputError(
      `Every label in "${name}" is ${levels?.[seen[0]] ?? seen[0]}, so there is nothing to tell apart. Label more rows, until the other outcomes turn up.`,
    );
  const scale = inferScale(values, settings.scale);
  const isPassFail = seen.length === 2 && seen[0] === 0 && seen[1] === 1;
  const guess = levels && seen.length > 2 ? 'softmax' : levels || isPassFail ? 'logistic' : 'linear';
  const family = (settings.family === undefined || settings.family === 'auto' ? guess : settings.family) as Family;
  if (levels && family !== 'softmax' && family !== 'logistic')
    throw new InputError(
      `"${name}" holds words. Say what each is worth, as in --map "good=1,bad=0", or leave out --family.`,
    );
  if (levels || family === 'softmax') return classTargets(lesson, family, scale);
  if (family === 'logistic' && !seen.every(isChance))
    throw new InputError(
      `The family logistic needs labels from 0 to 1, and "${name}" has others. Use --family linear.`,
    );
  const judge =
    lesson.judges.length > 0
      ? judgeOnScale(lesson, family === 'logistic' ? inferScale(values, [0, 1]) : scale)
      : undefined;
  const bounded = family === 'logistic' ? judge?.map((score) => Math.min(1, Math.max(0, score))) : judge;
  return { family, scale, labels: [values], judge: bounded && [bounded] };
}
