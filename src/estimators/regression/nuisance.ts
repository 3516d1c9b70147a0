// What weighting methods learn on the side: each row's chance of a label, and a guess at that label.
import { leadingComponents } from '../../learners/components';
import { dealFolds, fitEachFold, type Folds } from '../../learners/cross-fit';
import type { Design } from '../../learners/design';
import { BINOMIAL, GAUSSIAN, type Family } from '../../learners/family';
import { fitGlm, fitTunedGlm, linearPredictors } from '../../learners/glm';
import { fitShrunkGlm, learnerOf, penaltiesOf, withIntercept, type LearnerName } from '../../learners/predictors';
import { gather, groupByCode, range } from '../../numeric/arrays';
import { logit, sigmoid } from '../../numeric/distributions';
import { mean } from '../../numeric/moments';
import { Random } from '../../numeric/random';
import { checkOverlap, checkSeparation, noOverlap } from './overlap';
import {
  hasUnequalChances,
  labelledRows,
  labelledUnits,
  Unfit,
  type Caution,
  type Feature,
  type Problem,
} from './problem';
import { looksSelective, selectionChances } from './selection';
import { labelShares, rowShares } from './shares';

export type ChanceModel = 'known' | 'constant' | 'logistic';

interface FoldOptions {
  seed: number;
  folds?: number;
  advance?(fraction: number): void;
}

export interface ChanceOptions extends FoldOptions {
  /** By default known if the problem has chances or strata, and otherwise logistic. */
  chanceModel?: ChanceModel;
  /** Plain maximum likelihood, with no weak prior on the slopes. */
  textbook?: boolean;
}

export interface OutcomeOptions extends FoldOptions {
  /** By default ridge. */
  learner?: LearnerName;
  /** By default binomial for a target of 0 and 1, and otherwise Gaussian. */
  family?: Family;
  ridgePenalty?: number;
  /** Clusters with no label get the mean of all the folds' models, none of which saw them. */
  averageFolds?: boolean;
}

export interface Chances {
  model: ChanceModel;
  /** Each row's chance. Those that come from `problem.propensities` hold on the labelled rows only. */
  values: Float64Array;
  /** The logistic model's columns, the intercept first. */
  design?: Design;
  cautions: Caution[];
}

export const DEFAULT_FOLDS = 5;
/** A normal prior with deviation 2.5 on each slope. Without it, a level's only label gets a chance of 0 out of fold. */
const WEAK_PENALTY = 0.16;
/** With fewer labels than this for each column, the slopes' penalty is tuned. */
const LABELS_PER_SLOPE = 4;
/** The chances are fitted on every row, at a cost that grows with the square of the columns. */
const MOST_FEATURES = 60;
const COMPONENTS = 15;

/** Whole clusters, with the labelled ones spread evenly. The same options give the same folds. */
export function foldsOf({ clusters, labelled }: Problem, { seed, folds = DEFAULT_FOLDS }: FoldOptions): Folds {
  const units = labelledUnits({ clusters, labelled });
  if (units < 2)
    throw noOverlap(
      'Fewer than two independent items or clusters are labelled, so some fold has no label to learn from. Label more of them.',
    );
  return dealFolds(clusters, Math.min(folds, units), new Random(seed), (row) => labelled[row] === 1);
}

/** Scaled so that the labels of each stratum stand for exactly that stratum. */
function knownChances(problem: Problem): Float64Array {
  const { labelled, propensities, strata } = problem;
  const given = propensities ?? new Float64Array(labelled.length).fill(1);
  const groups = strata ? groupByCode(strata) : [range(labelled.length)];
  const examples = groups.map((rows) => rows.find((row) => labelled[row] === 1) ?? -1);
  if (examples.includes(-1))
    throw noOverlap(
      'One stratum has no label, so nothing speaks for it. Label some of its rows, or merge it with another.',
    );
  if (given.some((chance, row) => labelled[row] === 1 && !(chance > 0 && chance < Infinity)))
    throw noOverlap('A labelled row has no positive chance of being labelled. Correct the column of chances.');
  const [all, own] = [rowShares(problem), labelShares(problem)];
  const values = new Float64Array(labelled.length);
  groups.forEach((rows, g) => {
    const scale = all[examples[g]] / own[examples[g]] / given[examples[g]];
    for (const row of rows) values[row] = scale * given[row];
  });
  return values;
}

/** Of very many features, those that plainly went with labelling, and the main directions of all. */
function chanceFeatures({ features, labelled, clusters }: Problem, seed: number): Feature[] {
  if (features.length <= MOST_FEATURES) return features;
  const chances = selectionChances(features, { labelled, clusters });
  const plain = [...features.keys()]
    .filter((k) => chances[k] * features.length < 1)
    .sort((a, b) => chances[a] - chances[b]);
  return [...plain.slice(0, COMPONENTS).map((k) => features[k]), ...leadingComponents(features, COMPONENTS, seed)];
}

/** Penalties that keep from a twentieth of each slope to nearly all of it. The intercept's is too weak to matter. */
function shrinkages({ width }: Design, labels: number): Float64Array[] {
  return [5, 1, 0.2, 0.04].map((each) => new Float64Array(width).fill(1e-9).fill(each * labels, 1));
}

function logisticChances(problem: Problem, options: ChanceOptions): Chances {
  const folds = foldsOf(problem, options);
  const response = Float64Array.from(problem.labelled);
  const design = withIntercept(chanceFeatures(problem, options.seed), response.length, 0);
  const offsets = new Float64Array(response.length).fill(logit(mean(response)));
  const task = { family: BINOMIAL, response, offsets, weights: response.map(() => 1) };
  const isWide = LABELS_PER_SLOPE * (design.width - 1) > labelledRows(problem).length;
  // Many columns can always be made to part the labelled rows from the rest, so that proves nothing.
  const plain = isWide ? undefined : fitGlm(design, task, { tolerance: 1e-9 });
  const logOdds = plain && linearPredictors(design, plain.coefficients);
  if (logOdds) checkSeparation(problem, logOdds);
  // Slopes that the labels give no sign of would only add noise to the weights, so they are shrunk as far as fits best.
  const shrunk =
    isWide || options.textbook || looksSelective(problem)
      ? undefined
      : fitTunedGlm(design, task, shrinkages(design, labelledRows(problem).length));
  const penalties = shrunk?.penalties ?? penaltiesOf(design, options.textbook ? 0 : WEAK_PENALTY);
  // Under separation the plain fit is too far out to start from.
  const start =
    shrunk?.coefficients ??
    (plain?.coefficients.every((own) => Math.abs(own) < 5) && !options.textbook ? plain.coefficients : undefined);
  const models = fitEachFold(folds, task.weights, (weights, fold) => {
    options.advance?.(fold / folds.count);
    const { coefficients } = isWide
      ? fitShrunkGlm(design, { ...task, weights }, WEAK_PENALTY)
      : fitGlm(design, { ...task, weights }, { penalties, start, tolerance: 1e-9 });
    return linearPredictors(design, coefficients, offsets);
  });
  const values = response.map((_, row) => sigmoid(models[folds.of[row]][row]));
  const features = logOdds ? [...problem.features, { values: logOdds }] : problem.features;
  return { model: 'logistic', design, values, cautions: checkOverlap(problem, features, values) };
}

/** Learnt chances are out of fold, and are never clipped. Throws `Unfit` where some rows could not have been labelled. */
export function learnChances(problem: Problem, options: ChanceOptions): Chances {
  const { labelled, features } = problem;
  const { chanceModel: model = hasUnequalChances(problem) ? 'known' : 'logistic' } = options;
  if (!labelled.includes(1)) throw noOverlap('No row is labelled. Label some, or name their column with --gold.');
  if (model === 'known') {
    if (hasUnequalChances(problem)) return { model, values: knownChances(problem), cautions: [] };
    throw new Unfit('no-chances', 'No chances of labelling were given. Name them with --propensity or --strata.');
  }
  if (model === 'constant' || features.length === 0 || !labelled.includes(0)) {
    const values = knownChances({ ...problem, propensities: undefined, strata: undefined });
    return { model: 'constant', values, cautions: checkOverlap(problem, features) };
  }
  return logisticChances(problem, options);
}

/** A guess at `target` for every row, by a model that never saw the row's cluster. Only labelled targets are read. */
export function learnOutcome(problem: Problem, target: Float64Array, options: OutcomeOptions): Float64Array {
  const { labelled, clusters, features } = problem;
  const folds = foldsOf(problem, options);
  const rows = labelledRows(problem);
  const isFlag = gather(target, rows).every((value) => value === 0 || value === 1);
  const { learner = 'ridge', family = isFlag ? BINOMIAL : GAUSSIAN, ridgePenalty, seed } = options;
  const learn = learnerOf(learner, { features, rows, clusters, ridgePenalty, seed });
  const response = target.map((value, row) => (labelled[row] ? value : 0));
  const models = fitEachFold(folds, Float64Array.from(labelled), (weights, fold) => {
    options.advance?.(fold / folds.count);
    return learn({ family, response, weights });
  });
  const seen = new Set(gather(clusters, rows));
  return response.map((_, row) =>
    options.averageFolds && !seen.has(clusters[row])
      ? mean(models.map((predict) => predict(row)))
      : models[folds.of[row]](row),
  );
}
