// The whole distribution of one variable given others, out of fold.
import { normalReference } from '../../learners/bandwidth';
import { distinctSorted } from '../../numeric/arrays';
import { logNormalDensity } from '../../numeric/distributions';
import { combineRows } from '../../numeric/linear-algebra';
import { clamp, dot, mean, sum } from '../../numeric/moments';
import { crossFit, type Feature, type Fitting } from './nuisance';

export type DensityShape = 'kernel' | 'normal';

/** For each row, one value that the variable may take and its chance. */
export interface Point {
  values: Float64Array;
  masses: Float64Array;
}

/** Both are read at the rows' own features, or at altered ones. */
export interface Law {
  /** Every level in order, or a grid. Each row's masses sum to 1. */
  points(features?: Feature[]): Point[];
  /** The chance, or the density, of the value that each row has. */
  density(features?: Feature[]): Float64Array;
}

const MOST_DISCRETE_VALUES = 10;
const GRID_POINTS = 24;
const KERNEL_CELLS = 400;
/** A fitted spread is kept above this share of the average one. */
const LEAST_SPREAD = 0.2;

export function isDiscrete({ values, levels }: Feature): boolean {
  return levels !== undefined || new Set(values).size <= MOST_DISCRETE_VALUES;
}

function discreteLaw(fitting: Fitting, { values }: Feature, given: Feature[]): Law {
  const levels = [...distinctSorted(values)];
  const fits = (levels.length === 2 ? levels.slice(1) : levels).map((level) =>
    crossFit(fitting, { features: given, response: values.map((own) => Number(own === level)) }),
  );
  const points = (features = given) => {
    const chances = fits.map((fit) => fit.predict(features).map((chance) => clamp(chance, 1e-9, 1 - 1e-9)));
    if (levels.length === 2) chances.unshift(chances[0].map((chance) => 1 - chance));
    const totals = combineRows(
      levels.map(() => 1),
      chances,
    );
    return levels.map((level, k) => ({
      values: values.map(() => level),
      masses: chances[k].map((chance, row) => chance / totals[row]),
    }));
  };
  return {
    points,
    density(features) {
      const all = points(features);
      return values.map((own, row) => all[levels.indexOf(own)].masses[row]);
    },
  };
}

/** Values are pooled into cells first, so that the cost does not grow with the square of the rows. */
function kernelDensity(sample: Float64Array, low: number, high: number): (value: number) => number {
  const width = (high - low) / KERNEL_CELLS;
  const bandwidth = Math.max(normalReference(sample), width);
  const shares = new Float64Array(KERNEL_CELLS + 1);
  for (const value of sample) shares[Math.round((value - low) / width)] += 1 / sample.length;
  const kernel = shares.map((_, gap) => Math.exp(logNormalDensity(gap * width, bandwidth ** 2)));
  const heights = shares.map((_, cell) =>
    shares.reduce((total, share, other) => total + share * kernel[Math.abs(cell - other)], 0),
  );
  return (value) => {
    const inside = clamp(value, low, high);
    const place = Math.min((inside - low) / width, KERNEL_CELLS - 1e-9);
    const cell = Math.floor(place);
    const height = heights[cell] + (place - cell) * (heights[cell + 1] - heights[cell]);
    return height * Math.exp(-(((value - inside) / bandwidth) ** 2) / 2);
  };
}

/** A fitted centre plus noise: normal with one spread, or of any shape with a fitted spread. */
export function locationScale(fitting: Fitting, { values }: Feature, given: Feature[], shape: DensityShape) {
  const centre = crossFit(fitting, { features: given, response: values, link: 'linear' });
  const errors = centre.predict().map((fitted, row) => values[row] - fitted);
  const sizes = errors.map(Math.abs);
  const typical = Math.sqrt(dot(errors, errors) / errors.length) || 1;
  const size = shape === 'kernel' && crossFit(fitting, { features: given, response: sizes, link: 'linear' });
  const least = LEAST_SPREAD * (mean(sizes) || 1);
  const place = (features = given) => ({
    centres: centre.predict(features),
    spreads: size ? size.predict(features).map((own) => Math.max(own, least)) : values.map(() => typical),
  });
  const { spreads: ownSpreads } = place();
  const noise = ownSpreads.map((spread, row) => errors[row] / spread);
  const sorted = noise.toSorted();
  const [low, high] = size ? [sorted[0] - 0.5, sorted[sorted.length - 1] + 0.5] : [-4.5, 4.5];
  const height = size ? kernelDensity(noise, low, high) : (value: number) => Math.exp(logNormalDensity(value, 1));
  const grid = Array.from({ length: GRID_POINTS }, (_, k) => low + ((k + 0.5) * (high - low)) / GRID_POINTS);
  const total = sum(grid.map(height));
  return {
    /** Each row's error in its own `spreads`, and the root mean square of the errors. */
    noise,
    spreads: ownSpreads,
    typical,
    points(features?: Feature[]) {
      const { centres, spreads } = place(features);
      return grid.map((step) => ({
        values: centres.map((own, row) => own + step * spreads[row]),
        masses: new Float64Array(values.length).fill(height(step) / total),
      }));
    },
    density(features?: Feature[]) {
      const { centres, spreads } = place(features);
      return values.map((own, row) => Math.max(height((own - centres[row]) / spreads[row]), 1e-12) / spreads[row]);
    },
    /** Each row's own quantile. */
    quantiles(share: number) {
      const { centres, spreads } = place();
      return centres.map((own, row) => own + spreads[row] * sorted[Math.round(share * (sorted.length - 1))]);
    },
  };
}

export function learnLaw(fitting: Fitting, variable: Feature, given: Feature[], shape: DensityShape): Law {
  return isDiscrete(variable) ? discreteLaw(fitting, variable, given) : locationScale(fitting, variable, given, shape);
}
