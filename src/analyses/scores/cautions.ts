import { countLabels } from '../../estimators/ppi/sample';
import type { Dataset } from '../../input/dataset';
import { cellName } from './cells';
import { METHODS } from './methods';
import { warnOfSelection } from './selection-check';
import type { Study } from './study';

const FEW_INDEPENDENT_LABELS = 10;
/** The skewness of an estimate's own distribution past which no formula can be relied on. */
const STRONG_SKEW = 0.3;

/** Says where a result deserves less trust than its interval suggests. */
export function warnOfWeakResults(study: Study, dataset: Dataset): void {
  const { measure, context, overall, slices } = study;
  const { notices, scale, settings } = context;
  if (!measure.labels) {
    notices.add(
      'warning',
      'judge-only',
      `There are no human labels, so this is the view of the judge "${measure.name}" alone. The intervals do not cover its bias. Labels on 30 or more random rows correct it.`,
    );
  }
  for (const { cell, fits } of [...overall, ...slices.flat()]) {
    const [{ method, estimate, bounds, sample }] = fits;
    const warn = (code: string, message: string) => notices.add('warning', code, message, cellName(cell));
    if (method === 'judge-only' && measure.labels) {
      warn('judge-only', "this is the judge's view alone, and its interval does not cover the judge's bias.");
    }
    const small = estimate.smallSample;
    if (bounds.lower === null || bounds.upper === null) {
      if (METHODS[method].kind === 'guess') warn('no-interval', 'this method can be biased, and so gives no interval.');
      else if (settings.quantile !== undefined)
        warn('no-interval', 'too few scores to bound this quantile on both sides. Add items or labels.');
      else if (estimate.variance === 0)
        warn(
          'no-interval',
          'every score is the same, so their spread is unknown. Give the possible range with --scale to get an interval.',
        );
      else
        warn(
          'no-interval',
          `an interval needs at least two independent scores, and there ${countLabels(sample) > 1 ? 'is only one cluster' : 'is one'}.`,
        );
    } else if (small && small.labels < FEW_INDEPENDENT_LABELS - 1e-6) {
      warn(
        'small-sample',
        `this rests on fewer than ${FEW_INDEPENDENT_LABELS} independent labels, items or clusters, so it is rough.`,
      );
    } else if (small && !scale.reachesEnds && Math.abs(small.thirdMoment) > STRONG_SKEW * small.secondMoment ** 1.5) {
      warn(
        'skewed',
        'a few extreme scores dominate, so the interval may be too narrow. Add items, or look at the median with --quantile 0.5.',
      );
    }
  }
  warnOfSelection(study, dataset);
}
