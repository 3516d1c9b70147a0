// Which curves and interactions a fit still lacks.
import { sumRuns } from '../numeric/arrays';
import { solveFactored } from '../numeric/cholesky';
import { product } from '../numeric/linear-algebra';
import { mean } from '../numeric/moments';
import { curveAtoms, powerAtoms, quantilesOf, standardised, type Atom, type Term } from './atoms';
import { columnDot, quickDot, type Position } from './dense-glm';
import { bestJump, cornerFinder } from './jumps';
import type { Feature } from './splines';

/** `bar` is the chi-square that it must reach. If it does, the terms in `brings` come with it. */
export type Candidate = Term & { bar: number; brings?: Term[] };

const MOST_FACTORS = 3;
/** Terms that are tried in products with all the others. */
const MOST_PARENTS = 20;
/** Curves and jumps of the fit that are tried in products with each other. */
const MOST_SHAPES = 8;
const SHORTLIST = 14;
/** A rarer level is not tried in products. */
const RAREST_PARTNER = 0.03;
/** The chi-square that admits a curve. Leaving out a true one costs more than letting in a false one. */
const CURVE_BAR = 6;
/** A jump is the best of many places, so it must reach more. */
const STEP_BAR = 16;
/** Pairs of this many features are searched for corners. */
const MOST_CORNERED = 12;
/** What a corner must reach beyond other products, for its choice of place. */
const CORNER_SURCHARGE = 5;
/** Names with this many levels may each get a slope of their own. */
const SLOPED_LEVELS = { fewest: 3, most: 40 };

/** The curves that one feature could follow, the plainest first. */
export function curvesOf(values: Float64Array, feature: number): Candidate[] {
  const sample = quantilesOf(values);
  return [
    ...powerAtoms(values, sample, feature).map((atom) => ({ atom, seen: atom.at(values) })),
    ...curveAtoms(values, sample, feature),
  ].map(({ atom, seen }) => ({ atoms: [atom], values: seen, bar: CURVE_BAR }));
}

/** The chi-square of "this term has one slope at all of these levels". Wild rows are held to their own noise. */
function unevenness(levels: Term[], { values }: Term, { slopes, curvatures }: Position, noise: number): number {
  let total = 0;
  for (const { rows = new Int32Array(0) } of levels) {
    let mass = 0;
    let centre = 0;
    for (let k = 0; k < rows.length; k++) {
      mass += curvatures[rows[k]];
      centre += curvatures[rows[k]] * values[rows[k]];
    }
    let slope = 0;
    let information = 0;
    let squares = 0;
    for (let k = 0; k < rows.length; k++) {
      const gap = values[rows[k]] - centre / mass;
      slope += gap * slopes[rows[k]];
      information += gap * gap * curvatures[rows[k]];
      squares += (gap * slopes[rows[k]]) ** 2;
    }
    if (information > 1e-9 * mass) total += (slope * slope) / Math.max(noise * information, squares);
  }
  return total;
}

/**
 * Slopes that differ a little at each of many levels pass no test one by one. This gives the terms, one for each level,
 * of the family that passes most clearly as a whole. Each family is given once.
 */
function familyFinder(features: Feature[], mains: Term[], partners: Term[]) {
  const levelsOf = features.map((_, j) => mains.filter(({ rows, atoms }) => rows && atoms[0].feature === j));
  const slopes = partners.filter(({ atoms }) => levelsOf[atoms[0].feature].length < SLOPED_LEVELS.fewest);
  const open = levelsOf
    .filter(({ length }) => length >= SLOPED_LEVELS.fewest && length <= SLOPED_LEVELS.most)
    .flatMap((levels) => slopes.map((slope) => ({ levels, slope })));
  const surprise = 1 + Math.log(open.length);
  return (position: Position, noise: number): Term[] => {
    const merits = open.map(({ levels, slope }) => {
      const freedom = levels.length - 1;
      return unevenness(levels, slope, position, noise) - freedom - 2 * Math.sqrt(freedom * surprise) - surprise;
    });
    const best = merits.indexOf(Math.max(...merits));
    if (!(merits[best] > 0)) return [];
    const [{ levels, slope }] = open.splice(best, 1);
    return levels.map(({ atoms, values, rows }) => ({
      atoms: [...atoms, ...slope.atoms],
      values: product(values, slope.values),
      rows,
    }));
  };
}

/** `shortlist` gives the terms that best match what a fit leaves unexplained. */
export function termFinder(features: Feature[], mains: Term[]) {
  const single = (atom: Atom): Term => ({ atoms: [atom], values: atom.at(features[atom.feature].values) });
  const curves = features.map(({ values, levels }, j) => (levels === undefined ? curvesOf(values, j) : []));
  const curved = [...features.keys()].filter((j) => curves[j].length > 0);
  let corners: ReturnType<typeof cornerFinder> | undefined;
  const lines = mains.flatMap((main) => {
    const [{ feature, at }] = main.atoms;
    if (!main.rows) return [main];
    return mean(main.values) < RAREST_PARTNER ? [] : standardised(feature, at, features[feature].values).map(single);
  });
  const partners = [...lines, ...curves.flatMap((own) => own.slice(0, 1))];
  const ids = new Map<Atom, number>();
  const keyOf = (atoms: Atom[]) =>
    atoms
      .map((atom) => ids.get(atom) ?? ids.set(atom, ids.size).size - 1)
      .sort()
      .join();
  const productBar = 2 * Math.log(1 + partners.length * Math.min(lines.length, MOST_PARENTS)) + 1;

  const shortlist = (terms: Term[], position: Position, noise: number): Candidate[] => {
    const { slopes, curvatures, predictors } = position;
    const taken = new Set(terms.map(({ atoms }) => keyOf(atoms)));
    const found: { factors: Term[]; bar: number; promise: number; brings?: Term[] }[] = [];
    const consider = (factors: Term[], slope: number, information: number, bar: number, brings?: Term[]) => {
      const promise = slope ** 2 / (information * noise * bar);
      // This ignores what a term shares with the others, and so understates.
      if (promise > 0.4) found.push({ factors, bar, promise, brings });
    };
    const mass = mean(curvatures) * curvatures.length;
    for (const curve of curves.flat()) consider([curve], quickDot(curve.values, slopes), mass, CURVE_BAR);
    for (const step of curved
      .flatMap((j) => bestJump(features[j].values, j, position, (noise * STEP_BAR) / 3))
      .map(single))
      consider([step], 2 * quickDot(step.values, slopes), mass, STEP_BAR);
    const strength = (term: Term) => Math.abs(quickDot(term.values, predictors));
    const strongest = (own: Term[], count = MOST_PARENTS) =>
      own.length <= count
        ? own
        : own
            .map((term) => ({ term, size: strength(term) }))
            .sort((a, b) => b.size - a.size)
            .slice(0, count)
            .map(({ term }) => term);
    corners ??= cornerFinder(
      features,
      strongest(
        lines.filter(({ atoms }) => curved.includes(atoms[0].feature)),
        MOST_CORNERED,
      ).map(({ atoms }) => atoms[0].feature),
    );
    const cornerBar = productBar + CORNER_SURCHARGE;
    for (const pair of corners(position, (noise * cornerBar) / 2).map((jumps) => jumps.map(single)))
      consider(pair, quickDot(product(pair[0].values, pair[1].values), slopes), mass, cornerBar, pair);
    const added = terms.slice(mains.length + 1).filter(({ atoms, rows }) => !rows && atoms.length < MOST_FACTORS);
    const shapes = strongest(
      added.filter((term) => term.atoms.length === 1 && !partners.some(({ atoms }) => atoms[0] === term.atoms[0])),
    ).slice(0, MOST_SHAPES);
    const scratch = new Float64Array(slopes.length);
    for (const parent of [...strongest(lines), ...strongest(added)]) {
      const information = quickDot(product(parent.values, curvatures, scratch), parent.values);
      product(parent.values, slopes, scratch);
      for (const partner of [...partners, ...shapes])
        if (parent.atoms.every(({ feature }) => feature !== partner.atoms[0].feature))
          consider([parent, partner], quickDot(partner.values, scratch), information, productBar);
    }
    const best: Candidate[] = [];
    for (const { factors, bar, brings } of found.sort((a, b) => b.promise - a.promise)) {
      const atoms = factors.flatMap((factor) => factor.atoms);
      if (best.length === SHORTLIST || taken.has(keyOf(atoms))) continue;
      taken.add(keyOf(atoms));
      best.push({ atoms, bar, brings, values: factors.map(({ values }) => values).reduce((a, b) => product(a, b)) });
    }
    return best;
  };
  return { curved, shortlist, family: familyFinder(features, mains, partners) };
}

/**
 * Forward selection by score tests. `products` covers the fit's terms and then the shortlist. Gives the places in the
 * shortlist of those that pass.
 */
export function admit(
  shortlist: Candidate[],
  fit: { position: Position; products: number[][]; factor: Float64Array; noise: number; clusters: Int32Array },
): number[] {
  const { position, products, factor, noise, clusters } = fit;
  const size = position.coefficients.length;
  const shared = shortlist.map((_, a) => Float64Array.from(products[size + a].slice(0, size)));
  const solved = shared.map((own) => solveFactored(factor, own));
  const rest = shortlist.map((_, a) =>
    shortlist.map((_, b) => products[size + Math.max(a, b)][size + Math.min(a, b)] - quickDot(shared[a], solved[b])),
  );
  const slopes = shortlist.map((term) => columnDot(term, position.slopes));
  // A few wild rows or clusters must not earn a term, so each is held to the noise of the rows on which it is large.
  const noises = shortlist.map(({ values }, a) => {
    const parts = sumRuns(clusters, product(values, position.slopes)).values;
    return Math.max(noise, quickDot(parts, parts) / products[size + a][size + a]);
  });
  const chosen: number[] = [];
  for (;;) {
    const merits = shortlist.map(({ bar }, a) => {
      const gain = rest[a][a] > 1e-6 * products[size + a][size + a] ? slopes[a] ** 2 / rest[a][a] : 0;
      return gain > bar * noises[a] ? gain - bar * noise : 0;
    });
    const best = merits.indexOf(Math.max(...merits));
    if (!(merits[best] > 0)) return chosen.sort((a, b) => a - b);
    chosen.push(best);
    const [pivot, slope] = [rest[best].slice(), slopes[best]];
    rest.forEach((row, a) => {
      slopes[a] -= (pivot[a] * slope) / pivot[best];
      pivot.forEach((value, b) => (row[b] -= (pivot[a] * value) / pivot[best]));
    });
  }
}
