// Each row's own effect, learnt from all the covariates and from some of them. Hines, section 5.2.3.
import { learnGaps, learnSlopes, withChances, type Dial } from '../derivative/slopes';
import { foldByFold, heldOut, jackknifeNoise, type Training } from '../fold-by-fold';
import { isFlag, type Fitting } from '../nuisance';
import { clip } from '../propensity';

export interface Exposure extends Dial {
  /** For two arms: the user's own fitted outcomes, untreated first. */
  means?: Float64Array[];
}

export type EffectLearner = 'dr-learner' | 't-learner';

/** The effect as some of the covariates predict it. */
export interface Reduced {
  effects: Float64Array;
  /** The mean squared error with which its gap from the full effect was learnt, by a jackknife over the folds. */
  noise: number;
}

export interface Effects {
  /** The pseudo-outcomes, whose mean among like rows is their effect. */
  scores: Float64Array;
  full: Float64Array;
  /** From no covariate. */
  constant: Reduced;
  /** From each of the subsets. */
  reduced: Reduced[];
  expectedDose: Float64Array;
  /** 1 where a chance or a variance was held at a limit. */
  limited: Float64Array;
}

/** A fitted effect has no noise to average away, so past this many rows every other one is enough to learn it again. */
const MOST_UNTHINNED = 5000;

function fromArms({ learn }: Training, exposure: Exposure, expectedDose: Float64Array) {
  const { dose, outcome, covariates: features } = exposure;
  const chances = clip(expectedDose, exposure.clip).values;
  const means =
    exposure.means ??
    [0, 1].map((arm) => learn({ features, response: outcome, weights: dose.map((own) => Number(own === arm)) }));
  const slopes = means[1].map((value, row) => value - means[0][row]);
  const scores = slopes.map(
    (slope, row) => slope + (outcome[row] - means[dose[row]][row]) / (dose[row] ? chances[row] : chances[row] - 1),
  );
  return { slopes, scores, expectedDose, limited: chances.map((own, row) => Number(own !== expectedDose[row])) };
}

function fromDial(training: Training, dial: Dial) {
  const gaps = learnGaps(training, dial);
  const expectedDose = dial.dose.map((own, row) => own - gaps.dose[row]);
  return { ...learnSlopes(training, dial, gaps, 'quasi-oracle'), expectedDose };
}

/** `subsets` are places among the covariates. With one fold this is Algorithm 1, and otherwise Algorithm 2. */
export function learnEffects(fitting: Fitting, exposure: Exposure, subsets: number[][], by: EffectLearner): Effects {
  const { covariates, dose } = exposure;
  const chances = isFlag(dose) ? withChances(fitting, exposure).supplied?.dose : undefined;
  const thinned = dose.length > MOST_UNTHINNED ? dose.map((_, row) => row % 2) : undefined;
  const runs = foldByFold(fitting, (training) => {
    const { slopes, ...first } = chances ? fromArms(training, exposure, chances) : fromDial(training, exposure);
    const full =
      by === 't-learner' ? slopes : training.learn({ features: covariates, response: first.scores, link: 'linear' });
    // Learning from the fitted effect, and not from the scores, keeps the two fits in step with each other.
    const reduced = [[], ...subsets].map((places) =>
      places.length === covariates.length
        ? full
        : training.learn({
            features: places.map((place) => covariates[place]),
            response: full,
            link: 'linear',
            weights: thinned,
            isFitted: true,
          }),
    );
    return { ...first, full, reduced };
  });
  const held = (part: (run: (typeof runs)[number]) => Float64Array) => heldOut(fitting.folds, runs, part);
  const [constant, ...reduced] = runs[0].reduced.map((_, k) => ({
    effects: held((run) => run.reduced[k]),
    noise: jackknifeNoise(runs.map((run) => run.full.map((effect, row) => effect - run.reduced[k][row]))),
  }));
  return {
    scores: held((run) => run.scores),
    full: held((run) => run.full),
    constant,
    reduced,
    expectedDose: held((run) => run.expectedDose),
    limited: held((run) => run.limited),
  };
}
