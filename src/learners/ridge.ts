import { invertCovariance } from '../numeric/linear-algebra';
import { dot } from '../numeric/moments';

/** Centred observations: one array for each predictor, and the response. */
export interface Block {
  predictors: Float64Array[];
  response: Float64Array;
}

interface RidgeFit {
  coefficients: number[];
  /** For each block, the degrees of freedom that the fit spent on it: its share of the hat matrix's trace. */
  leverage: number[];
}

/** One ridge regression over all blocks, without an intercept. `penalties` are added to the Gram matrix's diagonal. */
export function fitRidge(blocks: Block[], penalties: number[]): RidgeFit {
  const grams = blocks.map(({ predictors }) => predictors.map((row) => predictors.map((column) => dot(row, column))));
  const inverse = invertCovariance(
    penalties.map((penalty, i) =>
      penalties.map((_, j) => grams.reduce((total, gram) => total + gram[i][j], i === j ? penalty : 0)),
    ),
  );
  const moments = penalties.map((_, i) =>
    blocks.reduce((total, { predictors, response }) => total + dot(predictors[i], response), 0),
  );
  return {
    coefficients: inverse.map((row) => dot(row, moments)),
    leverage: grams.map((gram) => gram.reduce((trace, row, i) => trace + dot(row, inverse[i]), 0)),
  };
}

export function predictLinear(predictors: Float64Array[], coefficients: number[]): Float64Array {
  const prediction = new Float64Array(predictors[0].length);
  predictors.forEach((values, j) => {
    for (let i = 0; i < values.length; i++) prediction[i] += coefficients[j] * values[i];
  });
  return prediction;
}
