// Scores for both tables, and the predictions that half of the large one gives.
import { foldsFor } from '../../../estimators/causal/nuisance';
import {
  gapOf,
  learnScores,
  predictFrom,
  sampleAt,
  type Sample,
  type Sources,
} from '../../../estimators/causal/two-source';
import { gather, positionsWhere } from '../../../numeric/arrays';
import { InputError } from '../../../report/input-error';
import { bothArms } from '../checks';
import type { Study } from '../study';
import { neededOn, partOf } from './sources';

/** The paper's, for straight lines. The flexible learner needs more of a small table to learn from. */
const GLM_FOLDS = 2;

export function learnSources(study: Study, sample: Sample, isTrusted: Float64Array) {
  const { frame, settings } = study;
  const { clusters, rowCount } = frame;
  const [largeRows, trustedRows] = [0, 1].map((flag) => positionsWhere(rowCount, (row) => isTrusted[row] === flag));
  const fittingOf = (rows: Int32Array) =>
    study.fitting({
      arm: gather(sample.treated, rows),
      clusters: gather(clusters, rows),
      folds: settings.learner === 'glm' ? GLM_FOLDS : undefined,
    });

  const { trustedChance, clip: limit } = settings;
  const known = trustedChance
    ? new Float64Array(trustedRows.length).fill(trustedChance)
    : neededOn(study, 'propensity', trustedRows);
  const means = bothArms(['mu0', 'mu1'].map((role) => neededOn(study, role, trustedRows)));
  const small = sampleAt(sample, trustedRows);
  const trusted = learnScores(fittingOf(trustedRows), small, {
    chances: known,
    means,
    limit,
  });
  const large = learnScores(fittingOf(largeRows), sampleAt(sample, largeRows), { limit });

  // A unit that is also in the trusted table must not be learnt from.
  const shared = new Set(gather(clusters, trustedRows));
  const halves = foldsFor(gather(clusters, largeRows), 2, study.seed + 1, gather(sample.treated, largeRows)).of;
  const isLearnt = (row: number, k: number) => halves[k] === 0 && !shared.has(clusters[row]);
  const training = largeRows.filter(isLearnt);
  if (training.length < largeRows.length / 10)
    throw new InputError(
      'Nearly every item or cluster of the large table is also in the trusted one, which leaves too little to learn from. Add other rows, or use --design backdoor on the trusted rows.',
    );
  const fitting = fittingOf(training);
  const { scores } = learnScores(fitting, sampleAt(sample, training), { limit });
  const predict = (own: Float64Array) => predictFrom(fitting, sample.features, training, own, rowCount);
  const sources: Sources = {
    trusted: partOf(study, trustedRows, 'trusted'),
    heldOut: partOf(
      study,
      largeRows.filter((row, k) => !isLearnt(row, k)),
      'large',
    ),
    clusters,
  };
  const whole = partOf(study, largeRows, 'large');
  const supplied = frame.optional('fittedEffect');
  return {
    small,
    known,
    trusted,
    large: { scores: large.scores, part: whole },
    arms: { predictions: scores.map(predict), sources },
    effects: supplied
      ? { predictions: supplied, sources: { ...sources, heldOut: whole } }
      : { predictions: predict(gapOf(scores)), sources },
  };
}
