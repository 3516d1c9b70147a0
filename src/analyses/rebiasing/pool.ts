import { falseDiscoveryRates } from '../../estimators/inference/ranks';
import {
  blurred,
  mixtureBound,
  mixtureDensity,
  momentsOfMixture,
  twoSidedChance,
} from '../../estimators/rebias/mixture';
import { rebias, type Group, type Rebiased } from '../../estimators/rebias/rebias';
import { clamp, median } from '../../numeric/moments';
import type { Figure } from '../../report/report';
import type { Notices } from '../notices';
import type { RebiasMethod } from './methods';

/** A group is flagged at this chance, or at a lower one that makes for this many false alarms. They cost little. */
const ODD_BIAS = { chance: 0.05, falseAlarms: 0.5 };
const CURVE_POINTS = 121;

export interface PoolSettings {
  method: RebiasMethod;
  /** Whether these rows are the report's answer rather than beside it. */
  primary: boolean;
  published: boolean;
  alpha: number;
  nullValue: number;
  limits: { low: number; high: number };
  notices: Notices;
}

/** The spread of the estimated biases beside the prior that was fitted to them, as in the paper's Figure 2. */
function priorFigure(groups: Group[], { prior }: Rebiased, method: RebiasMethod): Figure {
  const centre = momentsOfMixture(prior).mean;
  const biases = groups.map(({ bias }) => bias - centre).sort((a, b) => a - b);
  const noise = median(groups.map(({ biasVariance }) => biasVariance));
  const [low, high] = [biases[0] - 2 * Math.sqrt(noise), biases[biases.length - 1] + 2 * Math.sqrt(noise)];
  const steps = (count: number) => Array.from({ length: count }, (_, k) => low + ((k + 0.5) * (high - low)) / count);
  const curve = (blur: number) => {
    const shape = blurred(prior, blur);
    return steps(CURVE_POINTS).map((x): [number, number] => [x, mixtureDensity(shape, x + centre)]);
  };
  const bins = Math.min(30, Math.ceil(2 * Math.sqrt(groups.length)) + 2);
  const width = (high - low) / bins;
  const counts = new Float64Array(bins);
  for (const bias of biases) counts[Math.floor((bias - low) / width)]++;
  return {
    id: `${method}-prior`,
    prominent: true,
    title: 'How the bias varies between groups',
    caption: `The bars are the ${groups.length} measured biases. Pooling helps when the true ones are much closer together than that, and is safe only if the bars follow the dashed line.`,
    x: 'Bias, less the average',
    y: 'Density',
    series: [
      { label: 'measured', kind: 'bars', points: steps(bins).map((x, k) => [x, counts[k] / groups.length / width]) },
      // An atom has no density to draw, so the curve is never sharper than a few of its points.
      { label: 'true, as fitted', kind: 'line', points: curve(((high - low) / 60) ** 2) },
      { label: 'fitted, with measuring noise', kind: 'dashed', points: curve(noise) },
    ],
  };
}

/** Pools the groups' biases. Gives the figures of each group's row, and says what such rows are worth. */
export function poolBiases(names: string[], groups: Group[], settings: PoolSettings) {
  const { method, primary, alpha, nullValue, limits, notices } = settings;
  const pooled = rebias(groups, method === 'rebias' ? 'normal' : 'nonparametric', settings.published);
  const pValues = pooled.answers.map((answer) => twoSidedChance(answer, nullValue));
  const adjusted = falseDiscoveryRates(pValues);
  const level = primary ? 'warning' : 'info';
  notices.add(
    level,
    'pooled-bias',
    'The "bias pooled" intervals take the bias to be much the same in every group. They are right on average, but can be far off for one group that is unlike the rest, so do not rest a release on them.',
  );
  const results = pooled.answers.map((answer, g) => {
    const moments = momentsOfMixture(answer);
    const estimate = clamp(moments.mean, limits.low, limits.high);
    // An interval that is moved back onto the scale keeps its reach, where cutting it could leave none.
    const bound = (side: 1 | -1) =>
      clamp(mixtureBound(answer, alpha / 2, side) + estimate - moments.mean, limits.low, limits.high);
    const unusualBias = pooled.surprises[g] < Math.min(ODD_BIAS.chance, ODD_BIAS.falseAlarms / groups.length);
    if (unusualBias)
      notices.add(
        level,
        'unusual-bias',
        'the bias here is unlike the others, so ignore the "bias pooled" interval.',
        names[g],
      );
    return {
      estimate,
      variance: moments.variance,
      bounds: { lower: bound(-1), upper: bound(1) },
      details: { nullValue, pValue: pValues[g], adjustedPValue: adjusted[g], unusualBias },
    };
  });
  return { results, figure: priorFigure(groups, pooled, method) };
}
