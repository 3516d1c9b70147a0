import { expect, test } from 'vitest';
import { denseDesign, designOf } from '../../../src/estimators/regression/columns';
import { DenseDesign } from '../../../src/estimators/regression/dense';
import { LARGE_TABLE } from '../../../src/estimators/regression/equation';
import { calibrated } from '../../../src/estimators/regression/judge-line';
import { glm, GLM_FAMILIES } from '../../../src/estimators/regression/models';
import type { Problem } from '../../../src/estimators/regression/problem';
import { rectified } from '../../../src/estimators/regression/rectified';
import { variancesAt, weightedFit } from '../../../src/estimators/regression/sandwich';
import { labelShares } from '../../../src/estimators/regression/shares';
import { withCare } from '../../../src/estimators/regression/small-sample';
import type { Design } from '../../../src/learners/design';
import { range } from '../../../src/numeric/arrays';
import { Random } from '../../../src/numeric/random';
import { times } from '../../support/datasets';

// Neither the rows nor the columns fill their last block.
const [ROWS, WIDTH] = [1100, 6];
const random = new Random(1);
const column = (draw: (row: number) => number) => Float64Array.from(range(ROWS), draw);
const columns = [column(() => 1), ...times(WIDTH - 1, () => column(() => random.flip(0.8) * random.normal()))];
const response = column((row) => random.flip(columns[1][row] > 0 ? 0.7 : 0.3));
const judge = response.map((label) => (random.flip(0.85) ? label : 1 - label));
const labelled = Uint8Array.from(judge, () => random.flip(0.2));
const uneven = column(() => 0.5 + random.uniform());

test.each<[keyof typeof GLM_FAMILIES, Partial<Problem>, boolean]>([
  ['logistic', {}, false],
  ['logistic', { weights: uneven }, true],
  ['linear', { propensities: uneven }, false],
  ['poisson', { clusters: range(ROWS).map((row) => row >> 1) }, false],
  ['linear', { strata: range(ROWS).map((row) => row % 2) }, true],
])('a dense design gives what a sparse one does: %s, %#', (family, more, published) => {
  const figuresFor = (design: Design) => {
    const [gold, estimator] = [{ design, response }, glm(GLM_FAMILIES[family], WIDTH)];
    const problem: Problem = { labelled, gold, judges: [judge], features: [], clusters: range(ROWS), ...more };
    const proxy = calibrated(problem, { design, response: judge }, [0, 1]);
    const fit = rectified(estimator, problem, proxy, { published, poolsCurvature: true, isCalibrated: true });
    const alone = variancesAt(estimator, gold, labelShares(problem), problem.clusters, fit.values);
    const fits = [fit, weightedFit(estimator, gold, labelShares(problem), problem.clusters)];
    return [
      ...fits.flatMap(({ values, covariance }) => [values, ...covariance].flatMap((own) => [...own])),
      ...withCare(fit, problem, { estimator, alone }).estimates.map(({ variance }) => variance),
    ];
  };
  const sparse = figuresFor(designOf(columns, ROWS, false));
  expect(figuresFor(denseDesign(columns))).toEqual(sparse.map((value) => expect.closeTo(value, 11)));
});

test('only a large design that is mostly filled, and has no gaps, is dense', () => {
  const isDense = (rows: number, cell: (row: number) => number) =>
    designOf([Float64Array.from(range(rows), cell)], rows) instanceof DenseDesign;
  expect(isDense(LARGE_TABLE + 1, (row) => row)).toBe(true);
  expect(isDense(LARGE_TABLE, (row) => row)).toBe(false);
  expect(isDense(LARGE_TABLE + 1, (row) => Number(row % 3 === 0))).toBe(false);
  expect(isDense(LARGE_TABLE + 1, (row) => row || NaN)).toBe(false);
});
