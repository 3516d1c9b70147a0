import { boundedMetrics } from '../../src/estimators/classifiers/bounded';
import { judgedEvidence, plainEvidence } from '../../src/estimators/classifiers/evidence';
import { flowMixture } from '../../src/estimators/classifiers/flow-mixture';
import { kernelMixture } from '../../src/estimators/classifiers/kernel-mixture';
import { METRICS, metricsOf, sampledMetrics, type Metrics } from '../../src/estimators/classifiers/metrics';
import {
  clampedTo,
  countClasses,
  ensembleOf,
  labelledRows,
  predictionsAt,
  type Chances,
  type Predictions,
} from '../../src/estimators/classifiers/predictions';
import { MOST_FITTED_ROWS, PRESETS } from '../../src/estimators/classifiers/presets';
import { viewOf } from '../../src/estimators/classifiers/view';
import { sigmoid } from '../../src/numeric/distributions';
import { mean } from '../../src/numeric/moments';
import { Random } from '../../src/numeric/random';
import { PAPERS } from './papers';
import { readPublic } from './public-data';
import { BESIDE_TEXTBOOK, withTextbook, type Line, type Section } from './section';
import { SEED, Tally } from './tally';

const UNLABELLED = 1000;
const LABEL_COUNTS = [20, 50, 100];
const RUNS = { errors: 50, variants: 10, simulated: 400, real: 200 };

const binary = (chances: Float64Array): Chances => [chances.map((chance) => 1 - chance), chances];

/** Three classifiers that see one signal through noise. As it stands, each is calibrated. */
export function simulated(
  size: number,
  { share = 0.5, gap = 1, shift = 0, stretch = 1, noises = [0.5, 0.75, 1] } = {},
): Predictions {
  const random = new Random(SEED);
  const labels = Float64Array.from({ length: size }, () => random.flip(share));
  const signals = labels.map((label) => gap * (2 * label - 1) + random.normal());
  const odds = (signal: number, noise: number) =>
    (2 * (gap || 1) * (signal + noise * random.normal())) / (1 + noise ** 2) + Math.log(share / (1 - share));
  const classifiers = noises.map((noise) =>
    binary(signals.map((signal) => sigmoid(shift + stretch * odds(signal, noise)))),
  );
  return { classifiers, labels };
}

export function publicFile(name: 'civilcomments' | 'multinli'): Predictions {
  const records = readPublic(`classifiers_${name}`);
  const column = (header: string) => Float64Array.from(records, (record) => Number(record[header]));
  const headers = Object.keys(records[0]).slice(2);
  const classifiers =
    name === 'civilcomments'
      ? headers.map((header) => binary(column(header)))
      : headers.flatMap((_, k) => (k % 3 === 0 ? [headers.slice(k, k + 3).map(column)] : []));
  return { classifiers, labels: column('label') };
}

function exactMetrics({ classifiers, labels }: Predictions): Metrics[] {
  return classifiers.map((chances) => metricsOf(viewOf(chances), clampedTo(labels, chances)));
}

/** Rows drawn with replacement, so that the whole is the truth. Draws that the analysis would refuse are made again. */
function drawStudy(whole: Predictions, labels: number, unlabelled: number, random: Random): Predictions {
  for (;;) {
    const rows = Int32Array.from({ length: labels + unlabelled }, () => random.below(whole.labels.length));
    const study = predictionsAt(whole, rows);
    study.labels.fill(NaN, labels);
    if (!countClasses(study.labels, whole.classifiers[0].length).includes(0)) return study;
  }
}

function bounded(study: Predictions, isJudged: boolean, textbook = false) {
  const { classifiers, labels } = isJudged ? study : predictionsAt(study, labelledRows(study.labels));
  const judge = isJudged ? ensembleOf(classifiers) : undefined;
  return classifiers.map((chances) => {
    const evidence = judge ? judgedEvidence(labels, judge, chances) : plainEvidence(labels, chances.length);
    return boundedMetrics(viewOf(chances), evidence, { judge, alpha: 0.05, textbook });
  });
}

type Estimator = (study: Predictions, random: Random) => Metrics[];

const QUIET = { mostRows: MOST_FITTED_ROWS, advance() {} };

function sampled({ classifiers }: Predictions, posterior: Chances, random: Random, draws: number = PRESETS.code.draws) {
  return classifiers.map((chances) => sampledMetrics(viewOf(chances), posterior, { ...QUIET, draws, random }));
}

function ssme(preset: (typeof PRESETS)[keyof typeof PRESETS]): Estimator {
  return (study, random) =>
    sampled(study, kernelMixture(study, { ...QUIET, ...preset, random }).posterior, random, preset.draws);
}

const ESTIMATORS = {
  labels: (study) => exactMetrics(predictionsAt(study, labelledRows(study.labels))),
  ensemble: (study, random) => sampled(study, clampedTo(study.labels, ensembleOf(study.classifiers)), random),
  code: ssme(PRESETS.code),
  paper: ssme(PRESETS.paper),
  corrected: (study) =>
    bounded(study, true).map((own) => Object.fromEntries(METRICS.map((name) => [name, own[name]?.value])) as Metrics),
  single: ({ classifiers, labels }, random) =>
    classifiers.flatMap((chances) => ssme(PRESETS.code)({ classifiers: [chances], labels }, random)),
  flow(study, random) {
    const mixture = flowMixture(study, { ...QUIET, ...PRESETS.code, ...PRESETS.code.flow, random });
    if (!mixture) throw new Error('The flow diverged.');
    return sampled(study, mixture.posterior, random);
  },
} satisfies Record<string, Estimator>;

/** For each estimator, each metric's mean absolute error in points, over classifiers and runs. All see the same studies. */
export function measureErrors(whole: Predictions, labels: number, names: (keyof typeof ESTIMATORS)[], runs: number) {
  const truths = exactMetrics(whole);
  const random = new Random(SEED);
  const studies = Array.from({ length: runs }, () => drawStudy(whole, labels, UNLABELLED, random));
  return names.map((name) => {
    const found = studies.map((study) => ESTIMATORS[name](study, random));
    const errorOf = (metric: keyof Metrics) =>
      100 * mean(found.flatMap((own) => own.map((metrics, c) => Math.abs(metrics[metric] - truths[c][metric]))));
    return Object.fromEntries(METRICS.map((metric) => [metric, errorOf(metric)])) as Metrics;
  });
}

/** Each metric's coverage and mean width over all classifiers, and the coverage of the worst-served one. */
export function measureCoverage(whole: Predictions, labels: number, runs: number, isJudged = true, textbook = false) {
  const truths = exactMetrics(whole);
  const random = new Random(SEED);
  const tallies = METRICS.map(() => truths.map(() => new Tally()));
  for (let run = 0; run < runs; run++) {
    bounded(drawStudy(whole, labels, isJudged ? UNLABELLED : 0, random), isJudged, textbook).forEach((own, c) =>
      METRICS.forEach((metric, m) => tallies[m][c].add(own[metric] ?? { lower: 1, upper: 0 }, truths[c][metric])),
    );
  }
  return tallies.map((own) => {
    const results = own.map((tally) => tally.result());
    const coverages = results.map(({ coverage }) => coverage);
    return { coverage: mean(coverages), worst: Math.min(...coverages), width: mean(results.map(({ width }) => width)) };
  });
}

function* coverageLines(name: string, whole: Predictions, counts: number[], runs: number): Iterable<Line> {
  for (const labels of counts) {
    const [judged, alone] = [true, false].map((isJudged) => measureCoverage(whole, labels, runs, isJudged));
    const [textbook, textbookAlone] = [true, false].map((isJudged) =>
      measureCoverage(whole, labels, runs / 5, isJudged, true),
    );
    for (const [m, metric] of METRICS.entries()) {
      yield {
        name: `${name}, ${labels} labels: ${metric}`,
        figures: [
          judged[m].worst,
          ...[judged, textbook, alone, textbookAlone].flatMap((own) => [own[m].coverage, own[m].width]),
        ],
        met: Math.min(judged[m].coverage, alone[m].coverage) >= 0.94,
      };
    }
  }
}

const POPULATION = 200_000;
const FILES = ['civilcomments', 'multinli'] as const;
const WORLDS = {
  Calibrated: {},
  'Log-odds 1.5 too high': { shift: 1.5 },
  'Overconfident, 10% positive': { share: 0.1, stretch: 4 },
  'Nearly perfect': { gap: 2.5 },
  'One strong among weak': { share: 0.3, gap: 1.5, noises: [0.3, 2, 3] },
  Useless: { gap: 0 },
};
const ALONE = { coverage: 'Labels alone: coverage', width: 'Labels alone: width' };
const TEXTBOOK_ALONE = { coverage: 'Labels alone, textbook: coverage', width: 'Labels alone, textbook: width' };

function coverageOf(runs: number): Omit<Section, 'lines'> {
  const { textbook } = BESIDE_TEXTBOOK;
  return {
    runs: withTextbook(runs, runs / 5),
    target: 'coverage of 0.94, corrected and from the labels alone',
    headers: [
      'Setting',
      'Worst classifier',
      ...[BESIDE_TEXTBOOK, textbook, ALONE, TEXTBOOK_ALONE].flatMap(({ coverage, width }) => [coverage, width]),
    ],
    summary: [
      { ...BESIDE_TEXTBOOK, method: 'classifiers ppi++', over: ALONE.width },
      { ...ALONE, textbook: TEXTBOOK_ALONE, method: 'classifiers classical', over: ALONE.width },
    ],
  };
}

/** Table 1's accuracy errors on Civil Comments at each count of labels, with their standard deviations over 50 runs. */
const PAPER_ERRORS = {
  SSME: [
    [2.34, 0.52],
    [2.22, 0.47],
    [2.14, 0.54],
  ],
  'Labels alone': [
    [5.95, 2.64],
    [4.03, 2.44],
    [2.43, 1.48],
  ],
};

export const SECTIONS: Record<string, Section> = {
  classifiers: {
    title: 'Intervals for simulated classifiers',
    design:
      'Each run in this chapter has 1,000 unlabelled rows, and is drawn again if a class has no label. Figures are means over the classifiers, beside the coverage of the worst-served one. `--textbook` does not change the bounds on calibration error.',
    ...coverageOf(RUNS.simulated),
    shortfall:
      'With 1,000 labels alone, accuracy falls just under the target in two settings, by less than its standard error.',
    *lines() {
      for (const [name, world] of Object.entries(WORLDS))
        yield* coverageLines(name, simulated(POPULATION, world), [20, 100, 1000], RUNS.simulated);
    },
  },
  'classifiers-real': {
    title: 'Intervals for public classifiers',
    design:
      "The SSME authors' predictions on Civil Comments (seven classifiers, 12% positive) and MultiNLI (four classifiers, three classes). Rows are drawn with replacement, so the whole file is the truth.",
    onPublicData: true,
    ...coverageOf(RUNS.real),
    *lines() {
      for (const file of FILES) yield* coverageLines(file, publicFile(file), LABEL_COUNTS, RUNS.real);
    },
  },
  ssme: {
    title: 'SSME on simulated classifiers',
    design:
      'The mean absolute error in accuracy, in points, of three classifiers that are calibrated until their log-odds are shifted. `code` and `paper` are the presets of SSME. Expected figures are from a separate implementation.',
    runs: RUNS.errors,
    target: "within 1.5 points of the expected figure, or 3 for the paper's preset",
    headers: ['Setting', 'Measured', 'Expected'],
    *lines() {
      const cases = [
        { shift: 0, labels: 20, expected: { labels: 6.7, ensemble: 4.7, code: 5.3, paper: 14.7 } },
        { shift: 1.5, labels: 100, expected: { labels: 3.3, code: 7.9 } },
      ];
      for (const { shift, labels, expected } of cases) {
        const names = Object.keys(expected) as (keyof typeof ESTIMATORS)[];
        const errors = measureErrors(simulated(POPULATION, { shift }), labels, names, RUNS.errors);
        yield* Object.values(expected).map((target, k) => ({
          name: `Shift ${shift}, ${labels} labels: ${names[k]}`,
          figures: [errors[k].accuracy, target],
          met: Math.abs(errors[k].accuracy - target) <= (names[k] === 'paper' ? 3 : 1.5),
        }));
      }
    },
  },
  'ssme-real': {
    title: 'Errors on public data',
    design: 'Mean absolute errors in points, over the classifiers.',
    runs: RUNS.errors,
    target: "SSME's accuracy error on civilcomments with 20 labels is at most 2.8",
    published: Object.entries(PAPER_ERRORS).flatMap(([column, figures]) =>
      figures.map(([theirs, spread], k) => ({
        paper: PAPERS.ssme,
        what: `Table 1: accuracy error on Civil Comments, ${LABEL_COUNTS[k]} labels, ${column === 'SSME' ? column : 'labels alone'}`,
        theirs,
        line: `civilcomments, ${LABEL_COUNTS[k]} labels: accuracy`,
        column,
        // Two standard errors of a difference between two means of 50 runs.
        within: 0.4 * spread,
        note: 'Our file is a random 40,000 of their rows, and we draw from it with replacement.',
      })),
    ),
    headers: ['Setting', 'Labels alone', 'Ensemble', 'SSME', 'Corrected'],
    onPublicData: true,
    *lines() {
      for (const file of FILES) {
        const whole = publicFile(file);
        for (const labels of LABEL_COUNTS) {
          const errors = measureErrors(whole, labels, ['labels', 'ensemble', 'code', 'corrected'], RUNS.errors);
          yield* METRICS.map((metric) => ({
            name: `${file}, ${labels} labels: ${metric}`,
            figures: errors.map((own) => own[metric]),
            met:
              file === 'civilcomments' && labels === 20 && metric === 'accuracy'
                ? errors[2].accuracy <= 2.8
                : undefined,
          }));
        }
      }
    },
  },
  'ssme-variants': {
    title: 'The variants of SSME',
    design: "Errors in points, with 20 labels. The flow is the small one; the paper's size has not been measured.",
    runs: RUNS.variants,
    target: 'every error is finite',
    headers: ['Data: variant', ...METRICS],
    onPublicData: true,
    *lines() {
      const names = ['code', 'paper', 'single', 'flow'] as const;
      for (const file of FILES) {
        yield* measureErrors(publicFile(file), 20, [...names], RUNS.variants).map((errors, k) => {
          const figures = METRICS.map((metric) => errors[metric]);
          return { name: `${file}: ${names[k]}`, figures, met: figures.every(Number.isFinite) };
        });
      }
    },
  },
};
