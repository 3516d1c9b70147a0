// The chances of treatment and the expected outcomes, for each way of dealing the folds.
import {
  correctedOutcome,
  guessLabels,
  isSelective,
  labelRates,
  learnLabelChances,
  type Judged,
} from '../../../estimators/causal/backdoor/judged-outcome';
import type { Fitted } from '../../../estimators/causal/backdoor/weighted-effect';
import { foldByFold, jackknifeNoise, wholeSample } from '../../../estimators/causal/fold-by-fold';
import {
  armMeans,
  crossFit,
  foldsFor,
  isFlag,
  LEARNERS,
  type Feature,
  type Fitting,
} from '../../../estimators/causal/nuisance';
import { placeOf } from '../../../input/table';
import { clamp, mean, present, sum } from '../../../numeric/moments';
import { InputError } from '../../../report/input-error';
import { counted } from '../../../report/numbers';
import { bothArms, FEWEST_IN_ARM, requireArms, unitsWhere } from '../checks';
import { DEFAULT_FOLDS } from '../options';
import type { Study } from '../study';

export interface Split {
  folds: Int32Array;
  /** Its chances are not yet clipped. */
  fitted: Fitted;
  /** Set when only some rows have a label. */
  labelChances?: Float64Array;
  /** With a judge and labels: the same from each alone. */
  classical?: Fitted;
  judgeOnly?: Fitted;
  /** The mean squared error of the learnt effects. The user's own have none that could be known. */
  effectNoise?: () => number;
  /** Set when the chances come from a main-effect logistic model of these. */
  chanceFeatures?: Feature[];
}

const MOST_SPLITS = 10;
/** Splits disagree less as rows grow, so by default they stop at about this many rows in all. */
const ROWS_IN_ALL = 30_000;
const FEW_LABELS = 20;

function checkLabels(study: Study, weights: Float64Array, labels: Float64Array): void {
  const { named, notices, values, arms = [] } = study.frame;
  const treated = values('treatment');
  arms.forEach((name, arm) => {
    const counts = (row: number) => treated[row] === arm && weights[row] > 0;
    const labelled = unitsWhere(study, (row) => counts(row) && !Number.isNaN(labels[row]));
    const fault = `"${named.treatment[0]}" = ${name} has only ${counted(labelled, 'human label')}.`;
    if (labelled < FEWEST_IN_ARM)
      throw new InputError(`${fault} Label at least ${FEWEST_IN_ARM} random rows of each arm.`);
    if (labelled < Math.min(unitsWhere(study, counts), FEW_LABELS))
      notices.add('warning', 'few-labels', `${fault} Label more of its rows, at random.`);
  });
}

function givenLabelChances({ frame }: Study): Float64Array | undefined {
  const chances = frame.optional('labelChance');
  const wrong = chances?.findIndex((chance) => !(chance > 0 && chance <= 1)) ?? -1;
  if (wrong >= 0)
    throw new InputError(
      `${placeOf(frame, wrong)}: "${frame.named.labelChance[0]}" must be above 0 and at most 1. Correct it, or leave out --label-chance.`,
    );
  return chances;
}

/** `runs` are every row's mean under each arm, as learnt without each fold. */
function noiseOf(runs: Float64Array[][]): number {
  return jackknifeNoise(
    runs.map(([untreated, treated]) => {
      const shift = mean(treated) - mean(untreated);
      return treated.map((own, row) => own - untreated[row] - shift);
    }),
  );
}

/** Gives the cross-fitted splits, and the one from straight lines through all rows. Each is fitted when asked for. */
export function learning(study: Study): { crossFitted(): Split[]; fullSample(): Split[] } {
  const { frame, settings } = study;
  const { clusters, rowCount } = frame;
  const [treated, covariates, judges] = [
    frame.values('treatment'),
    frame.features('covariates'),
    frame.features('judge'),
  ];
  const [{ values: labels }] = ['outcome', 'gold', 'judge'].flatMap(frame.columns);
  const [known, mu0, mu1] = ['propensity', 'mu0', 'mu1'].map(frame.optional);
  const supplied = bothArms([mu0, mu1]);
  const given = frame.optional('weight') ?? treated.map(() => 1);
  requireArms(study);
  checkLabels(study, given, labels);
  const unit = mean(given);
  const weights = given.map((weight) => weight / unit);
  const judged: Judged = { treated, labels, covariates, judges };
  const isPartial = labels.some(Number.isNaN);
  const stated = givenLabelChances(study);
  const learnsChances = isPartial && !stated && isSelective(judged, clusters);
  if (learnsChances)
    frame.notices.add(
      'warning',
      'labels-not-random',
      "The labelled rows do not look like a random sample of their arm, so each row's chance of a label was learnt from the other columns. If you know those chances, give them with --label-chance.",
    );
  const hasBoth = judges.length > 0 && 'gold' in frame.named;
  const link = isFlag(present(labels)) ? 'logistic' : 'linear';

  /** Every row's mean under each arm, once without each fold. No step of a run has seen a label of that fold. */
  const runsOf = (fitting: Fitting): Float64Array[][] =>
    foldByFold(fitting, (training) => {
      const byArm = (response: Float64Array) =>
        [0, 1].map((arm) =>
          training.learn({ features: covariates, response, link, weights: treated.map((own) => Number(own === arm)) }),
        );
      if (!isPartial) return byArm(labels);
      const { guesses, under } = guessLabels(
        training.fitting,
        hasBoth ? judged : { ...judged, judges: [] },
        training.rows,
      );
      return hasBoth ? byArm(guesses) : [under(0), under(1)];
    });
  // A fit of all the rows has no folds of its own to disagree.
  const effectNoise = (fitting: Fitting) => () =>
    noiseOf(
      runsOf({
        ...fitting,
        folds: fitting.folds.count > 1 ? fitting.folds : foldsFor(clusters, DEFAULT_FOLDS, study.seed, treated),
      }),
    );

  const learn = (fitting: Fitting): Split => {
    const chances = known ?? crossFit(fitting, { features: covariates, response: treated }).predict();
    const fit = (outcome: Float64Array, means: Fitted['means']) => ({
      treated,
      outcome,
      weights,
      clusters,
      chances,
      means,
    });
    const plain = (response: Float64Array) => armMeans(fitting, { features: covariates, response }, treated);
    const common = {
      folds: fitting.folds.of,
      judgeOnly: hasBoth ? fit(judges[0].values, plain(judges[0].values)) : undefined,
      effectNoise: supplied ? undefined : effectNoise(fitting),
      chanceFeatures: !known && fitting.learner === LEARNERS.glm ? covariates : undefined,
    };
    if (!isPartial) return { ...common, fitted: fit(labels, supplied ?? plain(labels)) };
    const labelChances = stated ?? (learnsChances ? learnLabelChances(fitting, judged) : labelRates(judged));
    const alone = guessLabels(fitting, { ...judged, judges: [] });
    const classical = fit(
      correctedOutcome(labels, alone.guesses, labelChances),
      supplied ?? [alone.under(0), alone.under(1)],
    );
    if (!hasBoth) return { ...common, labelChances, fitted: classical };
    const { guesses } = guessLabels(fitting, judged);
    const means = supplied ?? armMeans(fitting, { features: covariates, response: guesses, link }, treated);
    return { ...common, labelChances, classical, fitted: fit(correctedOutcome(labels, guesses, labelChances), means) };
  };

  const regressions = sum([
    known ? 0 : 1,
    hasBoth ? 2 : 0,
    isPartial ? 1 + Number(learnsChances) + Number(hasBoth) : 0,
    supplied || (isPartial && !hasBoth) ? 0 : 2,
  ]);
  return {
    crossFitted() {
      const isFixed = regressions === 0 || settings.folds === 1;
      const count = isFixed ? 1 : (settings.splits ?? clamp(Math.floor(ROWS_IN_ALL / rowCount), 1, MOST_SPLITS));
      const fittings = Array.from({ length: count }, (_, split) => study.fitting({ arm: treated, split }));
      study.expectFits(count * regressions * fittings[0].folds.count);
      if (regressions === 0) study.foldCount = undefined;
      return fittings.map(learn);
    },
    fullSample: () => [learn({ learner: LEARNERS.glm, folds: wholeSample(rowCount), clusters })],
  };
}
