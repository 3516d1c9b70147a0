// Features as columns of numbers, and the way back from weights on those to a scorer's features.
import { wordFeatures } from '../../estimators/training/words';
import type { Covariate } from '../../input/covariates';
import type { Rows } from '../../numeric/linear-algebra';
import { clamp } from '../../numeric/moments';
import { Random } from '../../numeric/random';
import { InputError } from '../../report/input-error';
import { quotedNames } from '../../report/numbers';
import { DEFAULT_SEED } from '../common-options';
import type { Lesson } from './lesson';
import type { TrainSettings } from './options';
import type { Feature } from './scorer';

interface Encoding {
  columns: Rows;
  shareUnit?: true;
  /** From each output's slopes on those columns. */
  featureFor(slopes: number[][]): Feature;
}

const MOST_LEVELS = 200;
const LABELS_A_DIMENSION = 5;
const [FEWEST_DIMENSIONS, MOST_DIMENSIONS] = [2, 32];

/** The reference is the commonest level. */
function encodeCategory({ name: column, values }: Covariate, levels: string[], { gold, notices }: Lesson): Encoding {
  const [counts, labels] = [levels.map(() => 0), levels.map(() => 0)];
  values.forEach((code, i) => {
    counts[code]++;
    if (!Number.isNaN(gold.values[i])) labels[code]++;
  });
  const seen = [...levels.keys()].filter((code) => counts[code] > 0);
  if (seen.length > MOST_LEVELS)
    throw new InputError(
      `"${column}" has ${seen.length} different values, and a category takes up to ${MOST_LEVELS}. If it is text, give it as --text.`,
    );
  const unlabelled = seen.filter((code) => labels[code] === 0).map((code) => levels[code]);
  if (unlabelled.length > 0)
    notices.add(
      'warning',
      'unlabelled-category',
      `No label has ${quotedNames(unlabelled)} as its "${column}", so the judge's bias there cannot be corrected. Label more rows.`,
    );
  const base = counts.indexOf(Math.max(...counts));
  const others = seen.filter((code) => code !== base);
  return {
    columns: others.map((code) => values.map((value) => Number(value === code))),
    featureFor: (slopes) => ({
      column,
      kind: 'category',
      reference: levels[base],
      levels: others.map((code, j) => ({ name: levels[code], weights: slopes.map((own) => own[j]) })),
    }),
  };
}

function encodeCovariate(covariate: Covariate, lesson: Lesson): Encoding {
  const { name: column, values, levels } = covariate;
  if (values.every((value) => value === values[0]))
    throw new InputError(
      `"${column}" is the same on every row, so nothing can be learnt from it. Take it out of --covariates.`,
    );
  if (levels) return encodeCategory(covariate, levels, lesson);
  return {
    columns: [values],
    featureFor: (slopes) => ({ column, kind: 'number', weights: slopes.map(([slope]) => slope) }),
  };
}

function encodeText(
  { name: column, texts }: NonNullable<Lesson['text']>,
  labels: number,
  settings: TrainSettings,
): Encoding {
  const { dimensions = clamp(Math.floor(labels / LABELS_A_DIMENSION), FEWEST_DIMENSIONS, MOST_DIMENSIONS) } = settings;
  const { features, wordsFor } = wordFeatures(texts, dimensions, new Random(settings.seed ?? DEFAULT_SEED));
  if (features.length === 0 || texts.every((text) => text === texts[0]))
    throw new InputError(
      `The texts in "${column}" are all alike, or share no words, so nothing can be learnt from them. Name another column with --text.`,
    );
  return {
    columns: features,
    shareUnit: true,
    featureFor: (slopes) => ({ column, kind: 'text', words: wordsFor(slopes) }),
  };
}

export function encodeFeatures(lesson: Lesson, labels: number, settings: TrainSettings) {
  const encodings = lesson.covariates.map((covariate) => encodeCovariate(covariate, lesson));
  if (lesson.text) encodings.push(encodeText(lesson.text, labels, settings));
  /** From each output's intercept and slopes. */
  const decode = (coefficients: number[][]) => {
    const rest = coefficients.map((own) => own.slice(1));
    return {
      intercept: coefficients.map(([intercept]) => intercept),
      features: encodings.map(({ columns, featureFor }) =>
        featureFor(rest.map((own) => own.splice(0, columns.length))),
      ),
    };
  };
  const blocks = encodings.flatMap(({ columns, shareUnit }) => (shareUnit ? [columns] : columns.map((own) => [own])));
  return { blocks, decode };
}
