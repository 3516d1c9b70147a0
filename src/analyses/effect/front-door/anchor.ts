// What an anchor adds: tests of the graph, and an estimate that uses it.
import { isDiscrete, learnLaw, locationScale, type DensityShape } from '../../../estimators/causal/conditional-law';
import { anchoredEffects, type AnchoredRows } from '../../../estimators/causal/front-door/anchor-effect';
import type { Imposed } from '../../../estimators/causal/front-door/learn';
import { robustTest, stratumTest } from '../../../estimators/causal/front-door/mean-tests';
import { dualWeights, permutationTest, primalWeights } from '../../../estimators/causal/front-door/permutation-tests';
import type { Fitting } from '../../../estimators/causal/nuisance';
import { levelPivot, rangePivot, sharedRange } from '../../../estimators/causal/pivots';
import { blend, leastVarianceWeights } from '../../../estimators/causal/pooling';
import { DEFAULT_CLIP } from '../../../estimators/causal/propensity';
import { Random } from '../../../numeric/random';
import { InputError } from '../../../report/input-error';
import { counted, formatPValue } from '../../../report/numbers';
import { unitsWhere } from '../checks';
import { boundsOf } from '../intervals';
import type { Study } from '../study';
import { levelsTable, rounded, tableOf } from '../tables';

const DEFAULT_PERMUTATIONS = 999;
const FEWEST_IN_CELL = 15;

/** The most trustworthy first. */
const TESTS = {
  ccm: 'Means, cell by cell',
  drCcm: 'Means, adjusted',
  dual: 'Shuffling, weighted by the mediators',
  primal: 'Shuffling, weighted by the result',
};

export function testGraph(study: Study, fitting: Fitting, rows: AnchoredRows, imposed: Imposed[]) {
  const { frame, settings } = study;
  const { clusters } = frame;
  const { permutations = DEFAULT_PERMUTATIONS, clip: limit } = settings;
  const shuffled = (weights: Float64Array) =>
    permutationTest(rows, { weights, clusters, permutations, random: new Random(study.seed), onFit: fitting.onFit });
  const [cells, adjusted] = [stratumTest(rows, clusters), robustTest(fitting, rows, limit)];
  const tests = {
    ccm: cells?.test,
    drCcm: adjusted?.test,
    dual: shuffled(dualWeights(rows.treated, imposed)),
    primal: shuffled(primalWeights(fitting, rows, imposed[0].chances, limit)),
  };
  const run = Object.entries(TESTS).flatMap(([id, label]) => {
    const test = tests[id as keyof typeof TESTS];
    return test ? [{ label, pValue: test.pValue }] : [];
  });
  const name = `"${frame.named.anchor[0]}"`;
  const sparse = cells?.sparse ?? adjusted?.sparse;
  if (sparse)
    frame.notices.add(
      'warning',
      'sparse-cells',
      `The test with ${name} left out ${counted(sparse, 'cell')} with too few rows in one arm, so it can miss more. Log more rows, or merge some levels.`,
    );
  // One test decides, so that running several raises no false alarms.
  const [{ pValue }] = run;
  const fails = pValue <= study.alpha;
  if (fails)
    frame.notices.add(
      'warning',
      'anchor-test',
      `${name} still predicts the result once the mediators are held fixed (p ${formatPValue(pValue)}). Either it is no anchor, or the change has another path, or something hidden sways the mediators. Add the missing --mediator or --covariates.`,
    );
  return {
    tests,
    sentence: fails
      ? `The test with ${name} speaks against the assumed graph, so do not rely on this.`
      : `The test with ${name} finds nothing against the assumed graph, which does not prove it.`,
    table: tableOf(
      `Tests of the graph with ${name}. The first decides`,
      ['Test', 'p'],
      run.map((own) => [own.label, formatPValue(own.pValue)]),
    ),
  };
}

function holdAnchor(
  study: Study,
  fitting: Fitting,
  { anchor, covariates, treated }: AnchoredRows,
  shape: DensityShape,
) {
  const least = Math.max(study.settings.clip ?? DEFAULT_CLIP, 1e-12);
  const [{ name, values, levels }] = study.frame.columns('anchor');
  if (!isDiscrete(anchor)) {
    const law = locationScale(fitting, anchor, covariates, shape);
    const { range } = sharedRange(values, law.quantiles);
    return {
      law,
      holds: [{ level: range.map(rounded).join(' to '), pivot: rangePivot(values, range, law.density(), least) }],
    };
  }
  const law = learnLaw(fitting, anchor, covariates, shape);
  const holds = law.points().flatMap(({ values: [code], masses }) => {
    const isFilled = [0, 1].every(
      (arm) => unitsWhere(study, (row) => values[row] === code && treated[row] === arm) >= FEWEST_IN_CELL,
    );
    return isFilled ? [{ level: levels?.[code] ?? String(code), pivot: levelPivot(values, code, masses, least) }] : [];
  });
  if (holds.length === 0 && study.methods.includes('anchored'))
    throw new InputError(
      `No value of "${name}" has ${FEWEST_IN_CELL} rows of each arm. Merge some of its levels, or use the default --method.`,
    );
  return { law, holds };
}

/** Undefined if it was not asked for, and the anchor's levels are too thin. */
export function anchoredEffect(study: Study, fitting: Fitting, rows: AnchoredRows, shape: DensityShape) {
  const { law, holds } = holdAnchor(study, fitting, rows, shape);
  if (holds.length === 0) return undefined;
  const pivots = holds.map(({ pivot }) => pivot);
  const effects = anchoredEffects(fitting, rows, { law, pivots, shape, limit: study.settings.clip });
  const weights = leastVarianceWeights(effects, true);
  const levels = effects.map((effect, k) => ({
    level: holds[k].level,
    ...boundsOf(study, effect),
    weight: weights[k],
  }));
  return { effect: blend(effects, weights), levels, table: levelsTable(study, study.frame.named.anchor[0], levels) };
}
