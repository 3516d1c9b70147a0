// Generalised linear models that can be read at new values: main effects alone, or with the terms that the data ask for.
import { invertFactored } from '../numeric/cholesky';
import { columnOf, mainAtoms, readerOf, type Term } from './atoms';
import { factorOf, lowerProducts, newtonStep, penaltyOf, positionAt, quickDot, type Position } from './dense-glm';
import { GAUSSIAN, type Task } from './family';
import { moveJumps } from './jumps';
import { findMix, type Mix } from './single-index';
import type { Feature } from './splines';
import { admit, curvesOf, termFinder, type Candidate } from './term-search';

export interface LinearFit {
  /** The linear predictors of the rows that it learnt from. */
  predictors: Float64Array;
  at(features: Feature[], rowCount: number): Float64Array;
}

const MOST_STEPS = 60;
const MOST_SEARCHES = 6;
const MOST_MOVES = 2;
/** Only enough to settle levels that one arm lacks. */
const TOKEN_PENALTY = 1e-6;
/** On the log-odds, a normal prior with deviation 2: chances must not run to 0 or 1 on a few rows. */
const LEAST_ODDS_PENALTY = 0.25;
const ROWS_PER_TERM = 8;

function mainTerms(features: Feature[], rowCount: number): Term[] {
  const mains = features.flatMap(mainAtoms).map((atom) => ({ atoms: [atom], ...columnOf(atom, features) }));
  return [{ atoms: [], values: new Float64Array(rowCount).fill(1) }, ...mains];
}

/** Maximum likelihood. */
export function fitMainEffects(features: Feature[], task: Task): LinearFit {
  const terms = mainTerms(features, task.response.length);
  const penalties = terms.map((_, j) => (j === 0 ? 0 : TOKEN_PENALTY));
  let position = positionAt(terms, task, penalties, new Float64Array(terms.length));
  for (let steps = 0, gain = Infinity; gain > 1e-9 && steps < (task.family === GAUSSIAN ? 1 : MOST_STEPS); steps++)
    ({ position, gain } = newtonStep(
      terms,
      task,
      penalties,
      position,
      factorOf(lowerProducts(terms, position.curvatures), penalties),
    ));
  return {
    predictors: position.predictors,
    at: readerOf(
      terms.map(({ atoms }) => atoms),
      position.coefficients,
    ),
  };
}

/** A fit that takes terms as they are found. */
class GrowingFit {
  readonly terms: Term[];
  position: Position;
  private readonly isGaussian: boolean;
  private readonly least: number;
  private readonly penalties: number[];
  /** The places of terms that share one ridge penalty: the lines, each feature's levels, and each family. */
  private readonly groups: number[][];
  private products: number[][];

  constructor(
    features: Feature[],
    private readonly task: Task,
    private readonly leastNoise: number,
  ) {
    const terms = (this.terms = mainTerms(features, task.response.length));
    this.isGaussian = task.family === GAUSSIAN;
    this.least = this.isGaussian ? TOKEN_PENALTY : LEAST_ODDS_PENALTY;
    this.penalties = terms.map((_, j) => (j === 0 ? 0 : 1));
    const places = [...terms.keys()].slice(1);
    this.groups = [
      places.filter((j) => !terms[j].rows),
      ...features.map((_, feature) => places.filter((j) => terms[j].rows && terms[j].atoms[0].feature === feature)),
    ];
    this.position = positionAt(terms, task, this.penalties, new Float64Array(terms.length));
    this.products = lowerProducts(terms, this.position.curvatures);
    this.settle();
  }

  get noise(): number {
    if (!this.isGaussian) return 1;
    const { slopes, predictors } = this.position;
    const squares = quickDot(slopes, this.task.response) - quickDot(slopes, predictors);
    return Math.max(this.leastNoise, squares / Math.max(1, slopes.length - this.terms.length, slopes.length / 4));
  }

  /** Takes the candidates that pass their test. Gives whether any did. */
  tryOut(shortlist: Candidate[], clusters: Int32Array): boolean {
    if (shortlist.length === 0) return false;
    const { terms, position, noise } = this;
    const all = lowerProducts([...terms, ...shortlist], position.curvatures, this.isGaussian ? this.products : []);
    const chosen = admit(shortlist, {
      position,
      products: all,
      factor: factorOf(all, this.penalties),
      noise,
      clusters,
    });
    const kept = [...terms.keys(), ...chosen.map((place) => terms.length + place)];
    this.products = kept.map((i, k) => kept.slice(0, k + 1).map((j) => all[i][j]));
    const taken = chosen.map((place) => shortlist[place]);
    return this.add([...taken, ...taken.flatMap(({ brings = [] }) => brings)]);
  }

  addFamily(family: Term[]): boolean {
    this.groups.push(family.map((_, k) => this.terms.length + k));
    return this.add(family);
  }

  moveJumps(features: Feature[]): void {
    for (let moves = 0; moves < MOST_MOVES && moveJumps(features, this.terms, this.position, this.noise); moves++) {
      this.position = positionAt(this.terms, this.task, this.penalties, this.position.coefficients);
      const first = this.terms.findIndex(({ atoms }) => atoms.some(({ isJump }) => isJump));
      this.products = lowerProducts(
        this.terms,
        this.position.curvatures,
        this.isGaussian ? this.products.slice(0, first) : [],
      );
      this.settle();
    }
  }

  /** MacKay's update of each group's penalty. */
  shrink(): void {
    const { penalties, noise, position } = this;
    const inverse = invertFactored(factorOf(this.products, penalties), penalties.length);
    for (const places of this.groups) {
      const freedom = places.reduce((total, j) => total + 1 - penalties[j] * inverse[j][j], 0);
      const size = places.reduce((total, j) => total + position.coefficients[j] ** 2, 1e-12);
      for (const j of places)
        penalties[j] = Math.max(this.least, Math.min(position.slopes.length, (noise * freedom) / size));
    }
    this.settle();
  }

  private add(terms: Term[]): boolean {
    if (terms.length === 0) return false;
    this.penalties.push(...terms.map(() => (this.isGaussian ? this.noise : 4 * this.least)));
    this.terms.push(...terms);
    const isCurrent = this.isGaussian || this.products.length === this.terms.length;
    this.products = lowerProducts(this.terms, this.position.curvatures, isCurrent ? this.products : []);
    this.settle();
    return true;
  }

  private settle(): void {
    const { terms, task, penalties, isGaussian } = this;
    const coefficients = Float64Array.from(terms, (_, j) => this.position.coefficients[j] ?? 0);
    const before = this.position;
    this.position = {
      ...before,
      coefficients,
      loss: isGaussian ? Infinity : before.misfit + penaltyOf(penalties, coefficients),
    };
    for (let steps = 0, gain = Infinity; gain > 2 && steps < (isGaussian ? 1 : MOST_STEPS); steps++) {
      if (steps > 0) this.products = lowerProducts(terms, this.position.curvatures);
      ({ position: this.position, gain } = newtonStep(
        terms,
        task,
        penalties,
        this.position,
        factorOf(this.products, penalties),
      ));
    }
  }
}

/**
 * Every main effect, shrunk by as much as the data ask, and the curves, jumps and interactions that pass a test.
 * The tests take a Gaussian response to have at least `leastNoise` as its variance about the fit.
 */
export function fitStepwise(
  features: Feature[],
  task: Task,
  clusters: Int32Array,
  leastNoise = 1e-12,
): LinearFit & { noise: number } {
  const fit = new GrowingFit(features, task, leastNoise);
  const { terms } = fit;
  const mainCount = terms.length;
  const find = termFinder(features, terms.slice(1));
  const hasRoom = () => ROWS_PER_TERM * (terms.length - mainCount + 1) < task.response.length;
  for (let searches = 0; searches < MOST_SEARCHES && hasRoom(); searches++) {
    // Families go first, before single levels can take the best of them.
    const hasFamily = fit.addFamily(find.family(fit.position, fit.noise));
    if (fit.tryOut(find.shortlist(terms, fit.position, fit.noise), clusters)) fit.moveJumps(features);
    else if (!hasFamily) break;
  }
  const mix = hasRoom() ? findMix(features, find.curved, terms, fit.position) : undefined;
  const isMixed = mix && fit.tryOut(curvesOf(mix(features).values, features.length), clusters);
  fit.shrink();
  fit.shrink();
  const read = readerOf(
    terms.map(({ atoms }) => atoms),
    fit.position.coefficients,
  );
  return { noise: fit.noise, predictors: fit.position.predictors, at: isMixed ? withMix(read, mix) : read };
}

function withMix(read: LinearFit['at'], mix: Mix): LinearFit['at'] {
  return (features, rowCount) => read([...features, mix(features)], rowCount);
}
