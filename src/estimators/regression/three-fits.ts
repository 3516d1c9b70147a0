// The labels' fit and the judge's two, with their joint covariance by formula or by resampling.
import { concatenate, groupByCode, range } from '../../numeric/arrays';
import { cholesky } from '../../numeric/cholesky';
import { addScaled, flatten, gram, type Rows } from '../../numeric/linear-algebra';
import type { Random } from '../../numeric/random';
import { refitter, resample, seriesCovariance, type Draws, type Resampling } from './bootstrap';
import type { Estimator } from './equation';
import { fitWithInfluence } from './linearised';
import type { Caution, Problem, View } from './problem';
import { asSampled, drawCounts, schemeOf, totalOver, unitTotals, type Scheme } from './scheme';
import { areChances, labelShares, rowShares } from './shares';
import { subsetOf, type Subset } from './subset';

const FEWEST_OTHERS_PER_COEFFICIENT = 10;
/** Enough for a covariance, though not for percentiles. */
const COVARIANCE_RESAMPLES = 200;

interface Plan {
  scheme: Scheme;
  labelShares: Float64Array;
  /** The weights of the judge's second fit. */
  otherShares: Float64Array;
  /** Whether that fit takes in the labelled rows too. */
  overlaps: boolean;
}

export interface SubsetFit extends Subset {
  values: Float64Array;
  /** Over all the problem's rows. Absent where the estimator has no formula. */
  influence?: Rows;
  cautions?: Caution[];
}

/** In the order of `ThreeEstimates`. */
export type ThreeFits = [SubsetFit, SubsetFit, SubsetFit];

/**
 * The judge's second fit is to the unlabelled rows, as published. It is to all rows where those are too few, or where
 * weighting them would need chances that are right in level, which a mere proportion cannot be told from for sure.
 */
export function planFits(problem: Problem, width: number, published: boolean): Plan {
  const { labelled, clusters, strata, propensities } = problem;
  const others = labelled.map((flag) => 1 - flag);
  const areEnough = (rows: Int32Array) => {
    const [units, wanted] = [new Set<number>(), FEWEST_OTHERS_PER_COEFFICIENT * width];
    return rows.some((row) => others[row] === 1 && units.add(clusters[row]).size >= wanted);
  };
  const overlaps =
    !(strata ? groupByCode(strata) : [range(labelled.length)]).every(areEnough) ||
    (propensities !== undefined && !(published && areChances(problem)));
  const missed = propensities?.map((chance) => 1 - chance);
  return {
    scheme: schemeOf({ clusters, labelled, strata: propensities ? undefined : strata }, published),
    labelShares: labelShares(problem),
    otherShares: overlaps ? rowShares(problem) : labelShares({ ...problem, labelled: others }, missed),
    overlaps,
  };
}

export function fitSubset(estimator: Estimator, view: View, shares: Float64Array): SubsetFit {
  const subset = subsetOf(view, shares);
  const fit = fitWithInfluence(estimator, subset.view, subset.weights);
  const influence = fit.influence?.map((own) => {
    const spread = new Float64Array(shares.length);
    for (let k = 0; k < own.length; k++) spread[subset.rows[k]] = own[k];
    return spread;
  });
  return { ...subset, ...fit, influence };
}

export function jointInfluence(fits: SubsetFit[], scheme: Scheme): Rows | undefined {
  return fits[0].influence && fits.flatMap(({ influence = [] }) => influence.map((own) => asSampled(scheme, own)));
}

/** Whether the judge's second fit can be drawn from a normal distribution: its tie to the labelled fits must be known. */
export function canDrawNormally([labels, , other]: ThreeFits, { unitOf, blocks, fixedShares }: Scheme): boolean {
  if (other.influence) return true;
  const labelledUnits = new Set(labels.rows.map((row) => unitOf[row]));
  const sharesStrata = !fixedShares && blocks.some(({ length }) => length > 1);
  return !sharesStrata && other.rows.every((row) => !labelledUnits.has(unitOf[row]));
}

type Redraw = (counts: Float64Array, growths: number[], random: Random) => Float64Array;

function normalDrawer(centre: Float64Array, covariance: Rows): (random: Random) => Float64Array {
  const width = centre.length;
  const factor = cholesky(flatten(covariance), width);
  return (random) => {
    const drawn = centre.slice();
    for (let j = 0; j < width; j++) {
      const noise = random.normal();
      for (let i = j; i < width; i++) drawn[i] += factor[i * width + j] * noise;
    }
    return drawn;
  };
}

/** Units that hold labels move the fit by their influence, so it keeps its tie to the other two. The rest is normal noise. */
function linearRedraw(values: Float64Array, influence: Rows, scheme: Scheme): Redraw {
  const totals = influence.map((own) => unitTotals(scheme, own));
  const pools = scheme.blocks.flatMap((block, b) => block.map((pool) => ({ ...pool, block: b })));
  const others = pools.filter(({ labelled }) => !labelled);
  const sums = others.map((pool) => Float64Array.from(totals, (own) => totalOver(pool, own)));
  const within = totals.map((own, j) =>
    concatenate(
      others.map(({ units }, p) => Float64Array.from(units, (unit) => own[unit] - sums[p][j] / units.length)),
    ),
  );
  const tied = pools
    .flatMap(({ labelled, units }) => (labelled ? Array.from(units) : []))
    .filter((unit) => totals.some((own) => own[unit] !== 0));
  const draw = normalDrawer(values, gram(within));
  return (counts, growths, random) => {
    const drawn = draw(random);
    others.forEach(({ block }, p) => addScaled(drawn, sums[p], growths[block] - 1));
    totals.forEach((own, j) => tied.forEach((unit) => (drawn[j] += (counts[unit] - 1) * own[unit])));
    return drawn;
  };
}

/** Resamples of the fits, end to end. With `normally`, the third is drawn from a normal distribution and not refitted. */
export function drawFits(
  estimator: Estimator,
  fits: SubsetFit[],
  scheme: Scheme,
  { normally, ...resampling }: Resampling & { normally: boolean },
): Draws {
  const counts = new Float64Array(scheme.unitCount);
  const redraws: Redraw[] = fits.map((fit) => refitter(estimator, fit, scheme, fit.values));
  const { values, influence } = fits[fits.length - 1];
  const needsCovariance = normally && !influence;
  const done = needsCovariance ? 0.5 : 0;
  const earlier: Caution[] = [];
  if (needsCovariance) {
    const { series, cautions } = resample(
      (random) => redraws[2](counts, drawCounts(scheme, random, counts, false), random),
      { resamples: COVARIANCE_RESAMPLES, seed: ~resampling.seed, advance: (part) => resampling.advance(done * part) },
    );
    const draw = normalDrawer(values, seriesCovariance(series));
    redraws[2] = (_counts, _growths, random) => draw(random);
    earlier.push(...cautions);
  } else if (normally && influence) redraws[2] = linearRedraw(values, influence, scheme);
  const draws = resample(
    (random) => {
      const growths = drawCounts(scheme, random, counts, normally || fits.length === 1);
      return concatenate(redraws.map((redraw) => redraw(counts, growths, random)));
    },
    { ...resampling, advance: (part) => resampling.advance(done + (1 - done) * part) },
  );
  return { ...draws, cautions: [...earlier, ...draws.cautions] };
}
