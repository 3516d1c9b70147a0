// Intervals and p-values for the paths, by the test that was asked for.
import { classicalTests, resampledPaths, resampledVariance } from '../../../estimators/causal/mediation/comparators';
import {
  effectOf,
  EFFECTS,
  gEstimate,
  shareContrast,
  type PathEffect,
  type PathFit,
} from '../../../estimators/causal/mediation/g-estimate';
import { linearResiduals, type Mediated } from '../../../estimators/causal/mediation/residuals';
import { scoreTests, type ScoreTests } from '../../../estimators/causal/mediation/score-tests';
import { pValue } from '../../../estimators/inference/interval';
import { chiSquareTail, criticalValue, upperTail } from '../../../numeric/distributions';
import { clamp } from '../../../numeric/moments';
import { Random } from '../../../numeric/random';
import { InputError } from '../../../report/input-error';
import { formatPValue, percent } from '../../../report/numbers';
import type { Row } from '../../../report/report';
import { widened } from '../intervals';
import type { Study } from '../study';
import { tableOf } from '../tables';

export const DEFAULT_RESAMPLES = 500;
/** More failures than this share would leave a biased set of resamples. */
const MOST_FAILED = 0.05;

export const EFFECT_NAMES = Object.keys(EFFECTS) as (keyof typeof EFFECTS)[];

/** A score statistic is read as the square of a t, with fewer degrees of freedom when a few units carry the variance. */
function freedomOf(study: Study, fit: PathFit, effect: PathEffect): number {
  return study.settings.textbook ? Infinity : widened(study, effectOf(fit, effect)).degreesOfFreedom;
}

const chanceOf = (statistic: number, freedom: number) => 2 * upperTail(Math.sqrt(Math.max(0, statistic)), freedom);

/** The statistic of "this share of the effect is indirect". 0 is no indirect effect, and 1 no direct one. */
function shareTest(tests: ScoreTests, share: number): number {
  return share === 0 ? tests.noIndirect() : tests.directIs((1 - share) / share);
}

function resampled(study: Study, method: string, { residuals }: PathFit) {
  const { resamples = DEFAULT_RESAMPLES } = study.settings;
  const refit = (data: Mediated) => {
    study.tick();
    // Learnt models are held as they are: the moments are insensitive to them, and copies of a row would mislead them.
    return gEstimate(
      method === 'g-estimation'
        ? { ...residuals, data }
        : linearResiduals(data, method === 'least-squares' ? 'linear' : undefined),
    );
  };
  const paths = resampledPaths(residuals.data, refit, resamples, new Random(study.seed));
  if (paths.length < (1 - MOST_FAILED) * resamples)
    throw new InputError('Too many resamples could not be fitted. Log more rows, or use --mediation-test cue.');
  return paths;
}

/** The indirect, the direct and the total effect. */
export function effectRows(study: Study, method: string, fit: PathFit): Row[] {
  const { mediationTest: test = 'cue' } = study.settings;
  if (test === 'cue' || test === 'two-step') {
    const tests = scoreTests(fit, test);
    const statistics = { indirect: shareTest(tests, 0), direct: shareTest(tests, 1), total: tests.directIs(-1) };
    return EFFECT_NAMES.map((name) => {
      const freedom = freedomOf(study, fit, EFFECTS[name]);
      return study.row(name, method, effectOf(fit, EFFECTS[name]), {
        ...tests.interval(EFFECTS[name], criticalValue(study.alpha / 2, freedom)),
        pValue: chanceOf(statistics[name], freedom),
      });
    });
  }
  const paths = test === 'bootstrap' ? resampled(study, method, fit) : undefined;
  return EFFECT_NAMES.map((name) => {
    const estimate = widened(study, effectOf(fit, EFFECTS[name]));
    return study.row(
      name,
      method,
      paths ? { ...estimate, variance: resampledVariance(paths, EFFECTS[name]) } : estimate,
    );
  });
}

/** Every test of every hypothesis, side by side. */
export function allTests(study: Study, fit: PathFit, leastSquares: PathFit) {
  const shares = [...new Set([0, 1, clamp(study.settings.mediatedShare ?? 0, 0, 1)])];
  const [cue, twoStep] = [scoreTests(fit, 'cue'), scoreTests(fit, 'two-step')];
  const classical = classicalTests(leastSquares);
  const wald = (effect: PathEffect) => pValue(widened(study, effectOf(fit, effect)));
  const score = (own: ScoreTests, share: number) =>
    chanceOf(shareTest(own, share), freedomOf(study, fit, shareContrast(share)));
  const tests = shares.map((share) => ({
    share,
    cue: score(cue, share),
    twoStep: score(twoStep, share),
    wald: wald(shareContrast(share)),
    sobel: share === 0 ? chiSquareTail(classical.sobel, 1) : null,
    joint: share === 0 ? chiSquareTail(classical.joint, 1) : null,
  }));
  const table = tableOf(
    'p-values by each test',
    ['If', 'Score', 'Two-step score', 'Standard errors', 'Least squares: product', 'Least squares: both paths'],
    tests.map(({ share, ...chances }) => [
      `${share === 0 ? 'none' : share === 1 ? 'all' : percent(share)} of the effect is indirect`,
      ...Object.values(chances).map(formatPValue),
    ]),
  );
  return { tests, table };
}
