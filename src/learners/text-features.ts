import { leadingEigen } from '../numeric/linear-algebra';
import type { Random } from '../numeric/random';
import { addRow, buildDesign, rowTimes, type Design, type Put } from './design';
import { linearPredictors } from './glm';

const MOST_TERMS = 3000;
const SPARE_DIRECTIONS = 6;
const POWER_STEPS = 4;

/** Scripts that have no spaces are taken a character at a time. */
const TERM = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|[\p{L}\d]+/gu;

const termsOf = (text: string) => text.toLowerCase().match(TERM) ?? [];

/** A term for each column. */
export type Vocabulary = { word: string; rarity: number }[];

/** A TF-IDF vector of length 1, from the column of each term in a text. `counts` is room to work in, and is left zero. */
function weighColumns(columns: ArrayLike<number>, rarities: number[], counts: Int32Array, put: Put): void {
  const seen: number[] = [];
  for (let k = 0; k < columns.length; k++) if (columns[k] >= 0 && counts[columns[k]]++ === 0) seen.push(columns[k]);
  let squares = 0;
  for (const column of seen) squares += (counts[column] * rarities[column]) ** 2;
  for (const column of seen) {
    put(column, (counts[column] * rarities[column]) / Math.sqrt(squares));
    counts[column] = 0;
  }
}

/** Gives a function that puts a text's TF-IDF vector. Terms outside the vocabulary do not count. */
export function termWeigher(vocabulary: Vocabulary): (text: string, put: Put) => void {
  const columns = new Map(vocabulary.map(({ word }, column) => [word, column]));
  const [rarities, counts] = [vocabulary.map(({ rarity }) => rarity), new Int32Array(vocabulary.length)];
  return (text, put) =>
    weighColumns(
      termsOf(text).map((term) => columns.get(term) ?? -1),
      rarities,
      counts,
      put,
    );
}

/** The terms that most texts have, and each text's TF-IDF vector. Each text is split into terms only once. */
function weighTexts(texts: string[]): { vocabulary: Vocabulary; design: Design } {
  const terms = new Map<string, { id: number; texts: number; last: number }>();
  const coded = texts.map((text, row) => {
    const own = termsOf(text);
    const ids = new Int32Array(own.length);
    own.forEach((word, k) => {
      let term = terms.get(word);
      if (!term) terms.set(word, (term = { id: terms.size, texts: 0, last: -1 }));
      if (term.last !== row) [term.texts, term.last] = [term.texts + 1, row];
      ids[k] = term.id;
    });
    return ids;
  });
  const common = [...terms]
    .filter(([, term]) => term.texts > 1)
    .sort((a, b) => b[1].texts - a[1].texts || (a[0] < b[0] ? -1 : 1))
    .slice(0, MOST_TERMS);
  const columns = new Int32Array(terms.size).fill(-1);
  common.forEach(([, { id }], column) => (columns[id] = column));
  for (const ids of coded) for (let k = 0; k < ids.length; k++) ids[k] = columns[ids[k]];
  const rarities = common.map(([, term]) => 1 + Math.log((1 + texts.length) / (1 + term.texts)));
  const counts = new Int32Array(common.length);
  return {
    vocabulary: common.map(([word], column) => ({ word, rarity: rarities[column] })),
    design: buildDesign(texts.length, common.length, (row, put) => weighColumns(coded[row], rarities, counts, put)),
  };
}

export interface ReducedTexts {
  vocabulary: Vocabulary;
  /** For each feature, its weight on each term, and its value for each text. */
  directions: Float64Array[];
  features: Float64Array[];
}

/** Up to `dimensions` numbers for each text: its TF-IDF vector, reduced by a truncated SVD. */
export function reduceTexts(texts: string[], dimensions: number, random: Random): ReducedTexts {
  const { vocabulary, design } = weighTexts(texts);
  if (vocabulary.length === 0) return { vocabulary, directions: [], features: [] };
  const operator = (direction: Float64Array) => {
    const image = new Float64Array(design.width);
    for (let row = 0; row < texts.length; row++) addRow(design, row, rowTimes(design, row, direction), image);
    return image;
  };
  const start = Array.from({ length: Math.min(design.width, dimensions + SPARE_DIRECTIONS) }, () =>
    Float64Array.from({ length: design.width }, () => random.normal()),
  );
  const { values, vectors } = leadingEigen(operator, start, POWER_STEPS);
  const directions = vectors.filter((_, k) => k < dimensions && values[k] > 1e-9 * values[0]);
  return { vocabulary, directions, features: directions.map((direction) => linearPredictors(design, direction)) };
}

export function textFeatures(texts: string[], dimensions: number, random: Random): Float64Array[] {
  return reduceTexts(texts, dimensions, random).features;
}
