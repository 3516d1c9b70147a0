import { positionsWhere } from '../../numeric/arrays';
import { cholesky, solveFactored } from '../../numeric/cholesky';
import { sigmoid } from '../../numeric/distributions';
import {
  average,
  fillIn,
  IMAGINARY_ERROR,
  learnPreferences,
  prepare,
  type DmlFit,
  type DmlOptions,
  type LocalScore,
} from './one-step';
import { rakedWeights } from './pseudo-votes';
import { impliedBy } from './scores';
import { learnSelection } from './selection';
import { firstShares, isLabelled, pairTotals, seatsVary, type Votes } from './votes';

/**
 * Appendix E, which takes the preferences in each context to follow Bradley-Terry strengths, and so needs no votes on
 * most pairs. Its Laplacian sums over the ordered pairs, each weighted by how often it is played in that context.
 */
export function restrictedScores(given: Votes, options: DmlOptions): DmlFit {
  const { score, chances, random } = options;
  const prepared = prepare(given, chances, options);
  const { votes, contexts, folds, rowsOf, masses } = prepared;
  const size = votes.modelCount;
  const seat = Number(seatsVary(votes));
  const shares = firstShares(votes);
  const { filled, pseudo } = fillIn(votes, shares, rakedWeights(votes, chances), random);
  const fitAt = learnPreferences(prepared, filled, { sign: -1, pairEffects: false, seat: seat === 1 });
  const selection = learnSelection(votes, contexts, folds, random);
  const rates = pairTotals(votes, (row) => masses[row] / contexts.count);
  const pairs = positionsWhere(rates.length, (pair) => rates[pair] > 0);

  const width = size + 1;
  const linearise = (context: number) => {
    const [{ terms, predictor }, tilt] = [fitAt(context), selection(context)];
    const information = new Float64Array(width * width);
    for (const pair of pairs) {
      const [a, b] = [Math.floor(pair / size), pair % size];
      const chance = sigmoid(predictor(a, b));
      const weight = rates[pair] * tilt(a, b) * Math.max(0.01, chance * (1 - chance));
      information[a * width + a] += weight;
      information[b * width + b] += weight;
      information[Math.max(a, b) * width + Math.min(a, b)] -= weight;
      information[size * width + a] += seat * weight;
      information[size * width + b] -= seat * weight;
      information[size * width + size] += seat * weight;
    }
    const factor = cholesky(information, width);
    const { values, shift } = impliedBy(score, terms.subarray(0, size));
    const correct = (rows: Iterable<number>, residual: (row: number) => number) => {
      const pull = new Float64Array(width);
      for (const row of rows) {
        const error = masses[row] * residual(row);
        pull[votes.first[row]] += error;
        pull[votes.second[row]] -= error;
        pull[size] += seat * error;
      }
      return shift(solveFactored(factor, pull).subarray(0, size));
    };
    return { values, correct, predictor };
  };
  const scoreAt = ([typical]: Int32Array): LocalScore => {
    const { values, correct, predictor } = linearise(typical);
    const residual = (row: number) => pseudo[row] - sigmoid(predictor(votes.first[row], votes.second[row]));
    return { values, correction: (context) => correct(rowsOf[context], residual) };
  };
  // One imaginary vote a model, on the first of its rows that people voted on.
  const imaginary = () =>
    Array.from({ length: size }, (_, model) => {
      const row = votes.first.findIndex(
        (first, at) => (first === model || votes.second[at] === model) && isLabelled(votes, at),
      );
      return linearise(votes.contexts[row]).correct(
        [row],
        () => Math.sqrt(IMAGINARY_ERROR) / (chances[row] * contexts.count),
      );
    });
  return average(prepared, scoreAt, imaginary, options.careful);
}
