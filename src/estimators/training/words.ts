// A text column as features, and a scorer's weights on those as weights on the words themselves.
import { reduceTexts, termWeigher } from '../../learners/text-features';
import { combineRows } from '../../numeric/linear-algebra';
import type { Random } from '../../numeric/random';

/** `weights` has an entry for each output. */
export interface Word {
  word: string;
  rarity: number;
  weights: number[];
}

export function wordFeatures(texts: string[], dimensions: number, random: Random) {
  const { vocabulary, directions, features } = reduceTexts(texts, dimensions, random);
  /** From each output's slopes on the features. */
  const wordsFor = (slopes: number[][]): Word[] => {
    const weights = slopes.map((own) => combineRows(own, directions));
    return vocabulary.map(({ word, rarity }, column) => ({
      word,
      rarity,
      weights: weights.map((own) => own[column]),
    }));
  };
  return { features, wordsFor };
}

/** Gives a function that adds what a text is worth to each output. */
export function wordReader(words: Word[]): (text: string, outputs: Float64Array) => void {
  const weigh = termWeigher(words);
  return (text, outputs) =>
    weigh(text, (column, value) => words[column].weights.forEach((weight, k) => (outputs[k] += value * weight)));
}
