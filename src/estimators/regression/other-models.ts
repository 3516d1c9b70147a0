// The estimators that are no plain estimating equation, and so are left to ptd and psps.
import type { Estimator } from './equation';
import { instrumental } from './instrumental';
import { debiasedLasso } from './lasso';
import { negativeBinomial } from './negative-binomial';
import { quantileModel } from './quantile-model';
import { WILCOXON } from './ranks';

export type OtherFamily = 'quantile' | 'negative-binomial' | 'instrumental' | 'lasso' | 'wilcoxon';

/** `columns` counts the intercept. */
export function otherEstimator(
  family: OtherFamily,
  { columns, quantile = 0.5 }: { columns: number; quantile?: number },
): Estimator {
  switch (family) {
    case 'quantile':
      return quantileModel(columns, quantile);
    case 'negative-binomial':
      return negativeBinomial(columns);
    case 'instrumental':
      return instrumental(columns);
    case 'lasso':
      return debiasedLasso(columns);
    case 'wilcoxon':
      return WILCOXON;
  }
}
