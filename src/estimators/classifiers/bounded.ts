import type { Estimate } from '../inference/estimate';
import { interval, type Interval } from '../inference/interval';
import { accuracyOf } from './accuracy';
import { areaOf, type Area } from './areas';
import { calibrationError } from './calibration-error';
import type { Evidence } from './evidence';
import type { MetricName } from './metrics';
import { countClasses, type Chances } from './predictions';
import type { View } from './view';

export interface BoundedMetric extends Interval {
  value: number;
  variance?: number;
  /** Where two classifiers' estimates can be paired. */
  paired?: Estimate;
}

interface Bounding {
  judge?: Chances;
  alpha: number;
  textbook?: boolean;
  /** See `hiddenUnevenness`. It widens accuracy alone, since the other metrics' bounds have room to spare. */
  unevenness?: number;
}

/** Every metric that the labels can bound. The areas need a label of each class. Without a judge, all rows have labels. */
export function boundedMetrics(
  view: View,
  evidence: Evidence,
  { judge, alpha, textbook, unevenness }: Bounding,
): Partial<Record<MetricName, BoundedMetric>> {
  const paired = accuracyOf(view, evidence, judge, textbook, unevenness);
  const hasEveryClass = !countClasses(evidence.labels, evidence.guesses.length).includes(0);
  const area = (name: Area): BoundedMetric | undefined => {
    if (!hasEveryClass) return undefined;
    const { optimism, ...estimate } = areaOf(name, view, evidence, textbook);
    const { lower, upper } = interval(estimate, alpha);
    return {
      value: estimate.value,
      variance: estimate.variance,
      lower: optimism > 0 && lower ? Math.max(0, lower - optimism) : lower,
      upper,
    };
  };
  return {
    accuracy: { value: paired.value, variance: paired.variance, ...interval(paired, alpha), paired },
    ece: calibrationError(view, evidence, alpha),
    auc: area('auc'),
    auprc: area('auprc'),
  };
}
